//! Makes colours from their channels: `rgb()`, `hsl()`, `hwb()` and `color()`.

use super::arguments::{
    channel_value, clamped_alpha, css_call, is_special_number, is_special_variable, legacy_color, require_percent,
    with_legacy_unit,
};
use super::components;
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::color::{ColorSpace, clamp};
use crate::sass::value::{Color, Context, List, Number, Separator, Value, argument_error};

/// Whether channels stop at the bounds that CSS gives them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clamping {
    AsCss,
    Off,
}

/// `None` is a missing channel.
pub fn from_numbers<'a>(
    cx: &Context<'a>,
    space: ColorSpace,
    mut numbers: [Option<Number>; 3],
    alpha: Option<f64>,
    clamping: Clamping,
) -> Result<Color<'a>> {
    if let (ColorSpace::Hwb, [_, Some(whiteness), Some(blackness)]) = (space, &mut numbers) {
        let sum = whiteness.value + blackness.value;
        if sum > 100.0 {
            whiteness.value = whiteness.value / sum * 100.0;
            blackness.value = blackness.value / sum * 100.0;
        }
    }
    let mut values = [None; 3];
    for (index, channel) in space.channels().iter().enumerate() {
        let Some(number) = numbers[index] else { continue };
        let mut value = channel_value(cx, channel, with_legacy_unit(cx, space, channel, number))?;
        if clamping == Clamping::AsCss && channel.clamps_min {
            value = clamp(value, channel.min, if channel.clamps_max { channel.max } else { f64::INFINITY });
        }
        values[index] = Some(value);
    }
    let color = Color::new(space, values, alpha).following(cx.color_conventions);
    let is_as_written = matches!(space, ColorSpace::Rgb | ColorSpace::Hsl) && clamping == Clamping::AsCss;
    Ok(if is_as_written { color.written_as_function() } else { color })
}

/// `rgb()` or `hsl()` with an argument for each channel, and perhaps one for the alpha.
pub fn from_arguments<'a>(
    cx: &Context<'a>,
    function: &str,
    space: ColorSpace,
    arguments: &[Value<'a>],
) -> Result<Value<'a>> {
    if arguments.iter().any(|&argument| is_special_number(argument)) {
        return css_call(cx, function, arguments);
    }
    let mut numbers = [None; 3];
    for (index, channel) in space.channels().iter().enumerate() {
        let number = arguments[index].expect_number(cx, channel.name)?;
        if channel.is_percentage && cx.release.has(Change::StrictUnits) {
            require_percent(cx, number, channel.name)?;
        }
        numbers[index] = Some(number);
    }
    let alpha = match arguments.get(3) {
        Some(&alpha) => clamped_alpha(cx, alpha.expect_number(cx, "alpha")?)?,
        None => 1.0,
    };
    Ok(cx.color(from_numbers(cx, space, numbers, Some(alpha), Clamping::AsCss)?))
}

/// `rgb($color, $alpha)`.
pub fn with_alpha<'a>(cx: &Context<'a>, function: &str, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (color, alpha) = (arguments[0], arguments[1]);
    if !matches!(color, Value::Color(_)) && (is_special_variable(color) || is_special_variable(alpha)) {
        return css_call(cx, function, arguments);
    }
    let color = legacy_color(cx, color, "color", "use color.change()")?;
    let values = color.values_in(ColorSpace::Rgb);
    if is_special_number(alpha) {
        let [red, green, blue] = values.map(Value::unitless);
        return css_call(cx, function, &[red, green, blue, alpha]);
    }
    let alpha = clamped_alpha(cx, alpha.expect_number(cx, "alpha")?)?;
    Ok(cx.color(if cx.release.has(Change::ColorSpaces) { Color::rgb(values, alpha) } else { color.with_alpha(alpha) }))
}

/// `hsl()` with two arguments, which is valid only if one of them may stand for several.
pub fn short_hsl<'a>(cx: &Context<'a>, function: &str, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if arguments.iter().any(|&argument| is_special_variable(argument)) {
        css_call(cx, function, arguments)
    } else {
        Err(argument_error("", "Missing argument $lightness"))
    }
}

/// `color.hwb()` with an argument for each channel.
pub fn hwb<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let channels = Value::List(List::new(cx, &arguments[..3], Separator::Space, false)?);
    let input = List::new(cx, &[channels, arguments[3].or(Value::unitless(1.0))], Separator::Slash, false)?;
    components::parse(cx, "hwb", Value::List(input), Some(ColorSpace::Hwb), "")
}

pub fn color<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    components::parse(cx, "color", arguments[0], None, "description")
}
