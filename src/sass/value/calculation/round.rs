//! The calculation function `round()`.

use super::compatibility::{are_compatible, check_possibly_compatible};
use super::has_prefix;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Context, Value, argument_error, math};

#[derive(Clone, Copy)]
enum Strategy {
    Nearest,
    Up,
    Down,
    ToZero,
}

impl Strategy {
    fn of(value: Value) -> Option<Self> {
        match value.as_unquoted()? {
            "nearest" => Some(Self::Nearest),
            "up" => Some(Self::Up),
            "down" => Some(Self::Down),
            "to-zero" => Some(Self::ToZero),
            _ => None,
        }
    }

    /// Rounds `value` to a multiple of `step`.
    fn apply(self, value: f64, step: f64) -> Result<f64> {
        if step == 0.0 || value.is_nan() || step.is_nan() || (value.is_infinite() && step.is_infinite()) {
            return Ok(f64::NAN);
        }
        if value.is_infinite() {
            return Ok(value);
        }
        if step.is_infinite() {
            return Ok(match self {
                Self::Up if value > 0.0 => f64::INFINITY,
                Self::Down if value < 0.0 => f64::NEG_INFINITY,
                _ => 0.0_f64.copysign(value),
            });
        }
        let steps = value / step;
        let rounded = match self {
            Self::Nearest => steps.round(),
            Self::Up if step > 0.0 => steps.ceil(),
            Self::Down if step < 0.0 => steps.ceil(),
            // Dart Sass ignores the sign of the step here, so a negative one rounds away from zero.
            Self::ToZero if value < 0.0 => steps.ceil(),
            Self::Up | Self::Down | Self::ToZero => steps.floor(),
        };
        Ok(math::whole(rounded)? * step)
    }
}

/// `None` for a call that only a browser can work out. There is at least one argument.
pub(super) fn round<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    match (Strategy::of(arguments[0]), arguments) {
        (None, &[Value::Number(unit, value)]) => {
            if !unit.is_none() {
                cx.deprecate(Deprecation::GlobalBuiltin, || {
                    "round() will become CSS's round(), which needs a step for a number with a unit.\n\
                     Use math.round() instead."
                        .to_owned()
                });
            }
            Ok(Some(Value::Number(unit, math::whole(value.round())?)))
        }
        (None, &[value, step]) => to_step(cx, Strategy::Nearest, value, step),
        (None, &[strategy, _, _]) if !is_substituted(strategy) => {
            let strategy = strategy.describe(cx);
            Err(argument_error("", format!("{strategy} must be either nearest, up, down or to-zero")))
        }
        (Some(strategy), &[_, value, step]) => to_step(cx, strategy, value, step),
        (None, _) | (Some(_), &[_, Value::String { .. }]) => Ok(None),
        (Some(_), _) => Err(argument_error("", "A rounding strategy needs a number and a step after it")),
    }
}

/// Whether a browser will put something else in the value's place.
fn is_substituted(value: Value) -> bool {
    value.as_unquoted().is_some_and(|text| ["var(", "attr(", "if("].into_iter().any(|name| has_prefix(text, name)))
}

fn to_step<'a>(cx: &Context<'a>, strategy: Strategy, value: Value<'a>, step: Value<'a>) -> Result<Option<Value<'a>>> {
    let (Some(number), Some(interval)) = (value.as_number(), step.as_number()) else { return Ok(None) };
    check_possibly_compatible(cx, &[value, step])?;
    if !are_compatible(cx, number, interval) {
        return Ok(None);
    }
    let rounded = strategy.apply(number.value, math::convert_to_match(cx, interval, number)?)?;
    Ok(Some(Value::Number(number.unit, rounded)))
}
