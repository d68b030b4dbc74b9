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
}

struct Watcher<'a> {
    slot: &'a Cell<&'a Binding<'a>>,
    next: Option<&'a Watcher<'a>>,
}

impl<'a> Binding<'a> {
    pub fn new(cx: &Context<'a>, value: Value<'a>, kind: BindingKind) -> &'a Self {
        let (is_configurable, written_at, order, watchers) = Default::default();
        cx.alloc(Self { value: Cell::new(value), kind, is_configurable, written_at, order, watchers })
    }

    /// Has the slot cleared once this is declared.
    pub fn watch(&self, cx: &Context<'a>, slot: &'a Cell<&'a Self>) {
        self.watchers.set(Some(cx.alloc(Watcher { slot, next: self.watchers.get() })));
    }

    /// The slots that [`Self::watch`] was given. It forgets them.
    pub fn take_watchers(&self) -> impl Iterator<Item = &'a Cell<&'a Self>> + use<'a> {
        std::iter::successors(self.watchers.take(), |watcher| watcher.next).map(|watcher| watcher.slot)
    }

    pub(in crate::sass::value) fn save(&'a self, saver: &mut Saver<'a>) {
        let Self { value, kind: _, is_configurable, written_at, order, watchers } = self;
        let saved = (value.get(), is_configurable.get(), written_at.get(), order.get(), watchers.get());
        saver.on_restore(move || {
            self.value.set(saved.0);
            self.is_configurable.set(saved.1);
            self.written_at.set(saved.2);
            self.order.set(saved.3);
            self.watchers.set(saved.4);
        });
        saver.value(value.get());
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        !matches!(self.value.get(), Value::Unset)
    }
}
