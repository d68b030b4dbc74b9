//! Modules and scopes as they exist while an entry runs.
//!
//! A variable outside the registers is a [`Binding`], and code reaches it through a table of slots. The table is
//! filled once: by position when a function or rule opens a scope, and by name when a file or an `eval` starts.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::interpolate::LastFill;
use super::machine::Machine;
use crate::bytecode::{FunctionId, Module, Scope, ScopeId, Slot, StringId};
use crate::css::{Origin, Place};
use crate::diagnostics::Result;
use crate::layla::stdlib;
use crate::layla::value::{Closure, Heap, Text, Value};
use crate::value::{Number, Unit};
use crate::vm::{Routine, malformed};

/// About what a name takes in a hash table, which lives outside the arena.
const BYTES_PER_NAME: usize = 64;

/// A module with what this entry keeps for it.
pub(super) struct Linked<'a> {
    pub module: &'a Module,
    /// The module's numbers, with this entry's unit ids.
    pub numbers: &'a [Number],
    /// By function.
    routines: &'a [Routine<'a>],
    /// Its strings as values, made on first use, so that loading one in a loop allocates nothing.
    texts: &'a [Cell<Option<&'a Text<'a>>>],
    /// By template.
    pub last_fills: &'a [LastFill<'a>],
    /// Its position among the machine's origins.
    pub source: u32,
    /// For an `eval`, the file that holds it and the place there.
    pub evaluated_at: Option<(&'a Module, Place)>,
}

impl<'a> Linked<'a> {
    pub fn main(&self) -> Result<&'a Routine<'a>> {
        self.routines.last().ok_or_else(malformed)
    }

    #[inline]
    pub fn string(&self, id: StringId) -> &'a str {
        self.module.strings.get(id)
    }

    #[inline]
    pub fn text(&self, id: StringId, heap: &Heap<'a>) -> &'a Text<'a> {
        let cell = &self.texts[id.0 as usize];
        cell.get().unwrap_or_else(|| {
            let text = heap.text(self.string(id));
            cell.set(Some(text));
            text
        })
    }

    /// The string as a value, if [`Self::text`] has made it before.
    #[inline]
    pub fn loaded_text(&self, id: StringId) -> Option<&'a Text<'a>> {
        self.texts.get(id.0 as usize)?.get()
    }

    /// The file that includes are relative to.
    pub fn file(&self) -> &'a Module {
        self.evaluated_at.map_or(self.module, |(file, _)| file)
    }
}

pub(super) struct Binding<'a> {
    pub value: Cell<Value<'a>>,
    /// The same name further out, which is read while this one is unset.
    outer: Cell<Option<&'a Binding<'a>>>,
}

impl<'a> Binding<'a> {
    #[inline]
    pub fn get(&self) -> Value<'a> {
        let mut binding = self;
        while let (Value::Unset, Some(outer)) = (binding.value.get(), binding.outer.get()) {
            binding = outer;
        }
        binding.value.get()
    }
}

/// A scope with slots, as one module's code sees it.
pub(super) struct Env<'a> {
    pub linked: &'a Linked<'a>,
    pub scope: &'a Scope,
    slots: &'a [Cell<&'a Binding<'a>>],
    /// The scope around it in the same module.
    pub outer: Cell<Option<&'a Env<'a>>>,
    /// Its names, once an `include` or an `eval` has needed them. A file's scope has them from the start.
    namespace: Cell<Option<usize>>,
}

impl<'a> Env<'a> {
    #[inline]
    pub fn binding(&self, slot: Slot) -> Option<&'a Binding<'a>> {
        self.slots.get(slot.0 as usize).map(Cell::get)
    }

    pub fn values(&self) -> impl Iterator<Item = Value<'a>> {
        self.slots.iter().map(|binding| binding.get().value.get())
    }

    pub fn has_namespace(&self) -> bool {
        self.namespace.get().is_some()
    }

    /// The name of a slot that [`Self::binding`] has found.
    pub fn name(&self, slot: Slot) -> StringId {
        self.scope.slots[slot.0 as usize].name
    }
}

#[derive(Default)]
pub(super) struct Namespace<'a> {
    names: FxHashMap<&'a str, &'a Binding<'a>>,
    outer: Option<usize>,
}

impl<'a> Namespace<'a> {
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> {
        self.names.values().map(|binding| binding.value.get())
    }
}

impl<'a> Machine<'_, 'a> {
    pub(super) fn link(
        &mut self,
        module: &'a Module,
        evaluated_at: Option<(&'a Module, Place)>,
    ) -> Result<&'a Linked<'a>> {
        let heap = self.heap;
        let mut numbers = &module.numbers[..];
        if !module.custom_units.is_empty() {
            let units = module.custom_units.iter().map(|name| heap.unit(name)).collect::<Result<Vec<_>>>()?;
            let renumber =
                |unit: Unit| unit.0.checked_sub(Unit::FIRST_CUSTOM).map_or(unit, |index| units[index as usize]);
            numbers =
                heap.alloc_slice(numbers.len(), |at| Number::new(numbers[at].value, renumber(numbers[at].unit)))?;
        }
        let routines = Routine::link(module, numbers, heap)?;
        let texts = heap.alloc_slice(module.strings.len(), |_| Cell::new(None))?;
        let last_fills = heap.alloc_slice(module.templates.len(), |_| LastFill::default())?;
        let linked = heap.alloc(Linked {
            module,
            numbers,
            routines,
            texts,
            last_fills,
            source: self.origins.len() as u32,
            evaluated_at,
        });
        self.origins.push(Origin { source: &module.source, offsets: &module.rendered_offsets });
        Ok(linked)
    }

    /// Sets a variable in the entry's file scope.
    pub fn define(&mut self, name: &str, value: Value<'a>) -> Result<()> {
        self.bind(0, self.heap.alloc_str(name)?)?.value.set(value);
        Ok(())
    }

    /// The names that have a value in the entry's file scope.
    pub(super) fn global_names(&self) -> impl Iterator<Item = &'a str> {
        self.namespaces[0]
            .names
            .iter()
            .filter(|(_, binding)| !matches!(binding.get(), Value::Unset))
            .map(|(name, _)| *name)
    }

    pub(super) fn global(&self, name: &str) -> Option<Value<'a>> {
        self.namespaces[0].names.get(name).map(|binding| binding.get())
    }

    /// The binding of `name` in a namespace. It is made there, and further out, if it is new.
    #[inline]
    fn bind(&mut self, namespace: usize, name: &'a str) -> Result<&'a Binding<'a>> {
        let heap = self.heap;
        let Some(outer) = self.namespaces[namespace].outer else {
            return Ok(self.namespaces[namespace].names.entry(name).or_insert_with(|| {
                let built_in = if name.starts_with('$') { None } else { stdlib::constant(heap, name) };
                heap.alloc(Binding { value: Cell::new(built_in.unwrap_or(Value::Unset)), outer: Cell::new(None) })
            }));
        };
        if let Some(binding) = self.namespaces[namespace].names.get(name) {
            return Ok(binding);
        }
        heap.charge_memory(BYTES_PER_NAME)?;
        let outer = crate::diagnostics::with_stack(namespace, || self.bind(outer, name))?;
        let binding = heap.alloc(Binding { value: Cell::new(Value::Unset), outer: Cell::new(Some(outer)) });
        self.namespaces[namespace].names.insert(name, binding);
        Ok(binding)
    }

    /// The file scope of a module that runs in a namespace.
    pub(super) fn bind_file(&mut self, linked: &'a Linked<'a>, namespace: usize) -> Result<&'a Env<'a>> {
        let scope = linked.module.scopes.first().ok_or_else(malformed)?;
        self.namespaces[namespace].names.reserve(scope.slots.len());
        let mut bindings = Vec::with_capacity(scope.slots.len());
        for slot in &scope.slots {
            bindings.push(self.bind(namespace, linked.string(slot.name))?);
        }
        let slots = self.heap.alloc_slice(bindings.len(), |at| Cell::new(bindings[at]))?;
        let namespace = Cell::new(Some(namespace));
        Ok(self.heap.alloc(Env { linked, scope, slots, outer: Cell::new(None), namespace }))
    }

    pub(super) fn enter_scope(&mut self, outer: &'a Env<'a>, id: ScopeId) -> Result<&'a Env<'a>> {
        let heap = self.heap;
        let scope = &outer.linked.module.scopes[id.0 as usize];
        if scope.slots.iter().any(|slot| outer.binding(slot.outer).is_none()) {
            return Err(malformed());
        }
        let shared = |at: usize| outer.slots[scope.slots[at].outer.0 as usize].get();
        let env = if let Some(env) = self.recycler.spare_scope(scope) {
            env.outer.set(Some(outer));
            for (at, binding) in env.slots.iter().enumerate() {
                if scope.slots[at].is_own {
                    binding.get().value.set(Value::Unset);
                    binding.get().outer.set(Some(shared(at)));
                } else {
                    binding.set(shared(at));
                }
            }
            env
        } else {
            let own = |at| heap.alloc(Binding { value: Cell::new(Value::Unset), outer: Cell::new(Some(shared(at))) });
            let slots = heap.alloc_slice(scope.slots.len(), |at| {
                Cell::new(if scope.slots[at].is_own { own(at) } else { shared(at) })
            })?;
            heap.alloc(Env {
                linked: outer.linked,
                scope,
                slots,
                outer: Cell::new(Some(outer)),
                namespace: Cell::new(None),
            })
        };
        self.recycler.scopes.push(env);
        Ok(env)
    }

    /// The namespace of a scope, which is made on first use along with those around it.
    pub(super) fn namespace_of(&mut self, env: &'a Env<'a>) -> Result<usize> {
        let unnamed =
            std::iter::successors(Some(env), |env| env.outer.get()).take_while(|env| env.namespace.get().is_none());
        for env in unnamed.collect::<Vec<_>>().into_iter().rev() {
            self.heap.charge_memory((env.slots.len() + 2) * BYTES_PER_NAME)?;
            let names =
                env.scope.slots.iter().map(|slot| env.linked.string(slot.name)).zip(env.slots.iter().map(Cell::get));
            env.namespace.set(Some(self.namespaces.len()));
            self.namespaces.push(Namespace {
                names: names.collect(),
                outer: env.outer.get().and_then(|outer| outer.namespace.get()),
            });
        }
        env.namespace.get().ok_or_else(malformed)
    }

    #[inline]
    pub(super) fn make_closure(&mut self, env: &'a Env<'a>, id: FunctionId) -> Result<Value<'a>> {
        let routine = &env.linked.routines[id.0 as usize];
        let closure = if let Some(closure) = self.recycler.spare_closure(routine) {
            self.closures[closure.id].1 = env;
            closure
        } else {
            self.heap.charge_memory(size_of::<(&Routine, &Env, &Closure)>())?;
            self.closures.push((routine, env));
            self.heap.alloc(Closure { name: env.linked.string(routine.function().name), id: self.closures.len() - 1 })
        };
        self.recycler.closures.push(closure);
        Ok(Value::Function(closure))
    }
}
