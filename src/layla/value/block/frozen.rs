//! Copying blocks. Long copies share their nodes, so that growing a map by `+` in a loop is linear.
//! [`crate::layla::value::loans`] explains the terms.

use std::cell::Cell;

use super::{Block, Head, Node, State};
use crate::diagnostics::Result;
use crate::layla::value::loans::{FREEZE_FROM, Loans};
use crate::layla::value::{Heap, Value};

/// One copy's view of shared nodes.
pub(super) struct Frozen<'a> {
    /// Holds only properties and rules, and only ever grows. No stylesheet sees it.
    store: &'a Block<'a>,
    /// How many of the store's nodes belong to this copy.
    length: Cell<usize>,
    loans: Loans<'a>,
}

impl<'a> Frozen<'a> {
    pub fn len(&self) -> usize {
        self.length.get()
    }

    pub fn node(&self, at: usize) -> Option<Node<'a>> {
        let node = *self.store.nodes()[..self.len()].get(at)?;
        Some(self.loans.get(at).map_or(node, |loan| node.with_value(loan)))
    }

    /// Where the last property of this name is.
    pub fn position(&self, heap: &Heap<'a>, name: &str) -> Result<Option<usize>> {
        self.store.position_before(heap, name, self.len())
    }

    fn stored(&self, at: usize) -> Value<'a> {
        self.store.nodes()[at].value().unwrap_or(Value::Null)
    }

    /// Adds a node that nothing else holds, unless another copy has added to the store first.
    fn try_adopt(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<bool> {
        if self.len() < self.store.node_count() || !(node.is_item() || matches!(node, Node::Static(..))) {
            return Ok(false);
        }
        self.store.push(heap, node)?;
        self.length.set(self.store.item_count(heap)?);
        Ok(true)
    }

    /// [`Self::try_adopt`] for a node whose value the stylesheet may still hold.
    pub fn try_push(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<bool> {
        let Some(value) = node.value().filter(|value| value.is_container()) else { return self.try_adopt(heap, node) };
        let is_pushed = !self.loans.is_full() && self.try_adopt(heap, node)?;
        if is_pushed {
            self.loans.add_pushed(heap, self.len() - 1, value);
        }
        Ok(is_pushed)
    }

    fn write_back(&self, heap: &Heap<'a>, depth: usize) -> Result<bool> {
        let store = |at: usize, value| {
            let node = &mut self.store.nodes.borrow_mut()[at];
            *node = node.with_value(value);
        };
        self.loans.write_back(heap, depth, |at| self.stored(at), store)
    }
}

impl<'a> Block<'a> {
    pub(in crate::layla::value) fn copy(&self, heap: &Heap<'a>, depth: usize) -> Result<&'a Self> {
        if let State::Frozen(frozen) = self.state.get()
            && frozen.write_back(heap, depth)?
        {
            return self.view_of(heap, frozen.store, frozen.len());
        }
        let copy = Self::new(heap, self.head, self.place, self.node_count())?;
        for node in self.iter() {
            copy.push(heap, node.copy(heap, depth)?)?;
        }
        let is_long_map = copy.node_count() >= FREEZE_FROM && matches!(self.head, Head::None);
        if is_long_map && copy.item_count(heap)? == copy.node_count() {
            return self.view_of(heap, copy, copy.node_count());
        }
        Ok(copy)
    }

    fn view_of(&self, heap: &Heap<'a>, store: &'a Self, length: usize) -> Result<&'a Self> {
        let view = Self::new(heap, self.head, self.place, 0)?;
        view.state.set(State::Frozen(heap.alloc(Frozen { store, length: Cell::new(length), loans: Loans::default() })));
        Ok(view)
    }

    /// [`Self::push`] for a new copy that nothing else holds, which a frozen block can store without a loan.
    pub fn adopt(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<()> {
        match self.state.get() {
            State::Frozen(frozen) if frozen.try_adopt(heap, node)? => Ok(()),
            _ => self.push(heap, node),
        }
    }

    /// The node at `at`, for a stylesheet to hold and change.
    pub(super) fn lend(&self, heap: &Heap<'a>, at: usize) -> Result<Option<Node<'a>>> {
        match self.state.get() {
            State::Frozen(frozen) if frozen.loans.is_full() => self.thaw(heap)?,
            State::Frozen(frozen) => frozen.loans.lend(heap, at, frozen.stored(at))?,
            _ => {}
        }
        Ok(self.node(at))
    }

    /// Gives a frozen block nodes and values of its own.
    pub fn thaw(&self, heap: &Heap<'a>) -> Result<()> {
        let State::Frozen(frozen) = self.state.get() else { return Ok(()) };
        let own = Self::new(heap, self.head, self.place, frozen.len())?;
        for (at, node) in self.iter().enumerate() {
            own.push(heap, if frozen.loans.get(at).is_some() { node } else { node.copy(heap, 0)? })?;
        }
        self.nodes.swap(&own.nodes);
        self.state.set(State::Unread);
        Ok(())
    }
}
