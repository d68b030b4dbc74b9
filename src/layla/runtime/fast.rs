//! The fast loop: moves, arithmetic, jumps, calls and returns, in their usual cases.
//!
//! It calls nothing, so its whole state stays in the processor's registers. At anything else it stops, and
//! [`Machine::execute`] runs that one instruction.

use std::cmp::Ordering;
use std::hint::cold_path;

use super::cursor::Cursor;
use super::machine::{Frame, Machine};
use crate::bytecode::{BinaryOp, CallUse, Op};
use crate::layla::value::Value;
use crate::value::Number;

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

impl<'a> Machine<'_, 'a> {
    /// Runs on from `frame`, and leaves it just past the first instruction that this loop cannot run.
    ///
    /// # Safety
    /// All code that can be reached is verified, and `frame.pc` is an instruction. `stack` holds the registers of
    /// this frame and of every waiting one, no frame starts at its bottom, and `self.stack_length` is its length.
    // Each operand below comes from the instruction just fetched, which is what the cursor's methods require. The
    // stack is reached only through the latest cursor, and a binding is not set while it is being read.
    #[allow(unsafe_op_in_unsafe_fn)]
    #[inline(never)]
    pub(super) unsafe fn run_fast(&mut self, frame: &mut Frame<'a>, stack: &mut Vec<Value<'a>>) {
        let mut cursor = Cursor::new(frame, stack);

        macro_rules! switch_to {
            ($frame:expr) => {{
                (frame.function, frame.env, frame.base) = ($frame.function, $frame.env, $frame.base);
                cursor = Cursor::new(&$frame, stack);
                continue;
            }};
        }
        /// Counts a call or a loop's turn. With no step left it stops, for the outer loop to get more.
        macro_rules! spend_step {
            () => {
                let Some(fuel) = self.fuel.checked_sub(1) else {
                    cold_path();
                    break;
                };
                self.fuel = fuel;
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
                if let Value::Number(unit, value) = *cursor.get($operand) {
                    let $operand = Number { value, unit };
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
                    if let Some(result) = $left.$operation($right) {
                        cursor.set($to, result.into());
                        continue;
                    }
                });
                cold_path();
            }};
        }
        macro_rules! test {
            ($operator:ident($left:ident, $right:ident in $right_kind:ident) == $jump_if:ident) => {
                with_numbers!($left in register, $right in $right_kind, {
                    if let Some(holds) = $left.quick_compare($right).and_then(|order| satisfies($operator, order)) {
                        let target = cursor.fetch_jump();
                        jump_if!(holds == $jump_if, target)
                    }
                })
            };
        }
        /// Copies a value. A number was just written field by field, and loading it whole would stall the processor.
        macro_rules! transfer {
            ($from:expr, |$value:ident| $store:expr) => {
                match *$from {
                    Value::Number(unit, value) => {
                        let $value = Value::Number(unit, value);
                        $store
                    }
                    ref other => {
                        // Volatile, or the optimiser merges the two arms again.
                        let $value = std::ptr::read_volatile(other);
                        $store
                    }
                }
            };
        }

        loop {
            match *cursor.fetch() {
                Op::Move { to, from } => {
                    transfer!(cursor.get(from), |value| cursor.set(to, value));
                    continue;
                }
                Op::Copy { to, from } => {
                    if !cursor.get(from).is_container() {
                        transfer!(cursor.get(from), |value| cursor.set(to, value));
                        continue;
                    }
                }
                Op::Unset { first, count } => {
                    (0..count.0).for_each(|offset| cursor.set(first.plus(offset), Value::Unset));
                    continue;
                }
                Op::LoadNull { to } => {
                    cursor.set(to, Value::Null);
                    continue;
                }
                Op::LoadBool { value, to } => {
                    cursor.set(to, Value::Bool(value));
                    continue;
                }
                Op::LoadNumber { to, number } => {
                    cursor.set(to, cursor.number(number.0).into());
                    continue;
                }
                Op::LoadString { quoting, to, string } => {
                    if let Some(text) = frame.env.linked.loaded_text(string) {
                        cursor.set(to, Value::Str(quoting, text));
                        continue;
                    }
                }
                Op::GetSlot { to, slot } => {
                    if let Some(value) = frame.env.binding(slot).map(|binding| &*binding.value.as_ptr())
                        && !matches!(value, Value::Unset)
                    {
                        transfer!(value, |value| cursor.set(to, value));
                        continue;
                    }
                }
                Op::GetCallee { to, slot } => {
                    if let Some(&Value::Function(closure)) =
                        frame.env.binding(slot).map(|binding| &*binding.value.as_ptr())
                    {
                        cursor.set(to, Value::Function(closure));
                        continue;
                    }
                }
                Op::SetSlot { from, slot, .. } => {
                    if let Some(binding) = frame.env.binding(slot)
                        && !cursor.get(from).is_container()
                    {
                        transfer!(cursor.get(from), |value| binding.value.set(value));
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

                Op::Test { operator, left, right, jump_if } => test!(operator(left, right in register) == jump_if),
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
                Op::JumpIf { value, target } => jump_if!(cursor.get(value).is_truthy(), target),
                Op::JumpUnless { value, target } => jump_if!(!cursor.get(value).is_truthy(), target),
                Op::JumpIfSet { value, target } => jump_if!(!matches!(cursor.get(value), Value::Unset), target),
                Op::JumpIfPresent { value, target } => {
                    jump_if!(!matches!(cursor.get(value), Value::Unset | Value::Null), target)
                }
                Op::JumpIfFunction { value, target } => {
                    jump_if!(matches!(cursor.get(value), Value::Function(_)), target)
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
                        spend_step!();
                        cursor.set(counter, Number::pure(index).into());
                        match (cursor.get(state), cursor.get(step)) {
                            (&Value::Number(unit, first), &Value::Number(_, step)) => {
                                cursor.set(item, Value::Number(unit, first + step * index));
                            }
                            (&Value::List(list), _) => cursor.set(item, list.get(index as usize).map_or(Value::Null, Value::plain)),
                            _ => {}
                        }
                        let target = cursor.fetch_jump();
                        jump_if!(true, target)
                    })
                }

                Op::Call { used_as, base, count } => {
                    if let Value::Function(closure) = *cursor.get(base)
                        && let Some(&(function, env)) = self.closures.get(closure.id)
                        && let callee = (Frame { function, env, pc: 0, base: frame.base + base.index() + 1 })
                        && usize::from(count.0) == function.parameters.len()
                        && !function.has_rest
                        && used_as != CallUse::Literals
                        && callee.base + usize::from(function.registers) <= self.stack_length
                        // The capacity stops at the limit on calls, so this checks both.
                        && self.frames.len() < self.frames.capacity()
                    {
                        spend_step!();
                        self.frames.push(Frame {
                            function: frame.function,
                            env: frame.env,
                            pc: cursor.pc(),
                            base: frame.base,
                        });

                        switch_to!(callee);
                    }
                }
                Op::Return { value } => {
                    if let [waiting @ .., caller] = &self.frames[..]
                        && self.nested_files.last() != Some(&waiting.len())
                    {
                        let caller = *caller;
                        self.frames.pop();
                        transfer!(cursor.get(value), |value| cursor.set_result(value));
                        switch_to!(caller);
                    }
                }

                // Listed in full, so that the jump table needs no range check.
                Op::CopyShallow { .. }
                | Op::LoadLiteral { .. }
                | Op::LoadColor { .. }
                | Op::LoadCurrentBlock { .. }
                | Op::PeekSlot { .. }
                | Op::FunctionOrWord { .. }
                | Op::EnterScope { .. }
                | Op::LeaveScope { .. }
                | Op::Binary { .. }
                | Op::Unary { .. }
                | Op::RadiusSlash { .. }
                | Op::Cast { .. }
                | Op::ForRange { .. }
                | Op::ForEach { .. }
                | Op::CheckDepth { .. }
                | Op::Fail { .. }
                | Op::MakeList { .. }
                | Op::ExtendList { .. }
                | Op::SetIndex { .. }
                | Op::Format { .. }
                | Op::MakeUrl { .. }
                | Op::MakeRegex { .. }
                | Op::MakeCalc { .. }
                | Op::MakeClosure { .. }
                | Op::CallMethod { .. }
                | Op::CallNamedMethod { .. }
                | Op::Include { .. }
                | Op::Eval { .. }
                | Op::OpenRule { .. }
                | Op::OpenComputedRule { .. }
                | Op::OpenAtRule { .. }
                | Op::OpenBlock { .. }
                | Op::CloseBlock { .. }
                | Op::Declare { .. }
                | Op::DeclareComputed { .. }
                | Op::DeclareStatic { .. }
                | Op::Verbatim { .. }
                | Op::Comment { .. } => {}
            }
            break;
        }
        frame.pc = cursor.pc();
    }
}
