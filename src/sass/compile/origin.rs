//! Notes the instructions that track where values were written. See `bytecode/origins.rs`.

use super::Compiler;
use super::variable::Read;
use crate::bytecode::sass::OriginNote;
use crate::bytecode::{Op, Reg};
use crate::diagnostics::Result;
use crate::sass::syntax::ast::{Expression, ExpressionKind, Part};

impl<'t> Compiler<'t> {
    /// Adds an instruction that runs only when a source map is wanted.
    #[inline]
    pub(super) fn note_origin(&mut self, op: Op, offset: u32) {
        self.function.details.origin_notes.push((self.function.code.next_target().0, OriginNote::Run(op, offset)));
    }

    pub(super) fn note_copy(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.note_origin(Op::CopyOrigin { to, from }, 0);
        }
    }

    /// Keeps a jump that lands on the next instruction from running the notes before it.
    #[inline]
    pub(super) fn note_landing(&mut self, jump: usize) {
        let (here, notes) = (self.function.code.next_target().0, &mut self.function.details.origin_notes);
        if notes.last().is_some_and(|&(position, _)| position == here) {
            notes.push((here, OriginNote::Land(jump as u32)));
        }
    }

    /// A selector starts after the interpolations that open it and give no text. Their values are in the registers from
    /// `first` on, and `first` gets the origin.
    pub(super) fn note_selector_start(&mut self, parts: &[Part], first: Reg, start: u32) {
        let end_of = |part: &Part| {
            let Part::Interpolated(expression) = part else { return None };
            let brace = self.source.get(expression.span.end as usize..)?.find('}')?;
            Some(expression.span.end + brace as u32 + 1)
        };
        let mut starts: Vec<u32> = std::iter::once(start).chain(parts.iter().map_while(end_of)).collect();
        self.note_origin(Op::MarkOrigin { to: first }, starts.pop().unwrap_or(start));
        for (hole, start) in starts.into_iter().enumerate().rev() {
            self.note_origin(Op::MarkOriginUnlessBlank { to: first, value: first.plus(hole as u16) }, start);
        }
    }

    /// [`Self::expression_to`], with the value's origin: a variable's own, or else the expression's place.
    pub(super) fn tracked_to(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        if let ExpressionKind::Variable(name) = expression.kind {
            self.read_variable(name, to, Read::WithOrigin, expression.span);
        } else {
            self.expression_to(expression, to)?;
            self.note_origin(Op::MarkOrigin { to }, expression.span.start);
        }
        Ok(())
    }

    /// [`Self::operand`], with the value's origin.
    pub(super) fn tracked_operand(&mut self, expression: &'t Expression<'t>) -> Result<Reg> {
        if let ExpressionKind::Variable(name) = expression.kind
            && let Some(register) = self.register_of(name)
        {
            return Ok(register);
        }
        let to = self.temporary()?;
        self.tracked_to(expression, to).map(|()| to)
    }

    /// [`Self::value_to`], with the value's origin.
    pub(super) fn assigned_to(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        self.tracked_to(expression, to).map(|()| self.drop_slash(expression, to))
    }

    /// [`Self::value_operand`], with the value's origin.
    pub(super) fn assigned_operand(&mut self, expression: &'t Expression<'t>) -> Result<Reg> {
        self.tracked_operand(expression).inspect(|&value| self.drop_slash(expression, value))
    }
}
