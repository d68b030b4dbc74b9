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
