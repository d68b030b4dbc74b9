//! Opening scopes, binding their names, and making the closures that keep them.

use std::cell::Cell;

use super::env::{Binding, Env, Namespace};
use super::link::LinkedModule;
use super::machine::{Flow, Frame, Machine};
use crate::bytecode::{FunctionId, Op, ScopeId};
use crate::diagnostics::{Result, with_stack};
use crate::layla::stdlib;
use crate::layla::value::{Closure, Heap, Value};
use crate::vm::{Routine, malformed};

/// An entry's first closures are never used again. Most are a library's functions, which last to the end anyway.
const UNTRACKED_CLOSURES: usize = 4096;

/// About what a name takes in a hash table, which lives outside the arena.
const BYTES_PER_NAME: usize = 64;

impl<'a> Machine<'_, 'a> {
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
    fn bind(&mut self, namespace: usize, name: &'a str) -> Result<&'a Binding<'a>> {
        let heap = self.heap;
        if let Some(binding) = self.namespaces[namespace].names.get(name) {
            return Ok(binding);
        }
        let binding = match self.namespaces[namespace].outer {
            None => new_global(heap, name),
            Some(outer) => {
                heap.charge_memory(BYTES_PER_NAME)?;
                let outer = with_stack(namespace, || self.bind(outer, name))?;
                heap.alloc(Binding { value: Cell::new(Value::Unset), outer: Cell::new(Some(outer)) })
            }
        };
        self.namespaces[namespace].names.insert(name, binding);
        Ok(binding)
    }

    /// The file scope of a module that runs in a namespace.
    pub(super) fn bind_file(&mut self, linked: &'a LinkedModule<'a>, namespace: usize) -> Result<&'a Env<'a>> {
        let scope = linked.module.layla.scopes.first().ok_or_else(malformed)?;
        let (heap, name) = (self.heap, |at: usize| linked.string(scope.slots[at].name));
        self.namespaces[namespace].names.reserve(scope.slots.len());
        let slots = match &mut self.namespaces[namespace] {
            // Every entry binds all the names of each library that it includes, so this case has a loop of its own.
            Namespace { outer: None, names } => heap.alloc_slice(scope.slots.len(), |at| {
                let name = name(at);
                Cell::new(*names.entry(name).or_insert_with(|| new_global(heap, name)))
            })?,
            _ => {
                let bindings = (0..scope.slots.len()).map(|at| self.bind(namespace, name(at)));
                let bindings = bindings.collect::<Result<Vec<_>>>()?;
                heap.alloc_slice(bindings.len(), |at| Cell::new(bindings[at]))?
            }
        };
        let namespace = Cell::new(Some(namespace));
        Ok(self.heap.alloc(Env { linked, scope, slots, outer: Cell::new(None), namespace }))
    }

    pub(super) fn enter_scope(&mut self, outer: &'a Env<'a>, id: ScopeId) -> Result<&'a Env<'a>> {
        let heap = self.heap;
        let scope = &outer.linked.module.layla.scopes[id.0 as usize];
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
        self.recycler.track_scope(env);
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

    // Forced inline, with `new_closure`: calls would add 2% to the instructions of the `tree` benchmark.
    #[inline(always)]
    pub(super) fn make_closure(&mut self, env: &'a Env<'a>, id: FunctionId) -> Result<Value<'a>> {
        let routine = &env.linked.routines[id.0 as usize];
        let is_early = self.closures.len() < UNTRACKED_CLOSURES;
        if is_early { self.new_closure(env, routine) } else { self.tracked_closure(env, routine) }.map(Value::Function)
    }

    #[inline(always)]
    fn new_closure(&mut self, env: &'a Env<'a>, routine: &'a Routine<'a>) -> Result<&'a Closure<'a>> {
        self.heap.charge_memory(size_of::<(&Routine, &Env, &Closure)>())?;
        self.closures.push((routine, env));
        Ok(self.heap.alloc(Closure { name: env.linked.string(routine.function().name), id: self.closures.len() - 1 }))
    }

    #[inline(never)]
    fn tracked_closure(&mut self, env: &'a Env<'a>, routine: &'a Routine<'a>) -> Result<&'a Closure<'a>> {
        let closure = self.recycler.spare_closure(routine).map_or_else(|| self.new_closure(env, routine), Ok)?;
        self.closures[closure.id].1 = env;
        self.recycler.track_closure(closure);
        Ok(closure)
    }

    /// Runs an instruction that makes a scope or a closure, when a collection is due.
    #[cold]
    pub(super) fn collect_and_run(&mut self, op: &Op, frame: &Frame<'a>, stack: &mut [Value<'a>]) -> Result<Flow<'a>> {
        // Values that wait to be printed are not roots, because a function among them prints only its name.
        let values = (stack.iter().copied())
            .chain(self.blocks.iter().copied().map(Value::Block))
            .chain(self.namespaces.iter().flat_map(Namespace::values));
        let scopes = self.core.frames().iter().chain([frame]).map(|frame| frame.env);
        self.heap.charge_work(self.recycler.collect(values, scopes, &self.closures))?;
        match *op {
            Op::EnterScope { scope } => self.enter_scope(frame.env, scope).map(Flow::Scope),
            Op::MakeClosure { to, function } => {
                stack[frame.base() + to.index()] = self.make_closure(frame.env, function)?;
                Ok(Flow::Next)
            }
            _ => Err(malformed()),
        }
    }
}

/// A binding for the entry's file scope, where the built-in names start with their values.
#[inline]
fn new_global<'a>(heap: &Heap<'a>, name: &str) -> &'a Binding<'a> {
    let built_in = if name.starts_with('$') { None } else { stdlib::constant(heap, name) };
    heap.alloc(Binding { value: Cell::new(built_in.unwrap_or(Value::Unset)), outer: Cell::new(None) })
}
