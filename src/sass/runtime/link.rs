//! Compiled files as they exist while an entry runs.

use std::cell::Cell;

use super::names::{Binding, ScopeId};
use super::{Frame, Runtime};
use crate::bytecode::sass::{CallSite, SassTables};
use crate::bytecode::{Module, SiteId, Slot, StringId};
use crate::diagnostics::{Result, Span};
use crate::sass::modules::UsesId;
use crate::sass::place::Place;
use crate::sass::value::{Heap, Number, Text, Value};
use crate::vm::{Routine, link_numbers, malformed};

/// A compiled file, which is immutable and shared, with the caches that one entry's run keeps for it.
pub struct Linked<'a> {
    pub module: &'a Module,
    pub tables: &'a SassTables,
    pub routines: &'a [Routine<'a>],
    /// The module's numbers, with this entry's unit ids.
    pub numbers: &'a [Number],
    /// Its strings as values, made on first use, so that loading one again allocates nothing.
    texts: &'a [Cell<Option<&'a Text<'a>>>],
    pub constants: &'a [Cell<Value<'a>>],
    /// An inline cache for each call site.
    pub(super) keyword_matches: &'a [Cell<Option<&'a KeywordMatch<'a>>>],
    /// Its position among the entry's files.
    pub file: u32,
    /// Whether the parser's warnings have been reported.
    pub has_warned: Cell<bool>,
}

/// Which parameter each of a call site's keywords names, in the callee that the site last called.
pub(super) struct KeywordMatch<'a> {
    pub callee: *const (),
    pub positions: &'a [u16],
}

impl<'a> Linked<'a> {
    #[inline]
    pub fn string(&self, id: StringId) -> &'a str {
        self.module.strings.get(id)
    }

    #[inline]
    pub fn text(&self, id: StringId, heap: &Heap<'a>) -> &'a Text<'a> {
        let cell = &self.texts[id.0 as usize];
        cell.get().unwrap_or_else(|| {
            let text = heap.alloc(Text::new(self.string(id)));
            cell.set(Some(text));
            text
        })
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
}

impl<'a> Env<'a> {
    /// The value of the binding that a slot was last found at. It is unset if the name must be sought.
    #[inline]
    pub fn cached(&self, slot: Slot) -> Value<'a> {
        self.slots.get(slot.0 as usize).map_or(Value::Unset, |binding| binding.get().value.get())
    }
}

/// The span of the instruction that is running.
#[inline]
pub fn span_of(frame: &Frame) -> Span {
    let start = frame.offset();
    Span { start, end: frame.function().sass.ends.get(frame.position()).copied().unwrap_or(start) }
}

#[inline]
pub fn place_of(frame: &Frame) -> Place {
    Place { file: frame.env.linked.file, span: span_of(frame) }
}

#[inline]
pub(super) fn call_site<'a>(frame: &Frame<'a>, site: SiteId) -> &'a CallSite {
    &frame.env.linked.tables.call_sites[site.0 as usize]
}

impl<'a> Runtime<'_, 'a> {
    pub fn link(&mut self, module: &'a Module) -> Result<&'a Linked<'a>> {
        if let Some(linked) = self.linked.get(&std::ptr::from_ref(module)) {
            return Ok(linked);
        }
        let (heap, tables) = (self.heap, module.sass.as_ref().ok_or_else(malformed)?);
        let numbers = link_numbers(module, heap, |name| heap.units.named(name))?;
        let linked = heap.alloc(Linked {
            module,
            tables,
            routines: Routine::link(module, numbers, heap)?,
            numbers,
            texts: heap.alloc_slice(module.strings.len(), |_| Cell::new(None))?,
            constants: heap.alloc_slice(tables.constants as usize, |_| Cell::new(Value::Unset))?,
            keyword_matches: heap.alloc_slice(tables.call_sites.len(), |_| Cell::new(None))?,
            file: self.files.len() as u32,
            has_warned: Cell::new(false),
        });
        self.files.push(linked);
        self.linked.insert(module, linked);
        Ok(linked)
    }

    pub fn new_env(
        &self,
        linked: &'a Linked<'a>,
        scope: ScopeId,
        uses: UsesId,
        outer: Option<&'a Env<'a>>,
    ) -> Result<&'a Env<'a>> {
        let slots = self.heap.alloc_slice(linked.tables.members.len(), |_| Cell::new(self.names.unbound))?;
        Ok(self.heap.alloc(Env { linked, slots, scope, uses, outer, is_semi_global: outer.is_none() }))
    }

    /// The importer's own scope, as a file with no `@use` or `@forward` sees it.
    pub fn imported_env(&self, linked: &'a Linked<'a>, importer: &Env<'a>) -> Result<&'a Env<'a>> {
        let env = self.new_env(linked, importer.scope, importer.uses, None)?;
        Ok(self.heap.alloc(Env { is_semi_global: importer.is_semi_global, ..*env }))
    }
}
