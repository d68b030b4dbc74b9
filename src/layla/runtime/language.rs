//! Layla as the dispatch loop sees it.

use std::cmp::Ordering;

use super::env::Env;
use super::machine::{Core, Flow, Frame, Machine};
use crate::bytecode::{Op, Quoting, Slot, StringId};
use crate::diagnostics::{Error, Result};
use crate::layla::value::Value;
use crate::value::{Arena, Number};
use crate::vm::{Language, Routine};

impl<'a> Language<'a> for Machine<'_, 'a> {
    type Value = Value<'a>;
    type Env = &'a Env<'a>;

    const NULL: Value<'a> = Value::Null;
    const UNSET: Value<'a> = Value::Unset;

    #[inline]
    fn core(&mut self) -> &mut Core<'a> {
        &mut self.core
    }

    #[inline]
    fn arena(&self) -> &Arena<'a> {
        self.heap
    }

    #[inline]
    fn step(&mut self, op: &Op, frame: &Frame<'a>, stack: &mut Vec<Value<'a>>) -> Result<Flow<'a>> {
        match *op {
            Op::Call { base, count, .. } => self.prepare_call(frame, base, count, stack).map(Flow::Call),
            _ => self.collect_and_run(op, frame, stack),
        }
    }

    #[inline(always)]
    fn step_in_frame(&mut self, op: &Op, frame: &Frame<'a>, registers: &mut [Value<'a>]) -> Result<Option<Flow<'a>>> {
        self.run(op, frame, registers)
    }

    fn trace(&mut self, error: Error, failed: &Frame<'a>) -> Error {
        self.with_trace(error, failed)
    }

    #[inline]
    fn as_number(value: &Value<'a>) -> Option<Number> {
        if let Value::Number(unit, value) = *value { Some(Number { value, unit }) } else { None }
    }

    #[inline]
    fn number(number: Number) -> Value<'a> {
        number.into()
    }

    #[inline]
    fn boolean(value: bool) -> Value<'a> {
        Value::Bool(value)
    }

    #[inline]
    fn is_truthy(value: &Value<'a>) -> bool {
        value.is_truthy()
    }

    #[inline]
    fn is_null(value: &Value<'a>) -> bool {
        matches!(value, Value::Null)
    }

    #[inline]
    fn is_unset(value: &Value<'a>) -> bool {
        matches!(value, Value::Unset)
    }

    #[inline]
    fn is_function(value: &Value<'a>) -> bool {
        matches!(value, Value::Function(_))
    }

    #[inline]
    fn needs_copy(value: &Value<'a>) -> bool {
        value.is_container()
    }

    #[inline]
    fn quick_add(left: Number, right: Number) -> Option<Number> {
        left.quick_add(right)
    }

    #[inline]
    fn quick_subtract(left: Number, right: Number) -> Option<Number> {
        left.quick_subtract(right)
    }

    #[inline]
    fn quick_multiply(left: Number, right: Number) -> Option<Number> {
        left.quick_multiply(right)
    }

    #[inline]
    fn quick_divide(left: Number, right: Number) -> Option<Number> {
        left.quick_divide(right)
    }

    #[inline]
    fn quick_modulo(left: Number, right: Number) -> Option<Number> {
        left.quick_modulo(right)
    }

    #[inline]
    fn quick_remainder(left: Number, divisor: u32) -> Option<Number> {
        left.quick_remainder(divisor)
    }

    #[inline]
    fn quick_compare(left: Number, right: Number) -> Option<Ordering> {
        left.quick_compare(right)
    }

    #[inline]
    fn get_slot(&self, env: Self::Env, slot: Slot) -> Option<Value<'a>> {
        Some(env.binding(slot)?.value.get())
    }

    #[inline]
    fn set_slot(&mut self, env: Self::Env, slot: Slot, value: Value<'a>) -> bool {
        env.binding(slot).map(|binding| binding.value.set(value)).is_some()
    }

    #[inline]
    fn loaded_string(&self, env: Self::Env, string: StringId, quoting: Quoting) -> Option<Value<'a>> {
        Some(Value::Str(quoting, env.linked.loaded_text(string)?))
    }

    #[inline]
    fn loop_item(sequence: &Value<'a>, index: usize) -> Option<Value<'a>> {
        let Value::List(list) = sequence else { return None };
        Some(list.get(index).map_or(Value::Null, Value::plain))
    }

    #[inline]
    fn callee(&self, value: &Value<'a>) -> Option<(&'a Routine<'a>, Self::Env)> {
        let Value::Function(closure) = value else { return None };
        self.closures.get(closure.id).copied()
    }

    #[inline]
    fn returns_quickly(&self, waiting: usize) -> bool {
        self.nested_files.last() != Some(&waiting)
    }
}
