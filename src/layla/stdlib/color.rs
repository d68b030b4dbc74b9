//! The methods of colours.

use super::call::Call;
use super::text;
use crate::bytecode::Quoting;
use crate::diagnostics::{Result, closest};
use crate::layla::method::Method;
use crate::layla::value::color::{BlendMode, Channel, Scale, write_hex};
use crate::layla::value::{Color, Value};
use crate::value::{Number, Unit};

/// Web-safe colours have channels that are multiples of this.
const SAFE_STEP: u8 = 0x33;

pub fn call<'a>(call: &Call<'_, 'a>, color: &Color) -> Result<Value<'a>> {
    let percent = |at, default| Ok(call.optional(at, |call, at| amount(call, at, Scale::Percent))?.unwrap_or(default));
    let shifted = |channel, by: f64| color.change(channel, |value| value + by);
    let adjusted = |channel, sign: f64, default| -> Result<Color> {
        percent(0, default).map(|amount: f64| shifted(channel, sign * amount))
    };
    let with_alpha = |alpha| color.with_alpha(alpha).ok_or_else(|| call.bad_argument(0, "0 to 1, or a percentage"));
    let changed = match call.method {
        Method::Lighten => adjusted(Channel::LIGHTNESS, 1.0, 10.0)?,
        Method::Darken => adjusted(Channel::LIGHTNESS, -1.0, 10.0)?,
        Method::Saturate => adjusted(Channel::SATURATION, 1.0, 100.0)?,
        Method::Desaturate | Method::Grey | Method::Gray => adjusted(Channel::SATURATION, -1.0, 100.0)?,
        Method::Whiten => adjusted(Channel::WHITENESS, 1.0, 50.0)?,
        Method::Blacken => adjusted(Channel::BLACKNESS, 1.0, 50.0)?,
        Method::Rotate | Method::Spin => shifted(Channel::HUE, amount(call, 0, Scale::Degrees)?),
        Method::Opposite => shifted(Channel::HUE, 180.0),
        Method::Invert => color.with_rgb(color.rgb.map(|channel| 255.0 - channel)),
        Method::Safe => {
            color.with_rgb(color.rgb.map(|channel| (channel / f64::from(SAFE_STEP)).round() * f64::from(SAFE_STEP)))
        }
        Method::Tint => color.towards(&Color::WHITE, percent(0, 50.0)? / 100.0),
        Method::Shade => color.towards(&Color::BLACK, percent(0, 50.0)? / 100.0),
        Method::Mix => color.mix(&call.color(0)?, percent(1, 50.0)?.clamp(0.0, 100.0) / 100.0),
        Method::Blend => color.blend(&call.color(0)?, call.optional(1, blend_mode)?.unwrap_or(BlendMode::Normal)),
        Method::Opaque => with_alpha(Number::pure(1.0).into())?,
        Method::Transparent => with_alpha(Number::pure(0.0).into())?,
        Method::Alpha if !call.arguments.is_empty() => with_alpha(call.argument(0))?,
        _ => return inspect(call, color),
    };
    Ok(call.heap.color(changed))
}

/// The methods that read a colour, and with them the setters of its channels.
fn inspect<'a>(call: &Call<'_, 'a>, color: &Color) -> Result<Value<'a>> {
    let is_light = || color.get(Channel::LIGHTNESS) >= 50.0 - 1e-9;
    let [red, green, blue] = color.bytes();
    Ok(match call.method {
        Method::Alpha => Number::pure(color.alpha).into(),
        Method::HasAlpha => Value::Bool(color.alpha > 0.0),
        Method::IsTransparent => Value::Bool(color.alpha == 0.0),
        Method::IsOpaque => Value::Bool(color.alpha == 1.0),
        Method::IsLight => Value::Bool(is_light()),
        Method::IsDark => Value::Bool(!is_light()),
        Method::IsGrey | Method::IsGray => Value::Bool(red == green && green == blue),
        Method::IsSafe => Value::Bool(color.alpha == 1.0 && color.bytes().iter().all(|byte| byte % SAFE_STEP == 0)),
        Method::Luminance => Value::Number(Unit::PERCENT, color.luminance() * 100.0),
        Method::HasLuminance => Value::Bool(color.luminance() > 0.0),
        Method::ContrastRatio => Number::pure(color.contrast_ratio(&call.color(0)?)).into(),
        Method::Contrast => best_contrast(call, color)?,
        Method::Hex => text::build(call.heap, Quoting::Raw, |out| {
            let bytes = [red, green, blue, (color.alpha * 255.0).round() as u8];
            out.push('#');
            write_hex(out, &bytes[..if color.alpha < 1.0 { 4 } else { 3 }]);
        })?,
        method => {
            let channel = channel_of(method).ok_or_else(|| call.unavailable())?;
            if method.signature().most_arguments == 0 {
                Value::Bool(color.get(channel) > 1e-9)
            } else if call.arguments.is_empty() {
                Value::Number(channel.scale().unit(), color.get(channel))
            } else {
                let value = amount(call, 0, channel.scale())?;
                call.heap.color(color.change(channel, |_| value))
            }
        }
    })
}

fn channel_of(method: Method) -> Option<Channel> {
    Some(match method {
        Method::Red | Method::HasRed => Channel::RED,
        Method::Green | Method::HasGreen => Channel::GREEN,
        Method::Blue | Method::HasBlue => Channel::BLUE,
        Method::Hue | Method::HasHue => Channel::HUE,
        Method::Saturation | Method::HasSaturation => Channel::SATURATION,
        Method::Lightness | Method::HasLightness => Channel::LIGHTNESS,
        Method::Whiteness | Method::HasWhiteness => Channel::WHITENESS,
        Method::Blackness | Method::HasBlackness => Channel::BLACKNESS,
        Method::Cyan | Method::HasCyan => Channel::CYAN,
        Method::Magenta | Method::HasMagenta => Channel::MAGENTA,
        Method::Yellow | Method::HasYellow => Channel::YELLOW,
        Method::Black | Method::HasBlack => Channel::BLACK,
        _ => return None,
    })
}

#[inline]
fn amount(call: &Call, at: usize, scale: Scale) -> Result<f64> {
    let number = call.argument(at).as_number();
    number.and_then(|number| scale.read(number, call.heap)).ok_or_else(|| call.bad_argument(at, scale.accepts()))
}

fn blend_mode(call: &Call, at: usize) -> Result<BlendMode> {
    let name = call.text(at)?;
    BlendMode::ALL.iter().copied().find(|mode| mode.text().eq_ignore_ascii_case(name)).ok_or_else(|| {
        let suggestion = closest(name, BlendMode::ALL.iter().map(|mode| mode.text()));
        call.bad_argument(at, "a blend mode of CSS, such as `multiply`").with_suggestion(suggestion)
    })
}

/// The candidate that contrasts most with `color`. The first two default to black and white.
fn best_contrast<'a>(call: &Call<'_, 'a>, color: &Color) -> Result<Value<'a>> {
    call.heap.charge_work(call.arguments.len() * 512)?;
    let mut best = call.optional(0, Call::color)?.unwrap_or(Color::BLACK);
    for at in 1..call.arguments.len().max(2) {
        let candidate = call.optional(at, Call::color)?.unwrap_or(Color::WHITE);
        if color.contrast_ratio(&candidate) > color.contrast_ratio(&best) {
            best = candidate;
        }
    }
    Ok(call.heap.color(best))
}
