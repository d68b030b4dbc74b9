//! The methods and operators of strings. Positions and lengths count characters.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::call::{Call, count, describe_with_kind};
use super::position::slice_bounds;
use super::regex;
use super::text::{build, characters, collect, skip, wrap};
use super::units::parse_number;
use crate::bytecode::Quoting;
use crate::diagnostics::{Error, Result};
use crate::layla::method::Method;
use crate::layla::value::number::round_magnitude;
use crate::layla::value::{Heap, Text, Value};
use crate::value::Number;

pub fn call<'a>(call: &Call<'_, 'a>, quoting: Quoting, text: &'a Text<'a>) -> Result<Value<'a>> {
    // These methods do not read the characters, so a rope that a loop is growing is not flattened.
    Ok(match call.method {
        Method::Length => count(text.character_count(call.heap)?),
        Method::IsQuoted => Value::Bool(quoting == Quoting::Quoted),
        Method::IsUnquoted => Value::Bool(quoting != Quoting::Quoted),
        Method::IsRaw => Value::Bool(quoting == Quoting::Raw),
        _ => read(call, quoting, text.get(call.heap)?)?,
    })
}

fn read<'a>(call: &Call<'_, 'a>, quoting: Quoting, text: &'a str) -> Result<Value<'a>> {
    let heap = call.heap;
    if !matches!(call.method, Method::StartsWith | Method::EndsWith | Method::First | Method::Last | Method::Slice) {
        heap.charge_work(text.len())?;
    }
    let part = |part| wrap(heap, quoting, part);
    let rewritten = |growth: usize, write: &dyn Fn(&mut String)| {
        heap.check_room(text.len() * growth)?;
        build(heap, quoting, write)
    };
    Ok(match call.method {
        Method::Contains => Value::Bool(text.contains(call.text(0)?)),
        Method::StartsWith => Value::Bool(text.starts_with(call.text(0)?)),
        Method::EndsWith => Value::Bool(text.ends_with(call.text(0)?)),
        Method::IndexOf => text.find(call.text(0)?).map_or(Value::Null, |at| count(text[..at].chars().count())),
        Method::IsBlank => Value::Bool(text.trim_start().is_empty()),
        Method::IsPalindrome => {
            let letters = text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
            Value::Bool(letters.clone().eq(letters.rev()))
        }
        Method::IsNumeric => Value::Bool(parse_number(heap, text)?.is_some()),
        Method::Number => parse_number(heap, text)?.ok_or_else(|| call.bad_receiver("a numeric string"))?.into(),

        Method::First => characters(text).next().map_or(Value::Null, part),
        Method::Last => characters(text).next_back().map_or(Value::Null, part),
        Method::Slice => {
            heap.charge_work(text.len() / 8)?;
            let (start, end) = slice_bounds(call, text.chars().count() as f64)?;
            let rest = skip(text, start as usize);
            part(&rest[..rest.len() - skip(rest, (end - start) as usize).len()])
        }
        Method::Trim | Method::Ltrim | Method::Rtrim => part(trim(call, text)?),
        Method::Reverse => rewritten(1, &|out| out.extend(text.chars().rev()))?,
        Method::LowerCase if text.is_ascii() => rewritten(1, &|out| {
            out.push_str(text);
            out.make_ascii_lowercase();
        })?,
        Method::LowerCase => rewritten(2, &|out| out.push_str(&text.to_lowercase()))?,
        Method::UpperCase => rewritten(2, &|out| out.extend(text.chars().flat_map(char::to_uppercase)))?,
        Method::Base64 => rewritten(2, &|out| STANDARD.encode_string(text, out))?,
        Method::Replace => {
            let replacement = call.text(1)?;
            part(match call.argument(0) {
                Value::Regex(flags, source) => regex::replace(heap, flags, source, text, replacement)?,
                _ => replace(heap, text, call.text(0)?, replacement)?,
            })
        }

        Method::Characters => pieces(heap, quoting, characters(text), usize::MAX)?,
        Method::Lines => pieces(heap, quoting, text.split(['\n', '\r']).map(str::trim), usize::MAX)?,
        Method::Words => pieces(heap, quoting, text.split(|c: char| !c.is_alphanumeric() && c != '_'), usize::MAX)?,
        Method::Split => match call.optional(1, Call::whole)?.unwrap_or(f64::MAX) {
            ..0.0 => return Err(call.bad_argument(1, "a limit that is not negative")),
            limit => split(heap, quoting, text, call.argument(0), limit as usize)?,
        },
        _ => return Err(call.unavailable()),
    })
}

/// `text * times`. A fraction repeats that part of the characters.
pub fn repeat<'a>(heap: &Heap<'a>, quoting: Quoting, text: &str, times: Number) -> Result<Value<'a>> {
    if times.value < 0.0 || !times.unit.is_none() {
        let found = describe_with_kind(heap, times.into());
        return Err(Error::value(format!("A string repeats by a pure number that is not negative, and not {found}")));
    }
    heap.charge_work(text.len() / 8)?;
    heap.check_room((text.len() as f64 * times.value) as usize)?;
    let extra = round_magnitude(text.chars().count() as f64 * times.value.fract()) as usize;
    let mut repeated = text.repeat(times.value as usize);
    repeated.push_str(&text[..text.len() - skip(text, extra).len()]);
    heap.string(quoting, &repeated)
}

/// The first `limit` pieces between the places where `separator` is found. Null stands for white space.
pub fn split<'a>(
    heap: &Heap<'a>,
    quoting: Quoting,
    text: &'a str,
    separator: Value<'a>,
    limit: usize,
) -> Result<Value<'a>> {
    heap.charge_work(text.len())?;
    match separator {
        Value::Null => pieces(heap, quoting, text.split_whitespace(), limit),
        Value::Str(_, separator) => {
            heap.charge_work(separator.byte_length())?;
            pieces(heap, quoting, text.split(separator.get(heap)?), limit)
        }
        Value::Regex(flags, source) => {
            let compiled = heap.regexes.get(heap, source.get(heap)?, flags)?;
            let mut start = 0;
            let ends = compiled.find_all(heap, text)?.chain([Ok(text.len()..text.len())]);
            let between = ends.map(|end| end.map(|end| &text[std::mem::replace(&mut start, end.end)..end.start]));
            collect(heap, quoting, between.filter(|piece| !matches!(piece, Ok(""))).take(limit)).map(Value::List)
        }
        other => {
            let found = describe_with_kind(heap, other);
            Err(Error::value(format!("`split` takes a string or a regular expression, and got {found}")))
        }
    }
}

/// A list of the first `limit` pieces that are not empty.
fn pieces<'a>(
    heap: &Heap<'a>,
    quoting: Quoting,
    pieces: impl Iterator<Item = &'a str>,
    limit: usize,
) -> Result<Value<'a>> {
    collect(heap, quoting, pieces.filter(|piece| !piece.is_empty()).take(limit).map(Ok)).map(Value::List)
}

fn trim<'a>(call: &Call<'_, 'a>, text: &'a str) -> Result<&'a str> {
    let set = call.optional(0, Call::text)?;
    call.heap.charge_work(text.len().saturating_mul(set.map_or(0, str::len)) / 16)?;
    let unwanted = |c: char| set.map_or(c.is_whitespace(), |set| set.contains(c));
    Ok(match call.method {
        Method::Ltrim => text.trim_start_matches(unwanted),
        Method::Rtrim => text.trim_end_matches(unwanted),
        _ => text.trim_matches(unwanted),
    })
}

fn replace<'a>(heap: &Heap<'a>, text: &str, search: &str, replacement: &str) -> Result<&'a str> {
    heap.build_str(|out| {
        for (at, kept) in text.split(search).enumerate() {
            heap.check_room(out.len() + replacement.len())?;
            out.extend([if at > 0 { replacement } else { "" }, kept]);
        }
        Ok(())
    })
}
