//! Units and the factors between them.
//!
//! CSS's units have fixed ids. Any other spelling (`km`, `PX`, `tweets`) gets an id in the entry's [`UnitTable`].

use std::cell::RefCell;
use std::f64::consts::PI;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// What a unit measures. Units convert to each other exactly when this is the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    Length,
    Angle,
    Time,
    Frequency,
    Resolution,
    Mass,
    Volume,
    /// Something that only the unit with this id measures, in any of its spellings.
    Own(u32),
}

/// A unit's dimension, and its size in that dimension's base unit: `px`, `deg`, `ms`, `Hz`, `dppx`, `g` or `l`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub dimension: Dimension,
    pub size: f64,
}

impl Measure {
    /// The same size in a power of the dimension that this one derives from, for the calculator's compound units.
    pub fn fundamental(self) -> (Self, i32) {
        match self.dimension {
            Volume => (Self { dimension: Length, size: self.size * (METRE / 10.0).powi(3) }, 3),
            Frequency => (Self { dimension: Time, size: self.size / 1000.0 }, -1),
            _ => (self, 1),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Unit(pub u32);

use Dimension::{Angle, Frequency, Length, Mass, Resolution, Time, Volume};

const METRE: f64 = 9600.0 / 2.54;

/// CSS's absolute units. Their ids start at 1.
const ABSOLUTE: [(&str, Dimension, f64); 20] = [
    ("px", Length, 1.0),
    ("deg", Angle, 1.0),
    ("rad", Angle, 180.0 / PI),
    ("grad", Angle, 0.9),
    ("turn", Angle, 360.0),
    ("cm", Length, 96.0 / 2.54),
    ("mm", Length, 96.0 / 25.4),
    ("Q", Length, 96.0 / 101.6),
    ("q", Length, 96.0 / 101.6),
    ("in", Length, 96.0),
    ("pc", Length, 16.0),
    ("pt", Length, 4.0 / 3.0),
    ("ms", Time, 1.0),
    ("s", Time, 1000.0),
    ("Hz", Frequency, 1.0),
    ("kHz", Frequency, 1000.0),
    ("dppx", Resolution, 1.0),
    ("x", Resolution, 1.0),
    ("dpi", Resolution, 1.0 / 96.0),
    ("dpcm", Resolution, 2.54 / 96.0),
];

/// CSS's relative units, each compatible with itself alone. Their ids follow the absolute ones'.
const RELATIVE: [&str; 44] = [
    "%", "fr", "em", "rem", "vw", "vh", "ch", "ex", "vmin", "vmax", "vi", "vb", "rex", "rch", "cap", "rcap", "ic",
    "ric", "lh", "rlh", "svw", "svh", "svi", "svb", "svmin", "svmax", "lvw", "lvh", "lvi", "lvb", "lvmin", "lvmax",
    "dvw", "dvh", "dvi", "dvb", "dvmin", "dvmax", "cqw", "cqh", "cqi", "cqb", "cqmin", "cqmax",
];

/// The units that take a metric prefix, with their long names.
pub const METRIC: [(&str, &str, Dimension, f64); 5] = [
    ("m", "meter", Length, METRE),
    ("g", "gram", Mass, 1.0),
    ("l", "liter", Volume, 1.0),
    ("s", "second", Time, 1000.0),
    ("Hz", "hertz", Frequency, 1.0),
];

/// The other units that CSS does not have, with their long names.
pub const CUSTOMARY: [(&str, &str, Dimension, f64); 7] = [
    ("min", "minute", Time, 60_000.0),
    ("h", "hour", Time, 3_600_000.0),
    ("ft", "foot", Length, 96.0 * 12.0),
    ("yd", "yard", Length, 96.0 * 36.0),
    ("mi", "mile", Length, 96.0 * 63_360.0),
    ("lb", "pound", Mass, 453.592_37),
    ("oz", "ounce", Mass, 453.592_37 / 16.0),
];

#[rustfmt::skip]
pub const PREFIXES: [(&str, &str, f64); 27] = [
    ("", "", 1.0),
    ("da", "deca", 1e1), ("h", "hecto", 1e2), ("k", "kilo", 1e3), ("M", "mega", 1e6), ("G", "giga", 1e9),
    ("T", "tera", 1e12), ("P", "peta", 1e15), ("E", "exa", 1e18), ("Z", "zetta", 1e21), ("Y", "yotta", 1e24),
    ("R", "ronna", 1e27), ("Q", "quetta", 1e30),
    ("d", "deci", 1e-1), ("c", "centi", 1e-2), ("m", "milli", 1e-3), ("µ", "micro", 1e-6), ("μ", "micro", 1e-6),
    ("u", "micro", 1e-6), ("n", "nano", 1e-9), ("p", "pico", 1e-12), ("f", "femto", 1e-15), ("a", "atto", 1e-18),
    ("z", "zepto", 1e-21), ("y", "yocto", 1e-24), ("r", "ronto", 1e-27), ("q", "quecto", 1e-30),
];

const FIRST_RELATIVE: usize = 1 + ABSOLUTE.len();

/// `FACTORS[from][to]` converts between CSS's absolute units. It is 1 where either is no unit, and NaN where the
/// two do not convert.
static FACTORS: [[f64; 32]; 32] = {
    let mut factors = [[f64::NAN; 32]; 32];
    let mut cell = 0;
    while cell < 32 * 32 {
        let (from, to) = (cell / 32, cell % 32);
        if from == 0 || to == 0 || from == to {
            factors[from][to] = 1.0;
        } else if from < FIRST_RELATIVE && to < FIRST_RELATIVE {
            let (source, target) = (ABSOLUTE[from - 1], ABSOLUTE[to - 1]);
            if let (Length, Length)
            | (Angle, Angle)
            | (Time, Time)
            | (Frequency, Frequency)
            | (Resolution, Resolution) = (source.1, target.1)
            {
                factors[from][to] = source.2 / target.2;
            }
        }
        cell += 1;
    }
    factors
};

impl Unit {
    pub const NONE: Self = Self(0);
    const PX: Self = Self(1);
    pub const DEG: Self = Self(2);
    pub const RAD: Self = Self(3);
    pub const PERCENT: Self = Self(FIRST_RELATIVE as u32);
    pub const FR: Self = Self(FIRST_RELATIVE as u32 + 1);
    /// Ids from here on belong to a [`UnitTable`].
    pub const FIRST_CUSTOM: u32 = (FIRST_RELATIVE + RELATIVE.len()) as u32;

    #[inline]
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// The factor from this unit to another, if the table has it. `None` or NaN means that [`UnitTable::factor`] must
    /// decide. Callers check that their result is finite anyway, and that catches the NaN.
    #[inline]
    pub fn quick_factor(self, to: Self) -> Option<f64> {
        FACTORS.get(self.0 as usize)?.get(to.0 as usize).copied()
    }

    pub fn css_name(self) -> Option<&'static str> {
        match self.0 as usize {
            0 => Some(""),
            id if id < FIRST_RELATIVE => Some(ABSOLUTE[id - 1].0),
            id => RELATIVE.get(id - FIRST_RELATIVE).copied(),
        }
    }

    pub fn find_css(matches: impl Fn(&str) -> bool) -> Option<Self> {
        (1..Self::FIRST_CUSTOM).map(Self).find(|unit| unit.css_name().is_some_and(&matches))
    }
}

/// The units that one entry, or one module, uses beyond CSS's own.
#[derive(Default)]
pub struct UnitTable {
    custom: RefCell<Vec<(Rc<str>, Measure)>>,
    ids: RefCell<FxHashMap<Rc<str>, Unit>>,
}

impl UnitTable {
    /// The unit spelt `name`. An empty name is no unit.
    #[inline]
    pub fn get(&self, name: &str) -> Unit {
        match name {
            "" => Unit::NONE,
            "px" => Unit::PX,
            "%" => Unit::PERCENT,
            _ => self.find_or_add(name),
        }
    }

    fn find_or_add(&self, name: &str) -> Unit {
        if let Some(unit) = Unit::find_css(|css| css == name).or_else(|| self.ids.borrow().get(name).copied()) {
            return unit;
        }
        let unit = Unit(Unit::FIRST_CUSTOM + self.custom.borrow().len() as u32);
        let measure = measure_outside_css(name)
            .or_else(|| Unit::find_css(|css| css.eq_ignore_ascii_case(name)).map(|css| self.measure(css)))
            .unwrap_or(Measure { dimension: Dimension::Own(unit.0), size: 1.0 });
        let name = Rc::<str>::from(name);
        self.custom.borrow_mut().push((name.clone(), measure));
        self.ids.borrow_mut().insert(name, unit);
        unit
    }

    #[inline]
    pub fn write_name(&self, out: &mut String, unit: Unit) {
        match unit.css_name() {
            // A constant is written without a call to `memcpy`.
            _ if unit == Unit::PX => out.push_str("px"),
            Some(name) => out.push_str(name),
            None => out.push_str(&self.custom.borrow()[(unit.0 - Unit::FIRST_CUSTOM) as usize].0),
        }
    }

    pub fn name(&self, unit: Unit) -> String {
        let mut name = String::new();
        self.write_name(&mut name, unit);
        name
    }

    pub fn measure(&self, unit: Unit) -> Measure {
        match unit.0 {
            id if id >= Unit::FIRST_CUSTOM => self.custom.borrow()[(id - Unit::FIRST_CUSTOM) as usize].1,
            id if id == 0 || id >= Unit::PERCENT.0 => Measure { dimension: Dimension::Own(id), size: 1.0 },
            id => Measure { dimension: ABSOLUTE[id as usize - 1].1, size: ABSOLUTE[id as usize - 1].2 },
        }
    }

    /// What to multiply by to get from one unit to the other. A pure number converts to and from anything.
    pub fn factor(&self, from: Unit, to: Unit) -> Option<f64> {
        if from == to || from.is_none() || to.is_none() {
            return Some(1.0);
        }
        let (from, to) = (self.measure(from), self.measure(to));
        (from.dimension == to.dimension).then(|| from.size / to.size)
    }

    pub fn custom_count(&self) -> usize {
        self.custom.borrow().len()
    }

    /// The names of the units from [`Unit::FIRST_CUSTOM`] on, in the order of their ids.
    pub fn custom_names(&self) -> Vec<String> {
        self.custom.borrow().iter().map(|(name, _)| name.to_string()).collect()
    }
}

fn measure_outside_css(name: &str) -> Option<Measure> {
    if let Some(&(_, _, dimension, size)) = CUSTOMARY.iter().find(|unit| unit.0 == name) {
        return Some(Measure { dimension, size });
    }
    METRIC.iter().find_map(|&(base, _, dimension, size)| {
        let prefix = name.strip_suffix(base)?;
        let &(_, _, scale) = PREFIXES.iter().find(|known| known.0 == prefix)?;
        Some(Measure { dimension, size: size * scale })
    })
}
