//! Assignment to names and to the items of lists and blocks.

use super::compiler::Compiler;
use super::variable::Lookup;
use crate::bytecode::layla::Fault;
use crate::bytecode::{BinaryOp, Count, Op, Reg};
use crate::codegen::UNKNOWN;
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Assign, Expr, ExprKind, Step, StepKind};

impl<'t> Compiler<'_, '_, 't> {
    /// Compiles an assignment, with its value left in `result` if that is wanted.
    pub(super) fn assignment(&mut self, assign: &Assign<'t>, result: Option<Reg>, at: u32) -> Result<()> {
        if let (ExprKind::Name(name), false, None) = (assign.target.kind, assign.conditional, result) {
            return self.assign_statement(name, &assign.value, at);
        }
        let value = result.map_or_else(|| self.function.temporary(), Ok)?;
        let mut element = None;
        match assign.target.kind {
            ExprKind::Name(name) if assign.conditional => self.load_name(name, Lookup::IfBound, value, at),
            ExprKind::Name(_) => {}
            ExprKind::Chain(first, [earlier @ .., Step { kind: StepKind::Binary(BinaryOp::Index, key), .. }]) => {
                let target = self.operand(&Expr::chain(first, earlier))?;
                let key = self.key(target, key)?;
                element = Some((target, key));
                if assign.conditional {
                    self.function
                        .emit(Op::Binary { operator: BinaryOp::Index, to: value, left: target, right: key }, at);
                }
            }
            _ if assign.conditional => self.evaluate(&assign.target, value)?,
            _ => {}
        }
        let skip = assign.conditional.then(|| self.function.emit_here(Op::JumpIfPresent { value, target: UNKNOWN }));
        match (assign.target.kind, element) {
            (ExprKind::Name(name), _) => {
                self.named_value(name, &assign.value, value)?;
                self.function.emit(Op::Copy { to: value, from: value }, at);
                let name = self.pools.string(name);
                self.store(name, value, false, at);
            }
            (_, Some((target, key))) => {
                self.evaluate(&assign.value, value)?;
                self.function.emit(Op::Copy { to: value, from: value }, at);
                self.function.emit(Op::SetIndex { target, key, value }, at);
            }
            (ExprKind::Null | ExprKind::Bool(_), _) => {
                _ = self.function.emit(Op::Fail { fault: Fault::AssignToConstant }, assign.target.at)
            }
            _ => _ = self.function.emit(Op::Fail { fault: Fault::AssignToExpression }, assign.target.at),
        }
        self.function.land(skip);
        Ok(())
    }

    /// Evaluates what is assigned to `name`. If that is a function, `name` becomes its name.
    fn named_value(&mut self, name: &str, value: &Expr<'t>, to: Reg) -> Result<()> {
        match value.kind {
            ExprKind::Function(function) => self.nested(|compiler| compiler.closure(function, name, to, value.at)),
            _ => self.evaluate(value, to),
        }
    }

    /// Compiles `name = value` as a statement, without the copy wherever that could make no difference.
    fn assign_statement(&mut self, text: &str, value: &Expr<'t>, at: u32) -> Result<()> {
        let name = self.pools.string(text);
        let work = self.function.temporary()?;
        let to = self.own_register(name).unwrap_or(work);
        let is_target = |expr: &Expr| matches!(expr.kind, ExprKind::Name(name) if name == text);
        match value.kind {
            // Growing a list must not copy what it already holds, or doing so in a loop would be quadratic.
            ExprKind::Chain(first, [Step { kind: StepKind::Binary(BinaryOp::Add, right), at }])
                if is_target(first) && self.constant(right).is_none() =>
            {
                let (left, right) = (self.operand(first)?, self.operand(right)?);
                self.function.emit(Op::Append { to, left, right }, *at);
                self.store(name, to, false, *at);
            }
            ExprKind::Chain(first, [Step { kind: StepKind::Method(method @ ("push" | "unshift"), arguments), at }])
                if is_target(first) =>
            {
                self.evaluate(first, work)?;
                for argument in *arguments {
                    let from = self.in_new_register(argument)?;
                    self.function.emit(Op::Copy { to: from, from }, argument.at);
                }
                self.call_method(method, work, Count(arguments.len() as u16), *at)?;
                self.function.emit(Op::CopyShallow { to, from: work }, *at);
                self.store(name, to, false, *at);
            }
            // An operator's result is a new value, so it needs no copy.
            ExprKind::Chain(first, steps @ [.., Step { kind: StepKind::Binary(operator, _), .. }])
                if *operator != BinaryOp::Index =>
            {
                self.chain(first, steps, work, to)?;
                self.store(name, to, false, at);
            }
            ExprKind::Number(..) => {
                self.evaluate(value, to)?;
                self.store(name, to, false, at);
            }
            _ => {
                let from = self
                    .variable_register(value)
                    .map_or_else(|| self.named_value(text, value, work).map(|()| work), Ok)?;
                self.store(name, from, true, at);
            }
        }
        self.mark_assigned(name);
        Ok(())
    }
}
