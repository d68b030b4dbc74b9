//! Walks one turn of a loop with the types and units of its values, and writes the number-only instructions for it.
//!
//! A turn only jumps forwards, so one pass sees every way into an instruction before the instruction itself. A call is
//! walked in place. A method that gives `None` has met something that the fast loop must run.

mod arithmetic;
mod branches;
mod state;

use super::kernel::{CellId, Charge, Evaluation, Kernel, NumberOp};
use super::variables::{Kind, Known, Variables};
use super::{FEWEST_TURNS, Meaning};
use crate::bytecode::layla::CallUse;
use crate::bytecode::{BinaryOp, Op, Reg};
use crate::value::{Number, Unit};
use crate::vm::{Frame, Language, Routine};

/// How many instructions are walked at most, and how many calls deep.
const MAX_INSTRUCTIONS: usize = 600;
const MAX_DEPTH: usize = 4;

/// A number's cell and unit.
type Operand = (CellId, Unit);

/// A jump that has not landed yet.
struct Branch {
    /// A position in the function's own code. A return goes to its end.
    target: usize,
    jump: usize,
    state: Vec<Known>,
}

/// The loop's frame or a callee's, while it is walked.
struct Walk<'a, E> {
    frame: Frame<'a, E>,
    end: usize,
    depth: usize,
    branches: Vec<Branch>,
}

struct Translator<'t, 'a, L: Language<'a>> {
    runtime: &'t mut L,
    stack: &'t [L::Value],
    variables: Variables<'a, L>,
    code: Vec<NumberOp>,
    evaluations: Vec<Evaluation<'a, L::Env>>,
    charges: Vec<Charge>,
    /// By cell.
    state: Vec<Known>,
    is_reached: bool,
    /// The cell of the latest result.
    last: Option<CellId>,
    /// How many jumps have not landed, in all the functions under way.
    open_branches: usize,
    walked: usize,
}

type Translation<'a, L> = (Kernel<'a, <L as Language<'a>>::Env>, Variables<'a, L>);

/// `frame` has stopped at the instruction that ends a turn.
pub(super) fn translate<'a, L: Language<'a>>(
    runtime: &mut L,
    frame: &Frame<'a, L::Env>,
    stack: &[L::Value],
) -> Option<Translation<'a, L>> {
    if !runtime.allows_number_loops() || !runtime.core().has_room_for_calls(MAX_DEPTH) {
        return None;
    }
    let variables = Variables { all: Vec::new(), kinds: Vec::new() };
    let (kernel, mut variables) = Translator::turn(runtime, frame, stack, variables)?;
    // Only now is it known which variables need a tag, and then the turn is walked again.
    let mut has_tags = false;
    for cell in 0..variables.all.len() {
        if variables.all[cell].last_kind == Kind::Mixed {
            (variables.all[cell].tag, has_tags) = (Some(variables.spare()?), true);
        }
    }
    if has_tags { Translator::turn(runtime, frame, stack, variables) } else { Some((kernel, variables)) }
}

impl<'t, 'a, L: Language<'a>> Translator<'t, 'a, L> {
    fn turn(
        runtime: &'t mut L,
        frame: &Frame<'a, L::Env>,
        stack: &'t [L::Value],
        variables: Variables<'a, L>,
    ) -> Option<Translation<'a, L>> {
        let (code, evaluations, charges) = (vec![NumberOp::Leave], Vec::new(), Vec::new());
        let (state, last, open_branches, walked) = Default::default();
        let mut this = Self {
            runtime,
            stack,
            variables,
            code,
            evaluations,
            charges,
            state,
            is_reached: true,
            last,
            open_branches,
            walked,
        };
        let (start, turn) = match *frame.routine.code.get(frame.position()..)? {
            [Op::Jump { target }, ..] => (target, NumberOp::Turn),
            [Op::ForNext { state, item }, Op::Jump { target }, ..] => (target, this.for_next(frame, state, item)?),
            _ => return None,
        };
        this.walk(frame.starting_at(start.0 as usize), frame.position(), 0)?;
        this.is_reached.then_some(())?;
        this.settle();
        let end = this.code.len().try_into().ok()?;
        this.code.push(turn);
        for (variable, known) in this.variables.all.iter_mut().zip(this.state) {
            if variable.is_input && known.kind != variable.first_kind {
                return None;
            }
            variable.last_kind = known.kind;
        }
        let mut code = [NumberOp::Leave; _];
        code[..this.code.len()].copy_from_slice(&this.code);
        Some((Kernel { code, end, evaluations: this.evaluations, charges: this.charges }, this.variables))
    }

    fn for_next(&mut self, frame: &Frame<'a, L::Env>, state: Reg, item: Reg) -> Option<NumberOp> {
        let number = |offset| L::as_number(self.stack.get(frame.base + state.index() + offset)?);
        (number(2)?.value - number(3)?.value > FEWEST_TURNS as f64).then_some(())?;
        let [first, step, count, index] = [0, 1, 2, 3].map(|offset| self.number(frame, state.plus(offset)));
        let ((first, unit), index, item) = (first?, index?.0, self.register(frame, item)?);
        self.assign(index, Kind::Number(Unit::NONE), index)?;
        self.assign(item, Kind::Number(unit), item)?;
        Some(NumberOp::ForNext { first, step: step?.0, count: count?.0, index, item })
    }

    /// Walks from the frame's next instruction to `end`. `None` if the whole translation has to be given up.
    fn walk(&mut self, frame: Frame<'a, L::Env>, end: usize, depth: usize) -> Option<()> {
        let mut walk = Walk { frame, end, depth, branches: Vec::new() };
        loop {
            if !self.is_reached {
                walk.frame.pc = walk.branches.iter().map(|branch| branch.target).min().unwrap_or(end);
            }
            let position = walk.frame.pc;
            walk.branches.extract_if(.., |branch| branch.target == position).for_each(|branch| self.land(branch));
            if position >= end {
                return (position == end && self.walked <= MAX_INSTRUCTIONS).then_some(());
            }
            (walk.frame.pc, self.walked) = (position + 1, self.walked + 1);
            if self.walked > MAX_INSTRUCTIONS || self.instruction(&mut walk, &frame.routine.code[position]).is_none() {
                self.code.push(NumberOp::Leave);
                self.is_reached = false;
            }
        }
    }

    fn instruction(&mut self, walk: &mut Walk<'a, L::Env>, op: &'a Op) -> Option<()> {
        use BinaryOp::{Add, Divide, Modulo, Multiply, Subtract};
        let frame = &{ walk.frame };
        let constant = |id: u32| frame.routine.numbers[id as usize];
        macro_rules! operand {
            (register $register:ident) => {
                self.number(frame, $register)?
            };
            (constant $id:ident) => {
                self.constant(constant($id.0.into()))?
            };
            (whole $count:ident) => {
                self.constant(Number::pure($count.0.into()))?
            };
        }
        macro_rules! binary {
            ($to:ident = $operator:ident($left_kind:ident $left:ident, $right_kind:ident $right:ident)) => {{
                let (left, right) = (operand!($left_kind $left), operand!($right_kind $right));
                let to = self.register(frame, $to)?;
                self.binary($operator, to, left, right)
            }};
        }
        macro_rules! test {
            ($operator:ident($left:ident, $right_kind:ident $right:ident) == $jump_if:ident) => {{
                let operands = [operand!(register $left), operand!($right_kind $right)];
                self.test(walk, $operator, operands, $jump_if)
            }};
        }
        match *op {
            Op::Move { to, from } | Op::Copy { to, from } => {
                let (to, from) = (self.register(frame, to)?, self.register(frame, from)?);
                self.copy(to, from)
            }
            Op::Unset { first, count } => (0..count.0).try_for_each(|offset| self.unset(frame, first.plus(offset))),
            Op::LoadNumber { to, number } => {
                let (to, (at, unit)) = (self.register(frame, to)?, self.constant(constant(number.0))?);
                self.assign(to, Kind::Number(unit), at)
            }
            Op::GetSlot { to, slot } | Op::GetCallee { to, slot } => {
                let (to, from) = (self.register(frame, to)?, self.slot(frame, slot)?);
                let value = self.sample(from)?;
                let is_usual =
                    if matches!(op, Op::GetSlot { .. }) { !L::is_unset(&value) } else { L::is_function(&value) };
                if is_usual { self.copy(to, from) } else { None }
            }
            Op::SetSlot { from, slot, .. } => self.set_slot(frame, slot, from),

            Op::Add { to, left, right } | Op::Append { to, left, right } => {
                binary!(to = Add(register left, register right))
            }
            Op::Subtract { to, left, right } => binary!(to = Subtract(register left, register right)),
            Op::Multiply { to, left, right } => binary!(to = Multiply(register left, register right)),
            Op::Divide { to, left, right } => binary!(to = Divide(register left, register right)),
            Op::Modulo { to, left, right } => binary!(to = Modulo(register left, register right)),
            Op::AddNumber { to, left, right } => binary!(to = Add(register left, constant right)),
            Op::SubtractNumber { to, left, right } => binary!(to = Subtract(register left, constant right)),
            Op::MultiplyNumber { to, left, right } => binary!(to = Multiply(register left, constant right)),
            Op::DivideNumber { to, left, right } => binary!(to = Divide(register left, constant right)),
            Op::ModuloWhole { to, left, right } => binary!(to = Modulo(register left, whole right)),
            Op::NumberMultiply { to, left, right } => binary!(to = Multiply(constant left, register right)),

            Op::Test { operator, left, right, jump_if } => test!(operator(left, register right) == jump_if),
            Op::TestNumber { operator, left, right, jump_if } => test!(operator(left, constant right) == jump_if),
            Op::Jump { target } => self.jump(walk, target.0 as usize),
            Op::JumpIfSet { value, target } => self.jump_if(walk, value, target, |value| !L::is_unset(value)),
            Op::JumpIfPresent { value, target } => {
                self.jump_if(walk, value, target, |value| !L::is_unset(value) && !L::is_null(value))
            }

            Op::Call { used_as, base, count } => {
                let callee = self.register(frame, base).and_then(|callee| self.sample(callee))?;
                let (routine, env) = self.runtime.callee(&callee)?;
                (used_as != CallUse::Literals).then_some(())?;
                self.call(walk, base, count.0, routine, env)
            }
            Op::Return { value } if walk.depth > 0 => {
                let (to, from) = (self.position(frame.base - 1)?, self.register(frame, value)?);
                self.copy(to, from)?;
                self.kill_from(frame.base);
                self.jump(walk, walk.end)
            }
            Op::CallFunction { base, .. } | Op::CallMethod { base, .. } => {
                self.own_instruction(walk, op)?;
                self.kill_from(frame.base + base.index() + 1);
                Some(())
            }
            _ => self.own_instruction(walk, op),
        }
    }

    /// One that only the language knows.
    fn own_instruction(&mut self, walk: &Walk<'a, L::Env>, op: &'a Op) -> Option<()> {
        let frame = &walk.frame;
        match self.runtime.meaning(op, frame.env)? {
            Meaning::Binary { operator, to, left, right, work } => {
                self.charge(work, None)?;
                let (left, right, to) =
                    (self.number(frame, left)?, self.number(frame, right)?, self.register(frame, to)?);
                self.binary(operator, to, left, right)
            }
            Meaning::Negate { to, from } => {
                let minus_one = Number::pure(-1.0);
                let (left, right) = (self.number(frame, from)?, self.constant(minus_one)?);
                let to = self.register(frame, to)?;
                self.binary(BinaryOp::Multiply, to, left, right)
            }
            Meaning::Absolute { to, from, work } => {
                self.charge(work, None)?;
                let ((from, unit), to) = (self.number(frame, from)?, self.register(frame, to)?);
                self.release(to);
                self.compute(NumberOp::Absolute { to, from }, to);
                self.assign(to, Kind::Number(unit), to)
            }
            Meaning::Evaluate { to, operands, work } => {
                self.charge(work, None)?;
                self.evaluate(frame, op, to, &operands)
            }
            Meaning::Call { base, count, routine, env } => self.call(walk, base, count, routine, env),
            Meaning::Assign { from, slot, unsets } => {
                self.set_slot(frame, slot, from)?;
                if unsets { self.unset(frame, from) } else { Some(()) }
            }
        }
    }

    fn call(
        &mut self,
        walk: &Walk<'a, L::Env>,
        base: Reg,
        count: u16,
        routine: &'a Routine<'a>,
        env: L::Env,
    ) -> Option<()> {
        let callee = walk.frame.callee(base, routine, env);
        let function = routine.function();
        let fits = !function.has_rest && (function.required.into()..=routine.arity).contains(&count.into());
        // A stack that has to grow is charged for.
        (fits && walk.depth < MAX_DEPTH && callee.end() <= self.stack.len()).then_some(())?;
        (count..routine.arity as u16).try_for_each(|left_out| self.unset(&callee, Reg::new(left_out)))?;
        self.charge(0, Some(routine.code.len()))?;
        self.walk(callee, routine.code.len(), walk.depth + 1)
    }

    fn charge(&mut self, work: usize, call_length: Option<usize>) -> Option<()> {
        if work > 0 || call_length.is_some() {
            let counter = if self.open_branches > 0 { Some(self.variables.spare()?) } else { None };
            if let Some(to) = counter {
                let right = self.variables.constant(1.0)?;
                self.compute(NumberOp::Add { to, left: to, right }, to);
            }
            self.charges.push(Charge { counter, work, call_length });
        }
        Some(())
    }
}
