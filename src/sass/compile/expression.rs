//! Expressions: literals, variables, lists, maps and text with interpolation.

use super::Compiler;
use super::operation::may_be_slash;
use super::variable::Read;
use crate::bytecode::sass::Interpolated;
use crate::bytecode::{ConstantId, Count, Hole, NumberId, Op, Quoting, Reg, Size, Template};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Result, Span, with_stack};
use crate::sass::release::Change;
use crate::sass::syntax::ast::{Expression, ExpressionKind, Interpolation, Part};
use crate::sass::value::{Number, Separator};

/// A longer list or interpolation is built in pieces of this size, so that it needs few registers.
const LONGEST_ROW: usize = 256;

impl<'t> Compiler<'t> {
    /// A register that holds the expression's value. It may be a variable's own, so it must not be written.
    pub(super) fn operand(&mut self, expression: &'t Expression<'t>) -> Result<Reg> {
        if let ExpressionKind::Variable(name) = expression.kind
            && let Some(register) = self.register_of(name)
        {
            return Ok(register);
        }
        let to = self.temporary()?;
        self.expression_to(expression, to)?;
        Ok(to)
    }

    /// [`Self::operand`] for a value that is kept, so that `1/2` becomes a quotient.
    pub(super) fn value_operand(&mut self, expression: &'t Expression<'t>) -> Result<Reg> {
        let value = self.operand(expression)?;
        self.drop_slash(expression, value);
        Ok(value)
    }

    /// [`Self::expression_to`] for a value that is kept.
    pub(super) fn value_to(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        self.expression_to(expression, to)?;
        self.drop_slash(expression, to);
        Ok(())
    }

    pub(super) fn drop_slash(&mut self, expression: &Expression, value: Reg) {
        if may_be_slash(expression) {
            self.emit(Op::DropSlash { value }, expression.span);
        }
    }

    pub(super) fn expression_to(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        if let Some(&from) = self.hoisted.get(&std::ptr::from_ref(expression)) {
            self.move_register(to, from);
            return Ok(());
        }
        if is_leaf(expression) {
            return self.build(expression, to);
        }
        let is_built =
            matches!(expression.kind, ExpressionKind::List { .. } | ExpressionKind::Map(_) | ExpressionKind::Color(_));
        if !is_built || self.repeats == 0 || self.is_in_constant || !is_constant(expression, 0) {
            return self.with_temporaries(|this| this.build(expression, to));
        }
        let constant = ConstantId(self.tables.constants);
        self.tables.constants += 1;
        self.emit_here(Op::GetConstant { to, constant });
        let kept = self.emit_here(Op::JumpIfSet { value: to, target: UNKNOWN });
        self.is_in_constant = true;
        self.with_temporaries(|this| this.build(expression, to))?;
        self.is_in_constant = false;
        self.emit_here(Op::SetConstant { from: to, constant });
        self.land([kept]);
        Ok(())
    }

    fn build(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        let span = expression.span;
        let op = match expression.kind {
            ExpressionKind::Null => Op::LoadNull { to },
            ExpressionKind::Bool(value) => Op::LoadBool { value, to },
            ExpressionKind::Number { value, unit } => Op::LoadNumber { to, number: self.number(value, unit) },
            ExpressionKind::Color(text) => Op::LoadColorLiteral { to, text: self.pools.string(text) },
            ExpressionKind::ParentSelector => Op::LoadParentSelector { to },
            ExpressionKind::Variable(name) => {
                self.read_variable(name, to, Read::Value, span);
                return Ok(());
            }
            ExpressionKind::Parenthesized(_) if self.tables.is_plain_css => {
                Op::Raise { message: self.pools.string("Parentheses aren't allowed in plain CSS") }
            }
            ExpressionKind::Parenthesized(inner) => return self.expression_to(inner, to),
            ExpressionKind::String { text, is_quoted } => return self.string_to(text, is_quoted, to),
            ExpressionKind::List { items, separator, is_bracketed } => {
                return self.list(items, separator, is_bracketed, to, span);
            }
            ExpressionKind::Map(entries) => return self.map(entries, to, span),
            ExpressionKind::Unary { operator, operand } => return self.unary(operator, operand, to, span),
            ExpressionKind::Binary { .. } => return self.binary(expression, to),
            ExpressionKind::Call(call) => return self.call(call, to, span),
            ExpressionKind::Calculation(call) => return self.calculate(call, to, span),
            ExpressionKind::InterpolatedCall { name, arguments } => return self.css_call(name, arguments, to, span),
            ExpressionKind::LegacyIf(arguments) => return self.legacy_if(arguments, to, span),
            ExpressionKind::If(branches) => return self.css_if(branches, to, span),
        };
        self.emit(op, span);
        Ok(())
    }

    pub(super) fn number(&mut self, value: f64, unit: &str) -> NumberId {
        let unit = self.pools.units.get(unit);
        self.pools.number(Number { value, unit })
    }

    fn list(
        &mut self,
        items: &'t [Expression<'t>],
        separator: Separator,
        is_bracketed: bool,
        to: Reg,
        span: Span,
    ) -> Result<()> {
        if items.is_empty() {
            self.emit(Op::BuildList { separator, to, first: to, count: Count(0) }, span);
        }
        for (position, row) in items.chunks(LONGEST_ROW).enumerate() {
            self.with_temporaries(|this| {
                let (first, count) = (Reg::new(this.function.code.next_register), Count(row.len() as u16));
                for item in row {
                    let register = this.temporary()?;
                    this.expression_to(item, register)?;
                }
                let start = Op::BuildList { separator, to, first, count };
                this.emit(if position == 0 { start } else { Op::AppendItems { list: to, first, count } }, span);
                Ok(())
            })?;
        }
        if is_bracketed {
            self.emit_here(Op::Bracket { list: to });
        }
        Ok(())
    }

    fn map(&mut self, entries: &'t [(Expression<'t>, Expression<'t>)], to: Reg, span: Span) -> Result<()> {
        self.emit(Op::BuildMap { to, size: Size(entries.len() as u32) }, span);
        entries.iter().try_for_each(|(key, value)| {
            self.with_temporaries(|this| {
                let op = Op::InsertEntry { map: to, key: this.operand(key)?, value: this.operand(value)? };
                this.emit(op, key.span);
                Ok(())
            })
        })
    }

    /// A string literal.
    pub(super) fn string_to(&mut self, text: Interpolation<'t>, is_quoted: bool, to: Reg) -> Result<()> {
        let quoting = if is_quoted { Quoting::Quoted } else { Quoting::Unquoted };
        self.interpolate(text.parts, quoting, Interpolated::String, to, text.span)
    }

    /// The text of a selector, a comment or the like, as an unquoted string.
    pub(super) fn text_to(&mut self, text: Interpolation<'t>, kind: Interpolated, to: Reg) -> Result<()> {
        self.interpolate(text.parts, Quoting::Unquoted, kind, to, text.span)
    }

    fn interpolate(
        &mut self,
        parts: &'t [Part<'t>],
        quoting: Quoting,
        kind: Interpolated,
        to: Reg,
        span: Span,
    ) -> Result<()> {
        if let Some(text) = (Interpolation { parts, span }).as_plain() {
            self.load_text(to, text, quoting);
            return Ok(());
        }
        self.with_temporaries(|this| {
            let first = this.top_register(to)?;
            for (position, row) in parts.chunks(LONGEST_ROW).enumerate() {
                this.with_temporaries(|this| {
                    if position == 0 {
                        return this.fill_template(row, quoting, kind, first, span);
                    }
                    let right = this.temporary()?;
                    this.fill_template(row, quoting, kind, right, span)?;
                    this.emit(Op::Add { to: first, left: first, right }, span);
                    Ok(())
                })?;
            }
            this.move_register(to, first);
            Ok(())
        })
    }

    /// `first` is the highest register in use.
    fn fill_template(
        &mut self,
        parts: &'t [Part<'t>],
        quoting: Quoting,
        kind: Interpolated,
        first: Reg,
        mut span: Span,
    ) -> Result<()> {
        let (mut holes, mut text, selector_start) = (Vec::with_capacity(parts.len()), "", self.selector_start.take());
        for &part in parts {
            let expression = match part {
                Part::Text(plain) => {
                    text = plain;
                    continue;
                }
                Part::Interpolated(expression) | Part::SupportsValue(expression) => expression,
            };
            let value = if holes.is_empty() { first } else { self.temporary()? };
            // The instruction has one span for all its values, so an error in any of them is placed at the first.
            span = if holes.is_empty() { expression.span } else { span };
            if matches!(part, Part::SupportsValue(_)) {
                self.supports_value(expression, value)?;
            } else {
                let outer = std::mem::replace(&mut self.is_interpolated, true);
                self.expression_to(expression, value)?;
                self.is_interpolated = outer;
            }
            holes.push((self.pools.string(std::mem::take(&mut text)), Hole::Text));
        }
        if let Some(start) = selector_start {
            self.note_selector_start(parts, first, start);
        }
        let tail = self.pools.string(text);
        let template = self.pools.add_template(Template { quoting, holes, tail });
        self.emit(Op::Interpolate { kind, first, template }, span);
        Ok(())
    }

    /// The CSS of the name or the value of a declaration in `@supports`.
    fn supports_value(&mut self, expression: &'t Expression<'t>, value: Reg) -> Result<()> {
        let may_calculate = self.release.has(Change::SupportsCalculations) && !is_constant(expression, 0);
        if may_calculate {
            self.emit_here(Op::MarkSupports { is_inside: true });
        }
        self.expression_to(expression, value)?;
        if may_calculate {
            self.emit_here(Op::MarkSupports { is_inside: false });
        }
        self.emit(Op::ToCss { value }, expression.span);
        Ok(())
    }
}

/// Whether its code takes no register of its own, and compiling it no recursion.
#[inline]
fn is_leaf(expression: &Expression) -> bool {
    match expression.kind {
        ExpressionKind::Variable(_) | ExpressionKind::Number { .. } => true,
        ExpressionKind::String { text, .. } => text.as_plain().is_some(),
        _ => false,
    }
}

/// Whether the expression is made of literals alone, and so has the same value every time.
fn is_constant(expression: &Expression, depth: usize) -> bool {
    let is_constant = |inner| with_stack(depth, || is_constant(inner, depth + 1));
    match expression.kind {
        ExpressionKind::Null | ExpressionKind::Bool(_) | ExpressionKind::Number { .. } | ExpressionKind::Color(_) => {
            true
        }
        ExpressionKind::String { text, .. } => text.as_plain().is_some(),
        ExpressionKind::Parenthesized(inner) => is_constant(inner),
        ExpressionKind::List { items, .. } => items.iter().all(is_constant),
        ExpressionKind::Map(entries) => entries.iter().all(|(key, value)| is_constant(key) && is_constant(value)),
        _ => false,
    }
}
