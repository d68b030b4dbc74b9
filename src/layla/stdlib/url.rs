//! The methods of URLs. Each part has one method, which reads it or, given an argument, sets it in a copy.

use std::net::{Ipv4Addr, Ipv6Addr};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::call::{Call, as_whole};
use super::text;
use super::units::parse_number;
use crate::bytecode::Quoting;
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::url::{self, Parts};
use crate::layla::value::{Heap, Value};

// What each part cannot hold as it is. A `%` stays, so that text that is already encoded is not encoded twice.
pub const FRAGMENT: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'#');
const PATH: &AsciiSet = &FRAGMENT.add(b'?');
const USER: &AsciiSet = &PATH.add(b'/').add(b'\\').add(b':').add(b'@').add(b'[').add(b']');

pub fn call<'a>(call: &Call<'_, 'a>, address: &'a str) -> Result<Value<'a>> {
    call.heap.charge_work(address.len())?;
    match call.method {
        Method::Http | Method::Https => {
            written(call.heap, Parts { scheme: Some(call.method.text()), ..Parts::parse(address) })
        }
        _ if call.arguments.is_empty() => get(call, Parts::parse(address)),
        _ => written(call.heap, set(call, Parts::parse(address))?),
    }
}

/// `base + link`
pub fn resolve<'a>(heap: &Heap<'a>, base: &str, link: &str) -> Result<Value<'a>> {
    heap.charge_work(base.len() + link.len())?;
    heap.check_room(base.len() + link.len())?;
    build(heap, |out| Parts::parse(base).write_resolved(out, Parts::parse(link)))
}

fn written<'a>(heap: &Heap<'a>, parts: Parts) -> Result<Value<'a>> {
    build(heap, |out| parts.write(out))
}

/// The URL whose address `write` writes.
pub fn build<'a>(heap: &Heap<'a>, write: impl FnOnce(&mut String)) -> Result<Value<'a>> {
    let address = heap.build_str(|out| {
        write(out);
        Ok(())
    })?;
    url::new(heap, address)
}

fn get<'a>(call: &Call<'_, 'a>, parts: Parts<'a>) -> Result<Value<'a>> {
    let heap = call.heap;
    let quoted = |part: Option<&'a str>| part.map_or(Value::Null, |part| text::wrap(heap, Quoting::Quoted, part));
    let lower_case = |part: Option<&str>| part.map(|part| heap.alloc_str(&part.to_ascii_lowercase())).transpose();
    let has_scheme = |name| Value::Bool(parts.scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(name)));
    let host = parts.host.filter(|host| !host.trim_matches(char::is_whitespace).replace("%20", "").is_empty());
    let is_ipv4 = || host.is_some_and(|host| host.parse::<Ipv4Addr>().is_ok());
    let is_ipv6 = || host.is_some_and(|host| host.parse::<Ipv6Addr>().is_ok());
    let [folder, stem, extension] = parts.split_path();
    Ok(match call.method {
        Method::Scheme | Method::Protocol => quoted(lower_case(parts.scheme)?),
        Method::Username => quoted(parts.username),
        Method::Password => quoted(parts.password),
        Method::Domain if is_ipv4() || is_ipv6() => Value::Null,
        Method::Host | Method::Domain => quoted(lower_case(host)?),
        Method::Port => quoted(parts.port),
        Method::Path => quoted(Some(parts.path)),
        Method::Dirname if folder == "/" => quoted(Some(folder)),
        Method::Dirname => quoted(Some(folder.strip_suffix('/').unwrap_or(folder))),
        Method::Basename => quoted(Some(&parts.path[folder.len()..])),
        Method::Filename => quoted(Some(stem)),
        Method::Extname => quoted(Some(extension)),
        Method::Query => quoted(parts.query),
        Method::Fragment | Method::Hash => quoted(parts.fragment),
        Method::IsHttp => has_scheme("http"),
        Method::IsHttps => has_scheme("https"),
        Method::IsAbsolute => Value::Bool(parts.scheme.is_some()),
        Method::IsRelative => Value::Bool(parts.scheme.is_none()),
        Method::IsIp => Value::Bool(is_ipv4() || is_ipv6()),
        Method::IsIpv4 => Value::Bool(is_ipv4()),
        Method::IsIpv6 => Value::Bool(is_ipv6()),
        _ => return Err(call.unavailable()),
    })
}

fn set<'a>(call: &Call<'_, 'a>, mut parts: Parts<'a>) -> Result<Parts<'a>> {
    let encoded = |set| call.optional(0, |call, at| encode(call.heap, call.text(at)?, set));
    match call.method {
        Method::Scheme | Method::Protocol => parts.scheme = call.optional(0, scheme)?,
        Method::Username => parts.username = encoded(USER)?,
        Method::Password => {
            parts.password = encoded(USER)?;
            parts.username = parts.username.filter(|username| !username.is_empty());
        }
        // Without a host, a scheme keeps its `//`, as in `file:///`.
        Method::Host | Method::Domain => {
            parts.host =
                call.optional(0, host)?.filter(|host| !host.is_empty()).or(parts.scheme.and(parts.host).map(|_| ""));
        }
        Method::Port => parts.port = call.optional(0, port)?,
        Method::Query => parts.query = encoded(FRAGMENT)?,
        Method::Fragment | Method::Hash => parts.fragment = encoded(FRAGMENT)?,
        method => {
            let new = encoded(PATH)?.unwrap_or("");
            let [folder, stem, extension] = parts.split_path();
            let unless = |is_there: bool, mark| if is_there || new.is_empty() { "" } else { mark };
            let pieces = match method {
                Method::Dirname => [new, unless(new.ends_with('/'), "/"), stem, extension],
                Method::Basename => [folder, new, "", ""],
                Method::Filename => [folder, new, extension, ""],
                Method::Extname => [folder, stem, unless(new.starts_with('.'), "."), new],
                _ => [new, "", "", ""],
            };
            parts.path = call.heap.alloc_str(&pieces.concat())?;
        }
    }
    Ok(parts)
}

pub fn encode<'a>(heap: &Heap<'a>, text: &str, set: &'static AsciiSet) -> Result<&'a str> {
    heap.check_room(text.len() * 3)?;
    heap.build_str(|out| {
        out.extend(utf8_percent_encode(text, set));
        Ok(())
    })
}

fn scheme<'a>(call: &Call<'_, 'a>, at: usize) -> Result<&'a str> {
    let text = call.text(at)?;
    let name = text.strip_suffix(':').unwrap_or(text);
    if !Parts::is_scheme(name) {
        return Err(call.bad_argument(at, "a scheme, such as `https`, or null"));
    }
    call.heap.alloc_str(&name.to_ascii_lowercase())
}

fn host<'a>(call: &Call<'_, 'a>, at: usize) -> Result<&'a str> {
    let text = call.text(at)?;
    let name = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    let is_name = name.chars().all(|c| c.is_alphanumeric() || "-._~%".contains(c));
    if !is_name && name.parse::<Ipv6Addr>().is_err() {
        return Err(call.bad_argument(at, "a host's name or address, without a port or a path"));
    }
    call.heap.alloc_str(&name.to_ascii_lowercase())
}

fn port<'a>(call: &Call<'_, 'a>, at: usize) -> Result<&'a str> {
    let number = match call.argument(at) {
        Value::Str(..) => parse_number(call.heap, call.text(at)?)?,
        other => other.as_number(),
    };
    match number.filter(|number| number.unit.is_none()).and_then(|number| as_whole(number.value)) {
        Some(port @ 1.0..=65535.0) => call.heap.alloc_str(&port.to_string()),
        _ => Err(call.bad_argument(at, "a whole number from 1 to 65535")),
    }
}
