//! The colour spaces, and the conversions between each and RGB.

use crate::layla::value::Heap;
use crate::value::{Number, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Rgb,
    Hsl,
    Hwb,
    Cmyk,
}

#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub(super) space: Space,
    pub(super) index: usize,
}

/// What a channel is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Byte,
    Degrees,
    Percent,
}

impl Channel {
    pub const RED: Self = Self { space: Space::Rgb, index: 0 };
    pub const GREEN: Self = Self { space: Space::Rgb, index: 1 };
    pub const BLUE: Self = Self { space: Space::Rgb, index: 2 };
    pub const HUE: Self = Self { space: Space::Hsl, index: 0 };
    pub const SATURATION: Self = Self { space: Space::Hsl, index: 1 };
    pub const LIGHTNESS: Self = Self { space: Space::Hsl, index: 2 };
    pub const WHITENESS: Self = Self { space: Space::Hwb, index: 1 };
    pub const BLACKNESS: Self = Self { space: Space::Hwb, index: 2 };
    pub const CYAN: Self = Self { space: Space::Cmyk, index: 0 };
    pub const MAGENTA: Self = Self { space: Space::Cmyk, index: 1 };
    pub const YELLOW: Self = Self { space: Space::Cmyk, index: 2 };
    pub const BLACK: Self = Self { space: Space::Cmyk, index: 3 };

    #[inline]
    pub fn scale(self) -> Scale {
        match (self.space, self.index) {
            (Space::Rgb, _) => Scale::Byte,
            (Space::Hsl | Space::Hwb, 0) => Scale::Degrees,
            _ => Scale::Percent,
        }
    }
}

impl Scale {
    pub fn unit(self) -> Unit {
        match self {
            Self::Byte => Unit::NONE,
            Self::Degrees => Unit::DEG,
            Self::Percent => Unit::PERCENT,
        }
    }

    /// A number on this scale, if its unit allows. A percentage is a part of the whole scale.
    #[inline]
    pub fn read(self, number: Number, heap: &Heap) -> Option<f64> {
        let value = match (self, number.unit) {
            (_, Unit::NONE) | (Self::Percent, Unit::PERCENT) => number.value,
            (Self::Byte, Unit::PERCENT) => number.value * 255.0 / 100.0,
            (Self::Degrees, Unit::PERCENT) => number.value * 360.0 / 100.0,
            (Self::Degrees, _) => number.value_in(Unit::DEG, heap)?,
            _ => return None,
        };
        // Keeps every sum and product of channels finite.
        Some(value.clamp(-1e100, 1e100))
    }

    /// What [`Self::read`] accepts, for messages.
    pub fn accepts(self) -> &'static str {
        match self {
            Self::Byte => "a number from 0 to 255 or a percentage",
            Self::Degrees => "an angle, a percentage or a pure number",
            Self::Percent => "a percentage or a pure number",
        }
    }

    /// Brings a value into range: an angle wraps around, and anything else stops at the ends.
    #[inline]
    pub(super) fn limit(self, value: f64) -> f64 {
        match self {
            Self::Byte => value.clamp(0.0, 255.0),
            Self::Degrees => value.rem_euclid(360.0) % 360.0,
            Self::Percent => value.clamp(0.0, 100.0),
        }
    }
}

impl Space {
    #[inline]
    pub(super) fn channels_of(self, rgb: [f64; 3]) -> [f64; 4] {
        let [red, green, blue] = rgb;
        let (least, most) = extremes(rgb);
        let chroma = most - least;
        let is_grey = chroma < 1e-9;
        let hue = || match () {
            () if is_grey => 0.0,
            () if most == red => 60.0 * (green - blue) / chroma + if green < blue { 360.0 } else { 0.0 },
            () if most == green => 60.0 * (blue - red) / chroma + 120.0,
            () => 60.0 * (red - green) / chroma + 240.0,
        };
        let percent = |part: f64, whole: f64| if part < 1e-9 { 0.0 } else { part * 100.0 / whole };
        match self {
            Self::Rgb => [red, green, blue, 0.0],
            Self::Hsl => {
                let widest_chroma = 255.0 - (most + least - 255.0).abs();
                [hue(), percent(chroma, widest_chroma), percent(most + least, 510.0), 0.0]
            }
            Self::Hwb => [hue(), percent(least, 255.0), percent(255.0 - most, 255.0), 0.0],
            Self::Cmyk => {
                let [cyan, magenta, yellow] = rgb.map(|channel| percent(most - channel, most));
                [cyan, magenta, yellow, percent(255.0 - most, 255.0)]
            }
        }
    }

    #[inline]
    pub(super) fn rgb_of(self, channels: [f64; 4]) -> [f64; 3] {
        let [first, second, third, fourth] = channels;
        let percentages = match self {
            Self::Rgb => return [first, second, third],
            Self::Hsl => {
                let reach = second / 100.0 * third.min(100.0 - third);
                spread_hue(first, third - reach, third + reach)
            }
            Self::Hwb if second + third >= 100.0 => [second * 100.0 / (second + third); 3],
            Self::Hwb => spread_hue(first, second, 100.0 - third),
            Self::Cmyk => [first, second, third].map(|ink| (100.0 - ink) * (100.0 - fourth) / 100.0),
        };
        percentages.map(|percentage| Scale::Byte.limit(percentage * 255.0 / 100.0))
    }
}

/// The least and the greatest of three channels.
#[inline]
pub(super) fn extremes([red, green, blue]: [f64; 3]) -> (f64, f64) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

/// The red, green and blue of a hue, spread from `least` to `most`.
#[inline]
fn spread_hue(hue: f64, least: f64, most: f64) -> [f64; 3] {
    let sixth = hue / 60.0;
    let shares = [(sixth - 3.0).abs() - 1.0, 2.0 - (sixth - 2.0).abs(), 2.0 - (sixth - 4.0).abs()];
    shares.map(|share| least + (most - least) * share.clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_space_converts_there_and_back() {
        let levels = [0.0, 1.0, 64.0, 127.5, 200.0, 254.0, 255.0];
        for at in 0..7 * 7 * 7 {
            let rgb = [levels[at % 7], levels[at / 7 % 7], levels[at / 49]];
            for space in [Space::Rgb, Space::Hsl, Space::Hwb, Space::Cmyk] {
                let back = space.rgb_of(space.channels_of(rgb));
                assert!((0..3).all(|at| (back[at] - rgb[at]).abs() < 1e-9), "{rgb:?} is {back:?} after {space:?}");
            }
        }
    }
}
