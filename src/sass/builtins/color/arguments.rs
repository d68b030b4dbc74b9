//! Reads the kinds of argument that colour functions share. `name` is the parameter's, without its `$`.

use crate::diagnostics::{Error, Result};
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::color::{Channel, ColorSpace, Role, clamp};
use crate::sass::value::number::coerce;
use crate::sass::value::{Color, Context, List, Number, Separator, Serializer, Unit, Value, argument_error, fuzzy};

/// Dart Sass takes nothing shorter than this for a call.
const SHORTEST_CALL: usize = "min(x)".len();

fn is_call_of(value: Value, openings: &[&str]) -> bool {
    let Some(text) = value.as_unquoted() else { return false };
    let opens = |opening: &&str| text.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening));
    text.len() >= SHORTEST_CALL && openings.iter().any(opens)
}

/// Whether a browser may replace it with any number of arguments.
#[inline]
pub fn is_special_variable(value: Value) -> bool {
    matches!(value, Value::String { .. }) && is_call_of(value, &["var(", "attr(", "if("])
}

/// Whether it may be a number that only a browser can work out.
#[inline]
pub fn is_special_number(value: Value) -> bool {
    match value {
        Value::Calculation(_) => true,
        Value::String { .. } => {
            is_special_variable(value) || is_call_of(value, &["calc(", "env(", "clamp(", "min(", "max("])
        }
        _ => false,
    }
}

/// Whether it is the unquoted `keyword`, in any case.
pub fn is_keyword(value: Value, keyword: &str) -> bool {
    value.as_unquoted().is_some_and(|text| text.eq_ignore_ascii_case(keyword))
}

/// The call as plain CSS, for the browser to make.
pub fn css_call<'a>(cx: &Context<'a>, function: &str, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let text = cx.young().build_str(|out| {
        out.push_str(function);
        out.push('(');
        for (index, &argument) in arguments.iter().enumerate() {
            if index > 0 {
                out.push_str(", ");
            }
            Serializer::css(cx, out).write(argument)?;
        }
        out.push(')');
        Ok(())
    })?;
    Ok(cx.unquoted(text))
}

#[cold]
pub fn expected<'a>(cx: &Context<'a>, value: Value<'a>, wanted: &str, name: &str) -> Error {
    argument_error(name, format!("Expected {} to {wanted}", value.describe(cx)))
}

pub fn unquoted<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<&'a str> {
    match value.expect_string(cx, name)? {
        (text, false) => Ok(text.as_str()),
        _ => Err(expected(cx, value, "be an unquoted string", name)),
    }
}

pub fn named_space<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<ColorSpace> {
    let text = unquoted(cx, value, name)?;
    ColorSpace::from_name(text).ok_or_else(|| argument_error(name, format!("Unknown color space \"{text}\"")))
}

/// The space that an optional `$space` names, or else the colour's own.
pub fn space_or_own<'a>(cx: &Context<'a>, value: Value<'a>, color: &Color<'a>) -> Result<ColorSpace> {
    match value.given() {
        Some(value) => named_space(cx, value, "space"),
        None => Ok(color.space()),
    }
}

/// The items of a list that is separated by spaces and has no brackets.
pub fn space_separated<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<&'a List<'a>> {
    if value.is_bracketed() || matches!(value.separator(), Separator::Comma | Separator::Slash) {
        return Err(expected(cx, value, "be a space-separated list with no brackets", name));
    }
    value.as_list(cx)
}

/// The value of a number between `min` and `max`, whatever its unit.
#[inline]
pub fn value_in_range(cx: &Context, number: Number, min: f64, max: f64, name: &str) -> Result<f64> {
    if fuzzy::equals(number.value, min) {
        Ok(min)
    } else if fuzzy::equals(number.value, max) {
        Ok(max)
    } else if number.value > min && number.value < max {
        Ok(number.value)
    } else {
        Err(out_of_range(cx, number, min, max, name))
    }
}

#[cold]
fn out_of_range(cx: &Context, number: Number, min: f64, max: f64, name: &str) -> Error {
    expected(cx, Value::from(number), &format!("be within {min} and {max}"), name)
}

pub fn require_percent(cx: &Context, number: Number, name: &str) -> Result<()> {
    if number.unit == Unit::PERCENT { Ok(()) } else { Err(expected(cx, Value::from(number), "have unit \"%\"", name)) }
}

const PERCENTAGE: &str = "a percentage";

/// Warns that the unit of `number` is ignored. `wanted` says what it should be.
#[cold]
pub fn warn_of_unit(cx: &Context, number: Number, wanted: &str, name: &str) {
    cx.deprecate_case(Deprecation::FunctionUnits, (name, wanted, number.unit, number.value.to_bits()), || {
        let given = Value::from(number).describe(cx);
        let code = cx.units.code_to_remove(number.unit, name, if wanted == PERCENTAGE { " * 1%" } else { "" });
        format!(
            "${name}: {given} should be {wanted}. Ignoring its unit is deprecated.\nFor the same result, pass {code}"
        )
    });
}

/// The number as a percentage, which older functions take with any unit or none.
#[inline]
pub fn lenient_percentage(cx: &Context, number: Number, name: &str) -> Number {
    if number.unit != Unit::PERCENT {
        warn_of_unit(cx, number, PERCENTAGE, name);
    }
    Number { value: number.value, unit: Unit::PERCENT }
}

/// The number in degrees, which older functions take with any unit.
pub fn lenient_degrees(cx: &Context, number: Number, name: &str) -> f64 {
    let degrees = coerce(cx, number, Unit::DEG);
    degrees.filter(|&degrees| degrees == number.value || cx.release.has(Change::HueUnits)).unwrap_or_else(|| {
        warn_of_unit(cx, number, "an angle", name);
        number.value
    })
}

/// What a number stands for in a channel, unclamped.
#[inline]
pub fn channel_value(cx: &Context, channel: &Channel, number: Number) -> Result<f64> {
    if channel.is_hue() {
        return match coerce(cx, number, Unit::DEG) {
            Some(degrees) => Ok(degrees.rem_euclid(360.0)),
            None => Err(expected(cx, Value::from(number), "have an angle unit", channel.name)),
        };
    }
    if matches!(channel.role, Role::Whiteness | Role::Blackness) && !cx.release.has(Change::UnitlessPercentages) {
        require_percent(cx, number, channel.name)?;
    }
    if number.unit.is_none() {
        Ok(number.value)
    } else if number.unit == Unit::PERCENT {
        Ok(channel.max * number.value / 100.0)
    } else {
        Err(expected(cx, Value::from(number), "have unit \"%\" or no units", channel.name))
    }
}

/// The number with the unit that its channel wants, in the spaces that overlook a wrong one.
#[inline]
pub fn with_legacy_unit(cx: &Context, space: ColorSpace, channel: &Channel, number: Number) -> Number {
    match space {
        ColorSpace::Hsl | ColorSpace::Hwb if channel.is_hue() => {
            Number { value: lenient_degrees(cx, number, channel.name), unit: Unit::NONE }
        }
        ColorSpace::Hsl if number.unit.is_none() && cx.release.has(Change::UnitlessPercentages) => number,
        ColorSpace::Hsl => lenient_percentage(cx, number, channel.name),
        _ => number,
    }
}

/// An alpha as CSS's own functions read it.
#[inline]
pub fn clamped_alpha(cx: &Context, number: Number) -> Result<f64> {
    Ok(clamp(channel_value(cx, &Channel::ALPHA, number)?, 0.0, 1.0))
}

/// The value of a channel that is about to be modified. A missing channel is an error.
pub fn present<'a>(cx: &Context<'a>, color: &Color<'a>, channel: &Channel, value: Option<f64>) -> Result<f64> {
    value.ok_or_else(|| {
        let color = cx.color(*color).describe(cx);
        argument_error(channel.name, format!("Sass doesn't support modifying missing channels, as in {color}"))
    })
}

/// A colour for a function that knows only the legacy spaces.
#[inline]
pub fn legacy_color<'a>(cx: &Context<'a>, value: Value<'a>, name: &str, advice: &str) -> Result<&'a Color<'a>> {
    let color = value.expect_color(cx, name)?;
    if color.is_legacy() { Ok(color) } else { Err(not_legacy(cx, value, name, advice)) }
}

#[cold]
fn not_legacy<'a>(cx: &Context<'a>, value: Value<'a>, name: &str, advice: &str) -> Error {
    expected(cx, value, &format!("be a legacy color (rgb, hsl or hwb); for others, {advice}"), name)
}

/// The `global-builtin` warning, for the functions that are deprecated only with some arguments.
#[inline]
pub fn warn_of_global(cx: &Context, replacement: &str) {
    cx.deprecate_case(Deprecation::GlobalBuiltin, replacement, || {
        format!("Global built-in functions are deprecated: use {replacement}")
    });
}
