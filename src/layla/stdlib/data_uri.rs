//! The methods of URLs that hold their data.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::AsciiSet;

use super::call::Call;
use super::url;
use crate::bytecode::Quoting;
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::Value;
use crate::layla::value::url::{DataUri, Parts};

const PAYLOAD: &AsciiSet = &url::FRAGMENT.add(b'%');

pub fn has_method(method: Method) -> bool {
    use Method::{Base64, Charset, Data, IsBase64, IsData, Mediatype, Mime};
    matches!(method, Base64 | Charset | Data | IsBase64 | IsData | Mediatype | Mime)
}

pub fn call<'a>(call: &Call<'_, 'a>, address: &'a str) -> Result<Value<'a>> {
    call.heap.charge_work(address.len())?;
    let uri = match (call.method, DataUri::parse(address)) {
        (Method::IsData, _) => {
            return Ok(Value::Bool(Parts::parse(address).scheme.is_some_and(|name| name.eq_ignore_ascii_case("data"))));
        }
        (Method::IsBase64, uri) => return Ok(Value::Bool(uri.is_some_and(|uri| uri.is_base64))),
        (_, uri) => uri.ok_or_else(|| call.bad_receiver("a data URI"))?,
    };
    if call.method == Method::Base64 || !call.arguments.is_empty() {
        return changed(call, uri);
    }
    let mime = if uri.mime.is_empty() { "text/plain" } else { uri.mime };
    let charset = uri.charset().unwrap_or("us-ascii");
    let quoted = |text: &str| call.heap.string(Quoting::Quoted, text);
    match call.method {
        Method::Mime => quoted(mime),
        Method::Charset => quoted(charset),
        Method::Mediatype => quoted(&[mime, ";charset=", charset].concat()),
        _ => match String::from_utf8(decode(call, uri)?) {
            Ok(text) => quoted(&text),
            Err(error) if matches!(charset, "iso-8859-1" | "iso-8859" | "latin1") => {
                quoted(&error.into_bytes().into_iter().map(char::from).collect::<String>())
            }
            Err(_) => Err(call.bad_receiver("text in UTF-8 or Latin-1")),
        },
    }
}

fn decode(call: &Call, uri: DataUri) -> Result<Vec<u8>> {
    call.heap.check_room(uri.payload.len() * 2)?;
    uri.decode().ok_or_else(|| call.bad_receiver("valid base64"))
}

/// A copy with another type, charset, content or encoding.
fn changed<'a>(call: &Call<'_, 'a>, uri: DataUri<'a>) -> Result<Value<'a>> {
    let heap = call.heap;
    let (mut mime, mut charset, mut payload) = (uri.mime, uri.charset(), uri.payload);
    let is_base64 = uri.is_base64 || call.method == Method::Base64;
    match call.method {
        Method::Mime => mime = call.optional(0, token)?.unwrap_or(""),
        Method::Charset => charset = call.optional(0, token)?,
        Method::Base64 => payload = heap.alloc_str(&STANDARD.encode(decode(call, uri)?))?,
        _ if is_base64 => payload = heap.alloc_str(&STANDARD.encode(call.text(0)?))?,
        _ => payload = url::encode(heap, call.text(0)?, PAYLOAD)?,
    }
    url::build(heap, |out| {
        out.extend(["data:", mime]);
        out.extend(charset.into_iter().flat_map(|charset| [";charset=", charset]));
        let others = uri.parameters().filter(|parameter| DataUri::charset_in(parameter).is_none());
        out.extend(others.flat_map(|parameter| [";", parameter]));
        out.extend([if is_base64 { ";base64," } else { "," }, payload]);
    })
}

/// Text that can stand in the header without ending it.
fn token<'a>(call: &Call<'_, 'a>, at: usize) -> Result<&'a str> {
    let text = call.text(at)?;
    let is_token = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/+-._".contains(&byte));
    if is_token { Ok(text) } else { Err(call.bad_argument(at, "a name, such as `image/png` or `utf-8`")) }
}
