//! What a block is made of.

use super::Block;
use crate::css::Place;
use crate::diagnostics::Result;
use crate::layla::syntax::selector_list::SelectorList;
use crate::layla::value::{Heap, Value};

/// What stands before a block's braces.
#[derive(Clone, Copy, PartialEq)]
pub enum Head<'a> {
    /// A block literal, or the document.
    None,
    Rule {
        selector: SelectorList<'a>,
    },
    /// The name is not escaped and has no `@`. The prelude is CSS text.
    AtRule {
        name: &'a str,
        prelude: &'a str,
        has_body: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Property<'a> {
    /// Not escaped.
    pub name: &'a str,
    pub value: Value<'a>,
    pub place: Place,
}

#[derive(Clone, Copy)]
#[repr(u64)]
pub enum Node<'a> {
    Property(Property<'a>),
    /// A rule or an at-rule.
    Block(&'a Block<'a>),
    /// Declarations rendered at compile time: lines of the form `␣␣name: value;`, each ending in a newline.
    Static(&'a str, Place),
    /// A whole `.css` file, laid out as the expanded style prints it at the top level.
    Verbatim(&'a str, Place),
    /// A kept comment, with its delimiters.
    Comment(&'a str),
    /// A tombstone: removing an item leaves one, so that no other node has to move.
    Removed,
}

impl<'a> Node<'a> {
    /// Whether it is a property or a rule. A stylesheet sees no other nodes.
    pub fn is_item(&self) -> bool {
        matches!(self, Self::Property(_) | Self::Block(_))
    }

    pub(super) fn property_name(&self) -> Option<&'a str> {
        if let Self::Property(property) = self { Some(property.name) } else { None }
    }

    /// A property's value, or the rule itself.
    pub fn value(&self) -> Option<Value<'a>> {
        match *self {
            Self::Property(property) => Some(property.value),
            Self::Block(block) => Some(Value::Block(block)),
            _ => None,
        }
    }

    /// The node with another [`Self::value`].
    pub(super) fn with_value(self, value: Value<'a>) -> Self {
        match (self, value) {
            (Self::Property(property), _) => Self::Property(Property { value, ..property }),
            (Self::Block(_), Value::Block(block)) => Self::Block(block),
            _ => self,
        }
    }

    pub(super) fn copy(self, heap: &Heap<'a>, depth: usize) -> Result<Self> {
        self.value().map_or(Ok(self), |value| Ok(self.with_value(value.copy_at(heap, depth)?)))
    }
}
