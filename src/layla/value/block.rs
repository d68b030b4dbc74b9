//! Blocks: the bodies of rules, at-rules and block literals, and the document itself.

use std::cell::{Cell, Ref, RefCell};
use std::hash::BuildHasher;

use bumpalo::collections::Vec as ArenaVec;

use super::{Heap, Value, descend, literal};
use crate::css::Place;
use crate::diagnostics::Result;
use crate::layla::syntax::selector_list::SelectorList;

/// Shorter blocks are searched without an index.
const INDEX_FROM: usize = 12;

#[derive(Clone, Copy)]
pub struct Property<'a> {
    /// Not escaped.
    pub name: &'a str,
    pub value: Value<'a>,
    pub place: Place,
}

impl<'a> Property<'a> {
    pub(super) fn copy(&self, heap: &Heap<'a>, depth: usize) -> Result<Self> {
        Ok(Self { value: self.value.copy_at(heap, depth)?, ..*self })
    }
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
}

#[derive(Clone, Copy)]
pub enum Head<'a> {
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

pub struct Block<'a> {
    pub head: Head<'a>,
    pub place: Place,
    nodes: RefCell<ArenaVec<'a, Node<'a>>>,
    reading: Cell<Option<&'a Reading<'a>>>,
}

/// What a block keeps once a stylesheet has looked inside it. Most never need it.
#[derive(Default)]
struct Reading<'a> {
    /// None of the nodes before this one is pre-rendered declarations.
    opened: Cell<usize>,
    /// How many of those are comments and `.css` files, which a stylesheet does not see.
    asides: Cell<usize>,
    /// Open addressing: one more than the position of the last property of each name, or zero.
    index: Cell<&'a [Cell<u32>]>,
    indexed: Cell<usize>,
}

impl<'a> Block<'a> {
    #[inline]
    pub fn new(heap: &Heap<'a>, head: Head<'a>, place: Place, capacity: usize) -> Result<&'a Self> {
        heap.charge_memory(capacity * size_of::<Node>())?;
        let nodes = RefCell::new(ArenaVec::with_capacity_in(capacity, heap.bump()));
        Ok(heap.alloc(Self { head, place, nodes, reading: Cell::new(None) }))
    }

    /// The nodes as they are stored, for printing.
    #[inline]
    pub fn nodes(&self) -> Ref<'_, [Node<'a>]> {
        Ref::map(self.nodes.borrow(), |nodes| nodes.as_slice())
    }

    #[inline(always)]
    pub fn push(&self, heap: &Heap<'a>, node: Node<'a>) -> Result<()> {
        let mut nodes = self.nodes.borrow_mut();
        if nodes.len() == nodes.capacity() {
            grow(&mut nodes, heap)?;
        }
        nodes.push(node);
        Ok(())
    }

    /// The nodes as a stylesheet sees them, with pre-rendered declarations turned back into properties.
    pub fn items(&self, heap: &Heap<'a>) -> Result<Ref<'_, [Node<'a>]>> {
        self.open(heap)?;
        Ok(self.nodes())
    }

    /// How many properties and rules it holds.
    pub fn item_count(&self, heap: &Heap<'a>) -> Result<usize> {
        let reading = self.open(heap)?;
        Ok(reading.opened.get() - reading.asides.get())
    }

    /// Changes the items in any way. The change must charge for what it adds.
    pub fn edit<T>(&self, heap: &Heap<'a>, change: impl FnOnce(&mut ArenaVec<'a, Node<'a>>) -> T) -> Result<T> {
        let reading = self.open(heap)?;
        let mut nodes = self.nodes.borrow_mut();
        let result = change(&mut nodes);
        reading.opened.set(nodes.len());
        reading.asides.set(count_asides(&nodes));
        reading.index.set(&[]);
        Ok(result)
    }

    /// The value of the last property with this name.
    pub fn get(&self, heap: &Heap<'a>, name: &str) -> Result<Option<Value<'a>>> {
        Ok(self.position(heap, name)?.and_then(|at| match self.nodes()[at] {
            Node::Property(property) => Some(property.value),
            _ => None,
        }))
    }

    /// Replaces the last property with this name, or adds one.
    pub fn set(&self, heap: &Heap<'a>, name: &'a str, value: Value<'a>) -> Result<()> {
        let Some(at) = self.position(heap, name)? else {
            return self.push(heap, Node::Property(Property { name, value, place: self.place }));
        };
        if let Node::Property(property) = &mut self.nodes.borrow_mut()[at] {
            property.value = value;
        }
        Ok(())
    }

    fn open(&self, heap: &Heap<'a>) -> Result<&'a Reading<'a>> {
        let reading = self.reading.get().unwrap_or_else(|| heap.alloc(Reading::default()));
        self.reading.set(Some(reading));
        let from = reading.opened.get();
        if self.nodes()[from..].iter().any(|node| matches!(node, Node::Static(..))) {
            let closed: Vec<Node> = self.nodes.borrow_mut().drain(from..).collect();
            for node in closed {
                let Node::Static(lines, place) = node else {
                    self.push(heap, node)?;
                    continue;
                };
                for (count, line) in lines.lines().enumerate() {
                    let (name, value) = literal::read_declaration(heap, line)?;
                    self.push(heap, Node::Property(Property { name, value, place: place.later(count) }))?;
                }
            }
        }
        reading.asides.set(reading.asides.get() + count_asides(&self.nodes()[from..]));
        reading.opened.set(self.nodes().len());
        Ok(reading)
    }

    fn position(&self, heap: &Heap<'a>, name: &str) -> Result<Option<usize>> {
        let reading = self.open(heap)?;
        let nodes = self.nodes();
        heap.charge_work(name.len() / 8)?;
        if nodes.len() < INDEX_FROM {
            return Ok(nodes.iter().rposition(|node| is_named(node, name)));
        }
        if reading.index.get().len() < nodes.len() * 2 {
            reading.index.set(heap.alloc_slice((nodes.len() * 4).next_power_of_two(), |_| Cell::new(0))?);
            reading.indexed.set(0);
        }
        let index = reading.index.get();
        for (at, node) in nodes.iter().enumerate().skip(reading.indexed.replace(nodes.len())) {
            if let Node::Property(property) = node {
                bucket(heap, index, &nodes, property.name)?.set(at as u32 + 1);
            }
        }
        Ok((bucket(heap, index, &nodes, name)?.get() as usize).checked_sub(1))
    }

    pub(super) fn copy(&self, heap: &Heap<'a>, depth: usize) -> Result<&'a Self> {
        let nodes = self.nodes();
        let copy = Self::new(heap, self.head, self.place, nodes.len())?;
        for &node in nodes.iter() {
            let node = match node {
                Node::Property(property) => Node::Property(property.copy(heap, depth)?),
                Node::Block(block) => Node::Block(descend(depth, || block.copy(heap, depth + 1))?),
                other => other,
            };
            copy.push(heap, node)?;
        }
        Ok(copy)
    }
}

#[cold]
fn grow(nodes: &mut ArenaVec<Node>, heap: &Heap) -> Result<()> {
    let more = nodes.len().max(4);
    heap.charge_memory((nodes.len() + more) * size_of::<Node>())?;
    nodes.reserve_exact(more);
    Ok(())
}

fn count_asides(nodes: &[Node]) -> usize {
    nodes.iter().filter(|node| matches!(node, Node::Comment(_) | Node::Verbatim(..))).count()
}

fn is_named(node: &Node, name: &str) -> bool {
    matches!(node, Node::Property(property) if property.name == name)
}

/// The bucket that holds `name`, or the empty one where it belongs. The index is at most half full.
fn bucket<'i>(heap: &Heap, index: &'i [Cell<u32>], nodes: &[Node], name: &str) -> Result<&'i Cell<u32>> {
    let mut at = rustc_hash::FxBuildHasher.hash_one(name) as usize;
    loop {
        let bucket = &index[at & (index.len() - 1)];
        if bucket.get() == 0 || is_named(&nodes[bucket.get() as usize - 1], name) {
            return Ok(bucket);
        }
        heap.charge_work(1)?;
        at = at.wrapping_add(1);
    }
}
