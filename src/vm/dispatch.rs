//! The dispatch loop. It holds only what an arithmetic loop runs: moves, numbers, jumps, calls and returns.
//! Every other instruction, and every unusual case of these, goes to [`Machine::step`].

use std::cmp::Ordering;

use super::call::MAX_CALL_DEPTH;
use super::machine::{Frame, Machine};
use crate::bytecode::{CallUse, Op};
use crate::diagnostics::Result;
use crate::syntax::operator::BinaryOp;
use crate::value::{Number, Value};

/// What an instruction outside the loop asks of it.
pub(super) enum Flow<'a> {
    Next,
    /// Skip the `Jump` that follows.
    Skip,
    /// Run another frame, and then go on.
    Enter(Frame<'a>),
}

/// Whether two numbers in this order satisfy a comparison. `None` for any other operator.
#[inline(always)]
fn satisfies(operator: BinaryOp, order: Ordering) -> Option<bool> {
    // One bit each for less, equal and greater, so that this is no second jump table.
    let accepted: u8 = match operator {
        BinaryOp::Less => 0b001,
        BinaryOp::LessOrEqual => 0b011,
        BinaryOp::Greater => 0b100,
        BinaryOp::GreaterOrEqual => 0b110,
        BinaryOp::Equal => 0b010,
        BinaryOp::NotEqual => 0b101,
        _ => 0,
    };
    (accepted != 0).then_some(accepted >> (order as i8 + 1) & 1 == 1)
}

/// Copies a value. A number was just written field by field, and loading it whole would stall the processor.
#[inline(always)]
fn transfer<'a>(registers: &mut [Value<'a>], to: usize, from: usize) {
    match registers[from] {
        Value::Number(value, unit) => registers[to] = Value::Number(value, unit),
        _ => transfer_whole(registers, to, from),
    }
}

#[inline(never)]
fn transfer_whole(registers: &mut [Value], to: usize, from: usize) {
    registers[to] = registers[from];
}

#[inline(always)]
fn number_in(value: &Value) -> Option<Number> {
    if let Value::Number(value, unit) = *value { Some(Number { value, unit }) } else { None }
}

impl<'a> Machine<'_, 'a> {
    /// Runs `frame` to its end.
    pub(super) fn execute(&mut self, mut frame: Frame<'a>) -> Result<Value<'a>> {
        let mut stack = Vec::new();
        self.dispatch(&mut frame, &mut stack).map_err(|error| self.trace(error, frame))
    }

    /// On an error, `frame` is the one that failed.
    #[inline(never)]
    fn dispatch(&mut self, frame: &mut Frame<'a>, stack: &mut Vec<Value<'a>>) -> Result<Value<'a>> {
        let mut fuel = 0u64;
        'frames: loop {
            let end = frame.base + usize::from(frame.function.registers);
            if end > stack.len() {
                self.grow_stack(stack, end)?;
            }
            let (code, numbers, mut pc) = (&frame.function.code[..], frame.env.linked.numbers, frame.pc);
            let registers = &mut stack[frame.base..];

            macro_rules! register {
                ($register:expr) => {
                    registers[usize::from($register.0)]
                };
            }
            macro_rules! spend_step {
                () => {
                    if fuel == 0 {
                        frame.pc = pc;
                        fuel = self.grant_steps()?;
                    }
                    fuel -= 1;
                };
            }
            macro_rules! jump {
                ($target:expr) => {{
                    if ($target.0 as usize) < pc {
                        spend_step!();
                    }
                    pc = $target.0 as usize;
                    continue;
                }};
            }
            /// Takes or skips the `Jump` that follows, without dispatching it.
            macro_rules! branch {
                ($taken:expr) => {{
                    pc += 1;
                    match code[pc - 1] {
                        Op::Jump { target } if $taken => jump!(target),
                        _ => continue,
                    }
                }};
            }
            macro_rules! arithmetic {
                ($operation:ident, $to:expr, $left:expr, $right:expr) => {
                    if let (Some(left), Some(right)) = ($left, $right)
                        && let Some(result) = left.$operation(right)
                    {
                        register!($to) = Value::Number(result.value, result.unit);
                        continue;
                    }
                };
            }
            macro_rules! test {
                ($operator:expr, $left:expr, $right:expr, $jump_if:expr) => {
                    if let (Some(left), Some(right)) = ($left, $right)
                        && let Some(holds) = left.quick_compare(right).and_then(|order| satisfies($operator, order))
                    {
                        branch!(holds == $jump_if)
                    }
                };
            }
            macro_rules! number {
                ($register:expr) => {
                    number_in(&register!($register))
                };
            }
            macro_rules! constant {
                ($id:expr) => {
                    Some(numbers[$id.0 as usize])
                };
            }

            loop {
                let op = &code[pc];
                pc += 1;
                match *op {
                    Op::Move { to, from } => {
                        transfer(registers, to.0.into(), from.0.into());
                        continue;
                    }
                    Op::Copy { to, from } => {
                        if let Some(number) = number!(from) {
                            register!(to) = number.into();
                            continue;
                        }
                    }
                    Op::LoadNumber { to, number } => {
                        register!(to) = numbers[number.0 as usize].into();
                        continue;
                    }
                    Op::GetSlot { to, slot } => match frame.env.binding(slot).map(|binding| binding.value.get()) {
                        None | Some(Value::Unset) => {}
                        Some(value) => {
                            register!(to) = value;
                            continue;
                        }
                    },
                    Op::GetCallee { to, slot } => {
                        if let Some(Value::Function(closure)) =
                            frame.env.binding(slot).map(|binding| binding.value.get())
                        {
                            register!(to) = Value::Function(closure);
                            continue;
                        }
                    }
                    Op::SetSlot { from, slot, .. } => {
                        if let (Some(number), Some(binding)) = (number!(from), frame.env.binding(slot)) {
                            binding.value.set(number.into());
                            continue;
                        }
                    }

                    Op::Add { to, left, right } | Op::Append { to, left, right } => {
                        arithmetic!(quick_add, to, number!(left), number!(right))
                    }
                    Op::Subtract { to, left, right } => arithmetic!(quick_subtract, to, number!(left), number!(right)),
                    Op::Multiply { to, left, right } => arithmetic!(quick_multiply, to, number!(left), number!(right)),
                    Op::Divide { to, left, right } => arithmetic!(quick_divide, to, number!(left), number!(right)),
                    Op::Modulo { to, left, right } => arithmetic!(quick_modulo, to, number!(left), number!(right)),
                    Op::AddNumber { to, left, right } => arithmetic!(quick_add, to, number!(left), constant!(right)),
                    Op::SubtractNumber { to, left, right } => {
                        arithmetic!(quick_subtract, to, number!(left), constant!(right))
                    }
                    Op::MultiplyNumber { to, left, right } => {
                        arithmetic!(quick_multiply, to, number!(left), constant!(right))
                    }
                    Op::DivideNumber { to, left, right } => {
                        arithmetic!(quick_divide, to, number!(left), constant!(right))
                    }
                    Op::ModuloNumber { to, left, right } => {
                        arithmetic!(quick_modulo, to, number!(left), constant!(right))
                    }
                    Op::NumberMultiply { to, left, right } => {
                        arithmetic!(quick_multiply, to, constant!(left), number!(right))
                    }

                    Op::Test { operator, left, right, jump_if } => {
                        test!(operator, number!(left), number!(right), jump_if)
                    }
                    Op::TestNumber { operator, left, right, jump_if } => {
                        test!(operator, number!(left), constant!(right), jump_if)
                    }
                    Op::Jump { target } => jump!(target),
                    Op::JumpIf { value, target } if register!(value).is_truthy() => jump!(target),
                    Op::JumpUnless { value, target } if !register!(value).is_truthy() => jump!(target),
                    Op::JumpIfSet { value, target } if !matches!(register!(value), Value::Unset) => jump!(target),
                    Op::JumpIfPresent { value, target } if !matches!(register!(value), Value::Unset | Value::Null) => {
                        jump!(target)
                    }
                    Op::JumpIfFunction { value, target } if matches!(register!(value), Value::Function(_)) => {
                        jump!(target)
                    }
                    Op::JumpIf { .. }
                    | Op::JumpUnless { .. }
                    | Op::JumpIfSet { .. }
                    | Op::JumpIfPresent { .. }
                    | Op::JumpIfFunction { .. } => continue,
                    Op::ForNext { state, item } => {
                        if let [
                            sequence,
                            Value::Number(step, _),
                            Value::Number(count, _),
                            Value::Number(index, _),
                            ..,
                        ] = &mut registers[usize::from(state.0)..]
                        {
                            *index += 1.0;
                            if *index >= *count {
                                branch!(false);
                            }
                            register!(item) = match *sequence {
                                Value::Number(first, unit) => Value::Number(first + *step * *index, unit),
                                Value::List(list) => list.get(*index as usize).map_or(Value::Null, Value::plain),
                                _ => Value::Null,
                            };
                            branch!(true);
                        }
                    }

                    Op::Call { used_as, base, count } => {
                        if let Value::Function(closure) = register!(base) {
                            spend_step!();
                            frame.pc = pc;
                            let env = self.captured[closure.scope as usize];
                            let function = &env.linked.module.functions[closure.function as usize];
                            let callee = Frame { function, env, pc: 0, base: frame.base + usize::from(base.0) + 1 };
                            let is_plain = usize::from(count.0) == function.parameters.len() && !function.has_rest;
                            if !is_plain || used_as == CallUse::Literals || self.frames.len() >= MAX_CALL_DEPTH {
                                self.prepare_call(&callee, count, stack)?;
                            }
                            self.frames.push(std::mem::replace(frame, callee));
                            continue 'frames;
                        }
                    }
                    Op::Return { value } => {
                        let Some(caller) = self.frames.pop() else { return Ok(register!(value)) };
                        transfer(stack, frame.base - 1, frame.base + usize::from(value.0));
                        if self.nested_files.last() == Some(&self.frames.len()) {
                            self.nested_files.pop();
                        }
                        *frame = caller;
                        continue 'frames;
                    }
                    _ => {}
                }
                frame.pc = pc;
                match self.step(*op, frame, registers)? {
                    Flow::Next => {}
                    Flow::Skip => pc += 1,
                    Flow::Enter(file) => {
                        spend_step!();
                        self.nested_files.push(self.frames.len());
                        self.frames.push(std::mem::replace(frame, file));
                        continue 'frames;
                    }
                }
            }
        }
    }
}
