//! Copies values out of a region of the nursery, with all that they reach in it.
//!
//! Two references to one value lead to one copy, so a list still equals itself, and values that share a buffer, a log or
//! a long text still do. The copies are therefore no larger than the region. It does not recurse, because values can
//! nest to any depth. A type that gains a reference must move it in its `moved` method.

use std::cell::Cell;
use std::ptr;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::calculation::Operation;
use super::callable::Content;
use super::list::MovedBuffer;
use super::map::MovedLog;
use super::{Calculation, Context, Slash, Text, Value};
use crate::diagnostics::Result;
use crate::value::Region;

/// Nothing that is looked up by its address is smaller than this.
const GRAIN: usize = 16;
const GRAINS_PER_PAGE: usize = 128;

pub struct Mover<'m, 'a> {
    from: &'m Region,
    to: &'a Bump,
    bytes: usize,
    /// For each address that has been copied, its position from 1 in the list for its type. Neighbours share a page,
    /// which keeps the table small and in the cache.
    pages: FxHashMap<usize, Box<[u32; GRAINS_PER_PAGE]>>,
    values: Vec<Value<'a>>,
    pub(super) buffers: Vec<MovedBuffer<'a>>,
    pub(super) logs: Vec<MovedLog<'a>>,
    /// The cells of copies that still hold the old values.
    pub(super) stale_cells: Vec<&'a [Cell<Value<'a>>]>,
    /// The copies that still have the old rope, and those that still have the old long text.
    pub(super) stale_ropes: Vec<&'a Text<'a>>,
    pub(super) stale_texts: Vec<&'a Text<'a>>,
}

impl<'a> Context<'a> {
    /// `value`, or a copy of it that lasts as long as the arena. Whatever keeps a value and is no root needs this.
    #[inline]
    pub fn lasting(&self, value: Value<'a>) -> Result<Value<'a>> {
        if self.has_nursery() { self.copy_out(value) } else { Ok(value) }
    }

    #[cold]
    fn copy_out(&self, value: Value<'a>) -> Result<Value<'a>> {
        if young_address(value).is_none() {
            return Ok(value);
        }
        let region = self.nursery_region();
        let mut mover = Mover::new(&region, self.bump());
        let copy = mover.value(value);
        self.charge_memory(mover.finish()).map(|()| copy)
    }
}

/// Where a value is, if it is of a type that is made in the nursery.
#[inline]
fn young_address(value: Value) -> Option<usize> {
    Some(match value {
        Value::String { text, .. } => ptr::from_ref(text).addr(),
        Value::Slash(slash) => ptr::from_ref(slash).addr(),
        Value::Color(color) => ptr::from_ref(color).addr(),
        Value::List(list) => ptr::from_ref(list).addr(),
        Value::Map(map) => ptr::from_ref(map).addr(),
        Value::Calculation(calculation) => ptr::from_ref(calculation).addr(),
        Value::Operation(operation) => ptr::from_ref(operation).addr(),
        Value::Content(content) => ptr::from_ref(content).addr(),
        Value::Number(..) | Value::Unset | Value::Null | Value::Bool(_) => return None,
        Value::Function(_) | Value::Mixin(_) | Value::Module(_) => return None,
    })
}

/// Visits the values that one holds outside any cell, which must be copied before it.
fn fixed_parts<'a>(value: Value<'a>, visit: impl FnMut(Value<'a>)) {
    match value {
        Value::Slash(&Slash { left, right, .. }) | Value::Operation(&Operation { left, right, .. }) => {
            [left, right].into_iter().for_each(visit)
        }
        Value::Calculation(calculation) => calculation.arguments.iter().copied().for_each(visit),
        Value::List(list) => list.keywords.iter().flat_map(|all| all.entries).map(|entry| entry.1).for_each(visit),
        _ => {}
    }
}

impl<'m, 'a> Mover<'m, 'a> {
    pub fn new(from: &'m Region, to: &'a Bump) -> Self {
        let (pages, values, buffers, logs, stale_cells, stale_ropes, stale_texts) = Default::default();
        Self { from, to, bytes: 0, pages, values, buffers, logs, stale_cells, stale_ropes, stale_texts }
    }

    /// What takes the value's place. It is whole only after [`Self::finish`].
    #[inline]
    pub fn value(&mut self, value: Value<'a>) -> Value<'a> {
        self.settled(value).unwrap_or_else(|| self.copy_with_parts(value))
    }

    /// Gives the size of all the copies.
    pub fn finish(mut self) -> usize {
        loop {
            if let Some(cells) = self.stale_cells.pop() {
                for cell in cells.iter().filter(|cell| !matches!(cell.get(), Value::Number(..))) {
                    cell.set(self.value(cell.get()));
                }
            } else if let Some(text) = self.stale_ropes.pop() {
                text.move_rope(&mut self);
            } else {
                Text::move_long_texts(&mut self);
                return self.bytes;
            }
        }
    }

    /// The value itself if it stays, or its copy if it has one.
    #[inline]
    fn settled(&self, value: Value<'a>) -> Option<Value<'a>> {
        let Some(address) = young_address(value).filter(|&address| self.from.contains(address)) else {
            return Some(value);
        };
        Some(match (value, self.values[self.position(address)?]) {
            (Value::String { is_quoted, .. }, Value::String { text, .. }) => Value::String { is_quoted, text },
            (_, copy) => copy,
        })
    }

    fn copy_with_parts(&mut self, mut next: Value<'a>) -> Value<'a> {
        let mut waiting = Vec::new();
        loop {
            let count = waiting.len();
            fixed_parts(next, |part| waiting.extend(self.settled(part).is_none().then_some(part)));
            if waiting.len() > count {
                waiting.insert(count, next);
            } else {
                let copy = self.settled(next).unwrap_or_else(|| self.copy(next));
                if waiting.is_empty() {
                    return copy;
                }
            }
            next = waiting.pop().unwrap_or(next);
        }
    }

    /// Its fixed parts are settled.
    fn copy(&mut self, value: Value<'a>) -> Value<'a> {
        let copy = match value {
            Value::String { is_quoted, text } => Value::String { is_quoted, text: text.moved(self) },
            Value::List(list) => Value::List(list.moved(self)),
            Value::Map(map) => Value::Map(map.moved(self)),
            // Its literal is in the stylesheet's code.
            Value::Color(&color) => Value::Color(self.alloc(color)),
            Value::Slash(&Slash { quotient, left, right }) => {
                let (left, right) = (self.value(left), self.value(right));
                Value::Slash(self.alloc(Slash { quotient, left, right }))
            }
            Value::Operation(&Operation { operator, left, right }) => {
                let (left, right) = (self.value(left), self.value(right));
                Value::Operation(self.alloc(Operation { operator, left, right }))
            }
            Value::Calculation(&Calculation { name, arguments }) => {
                let name = self.str(name);
                let arguments = self.alloc_slice(arguments.len(), |this, at| this.value(arguments[at]));
                Value::Calculation(self.alloc(Calculation { name, arguments }))
            }
            Value::Content(&Content { routine, env, owner }) => {
                Value::Content(self.alloc(Content { routine, env, owner }))
            }
            Value::Number(..) | Value::Unset | Value::Null | Value::Bool(_) => value,
            Value::Function(_) | Value::Mixin(_) | Value::Module(_) => value,
        };
        if let Some(address) = young_address(value) {
            self.set_position(address, self.values.len());
            self.values.push(copy);
        }
        copy
    }

    /// The address of `item`, if it must be copied. An empty one has none of its own.
    #[inline]
    pub(super) fn taken<T: ?Sized>(&self, item: &T) -> Option<usize> {
        Some(ptr::from_ref(item).addr()).filter(|&address| size_of_val(item) > 0 && self.from.contains(address))
    }

    #[inline]
    pub(super) fn position(&self, address: usize) -> Option<usize> {
        let grain = address / GRAIN;
        (self.pages.get(&(grain / GRAINS_PER_PAGE))?[grain % GRAINS_PER_PAGE] as usize).checked_sub(1)
    }

    pub(super) fn set_position(&mut self, address: usize, position: usize) {
        let grain = address / GRAIN;
        let page = self.pages.entry(grain / GRAINS_PER_PAGE).or_insert_with(|| Box::new([0; GRAINS_PER_PAGE]));
        page[grain % GRAINS_PER_PAGE] = position as u32 + 1;
    }

    /// The allocator, for something of this size.
    #[inline]
    pub(super) fn bump_for(&mut self, bytes: usize) -> &'a Bump {
        self.bytes += bytes;
        self.to
    }

    #[inline]
    pub(super) fn alloc<T>(&mut self, item: T) -> &'a T {
        self.bump_for(size_of::<T>()).alloc(item)
    }

    #[inline]
    pub(super) fn alloc_slice<T>(&mut self, length: usize, mut item: impl FnMut(&mut Self, usize) -> T) -> &'a [T] {
        self.bump_for(length * size_of::<T>()).alloc_slice_fill_with(length, |at| item(self, at))
    }

    pub(super) fn str(&mut self, text: &'a str) -> &'a str {
        match self.taken(text) {
            Some(_) => self.bump_for(text.len()).alloc_str(text),
            None if text.is_empty() => "",
            None => text,
        }
    }
}
