//! `data:` URIs.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

#[derive(Clone, Copy)]
pub struct DataUri<'t> {
    /// Empty if it is left out.
    pub mime: &'t str,
    /// Each with its `;` before it, and without `;base64`.
    parameters: &'t str,
    pub is_base64: bool,
    /// Not decoded.
    pub payload: &'t str,
}

impl<'t> DataUri<'t> {
    pub fn parse(address: &'t str) -> Option<Self> {
        const BASE64: &str = ";base64";
        let (scheme, rest) = address.split_at_checked("data:".len())?;
        let (header, payload) = scheme.eq_ignore_ascii_case("data:").then(|| rest.split_once(','))??;
        let last_parameter = header.rfind(';').map_or("", |at| &header[at..]);
        let is_base64 = last_parameter.eq_ignore_ascii_case(BASE64);
        let header = if is_base64 { &header[..header.len() - BASE64.len()] } else { header };
        let (mime, parameters) = header.split_at(header.find(';').unwrap_or(header.len()));
        Some(Self { mime, parameters, is_base64, payload })
    }

    pub fn parameters(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        self.parameters.split(';').skip(1)
    }

    /// The value of a parameter, if it is the charset.
    pub fn charset_in(parameter: &str) -> Option<&str> {
        let (name, value) = parameter.split_once('=')?;
        name.trim().eq_ignore_ascii_case("charset").then_some(value)
    }

    pub fn charset(&self) -> Option<&'t str> {
        self.parameters().find_map(Self::charset_in)
    }

    /// The bytes that it holds, unless its base64 is damaged.
    pub fn decode(&self) -> Option<Vec<u8>> {
        let mut bytes: Vec<u8> = percent_decode_str(self.payload).collect();
        if !self.is_base64 {
            return Some(bytes);
        }
        bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
        STANDARD_NO_PAD.decode(bytes).ok()
    }

    /// Writes it with the type and the charset in lower case, and base64 without white space.
    pub(super) fn write_tidied(&self, out: &mut String) {
        let lower = |out: &mut String, text: &str| out.extend(text.chars().map(|c| c.to_ascii_lowercase()));
        out.push_str("data:");
        lower(out, self.mime);
        for parameter in self.parameters() {
            out.push(';');
            if Self::charset_in(parameter).is_some() { lower(out, parameter) } else { out.push_str(parameter) }
        }
        if self.is_base64 {
            out.push_str(";base64,");
            out.extend(self.payload.split_ascii_whitespace());
        } else {
            out.extend([",", self.payload]);
        }
    }
}
