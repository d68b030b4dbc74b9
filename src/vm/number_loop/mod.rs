//! Runs a hot loop that only does arithmetic on bare `f64`s, with its types and units worked out beforehand.
//!
//! No compiler can prove the unit of a parameter or of a global variable. But once a loop is running, the values in hand
//! decide the unit of every result in it. So when the fast loop runs out of steps at the end of a turn, `translate`
//! turns the loop and the functions that it calls into the number-only instructions of `kernel.rs`.
//!
//! These rules make it sound:
//!
//! 1. A translation is made for the values in hand, and is dropped when it stops. It is used only if each variable that
//!    a turn reads from the one before keeps its type and its unit.
//! 2. It works on copies and has no effect. The copies are written back at the end of a whole turn.
//! 3. A turn that needs anything else is undone, and the fast loop runs it: an instruction with no translation, a way out
//!    of the loop, a result that is not finite. So every error and every warning is the fast loop's.
//! 4. Each result is rounded just as the language rounds it, and the steps and the work are charged as if the turns had
//!    run there with nothing memoised.
//!
//! A loop of 24 instructions that calls a function and mixes five units takes 360 of the processor's instructions for
//! a turn in place of 780 in Layla, and half the time. In Sass it takes a fifth of the time.

mod kernel;
mod translate;
mod variables;

use self::kernel::Kernel;
use super::core::grant_steps;
use super::{Frame, Language, Routine};
use crate::bytecode::{BinaryOp, Op, Reg, Slot};
use crate::diagnostics::Result;
use crate::value::Unit;

/// How many turns run between two copies of the variables. Undoing a turn repeats those since the last copy.
const TURNS_PER_COPY: u64 = 64;

/// Translating takes up to about half as long as this many turns save.
const FEWEST_TURNS: u64 = 96;

/// After a translation that has paid, this many steps are watched for the same loop to go on or start again.
const STEPS_TO_WATCH: u8 = 6;

/// How an operator combines two units: `left * factors[0]` with `right * factors[1]`.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub factors: [f64; 2],
    pub unit: Unit,
}

impl Conversion {
    /// Neither operand is converted.
    pub fn none(unit: Unit) -> Self {
        Self { factors: [1.0; 2], unit }
    }
}

/// What an instruction of a language's own does. `work` is what running it is charged.
pub enum Meaning<'a, E> {
    Binary {
        operator: BinaryOp,
        to: Reg,
        left: Reg,
        right: Reg,
        work: usize,
    },
    Negate {
        to: Reg,
        from: Reg,
    },
    Absolute {
        to: Reg,
        from: Reg,
        work: usize,
    },
    /// `to` is what [`NumberLoops::evaluate`] gives for these registers.
    Evaluate {
        to: Reg,
        operands: Vec<Reg>,
        work: usize,
    },
    /// The parameters after the `count` arguments are unset.
    Call {
        base: Reg,
        count: u16,
        routine: &'a Routine<'a>,
        env: E,
    },
    /// Sets the slot as [`Language::set_slot`] does, and with `unsets` leaves `from` unset.
    Assign {
        from: Reg,
        slot: Slot,
        unsets: bool,
    },
}

/// What a language says about its arithmetic. `E` and `V` are its `Env` and `Value`. `None` always means that the fast
/// loop has to run the turn.
pub trait NumberLoops<'a, E, V> {
    fn allows_number_loops(&self) -> bool;

    /// For `+`, `-`, `*`, `/`, `%` and the six comparisons.
    fn conversion(&self, operator: BinaryOp, left: Unit, right: Unit) -> Option<Conversion>;

    /// `%`, or NaN.
    fn remainder(left: f64, right: f64) -> f64;

    /// It is asked only about instructions that the VM does not know, and must hold whatever numbers change.
    fn meaning(&self, op: &Op, env: E) -> Option<Meaning<'a, E>>;

    /// The result of an instruction that means [`Meaning::Evaluate`]. It must have no effect, and charge nothing.
    fn evaluate(&self, op: &Op, env: E, operands: &[V]) -> Option<V>;

    /// The same for two slots if they reach one variable.
    fn slot_address(env: E, slot: Slot) -> Option<usize>;
}

/// Runs as many turns as it can of the loop whose backward jump or `ForNext` the frame has stopped at.
#[cold]
#[inline(never)]
pub(super) fn run<'a, L: Language<'a>>(
    runtime: &mut L,
    frame: &Frame<'a, L::Env>,
    stack: &mut [L::Value],
) -> Result<()> {
    let Some((kernel, variables)) = translate::translate(runtime, frame, stack) else { return Ok(()) };
    let (mut cells, mut total) = (variables.first_cells(), 0);
    let most_steps = 1 + kernel.charges.iter().filter(|charge| charge.call_length.is_some()).count() as u64;
    let result = loop {
        let turns = (runtime.core().fuel / most_steps).clamp(1, TURNS_PER_COPY);
        let before = cells;
        let (done, is_whole) = kernel.run(runtime, &mut cells, turns);
        if !is_whole {
            cells = before;
            kernel.run(runtime, &mut cells, done);
        }
        total += done;
        let charged = charge(runtime, &kernel, frame.loop_length(), done, |cell| cells[cell] - before[cell]);
        if done < turns || charged.is_err() {
            break charged;
        }
    };
    if total > 0 {
        variables.write_back(runtime, stack, &cells);
    }
    runtime.core().steps_to_watch = if total >= FEWEST_TURNS { STEPS_TO_WATCH } else { 0 };
    #[cfg(test)]
    super::tests::count_number_turns(total);
    result
}

/// Charges for `turns`, in which a counter has risen by `rise`. If they take more steps than are granted they are one
/// turn, so its steps are sampled in the order that they ran in.
fn charge<'a, L: Language<'a>>(
    runtime: &mut L,
    kernel: &Kernel<'a, L::Env>,
    loop_length: usize,
    turns: u64,
    rise: impl Fn(usize) -> f64,
) -> Result<()> {
    let spend = |runtime: &mut L, steps: u64, length| {
        if runtime.core().fuel < steps {
            grant_steps(runtime, length)?;
        }
        runtime.core().fuel -= steps;
        Ok(())
    };
    spend(runtime, turns, loop_length)?;
    kernel.charges.iter().try_for_each(|charge| {
        let times = charge.counter.map_or(turns, |counter| rise(counter.into()) as u64);
        runtime.arena().charge_work(charge.work * times as usize)?;
        charge.call_length.map_or(Ok(()), |length| spend(runtime, times, length))
    })
}
