//! The limits on one entry's memory and time, and the count of what it has used.

use std::cell::Cell;

use super::nursery::BYTES_PER_WORK;
use crate::diagnostics::{Error, Result};

/// Steps are calls and loop turns. Work is what happens inside one instruction, such as the bytes that a search reads.
/// It is counted apart, so that steps stay exact. An entry may do this much work for each step that it is allowed.
const WORK_PER_STEP: u64 = 64;
/// The work that is allowed however low the step limit is.
const FREE_WORK: u64 = 1 << 20;

/// A third count is the length of the loops and functions that steps run, so that an endless loop with a long body
/// ends as soon as one with a short body. An entry may run this many instructions for each step that it is allowed.
const INSTRUCTIONS_PER_STEP: u64 = 16;
/// The instructions that are allowed however low the step limit is.
const FREE_INSTRUCTIONS: u64 = 1 << 28;
/// What a message to the host costs, in instructions.
const INSTRUCTIONS_PER_MESSAGE: u64 = 16_384;
const INSTRUCTIONS_PER_MESSAGE_BYTE: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    fn instructions(self) -> u64 {
        self.steps.saturating_mul(INSTRUCTIONS_PER_STEP).saturating_add(FREE_INSTRUCTIONS)
    }
}

/// What an entry has used of its budget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spent {
    pub memory: usize,
    steps: u64,
    work: u64,
    instructions: u64,
}

impl Spent {
    pub fn since(self, earlier: Self) -> Self {
        Self {
            memory: self.memory.saturating_sub(earlier.memory),
            steps: self.steps.saturating_sub(earlier.steps),
            work: self.work.saturating_sub(earlier.work),
            instructions: self.instructions.saturating_sub(earlier.instructions),
        }
    }

    pub fn with_more_work(self, work: u64) -> Self {
        Self { work: self.work.saturating_add(work), ..self }
    }

    /// The same, with an exact count of steps that each run `length` instructions at most.
    pub fn with_steps(self, steps: u64, length: usize) -> Self {
        Self { steps, instructions: steps.saturating_mul(length as u64), ..self }
    }
}

pub struct Meter {
    budget: Cell<Budget>,
    // Counted here rather than read from the allocator, whose size depends on the entries that used it before.
    memory: Cell<usize>,
    steps: Cell<u64>,
    work_left: Cell<u64>,
    instructions: Cell<u64>,
}

impl Meter {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            budget: Cell::new(budget),
            memory: Cell::new(0),
            steps: Cell::new(0),
            work_left: Cell::new(budget.work()),
            instructions: Cell::new(0),
        }
    }

    /// [`Self::count_memory`] for one small value, where the sum cannot overflow.
    #[inline]
    pub(super) fn count_value<T>(&self) {
        self.memory.set(self.memory.get() + size_of::<T>());
    }

    #[inline]
    pub(super) fn memory(&self) -> usize {
        self.memory.get()
    }

    /// Counts what took `before` bytes as taking `after`.
    pub(super) fn recount_memory(&self, before: usize, after: usize) {
        self.memory.set(self.memory.get().saturating_sub(before).saturating_add(after));
    }

    /// Fails unless `bytes` more would fit. Call it before building anything whose size a stylesheet controls.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.memory.get().saturating_add(bytes) > self.budget.get().memory_bytes {
            return Err(self.out_of_memory());
        }
        Ok(())
    }

    /// Counts `bytes` as taken.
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
        if self.steps.get() > self.budget.get().steps { Err(self.out_of_steps()) } else { Ok(()) }
    }

    /// Counts the length of code that has run towards the step limit.
    pub fn charge_instructions(&self, count: u64) -> Result<()> {
        self.instructions.set(self.instructions.get().saturating_add(count));
        if self.instructions.get() > self.budget.get().instructions() { Err(self.out_of_steps()) } else { Ok(()) }
    }

    /// Counts a message that a stylesheet sends to the host towards the step limit.
    pub fn charge_message(&self, text: &str) -> Result<()> {
        self.charge_instructions(INSTRUCTIONS_PER_MESSAGE + text.len() as u64 * INSTRUCTIONS_PER_MESSAGE_BYTE)
    }

    /// A count that rises with work, and with memory as much as freeing that would be work.
    #[inline]
    pub fn effort(&self) -> u64 {
        (self.memory.get() as u64 / BYTES_PER_WORK as u64).wrapping_sub(self.work_left.get())
    }

    pub fn steps_taken(&self) -> u64 {
        self.steps.get()
    }

    pub fn steps_left(&self) -> u64 {
        self.budget.get().steps.saturating_sub(self.steps.get())
    }

    #[cfg(test)]
    pub fn work_left(&self) -> u64 {
        self.work_left.get()
    }

    pub fn budget(&self) -> Budget {
        self.budget.get()
    }

    /// What has been spent stays spent.
    pub fn set_budget(&self, budget: Budget) {
        let spent = self.spent();
        self.budget.set(budget);
        self.set_spent(spent);
    }

    /// Divides each limit, unless more than that has been spent.
    pub fn try_to_lower_budget(&self, divisor: u16) -> bool {
        let Budget { steps, memory_bytes } = self.budget();
        let lower = Budget { steps: steps / u64::from(divisor), memory_bytes: memory_bytes / usize::from(divisor) };
        let Spent { memory, steps, work, instructions } = self.spent();
        let fits = memory <= lower.memory_bytes && steps <= lower.steps;
        let fits = fits && work <= lower.work() && instructions <= lower.instructions();
        if fits {
            self.set_budget(lower);
        }
        fits
    }

    /// Charges for all that other code has spent.
    #[inline]
    pub fn charge(&self, cost: Spent) -> Result<()> {
        self.charge_memory(cost.memory)?;
        self.charge_steps(cost.steps)?;
        self.charge_instructions(cost.instructions)?;
        self.charge_work(usize::try_from(cost.work).unwrap_or(usize::MAX))
    }

    pub fn spent(&self) -> Spent {
        let work = self.budget.get().work() - self.work_left.get();
        Spent { memory: self.memory.get(), steps: self.steps.get(), work, instructions: self.instructions.get() }
    }

    pub fn set_spent(&self, spent: Spent) {
        self.memory.set(spent.memory);
        self.steps.set(spent.steps);
        self.instructions.set(spent.instructions);
        self.work_left.set(self.budget.get().work().saturating_sub(spent.work));
    }

    /// Counts `more` as spent. The next check of each count sees it.
    pub fn count(&self, more: Spent) {
        let Spent { memory, steps, work, instructions } = self.spent();
        self.set_spent(Spent {
            memory: memory.saturating_add(more.memory),
            steps: steps.saturating_add(more.steps),
            work: work.saturating_add(more.work),
            instructions: instructions.saturating_add(more.instructions),
        });
    }

    /// Runs something whose cost is bounded, and charges nothing for it.
    pub fn free_of_charge<T>(&self, run: impl FnOnce() -> T) -> T {
        let spent = self.spent();
        self.reset_budget();
        let result = run();
        self.set_spent(spent);
        result
    }

    /// Starts the counts again.
    pub fn reset_budget(&self) {
        self.set_spent(Spent::default());
    }

    #[cold]
    fn out_of_memory(&self) -> Error {
        let mebibytes = self.budget.get().memory_bytes >> 20;
        Error::limit(format!("This needs more than the memory limit of {mebibytes} MiB"))
            .with_help("look for something that grows without end, or raise the limit with --max-memory")
    }

    #[cold]
    fn out_of_steps(&self) -> Error {
        Error::limit(format!("This takes more than the limit of {} steps", self.budget.get().steps))
            .with_help("look for a loop that never ends, or raise the limit with --max-steps")
    }
}
