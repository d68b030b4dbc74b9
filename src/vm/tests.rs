//! What Layla never asks of the VM: nested executions, and steps that give wrong answers.

use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::Arc;

use bumpalo::Bump;
use lasso::Rodeo;

use super::*;
use crate::bytecode::layla::{CallUse, LaylaTables, Scope};
use crate::bytecode::{BinaryOp, Count, Function, Op, Quoting, Reg, Slot, StringId, Strings, UnverifiedModule};
use crate::diagnostics::{ErrorClass, Result, Source};
use crate::value::{Arena, Budget, Number, Spent, Unit};

/// What this thread's executions have done.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub number_turns: u64,
    /// The counts of the budget when the last one ended, and the steps that are not among them yet.
    pub spent: (Spent, u64),
}

thread_local!(static TALLY: Cell<Tally> = Cell::default());

pub fn take_tally() -> Tally {
    TALLY.take()
}

pub(super) fn count_number_turns(turns: u64) {
    TALLY.set(Tally { number_turns: TALLY.get().number_turns + turns, ..TALLY.get() });
}

pub(super) fn note_spent<'a>(runtime: &mut impl Language<'a>) {
    let uncharged = runtime.core().uncharged_steps();
    TALLY.set(Tally { spent: (runtime.arena().spent(), uncharged), ..TALLY.get() });
}

type Value = [u64; 2];
type Step = for<'a> fn(&mut Toy<'a>, &Frame<'a, ()>, &mut Vec<Value>) -> Result<Flow<'a, ()>>;

/// A language whose `Comment` runs a test's own step, and in which every value calls the first function.
struct Toy<'a> {
    core: Core<'a, Value, ()>,
    arena: &'a Arena<'a>,
    routines: &'a [Routine<'a>],
    step: Step,
}

macro_rules! hooks {
    ($($name:ident($($parameter:ty),*) -> $result:ty = $value:expr;)*) => {
        $(fn $name($(_: $parameter),*) -> $result { $value })*
    };
}

impl<'a> NumberLoops<'a, (), Value> for Toy<'a> {
    fn allows_number_loops(&self) -> bool {
        false
    }

    fn conversion(&self, _: BinaryOp, _: Unit, _: Unit) -> Option<Conversion> {
        None
    }

    fn meaning(&self, _: &Op, (): ()) -> Option<Meaning<'a, ()>> {
        None
    }

    fn evaluate(&self, _: &Op, (): (), _: &[Value]) -> Option<Value> {
        None
    }

    hooks! {
        remainder(f64, f64) -> f64 = f64::NAN;
        slot_address((), Slot) -> Option<usize> = None;
    }
}

impl<'a> Language<'a> for Toy<'a> {
    type Value = Value;
    type Env = ();

    const NULL: Value = [0; 2];
    const UNSET: Value = [0; 2];

    fn core(&mut self) -> &mut Core<'a, Value, ()> {
        &mut self.core
    }

    fn arena(&self) -> &Arena<'a> {
        self.arena
    }

    fn step(&mut self, op: &Op, frame: &Frame<'a, ()>, stack: &mut Vec<Value>) -> Result<Flow<'a, ()>> {
        match *op {
            Op::Return { value } => Ok(Flow::Return(value)),
            Op::Call { base, .. } => Ok(Flow::Call(frame.callee(base, &self.routines[0], ()))),
            _ => (self.step)(self, frame, stack),
        }
    }

    fn trace(&mut self, error: Error, _: &Frame<'a, ()>) -> Error {
        error
    }

    fn boolean(value: bool) -> Value {
        [1, value.into()]
    }

    fn get_slot(&self, (): (), _: Slot) -> Option<Value> {
        None
    }

    fn set_slot(&mut self, (): (), _: Slot, _: Value) -> bool {
        false
    }

    fn loaded_string(&self, (): (), _: StringId, _: Quoting) -> Option<Value> {
        None
    }

    fn callee(&self, _: &Value) -> Option<(&'a Routine<'a>, ())> {
        Some((&self.routines[0], ()))
    }

    fn returns_quickly(&self, _: usize) -> bool {
        true
    }

    hooks! {
        as_number(&Value) -> Option<Number> = None;
        number(Number) -> Value = Self::NULL;
        is_truthy(&Value) -> bool = false;
        is_null(&Value) -> bool = false;
        is_unset(&Value) -> bool = false;
        is_function(&Value) -> bool = false;
        needs_copy(&Value) -> bool = false;
        quick_add(Number, Number) -> Option<Number> = None;
        quick_subtract(Number, Number) -> Option<Number> = None;
        quick_multiply(Number, Number) -> Option<Number> = None;
        quick_divide(Number, Number) -> Option<Number> = None;
        quick_modulo(Number, Number) -> Option<Number> = None;
        quick_remainder(Number, u32) -> Option<Number> = None;
        quick_compare(Number, Number) -> Option<Ordering> = None;
        loop_item(&Value, usize) -> Option<Value> = None;
    }
}

const R0: Reg = Reg::new(0);

/// Runs the third of three functions. It calls the first, which returns what `step` leaves in its register. The
/// second returns `true`.
fn run(step: Step) -> Result<Value, ErrorClass> {
    let function = |registers, op| Function {
        name: StringId(0),
        parameters: Vec::new(),
        required: 0,
        has_rest: false,
        registers,
        code: vec![op, Op::Return { value: R0 }],
        offsets: vec![0; 2],
        sass: Default::default(),
    };
    let mut strings = Rodeo::default();
    strings.get_or_intern("");
    let module = UnverifiedModule {
        source: Arc::new(Source::new("toy", "")),
        functions: vec![
            function(1, Op::Comment { text: StringId(0) }),
            function(1, Op::LoadBool { value: true, to: R0 }),
            function(20, Op::Call { used_as: CallUse::Value, base: R0, count: Count(0) }),
        ],
        strings: Strings(strings.into_resolver()),
        numbers: Vec::new(),
        custom_units: Vec::new(),
        templates: Vec::new(),
        layla: LaylaTables { scopes: vec![Scope::default()], ..LaylaTables::default() },
        sass: None,
    };
    let module = module.verify().unwrap();
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget { memory_bytes: 1 << 20, ..Budget::default() });
    let routines = Routine::link(&module, &module.numbers, &arena).unwrap();
    let mut toy = Toy { core: Core::new(None), arena: &arena, routines, step };
    execute(&mut toy, Frame::new(&routines[2], (), 1)).map_err(|error| error.class())
}

#[test]
fn a_step_can_execute_again_without_using_up_memory() {
    let result = run(|toy, frame, stack| {
        for _ in 0..5000 {
            stack[frame.base()] = execute(toy, Frame::new(&toy.routines[1], (), 1))?;
            assert_eq!(toy.core.frames().len(), 1);
        }
        Ok(Flow::Next)
    });
    assert_eq!(result, Ok(Toy::boolean(true)));
}

#[test]
fn endless_nesting_meets_a_limit() {
    let result = run(|toy, _, _| execute(toy, Frame::new(&toy.routines[2], (), 1)).map(|_| Flow::Next));
    assert_eq!(result, Err(ErrorClass::Limit));
}

#[test]
fn a_wrong_step_is_an_error() {
    let steps: [Step; 4] = [
        |_, _, _| Ok(Flow::Skip),
        |_, _, _| Ok(Flow::Return(Reg::new(9000))),
        |_, _, stack| {
            stack.clear();
            Ok(Flow::Next)
        },
        // The running frame still fits, and its caller does not.
        |_, frame, stack| {
            stack.truncate(frame.end());
            Ok(Flow::Next)
        },
    ];
    for step in steps {
        assert_eq!(run(step), Err(ErrorClass::Bytecode));
    }
}
