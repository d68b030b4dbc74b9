//! Reads and prepares the values that instructions and calls find in their registers.

use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Heap, Value};
use crate::vm::malformed;

/// The text of an operand that the compiler always makes an unquoted string.
#[inline]
pub(super) fn text_of(value: Value<'_>) -> Result<&str> {
    value.as_unquoted().ok_or_else(malformed)
}

/// Turns a number that prints as `1/2` into its quotient, as storing it in a variable or passing it does.
#[inline]
pub(super) fn without_slash<'a>(heap: &Heap<'a>, value: Value<'a>) -> Value<'a> {
    let Value::Slash(slash) = value else { return value };
    warn_of_division(heap);
    slash.quotient.into()
}

pub(super) fn warn_of_division(heap: &Heap) {
    heap.deprecate(Deprecation::SlashDiv, || {
        "`/` will no longer divide outside calc(): use math.div() or calc()".to_owned()
    });
}

/// Fills a loop's four registers. The index starts at -1, because `ForNext` adds one before it reads an item.
pub(super) fn start_loop<'a>(state: &mut [Value<'a>], sequence: Value<'a>, step: Value<'a>, count: f64) {
    state[..4].copy_from_slice(&[sequence, step, Value::unitless(count), Value::unitless(-1.0)]);
}
