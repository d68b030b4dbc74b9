//! The calculation functions. Each gives `None` for a call that only a browser can work out.

use std::f64::consts::E;

use smallvec::SmallVec;

use super::compatibility::{are_compatible, check_possibly_compatible};
use super::operands::simplify;
use super::round::round;
use super::unresolved;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::math::{self, Extreme};
use crate::sass::value::{Context, Number, Unit, Value, argument_error, number};
use crate::value::elementary;

/// Calls the calculation function `name`, which is in lower case, with operands.
pub fn call<'a>(cx: &Context<'a>, name: &'a str, arguments: &[Value<'a>], simplifies: bool) -> Result<Value<'a>> {
    if arguments.is_empty() {
        return Err(argument_error("", "Missing argument"));
    }
    if !simplifies {
        return unresolved(cx, name, arguments);
    }
    let mut simplified = SmallVec::<[Value<'a>; 4]>::new();
    for &argument in arguments {
        simplified.push(simplify(cx, argument)?);
    }
    match resolve(cx, name, simplified.as_slice())? {
        Some(result) => Ok(result),
        None => unresolved(cx, name, simplified.as_slice()),
    }
}

fn resolve<'a>(cx: &Context<'a>, name: &str, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    match (name, arguments) {
        ("calc", &[only]) => Ok(matches!(only, Value::Number(..) | Value::Calculation(_)).then_some(only)),
        ("min", _) => extreme(cx, Extreme::Min, arguments),
        ("max", _) => extreme(cx, Extreme::Max, arguments),
        ("clamp", _) => clamp(cx, arguments),
        ("round", _) => round(cx, arguments),
        ("hypot", _) => hypot(cx, arguments),
        ("mod" | "rem" | "atan2", _) => of_like_pair(cx, name, arguments),
        ("pow", &[base @ Value::Number(..), exponent @ Value::Number(..)]) => {
            let power = math::power(base.expect_unitless(cx, "")?, exponent.expect_unitless(cx, "")?);
            Ok(Some(Value::unitless(power)))
        }
        ("pow" | "calc-size", _) => check_count(arguments, 2).map(|()| None),
        ("log", &[value @ Value::Number(..), base @ Value::Number(..)]) => Ok(Some(Value::unitless(
            elementary::ln(value.expect_unitless(cx, "")?) / elementary::ln(base.expect_unitless(cx, "")?),
        ))),
        (_, &[Value::Number(unit, value)]) => of_one_number(cx, name, Number { value, unit }),
        _ => Ok(None),
    }
}

/// A string may stand for several arguments, so with one any count will do.
fn check_count(arguments: &[Value], required: usize) -> Result<()> {
    let count = arguments.len();
    if count == required || arguments.iter().any(|argument| matches!(argument, Value::String { .. })) {
        return Ok(());
    }
    let verb = if count == 1 { "was" } else { "were" };
    Err(argument_error("", format!("{required} arguments required, but only {count} {verb} passed")))
}

fn of_one_number<'a>(cx: &Context<'a>, name: &str, number: Number) -> Result<Option<Value<'a>>> {
    let unitless = || Value::from(number).expect_unitless(cx, "");
    Ok(Some(match name {
        "abs" if number.unit == Unit::PERCENT && cx.release.has(Change::AbsOfPercentage) => return Ok(None),
        "abs" => {
            if number.unit == Unit::PERCENT {
                warn_of_abs_percent(cx, number);
            }
            Value::Number(number.unit, number.value.abs())
        }
        "sign" if number.value == 0.0 || number.value.is_nan() => Value::from(number),
        // The sign of a percentage is unknown, because it may be a percentage of a negative length.
        "sign" if number.unit != Unit::PERCENT => Value::Number(number.unit, number.value.signum()),
        "sqrt" => Value::unitless(unitless()?.sqrt()),
        "exp" => Value::unitless(math::power(E, unitless()?)),
        "log" => Value::unitless(elementary::ln(unitless()?)),
        "sin" => Value::unitless(elementary::sin(math::to_radians(cx, number)?)),
        "cos" => Value::unitless(elementary::cos(math::to_radians(cx, number)?)),
        "tan" => Value::unitless(elementary::tan(math::to_radians(cx, number)?)),
        "asin" => math::from_radians(elementary::asin(unitless()?)),
        "acos" => math::from_radians(elementary::acos(unitless()?)),
        "atan" => math::from_radians(elementary::atan(unitless()?)),
        _ => return Ok(None),
    }))
}

/// The warning for a percentage that is given to the global `abs()`.
pub fn warn_of_abs_percent(cx: &Context, percentage: Number) {
    cx.deprecate_case(Deprecation::AbsPercent, percentage.value.to_bits(), || {
        let text = Value::from(percentage).describe(cx);
        format!(
            "abs() of a percentage will be left for the browser to work out.\n\
             Use math.abs({text}) to keep this result, or abs(#{{{text}}}) for the CSS function."
        )
    });
}

/// `mod()`, `rem()` and `atan2()`, whose two arguments measure the same.
fn of_like_pair<'a>(cx: &Context<'a>, name: &str, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    check_count(arguments, 2)?;
    check_possibly_compatible(cx, arguments)?;
    let &[left, right] = arguments else { return Ok(None) };
    let (Some(left), Some(right)) = (left.as_number(), right.as_number()) else { return Ok(None) };
    if !are_compatible(cx, left, right) {
        return Ok(None);
    }
    Ok(match name {
        "mod" => Some(Value::from(number::modulo(cx, left, right)?)),
        "rem" => Some(Value::from(remainder(cx, left, right)?)),
        _ if left.unit == Unit::PERCENT => None,
        _ => Some(math::atan2(cx, left, right)?),
    })
}

/// The remainder with the sign of the dividend. It is computed from `mod()`, to match Dart Sass to the last bit.
fn remainder(cx: &Context, dividend: Number, divisor: Number) -> Result<Number> {
    let floored = number::modulo(cx, dividend, divisor)?;
    let are_numbers = !dividend.value.is_nan() && !divisor.value.is_nan();
    if are_numbers && dividend.value.is_sign_negative() == divisor.value.is_sign_negative() {
        Ok(floored)
    } else if divisor.value.is_infinite() {
        Ok(dividend)
    } else if floored.value == 0.0 {
        Ok(Number { value: -floored.value, unit: floored.unit })
    } else {
        number::subtract(cx, floored, divisor)
    }
}

fn extreme<'a>(cx: &Context<'a>, extreme: Extreme, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    let mut best = arguments[0].as_number();
    for argument in &arguments[1..] {
        best = best.zip(argument.as_number()).and_then(|(best, candidate)| extreme.pick(cx, best, candidate));
    }
    if best.is_none() {
        check_possibly_compatible(cx, arguments)?;
    }
    Ok(best.map(Value::from))
}

fn clamp<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    if let &[min, value, max] = arguments
        && let (Some(min), Some(value), Some(max)) = (min.as_number(), value.as_number(), max.as_number())
        && are_compatible(cx, min, value)
        && are_compatible(cx, min, max)
    {
        let clamped = if math::is_at_most(cx, value, min)? {
            min
        } else if math::is_at_least(cx, value, max)? {
            max
        } else {
            value
        };
        return Ok(Some(Value::from(clamped)));
    }
    check_possibly_compatible(cx, arguments)?;
    check_count(arguments, 3).map(|()| None)
}

fn hypot<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    check_possibly_compatible(cx, arguments)?;
    let Some(first) = arguments[0].as_number().filter(|first| first.unit != Unit::PERCENT) else { return Ok(None) };
    if !arguments.iter().all(|argument| argument.as_number().is_some_and(|other| are_compatible(cx, first, other))) {
        return Ok(None);
    }
    math::hypot(cx, first, arguments.iter().copied()).map(Some)
}
