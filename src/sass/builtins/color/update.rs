//! `color.adjust()`, `color.scale()` and `color.change()`, which name the channels to update with keywords.

use super::arguments::{
    channel_value, is_keyword, named_space, present, require_percent, value_in_range, warn_of_unit, with_legacy_unit,
};
use super::constructors::{Clamping, from_numbers};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::color::{Channel, ColorSpace, Role};
use crate::sass::value::{Color, Context, Number, Unit, Value, argument_error};

/// The arguments of a call, sorted by channel.
struct Update<'a> {
    /// The colour in the space that the keywords belong to.
    color: Color<'a>,
    original_space: ColorSpace,
    channels: [Option<Value<'a>>; 3],
    alpha: Option<Value<'a>>,
}

impl<'a> Update<'a> {
    fn read(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Self> {
        let original = arguments[0].expect_color(cx, "color")?;
        let rest = arguments[1].as_list(cx)?;
        if !rest.is_empty() {
            return Err(argument_error("", "Only one positional argument is allowed; pass the others by name"));
        }
        let mut keywords: &[(&'a str, Value<'a>)] = &[];
        if let Some(given) = rest.keywords {
            given.were_read.set(true);
            keywords = given.entries;
        }
        let color = match keywords.iter().find(|entry| entry.0 == "space") {
            Some(&(_, space)) => original.to_space(named_space(cx, space, "space")?),
            None if original.is_legacy() => {
                original.to_space_filled(legacy_space(keywords).unwrap_or(original.space()))
            }
            None => *original,
        };
        let mut update = Self { color, original_space: original.space(), channels: [None; 3], alpha: None };
        for &(name, value) in keywords {
            match (name, color.space().channel_index(name)) {
                (_, Some(index)) => update.channels[index] = Some(value),
                ("alpha", None) => update.alpha = Some(value),
                ("space", None) => {}
                _ => {
                    return Err(argument_error(
                        name,
                        format!("The {} color space has no such channel", color.space().name()),
                    ));
                }
            }
        }
        Ok(update)
    }

    /// Before colour spaces, a percentage of red, green, blue or alpha was taken as a plain number.
    fn ignoring_old_units(mut self, cx: &Context) -> Self {
        if !cx.release.has(Change::ColorSpaces) {
            let channels = if self.color.space() == ColorSpace::Rgb { &mut self.channels[..] } else { &mut [] };
            for argument in channels.iter_mut().chain([&mut self.alpha]).flatten() {
                *argument = argument.as_number().map_or(*argument, |number| Value::unitless(number.value));
            }
        }
        self
    }

    /// Before colour spaces, a colour with nothing to update was returned as it was written.
    fn is_void(&self, cx: &Context) -> bool {
        !cx.release.has(Change::ColorSpaces) && self.alpha.is_none() && self.channels.iter().all(Option::is_none)
    }

    /// Gives each named channel the value that `modify` makes of its old one and its argument.
    fn apply(&self, cx: &Context<'a>, modify: impl Fn(&Channel, f64, Number) -> Result<f64>) -> Result<Value<'a>> {
        if self.is_void(cx) {
            return Ok(cx.color(self.color));
        }
        let updated = |channel: &Channel, old: Option<f64>, argument: Option<Value<'a>>| -> Result<Option<f64>> {
            let Some(argument) = argument else { return Ok(old) };
            let number = argument.expect_number(cx, channel.name)?;
            modify(channel, present(cx, &self.color, channel, old)?, number).map(Some)
        };
        let space = self.color.space();
        let mut values = self.color.channels();
        for (index, channel) in space.channels().iter().enumerate() {
            values[index] = updated(channel, values[index], self.channels[index])?;
        }
        let alpha = updated(&Channel::ALPHA, self.color.alpha_channel(), self.alpha)?;
        Ok(cx.color(self.color.derive(space, values, alpha).back_to(self.original_space, Color::to_space_filled)))
    }
}

/// The legacy space that the keywords imply. The first that belongs to only one space decides.
fn legacy_space(keywords: &[(&str, Value)]) -> Option<ColorSpace> {
    let mut found = None;
    for entry in keywords {
        match entry.0 {
            "red" | "green" | "blue" => return Some(ColorSpace::Rgb),
            "saturation" | "lightness" => return Some(ColorSpace::Hsl),
            "whiteness" | "blackness" => return Some(ColorSpace::Hwb),
            "hue" => found = Some(ColorSpace::Hsl),
            _ => {}
        }
    }
    found
}

pub fn adjust<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let update = Update::read(cx, arguments)?.ignoring_old_units(cx);
    let space = update.color.space();
    update.apply(cx, |channel, old, amount| {
        if channel.role == Role::Alpha && !cx.release.has(Change::StrictUnits) {
            if !amount.unit.is_none() {
                warn_of_unit(cx, amount, "unitless", "alpha");
            }
            return Ok(old + amount.value);
        }
        let new = old + channel_value(cx, channel, with_legacy_unit(cx, space, channel, amount))?;
        // A channel that is already out of bounds may come nearer to them, but goes no further out.
        Ok(if channel.clamps_min && new < channel.min {
            new.max(old.min(channel.min))
        } else if channel.clamps_max && new > channel.max {
            new.min(old.max(channel.max))
        } else {
            new
        })
    })
}

pub fn scale<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Update::read(cx, arguments)?.apply(cx, |channel, old, factor| {
        if channel.is_hue() {
            return Err(argument_error(channel.name, "Channel isn't scalable"));
        }
        require_percent(cx, factor, channel.name)?;
        let factor = value_in_range(cx, factor, -100.0, 100.0, channel.name)? / 100.0;
        Ok(if factor > 0.0 && old < channel.max {
            old + (channel.max - old) * factor
        } else if factor < 0.0 && old > channel.min {
            old + (old - channel.min) * factor
        } else {
            old
        })
    })
}

pub fn change<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let update = Update::read(cx, arguments)?.ignoring_old_units(cx);
    if update.is_void(cx) {
        return Ok(arguments[0]);
    }
    let (space, old) = (update.color.space(), update.color.channels());
    let mut numbers = [None; 3];
    for (index, channel) in space.channels().iter().enumerate() {
        let unit = if space.is_legacy() && channel.is_percentage { Unit::PERCENT } else { Unit::NONE };
        numbers[index] = match update.channels[index] {
            Some(argument) => number_or_none(cx, argument, channel.name)?,
            None => old[index].map(|value| Number { value, unit }),
        };
    }
    let alpha = match update.alpha {
        Some(argument) => number_or_none(cx, argument, "alpha")?.map(|number| new_alpha(cx, number)).transpose()?,
        None => Some(update.color.alpha()),
    };
    Ok(cx.color(
        from_numbers(cx, space, numbers, alpha, Clamping::Off)?.back_to(update.original_space, Color::to_space_filled),
    ))
}

fn number_or_none<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<Option<Number>> {
    match value.as_number() {
        None if !is_keyword(value, "none") => Err(value.is_not(cx, "a number or unquoted \"none\"", name)),
        number => Ok(number),
    }
}

fn new_alpha(cx: &Context, number: Number) -> Result<f64> {
    if number.unit == Unit::PERCENT {
        return Ok(value_in_range(cx, number, 0.0, 100.0, "alpha")? / 100.0);
    }
    if !number.unit.is_none() {
        warn_of_unit(cx, number, "unitless or a percentage", "alpha");
    }
    value_in_range(cx, number, 0.0, 1.0, "alpha")
}
