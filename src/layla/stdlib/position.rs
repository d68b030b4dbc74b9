//! Positions in lists, ranges, blocks and strings.

use super::call::{Call, as_whole, describe_with_kind};
use crate::diagnostics::{Error, Result};
use crate::layla::value::{Heap, Value};

/// A key as a whole number.
#[inline]
pub fn whole<'a>(heap: &Heap<'a>, key: Value<'a>) -> Result<f64> {
    key.as_number().and_then(|number| as_whole(number.value)).ok_or_else(|| bad_position(heap, key))
}

#[cold]
fn bad_position<'a>(heap: &Heap<'a>, key: Value<'a>) -> Error {
    let error = Error::value(format!("A position is a whole number, and this is {}", describe_with_kind(heap, key)));
    match key {
        Value::Number(..) | Value::Literal(..) => error.with_help("round it first, with `.floor` or `.round`"),
        _ => error,
    }
}

/// Where `index` is among `length` items, counting from the end if it is negative.
#[inline]
pub fn position(index: f64, length: f64) -> Option<f64> {
    let at = if index < 0.0 { index + length } else { index };
    (0.0..length).contains(&at).then_some(at)
}

/// The positions that `slice` starts at and stops before, in order and inside `length`.
pub fn slice_bounds(call: &Call, length: f64) -> Result<(f64, f64)> {
    let bound = |at, default| -> Result<f64> {
        let index = call.optional(at, Call::whole)?.unwrap_or(default);
        Ok(if index < 0.0 { index + length } else { index }.clamp(0.0, length))
    };
    let start = bound(0, 0.0)?;
    Ok((start, bound(1, length)?.max(start)))
}
