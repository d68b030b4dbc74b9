//! Branches, loops and the ways out of them.

use smallvec::smallvec;

use super::compiler::{Compiler, Loop};
use crate::bytecode::layla::Fault;
use crate::bytecode::{BinaryOp, Count, LOOP_REGISTERS, Op, UnaryOp};
use crate::codegen::{Jumps, UNKNOWN};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, For, Statement, Step, StepKind};
use crate::value::Number;

impl<'t> Compiler<'_, '_, 't> {
    pub(super) fn conditional(
        &mut self,
        arms: &[(Expr<'t>, &[Statement<'t>])],
        otherwise: &[Statement<'t>],
    ) -> Result<()> {
        let mut ends = Jumps::new();
        for (at, (condition, body)) in arms.iter().enumerate() {
            let skips = self.jump_if(condition, false)?;
            self.in_branch(|compiler| compiler.statements(body))?;
            if at + 1 < arms.len() || !otherwise.is_empty() {
                ends.push(self.function.jump());
            }
            self.function.land(skips);
        }
        self.in_branch(|compiler| compiler.statements(otherwise))?;
        self.function.land(ends);
        Ok(())
    }

    /// Emits jumps that are taken if the condition's truth is `wanted`.
    fn jump_if(&mut self, condition: &Expr<'t>, wanted: bool) -> Result<Jumps> {
        self.nested(|compiler| {
            match condition.kind {
                ExprKind::Bool(value) => {
                    return Ok(if value == wanted { smallvec![compiler.function.jump()] } else { Jumps::new() });
                }
                ExprKind::Group(inner) => return compiler.jump_if(inner, wanted),
                ExprKind::Unary(UnaryOp::Not, inner) => return compiler.jump_if(inner, !wanted),
                ExprKind::Chain(first, steps @ [earlier @ .., last]) => match last.kind {
                    StepKind::And(_) | StepKind::Or(_) => return compiler.jump_if_logical(first, steps, wanted),
                    StepKind::Binary(operator, right) if operator.compares() => {
                        let left = compiler.operand(&Expr::chain(first, earlier))?;
                        let test = match compiler.short_number(&right) {
                            Some(right) => Op::TestNumber { operator, left, right, jump_if: wanted },
                            None => Op::Test { operator, left, right: compiler.operand(&right)?, jump_if: wanted },
                        };
                        compiler.function.emit(test, last.at);
                        return Ok(smallvec![compiler.function.jump()]);
                    }
                    _ => {}
                },
                _ => {}
            }
            let (value, target) = (compiler.operand(condition)?, UNKNOWN);
            Ok(smallvec![compiler.function.emit_here(if wanted {
                Op::JumpIf { value, target }
            } else {
                Op::JumpUnless { value, target }
            })])
        })
    }

    fn jump_if_logical(&mut self, first: &'t Expr<'t>, steps: &'t [Step<'t>], wanted: bool) -> Result<Jumps> {
        let start = steps
            .iter()
            .rposition(|step| !matches!(step.kind, StepKind::And(_) | StepKind::Or(_)))
            .map_or(0, |at| at + 1);
        let (mut operand, mut if_true, mut if_false) =
            (Expr::chain(first, &steps[..start]), Jumps::new(), Jumps::new());
        for step in &steps[start..] {
            match step.kind {
                StepKind::And(next) => {
                    if_false.extend(self.jump_if(&operand, false)?);
                    self.function.land(if_true.drain(..));
                    operand = next;
                }
                StepKind::Or(next) => {
                    if_true.extend(self.jump_if(&operand, true)?);
                    self.function.land(if_false.drain(..));
                    operand = next;
                }
                _ => {}
            }
        }
        let (mut taken, passed) = if wanted { (if_true, if_false) } else { (if_false, if_true) };
        taken.extend(self.jump_if(&operand, wanted)?);
        self.function.land(passed);
        Ok(taken)
    }

    /// Compiles a loop's body, lands its `continue`s after it, and returns its `break`s.
    fn loop_body(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<Jumps> {
        self.control.loops.push(Loop { exits: self.control.exits.len(), ..Loop::default() });
        self.in_branch(body)?;
        let finished = self.control.loops.pop().unwrap_or_default();
        self.function.land(finished.continues);
        Ok(finished.breaks)
    }

    pub(super) fn while_loop(&mut self, condition: &Expr<'t>, body: &[Statement<'t>], at: u32) -> Result<()> {
        let start = self.function.next_target();
        let ends = self.jump_if(condition, false)?;
        let breaks = self.loop_body(|compiler| compiler.statements(body))?;
        self.function.emit(Op::Jump { target: start }, at);
        self.function.land(ends.into_iter().chain(breaks));
        Ok(())
    }

    pub(super) fn for_loop(&mut self, for_loop: &For<'t>, at: u32) -> Result<()> {
        let state = self.function.temporary()?;
        let sequence = &for_loop.sequence;
        let start = match sequence.kind {
            ExprKind::Chain(first, [earlier @ .., Step { kind: StepKind::Binary(BinaryOp::Range, last), .. }]) => {
                self.evaluate(&Expr::chain(first, earlier), state)?;
                self.in_new_register(last)?;
                Op::ForRange { state }
            }
            _ => {
                self.evaluate(sequence, state)?;
                Op::ForEach { state }
            }
        };
        self.function.next_register = state.index() as u16;
        self.function.take_registers(LOOP_REGISTERS.into())?;
        self.function.emit(start, sequence.at);

        let name = self.pools.string(for_loop.item);
        let item = self.own_register(name).map_or_else(|| self.function.temporary(), Ok)?;
        let to_test = self.function.jump();
        let top = self.function.next_target();
        let breaks = self.loop_body(|compiler| {
            compiler.store(name, item, false, at);
            compiler.mark_assigned(name);
            if let Some(key) = for_loop.key {
                let key = compiler.pools.string(key);
                compiler.store(key, state.plus(LOOP_REGISTERS - 1), false, at);
                compiler.mark_assigned(key);
            }
            compiler.statements(for_loop.body)
        })?;
        self.function.land([to_test]);
        self.function.emit(Op::ForNext { state, item }, at);
        self.function.emit(Op::Jump { target: top }, at);
        self.function.land(breaks);
        Ok(())
    }

    /// Closes open blocks and scopes, innermost first, taking their number from `inner` down to `outer`.
    fn unwind(&mut self, inner: usize, outer: usize) {
        for exit in (outer..inner).rev() {
            self.function.emit_here(self.control.exits[exit]);
        }
    }

    /// Compiles `break` or `continue`. With a depth, it tries each loop from the innermost outwards.
    pub(super) fn leave_loop(&mut self, depth: Option<&Expr<'t>>, breaks: bool, at: u32) -> Result<()> {
        let count = self.control.loops.len();
        let one = Expr { kind: ExprKind::Number(1.0, ""), at };
        let depth = match depth {
            None if count > 0 => None,
            _ => Some(self.operand(depth.unwrap_or(&one))?),
        };
        if let Some(depth) = depth {
            self.function.emit(Op::CheckDepth { depth, loops: Count(count as u16) }, at);
        }
        let mut open = self.control.exits.len();
        for (tried, level) in (0..count).rev().enumerate() {
            self.unwind(open, self.control.loops[level].exits);
            open = self.control.loops[level].exits;
            if let Some(left) = depth.filter(|_| level > 0) {
                let right = self.function.temporary()?;
                self.load_number(Number::pure(tried as f64 + 1.0), right, at);
                self.function.emit(Op::Test { operator: BinaryOp::Equal, left, right, jump_if: true }, at);
            }
            let (jump, target) = (self.function.jump(), &mut self.control.loops[level]);
            if breaks { &mut target.breaks } else { &mut target.continues }.push(jump);
            if depth.is_none() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn return_statement(&mut self, value: Option<&Expr<'t>>, at: u32) -> Result<()> {
        if !self.control.may_return {
            self.function.emit(Op::Fail { fault: Fault::ReturnOutsideFunction }, at);
            return Ok(());
        }
        let value = self.operand(value.unwrap_or(&Expr { kind: ExprKind::Null, at }))?;
        self.unwind(self.control.exits.len(), 0);
        self.function.emit(Op::Return { value }, at);
        Ok(())
    }
}
