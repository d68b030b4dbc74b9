//! Writes a colour. A legacy one has many forms, and the choice among them is Dart Sass's.

use super::gamut::is_between;
use super::{Color, ColorSpace, Notation};
use crate::css::color_names;
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::{Number, Serializer, Unit, fuzzy};

/// Compressed CSS has `hsl()` only where that is more than this many bytes shorter than `rgb()`.
const HSL_HANDICAP: usize = 2;

impl<'a> Color<'a> {
    #[inline]
    pub fn write(&self, out: &mut Serializer<'_, 'a>) -> Result<()> {
        match self.literal {
            _ if self.conventions.is_rounded => self.write_rounded(out),
            Some(text) if !out.is_compressed && self.notation != Notation::HexWithAlpha => out.out.push_str(text),
            _ if self.is_legacy() && self.missing == 0 => self.write_legacy(out),
            _ => self.write_modern(out),
        }
        Ok(())
    }

    /// What CSS calls it, if anything.
    pub fn name(&self) -> Option<&'static str> {
        self.packed().filter(|_| self.is_legacy()).and_then(color_names::name_of)
    }

    pub(super) fn is_opaque(&self) -> bool {
        self.alpha == 1.0
    }

    fn write_legacy(&self, out: &mut Serializer) {
        if !out.inspects && !self.is_in_gamut() {
            // Browsers clamp the channels of `rgb()`, but not those of `hsl()`.
            self.write_hsl(out);
        } else if out.is_compressed {
            let keeps_own_hue = !out.cx.release.has(Change::RgbPercentages);
            if keeps_own_hue { *self } else { self.to_space(ColorSpace::Rgb) }.write_shortest(out);
        } else if self.space == ColorSpace::Hsl {
            self.write_hsl(out);
        } else if self.space == ColorSpace::Hwb && out.inspects {
            self.write_inspected_hwb(out);
        } else if self.notation == Notation::Function {
            self.write_rgb(out);
        } else if let Some(rgb) = self.packed() {
            write_name_or_hex(out.out, rgb);
        } else if self.space == ColorSpace::Hwb {
            self.write_hsl(out);
        } else {
            self.write_rgb(out);
        }
    }

    /// The colour as 0xRRGGBB, if that says all of it.
    pub(super) fn packed(&self) -> Option<u32> {
        if !self.is_opaque() {
            return None;
        }
        let mut packed = 0u32;
        for value in self.values_in(ColorSpace::Rgb) {
            packed = (packed << 8) | u32::from(u8::try_from(fuzzy::as_integer(value)?).ok()?);
        }
        Some(packed)
    }

    pub(super) fn write_shortest(&self, out: &mut Serializer) {
        if let Some(rgb) = self.packed() {
            let is_short = (rgb >> 4) & 0x0f_0f0f == rgb & 0x0f_0f0f;
            match color_names::name_of(rgb) {
                Some(name) if name.len() <= (if is_short { 4 } else { 7 }) => out.out.push_str(name),
                _ => write_hex(out.out, rgb, is_short),
            }
            return;
        }
        let start = out.out.len();
        self.write_rgb(out);
        let middle = out.out.len();
        self.write_hsl(out);
        let handicap = if out.cx.release.has(Change::RgbPercentages) { HSL_HANDICAP } else { 0 };
        if middle - start <= out.out.len() - middle + handicap {
            out.out.truncate(middle);
        } else {
            out.out.replace_range(start..middle, "");
        }
    }

    /// The comma form of `rgb()` takes whole numbers or percentages.
    fn write_rgb(&self, out: &mut Serializer) {
        let values = self.values_in(ColorSpace::Rgb);
        let inspects = out.inspects;
        let is_whole =
            |value: f64| if inspects { fuzzy::as_integer(value).is_some() } else { value as i64 as f64 == value };
        let channels = if values.into_iter().all(is_whole) || !out.cx.release.has(Change::RgbPercentages) {
            values.map(|value| (value, Unit::NONE))
        } else {
            values.map(|value| (value * 100.0 / 255.0, Unit::PERCENT))
        };
        self.write_with_commas(out, "rgb", channels);
    }

    fn write_hsl(&self, out: &mut Serializer) {
        let [hue, saturation, lightness] = self.values_in(ColorSpace::Hsl);
        self.write_with_commas(
            out,
            "hsl",
            [(hue, Unit::NONE), (saturation, Unit::PERCENT), (lightness, Unit::PERCENT)],
        );
    }

    pub(super) fn write_with_commas(&self, out: &mut Serializer, name: &str, channels: [(f64, Unit); 3]) {
        out.out.push_str(name);
        out.out.push_str(if self.is_opaque() { "(" } else { "a(" });
        for (index, (value, unit)) in channels.into_iter().enumerate() {
            if index > 0 {
                out.write_comma();
            }
            out.write_number(Number { value, unit });
        }
        if !self.is_opaque() {
            out.write_comma();
            out.write_decimal(self.alpha);
        }
        out.out.push(')');
    }

    fn write_inspected_hwb(&self, out: &mut Serializer) {
        out.out.push_str("hwb(");
        for (value, after) in self.values.into_iter().zip([" ", "% ", "%"]) {
            write_channel(out, Some(value), Unit::NONE);
            out.out.push_str(after);
        }
        self.write_alpha_and_close(out);
    }

    /// Writes the form with spaces, which every colour space has.
    fn write_modern(&self, out: &mut Serializer) {
        let is_lab_like = !self.is_legacy() && !self.space.is_predefined();
        let first = &self.space.channels()[0];
        let anchor = if out.is_compressed { "red" } else { "black" };
        // Browsers clamp the lightness of `lab()` and its kin, but not in a mix or in a relative colour.
        let would_clamp = is_lab_like && !out.inspects && !is_between(self.values[0], 0.0, first.max);
        if would_clamp && matches!(self.channels(), [_, Some(_), Some(_)]) {
            return self.write_as_mix(out, anchor);
        }
        if self.space.is_predefined() {
            out.out.push_str("color(");
            out.out.push_str(self.space.name());
            out.out.push(' ');
        } else {
            out.out.push_str(self.space.name());
            out.out.push('(');
        }
        // Dart Sass holds the lightness of Oklab to the range of Lab's here.
        if would_clamp && !is_between(self.values[0], 0.0, 100.0) {
            out.out.push_str("from ");
            out.out.push_str(anchor);
            out.out.push(' ');
        }
        for (index, (channel, value)) in self.space.channels().iter().zip(self.channels()).enumerate() {
            if index > 0 {
                out.out.push(' ');
            }
            match value {
                _ if channel.is_hue() && !out.is_compressed => write_channel(out, value, Unit::DEG),
                _ if channel.is_percentage && self.is_legacy() => write_channel(out, value, Unit::PERCENT),
                Some(lightness) if channel.is_percentage && !out.is_compressed => {
                    write_channel(out, Some(lightness * 100.0 / channel.max), Unit::NONE);
                    out.out.push('%');
                }
                _ => write_channel(out, value, Unit::NONE),
            }
        }
        self.write_alpha_and_close(out);
    }

    fn write_as_mix(&self, out: &mut Serializer, anchor: &str) {
        out.out.push_str("color-mix(in ");
        out.out.push_str(self.space.name());
        out.write_comma();
        self.to_space(ColorSpace::XyzD65).write_modern(out);
        out.out.push_str(if out.is_compressed { "100%" } else { " 100%" });
        out.write_comma();
        out.out.push_str(anchor);
        out.out.push(')');
    }

    fn write_alpha_and_close(&self, out: &mut Serializer) {
        if !self.is_opaque() {
            out.out.push_str(if out.is_compressed { "/" } else { " / " });
            write_channel(out, self.alpha_channel(), Unit::NONE);
        }
        out.out.push(')');
    }
}

fn write_channel(out: &mut Serializer, value: Option<f64>, unit: Unit) {
    match value {
        Some(value) => out.write_number(Number { value, unit }),
        None => out.out.push_str("none"),
    }
}

pub(super) fn write_name_or_hex(out: &mut String, rgb: u32) {
    match color_names::name_of(rgb) {
        Some(name) => out.push_str(name),
        None => write_hex(out, rgb, false),
    }
}

fn write_hex(out: &mut String, rgb: u32, is_short: bool) {
    let shifts: &[u32] = if is_short { &[16, 8, 0] } else { &[20, 16, 12, 8, 4, 0] };
    out.push('#');
    for &shift in shifts {
        out.push(char::from(b"0123456789abcdef"[((rgb >> shift) & 0xf) as usize]));
    }
}
