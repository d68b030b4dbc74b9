//! The scopes that keep their names at run time, and the slots that remember what was found in them.
//!
//! A slot points at the binding that its name was found at. A search leaves an unset binding in each scope that it
//! passes, with a note of the slot. Declaring that binding later clears the slot, so that its name is sought again.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{Callable, Env, Runtime};
use crate::bytecode::Slot;
use crate::bytecode::sass::{Member, MemberKind};
use crate::diagnostics::{Error, Result, closest};
use crate::sass::builtins;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Heap, Value};
use crate::vm::malformed;

/// About what a name takes in a hash table, which lives outside the arena.
const BYTES_PER_NAME: usize = 48;

pub type Key<'a> = (MemberKind, &'a str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ScopeId(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// A rule's scope.
    Local,
    /// The top level of a module.
    Global,
    /// It cannot be assigned.
    Builtin,
}

pub struct Binding<'a> {
    pub value: Cell<Value<'a>>,
    pub origin: Origin,
    /// A top-level `!default` has named it.
    pub is_configurable: Cell<bool>,
    /// How many bindings were declared before it.
    pub order: Cell<u32>,
    /// The slots whose search passed over it while it was unset.
    watchers: Cell<Option<&'a Watcher<'a>>>,
}

struct Watcher<'a> {
    slot: &'a Cell<&'a Binding<'a>>,
    next: Option<&'a Watcher<'a>>,
}

impl<'a> Binding<'a> {
    pub fn new(heap: &Heap<'a>, value: Value<'a>, origin: Origin) -> &'a Self {
        let (is_configurable, order, watchers) = Default::default();
        heap.alloc(Self { value: Cell::new(value), origin, is_configurable, order, watchers })
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        !matches!(self.value.get(), Value::Unset)
    }
}

#[derive(Default)]
pub struct Scope<'a> {
    pub own: FxHashMap<Key<'a>, &'a Binding<'a>>,
    /// What the files that were imported here forward.
    pub imported: FxHashMap<Key<'a>, &'a Binding<'a>>,
    pub parent: Option<ScopeId>,
}

pub struct Names<'a> {
    scopes: Vec<Scope<'a>>,
    declared: u32,
    /// What a slot points at until its name is found. It stays unset.
    pub unbound: &'a Binding<'a>,
    /// What the slot of a function that nothing defines points at. It holds null.
    css_function: &'a Binding<'a>,
}

impl<'a> Names<'a> {
    pub fn new(heap: &Heap<'a>) -> Self {
        let [unbound, css_function] =
            [Value::Unset, Value::Null].map(|value| Binding::new(heap, value, Origin::Builtin));
        Self { scopes: Vec::new(), declared: 0, unbound, css_function }
    }

    pub fn new_scope(&mut self, heap: &Heap<'a>, parent: Option<ScopeId>) -> Result<ScopeId> {
        heap.charge_memory(size_of::<Scope>())?;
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
    pub fn binding(&mut self, heap: &Heap<'a>, id: ScopeId, key: Key<'a>) -> &'a Binding<'a> {
        let scope = &mut self.scopes[id.0 as usize];
        let origin = if scope.parent.is_some() { Origin::Local } else { Origin::Global };
        scope.own.entry(key).or_insert_with(|| {
            heap.count_memory(BYTES_PER_NAME);
            Binding::new(heap, Value::Unset, origin)
        })
    }

    pub fn declare(&mut self, heap: &Heap<'a>, scope: ScopeId, key: Key<'a>, value: Value<'a>) -> &'a Binding<'a> {
        let binding = self.binding(heap, scope, key);
        if !binding.is_set() {
            binding.order.set(self.declared);
            self.declared = self.declared.saturating_add(1);
            self.clear_watchers(binding);
        }
        binding.value.set(value);
        binding
    }

    /// Makes a name mean another module's member, in place of the scope's own.
    pub fn import(&mut self, heap: &Heap<'a>, id: ScopeId, key: Key<'a>, member: &'a Binding<'a>) {
        heap.count_memory(BYTES_PER_NAME);
        let scope = &mut self.scopes[id.0 as usize];
        scope.imported.insert(key, member);
        if let Some(&own) = scope.own.get(&key) {
            own.value.set(Value::Unset);
            self.clear_watchers(own);
        }
    }

    fn clear_watchers(&self, binding: &Binding<'a>) {
        std::iter::successors(binding.watchers.take(), |watcher| watcher.next)
            .for_each(|watcher| watcher.slot.set(self.unbound));
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn member(&self, env: &Env<'a>, slot: Slot) -> Result<(Member, Key<'a>)> {
        let member = *env.linked.tables.members.get(slot.0 as usize).ok_or_else(malformed)?;
        Ok((member, (member.kind, env.linked.string(member.name))))
    }

    /// The binding that a slot names, if there is one. A function that no stylesheet defines is built in, or null.
    #[inline(always)]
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

    /// Looks in `innermost` and the scopes around it, then in what they import, then in the modules used `as *`.
    pub(super) fn search(
        &mut self,
        env: &Env<'a>,
        innermost: ScopeId,
        key: Key<'a>,
        slot: Option<&'a Cell<&'a Binding<'a>>>,
    ) -> Result<Option<&'a Binding<'a>>> {
        let mut next = Some(innermost);
        while let Some(scope) = next {
            let binding = self.names.binding(self.heap, scope, key);
            if binding.is_set() {
                return Ok(Some(binding));
            }
            if let Some(slot) = slot {
                binding.watchers.set(Some(self.heap.alloc(Watcher { slot, next: binding.watchers.get() })));
            }
            next = self.names.scope(scope).parent;
        }
        match self.names.chain(innermost).find_map(|scope| self.names.scope(scope).imported.get(&key)) {
            Some(binding) => Ok(Some(binding)),
            None => self.modules.in_global_modules(env.uses, key),
        }
    }

    pub(super) fn global_function(&self, name: &str) -> Option<&'a Binding<'a>> {
        let function = match builtins::globals().find(|builtin| builtin.name == name) {
            Some(builtin) => Value::Function(self.heap.alloc(Callable::Builtin(builtin))),
            None => self.host_function(name)?,
        };
        Some(Binding::new(self.heap, function, Origin::Builtin))
    }

    /// Whether a stylesheet or a module defines the function in the slot.
    pub(super) fn is_defined(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<bool> {
        Ok(self.resolve(env, slot)?.is_some_and(|binding| binding.origin != Origin::Builtin))
    }

    /// Assigns a variable of the top level or of another module. With `warns`, declaring it is deprecated.
    pub(super) fn set_global(&mut self, env: &'a Env<'a>, slot: Slot, value: Value<'a>, warns: bool) -> Result<()> {
        let (member, key) = self.member(env, slot)?;
        let found = match member.namespace {
            Some(namespace) => {
                let module = self.modules.in_namespace(env.uses, env.linked.string(namespace))?;
                Some(module.assignable(key).ok_or_else(|| self.undefined(env, slot, []))?)
            }
            None => self.resolve(env, slot)?,
        };
        if let Some(binding) = found {
            return assign(binding, value);
        }
        if warns {
            let name = key.1;
            self.heap.deprecate(Deprecation::NewGlobal, || {
                format!("`!global` will no longer declare a variable: declare `${name}` at the top level first")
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
            binding if binding.is_set() && binding.origin == Origin::Local => Some(binding),
            _ if is_semi_global => self.names.scope(env.scope).own.get(&key).copied().filter(|own| own.is_set()),
            _ => self.in_rule_scopes(env, key),
        };
        binding.map_or(Ok(false), |binding| assign(binding, value).map(|()| true))
    }

    /// The variable that a rule's scope declares or imports, unless the top level hides the imported one.
    fn in_rule_scopes(&self, env: &Env<'a>, key: Key<'a>) -> Option<&'a Binding<'a>> {
        let scopes = self.names.chain(env.scope).map(|scope| self.names.scope(scope));
        match scopes.clone().find_map(|scope| scope.own.get(&key).filter(|own| own.is_set())) {
            Some(own) => Some(*own).filter(|own| own.origin == Origin::Local),
            None => scopes.filter(|scope| scope.parent.is_some()).find_map(|scope| scope.imported.get(&key).copied()),
        }
    }

    pub(super) fn declare_in(&mut self, env: &'a Env<'a>, scope: ScopeId, slot: Slot, value: Value<'a>) -> Result<()> {
        let (_, key) = self.member(env, slot)?;
        let binding = self.names.declare(self.heap, scope, key, value);
        if scope == env.scope {
            env.slots[slot.0 as usize].set(binding);
        }
        Ok(())
    }

    /// The value of a top-level `!default` variable, which the module's configuration sets first if it names it.
    pub(super) fn peek_default(&mut self, env: &'a Env<'a>, slot: Slot) -> Result<Value<'a>> {
        let (_, key) = self.member(env, slot)?;
        self.names.binding(self.heap, env.scope, key).is_configurable.set(true);
        if let Some(value) = self.modules.configuration.take(key.1).filter(|value| !value.is_null()) {
            self.set_global(env, slot, value, false)?;
        }
        Ok(self.resolve(env, slot)?.map_or(Value::Unset, |binding| binding.value.get()))
    }

    /// The error for a slot whose name is not found. `locals` are more names that it may be a misspelling of.
    #[cold]
    pub(super) fn undefined(&self, env: &Env<'a>, slot: Slot, locals: impl IntoIterator<Item = &'a str>) -> Error {
        let Ok((member, (kind, name))) = self.member(env, slot) else { return malformed() };
        let namespace = member.namespace.map(|namespace| env.linked.string(namespace));
        let mut known: Vec<Key> = match namespace {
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
}

fn assign<'a>(binding: &Binding<'a>, value: Value<'a>) -> Result<()> {
    if binding.origin == Origin::Builtin {
        return Err(Error::reference("Cannot modify built-in variable"));
    }
    binding.value.set(value);
    Ok(())
}
