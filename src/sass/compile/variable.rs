//! Reads and assignments of variables.

use smallvec::SmallVec;

use super::Compiler;
use super::scope::{Candidates, Local, ScopeKind};
use crate::bytecode::sass::{MemberKind, Role};
use crate::bytecode::{Count, Op, Reg};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Result, Span};

use crate::sass::syntax::ast::{Block, Expression, ExpressionKind, MemberName, StatementKind};

#[derive(Clone, Copy)]
pub(super) struct Assignment<'t> {
    pub name: MemberName<'t>,
    pub value: &'t Expression<'t>,
    pub is_default: bool,
    pub is_global: bool,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Read {
    Value,
    /// The value, and where it was written.
    WithOrigin,
    /// A variable that does not exist is no error.
    MayBeUnset,
}

impl<'t> Compiler<'t> {
    pub(super) fn candidates(&self, name: MemberName) -> Candidates {
        if name.namespace.is_some() { Candidates::new() } else { self.scopes.candidates(name.name) }
    }

    /// The register of the running function that a variable is sure to be in.
    pub(super) fn register_of(&self, name: MemberName) -> Option<Reg> {
        let local = *self.candidates(name).first()?;
        let is_sure = local.is_surely_set && local.function == self.scopes.function && !self.may_be_hidden(name.name);
        is_sure.then_some(local.register)
    }

    pub(super) fn read_variable(&mut self, name: MemberName, to: Reg, read: Read, span: Span) {
        if name.namespace.is_some() {
            return self.read_slot(name, false, to, read, span);
        }
        let usual = |this: &mut Self| this.read_candidates(name, to, read, span);
        self.unless_hidden(name.name, usual, |this| this.read_slot(name, true, to, read, span));
    }

    fn read_candidates(&mut self, name: MemberName, to: Reg, read: Read, span: Span) {
        let candidates = self.candidates(name);
        let mut found = SmallVec::<[usize; 2]>::new();
        for &local in &candidates {
            self.read_local(local, to);
            if read == Read::WithOrigin && local.function == self.scopes.function {
                self.note_copy(to, local.register);
            }
            if !local.is_surely_set {
                found.push(self.emit_here(Op::JumpIfSet { value: to, target: UNKNOWN }));
            }
        }
        if found.len() == candidates.len() {
            self.read_slot(name, false, to, read, span);
        }
        self.land(found);
    }

    fn read_slot(&mut self, name: MemberName, is_global: bool, to: Reg, read: Read, span: Span) {
        let slot = self.slot(MemberKind::Variable, name, is_global);
        self.emit(if read == Read::MayBeUnset { Op::PeekSlot { to, slot } } else { Op::GetSlot { to, slot } }, span);
        if read == Read::WithOrigin {
            self.note_origin(Op::SlotOrigin { to, slot }, span.start);
        }
    }

    fn read_local(&mut self, local: Local, to: Reg) {
        match self.outer_operands(local) {
            Some((depth, register)) => drop(self.emit_here(Op::GetOuter { to, depth, register })),
            None => self.move_register(to, local.register),
        }
    }

    fn write_local(&mut self, local: Local, from: Reg) {
        match self.outer_operands(local) {
            Some((depth, register)) => drop(self.emit_here(Op::SetOuter { from, depth, register })),
            None => {
                self.move_register(local.register, from);
                self.note_copy(local.register, from);
            }
        }
    }

    /// How a content block reaches a variable of the code around it.
    fn outer_operands(&self, local: Local) -> Option<(Count, Count)> {
        let depth = self.scopes.function - local.function;
        (depth > 0).then(|| (Count(depth as u16), Count(local.register.index() as u16)))
    }

    pub(super) fn assign(&mut self, assignment: Assignment<'t>) -> Result<()> {
        let Assignment { name, is_global, span, .. } = assignment;
        if is_global {
            self.global_names.push((name.name, span));
        }
        let is_local = matches!(self.scopes.kind(), ScopeKind::Local | ScopeKind::SemiGlobal);
        if self.function.details.role == Role::Function {
            self.tables.functions_assign_members |= is_global || name.namespace.is_some() || self.may_assign_slot();
        }
        if is_local && !is_global && name.namespace.is_none() && self.declare_for(assignment)? {
            return Ok(());
        }
        self.with_temporaries(|this| {
            let skip = if assignment.is_default { Some(this.skip_if_present(assignment)?) } else { None };
            if is_local && !is_global && name.namespace.is_none() {
                this.assign_local(assignment)?;
            } else {
                this.assign_slot(assignment)?;
            }
            this.land(skip);
            Ok(())
        })
    }

    /// Whether an assignment in a local scope may belong to a variable in a slot.
    fn may_assign_slot(&self) -> bool {
        self.scopes.kind() == ScopeKind::SemiGlobal || self.scopes.is_inside_named()
    }

    /// Gives the innermost scope a register for the variable, if the assignment may declare it. True if it is sure to,
    /// in which case this has also compiled the assignment.
    fn declare_for(&mut self, assignment: Assignment<'t>) -> Result<bool> {
        let candidates = self.candidates(assignment.name);
        let may_be_hidden = self.may_be_hidden(assignment.name.name);
        if candidates.iter().any(|&local| (local.is_surely_set && !may_be_hidden) || self.scopes.is_innermost(local)) {
            return Ok(false);
        }
        let register = self.temporary()?;
        let is_sure = candidates.is_empty() && !assignment.is_default && !self.may_assign_slot();
        if is_sure {
            self.assigned_to(assignment.value, register)?;
            self.reveal(assignment.name.name);
        } else {
            self.emit_here(Op::Unset { first: register, count: Count(1) });
        }
        self.declare(assignment.name.name, register, is_sure);
        Ok(is_sure)
    }

    /// A loop has one scope for all its turns, so what its body declares is in scope from the start, unset.
    pub(super) fn declare_loop_variables(&mut self, body: Block<'t>) -> Result<()> {
        for statement in body {
            if let StatementKind::Variable { name, value, is_global: false, .. } = statement.kind
                && name.namespace.is_none()
            {
                self.declare_for(Assignment { name, value, is_default: true, is_global: false, span: statement.span })?;
            }
        }
        Ok(())
    }

    fn skip_if_present(&mut self, Assignment { name, span, .. }: Assignment) -> Result<usize> {
        let to = self.temporary()?;
        if self.scopes.kind() == ScopeKind::Global && name.namespace.is_none() {
            let slot = self.slot(MemberKind::Variable, name, false);
            self.emit(Op::PeekDefault { to, slot }, span);
        } else {
            self.read_variable(name, to, Read::MayBeUnset, span);
        }
        Ok(self.emit_here(Op::JumpIfPresent { value: to, target: UNKNOWN }))
    }

    fn assign_slot(&mut self, Assignment { name, value, is_global, span, .. }: Assignment<'t>) -> Result<()> {
        let from = self.assigned_operand(value)?;
        let store = |this: &mut Self| this.store_in_slot(name, from, is_global, span);
        if is_global {
            store(self);
            self.hide(name.name);
        } else if name.namespace.is_none() && self.scopes.kind() == ScopeKind::Named {
            self.unless_hidden(name.name, store, |this| {
                let slot = this.slot(MemberKind::Variable, name, false);
                this.emit(Op::DeclareScoped { from, slot }, span);
                this.reveal(name.name);
            });
        } else {
            store(self);
        }
        Ok(())
    }

    fn store_in_slot(&mut self, name: MemberName, from: Reg, is_global: bool, span: Span) {
        let slot = self.slot(MemberKind::Variable, name, is_global);
        let op = match self.scopes.kind() {
            _ if is_global => Op::SetGlobal { from, slot },
            ScopeKind::Named if name.namespace.is_none() => Op::SetScoped { from, slot },
            _ => Op::SetSlot { copy: false, from, slot },
        };
        self.emit(op, span);
    }

    fn assign_local(&mut self, Assignment { name, value, is_default, span, .. }: Assignment<'t>) -> Result<()> {
        let candidates = self.candidates(name);
        let Some(&innermost) = candidates.first() else { return Ok(()) };
        let is_sure = candidates.len() == 1 && (innermost.is_surely_set || !self.may_assign_slot());
        if is_sure && !self.may_be_hidden(name.name) {
            if innermost.function == self.scopes.function && self.writes_only_its_result(value) {
                self.assigned_to(value, innermost.register)?;
            } else {
                let from = self.assigned_operand(value)?;
                self.write_local(innermost, from);
            }
            if !is_default {
                self.scopes.mark_set(name.name);
            }
            return Ok(());
        }
        let (from, current) = (self.temporary()?, self.temporary()?);
        self.assigned_to(value, from)?;
        let usual = |this: &mut Self| this.store_in_candidates(name, &candidates, [from, current], span);
        self.unless_hidden(name.name, usual, |this| {
            if this.scopes.kind() == ScopeKind::SemiGlobal {
                return this.store_in_slot(name, from, true, span);
            }
            this.write_local(innermost, from);
            this.reveal(name.name);
        });
        Ok(())
    }

    /// Assigns the first candidate that is set, or else declares the innermost. `current` is a free register.
    fn store_in_candidates(&mut self, name: MemberName, candidates: &[Local], [from, current]: [Reg; 2], span: Span) {
        let (Some(&innermost), Some(&outermost)) = (candidates.first(), candidates.last()) else { return };
        let mut found = SmallVec::<[(usize, Local); 2]>::new();
        for &local in candidates.iter().filter(|local| !local.is_surely_set) {
            self.read_local(local, current);
            found.push((self.emit_here(Op::JumpIfSet { value: current, target: UNKNOWN }), local));
        }
        if !outermost.is_surely_set && self.may_assign_slot() {
            let slot = self.slot(MemberKind::Variable, name, false);
            let is_semi_global = self.scopes.kind() == ScopeKind::SemiGlobal;
            self.emit(Op::SetIfDeclared { is_semi_global, from, slot }, span);
        }
        self.write_local(if outermost.is_surely_set { outermost } else { innermost }, from);
        let mut done = SmallVec::<[usize; 2]>::new();
        for (jump, local) in found {
            done.push(self.jump());
            self.land([jump]);
            self.write_local(local, from);
        }
        self.land(done);
    }

    /// Whether the expression's code leaves its target alone until the end, and so may read the old value.
    fn writes_only_its_result(&self, expression: &Expression) -> bool {
        match expression.kind {
            ExpressionKind::Null | ExpressionKind::Bool(_) | ExpressionKind::Number { .. } => true,
            ExpressionKind::String { text, .. } => text.as_plain().is_some(),
            ExpressionKind::Call(call) => self.is_ordinary_call(call),
            ExpressionKind::Binary { operator, .. } => super::operation::is_eager(operator),
            _ => false,
        }
    }

    /// A module has every variable that it assigns with `!global`, even if that assignment never runs.
    pub(super) fn declare_unreached_globals(&mut self) -> Result<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        let null = self.temporary()?;
        for (name, span) in std::mem::take(&mut self.global_names).into_iter().filter(|(name, _)| seen.insert(*name)) {
            let name = MemberName { namespace: None, name };
            let value = &Expression { kind: ExpressionKind::Null, span };
            let assignment = Assignment { name, value, is_default: true, is_global: false, span };
            let skip = self.with_temporaries(|this| this.skip_if_present(assignment))?;
            self.emit_here(Op::LoadNull { to: null });
            self.store_in_slot(name, null, false, span);
            self.land([skip]);
        }
        Ok(())
    }
}
