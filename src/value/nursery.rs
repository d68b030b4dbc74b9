//! The part of an arena whose memory is given back while the entry runs, and when that is worth doing.
//!
//! An entry's values start out in the arena itself, where they last. Few entries ever get past that. Once one has been
//! charged [`LASTING_BYTES`], a generation opens, and values are made there. A collection has the language copy the
//! values that are still in use to a new space, and frees the old one. Each generation belongs to one execution of the
//! VM, and only that execution collects it. So whatever the executions around it hold, on their own stacks or on
//! Rust's, is older and stays where it is.
//!
//! References into a generation have the arena's lifetime, and so the compiler cannot see them go stale. A language
//! that calls [`Arena::reclaim`] makes up for that with three rules:
//!
//! 1. Only values are made [`Arena::young`]. Whatever else keeps a value, or a piece of its text, is a root or keeps a
//!    lasting copy.
//! 2. A value never points into a younger generation than its own. It is changed in place only if [`Arena::may_change`]
//!    allows it.
//! 3. A collection runs between two instructions, and replaces or clears every root.
//!
//! When a collection runs, and what it gives back, follow from the counts of the budget and never from an address.
//!
//! Without it, 10,000 calls of `list.set-nth` on a list of 10,000 items need 1.6 GB. With it they need under 40 MiB.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;

use bumpalo::Bump;

use super::Arena;
use crate::diagnostics::Result;

/// How much an entry is charged before its first generation opens, unless that is over a quarter of its budget.
const LASTING_BYTES: usize = 32 << 20;

/// What is made between two collections: eight times what the last one copied, within these bounds, or else twice that.
/// Small spaces stay in the processor's caches.
const LEAST_GAP: usize = 1 << 20;
const LARGE_GAP: usize = 4 << 20;
/// A space starts with room for all of that. One that had grown chunk by chunk left up to 40 MiB with the allocator.
const SPACE_BYTES: usize = 2 * LARGE_GAP;
/// Looking at a root takes about as long as copying this many bytes.
const BYTES_PER_ROOT: usize = 64;
/// The least that is charged between two looks at whether to collect.
const LEAST_WAIT: usize = 64 << 10;
/// The limit on memory no longer ends a loop that copies, so what it has copied counts as work.
pub(super) const BYTES_PER_WORK: usize = 8;

pub(super) struct Nursery {
    /// Where values are made: the arena's own allocator, or the last space of the last generation.
    current: Cell<NonNull<Bump>>,
    /// What has been charged for the values of the last generation.
    bytes: Cell<usize>,
    is_open: Cell<bool>,
    lasting_bytes: usize,
    /// The count of memory past which [`Arena::reclaim`] has something to decide.
    due_at: Cell<usize>,
    generations: RefCell<Vec<Generation>>,
    /// An empty space, for the next collection to copy into.
    spare: Cell<Option<Rc<Bump>>>,
}

struct Generation {
    /// The execution that collects it, by its depth.
    owner: usize,
    /// There is more than one once it has taken over the generation of an execution that has ended.
    spaces: Vec<Rc<Bump>>,
    /// What had been charged for the generation before it.
    outer_bytes: usize,
    /// What its last collection left.
    survived: usize,
    /// How much more makes the next one worth while.
    gap: usize,
}

/// In a debug build, `LAYVM_COLLECT_EVERY=BYTES` takes the place of all the sizes above. With 0, every chance is taken.
fn forced_gap() -> Option<usize> {
    static GAP: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    if cfg!(debug_assertions) {
        *GAP.get_or_init(|| std::env::var("LAYVM_COLLECT_EVERY").ok()?.parse().ok())
    } else {
        None
    }
}

impl Nursery {
    pub fn new(bump: &Bump, budget: usize) -> Self {
        let lasting_bytes = forced_gap().unwrap_or(LASTING_BYTES.min(budget / 4));
        let (bytes, is_open, generations, spare) = Default::default();
        Self {
            current: Cell::new(bump.into()),
            due_at: lasting_bytes.into(),
            lasting_bytes,
            bytes,
            is_open,
            generations,
            spare,
        }
    }

    /// Makes an empty space the one that values are made in. The caller gives it to a generation.
    fn start_space(&self) -> Rc<Bump> {
        let space =
            self.spare.take().unwrap_or_else(|| Bump::with_capacity(forced_gap().unwrap_or(SPACE_BYTES)).into());
        self.current.set(NonNull::from(&*space));
        space
    }
}

/// The addresses that are in use in a space, newest first.
fn chunks(space: &Bump) -> impl Iterator<Item = Range<usize>> {
    // SAFETY: every caller is done with the iterator before anything more is allocated, and no chunk is read.
    unsafe { space.iter_allocated_chunks_raw() }.map(|(start, length)| start.addr()..start.addr() + length)
}

fn holds<T: ?Sized>(generation: &Generation, item: &T) -> bool {
    let address = std::ptr::from_ref(item).addr();
    generation.spaces.iter().rev().any(|space| chunks(space).any(|chunk| chunk.contains(&address)))
}

/// The memory that values are copied out of.
pub struct Region(Vec<Range<usize>>);

impl Region {
    fn of(generations: &[Generation]) -> Self {
        let spaces = generations.iter().flat_map(|generation| &generation.spaces);
        let mut ranges: Vec<_> = spaces.flat_map(|space| chunks(space)).collect();
        ranges.sort_unstable_by_key(|range| range.end);
        Self(ranges)
    }

    #[inline]
    pub fn contains(&self, address: usize) -> bool {
        self.0.get(self.0.partition_point(|range| range.end <= address)).is_some_and(|range| range.start <= address)
    }
}

/// What a language has done in a collection.
pub struct Survivors {
    /// The size of the copies.
    pub bytes: usize,
    /// How many roots it has looked at.
    pub roots: usize,
}

impl<'a> Arena<'a> {
    /// The allocator for values, which may be moved or freed after the running instruction.
    #[inline]
    pub fn young(&self) -> Young<'_, 'a> {
        Young(self)
    }

    /// Whether `item` may be changed to point at a value that is made now.
    #[inline]
    pub fn may_change<T>(&self, item: &T) -> bool {
        !self.nursery.is_open.get() || self.is_in_last_generation(item)
    }

    #[inline(never)]
    fn is_in_last_generation<T>(&self, item: &T) -> bool {
        self.nursery.generations.borrow().last().is_some_and(|generation| holds(generation, item))
    }

    /// Whether any value can still be moved or freed.
    #[inline]
    pub fn has_nursery(&self) -> bool {
        self.nursery.is_open.get()
    }

    /// Whether every value so far lasts, and would if `more` bytes were charged.
    pub fn is_all_lasting(&self, more: usize) -> bool {
        !self.has_nursery() && self.memory().saturating_add(more) <= self.nursery.due_at.get()
    }

    /// `text`, or a copy of it that lasts as long as the arena.
    #[inline]
    pub fn lasting_str(&self, text: &'a str) -> Result<&'a str> {
        if self.has_nursery() { self.copy_str_out(text) } else { Ok(text) }
    }

    #[cold]
    fn copy_str_out(&self, text: &'a str) -> Result<&'a str> {
        let is_young = self.nursery.generations.borrow().iter().any(|generation| holds(generation, text));
        if is_young { self.alloc_str(text) } else { Ok(text) }
    }

    /// All the memory that does not last.
    pub fn nursery_region(&self) -> Region {
        Region::of(&self.nursery.generations.borrow())
    }

    /// Whether it is time to call [`Self::reclaim`].
    #[inline]
    pub fn is_reclaiming_due(&self) -> bool {
        self.memory() > self.nursery.due_at.get()
    }

    /// Opens a generation for the execution at this depth, or collects the one that it has if that is worth while.
    /// `copy` gets the memory that is about to be freed, and the space to copy to.
    ///
    /// # Safety
    /// The language keeps the rules at the head of this module. Once `copy` has returned, nothing that will be read
    /// again points into the region, and the same holds for all generations once [`Self::end_entry`] is called.
    #[cold]
    pub unsafe fn reclaim(&self, execution: usize, copy: impl FnOnce(&Region, &'a Bump) -> Survivors) -> Result<()> {
        let nursery = &self.nursery;
        let room = || self.budget().memory_bytes.saturating_sub(self.memory());
        let mut generation =
            nursery.generations.borrow_mut().pop_if(|last| last.owner == execution).unwrap_or_else(|| {
                let (spaces, outer_bytes) = (vec![nursery.start_space()], nursery.bytes.take());
                Generation {
                    owner: execution,
                    spaces,
                    outer_bytes,
                    survived: 0,
                    gap: forced_gap().unwrap_or(LEAST_GAP),
                }
            });
        nursery.is_open.set(true);

        let made = |generation: &Generation| nursery.bytes.get().saturating_sub(generation.survived);
        // Near the limit it collects sooner, but not so often that it would do little else.
        let is_worth_while = made(&generation) >= generation.gap.min(room().max(generation.gap / 16));
        let work = if is_worth_while { self.collect(&mut generation, copy) } else { 0 };

        let wait = forced_gap().unwrap_or(generation.gap.saturating_sub(made(&generation)).max(LEAST_WAIT));
        nursery.due_at.set(self.memory() + wait.min(room() / 2));
        nursery.generations.borrow_mut().push(generation);
        self.charge_work(work)
    }

    /// Gives the work to charge.
    fn collect(&self, generation: &mut Generation, copy: impl FnOnce(&Region, &'a Bump) -> Survivors) -> usize {
        let (nursery, region) = (&self.nursery, Region::of(std::slice::from_ref(generation)));
        let mut emptied = std::mem::replace(&mut generation.spaces, vec![nursery.start_space()]);
        let Survivors { bytes, roots } = copy(&region, self.young().bump());

        let before = nursery.bytes.replace(bytes);
        self.recount_memory(before, bytes);
        let effort = bytes.saturating_add(roots * BYTES_PER_ROOT);
        let gap = effort.saturating_mul(8).clamp(LEAST_GAP, LARGE_GAP).max(effort.saturating_mul(2));
        (generation.survived, generation.gap) = (bytes, forced_gap().unwrap_or(gap));

        // A test then finds a stale reference, because its space is neither intact nor in use again.
        if forced_gap().is_some() {
            emptied.iter().for_each(|space| spoil(space));
            return 0;
        }
        // The next space is likely to be as large as this one, unless much of it has survived.
        if let Some(mut space) = emptied.pop().filter(|_| bytes < before / 2)
            && let Some(bump) = Rc::get_mut(&mut space)
        {
            bump.reset();
            nursery.spare.set(Some(space));
        }
        before.saturating_add(effort) / BYTES_PER_WORK
    }

    /// Hands the generation of an execution that has ended, if it has one, to the execution around it. The outermost
    /// one's goes to the next outermost one.
    #[inline]
    pub fn end_execution(&self, execution: usize) {
        if self.has_nursery() && execution > 1 {
            self.hand_over(execution);
        }
    }

    #[cold]
    fn hand_over(&self, execution: usize) {
        let (nursery, mut generations) = (&self.nursery, self.nursery.generations.borrow_mut());
        let Some(ended) = generations.pop_if(|last| last.owner == execution) else { return };
        match generations.last_mut().filter(|outer| outer.owner == execution - 1) {
            Some(outer) => {
                outer.spaces.extend(ended.spaces);
                nursery.bytes.set(nursery.bytes.get() + ended.outer_bytes);
            }
            None => generations.push(Generation { owner: execution - 1, ..ended }),
        }
        // Otherwise a row of loads could each pass the mark, and the execution that runs them never would.
        nursery.due_at.set(0);
    }

    pub(super) fn close_nursery(&self) {
        let nursery = &self.nursery;
        nursery.current.set(self.bump().into());
        nursery.due_at.set(nursery.lasting_bytes);
        (_, _, _, _) = (nursery.bytes.take(), nursery.is_open.take(), nursery.generations.take(), nursery.spare.take());
    }
}

/// Overwrites a space that is about to be freed.
fn spoil(space: &Bump) {
    // SAFETY: nothing is allocated meanwhile, and the caller of `reclaim` has promised that nothing points into it.
    unsafe { space.iter_allocated_chunks_raw().for_each(|(start, length)| start.write_bytes(0xdb, length)) }
}

/// Allocates values, and charges for them as [`Arena`] does.
#[derive(Clone, Copy)]
pub struct Young<'r, 'a>(&'r Arena<'a>);

impl<'a> Young<'_, 'a> {
    #[inline]
    fn bump(self) -> &'a Bump {
        // SAFETY: it is the arena's own allocator, which outlives `'a`, or a space that a generation holds. There is
        // one only after `reclaim`, whose caller answers for what is allocated in it.
        unsafe { self.0.nursery.current.get().as_ref() }
    }

    /// The allocator, for something of this size that has been charged for.
    #[inline]
    pub fn bump_for(self, bytes: usize) -> &'a Bump {
        let count = &self.0.nursery.bytes;
        count.set(count.get().wrapping_add(bytes));
        self.bump()
    }

    /// Allocates something small without a check of the budget. It is counted, so the next check can fail.
    #[inline]
    pub fn alloc<T>(self, value: T) -> &'a T {
        self.0.count_value::<T>();
        self.bump_for(size_of::<T>()).alloc(value)
    }

    #[inline]
    pub fn alloc_slice<T>(self, length: usize, item: impl FnMut(usize) -> T) -> Result<&'a [T]> {
        let bytes = length.saturating_mul(size_of::<T>());
        self.0.charge_memory(bytes)?;
        Ok(self.bump_for(bytes).alloc_slice_fill_with(length, item))
    }

    #[inline]
    pub fn copy_slice<T: Copy>(self, items: &[T]) -> Result<&'a [T]> {
        self.0.charge_memory(size_of_val(items))?;
        Ok(self.bump_for(size_of_val(items)).alloc_slice_copy(items))
    }

    #[inline]
    pub fn alloc_str(self, text: &str) -> Result<&'a str> {
        self.0.charge_memory(text.len())?;
        Ok(self.bump_for(text.len()).alloc_str(text))
    }

    /// Builds text in a lent buffer and moves it here.
    #[inline]
    pub fn build_str(self, build: impl FnOnce(&mut String) -> Result<()>) -> Result<&'a str> {
        self.0.with_buffer(|buffer| {
            build(buffer)?;
            self.alloc_str(buffer)
        })
    }
}
