//! The constants and functions that the calculator knows by name.

use std::f64::consts::{E, GOLDEN_RATIO, PI, TAU};

use super::quantity::{Quantity, without_noise_unless_whole};
use crate::diagnostics::{Error, Result};
use crate::layla::value::number::round_to;
use crate::value::elementary;

pub const CONSTANTS: [(&str, f64); 6] =
    [("pi", PI), ("π", PI), ("tau", TAU), ("τ", TAU), ("e", E), ("phi", GOLDEN_RATIO)];

/// Each function's name, and the least and the most arguments that it takes.
#[rustfmt::skip]
pub const FUNCTIONS: [(&str, usize, usize); 25] = [
    ("sin", 1, 1), ("cos", 1, 1), ("tan", 1, 1), ("asin", 1, 1), ("acos", 1, 1), ("atan", 1, 1), ("atan2", 2, 2),
    ("sinh", 1, 1), ("cosh", 1, 1), ("tanh", 1, 1),
    ("exp", 1, 1), ("ln", 1, 1), ("log", 1, 2), ("log2", 1, 1), ("log10", 1, 1), ("sqrt", 1, 1), ("cbrt", 1, 1),
    ("abs", 1, 1), ("floor", 1, 1), ("ceil", 1, 1), ("trunc", 1, 1), ("round", 1, 2),
    ("mod", 2, 2), ("min", 1, 64), ("max", 1, 64),
];

pub fn call<'u>(name: &str, x: &Quantity<'u>, rest: &[Quantity<'u>]) -> Result<Quantity<'u>> {
    let taker = &format!("`{name}`");
    let pure = |work: fn(f64) -> f64| Ok(x.pure(work(x.unitless(taker)?)));
    let positive = |x: &Quantity| match x.unitless(taker)? {
        value if value > 0.0 => Ok(value),
        _ => Err(x.refused(taker, "a number above 0")),
    };
    let ratio = || match without_noise_unless_whole(x.unitless(taker)?) {
        value if value.abs() <= 1.0 => Ok(value),
        _ => Err(x.refused(taker, "a number from -1 to 1")),
    };
    let angle = |radians: f64| x.in_unit(radians.to_degrees(), "deg");
    match (name, rest) {
        ("sin", []) => Ok(x.pure(sine_and_cosine(x, taker)?.0)),
        ("cos", []) => Ok(x.pure(sine_and_cosine(x, taker)?.1)),
        ("tan", []) => match sine_and_cosine(x, taker)? {
            (_, 0.0) => Err(Error::type_error(format!("{} has no tangent", x.short()))),
            (sine, cosine) => Ok(x.pure(sine / cosine)),
        },
        ("asin", []) => angle(elementary::asin(ratio()?)),
        ("acos", []) => angle(elementary::acos(ratio()?)),
        ("atan", []) => angle(elementary::atan(x.unitless(taker)?)),
        ("atan2", [across]) => angle(elementary::atan2(x.value, across.value_like(x)?)),
        ("sinh", []) => pure(elementary::sinh),
        ("cosh", []) => pure(elementary::cosh),
        ("tanh", []) => pure(elementary::tanh),
        ("exp", []) => pure(elementary::exp),
        ("ln", []) => Ok(x.pure(elementary::ln(positive(x)?))),
        ("log" | "log10", []) => Ok(x.pure(elementary::log10(positive(x)?))),
        ("log2", []) => Ok(x.pure(elementary::log2(positive(x)?))),
        ("log", [_]) if x.value == 1.0 => Err(x.refused(taker, "a base other than 1")),
        ("log", [number]) => {
            Ok(x.pure(without_noise_unless_whole(elementary::ln(positive(number)?) / elementary::ln(positive(x)?))))
        }
        ("sqrt", []) if x.value < 0.0 => Err(x.refused(taker, "a number from 0 up")),
        ("sqrt", []) => x.raised(x.value.sqrt(), 0.5),
        ("cbrt", []) => x.raised(elementary::cbrt(x.value), 1.0 / 3.0),
        ("abs", []) => Ok(x.with(x.value.abs())),
        ("floor", []) => Ok(x.with(without_noise_unless_whole(x.value).floor())),
        ("ceil", []) => Ok(x.with(without_noise_unless_whole(x.value).ceil())),
        ("trunc", []) => Ok(x.with(without_noise_unless_whole(x.value).trunc())),
        ("round", []) => Ok(x.with(without_noise_unless_whole(x.value).round())),
        ("round", [decimals]) => {
            decimals.unitless(taker)?;
            Ok(x.with(round_to(x.value, decimals.whole(taker)? as i32)))
        }
        ("mod", [divisor]) => divisor.divisor().and_then(|_| x.combine(divisor, remainder)),
        ("min", _) => rest.iter().try_fold(x.clone(), |least, next| least.combine(next, f64::min)),
        ("max", _) => rest.iter().try_fold(x.clone(), |most, next| most.combine(next, f64::max)),
        _ => Err(Error::reference(format!("There is no function called {taker} for these arguments"))),
    }
}

/// Right angles give exactly 0 and 1, which no angle in radians can.
fn sine_and_cosine(angle: &Quantity, taker: &str) -> Result<(f64, f64)> {
    let degrees = angle.value_like(&angle.in_unit(1.0, "deg")?).map_err(|_| angle.refused(taker, "an angle"))?;
    Ok(match without_noise_unless_whole(degrees).rem_euclid(360.0) {
        0.0 => (0.0, 1.0),
        90.0 => (1.0, 0.0),
        180.0 => (0.0, -1.0),
        270.0 => (-1.0, 0.0),
        _ => {
            let radians = (degrees % 360.0).to_radians();
            (elementary::sin(radians), elementary::cos(radians))
        }
    })
}

/// `%` alone would leave nearly 0.1 of 0.3 / 0.1.
fn remainder(a: f64, b: f64) -> f64 {
    if b.fract() != 0.0 && without_noise_unless_whole(a / b).fract() == 0.0 { 0.0 } else { a % b }
}
