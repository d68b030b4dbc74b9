//! An oddity of Dart Sass: a `!global` assignment can hide a local variable of the same name.
//!
//! Each running file, function, mixin and content block acts as if it remembered where it last found a name. Reading or
//! assigning the name remembers that, and the end of a scope that declared the name forgets it. If nothing is
//! remembered, a `!global` assignment remembers the global variable, and from then on the name means that one.
//!
//! A register holds this state: null if nothing is remembered, false if the usual rules hold, and true if the local
//! variables are hidden. Only a function that assigns a name with `!global` where a local one may be in scope needs it.
//! That shows only after earlier code has been written, so such a file is compiled twice.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::scope::ScopeKind;
use crate::bytecode::{Op, Reg};
use crate::codegen::UNKNOWN;
use crate::diagnostics::Result;
use crate::sass::syntax::ast::{Call, Callable, ExpressionKind};

/// A callable by its offset in the source, or `None` for the file's own code.
type Owner = Option<u32>;

/// The names that each function may hide.
pub(super) type HiddenNames<'t> = FxHashMap<Owner, Vec<&'t str>>;

#[derive(Default)]
pub(super) struct Hiding {
    owner: Owner,
    states: FxHashMap<Box<str>, Reg>,
}

impl<'t> Compiler<'t> {
    /// Gives a function that starts here a register for each name that the first compilation found it may hide.
    pub(super) fn begin_hiding(&mut self, callable: Option<&Callable>) -> Result<()> {
        let owner = callable.map(|callable| callable.span.start);
        self.function.hiding.owner = owner;
        for name in self.hidden_names.remove(&owner).unwrap_or_default() {
            if !self.may_be_hidden(name) {
                let to = self.temporary()?;
                self.function.hiding.states.insert(name.into(), to);
                // A file that is imported inside a rule goes on from its importer, which has found its own variables.
                let is_imported = owner.is_none() && self.scopes.kind() == ScopeKind::Named;
                self.emit_here(if is_imported { Op::LoadBool { value: false, to } } else { Op::LoadNull { to } });
            }
        }
        Ok(())
    }

    #[inline]
    fn state_of(&self, name: &str) -> Option<Reg> {
        self.function.hiding.states.get(name).copied()
    }

    #[inline]
    pub(super) fn may_be_hidden(&self, name: &str) -> bool {
        self.state_of(name).is_some()
    }

    /// Follows a `!global` assignment.
    pub(super) fn hide(&mut self, name: &'t str) {
        if let Some(state) = self.state_of(name) {
            self.remember_unless_known(state, true);
        } else if self.scopes.is_inside_named() || !self.scopes.candidates(name).is_empty() {
            self.hidden_names.entry(self.function.hiding.owner).or_default().push(name);
        }
    }

    /// Follows a read or an assignment that has found the name by the usual rules.
    #[inline]
    pub(super) fn reveal(&mut self, name: &str) {
        if let Some(to) = self.state_of(name) {
            self.emit_here(Op::LoadBool { value: false, to });
        }
    }

    /// Follows an `@import`, whose file may have declared any name.
    pub(super) fn reveal_all(&mut self) {
        let mut states: Vec<Reg> = self.function.hiding.states.values().copied().collect();
        states.sort_unstable();
        for to in states {
            self.emit_here(Op::LoadBool { value: false, to });
        }
    }

    /// `meta.variable-exists()` finds a name as a read does.
    pub(super) fn note_name_sought(&mut self, call: &Call) {
        if call.name.name == "variable-exists"
            && let Some(ExpressionKind::String { text, .. }) = call.arguments.values().next().map(|name| name.kind)
            && let Some(state) = text.as_plain().and_then(|name| self.state_of(&name.replace('_', "-")))
        {
            self.remember_unless_known(state, false);
        }
    }

    fn remember_unless_known(&mut self, state: Reg, is_hidden: bool) {
        let known = self.emit_here(Op::JumpIfPresent { value: state, target: UNKNOWN });
        self.emit_here(Op::LoadBool { value: is_hidden, to: state });
        self.land([known]);
    }

    /// Ends the scope of the variable in `register`, which is unset if the scope never declared it.
    #[inline]
    pub(super) fn forget_if_set(&mut self, name: &str, register: Reg) {
        if let Some(to) = self.state_of(name) {
            let is_set = self.emit_here(Op::JumpIfSet { value: register, target: UNKNOWN });
            let done = self.jump();
            self.land([is_set]);
            self.emit_here(Op::LoadNull { to });
            self.land([done]);
        }
    }

    /// Writes both ways to read or assign a name that may be hidden.
    pub(super) fn unless_hidden(&mut self, name: &str, usual: impl FnOnce(&mut Self), hidden: impl FnOnce(&mut Self)) {
        let Some(state) = self.state_of(name) else { return usual(self) };
        let is_hidden = self.emit_here(Op::JumpIf { value: state, target: UNKNOWN });
        usual(self);
        self.reveal(name);
        let done = self.jump();
        self.land([is_hidden]);
        hidden(self);
        self.land([done]);
    }
}
