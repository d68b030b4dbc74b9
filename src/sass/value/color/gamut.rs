//! Brings a colour into the gamut of its space.

use super::{Color, ColorSpace};
use crate::sass::value::fuzzy;

/// The least distance in Oklab that the eye notices.
const JUST_NOTICEABLE: f64 = 0.02;
const TOLERANCE: f64 = 0.0001;
/// Enough to halve any finite chroma down to the tolerance. An infinite one would never get there.
const MAX_HALVINGS: usize = 1100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GamutMapping {
    /// Clamps each channel.
    Clip,
    /// Lowers the chroma until clipping makes no visible difference.
    LocalMinde,
}

impl GamutMapping {
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "clip" => Some(Self::Clip),
            "local-minde" => Some(Self::LocalMinde),
            _ => None,
        }
    }
}

/// Clamps as CSS does, where NaN becomes the lower bound.
#[inline]
pub fn clamp(value: f64, min: f64, max: f64) -> f64 {
    if value > max {
        max
    } else if value > min {
        value
    } else {
        min
    }
}

#[inline]
pub(super) fn is_between(value: f64, min: f64, max: f64) -> bool {
    fuzzy::less_or_equal(min, value) && fuzzy::less_or_equal(value, max)
}

impl Color<'_> {
    #[inline]
    pub fn is_in_gamut(&self) -> bool {
        let mut channels = self.space.channels().iter().zip(self.values);
        !self.space.is_bounded()
            || channels.all(|(channel, value)| channel.is_hue() || is_between(value, channel.min, channel.max))
    }

    pub fn to_gamut(self, method: GamutMapping) -> Self {
        match method {
            _ if self.is_in_gamut() => self,
            GamutMapping::Clip => self.clipped(),
            GamutMapping::LocalMinde => self.with_less_chroma(),
        }
    }

    fn clipped(&self) -> Self {
        let mut channels = self.channels();
        for (value, channel) in channels.iter_mut().zip(self.space.channels()) {
            if !channel.is_hue() {
                *value = value.map(|value| clamp(value, channel.min, channel.max));
            }
        }
        self.derive(self.space, channels, self.alpha_channel())
    }

    /// The binary search of CSS Color 4.
    fn with_less_chroma(&self) -> Self {
        let origin = self.to_space(ColorSpace::Oklch);
        let in_own_space =
            |value: f64| self.derive(ColorSpace::Rgb, [Some(value); 3], self.alpha_channel()).to_space(self.space);
        if fuzzy::less_or_equal(1.0, origin.values[0]) {
            return if self.is_legacy() {
                in_own_space(255.0)
            } else {
                self.derive(self.space, [Some(1.0); 3], self.alpha_channel())
            };
        }
        if fuzzy::less_or_equal(origin.values[0], 0.0) {
            return in_own_space(0.0);
        }
        let mut clipped = self.clipped();
        if clipped.distance(self) < JUST_NOTICEABLE {
            return clipped;
        }
        let [lightness, _, hue] = origin.channels();
        let (mut low, mut high) = (0.0, origin.values[1]);
        let mut is_low_in_gamut = true;
        let mut halvings = 0;
        while high - low > TOLERANCE && halvings < MAX_HALVINGS {
            halvings += 1;
            let chroma = (low + high) / 2.0;
            let current =
                self.derive(ColorSpace::Oklch, [lightness, Some(chroma), hue], Some(self.alpha)).to_space(self.space);
            if is_low_in_gamut && current.is_in_gamut() {
                low = chroma;
                continue;
            }
            clipped = current.to_gamut(GamutMapping::Clip);
            let error = clipped.distance(&current);
            if error < JUST_NOTICEABLE {
                if JUST_NOTICEABLE - error < TOLERANCE {
                    break;
                }
                is_low_in_gamut = false;
                low = chroma;
            } else {
                high = chroma;
            }
        }
        clipped
    }

    /// The distance in Oklab, which CSS calls deltaEOK.
    fn distance(&self, other: &Self) -> f64 {
        let (left, right) = (self.values_in(ColorSpace::Oklab), other.values_in(ColorSpace::Oklab));
        let [lightness, a, b] = [left[0] - right[0], left[1] - right[1], left[2] - right[2]];
        (lightness * lightness + a * a + b * b).sqrt()
    }
}
