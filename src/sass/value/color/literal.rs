//! Reads a hex colour or a colour's name.

use super::{Color, Notation};
use crate::css::color_names;

const LONGEST_NAME: usize = "lightgoldenrodyellow".len();

impl<'a> Color<'a> {
    /// `text` is a hex colour with its `#`, or a name in any case.
    pub fn from_literal(text: &'a str) -> Option<Self> {
        let (rgba, notation) = match text.strip_prefix('#') {
            Some(digits) if matches!(digits.len(), 4 | 8) => (parse_hex(digits)?, Notation::HexWithAlpha),
            Some(digits) => (parse_hex(digits)?, Notation::Other),
            None => (find_name(text)?, Notation::Other),
        };
        let [red, green, blue, alpha] = rgba.to_be_bytes().map(f64::from);
        Some(Self { literal: Some(text), notation, ..Self::rgb([red, green, blue], alpha / 255.0) })
    }
}

/// The colour as 0xRRGGBBAA.
fn parse_hex(digits: &str) -> Option<u32> {
    let (bits, repeat) = match digits.len() {
        3 | 4 => (8, 0x11),
        6 | 8 => (4, 1),
        _ => return None,
    };
    let mut packed = 0u32;
    for digit in digits.chars() {
        packed = (packed << bits) | (digit.to_digit(16)? * repeat);
    }
    Some(if matches!(digits.len(), 3 | 6) { (packed << 8) | 0xff } else { packed })
}

/// The colour as 0xRRGGBBAA.
fn find_name(name: &str) -> Option<u32> {
    let mut buffer = [0u8; LONGEST_NAME];
    let lower = buffer.get_mut(..name.len())?;
    lower.copy_from_slice(name.as_bytes());
    lower.make_ascii_lowercase();
    match std::str::from_utf8(lower).ok()? {
        "transparent" => Some(0),
        name => color_names::find(name),
    }
}
