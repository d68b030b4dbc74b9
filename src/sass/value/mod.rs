//! Sass's values.
//!
//! A [`Value`] is 16 bytes, `Copy` and immutable. A number is held inline, and everything else is one pointer into
//! the arena of a [`Context`]. The arena runs no destructors, so nothing in it owns memory elsewhere.
//!
//! What a value points to is made with `cx.young()`, and may be moved once the running instruction has ended. See
//! `src/value/nursery.rs`.

pub mod calculation;
pub mod callable;
pub mod color;
mod context;
mod equality;
mod expect;
pub mod fuzzy;
mod list;
mod map;
pub mod math;
mod mover;
pub mod number;
pub mod operators;
mod serialize;
mod serialize_number;
mod serialize_string;
pub mod snapping;
mod snapshot;
mod text;
mod units;

pub use calculation::Calculation;
pub use color::Color;
pub use context::{Context, SavedContext};
pub use expect::argument_error;
pub use list::List;
pub use map::Map;
pub use mover::Mover;
pub use serialize::Serializer;
pub use serialize_string::write_quoted;
pub use snapshot::{Saver, Snapshot};
pub use text::Text;

use self::callable::{Callable, Content};
pub use crate::bytecode::sass::{Operator, Separator};
use crate::diagnostics::{Error, Result, with_stack};
use crate::sass::release::Change;
pub use crate::value::{Number, Unit};

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Value<'a> {
    // The two fields are not a `Number`, because that would leave no room for the tag.
    Number(Unit, f64),
    /// A variable that is not assigned, or an optional argument that is left out. Stylesheets never see it.
    Unset,
    Null,
    Bool(bool),
    /// A number that prints as the `1/2` that it was written as. Variables and arguments are never one, but the items
    /// of a list may be: [`Value::as_number`] reads both kinds.
    Slash(&'a Slash<'a>),
    String {
        is_quoted: bool,
        text: &'a Text<'a>,
    },
    Color(&'a Color<'a>),
    List(&'a List<'a>),
    Map(&'a Map<'a>),
    Calculation(&'a Calculation<'a>),
    /// A sum or a product inside a calculation. Stylesheets never see it alone.
    Operation(&'a calculation::Operation<'a>),
    Function(&'a Callable<'a>),
    Mixin(&'a Callable<'a>),
    Module(&'a ModuleReference<'a>),
    /// The content block that a mixin was given. Stylesheets never see it.
    Content(&'a Content<'a>),
}

const _: () = assert!(size_of::<Value>() == 16);

/// A module that has been loaded, as a value.
pub struct ModuleReference<'a> {
    /// Its place among the entry's modules.
    pub id: u32,
    /// The namespace that `@use` would give it, if that is an identifier.
    pub name: Option<&'a str>,
}

pub struct Slash<'a> {
    pub quotient: Number,
    /// A number or another slash, as is `right`.
    pub left: Value<'a>,
    pub right: Value<'a>,
}

impl<'a> Value<'a> {
    #[inline]
    pub fn unitless(value: f64) -> Self {
        Self::Number(Unit::NONE, value)
    }

    /// Only `false` and `null` fail a condition.
    #[inline]
    pub fn is_truthy(self) -> bool {
        !matches!(self, Self::Null | Self::Bool(false))
    }

    #[inline]
    pub fn is_null(self) -> bool {
        matches!(self, Self::Null)
    }

    /// An optional argument, or `default` if it was left out.
    #[inline]
    pub fn or(self, default: Self) -> Self {
        if matches!(self, Self::Unset) { default } else { self }
    }

    /// An optional argument whose default is null, unless it is null or left out.
    #[inline]
    pub fn given(self) -> Option<Self> {
        if matches!(self, Self::Unset | Self::Null) { None } else { Some(self) }
    }

    #[inline]
    pub fn as_number(self) -> Option<Number> {
        match self {
            Self::Number(unit, value) => Some(Number { value, unit }),
            Self::Slash(slash) => Some(slash.quotient),
            _ => None,
        }
    }

    /// The text of an unquoted string.
    #[inline]
    pub fn as_unquoted(self) -> Option<&'a str> {
        match self {
            Self::String { is_quoted: false, text } => Some(text.as_str()),
            _ => None,
        }
    }

    /// A map, or an empty list as an empty map.
    #[inline]
    pub fn as_map(self, cx: &Context<'a>) -> Option<&'a Map<'a>> {
        match self {
            Self::Map(map) => Some(map),
            Self::List(list) if list.is_empty() => Some(cx.empty_map),
            _ => None,
        }
    }

    /// Any value counts as a list: a map is its pairs, and anything else is its own only item.
    #[inline]
    pub fn as_list(self, cx: &Context<'a>) -> Result<&'a List<'a>> {
        match self {
            Self::List(list) => Ok(list),
            Self::Map(map) => map.pairs(cx),
            single => List::new(cx, &[single], Separator::Undecided, false),
        }
    }

    /// The length of [`Self::as_list`], without making it.
    #[inline]
    pub fn list_length(self) -> usize {
        match self {
            Self::List(list) => list.len(),
            Self::Map(map) => map.len(),
            _ => 1,
        }
    }

    /// The separator of [`Self::as_list`].
    pub fn separator(self) -> Separator {
        match self {
            Self::List(list) => list.separator,
            Self::Map(map) if !map.is_empty() => Separator::Comma,
            _ => Separator::Undecided,
        }
    }

    pub fn is_bracketed(self) -> bool {
        matches!(self, Self::List(list) if list.is_bracketed)
    }

    /// Whether it prints as nothing in CSS.
    #[inline]
    pub fn is_blank(self, cx: &Context<'a>) -> Result<bool> {
        self.is_blank_at(cx, 0)
    }

    #[inline]
    fn is_blank_at(self, cx: &Context<'a>, depth: usize) -> Result<bool> {
        match self {
            Self::Null => Ok(true),
            Self::String { is_quoted, text } => Ok(!is_quoted && text.is_empty()),
            Self::List(list) if !list.is_bracketed || !cx.release.has(Change::EmptyBrackets) => descend(depth, || {
                for item in list.iter() {
                    if !item.is_blank_at(cx, depth + 1)? {
                        return Ok(false);
                    }
                    cx.charge_work(16)?;
                }
                Ok(true)
            }),
            _ => Ok(false),
        }
    }

    /// Values never change, so for as long as it stays where it is, its address stands for it.
    #[inline]
    pub fn address(self) -> Option<usize> {
        Some(match self {
            Self::String { text, .. } => std::ptr::from_ref(text).addr(),
            Self::Color(color) => std::ptr::from_ref(color).addr(),
            Self::List(list) => std::ptr::from_ref(list).addr(),
            Self::Map(map) => std::ptr::from_ref(map).addr(),
            Self::Calculation(calculation) => std::ptr::from_ref(calculation).addr(),
            Self::Function(callable) | Self::Mixin(callable) => std::ptr::from_ref(callable).addr(),
            _ => return None,
        })
    }

    /// What `meta.type-of()` calls it.
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Number(..) | Self::Slash(_) => "number",
            Self::Unset | Self::Null => "null",
            Self::Bool(_) => "bool",
            Self::String { .. } => "string",
            Self::Color(_) => "color",
            Self::List(list) if list.keywords.is_some() => "arglist",
            Self::List(_) => "list",
            Self::Map(_) => "map",
            Self::Calculation(_) | Self::Operation(_) => "calculation",
            Self::Function(_) => "function",
            Self::Module(_) => "module",
            Self::Mixin(_) | Self::Content(_) => "mixin",
        }
    }
}

impl From<Number> for Value<'_> {
    #[inline]
    fn from(number: Number) -> Self {
        Self::Number(number.unit, number.value)
    }
}

/// How many lists, maps and calculations may be around another.
const MAX_VALUE_NESTING: usize = 10_000;

/// Enters a nested value that has `depth` others around it. Every recursive walk over values goes through here, and so
/// gets more stack when it needs it.
#[inline]
pub fn descend<T>(depth: usize, walk: impl FnOnce() -> Result<T>) -> Result<T> {
    if depth > MAX_VALUE_NESTING { Err(value_too_deep()) } else { with_stack(depth, walk) }
}

#[cold]
fn value_too_deep() -> Error {
    Error::limit(format!(
        "Lists, maps and calculations may nest {MAX_VALUE_NESTING} levels deep, and this nests deeper"
    ))
}
