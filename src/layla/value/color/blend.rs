//! Mixing colours, and painting one over another with the blend modes of CSS.

use std::array;

use super::Color;
use super::space::extremes;
use crate::bytecode::byte_enum;

byte_enum! {
    BlendMode {
        Normal = "normal",
        Multiply = "multiply",
        Screen = "screen",
        Overlay = "overlay",
        Darken = "darken",
        Lighten = "lighten",
        ColorDodge = "color-dodge",
        ColorBurn = "color-burn",
        HardLight = "hard-light",
        SoftLight = "soft-light",
        Difference = "difference",
        Exclusion = "exclusion",
        Hue = "hue",
        Saturation = "saturation",
        Color = "color",
        Luminosity = "luminosity",
    }
}

/// Red, green and blue, from 0 to 1.
type Fractions = [f64; 3];

impl Color {
    /// This colour painted over `backdrop`.
    pub fn blend(&self, backdrop: &Self, mode: BlendMode) -> Self {
        let alpha = 1.0 - (1.0 - self.alpha) * (1.0 - backdrop.alpha);
        if alpha == 0.0 {
            return Self::from_rgba(0);
        }
        let [top, below] = [self, backdrop].map(|color| color.rgb.map(|channel| channel / 255.0));
        let blended = mode.apply(top, below);
        let rgb = array::from_fn(|at| {
            let paint = top[at] + (blended[at] - top[at]) * backdrop.alpha;
            255.0 * (paint * self.alpha + below[at] * backdrop.alpha * (1.0 - self.alpha)) / alpha
        });
        Self { alpha, ..Self::BLACK.with_rgb(rgb) }
    }

    /// Red, green and blue moved `share` of the way to `other`'s. The share may lie outside 0 to 1.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        self.with_rgb(array::from_fn(|at| self.rgb[at] + (other.rgb[at] - self.rgb[at]) * share))
    }

    /// `weight` of this colour and the rest of `other`, as `color-mix(in srgb)` has it.
    pub fn mix(&self, other: &Self, weight: f64) -> Self {
        let alpha = other.alpha + (self.alpha - other.alpha) * weight;
        let share = if alpha > 0.0 { self.alpha * weight / alpha } else { weight };
        Self::from_rgb(other.towards(self, share).rgb, alpha)
    }
}

impl BlendMode {
    fn apply(self, top: Fractions, below: Fractions) -> Fractions {
        let each = |blend: fn(f64, f64) -> f64| array::from_fn(|at| blend(top[at], below[at]));
        match self {
            Self::Normal => top,
            Self::Multiply => each(|top, below| top * below),
            Self::Screen => each(screen),
            Self::Overlay => each(|top, below| hard_light(below, top)),
            Self::Darken => each(f64::min),
            Self::Lighten => each(f64::max),
            Self::ColorDodge => each(dodge),
            Self::ColorBurn => each(|top, below| 1.0 - dodge(1.0 - top, 1.0 - below)),
            Self::HardLight => each(hard_light),
            Self::SoftLight => each(soft_light),
            Self::Difference => each(|top, below| (top - below).abs()),
            Self::Exclusion => each(|top, below| top + below - 2.0 * top * below),
            Self::Hue => with_luminosity(with_saturation(top, below), below),
            Self::Saturation => with_luminosity(with_saturation(below, top), below),
            Self::Color => with_luminosity(top, below),
            Self::Luminosity => with_luminosity(below, top),
        }
    }
}

fn screen(top: f64, below: f64) -> f64 {
    top + below - top * below
}

fn dodge(top: f64, below: f64) -> f64 {
    if below == 0.0 { 0.0 } else { (below / (1.0 - top)).min(1.0) }
}

fn hard_light(top: f64, below: f64) -> f64 {
    if top <= 0.5 { 2.0 * top * below } else { screen(2.0 * top - 1.0, below) }
}

fn soft_light(top: f64, below: f64) -> f64 {
    if top <= 0.5 {
        return below - (1.0 - 2.0 * top) * below * (1.0 - below);
    }
    let lit = if below <= 0.25 { ((16.0 * below - 12.0) * below + 4.0) * below } else { below.sqrt() };
    below + (2.0 * top - 1.0) * (lit - below)
}

fn luminosity([red, green, blue]: Fractions) -> f64 {
    0.3 * red + 0.59 * green + 0.11 * blue
}

/// `color` with the luminosity of `like`, and as much less saturation as it needs to stay in range.
fn with_luminosity(color: Fractions, like: Fractions) -> Fractions {
    let wanted = luminosity(like);
    let offsets = color.map(|channel| channel - luminosity(color));
    let (least, most) = extremes(offsets);
    let fit = |room: f64, needed: f64| if needed > room.max(0.0) { room / needed } else { 1.0 };
    let scale = fit(wanted, -least).min(fit(1.0 - wanted, most));
    offsets.map(|offset| wanted + offset * scale)
}

/// `color` with the saturation of `like`.
fn with_saturation(color: Fractions, like: Fractions) -> Fractions {
    let ((least, most), (like_least, like_most)) = (extremes(color), extremes(like));
    let scale = if most - least > 1e-9 { (like_most - like_least) / (most - least) } else { 0.0 };
    color.map(|channel| (channel - least) * scale)
}
