//! The module `sass:math`.

use std::f64::consts::{E, PI};

use super::{Builtin, Overload, overload};
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::math::{self, Extreme};
use crate::sass::value::snapping::{self, snapped};
use crate::sass::value::{Context, Number, Operator, Unit, Value, argument_error, calculation, number, operators};
use crate::value::elementary;

const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;
const LARGEST_RANDOM_LIMIT: i64 = 1 << 32;

const CEIL: &[Overload] = &[overload(&["number"], ceil)];
const COMPATIBLE: &[Overload] = &[overload(&["number1", "number2"], compatible)];
const FLOOR: &[Overload] = &[overload(&["number"], floor)];
const IS_UNITLESS: &[Overload] = &[overload(&["number"], is_unitless)];
const MAX: &[Overload] = &[overload(&["numbers..."], max)];
const MIN: &[Overload] = &[overload(&["numbers..."], min)];
const PERCENTAGE: &[Overload] = &[overload(&["number"], percentage)];
const RANDOM: &[Overload] = &[overload(&["limit?"], random)];
const ROUND: &[Overload] = &[overload(&["number"], round)];
const UNIT: &[Overload] = &[overload(&["number"], unit)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("abs", &[overload(&["number"], abs)]),
    Builtin::new("acos", &[overload(&["number"], acos)]),
    Builtin::new("asin", &[overload(&["number"], asin)]),
    Builtin::new("atan", &[overload(&["number"], atan)]),
    Builtin::new("atan2", &[overload(&["y", "x"], atan2)]),
    Builtin::new("ceil", CEIL),
    Builtin::new("clamp", &[overload(&["min", "number", "max"], clamp)]),
    Builtin::new("cos", &[overload(&["number"], cos)]),
    Builtin::new("compatible", COMPATIBLE),
    Builtin::new("floor", FLOOR),
    Builtin::new("hypot", &[overload(&["numbers..."], hypot)]),
    Builtin::new("is-unitless", IS_UNITLESS),
    Builtin::new("log", &[overload(&["number", "base?"], log)]),
    Builtin::new("max", MAX),
    Builtin::new("min", MIN),
    Builtin::new("percentage", PERCENTAGE),
    Builtin::new("pow", &[overload(&["base", "exponent"], pow)]),
    Builtin::new("random", RANDOM),
    Builtin::new("round", ROUND),
    Builtin::new("sin", &[overload(&["number"], sin)]),
    Builtin::new("sqrt", &[overload(&["number"], sqrt)]),
    Builtin::new("tan", &[overload(&["number"], tan)]),
    Builtin::new("unit", UNIT),
    Builtin::new("div", &[overload(&["number1", "number2"], div)]),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::new("abs", &[overload(&["number"], global_abs)]),
    Builtin::deprecated("ceil", "math.ceil", CEIL),
    Builtin::deprecated("floor", "math.floor", FLOOR),
    Builtin::deprecated("max", "math.max", MAX),
    Builtin::deprecated("min", "math.min", MIN),
    Builtin::deprecated("percentage", "math.percentage", PERCENTAGE),
    Builtin::deprecated("random", "math.random", RANDOM),
    Builtin::deprecated("round", "math.round", ROUND),
    Builtin::deprecated("unit", "math.unit", UNIT),
    Builtin::deprecated("comparable", "math.compatible", COMPATIBLE),
    Builtin::deprecated("unitless", "math.is-unitless", IS_UNITLESS),
];

pub static VARIABLES: &[(&str, f64)] = &[
    ("e", E),
    ("pi", PI),
    ("epsilon", f64::EPSILON),
    ("max-safe-integer", MAX_SAFE_INTEGER),
    ("min-safe-integer", -MAX_SAFE_INTEGER),
    ("max-number", f64::MAX),
    ("min-number", 5e-324),
];

#[inline]
fn rounded<'a>(cx: &Context<'a>, argument: Value<'a>, round: fn(f64) -> f64) -> Result<Value<'a>> {
    let number = argument.expect_number(cx, "number")?;
    Ok(Value::Number(number.unit, math::whole(round(number.value))?))
}

fn ceil<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    rounded(cx, arguments[0], f64::ceil)
}

fn floor<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    rounded(cx, arguments[0], f64::floor)
}

fn round<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    rounded(cx, arguments[0], if cx.release.has(Change::ExactMath) { f64::round } else { snapping::round })
}

fn clamp<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let min = arguments[0].expect_number(cx, "min")?;
    let number = arguments[1].expect_number(cx, "number")?;
    let max = arguments[2].expect_number(cx, "max")?;
    math::convert_to_match(cx, number, min)?;
    math::convert_to_match(cx, max, min)?;
    let clamped = if math::is_at_least(cx, min, max)? || math::is_at_least(cx, min, number)? {
        min
    } else if math::is_at_least(cx, number, max)? {
        max
    } else {
        number
    };
    Ok(Value::from(clamped))
}

fn max<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    extreme(cx, Extreme::Max, arguments[0])
}

fn min<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    extreme(cx, Extreme::Min, arguments[0])
}

fn extreme<'a>(cx: &Context<'a>, extreme: Extreme, numbers: Value<'a>) -> Result<Value<'a>> {
    let numbers = numbers.as_list(cx)?;
    let mut best = first_of(numbers.get(0))?.expect_number(cx, "")?;
    cx.charge_work(16 * numbers.len())?;
    for candidate in numbers.iter().skip(1) {
        let candidate = candidate.expect_number(cx, "")?;
        best = extreme.pick(cx, best, candidate).ok_or_else(|| number::incompatible(cx, best, candidate))?;
    }
    Ok(Value::from(best))
}

fn first_of<'a>(first: Option<Value<'a>>) -> Result<Value<'a>> {
    first.ok_or_else(|| argument_error("", "At least one argument must be passed"))
}

fn abs<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let number = arguments[0].expect_number(cx, "number")?;
    Ok(Value::Number(number.unit, number.value.abs()))
}

/// Which deprecation this is depends on the argument, so it does its own warning.
fn global_abs<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let number = arguments[0].expect_number(cx, "number")?;
    if number.unit == Unit::PERCENT && cx.release.has(Change::AbsOfPercentage) {
        return calculation::call(cx, "abs", arguments, true);
    }
    if number.unit == Unit::PERCENT {
        calculation::warn_of_abs_percent(cx, number);
    } else {
        cx.deprecate(Deprecation::GlobalBuiltin, || {
            "Global built-in functions are deprecated: use math.abs".to_owned()
        });
    }
    abs(cx, arguments)
}

fn hypot<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let numbers = arguments[0].as_list(cx)?;
    let first = first_of(numbers.get(0))?.expect_number(cx, "")?;
    cx.charge_work(16 * numbers.len())?;
    math::hypot(cx, first, numbers.iter())
}

fn log<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let natural = elementary::ln(snapped(cx, arguments[0].expect_unitless(cx, "number")?));
    Ok(Value::unitless(match arguments[1].given() {
        Some(base) => natural / elementary::ln(snapped(cx, base.expect_unitless(cx, "base")?)),
        None => natural,
    }))
}

fn pow<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let base = snapped(cx, arguments[0].expect_unitless(cx, "base")?);
    Ok(Value::unitless(math::power(base, snapped(cx, arguments[1].expect_unitless(cx, "exponent")?))))
}

fn sqrt<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(snapped(cx, arguments[0].expect_unitless(cx, "number")?).sqrt()))
}

fn radians<'a>(cx: &Context<'a>, angle: Value<'a>) -> Result<f64> {
    math::to_radians(cx, angle.expect_number(cx, "number")?)
}

fn sin<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(elementary::sin(radians(cx, arguments[0])?)))
}

fn cos<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(elementary::cos(radians(cx, arguments[0])?)))
}

fn tan<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(snapping::tan(cx, radians(cx, arguments[0])?)))
}

fn asin<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(math::from_radians(elementary::asin(snapped(cx, arguments[0].expect_unitless(cx, "number")?))))
}

fn acos<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(math::from_radians(elementary::acos(snapped(cx, arguments[0].expect_unitless(cx, "number")?))))
}

fn atan<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(math::from_radians(elementary::atan(snapped(cx, arguments[0].expect_unitless(cx, "number")?))))
}

fn atan2<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let snap = |number: Number| Number { value: snapped(cx, number.value), ..number };
    math::atan2(cx, snap(arguments[0].expect_number(cx, "y")?), snap(arguments[1].expect_number(cx, "x")?))
}

fn compatible<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let left = arguments[0].expect_number(cx, "number1")?;
    let right = arguments[1].expect_number(cx, "number2")?;
    Ok(Value::Bool(number::coerce(cx, right, left.unit).is_some()))
}

fn is_unitless<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(arguments[0].expect_number(cx, "number")?.unit.is_none()))
}

fn unit<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let unit = arguments[0].expect_number(cx, "number")?.unit;
    match cx.units.name(unit) {
        Some(name) => Ok(cx.quoted(name)),
        None => cx.copy_string(&number::unit_text(cx, unit), true),
    }
}

fn percentage<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Number(Unit::PERCENT, snapped(cx, arguments[0].expect_unitless(cx, "number")?) * 100.0))
}

fn random<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let Some(argument) = arguments[0].given() else { return Ok(Value::unitless(cx.random())) };
    let Number { unit, value } = argument.expect_number(cx, "limit")?;
    let keeps_unit = cx.release.has(Change::StrictUnits);
    if !unit.is_none() && !keeps_unit {
        cx.deprecate_case(Deprecation::FunctionUnits, ("limit", unit, value.to_bits()), || {
            let (limit, one) = (argument.describe(cx), Value::Number(unit, 1.0).describe(cx));
            let call = format!("math.random(math.div($limit, {one}))");
            format!(
                "math.random() ignores the unit of $limit ({limit}), but will stop doing so.\n\
                 For the same result, write {call}\n\
                 For a result with that unit, write {call} * {one}"
            )
        });
    }
    match argument.expect_integer(cx, "limit")? {
        limit @ 1..=LARGEST_RANDOM_LIMIT => {
            Ok(Value::Number(if keeps_unit { unit } else { Unit::NONE }, (cx.random() * limit as f64).floor() + 1.0))
        }
        limit if limit < 1 => Err(argument_error("limit", format!("Must be greater than 0, was {limit}"))),
        limit => Err(argument_error("limit", format!("Must be at most {LARGEST_RANDOM_LIMIT}, was {limit}"))),
    }
}

fn div<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if let (Some(dividend), Some(divisor)) = (arguments[0].as_number(), arguments[1].as_number()) {
        return number::divide(cx, dividend, divisor).map(Value::from);
    }
    cx.warn("math.div() will take only numbers in the future.\nUse list.slash() for a slash separator.".to_owned());
    operators::binary(cx, Operator::Divide, arguments[0], arguments[1])
}
