//! A block as a stylesheet sees it: a list of items, which are its properties and rules, and a map of the properties.

use std::cell::{RefCell, RefMut};

use bumpalo::collections::Vec as ArenaVec;

use super::name_index::NameIndex;
use super::{Block, Node, Property, State};
use crate::diagnostics::Result;
use crate::layla::value::{Heap, Value, literal};

/// Shorter blocks are searched without an index.
const INDEX_FROM: usize = 12;

/// What a block keeps once a stylesheet has looked inside it.
pub(super) struct Directory<'a> {
    /// How many of the first nodes the counts below cover. None of those is a [`Node::Static`].
    counted: usize,
    items: usize,
    tombstones: usize,
    /// No item comes before this node, so a loop of `shift` need not pass the same tombstones again.
    front: usize,
    names: NameIndex<'a>,
}

impl Directory<'_> {
    /// Drops the tombstones, and counts afresh.
    fn compact(&mut self, nodes: &mut ArenaVec<Node>) {
        nodes.retain(|node| !matches!(node, Node::Removed));
        (self.counted, self.tombstones, self.front) = (nodes.len(), 0, 0);
        self.items = nodes.iter().filter(|node| node.is_item()).count();
        self.names.clear();
    }
}

impl<'a> Block<'a> {
    /// [`Self::iter`], with pre-rendered declarations turned back into properties.
    pub fn parsed_nodes(&self, heap: &Heap<'a>) -> Result<impl Iterator<Item = Node<'a>> + Clone + use<'_, 'a>> {
        self.item_count(heap).map(|_| self.iter())
    }

    pub fn item_count(&self, heap: &Heap<'a>) -> Result<usize> {
        if let State::Frozen(frozen) = self.state.get() { Ok(frozen.len()) } else { Ok(self.directory(heap)?.items) }
    }

    /// The item at `index`, which must exist, for a stylesheet to hold.
    pub fn item(&self, heap: &Heap<'a>, index: usize) -> Result<Option<Node<'a>>> {
        let is_frozen = matches!(self.state.get(), State::Frozen(_));
        self.lend(heap, if is_frozen { index } else { self.item_position(heap, index)? })
    }

    pub fn has(&self, heap: &Heap<'a>, name: &str) -> Result<bool> {
        Ok(self.position(heap, name)?.is_some())
    }

    /// The value of the last property with this name, for a stylesheet to hold.
    pub fn get(&self, heap: &Heap<'a>, name: &str) -> Result<Option<Value<'a>>> {
        let Some(at) = self.position(heap, name)? else { return Ok(None) };
        Ok(self.lend(heap, at)?.and_then(|node| node.value()))
    }

    /// Replaces the last property with this name, or adds one.
    pub fn set(&self, heap: &Heap<'a>, name: &'a str, value: Value<'a>) -> Result<()> {
        let Some(at) = self.position(heap, name)? else {
            return self.push(heap, Node::Property(Property { name, value, place: self.place }));
        };
        self.thaw(heap)?;
        let node = &mut self.nodes.borrow_mut()[at];
        *node = node.with_value(value);
        Ok(())
    }

    /// Replaces the item at `index`, which must exist.
    pub fn set_item(&self, heap: &Heap<'a>, index: usize, item: Node<'a>) -> Result<()> {
        let at = self.item_position(heap, index)?;
        self.edit(heap, |nodes| nodes[at] = item)
    }

    /// Changes the nodes in any way that adds none. It takes time in line with their number.
    pub fn edit(&self, heap: &Heap<'a>, change: impl FnOnce(&mut ArenaVec<'a, Node<'a>>)) -> Result<()> {
        let (mut directory, mut nodes) = (self.directory(heap)?, self.nodes.borrow_mut());
        heap.charge_work(nodes.len())?;
        change(&mut nodes);
        directory.compact(&mut nodes);
        Ok(())
    }

    /// Takes out the first item.
    pub fn shift(&self, heap: &Heap<'a>) -> Result<Option<Node<'a>>> {
        if self.item_count(heap)? == 0 { Ok(None) } else { self.take(heap, self.item_position(heap, 0)?).map(Some) }
    }

    /// Takes out the last item.
    pub fn pop(&self, heap: &Heap<'a>) -> Result<Option<Node<'a>>> {
        let last = self.item_count(heap)?.checked_sub(1);
        last.map(|last| self.take(heap, self.item_position(heap, last)?)).transpose()
    }

    /// Takes out every property with this name.
    pub fn remove(&self, heap: &Heap<'a>, name: &str) -> Result<()> {
        while let Some(at) = self.position(heap, name)? {
            self.take(heap, at)?;
        }
        Ok(())
    }

    /// Takes out the item at `at`, which must be a rule, or the first or last property of its name.
    fn take(&self, heap: &Heap<'a>, at: usize) -> Result<Node<'a>> {
        let (mut directory, mut nodes) = (self.directory(heap)?, self.nodes.borrow_mut());
        directory.names.forget(&nodes, at);
        let item = std::mem::replace(&mut nodes[at], Node::Removed);
        directory.items -= 1;
        directory.tombstones += 1;
        directory.front += usize::from(directory.front == at);
        // The next `pop` must not have to pass tombstones, so those after the last item go now.
        let end = nodes.iter().rposition(Node::is_item).map_or(0, |last| last + 1);
        heap.charge_work(nodes.len() - end)?;
        let mut kept = end;
        for from in end..nodes.len() {
            nodes[kept] = nodes[from];
            kept += usize::from(!matches!(nodes[from], Node::Removed));
        }
        directory.tombstones -= nodes.len() - kept;
        nodes.truncate(kept);
        directory.names.truncate(end);
        (directory.counted, directory.front) = (kept, directory.front.min(end));
        if directory.tombstones > nodes.len() / 2 {
            directory.compact(&mut nodes);
        }
        Ok(item)
    }

    /// Where the item at `index`, which must exist, is among the nodes.
    fn item_position(&self, heap: &Heap<'a>, index: usize) -> Result<usize> {
        let (mut directory, mut nodes) = (self.directory(heap)?, self.nodes.borrow_mut());
        if directory.front + directory.items == nodes.len() {
            return Ok(directory.front + index);
        }
        let is_last = index + 1 == directory.items;
        if index > 0 && !is_last && directory.tombstones > 0 {
            heap.charge_work(nodes.len())?;
            directory.compact(&mut nodes);
        }
        let front = directory.front;
        let mut items = (front..nodes.len()).filter(|&at| nodes[at].is_item());
        let at = if is_last { items.next_back() } else { items.nth(index) }.unwrap_or(front);
        heap.charge_work(if is_last { nodes.len() - at } else { at - front } / 4)?;
        if index == 0 {
            directory.front = at;
        }
        Ok(at)
    }

    /// Where the last property with this name is among the nodes.
    fn position(&self, heap: &Heap<'a>, name: &str) -> Result<Option<usize>> {
        match self.state.get() {
            State::Frozen(frozen) => frozen.position(heap, name),
            _ => self.position_before(heap, name, usize::MAX),
        }
    }

    pub(super) fn position_before(&self, heap: &Heap<'a>, name: &str, end: usize) -> Result<Option<usize>> {
        let (mut directory, nodes) = (self.directory(heap)?, self.nodes());
        heap.charge_work(name.len() / 8)?;
        if nodes.len() < INDEX_FROM {
            return Ok(nodes.iter().take(end).rposition(|node| node.property_name() == Some(name)));
        }
        directory.names.find(heap, &nodes, name, end)
    }

    /// The directory, brought up to date. A frozen block has none, and is thawed.
    #[inline]
    fn directory(&self, heap: &Heap<'a>) -> Result<RefMut<'a, Directory<'a>>> {
        match self.state.get() {
            State::Read(directory) if directory.borrow().counted == self.nodes().len() => Ok(directory.borrow_mut()),
            _ => self.count_new_nodes(heap),
        }
    }

    fn count_new_nodes(&self, heap: &Heap<'a>) -> Result<RefMut<'a, Directory<'a>>> {
        self.thaw(heap)?;
        let directory = if let State::Read(directory) = self.state.get() {
            directory
        } else {
            let names = NameIndex::new(heap);
            heap.alloc(RefCell::new(Directory { counted: 0, items: 0, tombstones: 0, front: 0, names }))
        };
        self.state.set(State::Read(directory));
        let mut directory = directory.borrow_mut();
        self.parse_static_nodes(heap, directory.counted)?;
        let nodes = self.nodes();
        directory.items += nodes[directory.counted..].iter().filter(|node| node.is_item()).count();
        directory.counted = nodes.len();
        Ok(directory)
    }

    /// Replaces each [`Node::Static`] from position `from` on with the properties that it was rendered from.
    fn parse_static_nodes(&self, heap: &Heap<'a>, from: usize) -> Result<()> {
        if !self.nodes()[from..].iter().any(|node| matches!(node, Node::Static(..))) {
            return Ok(());
        }
        let unparsed: Vec<Node> = self.nodes.borrow_mut().drain(from..).collect();
        for node in unparsed {
            let Node::Static(lines, place) = node else {
                self.push(heap, node)?;
                continue;
            };
            for (count, line) in lines.lines().enumerate() {
                let (name, value) = literal::read_declaration(heap, line)?;
                self.push(heap, Node::Property(Property { name, value, place: place.later(count) }))?;
            }
        }
        Ok(())
    }
}
