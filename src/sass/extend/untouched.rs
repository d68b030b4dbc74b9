//! The simple selectors of the rules that no extension has touched, which most never are.
//!
//! Noting one is an append, and the notes are chained by their hash only when a new target asks for its rules. Beside a
//! hash table with an entry for each simple selector, that saves a third of the instructions of indexing a rule.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::sass::selector::SimpleSelector;

const END: u32 = u32::MAX;

#[inline]
pub fn hash_of(simple: SimpleSelector) -> u32 {
    FxBuildHasher.hash_one(simple) as u32
}

/// A Bloom filter of simple selectors, with one bit for each.
#[derive(Clone, Default)]
pub(super) struct Filter(Option<Box<[u64; 256]>>);

impl Filter {
    pub fn add(&mut self, simple: SimpleSelector) {
        let hash = hash_of(simple);
        self.0.get_or_insert_with(|| Box::new([0; _]))[(hash >> 24) as usize] |= 1 << (hash % 64);
    }

    #[inline]
    pub fn may_have(&self, hash: u32) -> bool {
        self.0.as_ref().is_some_and(|words| words[(hash >> 24) as usize] >> (hash % 64) & 1 == 1)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub simple: SimpleSelector<'a>,
    pub hash: u32,
    pub rule: u32,
}

#[derive(Clone, Default)]
pub(super) struct Untouched<'a> {
    pub mentions: Vec<Mention<'a>>,
    /// The position of the latest mention in each bucket. Their number is a power of two.
    latest: Vec<u32>,
    /// For each mention that has been chained, the one before it in its bucket.
    earlier: Vec<u32>,
}

impl<'a> Untouched<'a> {
    /// Visits the rules that have `simple`, perhaps more than once, and tells how many mentions it looked at.
    pub fn find(&mut self, simple: SimpleSelector<'a>, mut visit: impl FnMut(u32)) -> usize {
        if self.latest.len() <= self.mentions.len() {
            self.latest = vec![END; (2 * self.mentions.len()).next_power_of_two()];
            self.earlier.clear();
        }
        let (mask, chained) = (self.latest.len() - 1, self.earlier.len());
        let chain = |(mention, position): (&Mention, u32)| {
            std::mem::replace(&mut self.latest[mention.hash as usize & mask], position)
        };
        self.earlier.extend(self.mentions[chained..].iter().zip(chained as u32..).map(chain));
        let (hash, mut seen) = (hash_of(simple), 0);
        let mut position = self.latest[hash as usize & mask];
        while let Some(mention) = self.mentions.get(position as usize) {
            if mention.hash == hash && mention.simple == simple {
                visit(mention.rule);
            }
            (position, seen) = (self.earlier[position as usize], seen + 1);
        }
        seen
    }
}
