//! Runs one instruction that the fast loop has stopped at.

use super::link::place_of;
use super::operands::{optional_text_of, start_loop, text_of, without_slash};
use super::{Callable, Flow, Frame, Runtime, ShortCuts, Stack, css_if};
use crate::bytecode::sass::{CalculationContext, Operator, Role};
use crate::bytecode::{BinaryOp, Count, Op};
use crate::diagnostics::{Error, Result};
use crate::sass::release::Change;
use crate::sass::value::Unit;
use crate::sass::value::callable::Credit;
use crate::sass::value::{Color, Context, Number, Serializer, Slash, Value, calculation, fuzzy, number, operators};
use crate::vm::malformed;

impl<'a> Runtime<'_, 'a> {
    #[inline(always)]
    pub(super) fn run(&mut self, op: &Op, frame: &Frame<'a>, stack: &mut Stack<'a>) -> Result<Flow<'a>> {
        let (cx, env, base) = (self.cx, frame.env, frame.base());
        let linked = env.linked;
        macro_rules! at {
            ($register:expr) => {
                stack[base + $register.index()]
            };
        }
        macro_rules! row {
            ($first:expr, $count:expr) => {
                &stack[base + $first.index()..][..usize::from($count)]
            };
        }
        let constant = |id: u16| Value::from(linked.numbers[usize::from(id)]);
        let binary = |operator, left, right| operators::binary(cx, operator, left, right);
        match *op {
            Op::CallFunction { base, site } => return self.call_function(frame, stack, base, site),
            Op::CallMixin { base, site } => return self.call_mixin(frame, stack, base, site),
            Op::CallContent { base, site } => return self.call_content(frame, stack, base, site),
            Op::CallCss { base, site } => {
                let name = at!(base).as_unquoted().ok_or_else(malformed)?;
                at!(base) = self.call_css(frame, stack, name, base, site)?;
            }
            Op::Return { value } => {
                self.remember(at!(value));
                return Ok(Flow::Return(value));
            }
            Op::Test { operator, left, right, jump_if } => return test(cx, operator, at!(left), at!(right), jump_if),
            Op::TestNumber { operator, left, right, jump_if } => {
                return test(cx, operator, at!(left), constant(right.0), jump_if);
            }

            Op::LoadColorLiteral { to, text } => {
                at!(to) = cx.color(Color::from_literal(linked.string(text)).ok_or_else(malformed)?);
            }
            Op::LoadParentSelector { to } => {
                cx.note_effect();
                at!(to) = self.css.parent_selector()?;
            }
            Op::SetConstant { from, constant } => {
                at!(from) = cx.lasting(at!(from))?;
                linked.constants[constant.0 as usize].set(at!(from));
            }

            Op::GetSlot { to, slot } => match self.resolve(env, slot)? {
                Some(binding) => at!(to) = binding.value.get(),
                None => return Err(self.undefined(env, slot, super::intrinsics::local_names(frame, stack))),
            },
            Op::PeekSlot { to, slot } => {
                at!(to) = self.resolve(env, slot)?.map_or(Value::Unset, |found| found.value.get())
            }
            Op::PeekDefault { to, slot } => at!(to) = self.peek_default(env, slot)?,
            Op::SetSlot { from, slot, .. } | Op::SetGlobal { from, slot } => {
                self.set_global(env, slot, at!(from), matches!(op, Op::SetGlobal { .. }))?;
                self.note_assignment(frame, from, slot)?;
            }
            Op::SetScoped { from, slot } | Op::DeclareScoped { from, slot } => {
                if matches!(op, Op::DeclareScoped { .. }) || !self.set_if_declared(env, slot, at!(from), true)? {
                    self.declare_in(env, env.scope, slot, at!(from))?;
                }
                self.note_assignment(frame, from, slot)?;
            }
            Op::SetIfDeclared { is_semi_global, from, slot } => {
                if self.set_if_declared(env, slot, at!(from), is_semi_global)? {
                    at!(from) = Value::Unset;
                    self.note_assignment(frame, from, slot)?;
                }
            }
            Op::GetOuter { to, depth, register } => {
                let from = outer_register(stack, base, depth, register)?;
                self.copy_with_origin(stack, base + to.index(), from);
            }
            Op::SetOuter { from, depth, register } => {
                let to = outer_register(stack, base, depth, register)?;
                self.copy_with_origin(stack, to, base + from.index());
            }
            Op::PushScope {} => {
                let scope = self.names.new_scope(cx, Some(env.scope))?;
                return Ok(Flow::Scope(self.new_env(linked, scope, env.uses, Some(env))?));
            }
            Op::PopScope {} => return env.outer.map(Flow::Scope).ok_or_else(malformed),

            Op::Subtract { to, left, right } => at!(to) = binary(Operator::Subtract, at!(left), at!(right))?,
            Op::Multiply { to, left, right } => at!(to) = binary(Operator::Multiply, at!(left), at!(right))?,
            Op::AddNumber { to, left, right } => at!(to) = binary(Operator::Add, at!(left), constant(right.0))?,
            Op::SubtractNumber { to, left, right } => {
                at!(to) = binary(Operator::Subtract, at!(left), constant(right.0))?
            }
            Op::MultiplyNumber { to, left, right } => {
                at!(to) = binary(Operator::Multiply, at!(left), constant(right.0))?
            }
            Op::Slash { to, left, right } => {
                let (left, right) = (at!(left), at!(right));
                at!(to) = match binary(Operator::Divide, left, right)? {
                    Value::Number(unit, value) => {
                        Value::Slash(cx.young().alloc(Slash { quotient: Number { value, unit }, left, right }))
                    }
                    text => text,
                };
            }
            Op::Prefix { operator, to, from } => at!(to) = operators::unary(cx, operator, at!(from))?,

            Op::AppendItems { list, first, count } => {
                let (start, items) = (at!(list).as_list(cx)?, row!(first, count.0).iter().copied());
                at!(list) = Value::List(start.extended(cx, items, start.separator, false)?);
            }
            Op::Bracket { list } => {
                let mut bracketed = *at!(list).as_list(cx)?;
                bracketed.is_bracketed = true;
                at!(list) = Value::List(cx.young().alloc(bracketed));
            }
            Op::ToCss { value } => at!(value) = cx.unquoted(at!(value).to_css(cx)?),
            Op::CssIf { step, value, other } => {
                let result = stack.get(base + other.index() + 1).copied().unwrap_or(Value::Null);
                at!(value) = css_if::step(cx, step, at!(value), at!(other), result)?;
            }

            Op::CountLoop { is_inclusive, state } => count_loop(cx, &mut stack[base + state.index()..], is_inclusive)?,
            Op::ForNext { state, item } => {
                let &[Value::List(list), _, _, Value::Number(_, index)] = row!(state, 4usize) else {
                    return Err(malformed());
                };
                at!(item) = without_slash(cx, list.get((index + 1.0) as usize).ok_or_else(malformed)?);
                at!(state.plus(3)) = Value::unitless(index + 1.0);
            }

            Op::CalcOperand { value } => at!(value) = calculation::operand(cx, at!(value))?,
            Op::CalcGroup { value } => at!(value) = calculation::parenthesize(cx, at!(value))?,
            Op::CalcJuxtapose { first, count } => {
                let (items, groups) = row!(first, 2 * usize::from(count.0)).split_at(count.0.into());
                at!(first) = calculation::juxtapose(cx, items, |at| groups[at].is_truthy())?;
            }
            Op::CalcOperate { operator, left, right, context, is_interpolated } => {
                let legacy = (context != CalculationContext::Plain).then(|| context.text());
                let simplifies = self.simplifies(is_interpolated);
                at!(left) = calculation::operate(cx, operator, at!(left), at!(right), legacy, simplifies)?;
            }
            Op::CalcCall { base, site } => {
                let site = &linked.tables.call_sites[site.0 as usize];
                let (arguments, simplifies) =
                    (row!(base.plus(1), site.positional), self.simplifies(site.is_interpolated));
                at!(base) = calculation::call(cx, linked.string(site.written_name), arguments, simplifies)?;
            }
            Op::MarkSupports { is_inside } => self.mark_supports(is_inside),

            Op::IsDefined { to, slot } => at!(to) = Value::Bool(self.is_defined(env, slot)?),
            Op::MakeClosure { to, function } => {
                let routine = &linked.routines[function.0 as usize];
                let is_function = routine.function().sass.role == Role::Function;
                let is_plain = is_function && !self.functions_track_origins;
                let routine = if is_plain { &linked.plain_routines[function.0 as usize] } else { routine };
                // Lists are memoised by address and a rest list is new on every call, so such a function never hits.
                let remembers =
                    is_function && !routine.function().has_rest && self.settings.short_cuts != ShortCuts::None;
                let credit = remembers.then(|| cx.alloc(Credit::new()));
                let callable = cx.alloc(Callable::User { routine, env: self.closure_env(env)?, credit });
                at!(to) = if is_function { Value::Function(callable) } else { Value::Mixin(callable) };
            }
            Op::LoadContent { to, depth } => at!(to) = stack[outer_base(stack, base, depth)? - 1],
            Op::LoadFile { first, load } => {
                let load = &linked.tables.loads[load.0 as usize];
                let values = row!(first, load.configuration.len()).iter().enumerate();
                let values: Vec<_> =
                    values.map(|(index, &value)| (value, self.origin(frame, first.plus(index as u16)))).collect();
                self.load_file(frame, load, &values)?;
                if self.is_in_step && self.outer_frames.is_empty() && self.core.frames().is_empty() {
                    return Ok(Flow::Return(first));
                }
            }
            Op::PeekForwarded { to, load, variable } => {
                let (value, origin) = self.peek_forwarded(linked, load, variable)?;
                at!(to) = value;
                self.set_origin(frame, to, origin);
            }
            Op::Report { kind, value } => self.report(frame, kind, at!(value))?,
            Op::Raise { message } => return Err(Error::runtime(linked.string(message))),

            Op::MarkOriginUnlessBlank { to, value } => {
                let mut text = String::new();
                // The interpolation that follows reports any error.
                if Serializer::interpolating(cx, &mut text).write(at!(value)).is_err() || !text.is_empty() {
                    self.set_origin(frame, to, None);
                }
            }
            Op::RuleOrigin { selector } => {
                if let Some(origin) = self.origin(frame, selector) {
                    self.css.move_rule_start(origin.span.start)?;
                }
            }
            Op::BeginAtRule { name, value } => {
                self.css.begin_at_rule(text_of(cx, at!(name))?, trimmed(cx, at!(value))?, place_of(frame))?;
            }
            Op::BeginMedia { query } => {
                at!(query) = Value::Bool(self.css.begin_media(text_of(cx, at!(query))?, place_of(frame))?)
            }
            Op::BeginSupports { condition } => {
                self.css.begin_supports(text_of(cx, at!(condition))?, place_of(frame))?
            }
            Op::BeginAtRoot { query } => self.css.begin_at_root(optional_text_of(cx, at!(query))?, place_of(frame))?,
            Op::BeginProperties { name } => self.css.begin_properties(text_of(cx, at!(name))?)?,
            Op::AddAtRule { name, value } => {
                self.css.add_at_rule(text_of(cx, at!(name))?, trimmed(cx, at!(value))?, place_of(frame))?
            }
            Op::AddComment { text } => self.css.add_comment(text_of(cx, at!(text))?, place_of(frame))?,
            Op::AddImport { url, modifiers } => {
                self.css.add_import(text_of(cx, at!(url))?, optional_text_of(cx, at!(modifiers))?, place_of(frame))?;
            }
            Op::Extend { is_optional, selector } => {
                let result = self.css.extend(text_of(cx, at!(selector))?, is_optional, place_of(frame));
                result.map_err(|error| self.extend_error(error))?;
            }
            _ => return Err(malformed()),
        }
        Ok(Flow::Next)
    }
}

/// The text without white space around it, except for a space that ends an escape.
fn trimmed<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<Option<&'a str>> {
    Ok(optional_text_of(cx, value)?.map(|text| crate::sass::output::trim_end(text.trim_ascii_start())))
}

#[inline]
fn test<'a>(
    cx: &Context<'a>,
    operator: BinaryOp,
    left: Value<'a>,
    right: Value<'a>,
    jump_if: bool,
) -> Result<Flow<'a>> {
    let ordered = |operator| operators::binary(cx, operator, left, right).map(Value::is_truthy);
    let holds = match operator {
        BinaryOp::Equal => left.equals(right, cx)?,
        BinaryOp::NotEqual => !left.equals(right, cx)?,
        BinaryOp::Less => ordered(Operator::Less)?,
        BinaryOp::LessOrEqual => ordered(Operator::LessOrEqual)?,
        BinaryOp::Greater => ordered(Operator::Greater)?,
        BinaryOp::GreaterOrEqual => ordered(Operator::GreaterOrEqual)?,
        _ => return Err(malformed()),
    };
    Ok(if holds == jump_if { Flow::Next } else { Flow::Skip })
}

/// Where the registers start of the frame that is `depth` content blocks further out.
#[inline]
pub(super) fn outer_base(stack: &[Value], mut base: usize, depth: Count) -> Result<usize> {
    for _ in 0..depth.0 {
        let Some(Value::Content(content)) = stack.get(base - 1) else { return Err(malformed()) };
        base = content.owner.base();
    }
    if base <= stack.len() { Ok(base) } else { Err(malformed()) }
}

/// The position in the stack of a register of that frame.
#[inline]
pub(super) fn outer_register(stack: &[Value], base: usize, depth: Count, register: Count) -> Result<usize> {
    let position = outer_base(stack, base, depth)? + usize::from(register.0);
    if position < stack.len() { Ok(position) } else { Err(malformed()) }
}

fn count_loop<'a>(cx: &Context<'a>, state: &mut [Value<'a>], is_inclusive: bool) -> Result<()> {
    let (mut from, to) = (state[0].expect_number(cx, "")?, state[1].expect_number(cx, "")?);
    let has_units = cx.release.has(Change::ForUnits);
    if !has_units && let Some(value) = number::coerce(cx, from, to.unit) {
        from = Number { value, ..to };
    }
    let first = Value::from(from).expect_integer(cx, "")? as f64;
    let last = number::coerce(cx, to, from.unit).ok_or_else(|| number::incompatible(cx, from, to))?;
    let last = fuzzy::as_integer(last).ok_or_else(|| Value::Number(from.unit, last).is_not(cx, "an int", ""))? as f64;
    let (step, count) = (if first > last { -1.0 } else { 1.0 }, (last - first).abs() + f64::from(is_inclusive));
    start_loop(
        state,
        Value::Number(if has_units { from.unit } else { Unit::NONE }, first),
        Value::unitless(step),
        count,
    );
    Ok(())
}
