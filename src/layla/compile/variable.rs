//! Opening scopes, and reading and writing their variables.

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::scopes::{Local, SlotScope};
use crate::bytecode::layla::Scope;
use crate::bytecode::{Count, Op, Quoting, Reg, ScopeId, StringId};
use crate::codegen::{Jumps, UNKNOWN};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::Body;

/// Why a name is read, which decides what an unbound one gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lookup {
    /// A bare name gives itself as a word, and one with a `$` is an error.
    Value,
    /// It gives `Unset`.
    IfBound,
    /// Anything but a function gives the name as a word.
    Callee,
}

impl<'t> Compiler<'_, '_, 't> {
    #[inline]
    pub(super) fn is_word(&mut self, name: &str) -> bool {
        !name.starts_with('$') && self.scopes.is_word(name, self.pools)
    }

    /// Compiles `inside` in the scope of `body`. Its first `parameters` names are in the first registers.
    #[inline]
    pub(super) fn in_scope(
        &mut self,
        body: &Body<'t>,
        parameters: &[StringId],
        inside: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outer_has_nested = self.scopes.has_nested_assignment;
        self.scopes.has_nested_assignment |= body.facts.has_nested_assignment;
        let result = if body.assigned.is_empty() && !body.facts.has_dynamic_code {
            inside(self)
        } else {
            self.nested(|compiler| compiler.in_own_scope(body, parameters, inside))
        };
        self.scopes.has_nested_assignment = outer_has_nested;
        result
    }

    fn in_own_scope(
        &mut self,
        body: &Body<'t>,
        parameters: &[StringId],
        inside: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let assigned: Vec<StringId> = body.assigned.iter().map(|name| self.pools.string(name)).collect();
        for (&id, text) in assigned.iter().zip(body.assigned) {
            let name = self.scopes.name(id);
            name.assigning_scopes += 1;
            name.is_shared |= body.facts.encloses_dynamic_code && !text.starts_with('$');
        }
        let (outer_locals, first_local, assigned_mark) =
            (self.scopes.own_locals, self.scopes.locals.len(), self.scopes.definitely_assigned.len());
        if body.facts.encloses_dynamic_code || body.facts.is_captured {
            self.open_slots(&assigned, body.facts.has_dynamic_code);
            inside(self)?;
            self.control.exits.pop();
            self.function.emit_here(Op::LeaveScope {});
            self.scopes.close_slots();
        } else {
            self.open_registers(&assigned, parameters)?;
            inside(self)?;
        }
        self.unmark_assigned_since(assigned_mark);
        while self.scopes.locals.len() > first_local
            && let Some(local) = self.scopes.locals.pop()
        {
            self.scopes.name(local.name).local = local.shadows;
        }
        for id in assigned {
            self.scopes.name(id).assigning_scopes -= 1;
        }
        self.scopes.own_locals = outer_locals;
        Ok(())
    }

    fn open_slots(&mut self, assigned: &[StringId], owns_new_names: bool) {
        let id = ScopeId(self.scopes.finished.len() as u32);
        self.scopes.finished.push(Scope::default());
        // A name that the scope assigns always belongs to it. Any other name does only if an `include` or `eval` may
        // bind it.
        self.scopes.with_slots.push(SlotScope {
            id,
            slots: Vec::new(),
            by_name: FxHashMap::default(),
            owns_new_names: true,
        });
        for &name in assigned {
            self.scopes.slot(name);
        }
        if let Some(scope) = self.scopes.with_slots.last_mut() {
            scope.owns_new_names = owns_new_names;
        }
        self.scopes.own_locals = None;
        self.function.emit_here(Op::EnterScope { scope: id });
        self.control.exits.push(Op::LeaveScope {});
    }

    fn open_registers(&mut self, assigned: &[StringId], parameters: &[StringId]) -> Result<()> {
        let (first_local, first) = (self.scopes.locals.len(), self.function.next_register);
        self.scopes.own_locals = Some(first_local);
        for (register, &name) in (0..parameters.len() as u16).map(Reg::new).zip(parameters) {
            self.add_local(name, register);
        }
        for &name in assigned {
            if self.scopes.name(name).local.is_none_or(|local| (local as usize) < first_local) {
                let register = self.function.temporary()?;
                self.add_local(name, register);
            }
        }
        if self.function.next_register > first {
            self.function
                .emit_here(Op::Unset { first: Reg::new(first), count: Count(self.function.next_register - first) });
        }
        Ok(())
    }

    fn add_local(&mut self, name: StringId, register: Reg) {
        let index = self.scopes.locals.len() as u32;
        let shadows = self.scopes.name(name).local.replace(index);
        self.scopes.locals.push(Local { name, register, is_assigned: false, shadows });
    }

    /// The register that an assignment to `name` writes, if it is not a slot.
    pub(super) fn own_register(&mut self, name: StringId) -> Option<Reg> {
        self.scopes.own_locals?;
        let local = self.scopes.name(name).local?;
        Some(self.scopes.locals[local as usize].register)
    }

    /// Binds `name` in the current scope. With `copy`, it copies as assignment does.
    pub(super) fn store(&mut self, name: StringId, from: Reg, copy: bool, at: u32) {
        match self.own_register(name) {
            Some(to) if copy => _ = self.function.emit(Op::Copy { to, from }, at),
            Some(to) => self.function.move_register(to, from),
            None => {
                let slot = self.scopes.slot(name);
                self.function.emit(Op::SetSlot { copy, from, slot }, at);
            }
        }
    }

    /// Notes that `name` is set from here to the end of the branch.
    pub(super) fn mark_assigned(&mut self, name: StringId) {
        if let Some(local) = self.scopes.name(name).local
            && !std::mem::replace(&mut self.scopes.locals[local as usize].is_assigned, true)
        {
            self.scopes.definitely_assigned.push(local as usize);
        }
    }

    fn unmark_assigned_since(&mut self, mark: usize) {
        for local in self.scopes.definitely_assigned.drain(mark..) {
            self.scopes.locals[local].is_assigned = false;
        }
    }

    /// Compiles code that may not run.
    pub(super) fn in_branch(&mut self, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mark = self.scopes.definitely_assigned.len();
        self.conditional_depth += 1;
        self.nested(inside)?;
        self.conditional_depth -= 1;
        self.unmark_assigned_since(mark);
        Ok(())
    }

    /// The register of `name`, if it is certainly assigned and nothing in the current expression can change it.
    #[inline]
    pub(super) fn assigned_register(&mut self, name: &str) -> Option<Reg> {
        if self.scopes.locals.is_empty() || self.scopes.has_nested_assignment {
            return None;
        }
        let local = self.scopes.name(self.pools.string(name)).local?;
        let local = self.scopes.locals[local as usize];
        local.is_assigned.then_some(local.register)
    }

    /// Reads a name: from each local of that name that may be set, innermost first, and then from the slots.
    pub(super) fn load_name(&mut self, text: &str, lookup: Lookup, to: Reg, at: u32) {
        let name = self.pools.string(text);
        if lookup == Lookup::Value && self.is_word(text) {
            self.function.emit(Op::LoadString { quoting: Quoting::Unquoted, to, string: name }, at);
            return;
        }
        let innermost = self.scopes.name(name).local;
        let (mut next, mut found, mut is_assigned) = (innermost, Jumps::new(), false);
        while !is_assigned && let Some(index) = next {
            let local = self.scopes.locals[index as usize];
            self.function.emit(Op::Move { to, from: local.register }, at);
            (next, is_assigned) = (local.shadows, local.is_assigned);
            if !is_assigned {
                found.push(self.function.emit_here(Op::JumpIfSet { value: to, target: UNKNOWN }));
            }
        }
        if !is_assigned {
            let slot = self.scopes.slot(name);
            let op = match lookup {
                Lookup::Value => Op::GetSlot { to, slot },
                Lookup::IfBound => Op::PeekSlot { to, slot },
                Lookup::Callee => Op::GetCallee { to, slot },
            };
            self.function.emit(op, at);
        }
        self.function.land(found);
        if lookup == Lookup::Callee && innermost.is_some() {
            self.function.emit(Op::FunctionOrWord { value: to, name }, at);
        }
    }
}
