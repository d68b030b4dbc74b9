//! CSS's `if()`, whose conditions Sass decides where it can and otherwise leaves to the browser.

use super::Compiler;
use crate::bytecode::sass::{IfStep, Interpolated};
use crate::bytecode::{BinaryOp, Op, Reg};
use crate::codegen::Jumps;
use crate::diagnostics::{Result, Span};
use crate::sass::syntax::ast::{Expression, IfCondition};

impl<'t> Compiler<'t> {
    pub(super) fn css_if(
        &mut self,
        branches: &'t [(Option<IfCondition<'t>>, Expression<'t>)],
        to: Reg,
        span: Span,
    ) -> Result<()> {
        self.emit(Op::LoadNull { to }, span);
        let other = self.function.code.take_registers(2)?;
        let mut decided = Jumps::new();
        for (condition, value) in branches {
            match condition {
                Some(condition) => self.if_condition(condition, other)?,
                None => drop(self.emit_here(Op::LoadBool { value: true, to: other })),
            }
            let fails = self.jump_on(other, false);
            self.expression_to(value, other.plus(1))?;
            self.emit(Op::CssIf { step: IfStep::Branch, value: to, other }, value.span);
            decided.push(self.jump_if_equal(other, true)?);
            self.land([fails]);
        }
        self.land(decided);
        self.if_step(IfStep::Finish, to);
        Ok(())
    }

    fn if_step(&mut self, step: IfStep, value: Reg) {
        self.emit_here(Op::CssIf { step, value, other: value });
    }

    fn jump_if_equal(&mut self, left: Reg, value: bool) -> Result<usize> {
        self.with_temporaries(|this| {
            let right = this.temporary()?;
            this.emit_here(Op::LoadBool { value, to: right });
            this.emit_here(Op::Test { operator: BinaryOp::Equal, left, right, jump_if: true });
            Ok(this.jump())
        })
    }

    fn if_condition(&mut self, condition: &'t IfCondition<'t>, to: Reg) -> Result<()> {
        self.with_temporaries(|this| match *condition {
            IfCondition::Css(text) => this.text_to(text, Interpolated::Other, to),
            IfCondition::Sass(expression) => {
                let from = this.operand(expression)?;
                this.emit_here(Op::Not { to, from });
                this.emit_here(Op::Not { to, from: to });
                Ok(())
            }
            IfCondition::Not(inner) => this.if_condition(inner, to).map(|()| this.if_step(IfStep::Not, to)),
            IfCondition::Parenthesized(inner) => {
                this.if_condition(inner, to).map(|()| this.if_step(IfStep::Parenthesize, to))
            }
            IfCondition::And(operands) => this.if_operation(operands, [IfStep::And, IfStep::JoinAnd], to),
            IfCondition::Or(operands) => this.if_operation(operands, [IfStep::Or, IfStep::JoinOr], to),
        })
    }

    fn if_operation(&mut self, operands: &'t [IfCondition<'t>], [step, join]: [IfStep; 2], to: Reg) -> Result<()> {
        let deciding_value = step == IfStep::Or;
        self.emit_here(Op::LoadBool { value: !deciding_value, to });
        let (other, mut decided) = (self.temporary()?, Jumps::new());
        for operand in operands {
            self.if_condition(operand, other)?;
            self.emit_here(Op::CssIf { step, value: to, other });
            decided.push(self.jump_if_equal(other, deciding_value)?);
        }
        self.land(decided);
        self.if_step(join, to);
        Ok(())
    }
}
