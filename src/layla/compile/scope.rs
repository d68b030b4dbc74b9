//! Where each variable lives.
//!
//! A scope's variables are registers, unless a function, an `include` or an `eval` inside it may read them: then
//! they are slots, as a file's always are. Every scope around one with slots has slots too, or no variables.

use rustc_hash::FxHashMap;

use super::{BoundWords, Compiler};
use crate::bytecode::{Count, Links, Op, Quoting, Reg, Scope, ScopeId, ScopeSlot, Slot, StringId};
use crate::codegen::{Jumps, Pools, UNKNOWN};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{BUILT_IN_NAMES, Body};

pub(super) struct Scopes<'b> {
    bound: &'b BoundWords,
    /// The open scopes with slots, outermost first. The first is the file's.
    with_slots: Vec<SlotScope>,
    finished: Vec<Scope>,
    /// By string id.
    names: Vec<Name>,
    locals: Vec<Local>,
    /// The locals that became sure to be set, in order, so that a branch can take its own back.
    made_sure: Vec<usize>,
    /// Where the innermost scope's locals start, if it has its variables in registers.
    own_locals: Option<usize>,
    /// An operand may not be read in place, because a later one could assign it.
    assigns_midway: bool,
}

struct SlotScope {
    id: ScopeId,
    slots: Vec<ScopeSlot>,
    by_name: FxHashMap<StringId, Slot>,
    is_open: bool,
}

#[derive(Clone, Copy, Default)]
struct Name {
    /// The innermost local of this name.
    local: Option<u32>,
    /// How many open scopes assign it.
    binders: u32,
    is_assumed: bool,
    is_shared: bool,
}

#[derive(Clone, Copy)]
struct Local {
    name: StringId,
    register: Reg,
    /// Every way here has assigned it.
    is_sure: bool,
    shadows: Option<u32>,
}

/// What to do about a name that no register holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Value,
    /// Leave the result unset.
    IfBound,
    Callee,
}

impl<'b> Scopes<'b> {
    pub fn new(bound: &'b BoundWords) -> Self {
        let file = SlotScope { id: ScopeId(0), slots: Vec::new(), by_name: FxHashMap::default(), is_open: true };
        Self {
            bound,
            with_slots: vec![file],
            finished: vec![Scope::default()],
            names: Vec::new(),
            locals: Vec::new(),
            made_sure: Vec::new(),
            own_locals: None,
            assigns_midway: false,
        }
    }

    #[inline]
    fn name(&mut self, id: StringId) -> &mut Name {
        if id.0 as usize >= self.names.len() {
            self.names.resize(id.0 as usize + 64, Name::default());
        }
        &mut self.names[id.0 as usize]
    }

    pub fn bind_in_file(&mut self, assigned: &[&str], pools: &mut Pools) {
        for text in assigned {
            let name = self.name(pools.string(text));
            name.binders = 1;
            name.is_shared |= !text.starts_with('$');
        }
    }

    /// Whether a bare name can be taken to be unbound. The module records that it was.
    #[inline]
    pub fn is_word(&mut self, text: &str, pools: &mut Pools) -> bool {
        let BoundWords::Only(bound) = self.bound else { return false };
        let name = self.name(pools.string(text));
        if name.binders > 0 {
            return false;
        }
        name.is_assumed = name.is_assumed
            || !(BUILT_IN_NAMES.contains(&text) || bound.binary_search_by(|word| word.as_str().cmp(text)).is_ok());
        name.is_assumed
    }

    /// The slot of a name in the innermost scope with slots. It is made there, and further out, if it is new.
    #[inline]
    fn slot(&mut self, name: StringId) -> Slot {
        let known = self
            .with_slots
            .iter()
            .enumerate()
            .rev()
            .find_map(|(level, scope)| Some((level + 1, *scope.by_name.get(&name)?)));
        let (first_new, mut slot) = known.unwrap_or_default();
        for scope in &mut self.with_slots[first_new..] {
            scope.slots.push(ScopeSlot { name, outer: slot, is_own: scope.is_open });
            slot = Slot(scope.slots.len() as u32 - 1);
            scope.by_name.insert(name, slot);
        }
        slot
    }

    fn close_slots(&mut self) {
        if let Some(scope) = self.with_slots.pop() {
            self.finished[scope.id.0 as usize].slots = scope.slots;
        }
    }

    pub fn finish(mut self, links: &mut Links) -> Vec<Scope> {
        self.close_slots();
        let ids = |wanted: fn(&Name) -> bool| {
            (0..).map(StringId).zip(&self.names).filter(|(_, name)| wanted(name)).map(|(id, _)| id).collect()
        };
        links.assumed_words = ids(|name| name.is_assumed);
        links.shared_words = ids(|name| name.is_shared);
        self.finished
    }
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
        let outer_midway = self.scopes.assigns_midway;
        self.scopes.assigns_midway |= body.facts.assigns_midway;
        let result = if body.assigned.is_empty() && !body.facts.is_open {
            inside(self)
        } else {
            self.nested(|compiler| compiler.in_own_scope(body, parameters, inside))
        };
        self.scopes.assigns_midway = outer_midway;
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
            name.binders += 1;
            name.is_shared |= body.facts.is_visible && !text.starts_with('$');
        }
        let (outer_locals, first_local, sure) =
            (self.scopes.own_locals, self.scopes.locals.len(), self.scopes.made_sure.len());
        if body.facts.is_visible || body.facts.is_captured {
            self.open_slots(&assigned, body.facts.is_open);
            inside(self)?;
            self.control.exits.pop();
            self.function.emit_here(Op::LeaveScope {});
            self.scopes.close_slots();
        } else {
            self.open_registers(&assigned, parameters)?;
            inside(self)?;
        }
        self.forget_sure(sure);
        while self.scopes.locals.len() > first_local
            && let Some(local) = self.scopes.locals.pop()
        {
            self.scopes.name(local.name).local = local.shadows;
        }
        for id in assigned {
            self.scopes.name(id).binders -= 1;
        }
        self.scopes.own_locals = outer_locals;
        Ok(())
    }

    fn open_slots(&mut self, assigned: &[StringId], is_open: bool) {
        let id = ScopeId(self.scopes.finished.len() as u32);
        self.scopes.finished.push(Scope::default());
        // It is open just while its own names get their slots.
        self.scopes.with_slots.push(SlotScope { id, slots: Vec::new(), by_name: FxHashMap::default(), is_open: true });
        for &name in assigned {
            self.scopes.slot(name);
        }
        if let Some(scope) = self.scopes.with_slots.last_mut() {
            scope.is_open = is_open;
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
        self.scopes.locals.push(Local { name, register, is_sure: false, shadows });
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
    pub(super) fn make_sure(&mut self, name: StringId) {
        if let Some(local) = self.scopes.name(name).local
            && !std::mem::replace(&mut self.scopes.locals[local as usize].is_sure, true)
        {
            self.scopes.made_sure.push(local as usize);
        }
    }

    fn forget_sure(&mut self, mark: usize) {
        for local in self.scopes.made_sure.drain(mark..) {
            self.scopes.locals[local].is_sure = false;
        }
    }

    /// Compiles code that may not run.
    pub(super) fn in_branch(&mut self, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mark = self.scopes.made_sure.len();
        self.conditional_depth += 1;
        self.nested(inside)?;
        self.conditional_depth -= 1;
        self.forget_sure(mark);
        Ok(())
    }

    /// The register that is sure to hold `name`, and to keep it while the rest of an expression runs.
    #[inline]
    pub(super) fn sure_register(&mut self, name: &str) -> Option<Reg> {
        if self.scopes.locals.is_empty() || self.scopes.assigns_midway {
            return None;
        }
        let local = self.scopes.name(self.pools.string(name)).local?;
        let local = self.scopes.locals[local as usize];
        local.is_sure.then_some(local.register)
    }

    /// Reads a name: from each local of that name that may be set, innermost first, and then from the slots.
    pub(super) fn load_name(&mut self, text: &str, reading: Reading, to: Reg, at: u32) {
        let name = self.pools.string(text);
        if reading == Reading::Value && self.is_word(text) {
            self.function.emit(Op::LoadString { quoting: Quoting::Unquoted, to, string: name }, at);
            return;
        }
        let innermost = self.scopes.name(name).local;
        let (mut next, mut found, mut is_sure) = (innermost, Jumps::new(), false);
        while !is_sure && let Some(index) = next {
            let local = self.scopes.locals[index as usize];
            self.function.emit(Op::Move { to, from: local.register }, at);
            (next, is_sure) = (local.shadows, local.is_sure);
            if !is_sure {
                found.push(self.function.emit_here(Op::JumpIfSet { value: to, target: UNKNOWN }));
            }
        }
        if !is_sure {
            let slot = self.scopes.slot(name);
            let op = match reading {
                Reading::Value => Op::GetSlot { to, slot },
                Reading::IfBound => Op::PeekSlot { to, slot },
                Reading::Callee => Op::GetCallee { to, slot },
            };
            self.function.emit(op, at);
        }
        self.function.land(found);
        if reading == Reading::Callee && innermost.is_some() {
            self.function.emit(Op::FunctionOrWord { value: to, name }, at);
        }
    }
}
