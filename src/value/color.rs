//! Colours.

use super::{Heap, Value};
use crate::diagnostics::Result;

#[derive(Clone, Copy, Debug)]
pub struct Color {
    /// Red, green and blue, from 0 to 255 and not rounded.
    pub rgb: [f64; 3],
    pub alpha: f64,
    /// The alpha was written as a literal, so it prints with all its digits.
    pub exact_alpha: bool,
}

impl Color {
    /// From red, green, blue and alpha, a byte each.
    pub fn from_rgba(rgba: u32) -> Self {
        let [red, green, blue, alpha] = rgba.to_be_bytes().map(f64::from);
        Self { rgb: [red, green, blue], alpha: alpha / 255.0, exact_alpha: false }
    }

    pub fn named(_name: &str) -> Option<Self> {
        None
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.rgb == other.rgb && self.alpha == other.alpha
    }

    pub fn write(&self, _out: &mut String, _decimals: u8) {}
}

/// The colour that `rgb()`, `rgba()`, `hsl()`, `hsla()` or `hwb()` makes, with the name in any case. `None` means
/// that the call prints as written: it has another name, or an argument that only a browser can work out.
pub fn from_call<'a>(_heap: &Heap<'a>, _name: &str, _arguments: &[Value<'a>]) -> Result<Option<Color>> {
    Ok(None)
}
