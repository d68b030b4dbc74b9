//! Making string values, and reading any value as text.

use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::value::format::write_text;
use crate::layla::value::{Heap, List, Value};

/// A string value. A string derived from a CSS function prints in the same way, but no longer counts as a function.
#[inline]
pub fn wrap<'a>(heap: &Heap<'a>, quoting: Quoting, text: &'a str) -> Value<'a> {
    Value::Str(if quoting == Quoting::Css { Quoting::Raw } else { quoting }, heap.text(text))
}

/// A string value of what `write` writes.
pub fn build<'a>(heap: &Heap<'a>, quoting: Quoting, write: impl FnOnce(&mut String)) -> Result<Value<'a>> {
    let text = heap.build_str(|out| {
        write(out);
        Ok(())
    })?;
    Ok(wrap(heap, quoting, text))
}

/// Any value as interpolation writes it.
pub fn text_of<'a>(heap: &Heap<'a>, value: Value<'a>) -> Result<&'a str> {
    match value {
        Value::Str(_, text) => text.get(heap),
        other => heap.build_str(|out| write_text(out, other, heap)),
    }
}

pub fn characters(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.char_indices().map(|(at, c)| &text[at..at + c.len_utf8()])
}

/// What follows the first `count` characters.
pub fn skip(text: &str, count: usize) -> &str {
    let mut rest = text.chars();
    if count > 0 {
        rest.nth(count - 1);
    }
    rest.as_str()
}

/// A list of strings.
pub fn collect<'a>(
    heap: &Heap<'a>,
    quoting: Quoting,
    pieces: impl Iterator<Item = Result<&'a str>>,
) -> Result<&'a List<'a>> {
    let list = List::new(heap, Separator::Space, &[])?;
    for piece in pieces {
        list.push(heap, wrap(heap, quoting, piece?))?;
    }
    Ok(list)
}
