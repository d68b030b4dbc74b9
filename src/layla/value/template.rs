//! Writing values into the holes of strings, words, selectors, preludes and calculations.

use super::calc::{Precedence, write_operand};
use super::decimal::write_whole;
use super::format::{ZeroUnit, write_css, write_text};
use super::{Heap, Text, Value};
use crate::bytecode::{Hole, Quoting, Separator};
use crate::css::escape;
use crate::diagnostics::Result;
use crate::value::Unit;
use crate::value::small_whole;

/// Fills a template: each hole comes with the text before it, and `tail` ends the whole.
#[inline]
pub fn fill<'a: 's, 's>(
    heap: &Heap<'a>,
    quoting: Quoting,
    holes: impl Iterator<Item = (&'s str, Hole, &'s Value<'a>)> + Clone,
    tail: &str,
) -> Result<Value<'a>> {
    heap.with_buffer(|out| {
        let (mut is_name, mut joined) = (true, None);
        for (before, hole, value) in holes.clone() {
            escape::push_short(out, before);
            if write_simple(out, hole, value) {
                continue;
            }
            let value = *value;
            // A long string is linked rather than copied, so that `$s = '#{$s}…'` in a loop is linear.
            if let (Hole::Text, Value::Str(_, text)) = (hole, value)
                && text.is_long()
                && (quoting != Quoting::Unquoted || is_text(value))
            {
                joined = Some(finish_piece(joined, out, heap)?.join(text, heap)?);
                continue;
            }
            let start = out.len();
            write_hole(out, hole, value, heap)?;
            is_name &= quoting != Quoting::Unquoted || is_text(value) || escape::is_plain_name(&out[start..]);
        }
        escape::push_short(out, tail);
        if is_name {
            return Ok(Value::Str(quoting, finish_piece(joined, out, heap)?));
        }
        // `#{1.5}em` is a length and not a name with a point in it, so only the parts that are text get escaped.
        out.clear();
        for (before, _, value) in holes {
            escape::write_identifier(out, before, false);
            match value.unimportant() {
                text if is_text(text) => write_name(out, text, false, heap)?,
                number if number.as_number().is_some() => write_text(out, number, heap)?,
                other => write_css(out, other, ZeroUnit::Keep, heap)?,
            }
        }
        escape::write_identifier(out, tail, false);
        heap.string(Quoting::Raw, out)
    })
}

/// Writes a short plain name or a small whole number, which need no escape, if that is what `value` is.
#[inline]
fn write_simple(out: &mut String, hole: Hole, value: &Value) -> bool {
    match (hole, value) {
        (Hole::Text | Hole::NameRest | Hole::NameStart | Hole::SelectorStart, Value::Str(_, text))
            if let Some(name) = text.short_name() =>
        {
            out.push_str(name);
        }
        (Hole::Text | Hole::NameRest, &Value::Number(Unit::NONE, number)) if let Some(whole) = small_whole(number) => {
            write_whole(out, false, whole.into());
        }
        _ => return false,
    }
    true
}

/// Moves what `out` holds onto the end of `joined`.
#[inline]
fn finish_piece<'a>(joined: Option<&'a Text<'a>>, out: &mut String, heap: &Heap<'a>) -> Result<&'a Text<'a>> {
    let piece = heap.text(heap.alloc_str(out)?);
    out.clear();
    joined.map_or(Ok(piece), |joined| joined.join(piece, heap))
}

fn is_text(value: Value) -> bool {
    matches!(value, Value::Str(Quoting::Quoted | Quoting::Unquoted, _))
}

pub fn write_hole<'a>(out: &mut String, hole: Hole, value: Value<'a>, heap: &Heap<'a>) -> Result<()> {
    match hole {
        Hole::Text => write_text(out, value, heap),
        Hole::NameStart => write_name(out, value, true, heap),
        Hole::NameRest => write_name(out, value, false, heap),
        Hole::SelectorStart => write_selector_start(out, value, heap),
        Hole::InString => write_escaped(out, value, heap, |out, text| escape::write_string_part(out, text, true)),
        Hole::Contained => match value {
            Value::Str(Quoting::Raw | Quoting::Css, _) => write_text(out, value, heap),
            Value::Url(_) | Value::Regex(..) => write_css(out, value, ZeroUnit::Keep, heap),
            Value::List(list) if list.iter().any(|item| item.as_number().is_none()) => {
                write_css(out, value, ZeroUnit::Keep, heap)
            }
            _ => write_escaped(out, value, heap, escape::write_contained),
        },
        Hole::Value => write_css(out, value, ZeroUnit::Keep, heap),
        Hole::Term => write_operand(out, value, Precedence::Sum, heap),
        Hole::Factor => write_operand(out, value, Precedence::Product, heap),
        Hole::Atom => write_operand(out, value, Precedence::Atom, heap),
    }
}

fn write_escaped<'a>(
    out: &mut String,
    value: Value<'a>,
    heap: &Heap<'a>,
    escape: impl Fn(&mut String, &str),
) -> Result<()> {
    heap.with_buffer(|text| {
        write_text(text, value, heap)?;
        heap.check_room(out.len() + 2 * text.len())?;
        escape(out, text);
        Ok(())
    })
}

/// Writes a value as part of an identifier. A raw string is the stylesheet's way to opt out of escaping.
#[inline]
fn write_name<'a>(out: &mut String, value: Value<'a>, at_start: bool, heap: &Heap<'a>) -> Result<()> {
    let start = out.len();
    write_text(out, value, heap)?;
    let written = &out[start..];
    let is_plain = escape::is_plain_name(written) && !(at_start && escape::starts_with_digit(written));
    if is_plain || matches!(value, Value::Str(Quoting::Raw, _)) {
        return Ok(());
    }
    out.truncate(start);
    write_escaped(out, value, heap, |out, text| escape::write_identifier(out, text, at_start))
}

fn write_selector_start<'a>(out: &mut String, value: Value<'a>, heap: &Heap<'a>) -> Result<()> {
    let write_one = |out: &mut String, item: Value<'a>| match item {
        Value::Number(..) | Value::Literal(..) => write_text(out, item, heap),
        Value::Str(_, text) if text.get(heap)? == "*" => write_text(out, item, heap),
        _ => write_name(out, item, true, heap),
    };
    let Value::List(list) = value else { return write_one(out, value) };
    for (at, item) in list.iter().enumerate() {
        heap.check_room(out.len())?;
        if at > 0 {
            out.push_str(if list.separator == Separator::Comma { ", " } else { " " });
        }
        write_one(out, item)?;
    }
    Ok(())
}
