//! From Dart Sass 2.0, `1 + 2 / 3` is parsed as a list of `1 + 2` and `3`. In a calculation it still divides, so there
//! the list is taken apart, and its operands are grouped again by the precedence of arithmetic.

use super::Compiler;
use super::calculation::is_arithmetic;
use super::operation::chain;
use crate::bytecode::sass::{CalculationContext, Operator, Separator};
use crate::bytecode::{Count, Op, Reg};
use crate::diagnostics::Result;
use crate::sass::syntax::ast::{BinaryOperator, Expression, ExpressionKind};

/// An operand and the operator before it. There is none at the start, and where only a space stands.
type Step<'t> = (Option<Operator>, &'t Expression<'t>);

impl<'t> Compiler<'t> {
    pub(super) fn divide_slash_list(
        &mut self,
        list: &'t Expression<'t>,
        to: Reg,
        context: CalculationContext,
    ) -> Result<()> {
        let mut steps = Vec::new();
        self.flatten(None, list, &mut steps);
        let sums: Vec<_> = steps.chunk_by(|_, next| next.0.is_some()).collect();
        if let [only] = sums[..] {
            return self.sum(only, to, context);
        }
        let (first, count) = (self.function.code.take_registers(2 * sums.len())?, Count(sums.len() as u16));
        for (position, sum) in (0..).zip(sums) {
            self.sum(sum, first.plus(position), context)?;
            let value = matches!(sum, [(_, only)] if matches!(only.kind, ExpressionKind::Parenthesized(_)));
            self.emit_here(Op::LoadBool { value, to: first.plus(count.0 + position) });
        }
        self.emit(Op::CalcJuxtapose { first, count }, list.span);
        self.move_register(to, first);
        Ok(())
    }

    /// It stops at parentheses, so it recurses only once for each level of precedence.
    fn flatten(&mut self, before: Option<Operator>, expression: &'t Expression<'t>, steps: &mut Vec<Step<'t>>) {
        match expression.kind {
            ExpressionKind::List {
                items: [first, rest @ ..],
                separator: separator @ (Separator::Slash | Separator::Space),
                is_bracketed: false,
            } => {
                self.flatten(before, first, steps);
                let between = (separator == Separator::Slash).then_some(Operator::Divide);
                rest.iter().for_each(|item| self.flatten(between, item, steps));
            }
            ExpressionKind::Binary { operator, .. } if is_arithmetic(operator) => {
                let (first, links) = chain(expression, is_arithmetic);
                steps.push((before, first));
                for link in links {
                    let BinaryOperator::Eager(operator) = link.operator else { continue };
                    self.check_spacing(operator, link);
                    self.flatten(Some(operator), link.right, steps);
                }
            }
            ExpressionKind::String { text, .. } if text.as_plain() == Some(" ") => {
                self.raise("This expression can't be used in a calculation", expression.span)
            }
            _ => steps.push((before, expression)),
        }
    }

    fn sum(&mut self, steps: &[Step<'t>], to: Reg, context: CalculationContext) -> Result<()> {
        self.with_temporaries(|this| {
            let (term, factor) = (this.temporary()?, this.temporary()?);
            for product in steps.chunk_by(|_, next| matches!(next.0, Some(Operator::Multiply | Operator::Divide))) {
                let (sign, first) = product[0];
                let result = if sign.is_some() { term } else { to };
                this.calculation_operand(first, result, context)?;
                for &(operator, operand) in &product[1..] {
                    this.calculation_operand(operand, factor, context)?;
                    let operator = operator.unwrap_or(Operator::Multiply);
                    this.operate_in_calculation(operator, [result, factor], context, first.span.to(operand.span));
                }
                if let Some(sign) = sign {
                    this.operate_in_calculation(sign, [to, term], context, steps[0].1.span.to(first.span));
                }
            }
            Ok(())
        })
    }
}
