//! The fast loop: moves, arithmetic, jumps, calls and returns, in their usual cases.
//!
//! For Layla it calls nothing, so its whole state stays in the processor's registers. At anything else it stops, and
//! the language runs that one instruction. Sass has it call the language's commonest steps in place.

use std::cmp::Ordering;
use std::hint::cold_path;

use super::cursor::Cursor;
use super::{Flow, Frame, Language};
use crate::bytecode::layla::CallUse;
use crate::bytecode::{BinaryOp, Op, stepped_instruction};
use crate::value::Number;

/// Whether two numbers in this order satisfy a comparison. `None` for any other operator.
#[inline(always)]
pub(super) fn satisfies(operator: BinaryOp, order: Ordering) -> Option<bool> {
    // One bit each for less, equal and greater, which spares a second jump table.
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

#[derive(PartialEq, Eq)]
pub(super) enum Stop {
    /// The language has to run the instruction.
    Unusual,
    /// The instruction can run again once more steps are granted.
    OutOfFuel,
    /// The language has run the instruction, and the core holds what it asked for.
    Stepped,
}

/// Runs on from `frame`, and leaves it just past the first instruction that this loop cannot run.
///
/// # Safety
/// `frame.pc` is an instruction, and `stack` holds the frame's registers.
// Each operand below comes from the instruction just fetched, which is what the cursor's methods require. The stack
// is reached only through the latest cursor, and a frame is switched to only if it fits.
#[allow(unsafe_op_in_unsafe_fn)]
#[inline(never)]
pub(super) unsafe fn run_fast<'a, L: Language<'a>>(
    runtime: &mut L,
    frame: &mut Frame<'a, L::Env>,
    stack: &mut Vec<L::Value>,
) -> Stop {
    let mut cursor = Cursor::new(frame, stack);

    macro_rules! switch_to {
        ($frame:expr) => {{
            (frame.routine, frame.env, frame.base) = ($frame.routine, $frame.env, $frame.base);
            cursor = Cursor::new(&$frame, stack);
            continue;
        }};
    }
    /// Counts a loop's turn. With no step left it stops, for the outer loop to get more.
    macro_rules! spend_step {
        () => {
            let Some(fuel) = runtime.core().fuel.checked_sub(1) else {
                cold_path();
                frame.pc = cursor.pc();
                return Stop::OutOfFuel;
            };
            runtime.core().fuel = fuel;
        };
    }
    /// Enters a frame, if it needs no more stack, frames or steps than there are.
    macro_rules! try_call {
        ($callee:ident) => {
            if $callee.end() <= stack.len()
                && let core = runtime.core()
                // The capacity stops at the limit on calls, so this checks both.
                && core.frames.len() < core.frames.capacity()
                && core.fuel > 0
            {
                core.fuel -= 1;
                // A function never ends in a call, so an instruction follows.
                core.frames.push(Frame { pc: cursor.pc(), ..*frame });
                switch_to!($callee);
            }
        };
    }
    macro_rules! jump_if {
        ($condition:expr, $target:expr) => {{
            if $condition {
                cursor.jump($target);
            }
            continue;
        }};
    }
    /// Runs `$body` with both operands as numbers, if they are. An operand is in a `register`, a `constant`, or
    /// the `instruction` itself.
    macro_rules! with_numbers {
        ($left:ident in $left_kind:ident, $right:ident in $right_kind:ident, $body:block) => {
            with_numbers!($left in $left_kind, { with_numbers!($right in $right_kind, $body) })
        };
        ($operand:ident in register, $body:block) => {
            if let Some($operand) = L::as_number(cursor.get($operand)) {
                $body
            }
        };
        ($operand:ident in instruction, $body:block) => {{
            let $operand = u32::from($operand.0);
            $body
        }};
        ($operand:ident in constant, $body:block) => {{
            let $operand = cursor.number($operand.0.into());
            $body
        }};
    }
    macro_rules! arithmetic {
        ($to:ident = $operation:ident($left:ident in $left_kind:ident, $right:ident in $right_kind:ident)) => {{
            with_numbers!($left in $left_kind, $right in $right_kind, {
                if let Some(result) = L::$operation($left, $right) {
                    cursor.set($to, L::number(result));
                    continue;
                }
            });
            cold_path();
        }};
    }
    macro_rules! test {
        ($operator:ident($left:ident, $right:ident in $right_kind:ident) == $jump_if:ident) => {
            with_numbers!($left in register, $right in $right_kind, {
                if let Some(holds) = L::quick_compare($left, $right).and_then(|order| satisfies($operator, order)) {
                    let target = cursor.fetch_jump();
                    jump_if!(holds == $jump_if, target)
                }
            })
        };
    }
    /// Copies a value. A number was just written field by field, and loading it whole would stall the processor.
    macro_rules! transfer {
        ($from:expr, |$value:ident| $store:expr) => {
            match L::as_number($from) {
                Some(number) => {
                    let $value = L::number(number);
                    $store
                }
                None => {
                    // Volatile, or the optimiser merges the two arms again.
                    let $value = std::ptr::read_volatile($from);
                    $store
                }
            }
        };
    }

    loop {
        let op = cursor.fetch();
        match *op {
            Op::Move { to, from } => {
                transfer!(cursor.get(from), |value| cursor.set(to, value));
                continue;
            }
            Op::Copy { to, from } => {
                if !L::needs_copy(cursor.get(from)) {
                    transfer!(cursor.get(from), |value| cursor.set(to, value));
                    continue;
                }
            }
            Op::Unset { first, count } => {
                (0..count.0).for_each(|offset| cursor.set(first.plus(offset), L::UNSET));
                continue;
            }
            Op::LoadNull { to } => {
                cursor.set(to, L::NULL);
                continue;
            }
            Op::LoadBool { value, to } => {
                cursor.set(to, L::boolean(value));
                continue;
            }
            Op::LoadNumber { to, number } => {
                cursor.set(to, L::number(cursor.number(number.0)));
                continue;
            }
            Op::LoadString { quoting, to, string } => {
                if let Some(value) = runtime.loaded_string(frame.env, string, quoting) {
                    cursor.set(to, value);
                    continue;
                }
            }
            Op::GetSlot { to, slot } => {
                if let Some(value) = runtime.get_slot(frame.env, slot) {
                    if let Some(number) = L::as_number(&value) {
                        cursor.set(to, L::number(number));
                        continue;
                    } else if !L::is_unset(&value) {
                        cursor.set(to, value);
                        continue;
                    }
                }
            }
            Op::GetCallee { to, slot } => {
                if let Some(value) = runtime.get_slot(frame.env, slot)
                    && L::is_function(&value)
                {
                    cursor.set(to, value);
                    continue;
                }
            }
            Op::SetSlot { from, slot, .. } => {
                if !L::needs_copy(cursor.get(from))
                    && transfer!(cursor.get(from), |value| runtime.set_slot(frame.env, slot, value))
                {
                    continue;
                }
            }

            Op::Add { to, left, right } | Op::Append { to, left, right } => {
                arithmetic!(to = quick_add(left in register, right in register))
            }
            Op::Subtract { to, left, right } => {
                arithmetic!(to = quick_subtract(left in register, right in register))
            }
            Op::Multiply { to, left, right } => {
                arithmetic!(to = quick_multiply(left in register, right in register))
            }
            Op::Divide { to, left, right } => arithmetic!(to = quick_divide(left in register, right in register)),
            Op::Modulo { to, left, right } => arithmetic!(to = quick_modulo(left in register, right in register)),
            Op::AddNumber { to, left, right } => arithmetic!(to = quick_add(left in register, right in constant)),
            Op::SubtractNumber { to, left, right } => {
                arithmetic!(to = quick_subtract(left in register, right in constant))
            }
            Op::MultiplyNumber { to, left, right } => {
                arithmetic!(to = quick_multiply(left in register, right in constant))
            }
            Op::DivideNumber { to, left, right } => {
                arithmetic!(to = quick_divide(left in register, right in constant))
            }
            Op::ModuloWhole { to, left, right } => {
                arithmetic!(to = quick_remainder(left in register, right in instruction))
            }
            Op::NumberMultiply { to, left, right } => {
                arithmetic!(to = quick_multiply(left in constant, right in register))
            }

            Op::Test { operator, left, right, jump_if } => {
                test!(operator(left, right in register) == jump_if);
                if let BinaryOp::Equal | BinaryOp::NotEqual = operator
                    && let Some(is_equal) = L::quick_equals(cursor.get(left), cursor.get(right))
                {
                    let target = cursor.fetch_jump();
                    jump_if!((is_equal == (operator == BinaryOp::Equal)) == jump_if, target)
                }
            }
            Op::TestNumber { operator, left, right, jump_if } => {
                test!(operator(left, right in constant) == jump_if)
            }
            Op::Jump { target } => {
                if cursor.is_behind(target) {
                    spend_step!();
                }
                cursor.jump(target);
                continue;
            }
            Op::JumpIf { value, target } => jump_if!(L::is_truthy(cursor.get(value)), target),
            Op::JumpUnless { value, target } => jump_if!(!L::is_truthy(cursor.get(value)), target),
            Op::JumpIfSet { value, target } => jump_if!(!L::is_unset(cursor.get(value)), target),
            Op::JumpIfPresent { value, target } => {
                jump_if!(!L::is_unset(cursor.get(value)) && !L::is_null(cursor.get(value)), target)
            }
            Op::JumpIfFunction { value, target } => {
                jump_if!(L::is_function(cursor.get(value)), target)
            }
            Op::ForNext { state, item } => {
                let [step, count, index] = [1, 2, 3].map(|offset| state.plus(offset));
                let counter = index;
                with_numbers!(count in register, index in register, {
                    let index = index.value + 1.0;
                    if index >= count.value {
                        cursor.fetch_jump();
                        continue;
                    }
                    let next = match (L::as_number(cursor.get(state)), L::as_number(cursor.get(step))) {
                        (Some(first), Some(step)) => Number::new(first.value + step.value * index, first.unit),
                        _ => {
                            let Some(next) = L::loop_item(cursor.get(state), index as usize) else { break };
                            spend_step!();
                            cursor.set(counter, L::number(Number::pure(index)));
                            cursor.set(item, next);
                            let target = cursor.fetch_jump();
                            jump_if!(true, target)
                        }
                    };
                    spend_step!();
                    cursor.set(counter, L::number(Number::pure(index)));
                    cursor.set(item, L::number(next));
                    let target = cursor.fetch_jump();
                    jump_if!(true, target)
                })
            }

            Op::Call { used_as, base, count } => {
                if let Some((routine, env)) = runtime.callee(cursor.get(base))
                    && let callee = (Frame { routine, env, pc: 0, base: frame.base + base.index() + 1 })
                    && u32::from(count.0) == routine.arity
                    && used_as != CallUse::Literals
                {
                    try_call!(callee);
                }
            }
            Op::Return { value } => {
                if let [waiting @ .., caller] = runtime.core().frames()
                    && let (waiting, caller) = (waiting.len(), *caller)
                    && runtime.returns_quickly(waiting)
                    && caller.end() <= stack.len()
                {
                    runtime.core().frames.pop();
                    transfer!(cursor.get(value), |value| cursor.set_result(value));
                    switch_to!(caller);
                }
                break;
            }

            // Matched in full, so that the jump table needs no range check.
            stepped_instruction!() => {}
        }
        if !L::STEPS_IN_FAST_LOOP {
            break;
        }
        // Only a jump or a return ends a function, and neither gets here, so an instruction follows.
        frame.pc = cursor.pc();
        runtime.core().stepped = match runtime.step_in_frame(op, frame, cursor.registers(stack.len() - frame.base)) {
            Ok(Some(Flow::Next)) => continue,
            Ok(None) => return Stop::Unusual,
            Ok(Some(Flow::Call(callee))) => {
                let callee = Frame { pc: 0, ..callee };
                try_call!(callee);
                runtime.core().check_depth(0).map(|()| Flow::Call(callee))
            }
            Ok(Some(flow)) => Ok(flow),
            Err(error) => Err(error),
        };
        return Stop::Stepped;
    }
    frame.pc = cursor.pc();
    Stop::Unusual
}
