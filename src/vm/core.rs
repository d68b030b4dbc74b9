//! The state that the dispatch loop keeps for any language: waiting frames, and the budgets of steps and calls.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Flow, Frame, Language};
use crate::diagnostics::{Error, Result};
use crate::value::{Arena, scramble};

const MAX_CALL_DEPTH: usize = 10_000;

/// How many registers a stack has at least.
pub const FIRST_STACK_LENGTH: usize = 64;

/// About how many steps run between two checks of the budgets and the interrupt flag.
const STEPS_PER_CHECK: u64 = 4096;

/// Long code is checked more often: at least once in about this many instructions.
const INSTRUCTIONS_PER_CHECK: u64 = 1 << 26;

/// `V` and `E` are a language's `Value` and `Env`.
pub struct Core<'a, V, E> {
    /// The callers that wait. The `pc` of each points at an instruction, which the fast loop relies on when it returns.
    pub(super) frames: Vec<Frame<'a, E>>,
    /// How many frames are put aside in the executions around this one.
    pub(super) outer_frames: usize,
    /// How many executions are under way.
    pub(super) executions: usize,
    /// The stacks of finished executions, whose memory is already charged for.
    pub(super) spare_stacks: Vec<Vec<V>>,
    /// What a step inside the fast loop asked for, if only the outer loop can do that.
    pub(super) stepped: Result<Flow<'a, E>>,
    interrupt: Option<&'a AtomicBool>,
    /// The size of the current allowance of steps, which is charged to the budget once it is used up.
    granted: u64,
    /// How many of those are left.
    pub(super) fuel: u64,
    /// How many more are left, but kept back so that the fast loop stops at its next step.
    held: u64,
    /// How many of the next steps it should stop at, in case a number-only loop can take over.
    pub(super) steps_to_watch: u8,
}

impl<'a, V, E> Core<'a, V, E> {
    /// Once `interrupt` is set, the run stops with a RuntimeError.
    pub fn new(interrupt: Option<&'a AtomicBool>) -> Self {
        let (frames, spare_stacks, stepped) = (Vec::new(), Vec::new(), Ok(Flow::Next));
        Self {
            frames,
            outer_frames: 0,
            executions: 0,
            spare_stacks,
            stepped,
            interrupt,
            granted: 0,
            fuel: 0,
            held: 0,
            steps_to_watch: 0,
        }
    }

    /// Starts again, to go with a fresh budget.
    pub fn reset(&mut self) {
        *self = Self::new(self.interrupt);
    }

    /// A copy of one that is running nothing.
    pub fn duplicate(&self) -> Self
    where
        V: Clone,
    {
        debug_assert_eq!(self.executions, 0);
        Self {
            spare_stacks: self.spare_stacks.clone(),
            granted: self.granted,
            fuel: self.fuel,
            held: self.held,
            steps_to_watch: self.steps_to_watch,
            ..Self::new(self.interrupt)
        }
    }

    /// The frames that wait in the innermost execution, outermost first.
    #[inline]
    pub fn frames(&self) -> &[Frame<'a, E>] {
        &self.frames
    }

    /// How many executions are under way.
    pub fn executions(&self) -> usize {
        self.executions
    }

    /// Overwrites what finished executions have left in their registers, and says how many those are.
    pub fn clear_spare_stacks(&mut self, blank: V) -> usize
    where
        V: Copy,
    {
        self.spare_stacks.iter_mut().for_each(|stack| stack.fill(blank));
        self.spare_stacks.iter().map(Vec::len).sum()
    }

    /// A count that rises by one with each step.
    pub fn steps_taken(&self, arena: &Arena) -> u64 {
        arena.steps_taken().wrapping_add(self.uncharged_steps())
    }

    pub(super) fn uncharged_steps(&self) -> u64 {
        self.granted - self.fuel - self.held
    }

    /// How many frames wait in all executions.
    #[inline]
    pub fn depth(&self) -> usize {
        self.outer_frames + self.frames.len()
    }

    /// Fails if one more call would be too deep. `uncounted` of the waiting frames have a limit of their own.
    #[inline]
    pub fn check_depth(&self, uncounted: usize) -> Result<()> {
        if self.depth() >= MAX_CALL_DEPTH + uncounted { Err(calls_too_deep()) } else { Ok(()) }
    }

    /// Whether this many more calls could nest.
    pub(super) fn has_room_for_calls(&self, calls: usize) -> bool {
        self.depth() + calls < MAX_CALL_DEPTH
    }

    /// Keeps back all steps but one, if the next is to be watched.
    pub(super) fn hold_steps(&mut self) {
        if self.steps_to_watch > 0 && self.fuel > 1 {
            (self.held, self.fuel, self.steps_to_watch) = (self.fuel - 1, 1, self.steps_to_watch - 1);
        }
    }

    /// The capacity of `frames` never exceeds the limit on calls, because the fast loop checks only the capacity.
    #[inline]
    pub(super) fn suspend(&mut self, frame: Frame<'a, E>) {
        let length = self.frames.len();
        if length == self.frames.capacity() {
            let allowed = MAX_CALL_DEPTH.saturating_sub(self.outer_frames + length);
            self.frames.reserve_exact(length.max(16).min(allowed).max(1));
        }
        self.frames.push(frame);
    }
}

/// Charges for the steps that have run, and allows at least one more. `length` is the number of instructions in the
/// loop or the function that the next step runs.
///
/// Adding up the length of every step would slow the fast loop. So the next step is taken as a sample, and each one
/// since the last sample is charged its length. The gaps vary, or a regular loop could always be sampled at a short step.
#[cold]
pub(super) fn grant_steps<'a>(runtime: &mut impl Language<'a>, length: usize) -> Result<()> {
    if let core @ Core { held: 1.., .. } = runtime.core() {
        core.fuel = std::mem::take(&mut core.held);
        return Ok(());
    }
    if runtime.core().interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        return Err(Error::runtime("Interrupted"));
    }
    let spent = std::mem::take(&mut runtime.core().granted);
    let arena = runtime.arena();
    arena.charge_steps(spent)?;
    arena.charge_instructions(spent * length as u64)?;
    if arena.steps_left() == 0 {
        arena.charge_steps(1)?;
    }
    let gap = STEPS_PER_CHECK.min(INSTRUCTIONS_PER_CHECK / (length as u64 + 1)).max(1);
    let gap = gap / 2 + 1 + scramble(arena.steps_taken()) % gap;
    let granted = arena.steps_left().clamp(1, gap);
    let core = runtime.core();
    (core.granted, core.fuel) = (granted, granted);
    Ok(())
}

/// Makes the stack hold all of a frame's registers. New ones are set to `blank`.
#[inline]
pub fn make_room<V: Copy, E>(frame: &Frame<E>, stack: &mut Vec<V>, blank: V, arena: &Arena) -> Result<()> {
    if frame.end() > stack.len() { grow_stack(stack, frame.end(), blank, arena) } else { Ok(()) }
}

#[cold]
fn grow_stack<V: Copy>(stack: &mut Vec<V>, length: usize, blank: V, arena: &Arena) -> Result<()> {
    let length = length.max(stack.len() + stack.len() / 2).max(FIRST_STACK_LENGTH);
    arena.charge_memory((length - stack.len()).saturating_mul(size_of::<V>()))?;
    stack.resize(length, blank);
    Ok(())
}

#[cold]
fn calls_too_deep() -> Error {
    Error::limit(format!("Calls may nest {MAX_CALL_DEPTH} deep, and this is deeper"))
        .with_help("look for a function that calls itself without end")
}
