//! Instructions with their spans, registers, and the module's tables.

use super::Compiler;
use super::hiding::Hiding;
use crate::bytecode::sass::{Role, SassFunction};
use crate::bytecode::{FunctionId, Op, Quoting, Reg};
use crate::codegen::{FunctionBuilder, UNKNOWN};
use crate::diagnostics::{Result, Span, with_stack};
use crate::sass::syntax::ast::Callable;

const SOURCE_BYTES_PER_INSTRUCTION: usize = 12;
/// Caps the instructions reserved for a function, since a long source may be mostly comments or nested functions.
const LARGEST_GUESS: usize = 248;

pub(super) struct FunctionState {
    pub code: FunctionBuilder,
    pub details: SassFunction,
    /// The span of the latest instruction.
    span: Span,
    /// Holds the argument list of a rest parameter, whatever is assigned to the parameter itself.
    pub arguments: Option<Reg>,
    pub hiding: Hiding,
}

impl FunctionState {
    /// `length` is the size of the function's source, from which its number of instructions is estimated.
    pub fn new(role: Role, length: usize) -> Self {
        let instructions = 8 + (length / SOURCE_BYTES_PER_INSTRUCTION).min(LARGEST_GUESS);
        let details = SassFunction { role, ends: Vec::with_capacity(instructions), ..SassFunction::default() };
        Self {
            code: FunctionBuilder::with_capacity(instructions),
            details,
            span: Span::default(),
            arguments: None,
            hiding: Hiding::default(),
        }
    }
}

impl<'t> Compiler<'t> {
    #[inline]
    pub(super) fn emit(&mut self, op: Op, span: Span) -> usize {
        self.function.span = span;
        self.function.details.ends.push(span.end);
        self.function.code.emit(op, span.start)
    }

    /// Emits an instruction that cannot fail, so that its place does not matter.
    #[inline]
    pub(super) fn emit_here(&mut self, op: Op) -> usize {
        self.emit(op, self.function.span)
    }

    pub(super) fn jump(&mut self) -> usize {
        self.emit_here(Op::Jump { target: UNKNOWN })
    }

    /// Points jumps at the next instruction.
    pub(super) fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        for jump in jumps {
            self.note_landing(jump);
            self.function.code.land([jump]);
        }
    }

    pub(super) fn move_register(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.emit_here(Op::Move { to, from });
        }
    }

    pub(super) fn load_text(&mut self, to: Reg, text: &str, quoting: Quoting) {
        let string = self.pools.string(text);
        self.emit_here(Op::LoadString { quoting, to, string });
    }

    pub(super) fn raise(&mut self, message: &str, span: Span) {
        let message = self.pools.string(message);
        self.emit(Op::Raise { message }, span);
    }

    #[inline]
    pub(super) fn temporary(&mut self) -> Result<Reg> {
        self.function.code.take_registers(1)
    }

    /// `wanted` if nothing above it is in use, or else a new register: a place to start a row of arguments.
    pub(super) fn top_register(&mut self, wanted: Reg) -> Result<Reg> {
        self.function.code.top_register(wanted)
    }

    /// Frees the registers that `compile` takes. Every recursion of the compiler goes through here.
    #[inline]
    pub(super) fn with_temporaries<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let first_free = self.function.code.next_register;
        self.depth += 1;
        let result = with_stack(self.depth / 2, || compile(self));
        self.depth -= 1;
        self.function.code.next_register = first_free;
        result
    }

    pub(super) fn return_value(&mut self, value: Reg) {
        if let Some(list) = self.function.arguments {
            self.emit_here(Op::CheckKeywords { list });
        }
        self.emit_here(Op::Return { value });
    }

    pub(super) fn return_null(&mut self) -> Result<()> {
        let to = self.temporary()?;
        self.emit_here(Op::LoadNull { to });
        self.return_value(to);
        Ok(())
    }

    pub(super) fn finish_function(&mut self, state: FunctionState, callable: Option<&Callable>) -> Result<FunctionId> {
        state.code.check_size()?;
        let (parameters, rest) = callable.map_or((&[][..], None), |callable| (callable.parameters, callable.rest));
        let name = self.pools.string(callable.map_or("", |callable| callable.name));
        let names = parameters.iter().map(|(name, _)| *name).chain(rest).map(|name| self.pools.string(name)).collect();
        let required = parameters.iter().rposition(|(_, default)| default.is_none()).map_or(0, |last| last + 1);
        let mut function = state.code.finish(name, names, required as u16, rest.is_some());
        let has_default = parameters.iter().map(|(_, default)| default.is_some()).collect();
        function.sass = SassFunction { has_default, ..state.details };
        Ok(self.pools.add_function(function))
    }
}
