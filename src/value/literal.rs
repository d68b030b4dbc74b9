//! Values that are written out in full, and so need no VM.

use super::{Heap, Quoting, Value};
use crate::diagnostics::{Error, Result};

/// Reads a value given from outside, by `-D` or a theme. Anything but data is refused.
pub fn read_data<'a>(_heap: &Heap<'a>, _text: &str) -> Result<Value<'a>> {
    Err(Error::value("The parser is not written yet"))
}

/// Reads one pre-rendered line back into its name and value.
pub fn read_declaration<'a>(heap: &Heap<'a>, line: &'a str) -> Result<(&'a str, Value<'a>)> {
    let (name, value) = line.trim().trim_end_matches(';').split_once(": ").unwrap_or_default();
    Ok((name, heap.string(Quoting::Raw, value)?))
}
