//! The functions that tell something about a colour.

use super::arguments::{expected, space_or_own};
use super::transform::GAMUT_MAPPING_WORK;
use crate::diagnostics::Result;
use crate::sass::value::color::{ColorSpace, GamutMapping};
use crate::sass::value::{Color, Context, Unit, Value, argument_error, fuzzy};

/// The argument `color`, in the space that the optional argument `space` names.
fn color_in_space<'a>(cx: &Context<'a>, color: Value<'a>, space: Value<'a>) -> Result<Color<'a>> {
    let color = color.expect_color(cx, "color")?;
    Ok(color.to_space(space_or_own(cx, space, color)?))
}

/// Where the channel that `value` names is, or `None` for the alpha.
fn channel_index<'a>(cx: &Context<'a>, space: ColorSpace, value: Value<'a>) -> Result<Option<usize>> {
    let (text, is_quoted) = value.expect_string(cx, "channel")?;
    let name = text.as_str();
    if !is_quoted {
        return Err(expected(cx, value, "be a quoted string", "channel"));
    }
    let index = space.channel_index(name);
    if index.is_none() && name != "alpha" {
        return Err(argument_error(
            "channel",
            format!("The {} color space has no channel named \"{name}\"", space.name()),
        ));
    }
    Ok(index)
}

pub fn space<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(cx.unquoted(arguments[0].expect_color(cx, "color")?.space().name()))
}

pub fn is_legacy<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(arguments[0].expect_color(cx, "color")?.is_legacy()))
}

pub fn is_missing<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = arguments[0].expect_color(cx, "color")?;
    let value = match channel_index(cx, color.space(), arguments[1])? {
        Some(index) => color.channels()[index],
        None => color.alpha_channel(),
    };
    Ok(Value::Bool(value.is_none()))
}

pub fn is_in_gamut<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(color_in_space(cx, arguments[0], arguments[1])?.is_in_gamut()))
}

pub fn is_powerless<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = color_in_space(cx, arguments[0], arguments[2])?;
    Ok(Value::Bool(channel_index(cx, color.space(), arguments[1])?.is_some_and(|index| color.is_powerless(index))))
}

pub fn channel<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = color_in_space(cx, arguments[0], arguments[2])?;
    let Some(index) = channel_index(cx, color.space(), arguments[1])? else {
        return Ok(Value::unitless(color.alpha()));
    };
    let (channel, value) = (&color.space().channels()[index], color.values()[index]);
    Ok(if channel.is_percentage {
        Value::Number(Unit::PERCENT, value * 100.0 / channel.max)
    } else {
        Value::Number(if channel.is_hue() { Unit::DEG } else { Unit::NONE }, value)
    })
}

pub fn same<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let first = arguments[0].expect_color(cx, "color1")?;
    Ok(Value::Bool(first.is_same(arguments[1].expect_color(cx, "color2")?)))
}

/// The `#AARRGGBB` of Internet Explorer's filters.
pub fn ie_hex_str<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = arguments[0].expect_color(cx, "color")?;
    cx.charge_work(GAMUT_MAPPING_WORK)?;
    let color = color.to_space(ColorSpace::Rgb).to_gamut(GamutMapping::LocalMinde);
    let [red, green, blue] = color.values();
    let bytes = [color.alpha() * 255.0, red, green, blue].map(|value| fuzzy::round(value) as u8);
    cx.copy_string(&format!("#{:08X}", u32::from_be_bytes(bytes)), false)
}
