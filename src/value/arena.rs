//! The arena that one entry's values live in.

use std::cell::RefCell;
use std::ops::Deref;

use bumpalo::Bump;

use super::budget::{Budget, Meter};
use super::nursery::Nursery;
use super::random::Random;
use crate::diagnostics::Result;

/// A smaller arena would grow through mimalloc's middle size classes, each of which reserves up to 512 KiB.
pub const FIRST_CHUNK_BYTES: usize = 120 << 10;

/// Allocates, and charges each allocation to its [`Meter`], which it dereferences to.
pub struct Arena<'a> {
    bump: &'a Bump,
    meter: Meter,
    pub(super) nursery: Nursery,
    random: Random,
    buffers: RefCell<Vec<String>>,
}

impl Deref for Arena<'_> {
    type Target = Meter;

    #[inline]
    fn deref(&self) -> &Meter {
        &self.meter
    }
}

impl<'a> Arena<'a> {
    pub fn new(bump: &'a Bump, budget: Budget) -> Self {
        let nursery = Nursery::new(bump, budget.memory_bytes);
        Self { bump, meter: Meter::new(budget), nursery, random: Random::default(), buffers: RefCell::default() }
    }

    /// Allocates something small without a check of the budget. It is counted, so the next check can fail.
    #[inline]
    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.count_value::<T>();
        self.bump.alloc(value)
    }

    #[inline]
    pub fn alloc_slice<T>(&self, length: usize, item: impl FnMut(usize) -> T) -> Result<&'a [T]> {
        self.charge_memory(length.saturating_mul(size_of::<T>()))?;
        Ok(self.bump.alloc_slice_fill_with(length, item))
    }

    #[inline]
    pub fn copy_slice<T: Copy>(&self, items: &[T]) -> Result<&'a [T]> {
        self.charge_memory(size_of_val(items))?;
        Ok(self.bump.alloc_slice_copy(items))
    }

    #[inline]
    pub fn alloc_str(&self, text: &str) -> Result<&'a str> {
        self.charge_memory(text.len())?;
        Ok(self.bump.alloc_str(text))
    }

    /// The allocator itself, for growable collections. What they take must be charged with [`Meter::charge_memory`].
    #[inline]
    pub fn bump(&self) -> &'a Bump {
        self.bump
    }

    /// Lends an empty buffer that is reused, so that building text does not go to the allocator.
    #[inline]
    pub fn with_buffer<T>(&self, build: impl FnOnce(&mut String) -> T) -> T {
        let mut buffer = self.buffers.borrow_mut().pop().unwrap_or_default();
        let result = build(&mut buffer);
        buffer.clear();
        self.buffers.borrow_mut().push(buffer);
        result
    }

    /// Builds text in a lent buffer and moves it into the arena.
    #[inline]
    pub fn build_str(&self, build: impl FnOnce(&mut String) -> Result<()>) -> Result<&'a str> {
        self.with_buffer(|buffer| {
            build(buffer)?;
            self.alloc_str(buffer)
        })
    }

    /// Frees what it owns outside its allocator, for an arena that is not dropped when its entry ends.
    pub fn end_entry(&self) {
        self.close_nursery();
        self.buffers.take();
    }

    pub fn seed_random(&self, seed: u64) {
        self.random.seed(seed);
    }

    /// The next of this entry's pseudo-random numbers, in `0.0..1.0`. Each seed gives the same sequence every time.
    pub fn random(&self) -> f64 {
        self.random.next_fraction()
    }
}

/// Keeps the thread's memory for its next entry, unless the last entry was so large that it is better given back.
pub fn empty_for_next_entry(bump: &mut Bump, output: &mut impl Default) {
    const KEPT_BYTES: usize = 64 << 20;
    if bump.allocated_bytes() > KEPT_BYTES {
        (*bump, *output) = Default::default();
    }
    bump.reset();
}
