//! The mathematical functions that calculations and the `math` module share.

use std::f64::consts::PI;

use super::{Context, Number, Unit, Value, argument_error, fuzzy, number};
use crate::diagnostics::Result;
use crate::value::elementary;

/// Dart Sass rounds through a 64-bit integer, so the result saturates and is never `-0`.
#[inline]
pub fn whole(rounded: f64) -> Result<f64> {
    if rounded.is_finite() {
        Ok(rounded as i64 as f64)
    } else {
        Err(argument_error("", "Infinity and NaN can't be rounded to an integer"))
    }
}

/// Dart Sass works out squares, cubes and square roots without `pow`, which shows in the last bit.
pub fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        2.0 => base * base,
        3.0 => base * base * base,
        0.5 if base > 0.0 => base.sqrt(),
        _ => elementary::pow(base, exponent),
    }
}

/// An angle in radians. A number without a unit is taken to be in radians.
pub fn to_radians(cx: &Context, angle: Number) -> Result<f64> {
    number::coerce(cx, angle, Unit::RAD).ok_or_else(|| {
        let angle = Value::from(angle).describe(cx);
        argument_error("number", format!("Expected {angle} to have an angle unit (deg, grad, rad, turn)"))
    })
}

/// The `deg` number that an inverse trigonometric function gives.
pub fn from_radians<'a>(radians: f64) -> Value<'a> {
    Value::Number(Unit::DEG, radians * (180.0 / PI))
}

/// The value of `number` in the unit of `target`. Unlike in arithmetic, it fails if only one of them has a unit.
pub fn convert_to_match(cx: &Context, number: Number, target: Number) -> Result<f64> {
    cx.units.convert(number.value, number.unit, target.unit).ok_or_else(|| number::incompatible(cx, number, target))
}

pub fn atan2<'a>(cx: &Context<'a>, y: Number, x: Number) -> Result<Value<'a>> {
    Ok(from_radians(elementary::atan2(y.value, convert_to_match(cx, x, y)?)))
}

/// The length of a vector, in the unit of `first`, which is also the first of `components`.
pub fn hypot<'a>(cx: &Context<'a>, first: Number, components: impl Iterator<Item = Value<'a>>) -> Result<Value<'a>> {
    let mut sum = 0.0_f64;
    for component in components {
        let value = convert_to_match(cx, component.expect_number(cx, "")?, first)?;
        sum += value * value;
    }
    Ok(Value::Number(first.unit, sum.sqrt()))
}

/// Sass's `left <= right`.
pub fn is_at_most(cx: &Context, left: Number, right: Number) -> Result<bool> {
    number::in_common_unit(cx, left, right).map(|(left, right, _)| fuzzy::less_or_equal(left, right))
}

/// Sass's `left >= right`.
pub fn is_at_least(cx: &Context, left: Number, right: Number) -> Result<bool> {
    number::in_common_unit(cx, left, right).map(|(left, right, _)| fuzzy::less_or_equal(right, left))
}

#[derive(Clone, Copy)]
pub enum Extreme {
    Min,
    Max,
}

impl Extreme {
    /// The more extreme of two numbers, or `best` if they tie. `None` if they measure different things.
    #[inline]
    pub fn pick(self, cx: &Context, best: Number, candidate: Number) -> Option<Number> {
        let value = number::coerce(cx, candidate, best.unit)?;
        let wins = match self {
            Self::Min => fuzzy::less(value, best.value),
            Self::Max => fuzzy::less(best.value, value),
        };
        Some(if wins { candidate } else { best })
    }
}
