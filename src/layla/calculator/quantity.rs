//! A number with a compound unit: its arithmetic, and how it is shown.

use super::units::Compound;
use crate::diagnostics::{Error, Result};
use crate::layla::value::decimal::write_decimal;
use crate::layla::value::format::TEXT_DECIMALS;
use crate::layla::value::number::nearly_equal;
use crate::value::unit::UnitTable;

/// From here on, floating point no longer holds every whole number.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

/// Rounds `value` to a short decimal if only floating-point error separates the two.
pub fn without_noise(value: f64) -> f64 {
    let short = format!("{value:.11e}").parse().unwrap_or(value);
    if (short - value).abs() <= value.abs() * 4.0 * f64::EPSILON { short } else { value }
}

/// [`without_noise`], except that a whole number is taken to be exact.
pub fn without_noise_unless_whole(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { without_noise(value) }
}

fn scaled(value: f64, factor: f64) -> f64 {
    if factor == 1.0 { value } else { without_noise(value * without_noise(factor)) }
}

fn decimal(value: f64) -> String {
    let (value, mut text) = (without_noise_unless_whole(value), String::new());
    // Powers of two up to 64 bits are exact, and are wanted with all their digits.
    if (EXACT_LIMIT..=u64::MAX as f64).contains(&value.abs()) && (value.abs() as u128).is_power_of_two() {
        return format!("{value:.0}");
    }
    write_decimal(&mut text, value, TEXT_DECIMALS);
    let decimals = usize::from(TEXT_DECIMALS);
    if text.split_once('.').is_some_and(|(_, fraction)| fraction.len() > decimals) {
        return format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    text
}

#[derive(Clone)]
pub struct Quantity<'u> {
    pub value: f64,
    pub unit: Compound,
    pub table: &'u UnitTable,
}

impl Quantity<'_> {
    /// Another value in the same unit.
    pub fn with(&self, value: f64) -> Self {
        Self { value, ..self.clone() }
    }

    pub fn pure(&self, value: f64) -> Self {
        Self { value, unit: Compound::default(), table: self.table }
    }

    pub fn in_unit(&self, value: f64, symbol: &str) -> Result<Self> {
        Ok(Self { value, unit: Compound::of(self.table.get(symbol), self.table)?, table: self.table })
    }

    /// The value in the unit of `other`. A pure number converts to and from anything.
    pub fn value_like(&self, other: &Self) -> Result<f64> {
        if self.unit.is_none() || other.unit.is_none() {
            return Ok(self.value);
        }
        let factor = self.unit.factor_to(&other.unit).ok_or_else(|| {
            Error::type_error(format!("Cannot convert {} to {}", self.short(), other.unit.short_name(self.table)))
        })?;
        Ok(scaled(self.value, factor))
    }

    /// Works on two values in this one's unit, or in the other's if this has none.
    pub fn combine(&self, other: &Self, work: impl FnOnce(f64, f64) -> f64) -> Result<Self> {
        let value = work(self.value, other.value_like(self)?);
        Ok(if self.unit.is_none() { other.with(value) } else { self.with(value) })
    }

    pub fn plus(&self, other: &Self, sign: f64) -> Result<Self> {
        // When two nearly equal numbers cancel, what is left is only rounding error.
        self.combine(other, |a, b| {
            if without_noise_unless_whole(a) == without_noise_unless_whole(-sign * b) { 0.0 } else { a + sign * b }
        })
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        self.product(self.value * other.value, other, &other.unit)
    }

    pub fn over(&self, other: &Self) -> Result<Self> {
        self.product(self.value / other.divisor()?, other, &other.unit.to_power(-1.0)?)
    }

    fn product(&self, value: f64, other: &Self, other_unit: &Compound) -> Result<Self> {
        if self.unit.is_none() || other.unit.is_none() {
            return self.combine(other, |_, _| value);
        }
        let (unit, factor) = self.unit.times(other_unit)?;
        Ok(Self { value: scaled(value, factor), unit, table: self.table })
    }

    pub fn divisor(&self) -> Result<f64> {
        if self.value == 0.0 { Err(Error::type_error("Cannot divide by 0")) } else { Ok(self.value) }
    }

    /// `value`, in this unit to the given power.
    pub fn raised(&self, value: f64, power: f64) -> Result<Self> {
        Ok(Self { value, unit: self.unit.to_power(power)?, table: self.table })
    }

    /// Whether the two differ by no more than rounding, or only in decimals that are too far out to be shown.
    pub fn equals(&self, other: &Self) -> bool {
        other.value_like(self).is_ok_and(|other| {
            let distance = (self.value - other).abs();
            nearly_equal(self.value, other) || (distance < 5e-11 && distance <= other.abs() * 1e-6)
        })
    }

    /// The error for a value that is not what `taker` takes.
    pub fn refused(&self, taker: &str, wanted: &str) -> Error {
        Error::type_error(format!("{taker} takes {wanted}, not {}", self.short()))
    }

    pub fn unitless(&self, taker: &str) -> Result<f64> {
        if self.unit.is_none() { Ok(self.value) } else { Err(self.refused(taker, "a number without a unit")) }
    }

    pub fn whole(&self, taker: &str) -> Result<f64> {
        Some(without_noise_unless_whole(self.value))
            .filter(|value| value.fract() == 0.0)
            .ok_or_else(|| self.refused(taker, "a whole number"))
    }

    /// The value as a whole number whose every bit is known.
    pub fn bits(&self, taker: &str) -> Result<i64> {
        let value = self.whole(taker)?;
        if value.abs() < EXACT_LIMIT { Ok(value as i64) } else { Err(self.refused(taker, "a number below 2^53")) }
    }

    pub fn short(&self) -> String {
        decimal(self.value) + &self.unit.short_name(self.table)
    }

    pub fn long(&self) -> String {
        let number = decimal(self.value);
        let is_plural = number.trim_start_matches('-') != "1";
        self.unit.long_name(is_plural, self.table).map_or_else(|| self.short(), |name| number + &name)
    }

    pub fn in_base(&self, base: &str, digits: impl FnOnce(u128) -> String) -> Result<String> {
        let taker = format!("`in {base}`");
        let value = self.whole(&taker)?;
        if value.abs() >= u128::MAX as f64 {
            return Err(self.refused(&taker, "a number below 2^128"));
        }
        let sign = if value < 0.0 { "-" } else { "" };
        Ok(format!("{sign}{}{}", digits(value.abs() as u128), self.unit.short_name(self.table)))
    }
}
