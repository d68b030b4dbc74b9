//! `@if`, `@each`, `@for` and `@while`.

use super::Compiler;
use super::scope::ScopeKind;
use crate::bytecode::{Count, LOOP_REGISTERS, Op, Reg};
use crate::diagnostics::{Result, Span};
use crate::sass::syntax::ast::{Block, Expression};

impl<'t> Compiler<'t> {
    pub(super) fn if_rule(
        &mut self,
        clauses: &'t [(Expression<'t>, Block<'t>)],
        otherwise: Option<Block<'t>>,
    ) -> Result<()> {
        let mut done = Vec::new();
        for (position, (condition, body)) in clauses.iter().enumerate() {
            let fails = self.branch(condition, false)?;
            self.in_scope(self.condition_scope_kind(body), |this| this.statements(body))?;
            if position + 1 < clauses.len() || otherwise.is_some() {
                done.push(self.jump());
            }
            self.land(fails);
        }
        let otherwise = otherwise.unwrap_or_default();
        self.in_scope(self.condition_scope_kind(otherwise), |this| this.statements(otherwise))?;
        self.land(done);
        Ok(())
    }

    pub(super) fn each_rule(
        &mut self,
        variables: &'t [&'t str],
        list: &'t Expression<'t>,
        body: Block<'t>,
    ) -> Result<()> {
        let state = self.function.code.take_registers(LOOP_REGISTERS.into())?;
        self.tracked_to(list, state)?;
        self.emit(Op::ForEach { state }, list.span);
        self.sequence_loop(state, variables, body, list.span)
    }

    pub(super) fn for_rule(
        &mut self,
        variable: &'t str,
        [from, to]: [&'t Expression<'t>; 2],
        is_inclusive: bool,
        body: Block<'t>,
    ) -> Result<()> {
        let state = self.function.code.take_registers(LOOP_REGISTERS.into())?;
        self.tracked_to(from, state)?;
        self.expression_to(to, state.plus(1))?;
        let span = from.span.to(to.span);
        self.emit(Op::CountLoop { is_inclusive, state }, span);
        self.sequence_loop(state, &[variable], body, span)
    }

    fn sequence_loop(&mut self, state: Reg, variables: &[&'t str], body: Block<'t>, span: Span) -> Result<()> {
        self.in_loop(self.control_scope_kind(), |this| {
            let item = this.function.code.take_registers(variables.len().max(1))?;
            for (position, variable) in variables.iter().enumerate() {
                this.declare(variable, item.plus(position as u16), true);
                if this.may_be_hidden(variable) {
                    // A loop with no turn declares nothing, and the end of its scope must see that.
                    this.emit_here(Op::Unset { first: item.plus(position as u16), count: Count(1) });
                }
            }
            this.declare_loop_variables(body)?;
            let enter = this.jump();
            let target = this.function.code.next_target();
            if variables.len() > 1 {
                this.emit(Op::Destructure { from: item, first: item, count: Count(variables.len() as u16) }, span);
            }
            variables.iter().for_each(|variable| this.reveal(variable));
            this.statements(body)?;
            this.land([enter]);
            (0..variables.len()).for_each(|position| this.note_copy(item.plus(position as u16), state));
            this.emit(Op::ForNext { state, item }, span);
            this.emit_here(Op::Jump { target });
            Ok(())
        })
    }

    pub(super) fn while_rule(&mut self, condition: &'t Expression<'t>, body: Block<'t>) -> Result<()> {
        self.in_loop(self.condition_scope_kind(body), |this| {
            this.declare_loop_variables(body)?;
            let target = this.function.code.next_target();
            let fails = this.branch(condition, false)?;
            this.statements(body)?;
            this.emit(Op::Jump { target }, condition.span);
            this.land(fails);
            Ok(())
        })
    }

    fn in_loop(&mut self, kind: ScopeKind, compile: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.repeats += 1;
        self.in_scope(kind, compile)?;
        self.repeats -= 1;
        Ok(())
    }
}
