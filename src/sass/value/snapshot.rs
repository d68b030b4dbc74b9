//! The contents of every cell that some values can reach, so that a run can be put back as it was.
//!
//! Caches and spare room are saved too. No stylesheet can read them, but they decide what is charged to the budget. A
//! type that gains a `Cell` must save it in its `save` method.
//!
//! Most runs resume from the same snapshot as the last, and then less is restored: the last run has undone its own
//! changes to bindings, and a map whose log has not grown is as it was. Restoring everything took 7% of the time of a
//! tree of small entries.

use std::cell::Cell;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::Value;
use super::callable::{Binding, Callable, Env};

#[derive(Default)]
pub struct Snapshot<'a> {
    restorers: Vec<&'a dyn Fn()>,
    switch_restorers: Vec<&'a dyn Fn()>,
}

impl Snapshot<'_> {
    /// It `is_switch` if another snapshot that may share its cells has been taken or restored since this one was.
    pub fn restore(&self, is_switch: bool) {
        let more = if is_switch { &self.switch_restorers[..] } else { &[] };
        more.iter().chain(&self.restorers).for_each(|restore| restore());
    }
}

/// Gathers a [`Snapshot`]. It does not recurse, because values can nest to any depth.
pub struct Saver<'a> {
    bump: &'a Bump,
    seen: FxHashSet<usize>,
    pending: Vec<Pending<'a>>,
    snapshot: Snapshot<'a>,
}

enum Pending<'a> {
    Value(Value<'a>),
    Binding(&'a Binding<'a>),
    Env(&'a Env<'a>),
}

impl<'a> Saver<'a> {
    /// The copies go into `bump`, and are charged to no budget.
    pub fn new(bump: &'a Bump) -> Self {
        Self { bump, seen: FxHashSet::default(), pending: Vec::new(), snapshot: Snapshot::default() }
    }

    pub fn value(&mut self, value: Value<'a>) {
        if !matches!(value, Value::Number(..) | Value::Unset | Value::Null | Value::Bool(_)) {
            self.pending.push(Pending::Value(value));
        }
    }

    pub fn binding(&mut self, binding: &'a Binding<'a>) {
        if self.is_new(binding) {
            self.pending.push(Pending::Binding(binding));
        }
    }

    pub(super) fn env(&mut self, env: &'a Env<'a>) {
        if self.is_new(env) {
            self.pending.push(Pending::Env(env));
        }
    }

    pub fn cell<T: Copy>(&mut self, cell: &'a Cell<T>) {
        let saved = cell.get();
        self.on_restore(move || cell.set(saved));
    }

    pub(super) fn cells<T: Copy>(&mut self, cells: &'a [Cell<T>]) {
        if !cells.is_empty() {
            let restore = self.restorer(cells, Cell::get, Cell::set);
            self.on_restore(restore);
        }
    }

    /// Saves what `read` gives for each item, and gives a function that puts it back with `write`.
    pub(super) fn restorer<I, T: Copy + 'a, R: Fn(&I) -> T, W: Fn(&I, T) + Copy + 'a>(
        &self,
        items: &'a [I],
        read: R,
        write: W,
    ) -> impl Fn() + Copy + use<'a, I, T, R, W> {
        let saved = &*self.bump.alloc_slice_fill_iter(items.iter().map(read));
        move || items.iter().zip(saved).for_each(|(item, &saved)| write(item, saved))
    }

    pub(super) fn on_restore(&mut self, restore: impl Fn() + Copy + 'a) {
        self.snapshot.restorers.push(self.bump.alloc(restore));
    }

    /// `restore` is called only at a switch. See [`Snapshot::restore`].
    pub(super) fn on_switch(&mut self, restore: impl Fn() + Copy + 'a) {
        self.snapshot.switch_restorers.push(self.bump.alloc(restore));
    }

    /// Whether this allocation is met for the first time. An empty one has no address of its own.
    pub(super) fn is_new<T: ?Sized>(&mut self, item: &T) -> bool {
        size_of_val(item) > 0 && self.seen.insert(std::ptr::from_ref(item).addr())
    }

    pub fn finish(mut self) -> Snapshot<'a> {
        while let Some(next) = self.pending.pop() {
            match next {
                Pending::Value(value) => self.save_value(value),
                Pending::Binding(binding) => binding.save(&mut self),
                Pending::Env(env) => env.save(&mut self),
            }
        }
        self.snapshot
    }

    fn save_value(&mut self, value: Value<'a>) {
        match value {
            Value::String { text, .. } => text.save(self),
            Value::List(list) => list.save(self),
            Value::Map(map) => map.save(self),
            Value::Calculation(calculation) => {
                if self.is_new(calculation) {
                    calculation.arguments.iter().for_each(|&argument| self.value(argument));
                }
            }
            Value::Operation(operation) => {
                if self.is_new(operation) {
                    self.value(operation.left);
                    self.value(operation.right);
                }
            }
            Value::Function(callable) | Value::Mixin(callable) => self.save_callable(callable),
            // A content block does not outlast its `@include`.
            Value::Content(_) => {}
            Value::Number(..) | Value::Unset | Value::Null | Value::Bool(_) => {}
            Value::Slash(_) | Value::Color(_) | Value::Module(_) => {}
        }
    }

    fn save_callable(&mut self, callable: &'a Callable<'a>) {
        match *callable {
            Callable::User { env, credit, .. } => {
                self.env(env);
                credit.into_iter().for_each(|credit| credit.save(self));
            }
            Callable::Host(function) => function.parameters.iter().for_each(|parameter| self.cell(&parameter.code)),
            Callable::Builtin(_) | Callable::Css(_) => {}
        }
    }
}
