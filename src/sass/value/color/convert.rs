//! Converts between colour spaces, by the formulas of CSS Color 4.
//!
//! Each space is defined by a [`Basis`] of linear light and a [`Transfer`] curve. A conversion undoes the first space's
//! curve, multiplies by one matrix and applies the second space's curve. The last bit of a result decides how a colour
//! prints, so the order of the operations is fixed. That is also why no colour crate is used.

use std::f64::consts::PI;

use super::conventions::{Conventions, draft};
use super::matrices::{self, Basis, LMS_TO_OKLAB, Matrix, OKLAB_TO_LMS};
use super::{Color, ColorSpace};
use crate::sass::value::fuzzy;
use crate::value::elementary;

const D50_WHITE: [f64; 3] = [0.3457 / 0.3585, 1.0, (1.0 - 0.3457 - 0.3585) / 0.3585];
const CAMERA_ALPHA: f64 = 1.09929682680944;
const CAMERA_BETA: f64 = 0.018053968510807;
const LAB_KAPPA: f64 = 24389.0 / 27.0;
const LAB_EPSILON: f64 = 216.0 / 24389.0;

impl Color<'_> {
    /// The colour in `space`. Missing channels carry over and a powerless hue goes missing, but a missing alpha
    /// becomes zero.
    #[inline]
    pub fn to_space(self, space: ColorSpace) -> Self {
        if space == self.space { self } else { self.converted(space) }
    }

    /// As [`Self::to_space`], except that a conversion to a legacy space gives zeros in place of missing channels.
    #[inline]
    pub fn to_space_filled(self, space: ColorSpace) -> Self {
        if space == self.space {
            return self;
        }
        let converted = self.converted(space);
        if space.is_legacy() { Self { missing: 0, ..converted } } else { converted }
    }

    /// Takes the result of a function back to the space of its argument. A rounded colour stays where it was computed.
    #[inline]
    pub fn back_to(self, space: ColorSpace, convert: fn(Self, ColorSpace) -> Self) -> Self {
        if self.conventions.is_rounded { self } else { convert(self, space) }
    }

    /// The channels in `space`, with zero for a missing one.
    #[inline]
    pub fn values_in(&self, space: ColorSpace) -> [f64; 3] {
        if space == self.space { self.values } else { self.converted(space).values }
    }

    fn converted(&self, space: ColorSpace) -> Self {
        if self.conventions.is_rounded {
            return self.converted_when_rounded(space);
        }
        let values = convert(self.values, self.space, space, self.conventions);
        let mut channels = values.map(Some);
        for (source, value) in self.space.channels().iter().zip(self.channels()) {
            if value.is_none()
                && let Some(index) = space.channels().iter().position(|channel| channel.role == source.role)
            {
                channels[index] = None;
            }
        }
        if self.missing != 0 && self.conventions.keeps_missing_sets {
            self.carry_missing_set(space, &mut channels);
        }
        if let Some(hue) = space.hue_index()
            && space.is_achromatic(values)
        {
            channels[hue] = None;
        }
        // Dart Sass takes `a` and `b` to be powerless in black on this one path.
        if self.space == ColorSpace::Lch && space == ColorSpace::Lab && fuzzy::equals(values[0], 0.0) {
            channels = [channels[0], None, None];
        }
        self.derive(space, channels, Some(self.alpha))
    }

    /// The channels that have no like in the other space stand for each other as a set, which may be missing whole.
    fn carry_missing_set(&self, space: ColorSpace, converted: &mut [Option<f64>; 3]) {
        let without_like = |own: ColorSpace, other: ColorSpace| {
            (0..3)
                .filter(move |&index| other.channels().iter().all(|channel| channel.role != own.channels()[index].role))
        };
        if without_like(self.space, space).all(|index| self.channels()[index].is_none()) {
            without_like(space, self.space).for_each(|index| converted[index] = None);
        }
    }
}

pub(super) fn convert(values: [f64; 3], from: ColorSpace, to: ColorSpace, conventions: Conventions) -> [f64; 3] {
    let (from_oklab, to_oklab) = if conventions.has_exact_oklab {
        (&OKLAB_TO_LMS, &LMS_TO_OKLAB)
    } else {
        (&draft::OKLAB_TO_LMS, &draft::LMS_TO_OKLAB)
    };
    match (from, to) {
        (ColorSpace::Lch, ColorSpace::Lab) => return polar_to_rectangular(values),
        (ColorSpace::Lab, ColorSpace::Lch) | (ColorSpace::Oklab, ColorSpace::Oklch) => {
            return rectangular_to_polar(values);
        }
        _ => {}
    }
    let mut values = match from {
        ColorSpace::Rgb => values.map(|value| value / 255.0),
        ColorSpace::Hsl => hsl_to_srgb(values),
        ColorSpace::Hwb => hwb_to_srgb(values),
        ColorSpace::Lab => lab_to_xyz(values),
        ColorSpace::Lch => lab_to_xyz(polar_to_rectangular(values)),
        ColorSpace::Oklab => oklab_to_lms(from_oklab, values),
        ColorSpace::Oklch => oklab_to_lms(from_oklab, polar_to_rectangular(values)),
        _ => values,
    };
    let ((from_basis, from_transfer), (to_basis, to_transfer)) =
        (encoding(from, conventions), encoding(to, conventions));
    if from_basis != to_basis || from_transfer != to_transfer {
        values = values.map(|value| from_transfer.decode(value));
        values = change_basis(values, from_basis, to_basis, conventions);
        values = values.map(|value| to_transfer.encode(value));
    }
    match to {
        ColorSpace::Rgb => values.map(|value| value * 255.0),
        ColorSpace::Hsl => srgb_to_hsl(values),
        ColorSpace::Hwb => srgb_to_hwb(values),
        ColorSpace::Lab => xyz_to_lab(values),
        ColorSpace::Lch => rectangular_to_polar(xyz_to_lab(values)),
        ColorSpace::Oklab => lms_to_oklab(to_oklab, values),
        ColorSpace::Oklch => rectangular_to_polar(lms_to_oklab(to_oklab, values)),
        _ => values,
    }
}

fn change_basis(values: [f64; 3], from: Basis, to: Basis, conventions: Conventions) -> [f64; 3] {
    let by = |from, to, values| matrices::between(from, to).map_or(values, |matrix| multiply(matrix, values));
    match (from, to) {
        _ if conventions.has_exact_oklab => by(from, to, values),
        (Basis::Lms, Basis::Lms) => values,
        (Basis::Lms, Basis::Srgb) => multiply(&draft::LMS_TO_SRGB, values),
        (Basis::Srgb, Basis::Lms) => multiply(&draft::SRGB_TO_LMS, values),
        (Basis::Lms, _) => by(Basis::XyzD65, to, multiply(&draft::LMS_TO_XYZ, values)),
        (_, Basis::Lms) => multiply(&draft::XYZ_TO_LMS, by(from, Basis::XyzD65, values)),
        _ => by(from, to, values),
    }
}

fn encoding(space: ColorSpace, conventions: Conventions) -> (Basis, Transfer) {
    match space {
        ColorSpace::Rgb | ColorSpace::Hsl | ColorSpace::Hwb | ColorSpace::Srgb => (Basis::Srgb, Transfer::Srgb),
        ColorSpace::SrgbLinear => (Basis::Srgb, Transfer::Linear),
        ColorSpace::DisplayP3 => (Basis::DisplayP3, Transfer::Srgb),
        ColorSpace::DisplayP3Linear => (Basis::DisplayP3, Transfer::Linear),
        ColorSpace::A98Rgb => (Basis::A98Rgb, Transfer::A98Rgb),
        ColorSpace::ProphotoRgb => (Basis::ProphotoRgb, Transfer::ProphotoRgb),
        ColorSpace::Rec2020 if conventions.has_rec2020_gamma => (Basis::Rec2020, Transfer::Rec2020),
        ColorSpace::Rec2020 => (Basis::Rec2020, Transfer::Rec2020Camera),
        ColorSpace::XyzD65 => (Basis::XyzD65, Transfer::Linear),
        ColorSpace::XyzD50 | ColorSpace::Lab | ColorSpace::Lch => (Basis::XyzD50, Transfer::Linear),
        ColorSpace::Oklab | ColorSpace::Oklch => (Basis::Lms, Transfer::Linear),
    }
}

/// The curve between linear light and a channel. It is mirrored for negative values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Transfer {
    Linear,
    Srgb,
    A98Rgb,
    ProphotoRgb,
    Rec2020,
    /// The curve that ITU-R BT.2020 gives for cameras, which CSS took for `rec2020` at first.
    Rec2020Camera,
}

impl Transfer {
    fn decode(self, value: f64) -> f64 {
        let size = value.abs();
        match self {
            Self::Linear => value,
            Self::Srgb if size <= 0.04045 => value / 12.92,
            Self::Srgb => elementary::pow((size + 0.055) / 1.055, 2.4).copysign(value),
            Self::A98Rgb => signed_power(value, 563.0 / 256.0),
            Self::ProphotoRgb if size <= 16.0 / 512.0 => value / 16.0,
            Self::ProphotoRgb => signed_power(value, 1.8),
            Self::Rec2020 => signed_power(value, 2.4),
            Self::Rec2020Camera if size < CAMERA_BETA * 4.5 => value / 4.5,
            Self::Rec2020Camera => {
                elementary::pow((size + CAMERA_ALPHA - 1.0) / CAMERA_ALPHA, 1.0 / 0.45).copysign(value)
            }
        }
    }

    fn encode(self, value: f64) -> f64 {
        let size = value.abs();
        match self {
            Self::Linear => value,
            Self::Srgb if size <= 0.0031308 => value * 12.92,
            Self::Srgb => (1.055 * elementary::pow(size, 1.0 / 2.4) - 0.055).copysign(value),
            Self::A98Rgb => signed_power(value, 256.0 / 563.0),
            Self::ProphotoRgb if size < 1.0 / 512.0 => value * 16.0,
            Self::ProphotoRgb => signed_power(value, 1.0 / 1.8),
            Self::Rec2020 => signed_power(value, 1.0 / 2.4),
            Self::Rec2020Camera if size <= CAMERA_BETA => value * 4.5,
            Self::Rec2020Camera => (CAMERA_ALPHA * elementary::pow(size, 0.45) - (CAMERA_ALPHA - 1.0)).copysign(value),
        }
    }
}

fn signed_power(value: f64, exponent: f64) -> f64 {
    elementary::pow(value.abs(), exponent).copysign(value)
}

fn cube(value: f64) -> f64 {
    value * value * value
}

fn multiply(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

/// The red, green and blue of a hue given in turns, each between `low` and `high`.
fn hue_to_srgb(turns: f64, low: f64, high: f64) -> [f64; 3] {
    [turns + 1.0 / 3.0, turns, turns - 1.0 / 3.0].map(|mut turns| {
        if turns < 0.0 {
            turns += 1.0;
        }
        if turns > 1.0 {
            turns -= 1.0;
        }
        if turns < 1.0 / 6.0 {
            low + (high - low) * turns * 6.0
        } else if turns < 0.5 {
            high
        } else if turns < 2.0 / 3.0 {
            low + (high - low) * (2.0 / 3.0 - turns) * 6.0
        } else {
            low
        }
    })
}

fn hsl_to_srgb([hue, saturation, lightness]: [f64; 3]) -> [f64; 3] {
    let (saturation, lightness) = (saturation / 100.0, lightness / 100.0);
    let high =
        if lightness <= 0.5 { lightness * (saturation + 1.0) } else { lightness + saturation - lightness * saturation };
    hue_to_srgb(hue / 360.0, lightness * 2.0 - high, high)
}

fn hwb_to_srgb([hue, whiteness, blackness]: [f64; 3]) -> [f64; 3] {
    let (mut whiteness, mut blackness) = (whiteness / 100.0, blackness / 100.0);
    let sum = whiteness + blackness;
    if sum > 1.0 {
        whiteness /= sum;
        blackness /= sum;
    }
    let purity = 1.0 - whiteness - blackness;
    hue_to_srgb(hue / 360.0, 0.0, 1.0).map(|value| value * purity + whiteness)
}

/// The hue, the least channel and the greatest.
fn hue_and_extremes([red, green, blue]: [f64; 3]) -> (f64, f64, f64) {
    if red.is_nan() || green.is_nan() || blue.is_nan() {
        return (f64::NAN, f64::NAN, f64::NAN);
    }
    let (min, max) = (red.min(green).min(blue), red.max(green).max(blue));
    let hue = if max == min {
        0.0
    } else if max == red {
        60.0 * (green - blue) / (max - min) + 360.0
    } else if max == green {
        60.0 * (blue - red) / (max - min) + 120.0
    } else {
        60.0 * (red - green) / (max - min) + 240.0
    };
    (hue, min, max)
}

fn srgb_to_hsl(values: [f64; 3]) -> [f64; 3] {
    let (hue, min, max) = hue_and_extremes(values);
    let lightness = (min + max) / 2.0;
    let is_extreme = lightness == 0.0 || lightness == 1.0;
    let saturation = if is_extreme { 0.0 } else { 100.0 * (max - lightness) / lightness.min(1.0 - lightness) };
    [if saturation < 0.0 { hue + 180.0 } else { hue }, saturation.abs(), lightness * 100.0]
}

fn srgb_to_hwb(values: [f64; 3]) -> [f64; 3] {
    let (hue, min, max) = hue_and_extremes(values);
    [hue, min * 100.0, 100.0 - max * 100.0]
}

fn polar_to_rectangular([lightness, chroma, hue]: [f64; 3]) -> [f64; 3] {
    let radians = hue * PI / 180.0;
    [lightness, chroma * elementary::cos(radians), chroma * elementary::sin(radians)]
}

fn rectangular_to_polar([lightness, a, b]: [f64; 3]) -> [f64; 3] {
    let hue = elementary::atan2(b, a) * 180.0 / PI;
    [lightness, (a * a + b * b).sqrt(), if hue >= 0.0 { hue } else { hue + 360.0 }]
}

fn lab_to_xyz([lightness, a, b]: [f64; 3]) -> [f64; 3] {
    let expand = |root: f64| if cube(root) > LAB_EPSILON { cube(root) } else { (116.0 * root - 16.0) / LAB_KAPPA };
    let root = (lightness + 16.0) / 116.0;
    let y = if lightness > LAB_KAPPA * LAB_EPSILON { cube(root) } else { lightness / LAB_KAPPA };
    [expand(a / 500.0 + root) * D50_WHITE[0], y, expand(root - b / 200.0) * D50_WHITE[2]]
}

fn xyz_to_lab([x, y, z]: [f64; 3]) -> [f64; 3] {
    let compress = |value: f64| {
        if value > LAB_EPSILON { elementary::pow(value, 1.0 / 3.0) } else { (LAB_KAPPA * value + 16.0) / 116.0 }
    };
    let [x, y, z] = [x / D50_WHITE[0], y, z / D50_WHITE[2]].map(compress);
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

fn oklab_to_lms(matrix: &Matrix, values: [f64; 3]) -> [f64; 3] {
    multiply(matrix, values).map(cube)
}

fn lms_to_oklab(matrix: &Matrix, values: [f64; 3]) -> [f64; 3] {
    multiply(matrix, values.map(|value| signed_power(value, 1.0 / 3.0)))
}
