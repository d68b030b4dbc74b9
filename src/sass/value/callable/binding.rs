//! The cell that holds a variable, a function or a mixin of a named scope.

use std::cell::Cell;

use crate::bytecode::sass::MemberKind;
use crate::sass::place::Place;
use crate::sass::value::{Context, Saver, Value};

pub type MemberKey<'a> = (MemberKind, &'a str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BindingKind {
    /// A rule's scope.
    Local,
    /// The top level of a module.
    Global,
    /// It cannot be assigned.
    Builtin,
}

/// Only `Names` may change one, since it logs the changes that a checkpoint needs undone.
pub struct Binding<'a> {
    pub value: Cell<Value<'a>>,
    pub kind: BindingKind,
    /// A top-level `!default` has named it.
    pub is_configurable: Cell<bool>,
    /// Where its value was written, if a source map is wanted.
    pub written_at: Cell<Option<Place>>,
    /// How many bindings were declared before it.
    pub order: Cell<u32>,
    /// The slots whose search passed over it while it was unset.
    watchers: Cell<Option<&'a Watcher<'a>>>,
    /// It is as the latest checkpoint has it.
    is_as_saved: Cell<bool>,
}

#[derive(Clone, Copy)]
pub struct SavedBinding<'a> {
    binding: &'a Binding<'a>,
    value: Value<'a>,
    is_configurable: bool,
    written_at: Option<Place>,
    order: u32,
    watchers: Option<&'a Watcher<'a>>,
}

impl SavedBinding<'_> {
    pub fn restore(self) {
        let Self { binding, value, is_configurable, written_at, order, watchers } = self;
        binding.value.set(value);
        binding.is_configurable.set(is_configurable);
        binding.written_at.set(written_at);
        binding.order.set(order);
        binding.watchers.set(watchers);
        binding.is_as_saved.set(true);
    }
}

struct Watcher<'a> {
    slot: &'a Cell<&'a Binding<'a>>,
    next: Option<&'a Watcher<'a>>,
}

impl<'a> Binding<'a> {
    pub fn new(cx: &Context<'a>, value: Value<'a>, kind: BindingKind) -> &'a Self {
        let (is_configurable, written_at, order, watchers, is_as_saved) = Default::default();
        cx.alloc(Self { value: Cell::new(value), kind, is_configurable, written_at, order, watchers, is_as_saved })
    }

    /// Has the slot cleared once this is declared.
    pub fn watch(&self, cx: &Context<'a>, slot: &'a Cell<&'a Self>) {
        self.watchers.set(Some(cx.alloc(Watcher { slot, next: self.watchers.get() })));
    }

    /// The slots that [`Self::watch`] was given. It forgets them.
    pub fn take_watchers(&self) -> impl Iterator<Item = &'a Cell<&'a Self>> + use<'a> {
        std::iter::successors(self.watchers.take(), |watcher| watcher.next).map(|watcher| watcher.slot)
    }

    /// What undoes the change that the caller is about to make, if that is the first since a checkpoint.
    #[inline]
    pub fn before_change(&'a self) -> Option<SavedBinding<'a>> {
        self.is_as_saved.replace(false).then(|| self.saved())
    }

    fn saved(&'a self) -> SavedBinding<'a> {
        let Self { value, kind: _, is_configurable, written_at, order, watchers, is_as_saved: _ } = self;
        SavedBinding {
            binding: self,
            value: value.get(),
            is_configurable: is_configurable.get(),
            written_at: written_at.get(),
            order: order.get(),
            watchers: watchers.get(),
        }
    }

    pub(in crate::sass::value) fn save(&'a self, saver: &mut Saver<'a>) {
        let saved = self.saved();
        self.is_as_saved.set(true);
        saver.on_switch(move || saved.restore());
        saver.value(saved.value);
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        !matches!(self.value.get(), Value::Unset)
    }
}
