//! Ranges of numbers, such as `1..5`.

use super::Heap;
use crate::diagnostics::{Error, Result};
use crate::value::{Number, Unit};

/// The numbers from `first` towards `last`, `step` apart. `last` is a bound, and need not be one of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub first: f64,
    pub last: f64,
    /// Greater than zero, whichever way the range runs.
    pub step: f64,
    pub unit: Unit,
}

impl Range {
    /// `first..last`, in the unit of the first bound that has one.
    pub fn between(first: Number, last: Number, heap: &Heap) -> Result<Self> {
        let unit = if first.unit.is_none() { last.unit } else { first.unit };
        let last = last.convert(unit, heap).map_err(|error| {
            Error::type_error(format!("A range's bounds need compatible units. {}", error.message()))
        })?;
        Ok(Self { first: first.value, last: last.value, step: 1.0, unit })
    }

    /// How many numbers it holds: at least one, and possibly more than fit in memory.
    pub fn count(&self) -> f64 {
        // The small margin keeps a last number that floating-point error left just outside the bound.
        ((self.last - self.first).abs() / self.step + 1e-9).floor().min(f64::MAX) + 1.0
    }

    pub fn signed_step(&self) -> f64 {
        if self.last < self.first { -self.step } else { self.step }
    }

    /// The number at `index`, which must be below [`Self::count`].
    pub fn get(&self, index: f64) -> Number {
        Number::new(self.first + self.signed_step() * index, self.unit)
    }
}
