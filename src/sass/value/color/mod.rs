//! Colours, in any of the spaces of CSS Color 4.

mod conventions;
mod convert;
mod gamut;
mod interpolate;
mod literal;
mod matrices;
mod rounded;
mod serialize;
mod space;
#[cfg(test)]
mod tests;

pub use conventions::Conventions;
pub use gamut::{GamutMapping, clamp};
pub use interpolate::HueInterpolation;
pub use space::{Channel, ColorSpace, Role};

use super::fuzzy;

#[derive(Clone, Copy, Debug)]
pub struct Color<'a> {
    /// A missing channel is zero, as is a missing alpha, because that is what nearly everything reads it as.
    values: [f64; 3],
    alpha: f64,
    /// The literal that expanded CSS repeats.
    literal: Option<&'a str>,
    space: ColorSpace,
    /// A bit for each missing channel, and [`MISSING_ALPHA`].
    missing: u8,
    notation: Notation,
    conventions: Conventions,
}

/// How a colour was written, where that decides how it prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Notation {
    Other,
    /// `rgb()` or `hsl()`, whichever is its space.
    Function,
    /// It prints as `rgba()`, which more browsers read.
    HexWithAlpha,
}

const MISSING_ALPHA: u8 = 1 << 3;

impl<'a> Color<'a> {
    /// All that a stylesheet can find out about it. Its conventions follow from the release. A colour that holds a
    /// NaN has none, since a list can tell it from a copy.
    pub fn description(&self) -> Option<impl std::hash::Hash> {
        let Self { values, alpha, literal, space, missing, notation, conventions: _ } = *self;
        let has_nan = values.iter().chain([&alpha]).any(|value| value.is_nan());
        (!has_nan).then(|| (values.map(f64::to_bits), alpha.to_bits(), literal, space as u8, missing, notation as u8))
    }

    /// `None` is a missing channel. The hue is brought within one turn, and the alpha between 0 and 1.
    #[inline]
    pub fn new(space: ColorSpace, channels: [Option<f64>; 3], alpha: Option<f64>) -> Self {
        let [first, second, third] = channels;
        let missing = u8::from(first.is_none())
            | (u8::from(second.is_none()) << 1)
            | (u8::from(third.is_none()) << 2)
            | (u8::from(alpha.is_none()) * MISSING_ALPHA);
        let mut values = [first.unwrap_or(0.0), second.unwrap_or(0.0), third.unwrap_or(0.0)];
        if let Some(hue) = space.hue_index() {
            // A negative saturation or chroma is a positive one of the opposite hue.
            let mut turn = 0.0;
            if space != ColorSpace::Hwb {
                turn = if fuzzy::less(values[1], 0.0) { 180.0 } else { 0.0 };
                values[1] = values[1].abs();
            }
            if channels[hue].is_some() {
                values[hue] = (values[hue].rem_euclid(360.0) + 360.0 + turn) % 360.0;
            }
        }
        let alpha = snap_alpha(alpha.unwrap_or(0.0));
        Self {
            values,
            alpha,
            literal: None,
            space,
            missing,
            notation: Notation::Other,
            conventions: Conventions::DEFAULT,
        }
    }

    /// A colour of the `rgb` space, whose channels run to 255.
    #[inline]
    pub fn rgb(values: [f64; 3], alpha: f64) -> Self {
        let alpha = snap_alpha(alpha);
        Self {
            values,
            alpha,
            literal: None,
            space: ColorSpace::Rgb,
            missing: 0,
            notation: Notation::Other,
            conventions: Conventions::DEFAULT,
        }
    }

    /// The colour as a release has it.
    #[inline]
    pub fn following(mut self, conventions: Conventions) -> Self {
        self.conventions = conventions;
        if conventions.is_rounded {
            return self.rounded();
        }
        if conventions.zeroes_nan {
            // Adding zero turns a negative zero into a plain one.
            self.values = self.values.map(|value| if value.is_nan() { 0.0 } else { value + 0.0 });
        }
        self
    }

    /// [`Self::new`] for a colour that is made from this one, and is converted before it becomes a value.
    #[inline]
    pub fn derive(&self, space: ColorSpace, channels: [Option<f64>; 3], alpha: Option<f64>) -> Self {
        Self::new(space, channels, alpha).following(self.conventions)
    }

    /// The same colour, which expanded CSS writes as `rgb()` or `hsl()` even if it has a name.
    #[inline]
    pub fn written_as_function(self) -> Self {
        Self { notation: Notation::Function, ..self }
    }

    /// The colour with another alpha, and zeros for its missing channels.
    #[inline]
    pub fn with_alpha(&self, alpha: f64) -> Self {
        Self { alpha: snap_alpha(alpha), literal: None, missing: 0, notation: Notation::Other, ..*self }
    }

    #[inline]
    pub fn space(&self) -> ColorSpace {
        self.space
    }

    #[inline]
    pub fn is_legacy(&self) -> bool {
        self.space.is_legacy()
    }

    /// The channels, with zero for a missing one.
    #[inline]
    pub fn values(&self) -> [f64; 3] {
        self.values
    }

    /// The channels, with `None` for a missing one.
    #[inline]
    pub fn channels(&self) -> [Option<f64>; 3] {
        std::array::from_fn(|index| (self.missing & (1 << index) == 0).then_some(self.values[index]))
    }

    /// The alpha, or zero if it is missing.
    #[inline]
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The alpha, or `None` if it is missing.
    #[inline]
    pub fn alpha_channel(&self) -> Option<f64> {
        (self.missing & MISSING_ALPHA == 0).then_some(self.alpha)
    }

    /// Whether the channel is a hue that makes no difference, because the colour is a grey.
    pub fn is_powerless(&self, index: usize) -> bool {
        self.space.hue_index() == Some(index) && self.space.is_achromatic(self.values)
    }

    /// Sass's `==`, for which only legacy colours can equal one of another space.
    pub fn equals(&self, other: &Self) -> bool {
        if self.conventions.is_rounded {
            return self.equals_when_rounded(other);
        }
        if self.space == other.space {
            return self.missing == other.missing && self.has_values_of(other);
        }
        self.is_legacy()
            && other.is_legacy()
            && self.alpha_channel().is_some() == other.alpha_channel().is_some()
            && self.to_space(ColorSpace::Rgb).equals(&other.to_space(ColorSpace::Rgb))
    }

    /// Whether the two look alike, whatever their spaces.
    pub fn is_same(&self, other: &Self) -> bool {
        if self.space == other.space {
            return self.has_values_of(other);
        }
        let in_xyz = |color: &Self| color.with_alpha(color.alpha).to_space(ColorSpace::XyzD65);
        in_xyz(self).has_values_of(&in_xyz(other))
    }

    fn has_values_of(&self, other: &Self) -> bool {
        fuzzy::equals(self.alpha, other.alpha)
            && self.values.iter().zip(&other.values).all(|(&left, &right)| fuzzy::equals(left, right))
    }

    /// Equal colours have equal hashes, unless the rounding here happens to separate them.
    pub fn hash(&self) -> u64 {
        let [first, second, third] = if self.is_legacy() { self.values_in(ColorSpace::Rgb) } else { self.values };
        // The odd offset keeps the rounding boundaries away from the round numbers that stylesheets use.
        let step = |value: f64| (value * 4096.0 + std::f64::consts::FRAC_1_PI) as i64 as u64;
        let mut hash = 0u64;
        for value in [first, second, third, self.alpha] {
            hash = (hash.rotate_left(23) ^ step(value)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        hash
    }
}

/// An alpha that equals a bound, or is beyond it, becomes the bound.
#[inline]
fn snap_alpha(alpha: f64) -> f64 {
    if fuzzy::less_or_equal(1.0, alpha) {
        1.0
    } else if fuzzy::less(0.0, alpha) {
        alpha
    } else {
        0.0
    }
}
