//! Lists. A list is a window on a buffer that copies may share, so assigning one is cheap, and so is growing it at
//! either end: a list that reaches the edge of the used part takes the next free cell, which no other window sees.

use std::cell::Cell;

use super::{Heap, Value};
use crate::bytecode::Separator;
use crate::diagnostics::Result;

pub struct List<'a> {
    buffer: Cell<&'a Buffer<'a>>,
    start: Cell<usize>,
    end: Cell<usize>,
    pub separator: Separator,
    /// Another list may see the same cells, so none may be overwritten.
    shared: Cell<bool>,
    /// Some item may be a list or a block, which a copy must copy too.
    nested: Cell<bool>,
}

struct Buffer<'a> {
    cells: &'a [Cell<Value<'a>>],
    used_start: Cell<usize>,
    used_end: Cell<usize>,
}

impl<'a> Buffer<'a> {
    /// A buffer of `length` items, with free cells before and after them.
    fn new(
        heap: &Heap<'a>,
        (before, length, after): (usize, usize, usize),
        mut item: impl FnMut(usize) -> Value<'a>,
    ) -> Result<&'a Self> {
        let used = before..before.saturating_add(length);
        let fill = |at| Cell::new(if used.contains(&at) { item(at - before) } else { Value::Null });
        let cells = heap.alloc_slice(used.end.saturating_add(after), fill)?;
        Ok(heap.alloc(Self { cells, used_start: Cell::new(used.start), used_end: Cell::new(used.end) }))
    }
}

impl<'a> List<'a> {
    #[inline]
    pub fn new(heap: &Heap<'a>, separator: Separator, items: &[Value<'a>]) -> Result<&'a Self> {
        Self::from_fn(heap, separator, items.len(), |at| items[at])
    }

    #[inline]
    pub fn from_fn(
        heap: &Heap<'a>,
        separator: Separator,
        length: usize,
        item: impl FnMut(usize) -> Value<'a>,
    ) -> Result<&'a Self> {
        let buffer = Buffer::new(heap, (0, length, 0), item)?;
        Ok(heap.alloc(Self {
            buffer: Cell::new(buffer),
            start: Cell::new(0),
            end: Cell::new(length),
            separator,
            shared: Cell::new(false),
            nested: Cell::new(buffer.cells.iter().any(|cell| cell.get().is_container())),
        }))
    }

    #[inline]
    fn cells(&self) -> &'a [Cell<Value<'a>>] {
        &self.buffer.get().cells[self.start.get()..self.end.get()]
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.end.get() - self.start.get()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value<'a>> {
        self.cells().get(index).map(Cell::get)
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value<'a>> + ExactSizeIterator + use<'a> {
        self.cells().iter().map(Cell::get)
    }

    /// A new list of the items in `range`, which must lie inside this one. Nested lists are not copied.
    pub fn share(&self, heap: &Heap<'a>, separator: Separator, range: std::ops::Range<usize>) -> &'a Self {
        self.shared.set(true);
        heap.alloc(Self {
            buffer: self.buffer.clone(),
            start: Cell::new(self.start.get() + range.start),
            end: Cell::new(self.start.get() + range.end),
            separator,
            shared: Cell::new(true),
            nested: self.nested.clone(),
        })
    }

    /// A new list of the same items. Nested lists are not copied.
    pub fn shallow_copy(&self, heap: &Heap<'a>) -> &'a Self {
        self.share(heap, self.separator, 0..self.len())
    }

    pub(super) fn copy(&self, heap: &Heap<'a>, depth: usize) -> Result<&'a Self> {
        if !self.nested.get() {
            return Ok(self.shallow_copy(heap));
        }
        let cells = self.cells();
        let copy = Self::from_fn(heap, self.separator, cells.len(), |at| cells[at].get())?;
        for cell in copy.cells() {
            cell.set(cell.get().copy_at(heap, depth)?);
        }
        Ok(copy)
    }

    /// Moves the items to a buffer of this list's own, with free cells around them.
    fn relocate(&self, heap: &Heap<'a>, before: usize, after: usize) -> Result<()> {
        let cells = self.cells();
        self.buffer.set(Buffer::new(heap, (before, cells.len(), after), |at| cells[at].get())?);
        self.start.set(before);
        self.end.set(before + cells.len());
        self.shared.set(false);
        Ok(())
    }

    fn store(&self, cell: usize, item: Value<'a>) {
        self.buffer.get().cells[cell].set(item);
        self.nested.set(self.nested.get() || item.is_container());
    }

    /// Replaces the item at `index`, which must exist.
    pub fn set(&self, heap: &Heap<'a>, index: usize, item: Value<'a>) -> Result<()> {
        if self.shared.get() {
            self.relocate(heap, 0, 0)?;
        }
        self.store(self.start.get() + index, item);
        Ok(())
    }

    pub fn push(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        let (buffer, end) = (self.buffer.get(), self.end.get());
        if end == buffer.cells.len() || (self.shared.get() && end != buffer.used_end.get()) {
            self.relocate(heap, self.start.get().min(self.len()), self.len().max(4))?;
        }
        self.store(self.end.get(), item);
        self.end.set(self.end.get() + 1);
        self.buffer.get().used_end.set(self.end.get());
        Ok(())
    }

    pub fn push_front(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        let (buffer, start) = (self.buffer.get(), self.start.get());
        if start == 0 || (self.shared.get() && start != buffer.used_start.get()) {
            self.relocate(heap, self.len().max(4), (buffer.cells.len() - self.end.get()).min(self.len()))?;
        }
        self.start.set(self.start.get() - 1);
        self.store(self.start.get(), item);
        self.buffer.get().used_start.set(self.start.get());
        Ok(())
    }

    pub fn pop(&self) -> Option<Value<'a>> {
        let last = self.cells().last()?.get();
        self.end.set(self.end.get() - 1);
        Some(last)
    }

    pub fn pop_front(&self) -> Option<Value<'a>> {
        let first = self.get(0)?;
        self.start.set(self.start.get() + 1);
        Some(first)
    }

    pub fn clear(&self) {
        self.end.set(self.start.get());
    }
}
