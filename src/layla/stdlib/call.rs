//! One call of a method, and the reading of its arguments.

use super::text;
use crate::diagnostics::{Error, Result};
use crate::layla::method::Method;
use crate::layla::value::format::describe;
use crate::layla::value::number::nearly_equal;
use crate::layla::value::{Color, Heap, Value};
use crate::value::Number;

/// The number of arguments is already checked against the method's signature.
pub struct Call<'c, 'a> {
    pub heap: &'c Heap<'a>,
    pub method: Method,
    pub receiver: Value<'a>,
    pub arguments: &'c [Value<'a>],
}

impl<'a> Call<'_, 'a> {
    /// An argument, or null if it is left out.
    #[inline]
    pub fn argument(&self, at: usize) -> Value<'a> {
        self.arguments.get(at).map_or(Value::Null, |argument| argument.unimportant())
    }

    /// Reads an argument with one of the methods below, unless it is left out or null.
    #[inline]
    pub fn optional<T>(&self, at: usize, read: impl FnOnce(&Self, usize) -> Result<T>) -> Result<Option<T>> {
        if let Value::Null = self.argument(at) { Ok(None) } else { read(self, at).map(Some) }
    }

    #[inline]
    pub fn number(&self, at: usize) -> Result<Number> {
        self.argument(at).as_number().ok_or_else(|| self.bad_argument(at, "a number"))
    }

    pub fn pure(&self, at: usize) -> Result<f64> {
        let number = self.argument(at).as_number().filter(|number| number.unit.is_none());
        number.map(|number| number.value).ok_or_else(|| self.bad_argument(at, "a number without a unit"))
    }

    pub fn whole(&self, at: usize) -> Result<f64> {
        as_whole(self.pure(at)?).ok_or_else(|| self.bad_argument(at, "a whole number"))
    }

    /// A string's characters, or a number or a colour as text.
    pub fn text(&self, at: usize) -> Result<&'a str> {
        match self.argument(at) {
            value @ (Value::Str(..) | Value::Number(..) | Value::Literal(..) | Value::Color(_)) => {
                let text = text::text_of(self.heap, value)?;
                self.heap.charge_work(text.len())?;
                Ok(text)
            }
            _ => Err(self.bad_argument(at, "a string")),
        }
    }

    pub fn color(&self, at: usize) -> Result<Color> {
        self.argument(at).as_color(self.heap)?.ok_or_else(|| self.bad_argument(at, "a colour"))
    }

    #[cold]
    pub fn bad_argument(&self, at: usize, wanted: &str) -> Error {
        let found = describe_with_kind(self.heap, self.argument(at));
        refusal(self.receiver, format!("`{}` takes {wanted}, and got {found}", self.method.text()))
    }

    #[cold]
    pub fn bad_receiver(&self, wanted: &str) -> Error {
        let found = describe_with_kind(self.heap, self.receiver);
        refusal(self.receiver, format!("`{}` works on {wanted}, and not on {found}", self.method.text()))
    }

    #[cold]
    pub fn wrong_count(&self) -> Error {
        let (name, signature) = (self.method.text(), self.method.signature());
        let takes = match (signature.fewest_arguments, signature.most_arguments) {
            (_, 0) => "no arguments".into(),
            (1, 1) => "1 argument".into(),
            (0, 1) => "at most 1 argument".into(),
            (0, most) => format!("at most {most} arguments"),
            (fewest, most) if fewest == most => format!("{most} arguments"),
            (fewest, most) => format!("{fewest} or {most} arguments"),
        };
        Error::reference(format!("`{name}` takes {takes}, and got {}", self.arguments.len()))
            .with_help(format!("write `.{name}({})`", signature.parameters))
    }

    /// The error for a method that the table gives this type, but that only the VM can run.
    #[cold]
    pub fn unavailable(&self) -> Error {
        let name = self.method.text();
        Error::type_error(format!("`{name}` cannot be called by a computed name")).with_help(format!("write `.{name}`"))
    }
}

/// The whole number that `value` is, allowing for floating-point error.
#[inline]
pub fn as_whole(value: f64) -> Option<f64> {
    // A cast is much quicker than `round`, which is a library call.
    if f64::from(value as i32) == value {
        return Some(value);
    }
    let whole = value.round();
    (whole == value || (nearly_equal(value, whole) && (value - whole).abs() < 1e-6)).then_some(whole)
}

/// A bad argument is a TypeError for a number's method, and a ValueError for any other.
#[cold]
pub fn refusal(receiver: Value, message: String) -> Error {
    if receiver.as_number().is_some() { Error::type_error(message) } else { Error::value(message) }
}

/// A value with its kind, as in "a number (2px)".
#[cold]
pub fn describe_with_kind<'a>(heap: &Heap<'a>, value: Value<'a>) -> String {
    match value {
        Value::Null | Value::Unset | Value::Function(_) => value.kind().into(),
        Value::Range(range) => {
            let [first, last] = [range.first, range.last].map(|end| describe(Value::Number(range.unit, end), heap));
            format!("a range ({first}..{last})")
        }
        Value::List(list) if list.is_empty() => "an empty list".into(),
        _ => format!("{} ({})", value.kind(), describe(value, heap)),
    }
}

/// A length or a position, as a number.
#[inline]
pub fn count<'a>(count: usize) -> Value<'a> {
    Number::pure(count as f64).into()
}
