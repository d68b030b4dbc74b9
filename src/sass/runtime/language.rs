//! Sass's answers to the hooks of the shared dispatch loop.

use std::cmp::Ordering;

use super::{BindingKind, Env, Flow, Frame, Runtime, Stack};
use crate::bytecode::{Op, Quoting, Slot, StringId};
use crate::diagnostics::{Error, Result};
use crate::sass::value::{Number, Unit, Value};
use crate::value::Arena;
use crate::vm::{Core, Language, Routine};

/// Two numbers closer than this may be equal to Sass, and are left to the full comparison.
const SURELY_APART: f64 = 1e-10;

/// The unit of a sum, if it needs no conversion.
#[inline]
fn common_unit(left: Number, right: Number) -> Option<Unit> {
    let is_simple = left.unit == right.unit || left.unit.is_none() || right.unit.is_none();
    is_simple.then_some(Unit(left.unit.0 | right.unit.0))
}

impl<'a> Language<'a> for Runtime<'_, 'a> {
    type Value = Value<'a>;
    type Env = &'a Env<'a>;

    const NULL: Value<'a> = Value::Null;
    const UNSET: Value<'a> = Value::Unset;
    const STEPS_IN_FAST_LOOP: bool = true;

    #[inline]
    fn core(&mut self) -> &mut Core<'a, Value<'a>, &'a Env<'a>> {
        &mut self.core
    }

    #[inline]
    fn arena(&self) -> &Arena<'a> {
        self.cx.arena
    }

    #[inline(always)]
    fn step(&mut self, op: &Op, frame: &Frame<'a>, stack: &mut Stack<'a>) -> Result<Flow<'a>> {
        let replayed = if self.replay.is_on() { self.step_with_replay(op, frame, stack)? } else { None };
        let flow = match replayed {
            Some(flow) => flow,
            None => self.run(op, frame, stack)?,
        };
        if self.cx.has_warnings.get() {
            self.report_pending_warnings(frame)?;
        }
        Ok(flow)
    }

    #[inline(always)]
    fn step_in_frame(&mut self, op: &Op, frame: &Frame<'a>, registers: &mut [Value<'a>]) -> Result<Option<Flow<'a>>> {
        self.run_in_frame(op, frame, registers)
    }

    #[inline(always)]
    fn rest(&mut self, frame: &Frame<'a>, stack: &mut [Value<'a>]) -> Result<()> {
        if self.cx.is_reclaiming_due() { self.reclaim(frame, stack) } else { Ok(()) }
    }

    fn trace(&mut self, error: Error, failed: &Frame<'a>) -> Error {
        // The instruction's warnings came before its error, so a fatal one takes the error's place.
        let earlier = if error.is_traced() { None } else { self.report_pending_warnings(failed).err() };
        self.add_trace(earlier.unwrap_or(error), failed)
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
    fn is_function(_: &Value<'a>) -> bool {
        false
    }

    #[inline]
    fn needs_copy(_: &Value<'a>) -> bool {
        false
    }

    #[inline]
    fn quick_add(left: Number, right: Number) -> Option<Number> {
        common_unit(left, right).map(|unit| Number { value: left.value + right.value, unit })
    }

    #[inline]
    fn quick_subtract(left: Number, right: Number) -> Option<Number> {
        common_unit(left, right).map(|unit| Number { value: left.value - right.value, unit })
    }

    #[inline]
    fn quick_multiply(left: Number, right: Number) -> Option<Number> {
        let unit = Unit(left.unit.0 | right.unit.0);
        (left.unit.is_none() || right.unit.is_none()).then_some(Number { value: left.value * right.value, unit })
    }

    // Sass's `/` may have to warn, and its `%` is rare, so the compiler writes `Operate` for both.
    #[inline]
    fn quick_divide(_: Number, _: Number) -> Option<Number> {
        None
    }

    #[inline]
    fn quick_modulo(_: Number, _: Number) -> Option<Number> {
        None
    }

    #[inline]
    fn quick_remainder(_: Number, _: u32) -> Option<Number> {
        None
    }

    #[inline]
    fn quick_compare(left: Number, right: Number) -> Option<Ordering> {
        let is_clear = left.value == right.value || (left.value - right.value).abs() > SURELY_APART;
        if left.unit == right.unit && is_clear { left.value.partial_cmp(&right.value) } else { None }
    }

    #[inline]
    fn quick_equals(left: &Value<'a>, right: &Value<'a>) -> Option<bool> {
        left.quick_equals(right)
    }

    #[inline]
    fn get_slot(&self, env: &'a Env<'a>, slot: Slot) -> Option<Value<'a>> {
        if self.replay.must_see(env, slot) {
            return None;
        }
        Some(env.slots.get(slot.0 as usize)?.get().value.get())
    }

    #[inline]
    fn set_slot(&mut self, env: &'a Env<'a>, slot: Slot, value: Value<'a>) -> bool {
        let binding = env.slots.get(slot.0 as usize).map(|slot| slot.get());
        binding
            .filter(|binding| binding.kind == BindingKind::Global && binding.is_set() && !self.follows_origins())
            .map(|binding| self.names.assign(binding, value))
            .is_some()
    }

    #[inline]
    fn loaded_string(&self, env: &'a Env<'a>, string: StringId, quoting: Quoting) -> Option<Value<'a>> {
        Some(Value::String { is_quoted: quoting == Quoting::Quoted, text: env.linked.loaded_text(string)? })
    }

    #[inline]
    fn loop_item(sequence: &Value<'a>, index: usize) -> Option<Value<'a>> {
        let Value::List(list) = sequence else { return None };
        list.get(index).filter(|item| !matches!(item, Value::Slash(_)))
    }

    #[inline]
    fn callee(&self, _: &Value<'a>) -> Option<(&'a Routine<'a>, &'a Env<'a>)> {
        None
    }

    #[inline]
    fn returns_quickly(&self, waiting: usize) -> bool {
        !self.memo.watches(waiting) && !self.replay.is_recording()
    }
}
