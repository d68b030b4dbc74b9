//! A module as one entry uses it. The module itself is shared between threads, and never changes.

use std::cell::Cell;

use smallvec::SmallVec;

use crate::bytecode::{Module, StringId};
use crate::css::Place;
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::{Heap, Text, Value};
use crate::value::Number;
use crate::vm::{Routine, link_numbers, malformed};

/// The values that a template was last filled with, followed by the result. It is empty until the first fill.
pub(super) type TemplateCache<'a> = Cell<&'a [Cell<Value<'a>>]>;

/// A module with what this entry keeps for it.
pub(super) struct LinkedModule<'a> {
    pub module: &'a Module,
    /// The module's numbers, with this entry's unit ids.
    pub numbers: &'a [Number],
    /// The methods that its code calls, by their ids.
    pub methods: &'a [Method],
    /// The code of each function, by its id.
    pub routines: &'a [Routine<'a>],
    /// Its strings as values, made on first use, so that loading one in a loop allocates nothing.
    texts: &'a [Cell<Option<&'a Text<'a>>>],
    /// The cache of each template, by its id.
    pub template_caches: &'a [TemplateCache<'a>],
    /// Its position among the machine's origins.
    pub source: u32,
    /// For an `eval`, the file that holds it and the place there.
    pub evaluated_at: Option<(&'a Module, Place)>,
}

impl<'a> LinkedModule<'a> {
    pub fn new(
        heap: &Heap<'a>,
        module: &'a Module,
        source: u32,
        evaluated_at: Option<(&'a Module, Place)>,
    ) -> Result<&'a Self> {
        let numbers = link_numbers(module, heap, |name| heap.unit(name))?;
        let routines = Routine::link(module, numbers, heap)?;
        let methods = module.layla.methods.iter().map(|&name| Method::named(module.strings.get(name)));
        let methods = heap.copy_slice(&methods.collect::<Option<SmallVec<[_; 64]>>>().ok_or_else(malformed)?)?;
        let texts = heap.alloc_slice(module.strings.len(), |_| Cell::new(None))?;
        let template_caches = heap.alloc_slice(module.templates.len(), |_| TemplateCache::default())?;
        Ok(heap.alloc(Self { module, numbers, methods, routines, texts, template_caches, source, evaluated_at }))
    }

    /// The code of the file itself.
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
