//! Checks of a value's type, for built-in functions and rules. `name` is the parameter's, without its `$`, or empty.

use super::{Calculation, Color, Heap, Map, Number, Text, Value, fuzzy};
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
    pub fn is_not(self, heap: &Heap<'a>, expected: &str, name: &str) -> Error {
        named_error(ErrorClass::Type, name, &format!("{} is not {expected}", self.describe(heap)))
    }

    #[inline]
    pub fn expect_number(self, heap: &Heap<'a>, name: &str) -> Result<Number> {
        self.as_number().ok_or_else(|| self.is_not(heap, "a number", name))
    }

    /// A number that equals an integer, whatever its unit.
    #[inline]
    pub fn expect_integer(self, heap: &Heap<'a>, name: &str) -> Result<i64> {
        fuzzy::as_integer(self.expect_number(heap, name)?.value).ok_or_else(|| self.is_not(heap, "an int", name))
    }

    #[inline]
    pub fn expect_unitless(self, heap: &Heap<'a>, name: &str) -> Result<f64> {
        match self.expect_number(heap, name)? {
            Number { value, unit } if unit.is_none() => Ok(value),
            _ => Err(argument_error(name, format!("Expected {} to have no units", self.describe(heap)))),
        }
    }

    /// A string's text, and whether it is quoted.
    #[inline]
    pub fn expect_string(self, heap: &Heap<'a>, name: &str) -> Result<(&'a Text<'a>, bool)> {
        match self {
            Self::String { is_quoted, text } => Ok((text, is_quoted)),
            _ => Err(self.is_not(heap, "a string", name)),
        }
    }

    #[inline]
    pub fn expect_str(self, heap: &Heap<'a>, name: &str) -> Result<&'a str> {
        Ok(self.expect_string(heap, name)?.0.as_str())
    }

    #[inline]
    pub fn expect_color(self, heap: &Heap<'a>, name: &str) -> Result<&'a Color<'a>> {
        match self {
            Self::Color(color) => Ok(color),
            _ => Err(self.is_not(heap, "a color", name)),
        }
    }

    #[inline]
    pub fn expect_map(self, heap: &Heap<'a>, name: &str) -> Result<&'a Map<'a>> {
        self.as_map(heap).ok_or_else(|| self.is_not(heap, "a map", name))
    }

    pub fn expect_calculation(self, heap: &Heap<'a>, name: &str) -> Result<&'a Calculation<'a>> {
        match self {
            Self::Calculation(calculation) => Ok(calculation),
            _ => Err(self.is_not(heap, "a calculation", name)),
        }
    }
}
