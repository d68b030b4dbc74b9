//! Functions that are ready to run, and their activations.

use super::malformed;
use crate::bytecode::{Function, Module, Op, Reg};
use crate::diagnostics::Result;
use crate::value::{Arena, Number, Unit};

/// A function together with the numbers that its instructions name.
#[derive(Clone, Copy)]
pub struct Routine<'a> {
    function: &'a Function,
    pub(super) code: &'a [Op],
    pub(super) numbers: &'a [Number],
    pub(super) registers: usize,
    /// How many arguments a call must have to take the fast path. With a rest parameter it is `u32::MAX`, so none does.
    pub(super) arity: u32,
}

/// The module's numbers, with the ids that `unit_named` gives its own units in this entry.
pub fn link_numbers<'a>(
    module: &'a Module,
    arena: &Arena<'a>,
    unit_named: impl FnMut(&'a str) -> Result<Unit>,
) -> Result<&'a [Number]> {
    let numbers = &module.numbers[..];
    if module.custom_units.is_empty() {
        return Ok(numbers);
    }
    let units = module.custom_units.iter().map(String::as_str).map(unit_named).collect::<Result<Vec<_>>>()?;
    let renumber = |unit: Unit| unit.0.checked_sub(Unit::FIRST_CUSTOM).map_or(unit, |at| units[at as usize]);
    arena.alloc_slice(numbers.len(), |at| Number { unit: renumber(numbers[at].unit), ..numbers[at] })
}

impl<'a> Routine<'a> {
    /// A routine for each of the module's functions, in order. `numbers` are the module's, with this entry's unit ids.
    pub fn link(module: &'a Module, numbers: &'a [Number], arena: &Arena<'a>) -> Result<&'a [Self]> {
        Self::link_functions(module, &module.functions, numbers, arena)
    }

    /// [`Self::link`] for code that also tracks where its values were written.
    pub fn link_with_origins(module: &'a Module, numbers: &'a [Number], arena: &Arena<'a>) -> Result<&'a [Self]> {
        Self::link_functions(module, module.functions_with_origins().map_err(|_| malformed())?, numbers, arena)
    }

    /// `functions` must have been verified as the module's own.
    fn link_functions(
        module: &Module,
        functions: &'a [Function],
        numbers: &'a [Number],
        arena: &Arena<'a>,
    ) -> Result<&'a [Self]> {
        if numbers.len() != module.numbers.len() {
            return Err(malformed());
        }
        arena.alloc_slice(functions.len(), |at| {
            let function = &functions[at];
            let arity = if function.has_rest { u32::MAX } else { function.parameters.len() as u32 };
            Self { function, code: &function.code, numbers, registers: function.registers.into(), arity }
        })
    }

    #[inline]
    pub fn function(&self) -> &'a Function {
        self.function
    }
}

/// A function or a file that is running, or waiting for another to return.
#[derive(Clone, Copy)]
pub struct Frame<'a, E> {
    pub(super) routine: &'a Routine<'a>,
    pub env: E,
    /// Its next instruction.
    pub(super) pc: usize,
    /// Never 0, because its result goes just below its registers.
    pub(super) base: usize,
}

impl<'a, E> Frame<'a, E> {
    /// A frame whose registers start at `base` in the stack. The lowest is 1, which leaves room for the result.
    #[inline]
    pub fn new(routine: &'a Routine<'a>, env: E, base: usize) -> Self {
        // The upper bound keeps sums with a count of registers from wrapping round.
        Self { routine, env, pc: 0, base: base.clamp(1, usize::MAX / 2) }
    }

    /// The same frame, to go on from the instruction at `position`.
    pub fn starting_at(self, position: usize) -> Self {
        Self { pc: position, ..self }
    }

    /// A frame that returns into this one's register `result`, and whose registers start just after it.
    #[inline]
    pub fn callee(&self, result: Reg, routine: &'a Routine<'a>, env: E) -> Self {
        Self::new(routine, env, self.base + result.index() + 1)
    }

    #[inline]
    pub fn function(&self) -> &'a Function {
        self.routine.function
    }

    /// Where its registers start in the stack.
    #[inline]
    pub fn base(&self) -> usize {
        self.base
    }

    /// How long a stack must be to hold its registers.
    #[inline]
    pub fn end(&self) -> usize {
        self.base + self.routine.registers
    }

    /// The instruction that is running, which in a waiting frame is the call.
    pub fn instruction(&self) -> Option<&'a Op> {
        self.routine.code.get(self.pc.wrapping_sub(1))
    }

    /// The length of the loop that the running instruction jumps back over.
    pub(super) fn loop_length(&self) -> usize {
        match self.routine.code.get(self.position()..) {
            Some([Op::Jump { target }, ..] | [_, Op::Jump { target }, ..]) => self.pc.saturating_sub(target.0 as usize),
            _ => 0,
        }
    }

    /// The position of the instruction that is running.
    #[inline]
    pub fn position(&self) -> usize {
        self.pc.wrapping_sub(1)
    }

    /// The source offset of the instruction that is running.
    #[inline]
    pub fn offset(&self) -> u32 {
        self.function().offsets.get(self.pc.wrapping_sub(1)).copied().unwrap_or(0)
    }
}
