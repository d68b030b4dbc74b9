//! Colours as they were before Dart Sass 1.79 gave them spaces.
//!
//! Such a colour is its red, green and blue, which are whole numbers. One that was made from a hue, a saturation and a
//! lightness remembers those unrounded, so it is held in `hsl` and rounded whenever it is converted. All others are
//! held in `rgb`. No channel is missing or out of bounds.

use super::convert::convert;
use super::serialize::write_name_or_hex;
use super::{Color, ColorSpace, Notation, clamp};
use crate::sass::release::Change;
use crate::sass::value::{Serializer, Unit, fuzzy};

impl Color<'_> {
    /// Brings any colour under the rules above.
    #[inline(never)]
    pub(super) fn rounded(self) -> Self {
        if self.space == ColorSpace::Hsl {
            return Self { values: self.bounded_values(), missing: 0, ..self };
        }
        Self { values: self.bytes(), space: ColorSpace::Rgb, missing: 0, ..self }
    }

    fn bounded_values(&self) -> [f64; 3] {
        match (self.space, self.values) {
            (ColorSpace::Hsl | ColorSpace::Hwb, [hue, second, third]) => {
                [hue, clamp(second, 0.0, 100.0), clamp(third, 0.0, 100.0)]
            }
            (_, values) => values,
        }
    }

    /// Red, green and blue.
    fn bytes(&self) -> [f64; 3] {
        let exact = match self.space {
            ColorSpace::Rgb => self.values,
            space => convert(self.bounded_values(), space, ColorSpace::Rgb, self.conventions),
        };
        // Most channels are whole already, and the test for that costs less than rounding.
        exact.map(|value| match f64::from(value as u8) {
            byte if byte == value => byte,
            _ => fuzzy::round(clamp(value, 0.0, 255.0)),
        })
    }

    #[inline(never)]
    pub(super) fn converted_when_rounded(&self, space: ColorSpace) -> Self {
        let mut values = self.bytes();
        if space != ColorSpace::Rgb {
            values = convert(values, ColorSpace::Rgb, space, self.conventions);
        }
        if (self.space, space) == (ColorSpace::Hsl, ColorSpace::Hwb) {
            values[0] = self.values[0];
        }
        Self { conventions: self.conventions, ..Self::new(space, values.map(Some), Some(self.alpha)) }
    }

    #[inline(never)]
    pub(super) fn equals_when_rounded(&self, other: &Self) -> bool {
        self.alpha == other.alpha && self.bytes() == other.bytes()
    }

    #[inline(never)]
    pub(super) fn write_rounded(&self, out: &mut Serializer) {
        let release = &out.heap.release;
        let repeats_literal = match release.has(Change::TranslucentLiterals) {
            true => !out.is_compressed && self.notation != Notation::HexWithAlpha,
            false => !out.is_compressed || !self.is_opaque(),
        };
        if let Some(text) = self.literal.filter(|_| repeats_literal) {
            return out.out.push_str(text);
        }
        let repeats_function =
            self.notation == Notation::Function && !out.is_compressed && release.has(Change::ColorNotation);
        if repeats_function && self.space == ColorSpace::Hsl {
            let [hue, saturation, lightness] = self.values;
            let unit = if release.has(Change::HueWithoutDeg) { Unit::NONE } else { Unit::DEG };
            let channels = [(hue, unit), (saturation, Unit::PERCENT), (lightness, Unit::PERCENT)];
            return self.write_with_commas(out, "hsl", channels);
        }
        let in_rgb = self.to_space(ColorSpace::Rgb);
        match in_rgb.packed().filter(|_| !repeats_function) {
            Some(_) if out.is_compressed => in_rgb.write_shortest(out),
            Some(rgb) => write_name_or_hex(out.out, rgb),
            None => in_rgb.write_with_commas(out, "rgb", in_rgb.values.map(|value| (value, Unit::NONE))),
        }
    }
}
