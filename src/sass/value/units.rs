//! The units of one entry's numbers.
//!
//! CSS's units have their fixed ids. Any other name, and every product or quotient of units, is interned to an id, so
//! that a number stays inline.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::diagnostics::Result;
use crate::value::{Arena, Unit};

/// About what an interned unit takes outside the arena.
const BYTES_PER_UNIT: usize = 128;

/// Simple units, multiplied together.
pub type Factors = SmallVec<[Unit; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Definition<'a> {
    Named(&'a str),
    Compound { numerators: &'a [Unit], denominators: &'a [Unit] },
}

#[derive(Clone)]
pub struct Units<'a> {
    arena: &'a Arena<'a>,
    definitions: RefCell<Vec<Definition<'a>>>,
    names: RefCell<FxHashMap<&'a str, Unit>>,
    compounds: RefCell<FxHashMap<(Factors, Factors), Unit>>,
}

impl<'a> Units<'a> {
    pub(super) fn new(arena: &'a Arena<'a>) -> Self {
        Self { arena, definitions: RefCell::default(), names: RefCell::default(), compounds: RefCell::default() }
    }

    /// Makes these the same as `other`.
    pub(super) fn copy_from(&self, other: &Self) {
        let Self { arena: _, definitions, names, compounds } = other.clone();
        self.definitions.swap(&definitions);
        self.names.swap(&names);
        self.compounds.swap(&compounds);
    }

    /// The simple unit spelt `name`. An empty name is no unit.
    pub fn named(&self, name: &str) -> Result<Unit> {
        if name.is_empty() {
            return Ok(Unit::NONE);
        }
        if let Some(unit) = Unit::find_css(|css| css == name).or_else(|| self.names.borrow().get(name).copied()) {
            return Ok(unit);
        }
        let name = self.arena.alloc_str(name)?;
        let unit = self.define(Definition::Named(name))?;
        self.names.borrow_mut().insert(name, unit);
        Ok(unit)
    }

    /// The unit with these simple ones above and below the line, none of which is cancelled.
    pub fn compound(&self, numerators: &[Unit], denominators: &[Unit]) -> Result<Unit> {
        match (numerators, denominators) {
            ([], []) => return Ok(Unit::NONE),
            (&[unit], []) => return Ok(unit),
            _ => self.arena.charge_work(4 * (numerators.len() + denominators.len()))?,
        }
        let key = (Factors::from_slice(numerators), Factors::from_slice(denominators));
        if let Some(&unit) = self.compounds.borrow().get(&key) {
            return Ok(unit);
        }
        let (numerators, denominators) = (self.arena.copy_slice(numerators)?, self.arena.copy_slice(denominators)?);
        let unit = self.define(Definition::Compound { numerators, denominators })?;
        self.arena.charge_memory(size_of_val(numerators) + size_of_val(denominators))?;
        self.compounds.borrow_mut().insert(key, unit);
        Ok(unit)
    }

    fn define(&self, definition: Definition<'a>) -> Result<Unit> {
        self.arena.charge_memory(BYTES_PER_UNIT)?;
        let mut definitions = self.definitions.borrow_mut();
        definitions.push(definition);
        Ok(Unit(Unit::FIRST_CUSTOM + definitions.len() as u32 - 1))
    }

    #[inline]
    fn definition(&self, unit: Unit) -> Definition<'a> {
        match unit.css_name() {
            Some(name) => Definition::Named(name),
            None => self.definitions.borrow()[(unit.0 - Unit::FIRST_CUSTOM) as usize],
        }
    }

    /// The name of a simple unit, which is empty for no unit. `None` for a compound one.
    #[inline]
    pub fn name(&self, unit: Unit) -> Option<&'a str> {
        match self.definition(unit) {
            Definition::Named(name) => Some(name),
            Definition::Compound { .. } => None,
        }
    }

    #[inline]
    pub fn is_compound(&self, unit: Unit) -> bool {
        self.name(unit).is_none()
    }

    /// The numerators and the denominators.
    pub fn factors(&self, unit: Unit) -> (Factors, Factors) {
        match self.definition(unit) {
            _ if unit.is_none() => Default::default(),
            Definition::Named(_) => (smallvec![unit], Factors::new()),
            Definition::Compound { numerators, denominators } => (numerators.into(), denominators.into()),
        }
    }

    /// The unit as `math.unit()` writes it.
    pub fn describe(&self, unit: Unit) -> String {
        let (numerators, denominators) = self.factors(unit);
        let join = |units: &[Unit]| units.iter().filter_map(|&unit| self.name(unit)).collect::<Vec<_>>().join("*");
        let (above, below) = (join(&numerators), join(&denominators));
        match (numerators.len(), denominators.len()) {
            (_, 0) => above,
            (0, 1) => format!("{below}^-1"),
            (0, _) => format!("({below})^-1"),
            (_, 1) => format!("{above}/{below}"),
            _ => format!("{above}/({below})"),
        }
    }

    /// Sass code that takes this unit off the parameter `name`, and then applies `more`, such as ` * 1%`.
    pub fn code_to_remove(&self, unit: Unit, name: &str, more: &str) -> String {
        let (numerators, denominators) = self.factors(unit);
        let steps = denominators.iter().map(|&unit| ('*', unit)).chain(numerators.iter().map(|&unit| ('/', unit)));
        let steps: String =
            steps.filter_map(|(operator, unit)| Some(format!(" {operator} 1{}", self.name(unit)?))).collect();
        if unit.is_none() { format!("${name}{more}") } else { format!("calc(${name}{steps}{more})") }
    }

    /// `value` in the unit `to`, if the two units are compatible. A unitless number converts only to no unit.
    #[inline]
    pub fn convert(&self, value: f64, from: Unit, to: Unit) -> Option<f64> {
        if from == to { Some(value) } else { self.convert_slowly(value, from, to) }
    }

    fn convert_slowly(&self, mut value: f64, from: Unit, to: Unit) -> Option<f64> {
        if !self.is_compound(from) && !self.is_compound(to) {
            return simple_factor(from, to).map(|factor| value * factor);
        }
        let ((mut above, mut below), (new_above, new_below)) = (self.factors(from), self.factors(to));
        if (above.len(), below.len()) != (new_above.len(), new_below.len()) {
            return None;
        }
        for unit in new_above {
            value *= take_convertible(&mut above, |old| simple_factor(old, unit))?;
        }
        for unit in new_below {
            value /= take_convertible(&mut below, |old| simple_factor(old, unit))?;
        }
        Some(value)
    }

    /// `value` with each of its units changed to the one that Dart Sass compares compound numbers in.
    pub(super) fn canonical_value(&self, value: f64, unit: Unit) -> f64 {
        let canonical = ["in", "deg", "s", "Hz", "dpi"].map(|name| Unit::find_css(|css| css == name));
        let size = |unit: Unit| canonical.iter().find_map(|&base| simple_factor(base?, unit)).map_or(1.0, f64::recip);
        let product = |units: Factors| units.into_iter().map(size).product::<f64>();
        let (numerators, denominators) = self.factors(unit);
        value * product(numerators) / product(denominators)
    }

    /// The value and the unit of a product, with units that measure the same cancelled. Each operand is its
    /// numerators and denominators.
    pub(super) fn product(
        &self,
        mut value: f64,
        (left_above, mut below): (Factors, Factors),
        (right_above, mut right_below): (Factors, Factors),
    ) -> Result<(f64, Unit)> {
        self.arena.charge_work(left_above.len() * right_below.len() + right_above.len() * below.len())?;
        let mut above = Factors::new();
        // Dart Sass multiplies if the left unit is simple, and otherwise divides, which differs in the last bit.
        let is_simple = left_above.len() == 1 && below.is_empty();
        for (numerators, denominators) in [(left_above, &mut right_below), (right_above, &mut below)] {
            for unit in numerators {
                let factor =
                    |other: Unit| if is_simple { simple_factor(unit, other) } else { simple_factor(other, unit) };
                match take_convertible(denominators, factor) {
                    Some(factor) if is_simple => value *= factor,
                    Some(factor) => value /= factor,
                    None => above.push(unit),
                }
            }
        }
        below.extend(right_below);
        Ok((value, self.compound(&above, &below)?))
    }
}

/// Removes the first unit that has a factor, and gives that factor.
fn take_convertible(units: &mut Factors, factor: impl Fn(Unit) -> Option<f64>) -> Option<f64> {
    let (at, factor) = units.iter().enumerate().find_map(|(at, &unit)| Some((at, factor(unit)?)))?;
    units.remove(at);
    Some(factor)
}

/// How many of `to` make one of `from`.
fn simple_factor(from: Unit, to: Unit) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    // CSS has `Q` and `x`, but Sass converts neither.
    let converts = |unit: Unit| !matches!(unit.css_name(), None | Some("" | "Q" | "x"));
    let factor = from.quick_factor(to).filter(|factor| !factor.is_nan() && converts(from) && converts(to))?;
    Some(length_factor(from, to).unwrap_or(factor))
}

/// The factor between two absolute lengths. Layla's table converts through `px`, so twelve of its factors differ from
/// Dart Sass's in the last bit, which `meta.inspect()` shows.
fn length_factor(from: Unit, to: Unit) -> Option<f64> {
    let per_inch_and_centimetre = |unit: Unit| -> Option<(f64, Option<f64>)> {
        Some(match unit.css_name()? {
            "in" => (1.0, None),
            "pc" => (6.0, None),
            "pt" => (72.0, None),
            "px" => (96.0, None),
            "cm" => (2.54, Some(1.0)),
            "mm" => (25.4, Some(10.0)),
            "q" => (101.6, Some(40.0)),
            _ => return None,
        })
    };
    let (from, to) = (per_inch_and_centimetre(from)?, per_inch_and_centimetre(to)?);
    Some(from.1.zip(to.1).map_or(to.0 / from.0, |(from, to)| to / from))
}
