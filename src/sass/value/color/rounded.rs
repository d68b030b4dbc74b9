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
        let bytes = self.bytes();
        let values = match space {
            ColorSpace::Rgb => bytes,
            ColorSpace::Hsl => to_hsl(bytes),
            ColorSpace::Hwb => {
                let [_, whiteness, blackness] = convert(bytes, ColorSpace::Rgb, space, self.conventions);
                [self.values_in(ColorSpace::Hsl)[0], whiteness, blackness]
            }
            _ => convert(bytes, ColorSpace::Rgb, space, self.conventions),
        };
        Self { values, space, literal: None, missing: 0, notation: Notation::Other, ..*self }
    }

    #[inline(never)]
    pub(super) fn equals_when_rounded(&self, other: &Self) -> bool {
        self.alpha == other.alpha && self.bytes() == other.bytes()
    }

    #[inline(never)]
    pub(super) fn write_rounded(&self, out: &mut Serializer) {
        let release = &out.cx.release;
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

/// The textbook formula. That of CSS Color 4 differs in the last bit, which `round()` and `floor()` can show.
fn to_hsl(bytes: [f64; 3]) -> [f64; 3] {
    let [red, green, blue] = bytes.map(|byte| byte / 255.0);
    let (min, max) = (red.min(green).min(blue), red.max(green).max(blue));
    let (chroma, lightness) = (max - min, 50.0 * (max + min));
    if chroma == 0.0 {
        return [0.0, 0.0, lightness];
    }
    let (start, lead) = if max == red {
        (0.0, green - blue)
    } else if max == green {
        (120.0, blue - red)
    } else {
        (240.0, red - green)
    };
    let room = if lightness < 50.0 { max + min } else { 2.0 - max - min };
    [(start + 60.0 * lead / chroma).rem_euclid(360.0), 100.0 * chroma / room, lightness]
}
