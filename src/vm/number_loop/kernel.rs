//! The number-only instructions, and the loop that runs them.

use smallvec::SmallVec;

use crate::bytecode::Op;
use crate::value::{Number, Unit};
use crate::vm::Language;

/// A position in [`Cells`]. Being a byte, it needs no bounds check.
pub(super) type CellId = u8;
pub(super) type Cells = [f64; 256];

/// A position in [`Kernel::code`], which needs no bounds check either.
pub(super) type Position = u8;

/// The first instruction is always [`NumberOp::Leave`], and a turn starts after it.
pub(super) const LEAVE: Position = 0;

/// `last` is the latest result, which is still in one of the processor's registers. Reading it from there saves a
/// quarter of the time, though only 4% of the instructions.
#[derive(Clone, Copy)]
#[repr(u8, align(8))]
#[rustfmt::skip]
pub(super) enum NumberOp {
    Move { to: CellId, from: CellId },
    Add { to: CellId, left: CellId, right: CellId },
    Subtract { to: CellId, left: CellId, right: CellId },
    Multiply { to: CellId, left: CellId, right: CellId },
    Divide { to: CellId, left: CellId, right: CellId },
    Remainder { to: CellId, left: CellId, right: CellId },
    /// `to = left * factor + right`, for a sum of two units.
    ScaleAndAdd { to: CellId, left: CellId, factor: CellId, right: CellId },
    Absolute { to: CellId, from: CellId },
    AddToLast { to: CellId, right: CellId },
    MultiplyLast { to: CellId, right: CellId },
    DivideLast { to: CellId, right: CellId },
    ScaleLastAndAdd { to: CellId, factor: CellId, right: CellId },
    Evaluate { to: CellId, evaluation: u16 },
    Jump { target: Position },
    /// Says whether it jumps if `left` is less, equal or greater.
    Test { left: CellId, right: CellId, jumps_if: [bool; 3], target: Position },
    /// Ends a turn and starts the next.
    Turn,
    /// The same for a counted loop.
    ForNext { first: CellId, step: CellId, count: CellId, index: CellId, item: CellId },
    Leave,
}

/// An instruction that the language works out.
pub(super) struct Evaluation<'a, E> {
    pub op: &'a Op,
    pub env: E,
    pub operands: Vec<(CellId, Unit)>,
    pub unit: Unit,
}

/// What one instruction of the loop costs.
pub(super) struct Charge {
    /// Counts how often it runs, unless that is once in every turn.
    pub counter: Option<CellId>,
    pub work: usize,
    /// If it is a call, and so a step, the length of the function.
    pub call_length: Option<usize>,
}

pub(super) struct Kernel<'a, E> {
    /// All its jumps go forwards or to [`LEAVE`].
    pub code: [NumberOp; 256],
    /// Where its `Turn` or `ForNext` is.
    pub end: Position,
    pub evaluations: Vec<Evaluation<'a, E>>,
    /// In the order that they run in.
    pub charges: Vec<Charge>,
}

impl<'a, E: Copy> Kernel<'a, E> {
    /// Runs up to `turns`. It says how many it has finished, and whether the cells are as the last of those left them.
    #[inline(never)]
    pub fn run<L: Language<'a, Env = E>>(&self, runtime: &L, cells: &mut Cells, turns: u64) -> (u64, bool) {
        let (mut next, mut started, mut last) = (self.end, 0, 0.0);
        // Zero times every result so far, which is NaN once one has not been finite.
        let mut zero = 0.0_f64;
        macro_rules! at {
            ($cell:expr) => {
                cells[usize::from($cell)]
            };
        }
        macro_rules! result {
            ($to:expr, $value:expr) => {{
                last = $value;
                at!($to) = last;
                zero *= last;
            }};
        }
        macro_rules! turn {
            ($is_over:expr) => {
                if zero.is_nan() {
                    break;
                } else if started == turns || $is_over {
                    return (started, true);
                }
                (next, started) = (LEAVE + 1, started + 1);
            };
        }
        loop {
            let op = &self.code[usize::from(next)];
            next = next.wrapping_add(1);
            match *op {
                NumberOp::Move { to, from } => at!(to) = at!(from),
                NumberOp::Add { to, left, right } => result!(to, at!(left) + at!(right)),
                NumberOp::Subtract { to, left, right } => result!(to, at!(left) - at!(right)),
                NumberOp::Multiply { to, left, right } => result!(to, at!(left) * at!(right)),
                NumberOp::Divide { to, left, right } => result!(to, at!(left) / at!(right)),
                NumberOp::Remainder { to, left, right } => result!(to, L::remainder(at!(left), at!(right))),
                NumberOp::ScaleAndAdd { to, left, factor, right } => result!(to, at!(left) * at!(factor) + at!(right)),
                NumberOp::Absolute { to, from } => result!(to, at!(from).abs()),
                NumberOp::AddToLast { to, right } => result!(to, last + at!(right)),
                NumberOp::MultiplyLast { to, right } => result!(to, last * at!(right)),
                NumberOp::DivideLast { to, right } => result!(to, last / at!(right)),
                NumberOp::ScaleLastAndAdd { to, factor, right } => result!(to, last * at!(factor) + at!(right)),
                NumberOp::Evaluate { to, evaluation } => result!(to, self.evaluate(runtime, evaluation, cells)),
                NumberOp::Jump { target } => next = target,
                NumberOp::Test { left, right, ref jumps_if, target } => {
                    let order = L::quick_compare(Number::pure(at!(left)), Number::pure(at!(right)));
                    let Some(order) = order else { break };
                    if jumps_if[(order as i8 + 1) as usize] {
                        next = target;
                    }
                }
                NumberOp::Turn => {
                    turn!(false);
                }
                NumberOp::ForNext { first, step, count, index, item } => {
                    let new_index = at!(index) + 1.0;
                    turn!(new_index >= at!(count));
                    at!(index) = new_index;
                    at!(item) = at!(first) + at!(step) * new_index;
                }
                NumberOp::Leave => break,
            }
        }
        (started.saturating_sub(1), false)
    }

    /// NaN if it fails, or has another unit than the translation expects.
    #[cold]
    #[inline(never)]
    fn evaluate<L: Language<'a, Env = E>>(&self, runtime: &L, evaluation: u16, cells: &Cells) -> f64 {
        let Evaluation { op, env, operands, unit } = &self.evaluations[usize::from(evaluation)];
        let mut numbers = SmallVec::<[L::Value; 4]>::new();
        operands.iter().for_each(|&(cell, unit)| numbers.push(L::number(Number::new(cells[usize::from(cell)], unit))));
        let result = runtime.evaluate(op, *env, &numbers).and_then(|result| L::as_number(&result));
        result.filter(|result| result.unit == *unit).map_or(f64::NAN, |result| result.value)
    }
}
