//! Arithmetic on numbers with units. The VM, the library and constant folding all use this one copy.
//! Every result is finite.
//!
//! Each operator has a `quick_` form that needs no [`Heap`] and gives up on anything unusual, for the dispatch
//! loop to inline, and a full form that converts any unit and explains a refusal.

use std::cmp::Ordering;

use super::{Heap, format};
use crate::bytecode::BinaryOp;
use crate::diagnostics::{Error, Result};
use crate::value::{Number, Unit, elementary, small_whole};

/// Whether two results differ only by the rounding of floating-point arithmetic.
#[inline]
pub fn nearly_equal(a: f64, b: f64) -> bool {
    let distance = (a - b).abs();
    // Without the first test, very large whole numbers that differ by 1 would count as equal.
    distance < 0.5 && distance <= a.abs() * 1e-14
}

#[inline]
fn order(a: f64, b: f64) -> Ordering {
    if nearly_equal(a, b) {
        Ordering::Equal
    } else if a < b {
        Ordering::Less
    } else {
        Ordering::Greater
    }
}

/// Rounds to `decimals` places, halves away from zero.
pub fn round_to(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals.clamp(-308, 308));
    let scaled = value * scale;
    if scaled.abs() >= 1e15 { value } else { (round_magnitude(scaled.abs()) as f64).copysign(scaled) / scale }
}

/// Rounds a magnitude below 10¹⁵. A value just short of a half by floating-point error, as 1.005 × 100 is, rounds up.
#[inline]
pub fn round_magnitude(magnitude: f64) -> u64 {
    let nudge = if magnitude < 1e11 { magnitude * 4.0 * f64::EPSILON } else { 1e-4 };
    (magnitude + 0.5 + nudge) as i64 as u64
}

impl Number {
    #[inline]
    fn if_finite(value: f64, unit: Unit) -> Option<Self> {
        // Only infinity and NaN give NaN when multiplied by 0. Unlike `is_finite`, this test needs no integer register.
        (!(value * 0.0).is_nan()).then_some(Self { value, unit })
    }

    /// A computed number, or the error for one that is not finite.
    #[inline]
    pub fn finite(value: f64, unit: Unit) -> Result<Self> {
        Self::if_finite(value, unit).ok_or_else(|| Error::type_error("The result is not a finite number"))
    }

    /// This value converted to the unit of its sum with `right`, and that unit. The value is NaN if it does not
    /// convert.
    #[inline]
    pub(in crate::layla) fn quick_align(self, right: Self) -> Option<(f64, Unit)> {
        if self.unit == right.unit || right.unit.is_none() {
            Some((self.value, self.unit))
        } else {
            Some((self.value * self.unit.quick_factor(right.unit)?, right.unit))
        }
    }

    #[inline]
    pub(in crate::layla) fn quick_add(self, right: Self) -> Option<Self> {
        let (left, unit) = self.quick_align(right)?;
        Self::if_finite(left + right.value, unit)
    }

    #[inline]
    pub(in crate::layla) fn quick_subtract(self, right: Self) -> Option<Self> {
        let (left, unit) = self.quick_align(right)?;
        Self::if_finite(left - right.value, unit)
    }

    #[inline]
    pub(in crate::layla) fn quick_multiply(self, right: Self) -> Option<Self> {
        if !self.unit.is_none() && !right.unit.is_none() {
            return None;
        }
        Self::if_finite(self.value * right.value, Unit(self.unit.0 | right.unit.0))
    }

    #[inline]
    pub(in crate::layla) fn quick_divide(self, right: Self) -> Option<Self> {
        if self.unit.is_none() || right.unit.is_none() {
            return Self::if_finite(self.value / right.value, Unit(self.unit.0 | right.unit.0));
        }
        Self::if_finite(self.quick_align(right)?.0 / right.value, Unit::NONE)
    }

    #[inline]
    pub(in crate::layla) fn quick_modulo(self, right: Self) -> Option<Self> {
        if self.unit != right.unit && !right.unit.is_none() {
            return None;
        }
        self.quick_remainder(small_whole(right.value)?)
    }

    /// `%` on floats is a library call, and the operands are nearly always small whole numbers.
    #[inline]
    pub(in crate::layla) fn quick_remainder(self, divisor: u32) -> Option<Self> {
        Some(Self::new(small_whole(self.value)?.checked_rem(divisor)?.into(), self.unit))
    }

    #[inline]
    pub(in crate::layla) fn quick_compare(self, right: Self) -> Option<Ordering> {
        let left = self.quick_align(right)?.0;
        (!left.is_nan()).then(|| order(left, right.value))
    }

    /// This number's value in another unit, if it converts.
    #[inline]
    pub(in crate::layla) fn value_in(self, unit: Unit, heap: &Heap) -> Option<f64> {
        heap.units.factor(self.unit, unit).map(|factor| self.value * factor)
    }

    pub(in crate::layla) fn convert(self, unit: Unit, heap: &Heap) -> Result<Self> {
        let Some(value) = self.value_in(unit, heap) else {
            let (number, unit) = (format::describe(self.into(), heap), heap.units.name(unit));
            return Err(Error::type_error(format!("Cannot convert {number} to {unit}")));
        };
        Self::finite(value, unit)
    }

    /// The order of two numbers, if their units convert.
    pub(in crate::layla) fn compare(self, right: Self, heap: &Heap) -> Option<Ordering> {
        Some(order(self.value_in(right.unit, heap)?, right.value))
    }

    /// The `is` operator: equal, or in different units that agree to two decimals in either.
    pub(in crate::layla) fn is(self, right: Self, heap: &Heap) -> bool {
        let agrees =
            |a: Self, b: Self| a.value_in(b.unit, heap).is_some_and(|a| round_to(a, 2) == round_to(b.value, 2));
        let converts = heap.units.factor(self.unit, right.unit).is_some_and(|factor| factor != 1.0);
        self.compare(right, heap) == Some(Ordering::Equal) || (converts && (agrees(self, right) || agrees(right, self)))
    }

    /// Applies an operator that gives a number. Any other operator gives `None`.
    pub(in crate::layla) fn arithmetic(self, operator: BinaryOp, right: Self, heap: &Heap) -> Option<Result<Self>> {
        use BinaryOp::{Add, Divide, Modulo, Multiply, Power, Subtract, Xor};
        let refusal = || self.refusal(operator, right, heap);
        let either_unit = if self.unit.is_none() { right.unit } else { self.unit };
        let both_have_units = !self.unit.is_none() && !right.unit.is_none();
        let sum_unit = if right.unit.is_none() { self.unit } else { right.unit };
        let left = || self.value_in(right.unit, heap).ok_or_else(refusal);
        Some(match operator {
            Add => left().and_then(|left| Self::finite(left + right.value, sum_unit)),
            Subtract => left().and_then(|left| Self::finite(left - right.value, sum_unit)),
            Multiply if both_have_units => Err(refusal()),
            Multiply => Self::finite(self.value * right.value, either_unit),
            Divide | Modulo if right.value == 0.0 => Err(Error::type_error("Cannot divide by 0")),
            Divide if both_have_units => left().and_then(|left| Self::finite(left / right.value, Unit::NONE)),
            Divide => Self::finite(self.value / right.value, either_unit),
            Modulo => (right.value_in(self.unit, heap).ok_or_else(refusal))
                .and_then(|divisor| Self::finite(self.value % divisor, either_unit)),
            Power if !right.unit.is_none() => Err(refusal()),
            Power => Self::finite(elementary::pow(self.value, right.value), self.unit),
            Xor if self.value.abs().max(right.value.abs()) >= 2f64.powi(63) => {
                Err(Error::type_error("`^` takes numbers that fit in 64 bits"))
            }
            Xor => left().map(|left| Self::new(((left as i64) ^ (right.value as i64)) as f64, sum_unit)),
            _ => return None,
        })
    }

    /// The error for an operator that cannot combine these two units.
    #[cold]
    pub(in crate::layla) fn refusal(self, operator: BinaryOp, right: Self, heap: &Heap) -> Error {
        let [a, b] = [self, right].map(|number| format::describe(number.into(), heap));
        let sum = format!("{a} {} {b}", operator.text());
        let because = |cause: &str| Error::type_error(format!("Cannot work out {sum}: {cause}"));
        match operator {
            BinaryOp::Multiply => {
                because("only one factor may have a unit").with_help(format!("drop one unit, as in `{a} * {b}.pure`"))
            }
            BinaryOp::Power => because("an exponent has no unit"),
            _ => {
                let [from, to] = [self.unit, right.unit].map(|unit| heap.units.name(unit));
                let error = because(&format!("{from} does not convert to {to}"));
                match operator {
                    BinaryOp::Add | BinaryOp::Subtract => {
                        error.with_help(format!("to leave it to the browser, write `calc({sum})`"))
                    }
                    _ => error,
                }
            }
        }
    }
}
