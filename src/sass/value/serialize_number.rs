//! Writes numbers: in decimal, with no exponent, and rounded to ten decimals unless they are inspected.

use std::fmt::Write;

use super::{Number, Serializer, Unit, fuzzy};
use crate::sass::release::Change;

const DECIMALS: usize = 10;

impl Serializer<'_, '_> {
    /// Writes a number and its unit. One that CSS has no literal for becomes a `calc()`.
    #[inline]
    pub fn write_number(&mut self, number: Number) {
        match self.cx.units.name(number.unit) {
            Some(name) if number.value.is_finite() => {
                self.write_decimal(number.value);
                self.out.push_str(name);
            }
            _ if self.predates_calc_for(number) => self.write_without_calc(number),
            _ => {
                self.out.push_str("calc(");
                self.write_calculation_number(number);
                self.out.push(')');
            }
        }
    }

    /// Writes a number as it stands inside a calculation, where `infinity * 1px` and `1px / 1s` can be said.
    pub fn write_calculation_number(&mut self, number: Number) {
        if self.predates_calc_for(number) {
            return self.write_without_calc(number);
        }
        let (numerators, denominators) = self.cx.units.factors(number.unit);
        let mut numerators = numerators.into_iter();
        match number.value {
            f64::INFINITY => self.out.push_str("infinity"),
            f64::NEG_INFINITY => self.out.push_str("-infinity"),
            value if value.is_nan() => self.out.push_str("NaN"),
            value => {
                self.write_decimal(value);
                self.write_unit(numerators.next().unwrap_or(Unit::NONE));
            }
        }
        let (times, over) = if self.is_compressed { ("*1", "/1") } else { (" * 1", " / 1") };
        for (operator, unit) in
            numerators.map(|unit| (times, unit)).chain(denominators.iter().map(|&unit| (over, unit)))
        {
            self.out.push_str(operator);
            self.write_unit(unit);
        }
    }

    /// Whether the number is one that CSS has no literal for, and that the release wrote as if it had.
    fn predates_calc_for(&self, number: Number) -> bool {
        let release = &self.cx.release;
        match number.value.is_finite() {
            true => !release.has(Change::CompoundUnitsAsCalc) && self.cx.units.is_compound(number.unit),
            false => !release.has(Change::InfinityAsCalc),
        }
    }

    #[cold]
    fn write_without_calc(&mut self, number: Number) {
        match number.value {
            f64::INFINITY => self.out.push_str("Infinity"),
            f64::NEG_INFINITY => self.out.push_str("-Infinity"),
            value if value.is_nan() => self.out.push_str("NaN"),
            value => self.write_decimal(value),
        }
        self.out.push_str(&super::number::unit_text(self.cx, number.unit));
    }

    /// Whether all of a number's digits are written.
    fn is_exact(&self) -> bool {
        self.inspects && self.cx.release.has(Change::InspectInFull)
    }

    fn write_unit(&mut self, unit: Unit) {
        self.out.push_str(self.cx.units.name(unit).unwrap_or_default());
    }

    /// Writes a finite value.
    #[inline]
    pub fn write_decimal(&mut self, value: f64) {
        match fuzzy::as_integer(value) {
            Some(0) if value.to_bits() == (-0.0_f64).to_bits() && self.cx.release.has(Change::NegativeZero) => {
                self.out.push_str("-0")
            }
            Some(integer)
                if self.is_exact() && integer as f64 != value && !self.cx.release.has(Change::InspectNearIntegers) =>
            {
                self.write_fraction(value)
            }
            Some(integer) => self.out.push_str(itoa::Buffer::new().format(integer)),
            None => self.write_fraction(value),
        }
    }

    fn write_fraction(&mut self, value: f64) {
        // If four decimals give the value exactly, no shorter form exists, so the search for one is skipped.
        let scaled = (value * 1e4) as i32;
        if f64::from(scaled) / 1e4 == value {
            let (whole, fraction) = (scaled.unsigned_abs() / 10_000, scaled.unsigned_abs() % 10_000);
            if value < 0.0 {
                self.out.push('-');
            }
            if whole > 0 || value < 0.0 || !self.is_compressed || self.inspects {
                self.out.push_str(itoa::Buffer::new().format(whole));
            }
            self.out.push('.');
            return self.out.push_str(itoa::Buffer::new().format(10_000 + fraction)[1..].trim_end_matches('0'));
        }
        let mut shortest = ryu::Buffer::new();
        let mut expanded = String::new();
        let mut text = shortest.format(value);
        if text.contains('e') {
            if value.abs() < 1e-6 && text.len() <= DECIMALS + "0.".len() && !self.cx.release.has(Change::PlainDecimals)
            {
                return self.out.push_str(text);
            }
            // Rust's own form has the same digits and never an exponent.
            let _ = write!(expanded, "{value}");
            text = &expanded;
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if fraction.len() > DECIMALS && !self.is_exact() {
            return self.write_rounded(whole, fraction);
        }
        // Dart Sass keeps the zero of a negative number, and of one with exactly ten decimals, unless it is rounded.
        let drops_zero = self.is_compressed
            && !self.inspects
            && whole == "0"
            && (fraction.len() < DECIMALS || !self.cx.release.has(Change::PlainDecimals));
        self.out.push_str(if fraction == "0" { whole } else { &text[usize::from(drops_zero)..] });
    }

    /// Rounds the shortest decimal digits, and not the double, as Dart Sass does.
    fn write_rounded(&mut self, whole: &str, fraction: &str) {
        let parse = |digits: &str| digits.bytes().fold(0u64, |sum, digit| sum * 10 + u64::from(digit - b'0'));
        let magnitude = whole.trim_start_matches('-');
        // A double with over ten decimals has at most seven digits before them.
        let scale = 10u64.pow(DECIMALS as u32);
        let scaled =
            parse(magnitude) * scale + parse(&fraction[..DECIMALS]) + u64::from(fraction.as_bytes()[DECIMALS] >= b'5');
        if scaled == 0 {
            return self.out.push('0');
        }
        self.out.push_str(&whole[..whole.len() - magnitude.len()]);
        let keeps_zero = whole != magnitude && !self.cx.release.has(Change::PlainDecimals);
        if scaled >= scale || !self.is_compressed || keeps_zero {
            self.out.push_str(itoa::Buffer::new().format(scaled / scale));
        }
        if !scaled.is_multiple_of(scale) {
            self.out.push('.');
            self.out.push_str(itoa::Buffer::new().format(scale + scaled % scale)[1..].trim_end_matches('0'));
        }
    }
}
