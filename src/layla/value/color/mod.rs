//! Colours.

mod blend;
mod call;
mod space;

pub use blend::BlendMode;
pub use call::from_call;
pub use space::{Channel, Scale, Space};

use super::Value;
use super::decimal::{write_decimal, write_exact};
use super::number::round_to;
use crate::css::color_names;
use crate::value::{Unit, elementary};

#[derive(Clone, Copy, Debug)]
pub struct Color {
    /// Red, green and blue, from 0 to 255 and not rounded.
    pub rgb: [f64; 3],
    pub alpha: f64,
    /// The alpha was written as a literal, so it prints with all its digits.
    pub exact_alpha: bool,
    /// The space that the colour was last set in, and its channels there. They hold what `rgb` cannot, such as
    /// the hue of a grey, so that a channel reads back as it was set.
    space: Space,
    channels: [f64; 4],
}

impl Color {
    pub const BLACK: Self = Self::from_rgb([0.0; 3], 1.0);
    pub const WHITE: Self = Self::from_rgb([255.0; 3], 1.0);

    /// From channels that are already between 0 and 255, and an alpha between 0 and 1.
    pub const fn from_rgb(rgb: [f64; 3], alpha: f64) -> Self {
        Self { rgb, alpha, exact_alpha: false, space: Space::Rgb, channels: [0.0; 4] }
    }

    /// From red, green, blue and alpha, a byte each.
    pub fn from_rgba(rgba: u32) -> Self {
        let [red, green, blue, alpha] = rgba.to_be_bytes().map(f64::from);
        Self::from_rgb([red, green, blue], alpha / 255.0)
    }

    pub fn named(name: &str) -> Option<Self> {
        color_names::find_in_any_case(name).map(Self::from_rgba)
    }

    /// Whether it is a grey that was given a hue, which its hex digits would lose.
    pub fn has_hidden_hue(&self) -> bool {
        let [red, green, blue] = self.bytes();
        matches!(self.space, Space::Hsl | Space::Hwb) && self.channels[0] != 0.0 && red == green && green == blue
    }

    /// Writes a colour that [has a hidden hue](Self::has_hidden_hue) in the space that it was set in.
    pub fn write_with_hue(&self, out: &mut String, decimals: u8) {
        out.push_str(if self.space == Space::Hsl { "hsl(" } else { "hwb(" });
        for (channel, after) in self.channels.into_iter().zip([" ", "% ", "%"]) {
            write_decimal(out, channel, decimals);
            out.push_str(after);
        }
        if self.alpha < 1.0 {
            out.push_str(" / ");
            self.write_alpha(out, decimals);
        }
        out.push(')');
    }

    /// Red, green and blue as they print.
    #[inline]
    pub fn bytes(&self) -> [u8; 3] {
        // Adding a little more than a half also rounds up a value that a conversion left at .4999….
        self.rgb.map(|channel| (channel + 0.500_000_001) as u8)
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.bytes() == other.bytes() && (self.alpha - other.alpha).abs() < 1e-9
    }

    #[inline]
    fn channels_in(&self, space: Space) -> [f64; 4] {
        if space == self.space && space != Space::Rgb { self.channels } else { space.channels_of(self.rgb) }
    }

    #[inline]
    fn with_channels(&self, space: Space, channels: [f64; 4]) -> Self {
        Self { rgb: space.rgb_of(channels), space, channels, ..*self }
    }

    pub fn get(&self, channel: Channel) -> f64 {
        self.channels_in(channel.space)[channel.index]
    }

    /// A copy in which `change` has replaced one channel's value. The new value is brought into range.
    #[inline]
    pub fn change(&self, channel: Channel, change: impl FnOnce(f64) -> f64) -> Self {
        let mut channels = self.channels_in(channel.space);
        channels[channel.index] = channel.scale().limit(change(channels[channel.index]));
        self.with_channels(channel.space, channels)
    }

    /// A copy with other red, green and blue, which are brought into range.
    pub fn with_rgb(&self, rgb: [f64; 3]) -> Self {
        Self { rgb: rgb.map(|channel| Scale::Byte.limit(channel)), space: Space::Rgb, ..*self }
    }

    /// A copy with another alpha, if `alpha` is a pure number or a percentage.
    pub fn with_alpha(&self, alpha: Value) -> Option<Self> {
        let number = alpha.as_number()?;
        let value = match number.unit {
            Unit::NONE => number.value,
            // Rounding removes the floating-point error of the division.
            Unit::PERCENT => round_to(number.value / 100.0, 14),
            _ => return None,
        };
        Some(Self { alpha: value.clamp(0.0, 1.0), exact_alpha: matches!(alpha, Value::Literal(..)), ..*self })
    }

    /// WCAG's relative luminance, from 0 to 1.
    pub fn luminance(&self) -> f64 {
        let [red, green, blue] = self.rgb.map(|channel| match channel / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            light => elementary::pow((light + 0.055) / 1.055, 2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    /// WCAG's contrast ratio, from 1 to 21.
    pub fn contrast_ratio(&self, other: &Self) -> f64 {
        let (a, b) = (self.luminance() + 0.05, other.luminance() + 0.05);
        a.max(b) / a.min(b)
    }

    #[inline]
    pub fn write(&self, out: &mut String, decimals: u8) {
        if self.alpha >= 1.0 {
            out.push('#');
            return write_hex(out, &self.bytes());
        }
        out.push_str("rgba(");
        for byte in self.bytes() {
            write_decimal(out, byte.into(), 0);
            out.push_str(", ");
        }
        self.write_alpha(out, decimals);
        out.push(')');
    }

    #[inline]
    fn write_alpha(&self, out: &mut String, decimals: u8) {
        if self.exact_alpha {
            write_exact(out, self.alpha);
        } else {
            write_decimal(out, self.alpha, decimals);
        }
    }
}

/// Writes two hex digits for each byte.
#[inline]
pub fn write_hex(out: &mut String, bytes: &[u8]) {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)] & 0x7f);
    for byte in bytes {
        out.push(digit(byte >> 4));
        out.push(digit(byte & 15));
    }
}
