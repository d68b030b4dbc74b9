//! Checks of a value's type, for built-in functions and rules. `name` is the parameter's, without its `$`, or empty.

use super::{Calculation, Color, Context, Map, Number, Text, Value, fuzzy};
use crate::diagnostics::{Error, ErrorClass, Result};

/// The error for an argument of the right type that cannot be used.
#[cold]
pub fn argument_error(name: &str, message: impl AsRef<str>) -> Error {
    named_error(ErrorClass::Value, name, message.as_ref())
}

fn named_error(class: ErrorClass, name: &str, message: &str) -> Error {
    Error::new(class, if name.is_empty() { message.to_owned() } else { format!("${name}: {message}") })
}

impl<'a> Value<'a> {
    /// The error for a value that is not what `expected` says, as in "a number".
    #[cold]
    pub fn is_not(self, cx: &Context<'a>, expected: &str, name: &str) -> Error {
        named_error(ErrorClass::Type, name, &format!("{} is not {expected}", self.describe(cx)))
    }

    #[inline]
    pub fn expect_number(self, cx: &Context<'a>, name: &str) -> Result<Number> {
        self.as_number().ok_or_else(|| self.is_not(cx, "a number", name))
    }

    /// A number that equals an integer, whatever its unit.
    #[inline]
    pub fn expect_integer(self, cx: &Context<'a>, name: &str) -> Result<i64> {
        fuzzy::as_integer(self.expect_number(cx, name)?.value).ok_or_else(|| self.is_not(cx, "an int", name))
    }

    #[inline]
    pub fn expect_unitless(self, cx: &Context<'a>, name: &str) -> Result<f64> {
        match self.expect_number(cx, name)? {
            Number { value, unit } if unit.is_none() => Ok(value),
            _ => Err(argument_error(name, format!("Expected {} to have no units", self.describe(cx)))),
        }
    }

    /// A string's text, and whether it is quoted.
    #[inline]
    pub fn expect_string(self, cx: &Context<'a>, name: &str) -> Result<(&'a Text<'a>, bool)> {
        match self {
            Self::String { is_quoted, text } => Ok((text, is_quoted)),
            _ => Err(self.is_not(cx, "a string", name)),
        }
    }

    #[inline]
    pub fn expect_str(self, cx: &Context<'a>, name: &str) -> Result<&'a str> {
        Ok(self.expect_string(cx, name)?.0.as_str())
    }

    #[inline]
    pub fn expect_color(self, cx: &Context<'a>, name: &str) -> Result<&'a Color<'a>> {
        match self {
            Self::Color(color) => Ok(color),
            _ => Err(self.is_not(cx, "a color", name)),
        }
    }

    #[inline]
    pub fn expect_map(self, cx: &Context<'a>, name: &str) -> Result<&'a Map<'a>> {
        self.as_map(cx).ok_or_else(|| self.is_not(cx, "a map", name))
    }

    pub fn expect_calculation(self, cx: &Context<'a>, name: &str) -> Result<&'a Calculation<'a>> {
        match self {
            Self::Calculation(calculation) => Ok(calculation),
            _ => Err(self.is_not(cx, "a calculation", name)),
        }
    }
}
