//! How the functions of `sass:math` treated a number near an integer, a half or a pole before Dart Sass 1.55.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Context;
use crate::sass::release::Change;
use crate::value::elementary;

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-11
}

/// An argument as the release's functions take it.
#[inline]
pub fn snapped(cx: &Context, value: f64) -> f64 {
    if !cx.release.has(Change::ExactMath) && is_near(value, value.round()) { value.round() } else { value }
}

/// The nearest whole number, where anything near a half goes away from zero.
pub fn round(value: f64) -> f64 {
    let half = value.trunc() + 0.5_f64.copysign(value);
    if is_near(value, half) { half } else { value }.round()
}

pub fn tan(cx: &Context, radians: f64) -> f64 {
    let mut poles = [FRAC_PI_2, -FRAC_PI_2].into_iter().filter(|_| !cx.release.has(Change::ExactMath));
    match poles.find(|pole| is_near((radians - pole).rem_euclid(TAU), 0.0)) {
        Some(pole) => f64::INFINITY.copysign(pole),
        None => elementary::tan(radians),
    }
}
