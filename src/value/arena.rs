//! The arena that one entry's values live in, and the budgets that all its work is charged to.

use std::cell::{Cell, RefCell};

use bumpalo::Bump;

use crate::diagnostics::{Error, Result};

/// Work inside instructions, in bytes or items, has a count of its own, so that calls and loop turns are counted
/// exactly. Its limit is this much for each step that is allowed, and a little for any stylesheet.
const WORK_PER_STEP: u64 = 64;
const FREE_WORK: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub steps: u64,
    pub memory_bytes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: 200_000_000, memory_bytes: 1024 << 20 }
    }
}

impl Budget {
    fn work(self) -> u64 {
        self.steps.saturating_mul(WORK_PER_STEP).saturating_add(FREE_WORK)
    }
}

pub struct Arena<'a> {
    bump: &'a Bump,
    budget: Budget,
    // Counted here rather than read from the arena, whose size depends on the entries that used it before.
    memory: Cell<usize>,
    steps: Cell<u64>,
    work_left: Cell<u64>,
    random: Cell<u64>,
    buffers: RefCell<Vec<String>>,
}

impl<'a> Arena<'a> {
    pub fn new(bump: &'a Bump, budget: Budget) -> Self {
        Self {
            bump,
            budget,
            memory: Cell::new(0),
            steps: Cell::new(0),
            work_left: Cell::new(budget.work()),
            random: Cell::new(0),
            buffers: RefCell::default(),
        }
    }

    /// Allocates something small. The next budget check sees it.
    #[inline]
    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.memory.set(self.memory.get() + size_of::<T>());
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

    /// The allocator itself, for growable collections. What they take must be charged with [`Self::charge_memory`].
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

    /// Fails unless `bytes` more would fit. Call it before building anything whose size a stylesheet controls.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.memory.get().saturating_add(bytes) > self.budget.memory_bytes {
            return Err(self.out_of_memory());
        }
        Ok(())
    }

    /// Counts `bytes` as taken until the entry ends.
    #[inline]
    pub fn charge_memory(&self, bytes: usize) -> Result<()> {
        self.check_room(bytes)?;
        self.memory.set(self.memory.get() + bytes);
        Ok(())
    }

    /// Counts `bytes` as taken, for code that cannot fail. The next budget check sees it.
    #[inline]
    pub fn count_memory(&self, bytes: usize) {
        self.memory.set(self.memory.get().saturating_add(bytes));
    }

    /// Counts work inside one instruction, in bytes or items read, towards the step limit.
    #[inline]
    pub fn charge_work(&self, amount: usize) -> Result<()> {
        let (left, is_over) = self.work_left.get().overflowing_sub(amount as u64);
        self.work_left.set(if is_over { 0 } else { left });
        if is_over { Err(self.out_of_steps()) } else { Ok(()) }
    }

    pub fn charge_steps(&self, steps: u64) -> Result<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > self.budget.steps { Err(self.out_of_steps()) } else { Ok(()) }
    }

    pub fn steps_left(&self) -> u64 {
        self.budget.steps.saturating_sub(self.steps.get())
    }

    #[cfg(test)]
    pub fn work_left(&self) -> u64 {
        self.work_left.get()
    }

    /// Starts the counts again, for a prompt's next input.
    pub fn reset_budget(&self) {
        self.memory.set(0);
        self.steps.set(0);
        self.work_left.set(self.budget.work());
    }

    /// The next of this entry's pseudo-random numbers, in `0.0..1.0`. Every entry gets the same sequence.
    pub fn random(&self) -> f64 {
        // SplitMix64, spelt out because the sequence is part of the output and must never change with a crate.
        self.random.set(self.random.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let mut bits = self.random.get();
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    #[cold]
    fn out_of_memory(&self) -> Error {
        let mebibytes = self.budget.memory_bytes >> 20;
        Error::limit(format!("This needs more than the memory limit of {mebibytes} MiB"))
            .with_help("look for something that grows without end, or raise the limit with --max-memory")
    }

    #[cold]
    fn out_of_steps(&self) -> Error {
        Error::limit(format!("This takes more than the limit of {} steps", self.budget.steps))
            .with_help("look for a loop that never ends, or raise the limit with --max-steps")
    }
}
