//! Sass's comparisons of doubles, which look no further than the eleventh decimal.

const EPSILON: f64 = 1e-11;
const INVERSE_EPSILON: f64 = 1e11;

#[inline]
pub fn equals(a: f64, b: f64) -> bool {
    a == b || ((a - b).abs() <= EPSILON && round_alike(a, b))
}

#[cold]
fn round_alike(a: f64, b: f64) -> bool {
    (a * INVERSE_EPSILON).round() == (b * INVERSE_EPSILON).round()
}

#[inline]
pub fn less(a: f64, b: f64) -> bool {
    a < b && !equals(a, b)
}

#[inline]
pub fn less_or_equal(a: f64, b: f64) -> bool {
    a < b || equals(a, b)
}

/// The integer that `value` equals, if there is one.
#[inline]
pub fn as_integer(value: f64) -> Option<i64> {
    let truncated = value as i64;
    if truncated as f64 == value {
        return Some(truncated);
    }
    let nearest = value.round() as i64;
    equals(value, nearest as f64).then_some(nearest)
}

/// The nearest whole number. A value that fuzzily equals a half is rounded away from zero.
pub fn round(value: f64) -> f64 {
    let fraction = value.rem_euclid(1.0);
    let goes_down = if value > 0.0 { less(fraction, 0.5) } else { less_or_equal(fraction, 0.5) };
    if goes_down { value.floor() } else { value.ceil() }
}
