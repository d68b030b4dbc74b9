//! Makes a compiled file ready to run for one entry.

use std::cell::Cell;

use super::{Env, Frame, Linked, Runtime, ScopeId};
use crate::bytecode::sass::CallSite;
use crate::bytecode::{Module, SiteId};
use crate::diagnostics::{Result, Span};
use crate::sass::place::Place;
use crate::sass::value::Value;
use crate::sass::value::callable::UsesId;
use crate::vm::{Routine, link_numbers, malformed};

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
