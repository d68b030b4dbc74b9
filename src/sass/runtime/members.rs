//! Reads, assigns and declares the variables, functions and mixins that slots name.

use std::cell::Cell;

use super::{Binding, BindingKind, Callable, Env, MemberKey, Runtime, ScopeId};
use crate::bytecode::Slot;
use crate::bytecode::sass::{Member, MemberKind};
use crate::diagnostics::{Error, Result, closest};
use crate::sass::builtins;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::Value;
use crate::vm::malformed;

impl<'a> Runtime<'_, 'a> {
    pub(super) fn member(&self, env: &Env<'a>, slot: Slot) -> Result<(Member, MemberKey<'a>)> {
        let member = *env.linked.tables.members.get(slot.0 as usize).ok_or_else(malformed)?;
        Ok((member, (member.kind, env.linked.string(member.name))))
    }

    /// The binding that a slot names, if there is one. A function that no stylesheet defines is built in, or null.
    #[inline]
    pub(super) fn resolve(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<Option<&'a Binding<'a>>> {
        match env.slots.get(slot.0 as usize).map(Cell::get) {
            Some(binding) if binding.is_set() => Ok(Some(binding)),
            _ => self.bind(env, slot),
        }
    }

    #[inline(never)]
    fn bind(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<Option<&'a Binding<'a>>> {
        let (member, key) = self.member(env, slot)?;
        let cell = &env.slots[slot.0 as usize];
        let found = match member.namespace {
            Some(namespace) => self.modules.in_namespace(env.uses, env.linked.string(namespace))?.export(key),
            None => {
                let scope = if member.is_global { self.names.root(env.scope) } else { env.scope };
                match self.search(env, scope, key, Some(cell))? {
                    None if key.0 == MemberKind::Function => {
                        Some(self.global_function(key.1).unwrap_or(self.names.css_function))
                    }
                    found => found,
                }
            }
        };
        cell.set(found.unwrap_or(self.names.unbound));
        Ok(found)
    }

    /// Looks in `innermost` and the scopes around it, then in what was imported, then in the modules used `as *`.
    pub(super) fn search(
        &mut self,
        env: &Env<'a>,
        innermost: ScopeId,
        key: MemberKey<'a>,
        slot: Option<&'a Cell<&'a Binding<'a>>>,
    ) -> Result<Option<&'a Binding<'a>>> {
        let (mut next, mut is_searched) = (Some(env.scope), false);
        while let Some(scope) = next {
            // A scope inside `innermost` is only watched, in case it imports the name later.
            is_searched |= scope == innermost;
            let binding = self.names.binding(self.cx, scope, key);
            if binding.is_set() && is_searched {
                return Ok(Some(binding));
            }
            if let Some(slot) = slot {
                self.names.watch(self.cx, binding, slot);
            }
            next = self.names.scope(scope).parent;
        }
        // Even a search among the global names finds what the rules around it import.
        let importer = if env.sees_nested_imports { env.scope } else { self.names.root(env.scope) };
        match self.names.chain(importer).find_map(|scope| self.names.scope(scope).imported.get(&key)) {
            Some(binding) => Ok(Some(binding)),
            None => self.modules.in_global_modules(env.uses, key),
        }
    }

    pub(super) fn global_function(&self, name: &str) -> Option<&'a Binding<'a>> {
        let function = match builtins::global(&self.cx.release, name) {
            Some(builtin) => Value::Function(self.cx.alloc(Callable::Builtin(builtin))),
            None => self.host_function(name)?,
        };
        Some(Binding::new(self.cx, function, BindingKind::Builtin))
    }

    /// Whether a stylesheet or a module defines the function in the slot.
    pub(super) fn is_defined(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<bool> {
        Ok(self.resolve(env, slot)?.is_some_and(|binding| binding.kind != BindingKind::Builtin))
    }

    /// Assigns a variable of the top level or of another module. With `warns`, declaring it is deprecated.
    pub(super) fn set_global(&mut self, env: &'a Env<'a>, slot: Slot, value: Value<'a>, warns: bool) -> Result<()> {
        let (member, key) = self.member(env, slot)?;
        let found = match member.namespace {
            Some(namespace) => {
                let module = self.modules.in_namespace(env.uses, env.linked.string(namespace))?;
                Some(module.assignable(key).ok_or_else(|| self.undefined(env, slot, []))?)
            }
            None if !warns && self.sees_only_its_own(env) => {
                let own = self.own_binding(env, slot, key);
                self.names.define(own, value);
                return Ok(());
            }
            None => self.resolve_to_declare(env, slot, member, key)?,
        };
        if let Some(binding) = found {
            return self.assign(binding, value);
        }
        if warns {
            let name = key.1;
            self.cx.deprecate(Deprecation::NewGlobal, || {
                format!("`!global` will no longer declare a variable.\nAdd `${name}: null` at the top level, or drop `!global` if this is there already.")
            });
        }
        self.declare_in(env, self.names.root(env.scope), slot, value)
    }

    /// Assigns the variable if a named scope has it, or with `is_semi_global` the top level. Says whether one had.
    pub(super) fn set_if_declared(
        &mut self,
        env: &'a Env<'a>,
        slot: Slot,
        value: Value<'a>,
        is_semi_global: bool,
    ) -> Result<bool> {
        let (_, key) = self.member(env, slot)?;
        let binding = match env.slots[slot.0 as usize].get() {
            binding if binding.is_set() && binding.kind == BindingKind::Local => Some(binding),
            _ => self.assignable(env, key, is_semi_global && env.is_semi_global),
        };
        binding.map_or(Ok(false), |binding| self.assign(binding, value).map(|()| true))
    }

    /// The variable that a scope declares, or else that a rule's scope imports.
    pub(super) fn assignable(
        &self,
        env: &Env<'a>,
        key: MemberKey<'a>,
        reaches_top_level: bool,
    ) -> Option<&'a Binding<'a>> {
        let scopes = self.names.chain(env.scope).map(|scope| self.names.scope(scope));
        match scopes.clone().find_map(|scope| scope.own.get(key).filter(|own| own.is_set())) {
            Some(own) => Some(own).filter(|own| reaches_top_level || own.kind == BindingKind::Local),
            None => scopes
                .filter(|scope| scope.parent.is_some() && env.sees_nested_imports)
                .find_map(|scope| scope.imported.get(&key).copied()),
        }
    }

    pub(super) fn declare_in(&mut self, env: &'a Env<'a>, scope: ScopeId, slot: Slot, value: Value<'a>) -> Result<()> {
        let (_, key) = self.member(env, slot)?;
        let binding = self.names.declare(self.cx, scope, key, value);
        if scope == env.scope {
            env.slots[slot.0 as usize].set(binding);
        }
        Ok(())
    }

    /// The value of a top-level `!default` variable, which the module's configuration sets first if it names it.
    pub(super) fn peek_default(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<Value<'a>> {
        let (member, key) = self.member(env, slot)?;
        let is_alone = self.sees_only_its_own(env);
        let own = if is_alone { self.own_binding(env, slot, key) } else { self.names.binding(self.cx, env.scope, key) };
        self.names.make_configurable(own);
        let takes_null = !self.cx.release.has(Change::NullKeepsDefault);
        if let Some((value, origin)) =
            self.modules.configuration.take(key.1).filter(|(value, _)| takes_null || !value.is_null())
        {
            self.set_global(env, slot, value, false)?;
            if self.follows_origins() {
                self.set_member_origin(env, slot, origin)?;
            }
            if value.is_null() {
                // Any value but null keeps the default from being assigned.
                return Ok(Value::Bool(true));
            }
        }
        let found = if is_alone { Some(own) } else { self.resolve_to_declare(env, slot, member, key)? };
        Ok(found.map_or(Value::Unset, |binding| binding.value.get()))
    }

    /// Whether this is a module's top level, with no other module's members among its names.
    fn sees_only_its_own(&self, env: &Env<'a>) -> bool {
        let scope = self.names.scope(env.scope);
        scope.parent.is_none() && scope.imported.is_empty() && !self.modules.has_global_modules(env.uses)
    }

    /// A name's binding at a top level that has no other module's members. The slot points at it even while it is unset.
    fn own_binding(&mut self, env: &Env<'a>, slot: Slot, key: MemberKey<'a>) -> &'a Binding<'a> {
        let slot = &env.slots[slot.0 as usize];
        if slot.get().kind != BindingKind::Global {
            slot.set(self.names.binding(self.cx, env.scope, key));
        }
        slot.get()
    }

    /// [`Self::resolve`] for a name that is declared if it is not found, and so need not be watched.
    fn resolve_to_declare(
        &mut self,
        env: &'a Env<'a>,
        slot: Slot,
        member: Member,
        key: MemberKey<'a>,
    ) -> Result<Option<&'a Binding<'a>>> {
        let scope = if member.is_global { self.names.root(env.scope) } else { env.scope };
        let is_known = env.slots[slot.0 as usize].get().is_set() || self.search(env, scope, key, None)?.is_some();
        if is_known { self.resolve(env, slot) } else { Ok(None) }
    }

    /// The error for a slot whose name is not found. `locals` are more names that it may be a misspelling of.
    #[cold]
    pub(super) fn undefined(&self, env: &Env<'a>, slot: Slot, locals: impl IntoIterator<Item = &'a str>) -> Error {
        let Ok((member, (kind, name))) = self.member(env, slot) else { return malformed() };
        let namespace = member.namespace.map(|namespace| env.linked.string(namespace));
        let mut known: Vec<MemberKey> = match namespace {
            Some(namespace) => {
                self.modules.in_namespace(env.uses, namespace).iter().flat_map(|module| module.keys()).collect()
            }
            None => {
                let scopes = self.names.chain(env.scope).map(|scope| self.names.scope(scope));
                let members = scopes.flat_map(|scope| scope.own.iter().chain(&scope.imported));
                let declared = members.filter(|(_, binding)| binding.is_set()).map(|(key, _)| *key);
                declared
                    .chain(self.modules.global_keys(env.uses))
                    .chain(locals.into_iter().map(|name| (kind, name)))
                    .collect()
            }
        };
        known.retain(|key| key.0 == kind);
        known.sort_unstable_by_key(|key| key.1);
        let written = |name: &str| {
            let dot = if namespace.is_some() { "." } else { "" };
            format!("{}{dot}{}{name}", namespace.unwrap_or(""), if kind == MemberKind::Variable { "$" } else { "" })
        };
        let suggestion = closest(name, known.iter().map(|key| key.1)).map(written);
        Error::reference(format!("Undefined {} `{}`", kind.text(), written(name)))
            .with_suggestion(suggestion.as_deref())
    }

    fn assign(&mut self, binding: &'a Binding<'a>, value: Value<'a>) -> Result<()> {
        if binding.kind == BindingKind::Builtin {
            return Err(Error::reference("Cannot modify built-in variable"));
        }
        self.names.assign(binding, value);
        Ok(())
    }
}
