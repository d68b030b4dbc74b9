//! The functions that make a colour from others: mixing, inverting, and moving between spaces.

use super::arguments::{
    expected, is_keyword, legacy_color, lenient_percentage, named_space, present, space_or_own, space_separated,
    unquoted, value_in_range,
};
use crate::diagnostics::Result;
use crate::sass::value::color::{ColorSpace, GamutMapping, HueInterpolation, Role};
use crate::sass::value::{Color, Context, Number, Unit, Value, argument_error, fuzzy};

/// The work that one search for a colour in gamut is charged as.
pub const GAMUT_MAPPING_WORK: usize = 4096;

/// A weight from 0 to 100, as a share.
#[inline]
fn share(cx: &Context, weight: Number) -> Result<f64> {
    Ok(value_in_range(cx, weight, 0.0, 100.0, "weight")? / 100.0)
}

pub fn mix<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let first = arguments[0].expect_color(cx, "color1")?;
    let second = arguments[1].expect_color(cx, "color2")?;
    let weight = arguments[2].or(Value::Number(Unit::PERCENT, 50.0)).expect_number(cx, "weight")?;
    if let Some(method) = arguments[3].given() {
        let (space, hues) = interpolation_method(cx, method)?;
        return Ok(cx.color(first.interpolate(second, share(cx, weight)?, space, hues)));
    }
    let weight = lenient_percentage(cx, weight, "weight");
    legacy_color(cx, arguments[0], "color1", "pass a $method")?;
    legacy_color(cx, arguments[1], "color2", "pass a $method")?;
    Ok(cx.color(first.mix_legacy(second, share(cx, weight)?)))
}

/// Reads a colour space. A polar space may be followed by words such as `longer hue`.
fn interpolation_method<'a>(cx: &Context<'a>, method: Value<'a>) -> Result<(ColorSpace, HueInterpolation)> {
    let words = space_separated(cx, method, "method")?;
    let malformed = || expected(cx, method, "be an interpolation method, such as lab or hsl longer hue", "method");
    let space = named_space(cx, words.get(0).ok_or_else(malformed)?, "method")?;
    let Some(direction) = words.get(1) else { return Ok((space, HueInterpolation::Shorter)) };
    let hues = HueInterpolation::from_name(unquoted(cx, direction, "method")?).ok_or_else(malformed)?;
    if words.len() != 3 || !words.get(2).is_some_and(|word| is_keyword(word, "hue")) {
        return Err(malformed());
    }
    if space.hue_index().is_none() {
        return Err(argument_error("method", format!("The {} color space has no hue to interpolate", space.name())));
    }
    Ok((space, hues))
}

pub fn invert<'a>(cx: &Context<'a>, value: Value<'a>, weight: Number, space: Value<'a>) -> Result<Value<'a>> {
    let Some(space) = space.given() else {
        let color = legacy_color(cx, value, "color", "pass a $space")?;
        let weight = lenient_percentage(cx, weight, "weight");
        let inverse = inverse(cx, &color.to_space(ColorSpace::Rgb))?;
        return Ok(cx.color(
            inverse
                .mix_legacy(color, share(cx, weight)?)
                .following(cx.color_conventions)
                .back_to(color.space(), Color::to_space),
        ));
    };
    let color = value.expect_color(cx, "color")?;
    let space = named_space(cx, space, "space")?;
    let weight = share(cx, weight)?;
    if fuzzy::equals(weight, 0.0) {
        return Ok(value);
    }
    let inverse = inverse(cx, &color.to_space(space))?;
    Ok(cx.color(if fuzzy::equals(weight, 1.0) {
        inverse.to_space_filled(color.space())
    } else {
        color.interpolate(&inverse, 1.0 - weight, space, HueInterpolation::Shorter)
    }))
}

/// The opposite of a colour, in its own space.
fn inverse<'a>(cx: &Context<'a>, color: &Color<'a>) -> Result<Color<'a>> {
    let old = color.channels();
    let mut new = old;
    for (index, channel) in color.space().channels().iter().enumerate() {
        new[index] = match channel.role {
            Role::Colorfulness => old[index],
            Role::Whiteness => old[2],
            Role::Blackness => old[1],
            Role::Hue => Some(present(cx, color, channel, old[index])? + 180.0),
            Role::OpponentA | Role::OpponentB => Some(-present(cx, color, channel, old[index])?),
            _ => Some(channel.max - present(cx, color, channel, old[index])?),
        };
    }
    Ok(color.derive(color.space(), new, Some(color.alpha())))
}

pub fn grayscale<'a>(color: &Color<'a>) -> Color<'a> {
    let space = if color.is_legacy() { ColorSpace::Hsl } else { ColorSpace::Oklch };
    let [first, _, third] = color.to_space(space).channels();
    color.derive(space, [first, Some(0.0), third], Some(color.alpha())).back_to(color.space(), Color::to_space_filled)
}

pub fn complement<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = arguments[0].expect_color(cx, "color")?;
    let polar = match arguments[1].given() {
        Some(space) => color.to_space(named_space(cx, space, "space")?),
        None => legacy_color(cx, arguments[0], "color", "pass a $space")?.to_space_filled(ColorSpace::Hsl),
    };
    let space = polar.space();
    let Some(hue) = space.hue_index() else {
        return Err(argument_error("space", format!("The {} color space has no hue channel", space.name())));
    };
    let mut channels = polar.channels();
    channels[hue] = Some(present(cx, &polar, &space.channels()[hue], channels[hue])? + 180.0);
    Ok(cx.color(color.derive(space, channels, polar.alpha_channel()).back_to(color.space(), Color::to_space_filled)))
}

pub fn to_space<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = arguments[0].expect_color(cx, "color")?;
    Ok(cx.color(color.to_space_filled(space_or_own(cx, arguments[1], color)?)))
}

pub fn to_gamut<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let color = arguments[0].expect_color(cx, "color")?;
    let space = space_or_own(cx, arguments[1], color)?;
    let Some(method) = arguments[2].given() else {
        return Err(argument_error("method", "color.to-gamut() needs a method, which is local-minde or clip"));
    };
    let method = GamutMapping::from_name(unquoted(cx, method, "method")?)
        .ok_or_else(|| expected(cx, method, "be local-minde or clip", "method"))?;
    if !space.is_bounded() {
        return Ok(arguments[0]);
    }
    cx.charge_work(GAMUT_MAPPING_WORK)?;
    Ok(cx.color(color.to_space(space).to_gamut(method).to_space_filled(color.space())))
}
