//! Blocks: the bodies of rules, at-rules and block literals, and the document itself.
//!
//! Most blocks are only filled and printed, which is all that this file does. A stylesheet can also use one as a list
//! or a map, and [`items`] keeps what that needs. [`frozen`] makes copies of long blocks cheap.

mod frozen;
mod items;
mod name_index;
mod node;

use std::cell::{Cell, Ref, RefCell};

use bumpalo::collections::Vec as ArenaVec;

use self::frozen::Frozen;
use self::items::Directory;
pub use self::node::{Head, Node, Property};
use super::Heap;
use crate::css::Place;
use crate::diagnostics::Result;

pub struct Block<'a> {
    pub head: Head<'a>,
    pub place: Place,
    nodes: RefCell<ArenaVec<'a, Node<'a>>>,
    state: Cell<State<'a>>,
}

#[derive(Clone, Copy)]
enum State<'a> {
    /// No stylesheet has looked inside the block.
    Unread,
    Read(&'a RefCell<Directory<'a>>),
    /// The block shares its nodes with other copies, and its own `nodes` are empty.
    Frozen(&'a Frozen<'a>),
}

impl<'a> Block<'a> {
    #[inline]
    pub fn new(heap: &Heap<'a>, head: Head<'a>, place: Place, capacity: usize) -> Result<&'a Self> {
        heap.charge_memory(capacity * size_of::<Node>())?;
        let nodes = RefCell::new(ArenaVec::with_capacity_in(capacity, heap.bump()));
        Ok(heap.alloc(Self { head, place, nodes, state: Cell::new(State::Unread) }))
    }

    /// The nodes of a rule, an at-rule or the document, which are never frozen. Other blocks need [`Self::iter`].
    #[inline]
    pub fn nodes(&self) -> Ref<'_, [Node<'a>]> {
        Ref::map(self.nodes.borrow(), |nodes| nodes.as_slice())
    }

    pub fn node_count(&self) -> usize {
        if let State::Frozen(frozen) = self.state.get() { frozen.len() } else { self.nodes().len() }
    }

    fn node(&self, at: usize) -> Option<Node<'a>> {
        if let State::Frozen(frozen) = self.state.get() { frozen.node(at) } else { self.nodes().get(at).copied() }
    }

    /// The nodes, to look at only: a stylesheet may keep their values only after [`Self::thaw`]. Nothing stays
    /// borrowed between two of them, because a block may hold itself.
    pub fn iter(&self) -> impl Iterator<Item = Node<'a>> + Clone {
        (0..self.node_count()).filter_map(|at| self.node(at)).filter(|node| !matches!(node, Node::Removed))
    }

    #[inline]
    pub fn push(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<()> {
        let mut nodes = self.nodes.borrow_mut();
        // A frozen block has no spare capacity, so the check for room also catches it.
        if nodes.len() == nodes.capacity() {
            drop(nodes);
            return self.push_without_room(heap, node);
        }
        nodes.push(node);
        Ok(())
    }

    #[cold]
    fn push_without_room(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<()> {
        if let State::Frozen(frozen) = self.state.get()
            && frozen.try_push(heap, node)?
        {
            return Ok(());
        }
        self.thaw(heap)?;
        let mut nodes = self.nodes.borrow_mut();
        let more = nodes.len().max(4);
        heap.charge_memory((nodes.len() + more) * size_of::<Node>())?;
        nodes.reserve_exact(more);
        nodes.push(node);
        Ok(())
    }
}
