//! Finds a long block's properties by name. A name may come more than once.

use std::hash::BuildHasher;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::Node;
use crate::diagnostics::Result;
use crate::value::Arena;

/// The memory charged for each node. It covers both tables, and the outgrown copies that the arena keeps.
const BYTES_PER_NODE: usize = 48;

/// Covers a block's first nodes. Later ones are added at the next search.
pub(super) struct NameIndex<'a> {
    /// The position of the last property of each name.
    last: HashTable<u32, &'a Bump>,
    /// For each node that is covered, the position of the property of the same name before it.
    earlier: ArenaVec<'a, Option<u32>>,
    /// The most nodes that have been covered, and so charged for.
    charged: usize,
}

fn hash(node: &Node) -> u64 {
    FxBuildHasher.hash_one(node.property_name().unwrap_or_default())
}

impl<'a> NameIndex<'a> {
    pub fn new(arena: &Arena<'a>) -> Self {
        Self { last: HashTable::new_in(arena.bump()), earlier: ArenaVec::new_in(arena.bump()), charged: 0 }
    }

    /// The position of the last property called `name` among the nodes before `end`.
    pub fn find(&mut self, arena: &Arena, nodes: &[Node], name: &str, end: usize) -> Result<Option<usize>> {
        if self.earlier.len() < nodes.len() {
            self.cover(arena, nodes)?;
        }
        // Every comparison is charged, so that names which share a hash meet the step limit.
        let mut work = 0;
        let is_named = |&at: &u32| {
            work += 1;
            nodes[at as usize].property_name() == Some(name)
        };
        let mut found = self.last.find(FxBuildHasher.hash_one(name), is_named).map(|&at| at as usize);
        while let Some(at) = found.filter(|&at| at >= end) {
            (found, work) = (self.earlier[at].map(|at| at as usize), work + 1);
        }
        arena.charge_work(work).map(|()| found)
    }

    fn cover(&mut self, arena: &Arena, nodes: &[Node]) -> Result<()> {
        arena.charge_memory(nodes.len().saturating_sub(self.charged) * BYTES_PER_NODE)?;
        self.charged = self.charged.max(nodes.len());
        for (at, node) in nodes.iter().enumerate().skip(self.earlier.len()) {
            let (mut work, mut earlier) = (0, None);
            if let Some(name) = node.property_name() {
                let is_named = |&other: &u32| {
                    work += 1;
                    nodes[other as usize].property_name() == Some(name)
                };
                match self.last.entry(hash(node), is_named, |&other| hash(&nodes[other as usize])) {
                    Entry::Occupied(mut last) => earlier = Some(std::mem::replace(last.get_mut(), at as u32)),
                    Entry::Vacant(entry) => _ = entry.insert(at as u32),
                }
            }
            self.earlier.push(earlier);
            arena.charge_work(work)?;
        }
        Ok(())
    }

    /// Forgets the node at `at`, which is about to be removed and is the first or the last of its name.
    pub fn forget(&mut self, nodes: &[Node], at: usize) {
        if let Ok(mut last) = self.last.find_entry(hash(&nodes[at]), |&last| last as usize == at) {
            match self.earlier[at].filter(|&earlier| nodes[earlier as usize].is_item()) {
                Some(earlier) => *last.get_mut() = earlier,
                None => _ = last.remove(),
            }
        }
    }

    /// Stops covering the nodes from `length` on, none of which is a property.
    pub fn truncate(&mut self, length: usize) {
        self.earlier.truncate(length);
    }

    pub fn clear(&mut self) {
        if !self.earlier.is_empty() {
            self.last.clear();
            self.earlier.clear();
        }
    }
}
