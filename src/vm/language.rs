//! What a language fills in to run on the VM.

use std::cmp::Ordering;

use super::{Core, Frame, NumberLoops, Routine};
use crate::bytecode::{Op, Quoting, Reg, Slot, StringId};
use crate::diagnostics::{Error, Result};
use crate::value::{Arena, Number};

/// What an instruction asks of the loop.
pub enum Flow<'a, E> {
    Next,
    /// Go on once [`Language::rest`] has run.
    Rest,
    /// Skip the `Jump` that follows.
    Skip,
    /// Go on from the instruction at this position, which is further on.
    Jump(usize),
    /// Go on in another scope.
    Scope(E),
    /// Run this frame, whose arguments are in place, and then go on. It costs a step.
    Call(Frame<'a, E>),
    Return(Reg),
}

/// The state of one entry's run in one language.
///
/// The methods after [`Self::trace`] are the fast loop's hooks, and each should be small enough to inline.
/// Where one gives `None` or `false` for "cannot", the instruction goes to [`Self::step`] untouched.
pub trait Language<'a>: NumberLoops<'a, Self::Env, Self::Value> {
    /// What a register holds. It must be 16 bytes.
    type Value: Copy;
    /// What a frame reaches its names and constants through: a reference, or something as small.
    type Env: Copy;

    const NULL: Self::Value;
    /// What a variable holds before it is assigned.
    const UNSET: Self::Value;

    /// Whether the fast loop calls [`Self::step_in_frame`] itself, and does not stop first. That suits a language whose
    /// code is mostly calls, and slows one whose code is mostly arithmetic.
    const STEPS_IN_FAST_LOOP: bool = false;

    fn core(&mut self) -> &mut Core<'a, Self::Value, Self::Env>;

    /// Where steps and the stack are charged.
    fn arena(&self) -> &Arena<'a>;

    /// Runs an instruction that the fast loop has left. The frame's registers start at `stack[frame.base()]`.
    /// Another language's instruction is [`super::malformed`].
    fn step(
        &mut self,
        op: &Op,
        frame: &Frame<'a, Self::Env>,
        stack: &mut Vec<Self::Value>,
    ) -> Result<Flow<'a, Self::Env>>;

    /// Tried first, and `None` passes the instruction to [`Self::step`]. It gets the stack from the frame's
    /// first register on, which is cheaper than finding each register in the whole stack.
    #[inline(always)]
    fn step_in_frame(
        &mut self,
        _op: &Op,
        _frame: &Frame<'a, Self::Env>,
        _registers: &mut [Self::Value],
    ) -> Result<Option<Flow<'a, Self::Env>>> {
        Ok(None)
    }

    /// Called now and then between two instructions, when the VM holds no value outside `stack` and its spare ones.
    #[inline(always)]
    fn rest(&mut self, _frame: &Frame<'a, Self::Env>, _stack: &mut [Self::Value]) -> Result<()> {
        Ok(())
    }

    /// Adds the place and the calls that led there, which are [`Core::frames`], to an error. One that leaves a nested
    /// [`super::execute`] comes here again for each execution around it.
    fn trace(&mut self, error: Error, failed: &Frame<'a, Self::Env>) -> Error;

    /// The number in a value. [`Self::number`] must make the very same value from it, because a move does that.
    fn as_number(value: &Self::Value) -> Option<Number>;
    fn number(number: Number) -> Self::Value;
    fn boolean(value: bool) -> Self::Value;
    fn is_truthy(value: &Self::Value) -> bool;
    fn is_null(value: &Self::Value) -> bool;
    fn is_unset(value: &Self::Value) -> bool;
    fn is_function(value: &Self::Value) -> bool;
    /// Whether `Copy` and `SetSlot` have more to do than move the value.
    fn needs_copy(value: &Self::Value) -> bool;

    fn quick_add(left: Number, right: Number) -> Option<Number>;
    fn quick_subtract(left: Number, right: Number) -> Option<Number>;
    fn quick_multiply(left: Number, right: Number) -> Option<Number>;
    fn quick_divide(left: Number, right: Number) -> Option<Number>;
    fn quick_modulo(left: Number, right: Number) -> Option<Number>;
    /// For `ModuloWhole`. The divisor may be 0.
    fn quick_remainder(left: Number, divisor: u32) -> Option<Number>;
    /// For all six comparisons, `==` and `!=` among them.
    fn quick_compare(left: Number, right: Number) -> Option<Ordering>;
    /// `==`, for values that [`Self::quick_compare`] has not ordered.
    #[inline(always)]
    fn quick_equals(_left: &Self::Value, _right: &Self::Value) -> Option<bool> {
        None
    }

    /// A slot's value. One that is unset goes to [`Self::step`] too.
    fn get_slot(&self, env: Self::Env, slot: Slot) -> Option<Self::Value>;
    /// Whether it could set the slot.
    fn set_slot(&mut self, env: Self::Env, slot: Slot, value: Self::Value) -> bool;
    /// A constant string as a value, if that takes no allocation.
    fn loaded_string(&self, env: Self::Env, string: StringId, quoting: Quoting) -> Option<Self::Value>;
    /// For `ForNext` over anything but numbers.
    fn loop_item(sequence: &Self::Value, index: usize) -> Option<Self::Value>;
    /// What `Call` runs, if all that the call needs is one argument for each parameter.
    fn callee(&self, value: &Self::Value) -> Option<(&'a Routine<'a>, Self::Env)>;
    /// Whether the fast loop may run a `Return` itself. `waiting` frames are below the caller.
    fn returns_quickly(&self, waiting: usize) -> bool;
}
