//! The host's functions, and the values that cross between them and a stylesheet.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::diagnostics::{Error, Result};

pub type NativeFunction = Arc<dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync>;

pub type NativeFunctions = BTreeMap<String, NativeFunction>;

/// An argument or a result of a [native function](crate::CompilerBuilder::function).
///
/// Blocks, maps, lists in square brackets, functions, mixins, ranges and regular expressions cannot be passed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A finite number and its unit, which is empty for a pure number.
    Number(f64, String),
    /// A quoted string, without its quotes.
    String(String),
    /// An unquoted string, such as `bold` or a colour's name. It is escaped when it prints.
    Word(String),
    /// Red, green and blue from 0 to 255, and alpha from 0 to 1.
    Color([f64; 3], f64),
    /// The address inside a `url()`.
    Url(String),
    /// Text that prints exactly as it is, such as `var(--gap)`. Never make one from text that you do not trust.
    Css(String),
    /// Items with spaces between them.
    SpaceList(Vec<Value>),
    /// Items with commas between them.
    CommaList(Vec<Value>),
    /// Items with slashes between them.
    SlashList(Vec<Value>),
}

/// Refuses a unit that would not print as one.
pub fn check_unit(unit: &str) -> Result<&str> {
    match unit == "%" || unit.chars().all(char::is_alphabetic) {
        true => Ok(unit),
        false => Err(Error::value(format!("A native function gave `{unit}`, which is not a unit"))),
    }
}

/// The channels and the alpha of a [`Value::Color`], within their ranges.
pub fn clamp_color(rgb: [f64; 3], alpha: f64) -> Result<([f64; 3], f64)> {
    match rgb.iter().chain([&alpha]).all(|channel| channel.is_finite()) {
        true => Ok((rgb.map(|channel| channel.clamp(0.0, 255.0)), alpha.clamp(0.0, 1.0))),
        false => Err(Error::value("A native function gave a colour with a channel that is not finite")),
    }
}
