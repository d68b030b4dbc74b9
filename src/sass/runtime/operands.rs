//! Reads and prepares the values that instructions and calls find in their registers.

use smallvec::SmallVec;

use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::{Context, Number, Value};
use crate::vm::malformed;

/// The text of an operand that the compiler always makes an unquoted string. It lasts, so the CSS may keep it.
#[inline]
pub(super) fn text_of<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<&'a str> {
    cx.lasting_str(value.as_unquoted().ok_or_else(malformed)?)
}

/// [`text_of`] for an operand that may be null.
pub(super) fn optional_text_of<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<Option<&'a str>> {
    value.as_unquoted().map(|text| cx.lasting_str(text)).transpose()
}

/// Turns a number that prints as `1/2` into its quotient, as storing it in a variable or passing it does.
#[inline(always)]
pub(super) fn without_slash<'a>(cx: &Context<'a>, value: Value<'a>) -> Value<'a> {
    let Value::Slash(slash) = value else { return value };
    if !cx.ignored.contains(Deprecation::SlashDiv) {
        warn_of_quotient(cx, value);
    }
    slash.quotient.into()
}

/// [`without_slash`] for an argument. In the oldest releases only the parameters of a stylesheet's own callables drop it.
#[inline]
pub(super) fn as_argument<'a>(cx: &Context<'a>, value: Value<'a>) -> Value<'a> {
    match value {
        Value::Slash(_) if cx.release.has(Change::SlashlessArguments) => without_slash(cx, value),
        _ => value,
    }
}

#[cold]
fn warn_of_quotient<'a>(cx: &Context<'a>, mut value: Value<'a>) {
    const MAX_DIVISORS: usize = 16;
    let mut numbers = SmallVec::<[Number; 4]>::new();
    while let (Value::Slash(slash), ..MAX_DIVISORS) = (value, numbers.len()) {
        numbers.extend(slash.right.as_number());
        value = slash.left;
    }
    numbers.extend(value.as_number());
    let case: SmallVec<[_; 4]> = numbers.iter().map(|number| (number.unit, number.value.to_bits())).collect();
    cx.deprecate_case(Deprecation::SlashDiv, case, || {
        let operands = numbers.iter().rev().map(|&number| Value::from(number).describe(cx));
        let code = operands.reduce(|left, right| format!("math.div({left}, {right})")).unwrap_or_default();
        format!("Using numbers with a `/` between them as their quotient is deprecated.\nWrite {code}")
    });
}

/// The report adds the code to write instead.
pub(super) fn warn_of_division(cx: &Context) {
    cx.deprecate_case(Deprecation::SlashDiv, (), || "`/` will no longer divide outside calc().".to_owned());
}

/// Fills a loop's four registers. The index starts at -1, because `ForNext` adds one before it reads an item.
pub(super) fn start_loop<'a>(state: &mut [Value<'a>], sequence: Value<'a>, step: Value<'a>, count: f64) {
    state[..4].copy_from_slice(&[sequence, step, Value::unitless(count), Value::unitless(-1.0)]);
}
