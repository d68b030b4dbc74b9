//! Arithmetic on numbers with units. Unlike Layla's, a Sass number may be infinite or NaN.

use super::{Context, Number, Unit, Value, fuzzy};
use crate::diagnostics::{Error, Result};
use crate::sass::release::Change;
use crate::value::small_whole;

/// The value of `number` in `unit`. A unitless number converts to any unit. `None` if the units are incompatible.
#[inline]
pub fn coerce(cx: &Context, number: Number, unit: Unit) -> Option<f64> {
    if number.unit.is_none() || unit.is_none() {
        return Some(number.value);
    }
    cx.units.convert(number.value, number.unit, unit)
}

/// Both values in one unit, and that unit: the left one's if it has any.
#[inline]
pub fn in_common_unit(cx: &Context, left: Number, right: Number) -> Result<(f64, f64, Unit)> {
    let right_value = coerce(cx, right, left.unit).ok_or_else(|| incompatible(cx, left, right))?;
    Ok((left.value, right_value, if left.unit.is_none() { right.unit } else { left.unit }))
}

#[cold]
pub fn incompatible(cx: &Context, left: Number, right: Number) -> Error {
    let [left, right] = [left, right].map(|number| Value::from(number).describe(cx));
    Error::value(format!("{left} and {right} have incompatible units"))
}

/// The unit as `math.unit()` writes it.
pub fn unit_text(cx: &Context, unit: Unit) -> String {
    let text = cx.units.describe(unit);
    match text.strip_suffix(')').and_then(|text| text.split_once("/(")) {
        Some((above, below)) if !cx.release.has(Change::GroupedDenominators) => format!("{above}/{below}"),
        _ => text,
    }
}

pub fn add(cx: &Context, left: Number, right: Number) -> Result<Number> {
    in_common_unit(cx, left, right).map(|(left, right, unit)| Number { value: left + right, unit })
}

pub fn subtract(cx: &Context, left: Number, right: Number) -> Result<Number> {
    in_common_unit(cx, left, right).map(|(left, right, unit)| Number { value: left - right, unit })
}

pub fn modulo(cx: &Context, left: Number, right: Number) -> Result<Number> {
    let (left, right, unit) = in_common_unit(cx, left, right)?;
    let value = if right.is_infinite() && left.is_finite() && cx.release.has(Change::InfiniteModulo) {
        if left.is_sign_negative() == right.is_sign_negative() { left } else { f64::NAN }
    } else {
        floored_modulo(left, right)
    };
    Ok(Number { value, unit })
}

/// The remainder that has the sign of the divisor.
#[inline]
pub fn floored_modulo(dividend: f64, divisor: f64) -> f64 {
    // `%` on floats is a library call, and the operands are nearly always small whole numbers.
    if let (Some(dividend), Some(divisor @ 1..)) = (small_whole(dividend), small_whole(divisor)) {
        return (dividend % divisor).into();
    }
    std::hint::cold_path();
    match dividend.rem_euclid(divisor) {
        0.0 => 0.0,
        remainder if divisor < 0.0 => remainder + divisor,
        remainder => remainder,
    }
}

pub fn multiply(cx: &Context, left: Number, right: Number) -> Result<Number> {
    let value = left.value * right.value;
    if left.unit.is_none() || right.unit.is_none() {
        return Ok(Number { value, unit: if left.unit.is_none() { right.unit } else { left.unit } });
    }
    let (value, unit) = cx.units.product(value, cx.units.factors(left.unit), cx.units.factors(right.unit))?;
    Ok(Number { value, unit })
}

pub fn divide(cx: &Context, left: Number, right: Number) -> Result<Number> {
    let value = left.value / right.value;
    if right.unit.is_none() {
        return Ok(Number { value, unit: left.unit });
    }
    if left.unit == right.unit && !cx.units.is_compound(left.unit) {
        return Ok(Number { value, unit: Unit::NONE });
    }
    let (above, below) = cx.units.factors(right.unit);
    let (value, unit) = cx.units.product(value, cx.units.factors(left.unit), (below, above))?;
    Ok(Number { value, unit })
}

/// Sass's `==`, for which a number with a unit never equals one without.
#[inline]
pub fn equals(cx: &Context, left: Number, right: Number) -> bool {
    // Unlike in arithmetic, the left number is converted, so the tolerance applies in the right one's unit.
    let Some(converted) = cx.units.convert(left.value, left.unit, right.unit) else { return false };
    if cx.units.is_compound(left.unit) {
        let [left, right] = [left, right].map(|number| cx.units.canonical_value(number.value, number.unit));
        return fuzzy::equals(left, right);
    }
    fuzzy::equals(converted, right.value)
}

/// Equal numbers have equal hashes, unless rounding to nine decimals happens to separate them.
pub(super) fn hash(cx: &Context, number: Number) -> u64 {
    if cx.units.is_compound(number.unit) {
        return 0;
    }
    // Compatible units must hash alike, so each is converted to the first of CSS's units of its kind.
    let convertible = (1..Unit::PERCENT.0).filter(|_| (1..Unit::PERCENT.0).contains(&number.unit.0));
    let mut canonical = convertible.filter_map(|id| cx.units.convert(number.value, number.unit, Unit(id)));
    ((canonical.next().unwrap_or(number.value) * 1e9).round() + 0.0).to_bits()
}
