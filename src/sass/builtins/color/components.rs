//! Reads a colour from one list of components, such as `1 2 3 / 50%` or `srgb 0 0 1`.

use super::arguments::{
    clamped_alpha, css_call, expected, is_keyword, is_special_number, is_special_variable, named_space, space_separated,
};
use super::constructors::{Clamping, from_numbers};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::color::ColorSpace;
use crate::sass::value::{Context, List, Separator, Unit, Value, argument_error};

/// The colour, or a call of `function` in plain CSS if only a browser can tell what it is.
/// With no `space`, the list names one first. `name` is the parameter's.
pub fn parse<'a>(
    cx: &Context<'a>,
    function: &str,
    input: Value<'a>,
    mut space: Option<ColorSpace>,
    name: &str,
) -> Result<Value<'a>> {
    let as_written = || css_call(cx, function, &[input]);
    if is_special_variable(input) {
        return as_written();
    }
    cx.charge_work(8 * input.list_length())?;
    let Some((components, alpha)) = split_alpha(cx, input, name)? else { return as_written() };
    let components = space_separated(cx, components, name)?;
    cx.charge_work(8 * components.len())?;
    let Some(first) = components.get(0) else {
        return Err(argument_error(name, "Color component list may not be empty"));
    };
    if is_keyword(first, "from") {
        return as_written();
    }

    let skipped = usize::from(space.is_none());
    if space.is_none() && !is_special_variable(first) {
        let named = named_space(cx, first, name)?;
        if !named.is_predefined() {
            return Err(argument_error(
                name,
                format!("color() doesn't support the space {0}; use {0}()", named.name()),
            ));
        }
        space = Some(named);
    }
    // Before colour spaces, the other channels went unchecked if one was left for the browser.
    let takes_text = !cx.release.has(Change::ColorSpaces) && components.iter().any(is_special_number);
    let mut has_special = false;
    for channel in components.iter().skip(skipped) {
        if is_special_number(channel) {
            has_special = true;
        } else if channel.as_number().is_none() && !is_keyword(channel, "none") && !takes_text {
            return Err(channel.is_not(cx, "a number", name));
        }
    }

    let opacity = match alpha {
        None => Some(1.0),
        Some(alpha) if is_special_number(alpha) => {
            has_special = true;
            None
        }
        Some(alpha) if alpha.as_unquoted() == Some("none") => None,
        Some(alpha) => Some(clamped_alpha(cx, alpha.expect_number(cx, name)?)?),
    };
    let Some(space) = space else { return as_written() };
    let count = components.len() - skipped;
    if count != 3 {
        if has_special {
            return as_written();
        }
        return Err(argument_error(name, format!("The {} color space has 3 channels, not {count}", space.name())));
    }
    let [first, second, third] = [0, 1, 2].map(|index: usize| components.get(skipped + index).unwrap_or(Value::Null));
    if !has_special {
        let numbers = [first.as_number(), second.as_number(), third.as_number()];
        return Ok(cx.color(from_numbers(cx, space, numbers, opacity, Clamping::AsCss)?));
    }
    // The two oldest functions get their commas back, which more browsers read.
    match (space, alpha) {
        (ColorSpace::Rgb | ColorSpace::Hsl, Some(alpha)) => css_call(cx, function, &[first, second, third, alpha]),
        (ColorSpace::Rgb | ColorSpace::Hsl, None) => css_call(cx, function, &[first, second, third]),
        _ => as_written(),
    }
}

/// What comes before the slash, and the alpha after it. `None` if there are too many slashes to tell.
fn split_alpha<'a>(cx: &Context<'a>, input: Value<'a>, name: &str) -> Result<Option<(Value<'a>, Option<Value<'a>>)>> {
    if input.separator() == Separator::Slash && !input.is_bracketed() {
        let halves = input.as_list(cx)?;
        return match (halves.get(0), halves.len()) {
            (Some(components), 2) => Ok(Some((components, halves.get(1)))),
            _ => Err(expected(cx, input, "have 2 slash-separated elements", name)),
        };
    }
    let items = space_separated(cx, input, name)?;
    // By now the slash has joined the last channel to the alpha, as a quotient or as text.
    let (last, alpha) = match items.iter().next_back() {
        Some(Value::Slash(slash)) => (slash.left, slash.right),
        Some(Value::String { is_quoted: false, text }) if !cx.release.has(Change::SlashLists) => {
            cx.charge_work(text.len())?;
            match text.as_str().split_once('/') {
                None => return Ok(Some((input, None))),
                Some((_, after)) if after.contains('/') || !cx.release.has(Change::ColorSpaces) => return Ok(None),
                Some((before, after)) => (number_or_text(cx, before)?, number_or_text(cx, after)?),
            }
        }
        _ => return Ok(Some((input, None))),
    };
    let item = |index: usize| if index + 1 == items.len() { last } else { items.get(index).unwrap_or(last) };
    let components = List::from_fn(cx, items.len(), item, Separator::Space, false)?;
    Ok(Some((Value::List(components), Some(alpha))))
}

fn number_or_text<'a>(cx: &Context<'a>, text: &'a str) -> Result<Value<'a>> {
    let (digits, unit) = text.split_at(number_length(text.as_bytes()));
    let Ok(value) = digits.parse::<f64>() else { return Ok(cx.unquoted(text)) };
    let starts_name = |letter: char| letter.is_ascii_alphabetic() || letter == '_' || !letter.is_ascii();
    let is_name = unit.starts_with(starts_name)
        && unit.chars().all(|letter| starts_name(letter) || letter.is_ascii_digit() || letter == '-');
    Ok(match unit {
        "" => Value::unitless(value),
        "%" => Value::Number(Unit::PERCENT, value),
        _ if is_name => Value::Number(cx.units.named(unit)?, value),
        _ => cx.unquoted(text),
    })
}

/// How many bytes at the start of `text` have the shape of a CSS number.
fn number_length(text: &[u8]) -> usize {
    let past_sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let past_digits = |at: usize| at + text.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count();
    let is_digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
    let mut end = past_digits(past_sign(0));
    if text.get(end) == Some(&b'.') && is_digit(end + 1) {
        end = past_digits(end + 1);
    }
    if matches!(text.get(end), Some(b'e' | b'E')) && is_digit(past_sign(end + 1)) {
        end = past_digits(past_sign(end + 1));
    }
    end
}
