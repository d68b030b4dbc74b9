//! Variables that live outside the registers.
//!
//! Each is a [`Binding`], and code reaches it through a table of slots. The table is filled once: by position when a
//! function or rule opens a scope, and by name when a file or an `eval` starts.

use std::cell::Cell;

use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

use super::link::LinkedModule;
use crate::bytecode::layla::Scope;
use crate::bytecode::{Slot, StringId};
use crate::layla::value::Value;

pub(super) struct Binding<'a> {
    pub value: Cell<Value<'a>>,
    /// The same name further out, which is read while this one is unset.
    pub outer: Cell<Option<&'a Binding<'a>>>,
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
    pub linked: &'a LinkedModule<'a>,
    pub scope: &'a Scope,
    pub slots: &'a [Cell<&'a Binding<'a>>],
    /// The scope around it in the same module.
    pub outer: Cell<Option<&'a Env<'a>>>,
    /// Its position among the machine's namespaces. Only a file's scope has one before an `include` or `eval` needs it.
    pub namespace: Cell<Option<usize>>,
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

/// A scope's bindings by name, for code that was compiled apart from it.
#[derive(Default)]
pub(super) struct Namespace<'a> {
    pub names: HashMap<&'a str, &'a Binding<'a>, FxBuildHasher>,
    pub outer: Option<usize>,
}

impl<'a> Namespace<'a> {
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> {
        self.names.values().map(|binding| binding.value.get())
    }
}
