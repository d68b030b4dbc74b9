//! When two values are equal.

use std::cmp::Ordering;

use super::{Color, Head, Heap, Node, Value, descend};
use crate::bytecode::Quoting;
use crate::diagnostics::Result;

impl<'a> Value<'a> {
    /// The `==` operator.
    pub fn equals(self, other: Self, heap: &Heap<'a>) -> Result<bool> {
        self.equals_at(other, heap, 0)
    }

    fn equals_at(self, other: Self, heap: &Heap<'a>, depth: usize) -> Result<bool> {
        heap.charge_work(8)?;
        let same_text = |a: &str, b: &str| heap.charge_work(a.len().min(b.len()) / 8).map(|()| a == b);
        let same = |a: Self, b: Self| a.equals_at(b, heap, depth + 1);
        Ok(match (self.unimportant().plain(), other.unimportant().plain()) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a_unit, a), Self::Number(b_unit, b)) => {
                super::Number::new(a, a_unit).compare(super::Number::new(b, b_unit), heap) == Some(Ordering::Equal)
            }
            (Self::Str(_, a), Self::Str(_, b)) | (Self::Url(a), Self::Url(b)) => {
                a.byte_length() == b.byte_length() && same_text(a.get(heap)?, b.get(heap)?)?
            }
            (Self::Color(a), Self::Color(b)) => a.same_as(b),
            (Self::Color(color), Self::Str(Quoting::Unquoted, name))
            | (Self::Str(Quoting::Unquoted, name), Self::Color(color)) => {
                Color::named(name.get(heap)?).is_some_and(|named| named.same_as(color))
            }
            (Self::Regex(a_flags, a), Self::Regex(b_flags, b)) => {
                a_flags == b_flags && same_text(a.get(heap)?, b.get(heap)?)?
            }
            (Self::Calc(a), Self::Calc(b)) => same_text(a.name, b.name)? && same_text(a.body, b.body)?,
            (Self::Function(a), Self::Function(b)) => std::ptr::eq(a, b),
            (Self::Property(a), Self::Property(b)) => {
                same_text(a.name, b.name)? && descend(depth, || same(a.value, b.value))?
            }
            (Self::List(a), Self::List(b)) => {
                a.len() == b.len() && descend(depth, || all(a.iter().zip(b.iter()), |(a, b)| same(a, b)))?
            }
            (Self::Range(range), Self::List(list)) | (Self::List(list), Self::Range(range)) => {
                range.count() == list.len() as f64
                    && all(list.iter().enumerate(), |(at, item)| same(range.get(at as f64).into(), item))?
            }
            (Self::Range(a), Self::Range(b)) => {
                let ends = [0.0, a.count() - 1.0].into_iter();
                a.count() == b.count() && all(ends, |at| same(a.get(at).into(), b.get(at).into()))?
            }
            (Self::Block(a), Self::Block(b)) => {
                let (a_nodes, b_nodes) = (a.parsed_nodes(heap)?, b.parsed_nodes(heap)?);
                let same_node = |pair| match pair {
                    (Some(Node::Property(a)), Some(Node::Property(b))) => {
                        Ok(same_text(a.name, b.name)? && same(a.value, b.value)?)
                    }
                    (Some(Node::Block(a)), Some(Node::Block(b))) => same(Self::Block(a), Self::Block(b)),
                    (Some(Node::Verbatim(a, _)), Some(Node::Verbatim(b, _)))
                    | (Some(Node::Comment(a)), Some(Node::Comment(b))) => same_text(a, b),
                    (a, b) => Ok(a.is_none() && b.is_none()),
                };
                // The final `None` tells a block from one with a further comment.
                let pairs = a_nodes.map(Some).chain([None]).zip(b_nodes.map(Some).chain([None]));
                a.item_count(heap)? == b.item_count(heap)?
                    && same_head(a.head, b.head, same_text)?
                    && descend(depth, || all(pairs, same_node))?
            }
            _ => false,
        })
    }
}

fn all<T>(items: impl Iterator<Item = T>, mut holds: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    for item in items {
        if !holds(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn same_head(a: Head, b: Head, same_text: impl Fn(&str, &str) -> Result<bool>) -> Result<bool> {
    match (a, b) {
        (Head::None, Head::None) => Ok(true),
        (Head::Rule { selector: a }, Head::Rule { selector: b }) => same_text(a.encoded(), b.encoded()),
        (Head::AtRule { name, prelude, .. }, Head::AtRule { name: other_name, prelude: other_prelude, .. }) => {
            Ok(same_text(name, other_name)? && same_text(prelude, other_prelude)?)
        }
        _ => Ok(false),
    }
}
