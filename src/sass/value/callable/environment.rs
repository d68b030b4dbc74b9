//! What running code reaches its constants and names through.

use std::cell::Cell;

use super::Binding;
use crate::bytecode::sass::SassTables;
use crate::bytecode::{Module, Slot, StringId};
use crate::sass::value::{Context, Number, Saver, Text, Value};
use crate::vm::{self, Routine};

pub type Frame<'a> = vm::Frame<'a, &'a Env<'a>>;

/// A named scope, by its position among those of the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ScopeId(pub u32);

/// What one file's `@use` and `@forward` rules have loaded, by its position among those of the run.
#[derive(Clone, Copy)]
pub struct UsesId(pub u32);

/// A compiled file, which is immutable and shared, with the caches that one entry's run keeps for it.
pub struct Linked<'a> {
    pub module: &'a Module,
    pub tables: &'a SassTables,
    /// They track origins if a source map is wanted.
    pub routines: &'a [Routine<'a>],
    /// The same, without that.
    pub plain_routines: &'a [Routine<'a>],
    /// The module's numbers, with this entry's unit ids.
    pub numbers: &'a [Number],
    /// Its strings as values, made on first use, so that loading one again allocates nothing.
    pub texts: &'a [Cell<Option<&'a Text<'a>>>],
    pub constants: &'a [Cell<Value<'a>>],
    /// An inline cache for each call site.
    pub keyword_matches: &'a [Cell<Option<&'a KeywordMatch<'a>>>],
    /// Its position among the entry's files.
    pub file: u32,
    /// Whether the parser's warnings have been reported.
    pub has_warned: Cell<bool>,
}

/// Which parameter each of a call site's keywords names, in the callee that the site last called.
pub struct KeywordMatch<'a> {
    pub callee: *const (),
    pub positions: &'a [u16],
}

impl<'a> Linked<'a> {
    #[inline]
    pub fn string(&self, id: StringId) -> &'a str {
        self.module.strings.get(id)
    }

    #[inline]
    pub fn text(&self, id: StringId, cx: &Context<'a>) -> &'a Text<'a> {
        let cell = &self.texts[id.0 as usize];
        cell.get().unwrap_or_else(|| {
            let text = cx.alloc(Text::new(self.string(id)));
            cell.set(Some(text));
            text
        })
    }

    pub fn save(&'a self, saver: &mut Saver<'a>) {
        saver.cells(self.texts);
        saver.cells(self.constants);
        saver.cells(self.keyword_matches);
        saver.cell(&self.has_warned);
        let texts = self.texts.iter().filter_map(Cell::get).map(|text| Value::String { is_quoted: false, text });
        texts.chain(self.constants.iter().map(Cell::get)).for_each(|value| saver.value(value));
    }

    /// The string as a value, if [`Self::text`] has made it before.
    #[inline]
    pub fn loaded_text(&self, id: StringId) -> Option<&'a Text<'a>> {
        self.texts.get(id.0 as usize)?.get()
    }
}

/// A named scope, as one file's code sees it.
pub struct Env<'a> {
    pub linked: &'a Linked<'a>,
    /// The binding that each of the file's members was last found at, or an unset one.
    pub slots: &'a [Cell<&'a Binding<'a>>],
    pub scope: ScopeId,
    pub uses: UsesId,
    /// The same file's view of the scope around this one.
    pub outer: Option<&'a Env<'a>>,
    /// Whether its own statements assign a global variable, and do not shadow it. As in Dart Sass, those of a file with
    /// a `@use` or a `@forward` do so even when it is imported inside a rule.
    pub is_semi_global: bool,
    /// Whether it sees the members that an `@import` inside a rule forwards. As in Dart Sass, a function or a mixin
    /// does not if it was defined before its module's first such import.
    pub sees_nested_imports: bool,
    /// The same view without those members, once a function or a mixin has needed it.
    pub without_nested_imports: Cell<Option<&'a Env<'a>>>,
}

impl<'a> Env<'a> {
    /// Its file is saved with the run's list of files.
    pub(in crate::sass::value) fn save(&'a self, saver: &mut Saver<'a>) {
        saver.cells(self.slots);
        saver.cell(&self.without_nested_imports);
        self.slots.iter().for_each(|slot| saver.binding(slot.get()));
        self.outer.into_iter().chain(self.without_nested_imports.get()).for_each(|env| saver.env(env));
    }

    /// The value of the binding that a slot was last found at. It is unset if the name must be sought.
    #[inline]
    pub fn cached(&self, slot: Slot) -> Value<'a> {
        self.slots.get(slot.0 as usize).map_or(Value::Unset, |binding| binding.get().value.get())
    }
}
