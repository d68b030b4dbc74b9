//! Telling a `/` that separates, as in `font: 1em/2`, from one that divides.

use super::Parser;
use super::operator::Level;
use crate::bytecode::{BinaryOp, Quoting, Separator};
use crate::css::names::{FunctionKind, SlashRole, slash_role};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, Step, StepKind};
use crate::layla::syntax::lexer::Token;

impl<'t> Parser<'t> {
    /// Most values hold no slash, so a declaration's name is looked at only here.
    pub(super) fn slash_role(&self) -> SlashRole {
        self.context.declaration.map_or(self.context.slash, |start| slash_role(self.name_at(start)))
    }

    pub(super) fn slash_separator(&self, slash: usize) -> Separator {
        let spaced = self.is_followed_by_space(slash) || self.byte(slash - 1).is_ascii_whitespace();
        if spaced { Separator::SpacedSlash } else { Separator::Slash }
    }

    /// Parses the rest of `a / b`, where CSS's grammar has the slash.
    pub(super) fn separated(&mut self, first: Expr<'t>) -> Result<Expr<'t>> {
        let mark = self.steps.len();
        while self.at(Token::Slash) && !self.line_ends() {
            let at = self.here();
            self.advance();
            let kind = StepKind::Binary(BinaryOp::Divide, self.operation(Level::Or)?);
            self.steps.push(Step { kind, at });
        }
        let steps = super::take(self.arena, &mut self.steps, mark);
        Ok(self.slash_list(first, steps))
    }

    /// Whether a chain is nothing but slashes that separate: between literals and tight, or beside `var()`.
    pub(super) fn slashes_separate(&self, first: &Expr, steps: &[Step]) -> bool {
        let is_literal = |operand: &Expr| matches!(operand.kind, ExprKind::Number(..));
        let is_opaque = |operand: &Expr| match operand.kind {
            ExprKind::Call(call) => call.kind == FunctionKind::Substitution,
            ExprKind::Text(quoting, _) => quoting == Quoting::Css,
            ExprKind::Template(template) => matches!(template.quoting, Quoting::Css | Quoting::Unquoted),
            _ => false,
        };
        let (mut all_tight, mut any_opaque) = (is_literal(first), is_opaque(first));
        for step in steps {
            let (StepKind::Binary(BinaryOp::Divide, right) | StepKind::RadiusSlash(_, right)) = &step.kind else {
                return false;
            };
            all_tight &= is_literal(right) && self.slash_separator(step.at as usize) == Separator::Slash;
            any_opaque |= is_opaque(right);
        }
        !self.context.in_group && (all_tight || any_opaque)
    }

    /// Turns a chain of divisions into tight lists inside a spaced one.
    pub(super) fn slash_list(&mut self, first: Expr<'t>, steps: &[Step<'t>]) -> Expr<'t> {
        let outer = self.items.len();
        let mut inner = outer;
        self.items.push(first);
        for step in steps {
            if self.slash_separator(step.at as usize) == Separator::SpacedSlash {
                let finished = self.list_or_item(Separator::Slash, inner);
                self.items.push(finished);
                inner = self.items.len();
            }
            if let StepKind::Binary(_, right) | StepKind::RadiusSlash(_, right) = step.kind {
                self.items.push(right);
            }
        }
        let last = self.list_or_item(Separator::Slash, inner);
        self.items.push(last);
        self.list_or_item(Separator::SpacedSlash, outer)
    }
}
