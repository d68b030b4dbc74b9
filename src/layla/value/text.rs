//! The characters of strings, URLs and regular expressions.

use std::cell::Cell;

use super::Heap;
use crate::css::escape::{is_plain_name, starts_with_digit};
use crate::diagnostics::Result;

/// Shorter results are copied together at once.
const ROPE_FROM: usize = 128;

/// A string's characters. Joining long strings makes a rope, which is flattened when it is first read,
/// so growing a string in a loop is linear.
pub struct Text<'a>(Cell<Shape<'a>>);

#[derive(Clone, Copy)]
enum Shape<'a> {
    Flat(&'a str),
    /// Flat, and found to be a short identifier that needs no escape.
    Name(&'a str),
    Joined(&'a Rope<'a>),
}

struct Rope<'a> {
    left: &'a Text<'a>,
    right: &'a Text<'a>,
    bytes: usize,
    characters: usize,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self(Cell::new(Shape::Flat(text)))
    }

    #[inline]
    pub fn get(&self, heap: &Heap<'a>) -> Result<&'a str> {
        match self.0.get() {
            Shape::Flat(text) | Shape::Name(text) => Ok(text),
            Shape::Joined(rope) => self.flatten(rope, heap),
        }
    }

    #[inline]
    pub fn byte_length(&self) -> usize {
        match self.0.get() {
            Shape::Flat(text) | Shape::Name(text) => text.len(),
            Shape::Joined(rope) => rope.bytes,
        }
    }

    /// The length in characters, without copying a joined string together.
    pub fn character_count(&self, heap: &Heap<'a>) -> Result<usize> {
        match self.0.get() {
            Shape::Flat(text) | Shape::Name(text) => heap.charge_work(text.len() / 8).map(|()| text.chars().count()),
            Shape::Joined(rope) => Ok(rope.characters),
        }
    }

    /// The text, if it is a short identifier that needs no escape anywhere. Finding that out is remembered.
    #[inline]
    pub fn short_name(&self) -> Option<&'a str> {
        match self.0.get() {
            Shape::Name(text) => Some(text),
            Shape::Flat(text) if text.len() < ROPE_FROM && is_plain_name(text) && !starts_with_digit(text) => {
                self.0.set(Shape::Name(text));
                Some(text)
            }
            _ => None,
        }
    }

    pub fn is_long(&self) -> bool {
        self.byte_length() >= ROPE_FROM
    }

    pub fn join(&'a self, right: &'a Self, heap: &Heap<'a>) -> Result<&'a Self> {
        let bytes = self.byte_length().saturating_add(right.byte_length());
        heap.check_room(bytes)?;
        if right.byte_length() == 0 {
            return Ok(self);
        }
        if self.byte_length() == 0 {
            return Ok(right);
        }
        if bytes < ROPE_FROM {
            let (left, right) = (self.get(heap)?, right.get(heap)?);
            let mut joined = bumpalo::collections::String::with_capacity_in(bytes, heap.bump());
            heap.charge_memory(bytes)?;
            joined.push_str(left);
            joined.push_str(right);
            return Ok(heap.text(joined.into_bump_str()));
        }
        let characters = self.character_count(heap)? + right.character_count(heap)?;
        let rope = heap.alloc(Rope { left: self, right, bytes, characters });
        Ok(heap.alloc(Self(Cell::new(Shape::Joined(rope)))))
    }

    #[cold]
    fn flatten(&self, rope: &Rope<'a>, heap: &Heap<'a>) -> Result<&'a str> {
        heap.charge_memory(rope.bytes)?;
        let mut flat = bumpalo::collections::String::with_capacity_in(rope.bytes, heap.bump());
        let mut pending = vec![rope.right, rope.left];
        while let Some(text) = pending.pop() {
            match text.0.get() {
                Shape::Flat(piece) | Shape::Name(piece) => flat.push_str(piece),
                Shape::Joined(rope) => pending.extend([rope.right, rope.left]),
            }
        }
        let flat = flat.into_bump_str();
        self.0.set(Shape::Flat(flat));
        Ok(flat)
    }
}
