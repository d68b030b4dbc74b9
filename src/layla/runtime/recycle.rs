//! Uses scopes and closures again once nothing can reach them. The arena frees nothing before the entry ends, and
//! a function that makes a closure would otherwise keep both for every call.
//!
//! This is mark and sweep. An unreachable scope or closure becomes a spare, and is used again only by the same
//! instruction, so it already has the right slots and name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::env::Env;
use crate::bytecode::layla::Scope;
use crate::layla::value::{Closure, Value};
use crate::vm::Routine;

/// How many scopes and closures are made between two collections, at the least.
const BATCH: usize = 4096;

#[derive(Default)]
pub(super) struct Recycler<'a> {
    /// Those that may be in use.
    scopes: Vec<&'a Env<'a>>,
    closures: Vec<&'a Closure<'a>>,
    /// The spares, by the address of the `Scope` or `Routine` that they were made for.
    spare_scopes: FxHashMap<usize, Vec<&'a Env<'a>>>,
    spare_closures: FxHashMap<usize, Vec<&'a Closure<'a>>>,
    /// How many more may be made before the next collection. It grows with the work of the last one, which keeps the
    /// total time linear.
    allowance: usize,
}

fn address<T>(reference: &T) -> usize {
    std::ptr::from_ref(reference).addr()
}

impl<'a> Recycler<'a> {
    #[inline]
    pub fn is_due(&self) -> bool {
        self.scopes.len() + self.closures.len() > BATCH + self.allowance
    }

    pub fn track_scope(&mut self, env: &'a Env<'a>) {
        self.scopes.push(env);
    }

    pub fn track_closure(&mut self, closure: &'a Closure<'a>) {
        self.closures.push(closure);
    }

    #[inline]
    pub fn spare_scope(&mut self, scope: &Scope) -> Option<&'a Env<'a>> {
        self.spare_scopes.get_mut(&address(scope))?.pop()
    }

    #[inline]
    pub fn spare_closure(&mut self, routine: &Routine) -> Option<&'a Closure<'a>> {
        self.spare_closures.get_mut(&address(routine))?.pop()
    }

    /// Turns every scope and closure that `values` and `scopes` cannot reach into a spare, and returns the work done.
    /// `targets` has the code and the scope of each closure, by its id.
    pub fn collect(
        &mut self,
        values: impl Iterator<Item = Value<'a>>,
        scopes: impl Iterator<Item = &'a Env<'a>>,
        targets: &[(&Routine, &'a Env<'a>)],
    ) -> usize {
        let mut tracer = Tracer::default();
        tracer.add(values);
        scopes.for_each(|env| tracer.add_scope(env));
        tracer.finish(targets);

        // A scope's namespace lasts as long as the entry, and holds its bindings.
        self.scopes.retain(|env| !env.has_namespace());
        for env in self.scopes.extract_if(.., |env| !tracer.reached.contains(&address(*env))) {
            self.spare_scopes.entry(address(env.scope)).or_default().push(env);
        }
        for closure in self.closures.extract_if(.., |closure| !tracer.reached.contains(&address(*closure))) {
            self.spare_closures.entry(address(targets[closure.id].0)).or_default().push(closure);
        }
        self.allowance = 2 * (self.scopes.len() + self.closures.len()) + tracer.work / 4;
        tracer.work
    }
}

/// Finds all that can be reached from some values and scopes.
#[derive(Default)]
struct Tracer<'a> {
    reached: FxHashSet<usize>,
    pending: Vec<Value<'a>>,
    work: usize,
}

impl<'a> Tracer<'a> {
    fn add(&mut self, values: impl Iterator<Item = Value<'a>>) {
        for value in values.map(Value::unimportant) {
            self.work += 1;
            if value.is_container() || matches!(value, Value::Function(_)) {
                self.pending.push(value);
            }
        }
    }

    fn add_scope(&mut self, env: &'a Env<'a>) {
        let mut next = Some(env);
        while let Some(env) = next.filter(|&env| self.reached.insert(address(env))) {
            self.add(env.values());
            next = env.outer.get();
        }
    }

    fn finish(&mut self, closures: &[(&Routine, &'a Env<'a>)]) {
        while let Some(value) = self.pending.pop() {
            match value {
                Value::Function(closure) if self.reached.insert(address(closure)) => {
                    self.add_scope(closures[closure.id].1)
                }
                Value::List(list) if self.reached.insert(address(list)) => self.add(list.iter()),
                Value::Property(property) => self.add([property.value].into_iter()),
                Value::Block(block) if self.reached.insert(address(block)) => {
                    self.add(block.iter().filter_map(|node| node.value()));
                }
                _ => {}
            }
        }
    }
}
