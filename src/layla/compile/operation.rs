//! Chains of operators and methods, and constant folding.

use super::compiler::{Compiler, Position};
use crate::bytecode::layla::CallUse;
use crate::bytecode::{BinaryOp, Count, Op, Quoting, Reg, ShortNumber, UnaryOp};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Result, with_stack};
use crate::layla::syntax::ast::{Expr, ExprKind, Step, StepKind};
use crate::value::{Number, Unit};

/// The operator and right operand of a step. `.mod(n)` counts as `% n`, which has instructions of its own.
fn as_binary<'s, 't>(step: &'s Step<'t>) -> Option<(BinaryOp, &'s Expr<'t>)> {
    match &step.kind {
        StepKind::Binary(operator, right) => Some((*operator, right)),
        StepKind::Method("mod", [right]) => Some((BinaryOp::Modulo, right)),
        _ => None,
    }
}

impl<'t> Compiler<'_, '_, 't> {
    /// The number that an expression always gives. Anything that would fail is left to fail when it runs.
    #[inline]
    pub(super) fn constant(&self, expr: &Expr<'t>) -> Option<Number> {
        self.constant_at(expr, self.depth)
    }

    fn constant_at(&self, expr: &Expr<'t>, depth: usize) -> Option<Number> {
        let inner = |inner| with_stack(depth, || self.constant_at(inner, depth + 1));
        match expr.kind {
            ExprKind::Number(value, unit) => Some(Number::new(value, self.heap.units.get(unit))),
            ExprKind::Group(operand) | ExprKind::Unary(UnaryOp::Plus, operand) => inner(operand),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                inner(operand).map(|number| Number::new(-number.value, number.unit))
            }
            ExprKind::Chain(first, steps) => {
                steps.iter().try_fold(inner(first)?, |left, step| self.fold(left, step, depth + 1))
            }
            _ => None,
        }
    }

    fn fold(&self, left: Number, step: &Step<'t>, depth: usize) -> Option<Number> {
        if let StepKind::Cast(unit) = step.kind {
            return left.convert(self.heap.units.get(unit), self.heap).ok();
        }
        let (operator, right) = as_binary(step)?;
        left.arithmetic(operator, with_stack(depth, || self.constant_at(right, depth))?, self.heap)?.ok()
    }

    /// The expression as a constant operand, if it is a number and its id fits.
    #[inline]
    pub(super) fn short_number(&mut self, expr: &Expr<'t>) -> Option<ShortNumber> {
        let number = self.constant(expr)?;
        self.shorten(number)
    }

    fn shorten(&mut self, number: Number) -> Option<ShortNumber> {
        u16::try_from(self.pools.number(number).0).ok().map(ShortNumber)
    }

    /// Compiles a chain. Partial results go in `work`, which must be the topmost register, and only the last
    /// instruction writes `to`, so `to` may be a variable that the chain reads.
    pub(super) fn chain(&mut self, first: &Expr<'t>, mut steps: &[Step<'t>], work: Reg, to: Reg) -> Result<()> {
        let out = |rest: &[Step]| if rest.is_empty() { to } else { work };
        let mut left;
        if let Some(mut number) = self.constant(first) {
            while let [step, rest @ ..] = steps
                && let Some(folded) = self.fold(number, step, self.depth)
            {
                (number, steps) = (folded, rest);
            }
            if let [Step { kind: StepKind::Binary(BinaryOp::Multiply, right), at }, rest @ ..] = steps
                && let Some(number) = self.shorten(number)
            {
                let right = self.operand_in(right, work)?;
                (left, steps) = (out(rest), rest);
                self.function.emit(Op::NumberMultiply { to: left, left: number, right }, *at);
            } else {
                left = out(steps);
                self.load_number(number, left, first.at);
            }
        } else {
            left = self.operand_in(first, work)?;
        }
        while let [step, rest @ ..] = steps {
            left = self.nested(|compiler| compiler.step(step, left, work, out(rest)))?;
            steps = rest;
        }
        self.function.move_register(to, left);
        Ok(())
    }

    /// A variable's own register, or `spare` with the value in it.
    #[inline]
    fn operand_in(&mut self, expr: &Expr<'t>, spare: Reg) -> Result<Reg> {
        self.variable_register(expr).map_or_else(|| self.evaluate(expr, spare).map(|()| spare), Ok)
    }

    /// Applies one step to `left`, and returns where the result is: in `to` or in `work`.
    fn step(&mut self, step: &Step<'t>, left: Reg, work: Reg, to: Reg) -> Result<Reg> {
        let at = step.at;
        if let Some((operator, right)) = as_binary(step) {
            let op = self.binary(operator, to, left, right)?;
            self.function.emit(op, at);
            return Ok(to);
        }
        self.function.move_register(work, left);
        match step.kind {
            StepKind::Binary(..) => {}
            StepKind::And(right) | StepKind::Or(right) => {
                let (value, target) = (work, UNKNOWN);
                let is_and = matches!(step.kind, StepKind::And(_));
                let skip = self
                    .function
                    .emit(if is_and { Op::JumpUnless { value, target } } else { Op::JumpIf { value, target } }, at);
                self.in_branch(|compiler| compiler.evaluate(&right, work))?;
                self.function.land([skip]);
            }
            StepKind::RadiusSlash(separator, right) => {
                let right = self.literal_operand(&right)?;
                self.function.emit(Op::RadiusSlash { separator, to: work, left: work, right }, at);
            }
            StepKind::Cast(unit) => {
                let unit: Unit = self.heap.units.get(unit);
                let like = self.pools.number(Number::new(1.0, unit));
                self.function.emit(Op::Cast { value: work, like }, at);
            }
            StepKind::Method("eval", []) => {
                self.pools.layla.links.runs_unknown_code = true;
                self.function.emit(Op::Eval { value: work }, at);
            }
            StepKind::Method("invoke", arguments) | StepKind::Call(arguments) => {
                let count = self.evaluate_in_sequence(arguments, Position::Computed)?;
                self.function.emit(Op::Call { used_as: CallUse::Value, base: work, count }, at);
            }
            StepKind::Method(name, arguments) => {
                let count = self.evaluate_in_sequence(arguments, Position::Computed)?;
                self.call_method(name, work, count, at)?;
            }
            StepKind::ComputedMethod(name, arguments) => {
                let count = self.evaluate_in_sequence(arguments, Position::Computed)?;
                let name = self.operand(name)?;
                self.function.emit(Op::CallNamedMethod { base: work, count, name }, at);
            }
        }
        Ok(work)
    }

    /// The operand for what follows `target::`, where a bare name may be a variable or a property's name.
    pub(super) fn key(&mut self, target: Reg, key: &Expr<'t>) -> Result<Reg> {
        match key.kind {
            ExprKind::Name(name) if !name.starts_with('$') && !self.is_word(name) => {
                let word = Expr { kind: ExprKind::Text(Quoting::Unquoted, name), ..*key };
                let (value, word) = (self.in_new_register(key)?, self.in_new_register(&word)?);
                self.function.emit(Op::KeyOrWord { key: value, target, word }, key.at);
                Ok(value)
            }
            _ => self.operand(key),
        }
    }

    fn binary(&mut self, operator: BinaryOp, to: Reg, left: Reg, right: &Expr<'t>) -> Result<Op> {
        use BinaryOp::{Add, Divide, Modulo, Multiply, Subtract};
        if operator == Modulo
            && let Some(Number { value, unit: Unit::NONE }) = self.constant(right)
            && f64::from(value as u16) == value
        {
            return Ok(Op::ModuloWhole { to, left, right: Count(value as u16) });
        }
        if matches!(operator, Add | Subtract | Multiply | Divide)
            && let Some(right) = self.short_number(right)
        {
            return Ok(match operator {
                Add => Op::AddNumber { to, left, right },
                Subtract => Op::SubtractNumber { to, left, right },
                Multiply => Op::MultiplyNumber { to, left, right },
                _ => Op::DivideNumber { to, left, right },
            });
        }
        let right = if operator == BinaryOp::Index { self.key(left, right)? } else { self.operand(right)? };
        Ok(match operator {
            Add => Op::Add { to, left, right },
            Subtract => Op::Subtract { to, left, right },
            Multiply => Op::Multiply { to, left, right },
            Divide => Op::Divide { to, left, right },
            Modulo => Op::Modulo { to, left, right },
            _ => Op::Binary { operator, to, left, right },
        })
    }
}
