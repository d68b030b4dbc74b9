//! The functions from before colour spaces, such as `red()` and `lighten()`. They take only legacy colours.

use super::arguments::{legacy_color, lenient_degrees, value_in_range, warn_of_global};
use crate::diagnostics::{Error, Result};
use crate::sass::deprecation::Deprecation;
use crate::sass::value::color::{ColorSpace, clamp};
use crate::sass::value::{Color, Context, Number, Unit, Value, argument_error};

const USE_ADJUST: &str = "use color.adjust() with a $space";
const SATURATION: usize = 1;
const LIGHTNESS: usize = 2;

#[inline]
pub fn channel<'a>(cx: &Context<'a>, color: Value<'a>, space: ColorSpace, index: usize) -> Result<Value<'a>> {
    let value = legacy_color(cx, color, "color", "use color.channel() with a $space")?.values_in(space)[index];
    let channel = &space.channels()[index];
    cx.deprecate_case(Deprecation::ColorFunctions, channel.name, || {
        format!(
            "{0}() is deprecated. Use color.channel($color, \"{0}\", $space: {1}) instead.",
            channel.name,
            space.name()
        )
    });
    Ok(match space {
        // Adding zero turns a negative zero into a plain one.
        ColorSpace::Rgb => Value::unitless(value.round() + 0.0),
        _ if channel.is_hue() => Value::Number(Unit::DEG, value),
        _ => Value::Number(Unit::PERCENT, value),
    })
}

#[cold]
pub fn removed<'a>(cx: &Context<'a>, function: &str, channel: &str, arguments: &[Value<'a>]) -> Error {
    let sign = if matches!(function, "darken" | "desaturate" | "transparentize" | "fade-out") { "-" } else { "" };
    let (color, amount) = (arguments[0].describe(cx), arguments[1].describe(cx));
    argument_error("", format!("The function {function}() isn't in the sass:color module"))
        .with_help(format!("write color.adjust({color}, ${channel}: {sign}{amount})"))
}

/// `range` is the channel's old value and its maximum. It is `None` for the hue, which `color.scale()` cannot change.
#[inline]
fn warn_of_adjustment<'a>(cx: &Context<'a>, function: &str, channel: &str, amount: Number, range: Option<(f64, f64)>) {
    if cx.ignored.contains(Deprecation::ColorFunctions) {
        return;
    }
    // `color.scale()` takes the amount as a percentage of the distance to the channel's bound.
    let share = range.filter(|_| amount.value != 0.0).map(|(old, max)| {
        let room = if amount.value > 0.0 { max - old } else { old };
        100.0 * if amount.value.abs() >= room { amount.value.signum() } else { amount.value / room }
    });
    cx.deprecate_case(Deprecation::ColorFunctions, (function, amount.value.to_bits(), share.map(f64::to_bits)), || {
        let call =
            |name, by: Value<'a>| format!("color.{name}($color, ${channel}: {})", by.to_css(cx).unwrap_or_default());
        let scale = share.map(|share| format!("{} or ", call("scale", Value::Number(Unit::PERCENT, share))));
        format!("{function}() is deprecated.\nWrite {}{}", scale.unwrap_or_default(), call("adjust", amount.into()))
    });
}

fn with_hsl<'a>(cx: &Context<'a>, color: &Color<'a>, values: [f64; 3]) -> Value<'a> {
    cx.color(
        color.derive(ColorSpace::Hsl, values.map(Some), Some(color.alpha())).back_to(color.space(), Color::to_space),
    )
}

pub fn adjust_hue<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = legacy_color(cx, arguments[0], "color", USE_ADJUST)?;
    let degrees = lenient_degrees(cx, arguments[1].expect_number(cx, "degrees")?, "degrees");
    warn_of_adjustment(cx, "adjust-hue", "hue", Number { value: degrees, unit: Unit::DEG }, None);
    let [hue, saturation, lightness] = color.values_in(ColorSpace::Hsl);
    Ok(with_hsl(cx, color, [hue + degrees, saturation, lightness]))
}

/// Moves the saturation or the lightness in the direction of `sign`.
fn shift_hsl<'a>(
    cx: &Context<'a>,
    arguments: &[Value<'a>],
    function: &str,
    index: usize,
    sign: f64,
) -> Result<Value<'a>> {
    let color = legacy_color(cx, arguments[0], "color", USE_ADJUST)?;
    let amount = sign * value_in_range(cx, arguments[1].expect_number(cx, "amount")?, 0.0, 100.0, "amount")?;
    let (mut values, channel) = (color.values_in(ColorSpace::Hsl), ColorSpace::Hsl.channels()[index].name);
    warn_of_adjustment(
        cx,
        function,
        channel,
        Number { value: amount, unit: Unit::PERCENT },
        Some((values[index], 100.0)),
    );
    values[index] = clamp(values[index] + amount, 0.0, 100.0);
    Ok(with_hsl(cx, color, values))
}

pub fn lighten<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_hsl(cx, arguments, "lighten", LIGHTNESS, 1.0)
}

pub fn darken<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_hsl(cx, arguments, "darken", LIGHTNESS, -1.0)
}

pub fn saturate<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    warn_of_global(cx, "color.adjust");
    shift_hsl(cx, arguments, "saturate", SATURATION, 1.0)
}

pub fn desaturate<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_hsl(cx, arguments, "desaturate", SATURATION, -1.0)
}

fn shift_alpha<'a>(cx: &Context<'a>, arguments: &[Value<'a>], function: &str, sign: f64) -> Result<Value<'a>> {
    let color = legacy_color(cx, arguments[0], "color", USE_ADJUST)?;
    let amount = sign * value_in_range(cx, arguments[1].expect_number(cx, "amount")?, 0.0, 1.0, "amount")?;
    warn_of_adjustment(cx, function, "alpha", Number { value: amount, unit: Unit::NONE }, Some((color.alpha(), 1.0)));
    Ok(cx.color(color.with_alpha(color.alpha() + amount)))
}

pub fn opacify<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_alpha(cx, arguments, "opacify", 1.0)
}

pub fn transparentize<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_alpha(cx, arguments, "transparentize", -1.0)
}

pub fn fade_in<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_alpha(cx, arguments, "fade-in", 1.0)
}

pub fn fade_out<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    shift_alpha(cx, arguments, "fade-out", -1.0)
}
