//! Which registers a variable's name may mean at each point of the code.
//!
//! A Sass variable comes into being when it is first assigned, so a name may have several candidates: those that may
//! be unset, innermost first, and then at most one that is sure to be set. After them comes the slot.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Compiler, Placement};
use crate::bytecode::{Op, Reg, sass};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::syntax::ast::{Block, Import, StatementKind};

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub register: Reg,
    /// How many functions are around the one whose register it is.
    pub function: usize,
    /// Its scope's position among the open ones.
    pub scope: usize,
    pub is_surely_set: bool,
}

pub(super) type Candidates = SmallVec<[Local; 2]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScopeKind {
    /// The top level of a module.
    Global,
    /// It keeps its names at run time, because a function, a mixin or an imported file can see them.
    Named,
    /// Its variables are registers.
    Local,
    /// A local scope with nothing but control flow between it and the top level, so that it assigns global variables.
    SemiGlobal,
}

struct Scope {
    kind: ScopeKind,
    /// Where its variables start in [`Scopes::declared`].
    first_declared: usize,
}

pub(super) struct Scopes<'t> {
    open: Vec<Scope>,
    locals: FxHashMap<&'t str, Candidates>,
    /// Each open variable, with the instruction that its scope starts at.
    declared: Vec<(&'t str, u32)>,
    /// How many functions are around the current one.
    pub function: usize,
}

impl<'t> Scopes<'t> {
    pub fn new(placement: Placement) -> Self {
        let kind = if placement == Placement::Root { ScopeKind::Global } else { ScopeKind::Named };
        let open = vec![Scope { kind, first_declared: 0 }];
        Self { open, locals: FxHashMap::default(), declared: Vec::new(), function: 0 }
    }

    pub fn kind(&self) -> ScopeKind {
        self.open.last().map_or(ScopeKind::Global, |scope| scope.kind)
    }

    /// No named scope is inside a local one, so if there is any, it is the first or the second.
    pub fn is_inside_named(&self) -> bool {
        self.open.iter().take(2).any(|scope| scope.kind == ScopeKind::Named)
    }

    pub fn is_innermost(&self, local: Local) -> bool {
        local.scope + 1 == self.open.len()
    }

    /// Innermost first, and ending with the first that is sure to be set.
    pub fn candidates(&self, name: &str) -> Candidates {
        let Some(locals) = self.locals.get(name) else { return Candidates::new() };
        let outermost = locals.iter().rposition(|local| local.is_surely_set).unwrap_or(0);
        locals[outermost..].iter().rev().copied().collect()
    }

    pub fn mark_set(&mut self, name: &str) {
        if let Some(local) = self.locals.get_mut(name).and_then(|locals| locals.last_mut()) {
            local.is_surely_set = true;
        }
    }
}

impl<'t> Compiler<'t> {
    /// Makes `register` a variable of the innermost scope.
    pub(super) fn declare(&mut self, name: &'t str, register: Reg, is_surely_set: bool) {
        let scopes = &mut self.scopes;
        let local = Local { register, function: scopes.function, scope: scopes.open.len() - 1, is_surely_set };
        scopes.locals.entry(name).or_default().push(local);
        scopes.declared.push((name, self.function.code.next_target().0));
    }

    /// The kind of scope that a rule or a content block with this body needs.
    pub(super) fn block_scope_kind(&self, body: Block) -> ScopeKind {
        let may_be_named = matches!(self.scopes.kind(), ScopeKind::Global | ScopeKind::Named);
        if may_be_named && shares_names(body) { ScopeKind::Named } else { ScopeKind::Local }
    }

    pub(super) fn control_scope_kind(&self) -> ScopeKind {
        match self.scopes.kind() {
            ScopeKind::Global | ScopeKind::SemiGlobal => ScopeKind::SemiGlobal,
            // Whether the top level of a file that is imported inside a rule is semi-global shows only at run time.
            ScopeKind::Named if self.scopes.open.len() == 1 => ScopeKind::SemiGlobal,
            ScopeKind::Named | ScopeKind::Local => ScopeKind::Local,
        }
    }

    /// The scope of an `@if` or a `@while`. In the oldest releases, one that assigns nothing itself lets the control flow
    /// inside it assign global variables, wherever it stands.
    pub(super) fn condition_scope_kind(&self, body: Block) -> ScopeKind {
        let assigns = || body.iter().any(|statement| matches!(statement.kind, StatementKind::Variable { .. }));
        if self.release.has(Change::NestedControlScopes) || assigns() {
            self.control_scope_kind()
        } else {
            ScopeKind::SemiGlobal
        }
    }

    pub(super) fn in_scope<T>(&mut self, kind: ScopeKind, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.open.push(Scope { kind, first_declared: self.scopes.declared.len() });
        if kind == ScopeKind::Named {
            self.emit_here(Op::PushScope {});
        }
        let result = self.with_temporaries(compile)?;
        if kind == ScopeKind::Named {
            self.emit_here(Op::PopScope {});
        }
        let first = self.scopes.open.pop().map_or(0, |scope| scope.first_declared);
        let end = self.function.code.next_target().0;
        for position in first..self.scopes.declared.len() {
            let (name, start) = self.scopes.declared[position];
            if let Some(Local { register, .. }) = self.scopes.locals.get_mut(name).and_then(Candidates::pop) {
                self.forget_if_set(name, register);
                self.function.details.locals.push(sass::Local {
                    name: self.pools.string(name),
                    register,
                    code: start..end,
                });
            }
        }
        self.scopes.declared.truncate(first);
        Ok(result)
    }
}

/// Whether a function, a mixin or an imported file stands anywhere in the block. The parser allows none of them
/// inside control flow or a callable.
fn shares_names(block: Block) -> bool {
    let mut pending = SmallVec::<[Block; 16]>::from_elem(block, 1);
    while let Some(block) = pending.pop() {
        for statement in block {
            match statement.kind {
                StatementKind::Function(_) | StatementKind::Mixin(_) => return true,
                StatementKind::Import(imports)
                    if imports.iter().any(|import| matches!(import, Import::Sass { .. })) =>
                {
                    return true;
                }
                StatementKind::StyleRule { body, .. }
                | StatementKind::AtRoot { body, .. }
                | StatementKind::Media { body, .. }
                | StatementKind::Supports { body, .. }
                | StatementKind::Declaration { body: Some(body), .. }
                | StatementKind::AtRule { body: Some(body), .. } => pending.push(body),
                StatementKind::Include { content: Some(content), .. } => pending.push(content.body),
                _ => {}
            }
        }
    }
    false
}
