//! Which numbers may meet in a calculation.

use crate::diagnostics::{Error, Result};
use crate::sass::value::{Context, Number, Unit, Value, argument_error};

#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Length,
    Angle,
    Time,
    Frequency,
    Resolution,
}

/// Whether Sass can convert one number to the other's unit. It cannot if only one has a unit.
#[inline]
pub(super) fn are_compatible(cx: &Context, left: Number, right: Number) -> bool {
    cx.units.convert(right.value, right.unit, left.unit).is_some()
}

/// Fails if no browser could add up the numbers among `operands`.
pub(super) fn check_possibly_compatible<'a>(cx: &Context<'a>, operands: &[Value<'a>]) -> Result<()> {
    let numbers = || operands.iter().filter_map(|operand| operand.as_number());
    if let Some(compound) = numbers().find(|number| cx.units.is_compound(number.unit)) {
        let compound = Value::from(compound).describe(cx);
        return Err(argument_error("", format!("Number {compound} isn't compatible with CSS calculations")));
    }
    let Some(first) = numbers().next() else { return Ok(()) };
    let mut first_known: Option<(Number, Dimension)> = None;
    for current in numbers() {
        if current.unit.is_none() != first.unit.is_none() {
            return Err(incompatible(cx, first, current));
        }
        if let Some(measured) = dimension(cx, current.unit) {
            let (known, expected) = *first_known.get_or_insert((current, measured));
            if measured != expected {
                return Err(incompatible(cx, known, current));
            }
        }
    }
    Ok(())
}

#[cold]
fn incompatible(cx: &Context, left: Number, right: Number) -> Error {
    let [left, right] = [left, right].map(|number| Value::from(number).describe(cx));
    argument_error("", format!("{left} and {right} are incompatible"))
}

/// What Sass knows a unit to measure, in any case. A percentage or an unknown unit could be anything.
fn dimension(cx: &Context, unit: Unit) -> Option<Dimension> {
    let name = match unit.css_name() {
        Some(name) => name,
        None => {
            let spelling = cx.units.name(unit)?;
            Unit::find_css(|css| css.eq_ignore_ascii_case(spelling))?.css_name()?
        }
    };
    match name {
        "" | "%" | "fr" | "x" => None,
        "deg" | "grad" | "rad" | "turn" => Some(Dimension::Angle),
        "s" | "ms" => Some(Dimension::Time),
        "Hz" | "kHz" => Some(Dimension::Frequency),
        "dpi" | "dpcm" | "dppx" => Some(Dimension::Resolution),
        _ => Some(Dimension::Length),
    }
}
