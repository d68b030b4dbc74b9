//! A number as modules store it and the dispatch loop sees it. Each language has its own arithmetic.

use super::Unit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub unit: Unit,
}

impl Number {
    #[inline]
    pub const fn new(value: f64, unit: Unit) -> Self {
        Self { value, unit }
    }

    #[inline]
    pub const fn pure(value: f64) -> Self {
        Self::new(value, Unit::NONE)
    }
}

/// The value as an integer, if it is one that fits.
#[inline]
pub fn small_whole(value: f64) -> Option<u32> {
    // Adding 2⁵² leaves the whole part in the low bits, without the range checks of an `as` cast.
    let whole = (value + (1u64 << 52) as f64).to_bits() as u32;
    (f64::from(whole) == value).then_some(whole)
}
