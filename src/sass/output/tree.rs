//! The nodes of all of an entry's CSS, in one vector.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::fragment::Fragment;
use super::media::MediaId;
use crate::diagnostics::{MAX_NESTING, Result, Span, too_deep, with_stack};
use crate::sass::extend::RuleSelector;
use crate::sass::place::Place;
use crate::sass::value::{Saver, Value};
use crate::value::Arena;

/// The vector grows fourfold, and so stays just under a power of two bytes, to which an allocator may round it up.
const FIRST_NODES: usize = (63 << 8) / size_of::<Node>();
const LARGEST_STEP: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(NonZeroU32);

#[derive(Clone, Copy)]
pub enum NodeKind<'a> {
    Root,
    StyleRule {
        selector: RuleSelector<'a>,
        is_plain_css: bool,
    },
    KeyframeBlock(&'a [&'a str]),
    Media(MediaId),
    Supports(&'a str),
    AtRule {
        name: &'a str,
        value: Option<&'a str>,
        has_body: bool,
    },
    /// The value of a custom property is its text, which keeps its own layout.
    Declaration {
        name: &'a str,
        value: Value<'a>,
        is_custom: bool,
    },
    Comment(&'a str),
    Fragment(&'a Fragment<'a>),
    Import {
        url: &'a str,
        modifiers: Option<&'a str>,
    },
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub kind: NodeKind<'a>,
    pub place: Place,
    pub parent: Option<NodeId>,
    pub first_child: Option<NodeId>,
    pub last_child: Option<NodeId>,
    pub next_sibling: Option<NodeId>,
    pub(super) depth: u16,
    /// It is the last node that a top-level style rule wrote, so a blank line follows it.
    pub is_group_end: bool,
}

pub struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// Whether a rule whose selector has a stray combinator is printed.
    pub keeps_bogus: bool,
}

/// Where each declaration's value was written, by the position of its node.
#[derive(Clone, Default)]
pub struct ValueOrigins(Vec<Option<Place>>);

impl ValueOrigins {
    #[inline]
    pub fn get(&self, declaration: NodeId) -> Option<Place> {
        self.0.get(declaration.0.get() as usize).copied().flatten()
    }

    #[inline]
    pub fn insert(&mut self, declaration: NodeId, origin: Place) {
        let position = declaration.0.get() as usize;
        if self.0.len() <= position {
            self.0.resize(position + 256, None);
        }
        self.0[position] = Some(origin);
    }
}

impl<'a> Index<NodeId> for Tree<'a> {
    type Output = Node<'a>;

    #[inline]
    fn index(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id.0.get() as usize - 1]
    }
}

impl IndexMut<NodeId> for Tree<'_> {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Self::Output {
        &mut self.nodes[id.0.get() as usize - 1]
    }
}

impl NodeKind<'_> {
    pub fn is_style_rule(&self) -> bool {
        matches!(self, Self::StyleRule { .. })
    }

    /// Whether two nodes that can have children would open with the same text.
    pub fn opens_like(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::StyleRule { selector: left, .. }, Self::StyleRule { selector: right, .. }) => {
                std::ptr::eq(left, right) || left.get() == right.get()
            }
            (Self::KeyframeBlock(left), Self::KeyframeBlock(right)) => left == right,
            (Self::Media(left), Self::Media(right)) => left == right,
            (Self::Supports(left), Self::Supports(right)) => left == right,
            (
                Self::AtRule { name, value, has_body },
                Self::AtRule { name: other, value: other_value, has_body: other_has_body },
            ) => (name, value, has_body) == (other, other_value, other_has_body),
            _ => false,
        }
    }
}

impl<'a> Tree<'a> {
    pub fn new(keeps_bogus: bool) -> Self {
        Self { nodes: Vec::new(), keeps_bogus }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A copy, whose cells go to `saver`.
    pub(super) fn save(&self, saver: &mut Saver<'a>) -> Self {
        for node in &self.nodes {
            match node.kind {
                NodeKind::StyleRule { selector, .. } => saver.cell(selector),
                NodeKind::Declaration { value, .. } => saver.value(value),
                _ => {}
            }
        }
        Self { nodes: self.nodes.clone(), ..*self }
    }

    pub(super) fn restore(&mut self, saved: &Self) {
        self.nodes.clear();
        self.nodes.reserve(saved.nodes.len() + FIRST_NODES / 2);
        self.nodes.extend_from_slice(&saved.nodes);
    }

    /// Gives a new text and span to each comment of `file` that has one of these spans.
    pub fn replace_comments(&mut self, file: u32, replacements: &FxHashMap<Span, (&'a str, Span)>) {
        for node in self.nodes.iter_mut().filter(|node| node.place.file == file) {
            if let (NodeKind::Comment(_), Some(&(text, span))) = (node.kind, replacements.get(&node.place.span)) {
                (node.kind, node.place.span) = (NodeKind::Comment(text), span);
            }
        }
    }

    /// Makes a node that has no parent yet.
    #[inline]
    pub fn add(&mut self, arena: &Arena, kind: NodeKind<'a>, place: Place) -> Result<NodeId> {
        arena.charge_memory(size_of::<Node>())?;
        if self.nodes.len() == self.nodes.capacity() {
            // Larger steps would save copying, but room that is never used is cleared with the rest of its huge page.
            self.nodes.reserve((3 * self.nodes.len()).clamp(FIRST_NODES, LARGEST_STEP));
        }
        let (parent, first_child, last_child, next_sibling) = (None, None, None, None);
        self.nodes.push(Node {
            kind,
            place,
            parent,
            first_child,
            last_child,
            next_sibling,
            depth: 0,
            is_group_end: false,
        });
        Ok(NodeId(NonZeroU32::MIN.saturating_add(self.nodes.len() as u32 - 1)))
    }

    pub fn copy_without_children(&mut self, arena: &Arena, node: NodeId) -> Result<NodeId> {
        self.add(arena, self[node].kind, self[node].place)
    }

    #[inline]
    pub fn append(&mut self, parent: NodeId, child: NodeId) -> Result<()> {
        let depth = self[parent].depth + 1;
        if usize::from(depth) > MAX_NESTING + 1 {
            return Err(too_deep());
        }
        let node = &mut self[child];
        (node.parent, node.next_sibling, node.depth) = (Some(parent), None, depth);
        match self[parent].last_child.replace(child) {
            Some(previous) => self[previous].next_sibling = Some(child),
            None => self[parent].first_child = Some(child),
        }
        Ok(())
    }

    #[inline]
    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self[parent].first_child, |&child| self[child].next_sibling)
    }

    /// The node, its parent, and so on up to the root.
    pub fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent)
    }

    /// Whether the node prints as nothing.
    #[inline]
    pub fn is_invisible(&self, node: NodeId, hides_comments: bool) -> bool {
        !matches!(self[node].kind, NodeKind::Declaration { .. }) && self.is_invisible_at(node, hides_comments, 0)
    }

    fn is_invisible_at(&self, node: NodeId, hides_comments: bool, depth: usize) -> bool {
        let is_empty = || {
            self.children(node).all(|child| {
                !matches!(self[child].kind, NodeKind::Declaration { .. })
                    && with_stack(depth, || self.is_invisible_at(child, hides_comments, depth + 1))
            })
        };
        match self[node].kind {
            NodeKind::AtRule { .. } | NodeKind::Declaration { .. } | NodeKind::Import { .. } => false,
            NodeKind::Comment(text) => hides_comments && !text.starts_with("/*!"),
            NodeKind::Fragment(fragment) => fragment.text.is_empty() && (hides_comments || !fragment.has_content),
            NodeKind::StyleRule { selector, .. } => is_empty() || selector.get().is_invisible(self.keeps_bogus),
            _ => is_empty(),
        }
    }
}
