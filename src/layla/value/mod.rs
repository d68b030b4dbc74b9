//! The values that Layla's stylesheets compute with.
//!
//! A [`Value`] is 16 bytes and `Copy`. A number is held inline, so arithmetic never allocates. Everything else
//! is one pointer into the arena of a [`Heap`], which is emptied between entries. The arena runs no destructors,
//! so nothing in it owns memory elsewhere.

mod block;
pub mod calc;
pub mod color;
mod data;
pub mod decimal;
mod equality;
pub mod format;
mod heap;
mod list;
pub mod literal;
mod loans;
pub mod math;
pub mod number;
mod range;
pub mod regex;
pub mod sass_functions;
pub mod template;
mod text;
pub mod url;

pub use block::{Block, Head, Node, Property};
pub use calc::Calc;
pub use color::Color;
pub use heap::Heap;
pub use list::List;
pub use range::Range;
pub use text::Text;

use crate::bytecode::Quoting;
use crate::diagnostics::{MAX_NESTING, Result, too_deep, with_stack};
use crate::value::{Number, Unit};

// The tag is four bytes. A one-byte tag would leave seven bytes to copy in two overlapping loads, which is slow.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Value<'a> {
    // With a `Number` struct here, the tag could not use its padding, and a value would take 24 bytes.
    Number(Unit, f64),
    /// A number written directly in a declaration, which prints with all its digits.
    /// Use [`Value::as_number`] or [`Value::plain`] to treat it as any other.
    Literal(Unit, f64),
    /// What a variable holds before it is assigned. Stylesheets never see it.
    Unset,
    Null,
    Bool(bool),
    Str(Quoting, &'a Text<'a>),
    Color(&'a Color),
    /// The address inside a `url()`.
    Url(&'a Text<'a>),
    Regex(regex::Flags, &'a Text<'a>),
    Calc(&'a Calc<'a>),
    Range(&'a Range),
    List(&'a List<'a>),
    /// A block literal, a rule or an at-rule.
    Block(&'a Block<'a>),
    Property(&'a Property<'a>),
    Function(&'a Closure<'a>),
    /// Never wraps another `Important`.
    Important(&'a Value<'a>),
}

const _: () = assert!(size_of::<Value>() == 16);

/// A function and the scope it was made in.
pub struct Closure<'a> {
    /// The name it was first assigned to, or nothing.
    pub name: &'a str,
    /// Where the VM keeps its code and its scope, whose types this layer does not know.
    pub id: usize,
}

impl<'a> Value<'a> {
    /// Only `false` and `null` fail a condition.
    #[inline]
    pub fn is_truthy(self) -> bool {
        match self {
            Self::Null | Self::Bool(false) => false,
            Self::Important(inner) => !matches!(inner, Self::Null | Self::Bool(false)),
            _ => true,
        }
    }

    #[inline]
    pub fn as_number(self) -> Option<Number> {
        match self {
            Self::Number(unit, value) | Self::Literal(unit, value) => Some(Number { value, unit }),
            _ => None,
        }
    }

    /// The value as a variable would hold it: a literal becomes an ordinary number.
    #[inline]
    pub fn plain(self) -> Self {
        match self {
            Self::Literal(unit, value) => Self::Number(unit, value),
            other => other,
        }
    }

    pub fn important(self, heap: &Heap<'a>) -> Self {
        match self {
            Self::Important(_) => self,
            other => Self::Important(heap.alloc(other)),
        }
    }

    #[inline]
    pub fn unimportant(self) -> Self {
        match self {
            Self::Important(inner) => *inner,
            other => other,
        }
    }

    /// Whether the value is, or holds, something that can change in place.
    #[inline]
    pub fn is_container(self) -> bool {
        matches!(self.unimportant(), Self::List(_) | Self::Block(_) | Self::Property(_))
    }

    /// The copy that assignment makes: no change to either side can reach the other.
    #[inline]
    pub fn copy(self, heap: &Heap<'a>) -> Result<Self> {
        match self {
            Self::List(list) if list.is_flat() => Ok(Self::List(list.shallow_copy(heap))),
            _ if self.is_container() => self.copy_at(heap, 0),
            _ => Ok(self),
        }
    }

    fn copy_at(self, heap: &Heap<'a>, depth: usize) -> Result<Self> {
        if !self.is_container() {
            return Ok(self);
        }
        descend(depth, || {
            Ok(match self {
                Self::List(list) => Self::List(list.copy(heap, depth + 1)?),
                Self::Block(block) => Self::Block(block.copy(heap, depth + 1)?),
                Self::Property(property) => Self::Property(
                    heap.alloc(Property { value: property.value.copy_at(heap, depth + 1)?, ..*property }),
                ),
                other => other.unimportant().copy_at(heap, depth)?.important(heap),
            })
        })
    }

    /// What messages call this kind of value, with its article.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Number(..) | Self::Literal(..) => "a number",
            Self::Unset | Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Str(Quoting::Css, _) => "a CSS function",
            Self::Str(..) => "a string",
            Self::Color(_) => "a colour",
            Self::Url(_) => "a URL",
            Self::Regex(..) => "a regular expression",
            Self::Calc(_) => "a calculation",
            Self::Range(_) => "a range",
            Self::List(_) => "a list",
            Self::Block(block) => match block.head {
                Head::None => "a block",
                Head::Rule { .. } => "a rule",
                Head::AtRule { .. } => "an at-rule",
            },
            Self::Property(_) => "a property",
            Self::Function(_) => "a function",
            Self::Important(inner) => inner.kind(),
        }
    }
}

impl From<Number> for Value<'_> {
    #[inline]
    fn from(number: Number) -> Self {
        Self::Number(number.unit, number.value)
    }
}

/// Enters a nested value that has `depth` others around it. Every recursive walk over values goes through here,
/// because a list can hold itself.
#[inline]
pub fn descend<T>(depth: usize, walk: impl FnOnce() -> Result<T>) -> Result<T> {
    if depth >= MAX_NESTING { Err(too_deep()) } else { with_stack(depth, walk) }
}
