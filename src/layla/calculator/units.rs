//! Units by their short and long names, and products of them such as `km/h`.
//!
//! A compound unit is an entry of the ordinary [`UnitTable`] under its written form, so a quantity is an ordinary
//! number. Only this file looks inside such a name.

use std::fmt::Write;

use smallvec::SmallVec;

use crate::diagnostics::{Error, Result};
use crate::value::Unit;
use crate::value::unit::{CUSTOMARY, Dimension, METRIC, Measure, PREFIXES, UnitTable};

const MAX_TERMS: usize = 16;
const MAX_EXPONENT: i32 = 99;

/// The long names of CSS's units.
const CSS_NAMES: [(&str, &str); 8] = [
    ("px", "pixel"),
    ("in", "inch"),
    ("pt", "point"),
    ("pc", "pica"),
    ("deg", "degree"),
    ("rad", "radian"),
    ("grad", "gradian"),
    ("turn", "turn"),
];

const ALIASES: [(&str, &str); 9] = [
    ("°", "deg"),
    ("sec", "s"),
    ("secs", "s"),
    ("mins", "min"),
    ("hr", "h"),
    ("hrs", "h"),
    ("lbs", "lb"),
    ("L", "l"),
    ("mL", "ml"),
];

/// The symbols and long names of the units that take no prefix.
fn unprefixed() -> impl Iterator<Item = (&'static str, &'static str)> {
    CUSTOMARY.iter().map(|unit| (unit.0, unit.1)).chain(CSS_NAMES)
}

fn plural(name: &str) -> String {
    match name {
        "foot" => "feet".to_owned(),
        "inch" => "inches".to_owned(),
        _ if name.ends_with("hertz") => name.to_owned(),
        _ => format!("{name}s"),
    }
}

fn long_name(symbol: &str) -> Option<String> {
    unprefixed().find(|unit| unit.0 == symbol).map(|unit| unit.1.to_owned()).or_else(|| {
        METRIC.iter().find_map(|&(base, name, ..)| {
            let prefix = symbol.strip_suffix(base)?;
            PREFIXES.iter().find(|known| known.0 == prefix).map(|known| format!("{}{name}", known.1))
        })
    })
}

/// The symbol of the table's unit that `name` spells, short or in full.
pub fn symbol(name: &str) -> Option<String> {
    if let Some((_, symbol)) = ALIASES.iter().find(|alias| alias.0 == name) {
        return Some((*symbol).to_owned());
    }
    if long_name(name).is_some() || Unit::find_css(|css| css == name).is_some() {
        return Some(name.to_owned());
    }
    if let Some(css) = Unit::find_css(|css| css.eq_ignore_ascii_case(name)) {
        return css.css_name().map(str::to_owned);
    }
    let name = name.to_ascii_lowercase().replace("metre", "meter").replace("litre", "liter");
    let spells = |written: &str, long: &str| written == long || written == plural(long);
    unprefixed().find(|unit| spells(&name, unit.1)).map(|unit| unit.0.to_owned()).or_else(|| {
        PREFIXES.iter().find_map(|&(prefix, long_prefix, _)| {
            let rest = name.strip_prefix(long_prefix)?;
            METRIC.iter().find(|unit| spells(rest, unit.1)).map(|unit| format!("{prefix}{}", unit.0))
        })
    })
}

/// The long names that are in daily use, as plurals.
pub fn common_names() -> impl Iterator<Item = String> {
    let prefixes = PREFIXES.iter().filter(|prefix| matches!(prefix.0, "" | "k" | "M" | "G" | "c" | "m" | "u" | "n"));
    let metric = prefixes.flat_map(|prefix| METRIC.iter().map(move |unit| plural(&format!("{}{}", prefix.1, unit.1))));
    unprefixed().map(|unit| plural(unit.1)).chain(metric)
}

#[derive(Clone, Copy)]
struct Term {
    unit: Unit,
    measure: Measure,
    exponent: i32,
}

/// A product of powers of different units. With none, it is no unit.
#[derive(Clone, Default)]
pub struct Compound(SmallVec<[Term; 4]>);

impl Compound {
    /// Reads the name of `unit`.
    pub fn of(unit: Unit, table: &UnitTable) -> Result<Self> {
        let (name, mut compound) = (table.name(unit), Self::default());
        let mut sign = 1;
        for piece in name.split_inclusive(['*', '/']) {
            let term = piece.trim_end_matches(['*', '/']);
            if !term.is_empty() {
                let (symbol, exponent) = term.split_once('^').unwrap_or((term, "1"));
                let unit = table.get(symbol);
                let exponent = checked_exponent(exponent.parse().unwrap_or(f64::INFINITY))?;
                compound.add(Term { unit, measure: table.measure(unit), exponent: sign * exponent })?;
            }
            sign = if piece.ends_with('/') { -1 } else { 1 };
        }
        Ok(compound)
    }

    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    fn add(&mut self, term: Term) -> Result<()> {
        match self.0.iter_mut().find(|known| known.unit == term.unit) {
            Some(known) => known.exponent = checked_exponent((known.exponent + term.exponent).into())?,
            None => self.0.push(term),
        }
        self.0.retain(|term| term.exponent != 0);
        if self.0.len() > MAX_TERMS {
            return Err(Error::limit(format!("A unit may be made of {MAX_TERMS} others, and this has more")));
        }
        Ok(())
    }

    /// The product, and what to multiply its value by. Where both have a unit of one kind, this one's is kept.
    pub fn times(&self, other: &Self) -> Result<(Self, f64)> {
        let (mut product, mut factor) = (self.clone(), 1.0);
        for &term in &other.0 {
            let same = self.0.iter().find(|known| known.unit == term.unit);
            let alike = || self.0.iter().find(|known| known.measure.dimension == term.measure.dimension);
            let kept = same.or_else(alike).unwrap_or(&term);
            factor *= (term.measure.size / kept.measure.size).powi(term.exponent);
            product.add(Term { exponent: term.exponent, ..*kept })?;
        }
        Ok(match product.factor_to(&Self::default()) {
            Some(cancelled) => (Self::default(), factor * cancelled),
            None => (product, factor),
        })
    }

    pub fn to_power(&self, power: f64) -> Result<Self> {
        let mut result = Self::default();
        for &term in &self.0 {
            result.add(Term { exponent: checked_exponent(f64::from(term.exponent) * power)?, ..term })?;
        }
        Ok(result)
    }

    /// What to multiply by to get from this unit to the other, if they measure the same.
    pub fn factor_to(&self, other: &Self) -> Option<f64> {
        // High powers of the units' sizes would overflow. So a unit that is on both sides cancels first, and each of
        // the rest is measured relative to the first unit of its dimension.
        let mut quotient = self.0.clone();
        for &term in &other.0 {
            match quotient.iter_mut().find(|known| known.unit == term.unit) {
                Some(known) => known.exponent -= term.exponent,
                None => quotient.push(Term { exponent: -term.exponent, ..term }),
            }
        }
        let (mut left_over, mut factor) = (SmallVec::<[(Measure, i32); 4]>::new(), 1.0);
        for Term { measure, exponent, .. } in quotient {
            let (measure, power) = measure.fundamental();
            let position = left_over.iter().position(|known| known.0.dimension == measure.dimension);
            let position = position.unwrap_or_else(|| {
                left_over.push((Measure { size: if power == 1 { measure.size } else { 1.0 }, ..measure }, 0));
                left_over.len() - 1
            });
            let (first, total) = &mut left_over[position];
            factor *= (measure.size / first.size.powi(power)).powi(exponent);
            *total += power * exponent;
        }
        left_over.iter().all(|known| known.1 == 0).then_some(factor)
    }

    /// The terms above the line, and then those below it.
    fn in_order(&self) -> impl Iterator<Item = &Term> {
        let side = |is_above| self.0.iter().filter(move |term| (term.exponent > 0) == is_above);
        side(true).chain(side(false))
    }

    /// Such as `kg*m/s^2`.
    pub fn short_name(&self, table: &UnitTable) -> String {
        let mut name = String::new();
        for term in self.in_order() {
            if term.exponent < 0 || !name.is_empty() {
                name.push(if term.exponent < 0 { '/' } else { '*' });
            }
            table.write_name(&mut name, term.unit);
            if term.exponent.abs() > 1 {
                _ = write!(name, "^{}", term.exponent.abs());
            }
        }
        name
    }

    /// Such as ` Kilometers per Hour`, with a space first, if each part has a long name.
    pub fn long_name(&self, is_plural: bool, table: &UnitTable) -> Option<String> {
        let above = self.0.iter().filter(|term| term.exponent > 0).count();
        let mut name = String::new();
        for (position, term) in self.in_order().enumerate() {
            let word = long_name(&table.name(term.unit))?;
            let mut word = if is_plural && position + 1 == above { plural(&word) } else { word };
            word[..1].make_ascii_uppercase();
            name += if term.exponent < 0 { " per " } else { " " };
            name += &match (term.exponent.abs(), term.measure.dimension) {
                (1, _) => word,
                (2, Dimension::Length) => format!("Square {word}"),
                (3, Dimension::Length) => format!("Cubic {word}"),
                (2, _) => format!("{word} Squared"),
                (3, _) => format!("{word} Cubed"),
                _ => return None,
            };
        }
        Some(name)
    }
}

fn checked_exponent(exponent: f64) -> Result<i32> {
    if exponent.abs() > MAX_EXPONENT.into() {
        return Err(Error::limit(format!("A unit's exponent may be up to {MAX_EXPONENT}, and this is larger")));
    }
    if (exponent - exponent.round()).abs() > 1e-9 {
        return Err(Error::type_error("The result's unit would have an exponent that is not a whole number"));
    }
    Ok(exponent.round() as i32)
}
