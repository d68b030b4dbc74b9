//! Lists. A list is a window on a buffer that its copies may share, so assigning one is cheap. Growing it at either end
//! is cheap too: a window at the edge of the used cells takes the next free cell, which no other list sees.
//!
//! A long copy that holds lists or blocks shares those too. [`super::loans`] explains how.

use std::cell::Cell;

use super::loans::{FREEZE_FROM, Loans};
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
    frozen: Cell<bool>,
    /// Empty unless the list is frozen.
    loans: Loans<'a>,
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
        mut item: impl FnMut(usize) -> Value<'a>,
    ) -> Result<&'a Self> {
        let cells = heap.alloc_slice(length, |at| Cell::new(item(at)))?;
        let buffer = heap.alloc(Buffer { cells, used_start: Cell::new(0), used_end: Cell::new(length) });
        Ok(heap.alloc(Self {
            buffer: Cell::new(buffer),
            start: Cell::new(0),
            end: Cell::new(length),
            separator,
            shared: Cell::new(false),
            nested: Cell::new(cells.iter().any(|cell| cell.get().is_container())),
            frozen: Cell::new(false),
            loans: Loans::default(),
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

    /// Whether it surely holds no list or block.
    #[inline]
    pub(super) fn is_flat(&self) -> bool {
        !self.nested.get()
    }

    /// An item of a list that is not frozen.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value<'a>> {
        self.cells().get(index).map(Cell::get)
    }

    /// An item of any list, for a stylesheet to hold and change.
    #[inline]
    pub fn item(&self, heap: &Heap<'a>, index: usize) -> Result<Option<Value<'a>>> {
        if self.frozen.get() { self.lend(heap, index) } else { Ok(self.get(index)) }
    }

    fn lend(&self, heap: &Heap<'a>, index: usize) -> Result<Option<Value<'a>>> {
        match self.get(index) {
            Some(_) if self.loans.is_full() => self.thaw(heap)?,
            Some(stored) => self.loans.lend(heap, index, stored)?,
            None => {}
        }
        Ok(self.loans.get(index).or_else(|| self.get(index)))
    }

    /// The items, to look at only: a stylesheet may keep them only after [`Self::thaw`].
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value<'a>> + ExactSizeIterator + use<'a> {
        let loans = self.loans.clone();
        self.cells().iter().enumerate().map(move |(at, cell)| loans.get(at).unwrap_or(cell.get()))
    }

    /// Whether the two lists read the very same cells, and so hold the same items.
    pub(super) fn has_cells_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.cells(), other.cells()) && self.loans.is_empty() && other.loans.is_empty()
    }

    /// Gives a frozen list items of its own. It must come before `pop`, `pop_front`, `clear` and sharing a part.
    #[inline]
    pub fn thaw(&self, heap: &Heap<'a>) -> Result<()> {
        if self.frozen.get() { self.copy_items(heap) } else { Ok(()) }
    }

    #[cold]
    fn copy_items(&self, heap: &Heap<'a>) -> Result<()> {
        let cells = self.cells();
        let own = Buffer::new(heap, (0, cells.len(), 0), |_| Value::Null)?;
        for (at, cell) in own.cells.iter().enumerate() {
            cell.set(self.loans.get(at).map_or_else(|| cells[at].get().copy(heap), Ok)?);
        }
        self.move_to(own);
        self.frozen.set(false);
        self.loans.clear();
        Ok(())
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
            frozen: self.frozen.clone(),
            loans: self.loans.clone(),
        })
    }

    /// A new list of the same items. Nested lists are not copied.
    pub fn shallow_copy(&self, heap: &Heap<'a>) -> &'a Self {
        self.share(heap, self.separator, 0..self.len())
    }

    pub(super) fn copy(&self, heap: &Heap<'a>, depth: usize) -> Result<&'a Self> {
        let cells = self.cells();
        let write_back = || self.loans.write_back(heap, depth, |at| cells[at].get(), |at, item| cells[at].set(item));
        if self.is_flat() || (self.frozen.get() && write_back()?) {
            let copy = self.shallow_copy(heap);
            copy.loans.clear();
            return Ok(copy);
        }
        let mut items = self.iter();
        let copy = Self::from_fn(heap, self.separator, cells.len(), |_| items.next().unwrap_or(Value::Null))?;
        for cell in copy.cells() {
            cell.set(cell.get().copy_at(heap, depth)?);
        }
        copy.frozen.set(copy.nested.get() && cells.len() >= FREEZE_FROM);
        Ok(copy)
    }

    /// Moves the items to a buffer of this list's own, with free cells around them.
    fn relocate(&self, heap: &Heap<'a>, before: usize, after: usize) -> Result<()> {
        let cells = self.cells();
        Buffer::new(heap, (before, cells.len(), after), |at| cells[at].get()).map(|buffer| self.move_to(buffer))
    }

    fn move_to(&self, buffer: &'a Buffer<'a>) {
        self.buffer.set(buffer);
        self.start.set(buffer.used_start.get());
        self.end.set(buffer.used_end.get());
        self.shared.set(false);
    }

    fn store(&self, cell: usize, item: Value<'a>) {
        self.buffer.get().cells[cell].set(item);
        self.nested.set(self.nested.get() || item.is_container());
    }

    /// Replaces the item at `index`, which must exist.
    pub fn set(&self, heap: &Heap<'a>, index: usize, item: Value<'a>) -> Result<()> {
        self.thaw(heap)?;
        if self.shared.get() {
            self.relocate(heap, 0, 0)?;
        }
        self.store(self.start.get() + index, item);
        Ok(())
    }

    pub fn push(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        if !self.takes_on_loan(heap, item)? {
            return self.adopt(heap, item);
        }
        self.adopt(heap, Value::Null).map(|()| self.loans.add_pushed(heap, self.len() - 1, item))
    }

    pub fn push_front(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        if !self.takes_on_loan(heap, item)? {
            return self.adopt_front(heap, item);
        }
        self.adopt_front(heap, Value::Null).map(|()| self.loans.add_pushed(heap, 0, item))
    }

    /// Whether a new item that the stylesheet still holds must become a loan. If no more loans fit, the list thaws
    /// instead.
    fn takes_on_loan(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<bool> {
        if item.is_container() && self.loans.is_full() {
            self.thaw(heap)?;
        }
        Ok(self.frozen.get() && item.is_container())
    }

    /// [`Self::push`] for a new copy that nothing else holds, which a frozen list can store without a loan.
    pub fn adopt(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        let (buffer, end) = (self.buffer.get(), self.end.get());
        if end == buffer.cells.len() || (self.shared.get() && end != buffer.used_end.get()) {
            self.relocate(heap, self.start.get().min(self.len()), self.len().max(4))?;
        }
        self.store(self.end.get(), item);
        self.end.set(self.end.get() + 1);
        self.buffer.get().used_end.set(self.end.get());
        Ok(())
    }

    /// [`Self::adopt`], at the front.
    pub fn adopt_front(&self, heap: &Heap<'a>, item: Value<'a>) -> Result<()> {
        let (buffer, start) = (self.buffer.get(), self.start.get());
        if start == 0 || (self.shared.get() && start != buffer.used_start.get()) {
            self.relocate(heap, self.len().max(4), (buffer.cells.len() - self.end.get()).min(self.len()))?;
        }
        self.start.set(self.start.get() - 1);
        self.store(self.start.get(), item);
        self.buffer.get().used_start.set(self.start.get());
        self.loans.note_prepended();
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
