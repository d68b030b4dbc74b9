//! The instructions that compute a value, in their general form.

use super::machine::{Flow, Frame, Machine};
use super::report;
use crate::bytecode::{BinaryOp, Count, Op, Quoting, Reg, Slot, stepped_instruction};
use crate::diagnostics::{Error, Result};
use crate::layla::method::Method;
use crate::layla::stdlib;
use crate::layla::value::{Calc, Color, Heap, List, Range, Value, format, url};
use crate::value::{Number, Unit};
use crate::vm::malformed;

/// The `count` registers from `first` on.
#[inline]
pub(super) fn register_range<'r, 'a>(registers: &'r [Value<'a>], first: Reg, count: Count) -> &'r [Value<'a>] {
    &registers[first.index()..][..usize::from(count.0)]
}

impl<'a> Machine<'_, 'a> {
    /// Runs an instruction, or gives `None` if it needs more of the stack than its own frame. It is inlined, because it
    /// is the body of the outer loop.
    #[inline(always)]
    pub(super) fn run(&mut self, op: &Op, frame: &Frame<'a>, registers: &mut [Value<'a>]) -> Result<Option<Flow<'a>>> {
        use BinaryOp::{Add, Divide, Modulo, Multiply, Subtract};
        let (heap, env, linked) = (self.heap, frame.env, frame.env.linked);
        let values = &*registers;
        let at = move |register: Reg| &values[register.index()];
        let get = move |register: Reg| values[register.index()];
        let next = |done: Result<()>| done.map(|()| Some(Flow::Next));
        let constant = |id: u32| Value::from(linked.numbers[id as usize]);
        let binding = |slot: Slot| env.binding(slot).ok_or_else(malformed);
        let word = |id| Value::Str(Quoting::Unquoted, linked.text(id, heap));
        let binary = |operator, left, right| stdlib::binary(heap, operator, left, right);
        let branch = |taken: bool| Ok(Some(if taken { Flow::Next } else { Flow::Skip }));
        let (to, value) = match *op {
            Op::Copy { to, from } => (to, get(from).copy(heap)?),
            Op::CopyShallow { to, from } => match get(from) {
                Value::List(list) => (to, Value::List(list.shallow_copy(heap))),
                other => (to, other.copy(heap)?),
            },
            Op::LoadNumber { to, number } => (to, constant(number.0)),
            Op::LoadLiteral { to, number } => {
                let Number { value, unit } = linked.numbers[number.0 as usize];
                (to, Value::Literal(unit, value))
            }
            Op::LoadString { quoting, to, string } => (to, Value::Str(quoting, linked.text(string, heap))),
            Op::LoadColor { to, rgba } => (to, heap.color(Color::from_rgba(rgba.0))),
            Op::LoadCurrentBlock { to } => (to, Value::Block(self.current_block()?)),

            Op::GetSlot { to, slot } => match binding(slot)?.get() {
                Value::Unset if linked.string(env.name(slot)).starts_with('$') => {
                    return Err(self.unknown_variable(env, slot));
                }
                Value::Unset => (to, word(env.name(slot))),
                value => (to, value),
            },
            Op::PeekSlot { to, slot } => (to, binding(slot)?.get()),
            Op::GetCallee { to, slot } => match binding(slot)?.get() {
                function @ Value::Function(_) => (to, function),
                _ => (to, word(env.name(slot))),
            },
            Op::FunctionOrWord { value, name } => {
                (value, if let Value::Function(_) = get(value) { get(value) } else { word(name) })
            }
            Op::KeyOrWord { key, target, word } => {
                (key, if stdlib::hides_name(heap, get(target), get(key))? { get(word) } else { get(key) })
            }
            Op::SetSlot { copy, from, slot } => {
                binding(slot)?.value.set(if copy { get(from).copy(heap)? } else { get(from) });
                return Ok(Some(Flow::Next));
            }
            Op::EnterScope { .. } | Op::MakeClosure { .. } if self.recycler.is_due() => return Ok(None),
            Op::EnterScope { scope } => return self.enter_scope(env, scope).map(Flow::Scope).map(Some),
            Op::LeaveScope {} => return env.outer.get().map(Flow::Scope).ok_or_else(malformed).map(Some),

            Op::Add { to, left, right } => (to, binary(Add, get(left), get(right))?),
            Op::Subtract { to, left, right } => (to, binary(Subtract, get(left), get(right))?),
            Op::Multiply { to, left, right } => (to, binary(Multiply, get(left), get(right))?),
            Op::Divide { to, left, right } => (to, binary(Divide, get(left), get(right))?),
            Op::Modulo { to, left, right } => (to, binary(Modulo, get(left), get(right))?),
            Op::AddNumber { to, left, right } => (to, binary(Add, get(left), constant(right.0.into()))?),
            Op::SubtractNumber { to, left, right } => (to, binary(Subtract, get(left), constant(right.0.into()))?),
            Op::MultiplyNumber { to, left, right } => (to, binary(Multiply, get(left), constant(right.0.into()))?),
            Op::DivideNumber { to, left, right } => (to, binary(Divide, get(left), constant(right.0.into()))?),
            Op::ModuloWhole { to, left, right } => {
                (to, binary(Modulo, get(left), Number::pure(right.0.into()).into())?)
            }
            Op::NumberMultiply { to, left, right } => (to, binary(Multiply, constant(left.0.into()), get(right))?),
            Op::Append { to, left, right } => (to, stdlib::append(heap, get(left), get(right))?),
            Op::Binary { operator, to, left, right } => (to, binary(operator, get(left), get(right))?),
            Op::Unary { operator, to, from } => (to, stdlib::unary(heap, operator, get(from))?),
            Op::RadiusSlash { separator, to, left, right } => match get(right).as_number() {
                Some(divisor) if divisor.unit.is_none() && divisor.value != 0.0 => {
                    (to, binary(Divide, get(left), get(right))?)
                }
                _ => (to, Value::List(List::new(heap, separator, &[get(left), get(right)])?)),
            },
            Op::Cast { value, like } => (value, stdlib::cast(heap, get(value), linked.numbers[like.0 as usize].unit)?),

            Op::Test { operator, left, right, jump_if } => {
                return branch(binary(operator, get(left), get(right))?.is_truthy() == jump_if);
            }
            Op::TestNumber { operator, left, right, jump_if } => {
                return branch(binary(operator, get(left), constant(right.0.into()))?.is_truthy() == jump_if);
            }
            Op::ForRange { state } => {
                let range = match (get(state), get(state.plus(1))) {
                    (Value::Number(a_unit, a), Value::Number(b_unit, b)) => {
                        return next(start_range(
                            registers,
                            state,
                            &Range::between(Number::new(a, a_unit), Number::new(b, b_unit), heap)?,
                        ));
                    }
                    (first, last) => binary(BinaryOp::Range, first, last)?,
                };
                return next(start_loop(heap, registers, state, range));
            }
            Op::ForEach { state } => return next(start_loop(heap, registers, state, get(state))),
            Op::CheckDepth { depth, loops } => {
                return next(report::check_depth(heap, get(depth), loops));
            }
            Op::Fail { fault } => return Err(report::fault(fault)),

            Op::MakeList { separator, to, first, count } => {
                (to, Value::List(List::new(heap, separator, register_range(registers, first, count))?))
            }
            Op::ExtendList { list, first, count } => {
                let Value::List(list) = get(list) else { return Err(malformed()) };
                register_range(registers, first, count).iter().try_for_each(|&item| list.push(heap, item))?;
                return Ok(Some(Flow::Next));
            }
            Op::SetIndex { target, key, value } => {
                if !stdlib::set_index(heap, get(target), get(key), get(value))? {
                    self.warn_of_position(frame, get(target), get(key))?;
                }
                return Ok(Some(Flow::Next));
            }
            Op::Format { first, template } => (first, linked.interpolate(template, &registers[first.index()..], heap)?),
            Op::MakeUrl { value } => (value, url::new(heap, text_of(heap, at(value), "An address")?)?),
            Op::MakeRegex { value, flags } => {
                (value, stdlib::make_regex(heap, text_of(heap, at(value), "A pattern")?, linked.string(flags))?)
            }
            Op::MakeCalc { value, name } => {
                let body = text_of(heap, at(value), "A calculation")?;
                (value, Value::Calc(heap.alloc(Calc { name: linked.string(name), body })))
            }
            Op::MakeClosure { to, function } => (to, self.make_closure(env, function)?),

            Op::Call { base, .. } if let Value::Function(_) = *at(base) => return Ok(None),
            Op::Call { used_as, base, count } => {
                (base, self.call_word(frame, get(base), register_range(registers, base.plus(1), count), used_as)?)
            }
            Op::CallMethod { base, count, method } => {
                let method = linked.methods[usize::from(method.0)];
                (base, stdlib::call_method(heap, method, get(base), register_range(registers, base.plus(1), count))?)
            }
            Op::CallNamedMethod { base, count, name } => {
                let name = text_of(heap, at(name), "A method's name")?;
                let method = Method::named(name).ok_or_else(|| stdlib::unknown_method(heap, get(base), name))?;
                (base, stdlib::call_method(heap, method, get(base), register_range(registers, base.plus(1), count))?)
            }
            Op::Include { path } => return self.include(frame, get(path), path).map(Flow::Call).map(Some),
            Op::Eval { value } => return self.eval(frame, get(value), value).map(Flow::Call).map(Some),

            Op::OpenBlock { size, to } => (to, Value::Block(self.open_literal(frame, size)?)),
            Op::OpenRule { size, selector } => {
                return next(self.open_rule(linked.string(selector), frame.place(), size));
            }
            Op::OpenComputedRule { size, selector } => {
                return next(self.open_computed_rule(at(selector), frame.place(), size));
            }
            Op::OpenAtRule { has_body, size, name, prelude } => {
                return next(self.at_rule(at(name), at(prelude), frame.place(), has_body.then_some(size)));
            }
            Op::CloseBlock {} => return next(self.close_block()),
            Op::Declare { value, name } => return next(self.declare(linked.string(name), at(value), frame.place())),
            Op::DeclareComputed { conditional, name, value } => {
                return next(self.declare_computed(at(name), at(value), frame.place(), conditional));
            }
            Op::DeclareStatic { fragment } => return next(self.declare_static(frame, fragment)),
            Op::Verbatim { fragment } => return next(self.verbatim(frame, fragment)),
            Op::Comment { text } => return next(self.comment(linked.string(text))),

            Op::Return { value } => {
                self.nested_files.pop_if(|waiting| *waiting + 1 == self.core.frames().len());
                return Ok(Some(Flow::Return(value)));
            }
            // The fast loop always runs these itself, or they are Sass's. They are listed, and not matched by `_`, so
            // that the jump table needs no range check.
            #[allow(unreachable_patterns)]
            Op::Move { .. }
            | Op::Unset { .. }
            | Op::LoadNull { .. }
            | Op::LoadBool { .. }
            | Op::Jump { .. }
            | Op::JumpIf { .. }
            | Op::JumpUnless { .. }
            | Op::JumpIfSet { .. }
            | Op::JumpIfPresent { .. }
            | Op::JumpIfFunction { .. }
            | Op::ForNext { .. }
            | stepped_instruction!() => return Err(malformed()),
        };
        registers[to.index()] = value;
        Ok(Some(Flow::Next))
    }
}

/// The text of a string or a URL. `what` names its use, for the error.
#[inline]
pub(super) fn text_of<'a>(heap: &Heap<'a>, value: &Value<'a>, what: &str) -> Result<&'a str> {
    if let Value::Str(_, text) = value { text.get(heap) } else { other_text(heap, value, what) }
}

#[cold]
fn other_text<'a>(heap: &Heap<'a>, value: &Value<'a>, what: &str) -> Result<&'a str> {
    match value.unimportant() {
        Value::Str(_, text) | Value::Url(text) => text.get(heap),
        other => Err(Error::type_error(format!(
            "{what} must be a string, and {} is {}",
            format::describe(other, heap),
            other.kind()
        ))),
    }
}

fn start_loop<'a>(heap: &Heap<'a>, registers: &mut [Value<'a>], state: Reg, sequence: Value<'a>) -> Result<()> {
    if let Value::Range(range) = sequence.unimportant() {
        return start_range(registers, state, range);
    }
    let items = stdlib::loop_items(heap, sequence)?;
    set_loop(registers, state, Value::List(items), 1.0, items.len() as f64)
}

fn start_range<'a>(registers: &mut [Value<'a>], state: Reg, range: &Range) -> Result<()> {
    set_loop(registers, state, Value::Number(range.unit, range.first), range.signed_step(), range.count())
}

fn set_loop<'a>(registers: &mut [Value<'a>], state: Reg, sequence: Value<'a>, step: f64, count: f64) -> Result<()> {
    let [step, count, index] = [step, count, -1.0].map(|value| Value::Number(Unit::NONE, value));
    registers[state.index()..][..4].copy_from_slice(&[sequence, step, count, index]);
    Ok(())
}
