//! Descriptions that are compared in full, and never by a hash.

use std::hash::{Hash, Hasher};

/// All the bytes that hashing a description would read. Equal shapes mean equal descriptions.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Shape(pub Vec<u8>);

impl Hasher for Shape {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        0
    }
}

impl Shape {
    #[inline]
    pub fn add(&mut self, part: impl Hash) {
        part.hash(self);
    }
}
