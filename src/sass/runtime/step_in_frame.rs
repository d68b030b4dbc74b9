//! The commonest of Sass's instructions, which the fast loop runs without stopping. None needs more than its frame.

use super::link::place_of;
use super::operands::{start_loop, text_of, warn_of_division, without_slash};
use super::{Content, Flow, Frame, Runtime};
use crate::bytecode::sass::Operator;
use crate::bytecode::{Op, Quoting};
use crate::diagnostics::{Error, Result};
use crate::sass::value::{List, Map, Value, operators};
use crate::vm::malformed;

impl<'a> Runtime<'_, 'a> {
    #[inline(always)]
    pub(super) fn run_in_frame(
        &mut self,
        op: &Op,
        frame: &Frame<'a>,
        registers: &mut [Value<'a>],
    ) -> Result<Option<Flow<'a>>> {
        let (cx, env) = (self.cx, frame.env);
        macro_rules! at {
            ($register:expr) => {
                registers[$register.index()]
            };
        }
        macro_rules! row {
            ($first:expr, $count:expr) => {
                &registers[$first.index()..][..usize::from($count)]
            };
        }
        match *op {
            Op::CallMixin { .. } | Op::BeginRule { .. } if self.may_start_unit() => return Ok(None),
            Op::CallFunction { base, site } => return self.call_function_in_frame(frame, registers, base, site),
            Op::CallMixin { base, site } => return self.call_mixin_in_frame(frame, registers, base, site),
            Op::CallContent { base, site } => return self.call_content_in_frame(frame, registers, base, site),
            Op::MakeContent { to, function } => {
                cx.check_room(0)?;
                let routine = &env.linked.routines[function.0 as usize];
                at!(to) = Value::Content(cx.young().alloc(Content { routine, env, owner: *frame }));
            }

            Op::LoadString { quoting, to, string } => {
                at!(to) = Value::String { is_quoted: quoting == Quoting::Quoted, text: env.linked.text(string, cx) };
            }
            Op::GetConstant { to, constant } => at!(to) = env.linked.constants[constant.0 as usize].get(),
            Op::Not { to, from } => at!(to) = Value::Bool(!at!(from).is_truthy()),
            Op::Add { to, left, right } => {
                at!(to) = operators::binary(cx, Operator::Add, at!(left), at!(right))?;
                return self.next_or_rest(frame);
            }
            Op::Operate { operator, to, left, right } => {
                at!(to) = operators::binary(cx, operator, at!(left), at!(right))?;
                if operator == Operator::Divide && matches!(at!(to), Value::Number(..)) {
                    warn_of_division(cx);
                }
                return self.next_or_rest(frame);
            }
            // Running these two without leaving the loop saves 3% of USWDS's instructions.
            Op::DropSlash { value } => {
                at!(value) = without_slash(cx, at!(value));
                return self.next_after_warnings(frame);
            }
            Op::CheckKeywords { list } => super::arguments::check_keywords_were_read(at!(list))?,
            Op::Interpolate { kind, first, template } => {
                let template = &env.linked.module.templates[template.0 as usize];
                at!(first) = self.interpolate(env.linked, template, row!(first, template.holes.len()), kind)?;
                return self.next_or_rest(frame);
            }

            Op::BuildList { separator, to, first, count } => {
                at!(to) = Value::List(List::new(cx, row!(first, count.0), separator, false)?);
                return self.next_or_rest(frame);
            }
            Op::BuildMap { to, size } => {
                at!(to) = Map::with_capacity(cx, size.0 as usize)?.finish(cx);
                return self.next_or_rest(frame);
            }
            Op::InsertEntry { map, key, value } => {
                let mut entries = *at!(map).as_map(cx).ok_or_else(malformed)?;
                if !entries.insert(cx, at!(key), at!(value))? {
                    return Err(Error::value(format!("Duplicate key {}", at!(key).describe(cx))));
                }
                at!(map) = entries.finish(cx);
            }
            Op::ForEach { state } => {
                let list = at!(state).as_list(cx)?;
                start_loop(&mut registers[state.index()..], Value::List(list), Value::Null, list.len() as f64);
                return self.next_or_rest(frame);
            }
            Op::Destructure { from, first, count } => {
                let list = at!(from).as_list(cx)?;
                for offset in 0..count.0 {
                    at!(first.plus(offset)) = without_slash(cx, list.get(offset.into()).unwrap_or(Value::Null));
                }
                return self.next_after_warnings(frame);
            }

            Op::AddDeclaration { .. } | Op::AddComputedDeclaration { .. } => {
                self.add_declaration(op, frame, registers)?;
                return self.next_after_warnings(frame);
            }
            Op::BeginRule { selector } => return self.begin_rule(frame, at!(selector)),
            Op::End {} => {
                self.css.end()?;
                self.next_after_warnings(frame)?;
                if self.replay.is_recording() {
                    self.note_end(registers);
                }
            }
            Op::MarkOrigin { .. } | Op::CopyOrigin { .. } | Op::SlotOrigin { .. } | Op::ArgumentOrigins {} => {
                self.track_origin(op, frame)
            }
            _ => return Ok(None),
        }
        Ok(Some(Flow::Next))
    }

    /// How an instruction ends that may have warned, or made much garbage.
    #[inline(always)]
    pub(super) fn next_or_rest(&mut self, frame: &Frame<'a>) -> Result<Option<Flow<'a>>> {
        // One branch for both keeps the usual way on free of a second dispatch on the flow.
        if self.cx.has_warnings.get() || self.cx.is_reclaiming_due() {
            std::hint::cold_path();
            return self.rest_after_warnings(frame);
        }
        Ok(Some(Flow::Next))
    }

    #[inline(never)]
    fn rest_after_warnings(&mut self, frame: &Frame<'a>) -> Result<Option<Flow<'a>>> {
        self.next_after_warnings(frame)?;
        Ok(Some(if self.cx.is_reclaiming_due() { Flow::Rest } else { Flow::Next }))
    }

    #[inline]
    pub(super) fn begin_rule(&mut self, frame: &Frame<'a>, selector: Value<'a>) -> Result<Option<Flow<'a>>> {
        let result =
            self.css.begin_rule(text_of(self.cx, selector)?, frame.env.linked.tables.is_plain_css, place_of(frame));
        result.map_err(|error| self.extend_error(error))?;
        self.note_selector();
        self.next_after_warnings(frame)
    }

    #[inline]
    fn add_declaration(&mut self, op: &Op, frame: &Frame<'a>, registers: &[Value<'a>]) -> Result<()> {
        let (name, value, is_custom) = match *op {
            Op::AddDeclaration { value, name } => (frame.env.linked.string(name), value, false),
            Op::AddComputedDeclaration { is_custom, name, value } => {
                (text_of(self.cx, registers[name.index()])?, value, is_custom)
            }
            _ => return Err(malformed()),
        };
        let node = self.css.declare(name, self.cx.lasting(registers[value.index()])?, is_custom, place_of(frame))?;
        if let (Some(node), Some(origin)) = (node, self.origin(frame, value)) {
            self.css.value_origins.insert(node, origin);
        }
        Ok(())
    }
}
