//! The compiler's state. Each of the other files here adds the methods for one part of the language.

use super::scopes::Scopes;
use crate::bytecode::{Op, Reg};
use crate::codegen::{FunctionBuilder, Jumps, Pools};
use crate::diagnostics::{Result, with_stack};
use crate::layla::value::Heap;

/// Compiles one batch of statements.
pub(super) struct Compiler<'c, 'b, 't> {
    pub pools: &'c mut Pools,
    pub scopes: &'c mut Scopes<'b>,
    pub function: &'c mut FunctionBuilder,
    pub control: Control,
    /// For folding and rendering constants.
    pub heap: &'c Heap<'t>,
    /// Where a snippet keeps the value of its latest statement.
    pub result: Option<Reg>,
    /// Whether constant declarations are rendered now. Not in a block literal, whose properties exist to be read.
    pub prerenders: bool,
    /// How many branches, loops and functions surround this code.
    pub conditional_depth: usize,
    /// How deeply [`Self::nested`] has recursed.
    pub depth: usize,
    /// How many surrounding calls are compiled both as CSS's math and as a function of the stylesheet.
    pub ambiguous_math_calls: usize,
}

impl Compiler<'_, '_, '_> {
    /// Compiles one level of the tree, and frees the registers that it took.
    #[inline]
    pub fn nested<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.function.next_register;
        self.depth += 1;
        // `with_stack` counts brackets, and one bracket is about four of these levels.
        let result = with_stack(self.depth / 4, || compile(self));
        self.depth -= 1;
        self.function.next_register = mark;
        result
    }
}

/// What `return`, `break` and `continue` need to know about the code around them.
#[derive(Default)]
pub(super) struct Control {
    /// The code is in a function of the stylesheet, and not directly in a file.
    pub may_return: bool,
    /// The instruction that closes each block and scope that is open here, outermost first.
    pub exits: Vec<Op>,
    pub loops: Vec<Loop>,
}

#[derive(Default)]
pub(super) struct Loop {
    /// How many exits were open outside it.
    pub exits: usize,
    pub breaks: Jumps,
    pub continues: Jumps,
}

/// Whether an expression stands directly in a declaration, where a number literal keeps all its digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Computed,
    Written,
}
