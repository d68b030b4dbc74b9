//! The module `sass:string`. Its indexes count code points, from 1, or from the end if they are negative.

use super::{Body, Builtin, Intrinsic, Overload, overload};
use crate::diagnostics::Result;
use crate::sass::value::{Context, List, Separator, Text, Value, argument_error};

/// How many bytes of text one unit of work scans.
const BYTES_PER_WORK: usize = 8;
/// From this length on, setting up a vectorised search pays.
const SHORTEST_FOR_MEMMEM: usize = 256;

const UNQUOTE: &[Overload] = &[overload(&["string"], unquote)];
const QUOTE: &[Overload] = &[overload(&["string"], quote)];
const TO_UPPER_CASE: &[Overload] = &[overload(&["string"], to_upper_case)];
const TO_LOWER_CASE: &[Overload] = &[overload(&["string"], to_lower_case)];
const LENGTH: &[Overload] = &[overload(&["string"], length)];
const INSERT: &[Overload] = &[overload(&["string", "insert", "index"], insert)];
const INDEX: &[Overload] = &[overload(&["string", "substring"], index)];
const SLICE: &[Overload] = &[overload(&["string", "start-at", "end-at?"], slice)];
const UNIQUE_ID: &[Overload] = &[Overload::new(&[], Body::Intrinsic(Intrinsic::UniqueId))];
const SPLIT: &[Overload] = &[overload(&["string", "separator", "limit?"], split)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("unquote", UNQUOTE),
    Builtin::new("quote", QUOTE),
    Builtin::new("to-upper-case", TO_UPPER_CASE),
    Builtin::new("to-lower-case", TO_LOWER_CASE),
    Builtin::new("length", LENGTH),
    Builtin::new("insert", INSERT),
    Builtin::new("index", INDEX),
    Builtin::new("slice", SLICE),
    Builtin::new("unique-id", UNIQUE_ID),
    Builtin::new("split", SPLIT),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::deprecated("unquote", "string.unquote", UNQUOTE),
    Builtin::deprecated("quote", "string.quote", QUOTE),
    Builtin::deprecated("to-upper-case", "string.to-upper-case", TO_UPPER_CASE),
    Builtin::deprecated("to-lower-case", "string.to-lower-case", TO_LOWER_CASE),
    Builtin::deprecated("unique-id", "string.unique-id", UNIQUE_ID),
    Builtin::deprecated("str-length", "string.length", LENGTH),
    Builtin::deprecated("str-insert", "string.insert", INSERT),
    Builtin::deprecated("str-index", "string.index", INDEX),
    Builtin::deprecated("str-slice", "string.slice", SLICE),
];

fn unquote<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::String { is_quoted: false, text: arguments[0].expect_string(cx, "string")?.0 })
}

fn quote<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::String { is_quoted: true, text: arguments[0].expect_string(cx, "string")?.0 })
}

fn recased<'a>(cx: &Context<'a>, string: Value<'a>, change: fn(&mut str)) -> Result<Value<'a>> {
    let (text, is_quoted) = string.expect_string(cx, "string")?;
    let changed = cx.young().build_str(|out| {
        out.push_str(text.as_str());
        change(out.as_mut_str());
        Ok(())
    })?;
    Ok(cx.string(changed, is_quoted))
}

fn to_upper_case<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    recased(cx, arguments[0], str::make_ascii_uppercase)
}

fn to_lower_case<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    recased(cx, arguments[0], str::make_ascii_lowercase)
}

fn length<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(arguments[0].expect_string(cx, "string")?.0.code_points() as f64))
}

/// How many of `length` code points come before the one at `index`.
fn count_before(index: i64, length: usize) -> usize {
    let length = length as i64;
    (if index < 0 { length + index } else { index - 1 }).clamp(0, length) as usize
}

/// How many of `length` code points there are up to and including the one at `index`.
fn count_through(index: i64, length: usize) -> usize {
    let length = length as i64;
    (if index < 0 { length + index + 1 } else { index }).clamp(0, length) as usize
}

fn insert<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (text, is_quoted) = arguments[0].expect_string(cx, "string")?;
    let inserted = arguments[1].expect_str(cx, "insert")?;
    arguments[2].expect_unitless(cx, "index")?;
    let (index, length) = (arguments[2].expect_integer(cx, "index")?, text.code_points());
    // Either way, the inserted text ends up at the index.
    let count = if index < 0 { count_through(index, length) } else { count_before(index, length) };
    let (before, after) = text.as_str().split_at(text.byte_offset(cx, count)?);
    cx.check_room(text.len() + inserted.len())?;
    let joined = cx.young().build_str(|out| {
        out.push_str(before);
        out.push_str(inserted);
        out.push_str(after);
        Ok(())
    })?;
    Ok(cx.string(joined, is_quoted))
}

fn index<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let text = arguments[0].expect_str(cx, "string")?;
    let wanted = arguments[1].expect_str(cx, "substring")?;
    // Looking for a character needs none of the set-up that looking for a string does.
    let found = match *wanted.as_bytes() {
        [byte] => text.find(char::from(byte)),
        _ if text.len() >= SHORTEST_FOR_MEMMEM => memchr::memmem::find(text.as_bytes(), wanted.as_bytes()),
        _ => text.find(wanted),
    };
    cx.charge_work((found.unwrap_or(text.len()) + wanted.len()) / BYTES_PER_WORK)?;
    Ok(found.map_or(Value::Null, |offset| Value::unitless((text[..offset].chars().count() + 1) as f64)))
}

fn slice<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (text, is_quoted) = arguments[0].expect_string(cx, "string")?;
    let (start_at, end_at) = (arguments[1], arguments[2].or(Value::unitless(-1.0)));
    start_at.expect_unitless(cx, "start-at")?;
    end_at.expect_unitless(cx, "end-at")?;
    let last = end_at.expect_integer(cx, "end-at")?;
    if last == 0 {
        return Ok(cx.string("", is_quoted));
    }
    let length = text.code_points();
    let (start, end) = (count_before(start_at.expect_integer(cx, "start-at")?, length), count_through(last, length));
    if end <= start {
        return Ok(cx.string("", is_quoted));
    }
    Ok(Value::String { is_quoted, text: text.slice(cx, start..end)? })
}

fn split<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (text, is_quoted) = arguments[0].expect_string(cx, "string")?;
    let separator = arguments[1].expect_str(cx, "separator")?;
    let most_pieces = match arguments[2].given() {
        None => usize::MAX,
        Some(limit) => match limit.expect_integer(cx, "limit")? {
            limit if limit < 1 => return Err(argument_error("limit", format!("Must be 1 or greater, was {limit}"))),
            limit => usize::try_from(limit).unwrap_or(usize::MAX).saturating_add(1),
        },
    };
    let whole: &'a str = text.as_str();
    cx.charge_work(whole.len() + separator.len())?;
    if whole.is_empty() || separator.is_empty() {
        // Dart Sass ignores the limit when it splits into code points.
        return bracketed(cx, whole.char_indices().map(|(at, point)| &whole[at..at + point.len_utf8()]), is_quoted);
    }
    bracketed(cx, whole.splitn(most_pieces, separator), is_quoted)
}

fn bracketed<'a>(
    cx: &Context<'a>,
    mut pieces: impl Iterator<Item = &'a str> + Clone,
    is_quoted: bool,
) -> Result<Value<'a>> {
    let count = pieces.clone().count();
    cx.check_room(count.saturating_mul(size_of::<Text>() + size_of::<Value>()))?;
    let item = |_: usize| cx.string(pieces.next().unwrap_or_default(), is_quoted);
    List::from_fn(cx, count, item, Separator::Comma, true).map(Value::List)
}
