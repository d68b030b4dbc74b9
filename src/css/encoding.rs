//! Decodes files, as editors save them, into the UTF-8 text that the parsers read.

use std::ops::Range;
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP, UTF_8};
use memchr::memmem;

use crate::diagnostics::{Error, Result, Source};

/// How far into a file a `@charset` rule is looked for.
const CHARSET_WINDOW: usize = 1024;

/// Decodes the file called `name`: by its byte order mark, or else by its `@charset` rule, or else as UTF-8.
/// Plain UTF-8 keeps its buffer.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<String> {
    let refusal =
        |cause| Error::syntax(cause).with_help("save the file as UTF-8").at(0).in_file(&Source::new(name, "").into());
    let is_css = Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("css"));
    // The little-endian mark starts like UTF-16's.
    let text = if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes[..] {
        return Err(refusal("The file's encoding is UTF-32, which CSS does not allow"));
    } else if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        transcode(name, encoding, &bytes[mark..])?
    } else if let Some(encoding) = legacy_encoding(&bytes, is_css) {
        let mut text = transcode(name, encoding, &bytes)?;
        if let Some(label) = charset_label(text.as_bytes()) {
            text.replace_range(label, "UTF-8");
        }
        text
    } else if memchr::memchr(0, &bytes[..bytes.len().min(2)]).is_some() && bytes.len() > 1 {
        return Err(refusal("The file's encoding looks like UTF-16, but it has no byte order mark"));
    } else {
        String::from_utf8(bytes).or_else(|error| transcode(name, UTF_8, error.as_bytes()))?
    };
    Ok(tidy(text))
}

/// [`decode`] for Sass, which reads valid UTF-8 as UTF-8 whatever its `@charset` says. The line ends stay as they are.
pub fn decode_sass(name: &str, bytes: Vec<u8>) -> Result<String> {
    // UTF-16 without a byte order mark can pass for UTF-8.
    if bytes.len() > 1 && bytes[..2].contains(&0) {
        return decode(name, bytes);
    }
    String::from_utf8(bytes).map(without_mark).or_else(|error| decode(name, error.into_bytes()))
}

/// Drops a byte order mark.
pub fn without_mark(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    text
}

/// Drops a byte order mark, turns CRLF into LF, and corrects a `@charset` rule that would misname the output.
/// A lone CR stays: the parsers take it as a line end, and inside a string it is data.
pub fn tidy(text: String) -> String {
    let mut text = without_mark(text);
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\n", "\n");
    }
    if let Some(label) = charset_label(text.as_bytes()).filter(|label| opens_file(text.as_bytes(), label))
        && let Some(encoding) = Encoding::for_label(text[label.clone()].as_bytes())
        && encoding != UTF_8
        && !(encoding.is_ascii_compatible() && text.is_ascii())
    {
        text.replace_range(label, "UTF-8");
    }
    text
}

/// The encoding that a `@charset` rule names, if the bytes read differently in it than in UTF-8.
fn legacy_encoding(bytes: &[u8], is_css: bool) -> Option<&'static Encoding> {
    let label = charset_label(bytes)?;
    // A `@charset` that could be read as ASCII is not in UTF-16, whatever it says. CSS then reads UTF-8.
    let encoding = Encoding::for_label_no_replacement(&bytes[label.clone()])?.output_encoding();
    let differs = encoding == ISO_2022_JP && bytes.contains(&0x1b) || encoding != UTF_8 && !bytes.is_ascii();
    // Browsers heed only a rule at the very start, spelt exactly so. Any other is still the best clue to bytes that
    // are not UTF-8.
    let is_exact = bytes.starts_with(b"@charset \"") && bytes[label.end..].starts_with(b"\";");
    let is_heeded = if is_css { is_exact } else { opens_file(bytes, &label) };
    (differs && (is_heeded || str::from_utf8(bytes).is_err())).then_some(encoding)
}

/// Where the name is in the first `@charset` rule that starts a line.
fn charset_label(bytes: &[u8]) -> Option<Range<usize>> {
    let head = &bytes[..bytes.len().min(CHARSET_WINDOW)];
    let rule = memchr::memchr_iter(b'@', head)
        .find(|&at| head[at..].starts_with(b"@charset") && (at == 0 || matches!(head[at - 1], b'\n' | b'\r')))?;
    let (&quote, rest) = head[rule + "@charset".len()..].trim_ascii_start().split_first()?;
    let start = head.len() - rest.len();
    matches!(quote, b'"' | b'\'').then_some(start..start + memchr::memchr(quote, rest)?)
}

fn opens_file(bytes: &[u8], label: &Range<usize>) -> bool {
    memmem::find(&bytes[..label.start], b"@charset") == Some(0)
}

fn transcode(name: &str, encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    if decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 == DecoderResult::InputEmpty {
        return Ok(text);
    }
    let help = if encoding == UTF_8 {
        "save the file as UTF-8; a stylesheet may instead name its encoding first, as in `@charset \"windows-1252\";`"
    } else {
        "save the file as UTF-8"
    };
    let shown = Source::new(name, encoding.decode_without_bom_handling(bytes).0);
    let error = Error::syntax(format!("The file's encoding is not valid {}", encoding.name()));
    Err(error.with_help(help).at(text.len() as u32).in_file(&shown.into()))
}
