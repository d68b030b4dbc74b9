//! Blocks of CSS that are printed already, and stand in the tree as one node.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::tree::{NodeId, NodeKind};
use crate::css::source_map::Mark;
use crate::diagnostics::{Error, Result};
use crate::sass::extend::hash_of;
use crate::sass::place::Place;
use crate::sass::selector::SimpleSelector;

#[derive(Clone, Copy)]
pub struct Fragment<'a> {
    /// It starts after its first line's indentation.
    pub text: &'a str,
    pub marks: &'a [Mark],
    /// The place of the last block that it prints.
    pub last: Place,
    /// Whether it has anything to print, if only a comment that compressed CSS leaves out.
    pub has_content: bool,
    pub is_group_end: bool,
}

/// What the blocks that are added outside every style rule depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Position {
    /// How many at-rules are around them.
    pub depth: u16,
    pub is_in_media: bool,
    is_in_unknown_at_rule: bool,
}

/// The end of the tree and of the current parent.
#[derive(Clone, Copy)]
pub struct Bookmark {
    nodes: usize,
    last_child: Option<NodeId>,
}

/// The blocks that follow a [`Bookmark`].
pub struct Added {
    pub(super) blocks: Vec<NodeId>,
    pub(super) depth: usize,
    /// Whether the last of them ended a group. A later rule that leaves their parent can make it do so.
    pub(super) ends_group: bool,
    pub nodes: usize,
}

/// Keeps `@extend` and fragments apart. Selectors are known by their hashes, so a collision only costs a short cut.
#[derive(Clone, Default)]
pub(super) struct Guard {
    targets: FxHashSet<u32>,
    in_fragments: FxHashSet<u32>,
    /// Those that have come since the last `@extend`. Not hashing them saves 2% of a Bootstrap theme's instructions.
    unhashed: Vec<u32>,
    is_broken: bool,
}

impl Guard {
    pub fn add_target(&mut self, target: SimpleSelector) -> Result<()> {
        let hash = hash_of(target);
        self.targets.insert(hash);
        self.in_fragments.extend(self.unhashed.drain(..));
        self.is_broken = self.in_fragments.contains(&hash);
        if self.is_broken { Err(already_printed()) } else { Ok(()) }
    }
}

/// Only a run that can be done again has fragments, so nobody sees this.
pub(super) fn already_printed() -> Error {
    Error::runtime("This CSS has been printed already")
}

impl<'a> Builder<'_, 'a> {
    /// `None` unless new blocks would go at the end of the current parent, and be printed there.
    #[inline]
    pub fn position(&self) -> Option<Position> {
        let around = &self.surroundings;
        if around.rule.is_some() || around.property.is_some() || around.is_in_keyframes {
            return None;
        }
        // A block that `@at-root`, a merged query or a load has left is still open, but is no ancestor.
        let parent = &self.tree[around.parent?];
        (usize::from(parent.depth) == self.open_blocks() && parent.next_sibling.is_none()).then_some(Position {
            depth: parent.depth,
            is_in_media: around.media.is_some(),
            is_in_unknown_at_rule: around.is_in_unknown_at_rule,
        })
    }

    pub fn bookmark(&self) -> Bookmark {
        let last_child = self.surroundings.parent.and_then(|parent| self.tree[parent].last_child);
        Bookmark { nodes: self.tree.len(), last_child }
    }

    /// `None` if anything but a block has been added to the parent, since how that prints depends on its neighbours.
    pub fn added_since(&self, bookmark: Bookmark) -> Option<Added> {
        let (tree, parent) = (&self.tree, self.surroundings.parent?);
        let first = bookmark.last_child.map_or(tree[parent].first_child, |last| tree[last].next_sibling);
        let blocks: Vec<_> = std::iter::successors(first, |&node| tree[node].next_sibling).collect();
        let is_block = |&node: &NodeId| {
            use NodeKind::*;
            matches!(tree[node].kind, StyleRule { .. } | Media(_) | Supports(_) | AtRule { has_body: true, .. })
        };
        let (depth, nodes) = (tree[parent].depth.into(), tree.len() - bookmark.nodes);
        let ends_group = blocks.last().is_some_and(|&last| tree[last].is_group_end);
        // Ending a group shows only on a block that is printed, and would show on the fragment.
        let is_shown = |&node: &NodeId| !tree.is_invisible(node, false);
        let ends_plainly = depth == 0 || blocks.last().is_some_and(is_shown) || !blocks.iter().any(is_shown);
        (ends_plainly && blocks.iter().all(is_block)).then_some(Added { blocks, depth, ends_group, nodes })
    }

    /// Adds the hashes of the innermost style rule's simple selectors, as they were before any extension.
    pub fn hash_rule_simples(&self, hashes: &mut Vec<u32>) {
        for complex in self.surroundings.rule.iter().flat_map(|(_, list)| list.complexes()) {
            complex.visit_simples(&mut |simple| hashes.push(hash_of(simple)));
        }
    }

    pub fn would_extend(&self, simples: &[u32]) -> bool {
        !self.guard.targets.is_empty() && simples.iter().any(|simple| self.guard.targets.contains(simple))
    }

    pub fn has_extended_a_fragment(&self) -> bool {
        self.guard.is_broken
    }

    pub fn add_fragment(&mut self, fragment: Fragment<'a>, simples: &[u32]) -> Result<()> {
        self.cx.charge_memory(size_of_val(simples))?;
        self.guard.unhashed.extend_from_slice(simples);
        let node = self.add_leaf(NodeKind::Fragment(self.cx.alloc(fragment)), fragment.last)?;
        self.tree[node].is_group_end = fragment.is_group_end;
        Ok(())
    }
}
