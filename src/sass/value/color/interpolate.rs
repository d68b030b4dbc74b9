//! Mixes two colours. A weight is the share of the first, from 0 to 1.

use super::{Color, ColorSpace};
use crate::sass::value::fuzzy;

/// Which way round the hue circle a mix goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HueInterpolation {
    Shorter,
    Longer,
    Increasing,
    Decreasing,
}

impl HueInterpolation {
    /// The name may be in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        let all = [
            ("shorter", Self::Shorter),
            ("longer", Self::Longer),
            ("increasing", Self::Increasing),
            ("decreasing", Self::Decreasing),
        ];
        all.into_iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
    }

    fn mix(self, first: f64, second: f64, weight: f64) -> f64 {
        let gap = second - first;
        let (first, second) = match self {
            Self::Shorter if gap > 180.0 => (first + 360.0, second),
            Self::Shorter if gap < -180.0 => (first, second + 360.0),
            Self::Longer if gap > 0.0 && gap < 180.0 => (first, second + 360.0),
            Self::Longer if gap > -180.0 && gap <= 0.0 => (first + 360.0, second),
            Self::Increasing if gap < 0.0 => (first, second + 360.0),
            Self::Decreasing if gap > 0.0 => (first + 360.0, second),
            _ => (first, second),
        };
        first * weight + second * (1.0 - weight)
    }
}

impl Color<'_> {
    /// Sass's own mix of legacy colours, in which the more opaque one counts for more. The result is in `rgb`.
    #[inline]
    pub fn mix_legacy(&self, other: &Self, weight: f64) -> Self {
        let (first, second) = (self.values_in(ColorSpace::Rgb), other.values_in(ColorSpace::Rgb));
        let (bias, alpha_gap) = (weight * 2.0 - 1.0, self.alpha - other.alpha);
        let combined = if bias * alpha_gap == -1.0 { bias } else { (bias + alpha_gap) / (1.0 + bias * alpha_gap) };
        let share = (combined + 1.0) / 2.0;
        let values = std::array::from_fn(|index| first[index] * share + second[index] * (1.0 - share));
        Self::rgb(values, self.alpha * weight + other.alpha * (1.0 - weight))
    }

    /// CSS's interpolation in `space`, with premultiplied alpha. What one colour is missing, the other supplies.
    pub fn interpolate(&self, other: &Self, weight: f64, space: ColorSpace, hues: HueInterpolation) -> Self {
        if fuzzy::equals(weight, 0.0) {
            return *other;
        }
        if fuzzy::equals(weight, 1.0) {
            return *self;
        }
        let first_share = self.alpha_channel().unwrap_or(1.0) * weight;
        let second_share = other.alpha_channel().unwrap_or(1.0) * (1.0 - weight);
        let alpha = filled_pair(self.alpha_channel(), other.alpha_channel())
            .map(|(first, second)| first * weight + second * (1.0 - weight));
        let (firsts, seconds) = (self.to_space(space).channels(), other.to_space(space).channels());
        let channels = std::array::from_fn(|index| {
            let (first, second) = filled_pair(firsts[index], seconds[index])?;
            Some(if space.hue_index() == Some(index) {
                hues.mix(first, second, weight)
            } else {
                (first * first_share + second * second_share) / alpha.unwrap_or(1.0)
            })
        });
        self.derive(space, channels, alpha).to_space_filled(self.space)
    }
}

fn filled_pair(first: Option<f64>, second: Option<f64>) -> Option<(f64, f64)> {
    first.or(second).zip(second.or(first))
}
