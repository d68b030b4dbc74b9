//! Uses scopes and closures again once nothing can reach them. The arena frees nothing before the entry ends, and
//! a function that makes a closure would otherwise keep both for every call.
//!
//! This is mark and sweep. A spare serves only the code that it was made for, so it has the right shape and name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::link::Env;
use super::machine::{Flow, Frame, Machine};
use crate::bytecode::{Op, Scope};
use crate::diagnostics::Result;
use crate::layla::value::{Closure, Value};
use crate::vm::{Routine, malformed};

/// How many scopes and closures are made between two collections, at the least.
const BATCH: usize = 4096;

#[derive(Default)]
pub(super) struct Recycler<'a> {
    /// Those that may be in use.
    pub scopes: Vec<&'a Env<'a>>,
    pub closures: Vec<&'a Closure<'a>>,
    /// By the address of their code.
    spare_scopes: FxHashMap<usize, Vec<&'a Env<'a>>>,
    spare_closures: FxHashMap<usize, Vec<&'a Closure<'a>>>,
    /// What the last collection kept and looked at. Waiting for that many more keeps the total time linear.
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

    #[inline]
    pub fn spare_scope(&mut self, scope: &Scope) -> Option<&'a Env<'a>> {
        self.spare_scopes.get_mut(&address(scope))?.pop()
    }

    #[inline]
    pub fn spare_closure(&mut self, routine: &Routine) -> Option<&'a Closure<'a>> {
        self.spare_closures.get_mut(&address(routine))?.pop()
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

impl<'a> Machine<'_, 'a> {
    /// Runs an instruction that makes a scope or a closure, when a collection is due.
    #[cold]
    pub(super) fn collect_and_run(&mut self, op: &Op, frame: &Frame<'a>, stack: &mut [Value<'a>]) -> Result<Flow<'a>> {
        self.collect(frame, stack)?;
        match *op {
            Op::EnterScope { scope } => self.enter_scope(frame.env, scope).map(Flow::Scope),
            Op::MakeClosure { to, function } => {
                stack[frame.base() + to.index()] = self.make_closure(frame.env, function)?;
                Ok(Flow::Next)
            }
            _ => Err(malformed()),
        }
    }

    /// Values that wait to be printed are not roots, because a function among them prints only its name.
    fn collect(&mut self, frame: &Frame<'a>, stack: &[Value<'a>]) -> Result<()> {
        let mut tracer = Tracer::default();
        tracer.add(stack.iter().copied().chain(self.blocks.iter().copied().map(Value::Block)));
        tracer.add(self.namespaces.iter().flat_map(|namespace| namespace.values()));
        self.core.frames().iter().chain([frame]).for_each(|frame| tracer.add_scope(frame.env));
        tracer.finish(&self.closures);

        let Recycler { scopes, closures, spare_scopes, spare_closures, allowance } = &mut self.recycler;
        // A scope's namespace lasts as long as the entry, and holds its bindings.
        scopes.retain(|env| !env.has_namespace());
        for env in scopes.extract_if(.., |env| !tracer.reached.contains(&address(*env))) {
            spare_scopes.entry(address(env.scope)).or_default().push(env);
        }
        for closure in closures.extract_if(.., |closure| !tracer.reached.contains(&address(*closure))) {
            spare_closures.entry(address(self.closures[closure.id].0)).or_default().push(closure);
        }
        *allowance = 2 * (scopes.len() + closures.len()) + tracer.work / 4;
        self.heap.charge_work(tracer.work)
    }
}
