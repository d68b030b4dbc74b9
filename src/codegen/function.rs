//! One function's code, registers and jumps.

use smallvec::SmallVec;

use crate::bytecode::{Function, Op, Reg, StringId, Target};
use crate::diagnostics::{Error, Result};

/// Code of this size takes more memory than an entry may use by default.
const MAX_INSTRUCTIONS: usize = 1 << 26;

/// Jumps that still need their target, by position.
pub type Jumps = SmallVec<[usize; 4]>;

/// The target of a jump until [`FunctionBuilder::land`] patches it.
pub const UNKNOWN: Target = Target(0);

#[derive(Default)]
pub struct FunctionBuilder {
    code: Vec<Op>,
    offsets: Vec<u32>,
    /// The source offset of the latest instruction.
    pub offset: u32,
    /// Registers are taken and freed like a stack.
    pub next_register: u16,
    registers: u16,
}

impl FunctionBuilder {
    pub fn with_capacity(instructions: usize) -> Self {
        Self { code: Vec::with_capacity(instructions), offsets: Vec::with_capacity(instructions), ..Self::default() }
    }

    /// Adds an instruction that was written at `offset`, and returns its position.
    #[inline]
    pub fn emit(&mut self, op: Op, offset: u32) -> usize {
        self.code.push(op);
        self.offsets.push(offset);
        self.offset = offset;
        self.code.len() - 1
    }

    pub fn check_size(&self) -> Result<()> {
        if self.code.len() > MAX_INSTRUCTIONS {
            return Err(Error::limit(format!(
                "This compiles to more than the limit of {MAX_INSTRUCTIONS} instructions"
            )));
        }
        Ok(())
    }

    #[inline]
    pub fn take_registers(&mut self, count: usize) -> Result<Reg> {
        let first = Reg::new(self.next_register);
        let end = u16::try_from(first.index() + count).ok().filter(|&end| end <= Reg::LIMIT);
        self.next_register = end.ok_or_else(too_many_registers)?;
        self.registers = self.registers.max(self.next_register);
        Ok(first)
    }

    /// Emits an instruction that cannot fail, so that its place does not matter.
    pub fn emit_here(&mut self, op: Op) -> usize {
        self.emit(op, self.offset)
    }

    #[inline]
    pub fn temporary(&mut self) -> Result<Reg> {
        self.take_registers(1)
    }

    /// A register with none in use above it, so that a call's arguments can follow it. It is `wanted` if that
    /// qualifies.
    #[inline]
    pub fn top_register(&mut self, wanted: Reg) -> Result<Reg> {
        if wanted.plus(1) == Reg::new(self.next_register) { Ok(wanted) } else { self.temporary() }
    }

    #[inline]
    pub fn move_register(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.emit_here(Op::Move { to, from });
        }
    }

    pub fn next_target(&self) -> Target {
        Target(self.code.len() as u32)
    }

    pub fn jump(&mut self) -> usize {
        self.emit_here(Op::Jump { target: UNKNOWN })
    }

    /// Points jumps at the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let here = self.next_target();
        for jump in jumps {
            self.code[jump].set_target(here);
        }
    }

    pub fn finish(self, name: StringId, parameters: Vec<StringId>, required: u16, has_rest: bool) -> Function {
        Function {
            name,
            parameters,
            required,
            has_rest,
            registers: self.registers,
            code: self.code,
            offsets: self.offsets,
            sass: Default::default(),
        }
    }
}

#[cold]
fn too_many_registers() -> Error {
    Error::limit("A function or rule may hold 32,767 variables and arguments at once, and this holds more")
}
