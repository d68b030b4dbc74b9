//! Operators and conditions. A chain such as `a + b + c` may be very long, so it is walked in a loop.

use smallvec::SmallVec;

use super::Compiler;

use crate::bytecode::sass::{MemberKind, Operator};
use crate::bytecode::{BinaryOp, Op, Reg, ShortNumber};
use crate::codegen::{Jumps, UNKNOWN};
use crate::diagnostics::{Result, Span};
use crate::sass::syntax::ast::{BinaryOperator, Expression, ExpressionKind, UnaryOperator};

/// One operation of a chain.
#[derive(Clone, Copy)]
pub(super) struct ChainLink<'t> {
    pub operator: BinaryOperator,
    pub left: &'t Expression<'t>,
    pub right: &'t Expression<'t>,
    pub allows_slash: bool,
    pub span: Span,
}

/// The leftmost operand, and the operations that follow it in order, as far as `continues` accepts their operators.
pub(super) fn chain<'t>(
    mut expression: &'t Expression<'t>,
    continues: impl Fn(BinaryOperator) -> bool,
) -> (&'t Expression<'t>, SmallVec<[ChainLink<'t>; 4]>) {
    let mut links = SmallVec::<[ChainLink; 4]>::new();
    while let ExpressionKind::Binary { operator, left, right, allows_slash } = expression.kind
        && continues(operator)
    {
        links.push(ChainLink { operator, left, right, allows_slash, span: expression.span });
        expression = left;
    }
    links.reverse();
    (expression, links)
}

pub(super) fn is_eager(operator: BinaryOperator) -> bool {
    matches!(operator, BinaryOperator::Eager(_))
}

/// Whether the value may be a number that prints as `1/2`.
pub(super) fn may_be_slash(mut expression: &Expression) -> bool {
    loop {
        expression = match expression.kind {
            ExpressionKind::Binary { operator: BinaryOperator::Eager(_), allows_slash, .. } => return allows_slash,
            ExpressionKind::Binary { right, .. } if may_be_slash(right) => return true,
            ExpressionKind::Binary { left, .. } => left,
            ExpressionKind::Parenthesized(inner)
            | ExpressionKind::Unary { operator: UnaryOperator::Plus, operand: inner } => inner,
            // Only in the oldest releases does `if()` keep the slash of its result.
            ExpressionKind::LegacyIf(arguments) => {
                let named = arguments.named.iter().map(|named| &named.1);
                return arguments.positional.iter().chain(named).any(may_be_slash);
            }
            kind => return matches!(kind, ExpressionKind::If(_)),
        };
    }
}

fn comparison(operator: BinaryOperator) -> Option<BinaryOp> {
    let BinaryOperator::Eager(operator) = operator else { return None };
    Some(match operator {
        Operator::Equal => BinaryOp::Equal,
        Operator::NotEqual => BinaryOp::NotEqual,
        Operator::Less => BinaryOp::Less,
        Operator::LessOrEqual => BinaryOp::LessOrEqual,
        Operator::Greater => BinaryOp::Greater,
        Operator::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        _ => return None,
    })
}

impl<'t> Compiler<'t> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: &'t Expression<'t>,
        to: Reg,
        span: Span,
    ) -> Result<()> {
        let from = self.operand(operand)?;
        let op = match operator {
            UnaryOperator::Not => Op::Not { to, from },
            UnaryOperator::Plus => Op::Prefix { operator: Operator::Add, to, from },
            UnaryOperator::Minus => Op::Prefix { operator: Operator::Subtract, to, from },
            UnaryOperator::Divide => Op::Prefix { operator: Operator::Divide, to, from },
        };
        self.emit(op, span);
        Ok(())
    }

    pub(super) fn binary(&mut self, expression: &'t Expression<'t>, to: Reg) -> Result<()> {
        let (first, links) = chain(expression, |_| true);
        let is_css_operator = |link: &&ChainLink| {
            matches!(link.operator, BinaryOperator::Eager(Operator::Divide | Operator::SingleEquals))
        };
        if let Some(link) = links.iter().rev().find(|link| self.tables.is_plain_css && !is_css_operator(link)) {
            self.raise("Operators aren't allowed in plain CSS", link.span);
            return Ok(());
        }
        let mut left = self.operand(first)?;
        let running = if links.len() > 1 { self.temporary()? } else { to };
        for (position, &link) in links.iter().enumerate() {
            let to = if position + 1 == links.len() { to } else { running };
            self.with_temporaries(|this| this.link(link, left, to))?;
            left = to;
        }
        Ok(())
    }

    fn link(&mut self, link: ChainLink<'t>, left: Reg, to: Reg) -> Result<()> {
        let BinaryOperator::Eager(operator) = link.operator else {
            self.move_register(to, left);
            let decided = self.jump_on(to, link.operator == BinaryOperator::Or);
            self.expression_to(link.right, to)?;
            self.land([decided]);
            return Ok(());
        };
        let op = match (operator, self.short_number(link.right)) {
            (Operator::Add, Some(right)) => Op::AddNumber { to, left, right },
            (Operator::Subtract, Some(right)) => Op::SubtractNumber { to, left, right },
            (Operator::Multiply, Some(right)) => Op::MultiplyNumber { to, left, right },
            (Operator::Add, _) => Op::Add { to, left, right: self.operand(link.right)? },
            (Operator::Subtract, _) => Op::Subtract { to, left, right: self.operand(link.right)? },
            (Operator::Multiply, _) => Op::Multiply { to, left, right: self.operand(link.right)? },
            (Operator::Divide, _) if link.allows_slash => return self.slash(link, left, to),
            _ => Op::Operate { operator, to, left, right: self.operand(link.right)? },
        };
        self.emit(op, link.span);
        Ok(())
    }

    /// A call on either side keeps the slash only if it is a calculation, which a stylesheet's own function overrides.
    fn slash(&mut self, link: ChainLink<'t>, left: Reg, to: Reg) -> Result<()> {
        let right = self.operand(link.right)?;
        let divide = Op::Operate { operator: Operator::Divide, to, left, right };
        let mut overridden = Jumps::new();
        for operand in [link.left, link.right] {
            let ExpressionKind::Call(call) = operand.kind else { continue };
            if self.is_only_a_calculation(call) {
                let (to, slot) = (self.temporary()?, self.slot(MemberKind::Function, call.name, false));
                self.emit(Op::IsDefined { to, slot }, operand.span);
                overridden.push(self.jump_on(to, true));
            } else {
                overridden.push(self.jump());
            }
        }
        self.emit(Op::Slash { to, left, right }, link.span);
        if !overridden.is_empty() {
            let done = self.jump();
            self.land(overridden);
            self.emit(divide, link.span);
            self.land([done]);
        }
        Ok(())
    }

    fn short_number(&mut self, expression: &Expression) -> Option<ShortNumber> {
        let ExpressionKind::Number { value, unit } = expression.kind else { return None };
        self.number(value, unit).0.try_into().ok().map(ShortNumber)
    }

    /// Jumps if the value's truth is `truth`.
    pub(super) fn jump_on(&mut self, value: Reg, truth: bool) -> usize {
        self.emit_here(if truth {
            Op::JumpIf { value, target: UNKNOWN }
        } else {
            Op::JumpUnless { value, target: UNKNOWN }
        })
    }

    /// The jumps that are taken if the condition's truth is `jump_if`. Otherwise the code goes on.
    pub(super) fn branch(&mut self, condition: &'t Expression<'t>, jump_if: bool) -> Result<Jumps> {
        self.with_temporaries(|this| match condition.kind {
            ExpressionKind::Parenthesized(inner) => this.branch(inner, jump_if),
            ExpressionKind::Unary { operator: UnaryOperator::Not, operand } => this.branch(operand, !jump_if),
            ExpressionKind::Binary { operator, .. } if !is_eager(operator) => {
                this.logical_branch(condition, operator, jump_if)
            }
            ExpressionKind::Binary { operator, left, right, .. } if let Some(operator) = comparison(operator) => {
                let left = this.operand(left)?;
                let test = match this.short_number(right) {
                    Some(right) => Op::TestNumber { operator, left, right, jump_if },
                    None => Op::Test { operator, left, right: this.operand(right)?, jump_if },
                };
                this.emit(test, condition.span);
                Ok(Jumps::from_elem(this.jump(), 1))
            }
            _ => this.operand(condition).map(|value| Jumps::from_elem(this.jump_on(value, jump_if), 1)),
        })
    }

    fn logical_branch(
        &mut self,
        condition: &'t Expression<'t>,
        operator: BinaryOperator,
        jump_if: bool,
    ) -> Result<Jumps> {
        let (mut operand, links) = chain(condition, |next| next == operator);
        let deciding_truth = operator == BinaryOperator::Or;
        let mut decided = Jumps::new();
        for link in links {
            decided.extend(self.branch(operand, deciding_truth)?);
            operand = link.right;
        }
        let mut taken = self.branch(operand, jump_if)?;
        if deciding_truth == jump_if {
            taken.extend(decided);
        } else {
            self.land(decided);
        }
        Ok(taken)
    }
}
