//! The scopes that keep their names at run time, and the slots that remember what was found in them.
//!
//! A slot points at the binding that its name was found at. An inner scope may declare the name later, so a search puts
//! an unset binding in each scope that lacks the name, and has it watch the slot. Declaring that binding clears the slot,
//! and the name is sought again.

use rustc_hash::FxHashMap;

use super::{Binding, BindingKind, MemberKey, ScopeId};
use crate::diagnostics::Result;
use crate::sass::value::{Context, Saver, Value};

/// About what a name takes in a hash table, which lives outside the arena.
const BYTES_PER_NAME: usize = 48;

#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub own: FxHashMap<MemberKey<'a>, &'a Binding<'a>>,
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
}

impl<'a> Names<'a> {
    pub fn new(cx: &Context<'a>) -> Self {
        let [unbound, css_function] =
            [Value::Unset, Value::Null].map(|value| Binding::new(cx, value, BindingKind::Builtin));
        Self { scopes: Vec::new(), declared: 0, version: 0, unbound, css_function }
    }

    /// A copy, whose cells go to `saver`.
    pub fn save(&self, saver: &mut Saver<'a>) -> Self {
        let members = self.scopes.iter().flat_map(|scope| scope.own.values().chain(scope.imported.values()));
        members.for_each(|binding| saver.binding(binding));
        self.clone()
    }

    /// Every binding that can hold a value that a stylesheet has made.
    pub fn bindings(&self) -> impl Iterator<Item = &'a Binding<'a>> {
        self.scopes.iter().flat_map(|scope| scope.own.values().copied())
    }

    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    pub fn new_scope(&mut self, cx: &Context<'a>, parent: Option<ScopeId>) -> Result<ScopeId> {
        cx.charge_memory(size_of::<Scope>())?;
        self.scopes.push(Scope { parent, ..Scope::default() });
        Ok(ScopeId(self.scopes.len() as u32 - 1))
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
        scope.own.entry(key).or_insert_with(|| {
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

    pub fn define(&mut self, binding: &Binding<'a>, value: Value<'a>) {
        self.version += u64::from(binding.is_set() || binding.kind == BindingKind::Local);
        if !binding.is_set() {
            binding.order.set(self.declared);
            self.declared = self.declared.saturating_add(1);
            self.clear_watchers(binding);
        }
        binding.value.set(value);
    }

    #[inline]
    pub fn assign(&mut self, binding: &Binding<'a>, value: Value<'a>) {
        self.version += 1;
        binding.value.set(value);
    }

    /// Makes a name mean another module's member, in place of the scope's own.
    pub fn import(&mut self, cx: &Context<'a>, id: ScopeId, key: MemberKey<'a>, member: &'a Binding<'a>) {
        cx.count_memory(BYTES_PER_NAME);
        self.version += 1;
        let root = self.root(id);
        self.scopes[root.0 as usize].has_nested_imports |= root != id;
        let scope = &mut self.scopes[id.0 as usize];
        scope.imported.insert(key, member);
        if let Some(&own) = scope.own.get(&key) {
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
