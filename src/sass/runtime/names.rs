//! The scopes that keep their names at run time, and the slots that remember what was found in them.
//!
//! A slot points at the binding that its name was found at. An inner scope may declare the name later, so a search puts
//! an unset binding in each scope that lacks the name, and has it watch the slot. Declaring that binding clears the slot,
//! and the name is sought again.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::name_table::NameTable;
use super::{Binding, BindingKind, MemberKey, ScopeId};
use crate::diagnostics::Result;
use crate::sass::place::Place;
use crate::sass::value::callable::SavedBinding;
use crate::sass::value::{Context, Saver, Value};

/// About what a name takes in a hash table, which lives outside the arena.
const BYTES_PER_NAME: usize = 48;

#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub own: NameTable<'a>,
    /// What the files that were imported here forward.
    pub imported: FxHashMap<MemberKey<'a>, &'a Binding<'a>>,
    pub parent: Option<ScopeId>,
    /// It is a module's top level, and an `@import` inside one of its rules has forwarded a member.
    pub has_nested_imports: bool,
}

#[derive(Clone)]
pub struct Names<'a> {
    scopes: Vec<Scope<'a>>,
    declared: u32,
    /// Rises whenever a name that has been read may have a new value or binding, which invalidates memoised results.
    pub version: u64,
    /// What a slot points at until its name is found. It stays unset.
    pub unbound: &'a Binding<'a>,
    /// What the slot of a function that nothing defines points at. It holds null.
    pub css_function: &'a Binding<'a>,
    /// How the bindings that have changed were at the latest checkpoint.
    undo_log: Vec<SavedBinding<'a>>,
}

impl<'a> Names<'a> {
    pub fn new(cx: &Context<'a>) -> Self {
        let [unbound, css_function] =
            [Value::Unset, Value::Null].map(|value| Binding::new(cx, value, BindingKind::Builtin));
        Self { scopes: Vec::new(), declared: 0, version: 0, unbound, css_function, undo_log: Vec::new() }
    }

    /// A copy, whose cells go to `saver`.
    pub fn save(&mut self, saver: &mut Saver<'a>) -> Self {
        self.undo_log.clear();
        let members = self.scopes.iter().flat_map(|scope| scope.own.iter().chain(&scope.imported));
        members.for_each(|(_, binding)| saver.binding(binding));
        let share = |scope: &Scope<'a>| Scope { own: scope.own.shared(), imported: scope.imported.clone(), ..*scope };
        Self { scopes: self.scopes.iter().map(share).collect(), undo_log: Vec::new(), ..*self }
    }

    /// Puts the latest checkpoint's bindings back as it has them, at the end of a run.
    pub fn undo(&mut self) {
        self.undo_log.drain(..).for_each(SavedBinding::restore);
    }

    /// Every binding that can hold a value that a stylesheet has made.
    pub fn bindings(&self) -> impl Iterator<Item = &'a Binding<'a>> {
        self.scopes.iter().flat_map(|scope| scope.own.iter().map(|(_, &binding)| binding))
    }

    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    pub fn new_scope(&mut self, cx: &Context<'a>, parent: Option<ScopeId>) -> Result<ScopeId> {
        cx.charge_memory(size_of::<Scope>())?;
        self.scopes.push(Scope { parent, ..Scope::default() });
        Ok(ScopeId(self.scopes.len() as u32 - 1))
    }

    /// Makes room for a file's names, which saves up to 1% of a tree's time. Nothing is charged for the room, so a
    /// rule's scope gets none: there can be any number of those.
    pub fn reserve(&mut self, id: ScopeId, names: usize) {
        let scope = &mut self.scopes[id.0 as usize];
        if scope.parent.is_none() {
            scope.own.reserve(names);
        }
    }

    pub fn scope(&self, id: ScopeId) -> &Scope<'a> {
        &self.scopes[id.0 as usize]
    }

    /// The scope and those around it, innermost first.
    pub fn chain(&self, innermost: ScopeId) -> impl Iterator<Item = ScopeId> + Clone {
        std::iter::successors(Some(innermost), |&id| self.scope(id).parent)
    }

    pub fn root(&self, scope: ScopeId) -> ScopeId {
        self.chain(scope).last().unwrap_or(scope)
    }

    /// The scope's own binding of a name, which is made unset if it is new.
    pub fn binding(&mut self, cx: &Context<'a>, id: ScopeId, key: MemberKey<'a>) -> &'a Binding<'a> {
        let scope = &mut self.scopes[id.0 as usize];
        let kind = if scope.parent.is_some() { BindingKind::Local } else { BindingKind::Global };
        scope.own.get_or_add(key, || {
            cx.count_memory(BYTES_PER_NAME);
            Binding::new(cx, Value::Unset, kind)
        })
    }

    pub fn declare(
        &mut self,
        cx: &Context<'a>,
        scope: ScopeId,
        key: MemberKey<'a>,
        value: Value<'a>,
    ) -> &'a Binding<'a> {
        let binding = self.binding(cx, scope, key);
        self.define(binding, value);
        binding
    }

    pub fn define(&mut self, binding: &'a Binding<'a>, value: Value<'a>) {
        self.will_change(binding);
        self.version += u64::from(binding.is_set() || binding.kind == BindingKind::Local);
        if !binding.is_set() {
            binding.order.set(self.declared);
            self.declared = self.declared.saturating_add(1);
            self.clear_watchers(binding);
        }
        binding.value.set(value);
    }

    #[inline]
    pub fn assign(&mut self, binding: &'a Binding<'a>, value: Value<'a>) {
        self.will_change(binding);
        self.version += 1;
        binding.value.set(value);
    }

    /// Has the slot cleared once the binding is declared.
    pub fn watch(&mut self, cx: &Context<'a>, binding: &'a Binding<'a>, slot: &'a Cell<&'a Binding<'a>>) {
        self.will_change(binding);
        binding.watch(cx, slot);
    }

    pub fn make_configurable(&mut self, binding: &'a Binding<'a>) {
        self.will_change(binding);
        binding.is_configurable.set(true);
    }

    pub fn set_origin(&mut self, binding: &'a Binding<'a>, origin: Option<Place>) {
        self.will_change(binding);
        binding.written_at.set(origin);
    }

    #[inline]
    fn will_change(&mut self, binding: &'a Binding<'a>) {
        if let Some(saved) = binding.before_change() {
            std::hint::cold_path();
            self.undo_log.push(saved);
        }
    }

    /// Makes a name mean another module's member, in place of the scope's own.
    pub fn import(&mut self, cx: &Context<'a>, id: ScopeId, key: MemberKey<'a>, member: &'a Binding<'a>) {
        cx.count_memory(BYTES_PER_NAME);
        self.version += 1;
        let root = self.root(id);
        self.scopes[root.0 as usize].has_nested_imports |= root != id;
        let scope = &mut self.scopes[id.0 as usize];
        scope.imported.insert(key, member);
        if let Some(own) = scope.own.get(key) {
            self.will_change(own);
            own.value.set(Value::Unset);
            self.clear_watchers(own);
        }
    }

    fn clear_watchers(&mut self, binding: &Binding<'a>) {
        for slot in binding.take_watchers() {
            self.version += 1;
            slot.set(self.unbound);
        }
    }
}
