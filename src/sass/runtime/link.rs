//! Makes a compiled file ready to run for one entry.

use std::cell::Cell;

use super::{Env, Frame, Linked, Runtime, ScopeId};
use crate::bytecode::sass::CallSite;
use crate::bytecode::{Module, Op, SiteId};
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

/// The call that a waiting frame is at.
pub(super) fn running_call<'a>(frame: &Frame<'a>) -> Option<&'a CallSite> {
    match *frame.instruction()? {
        Op::CallFunction { site, .. } | Op::CallMixin { site, .. } | Op::CallContent { site, .. } => {
            Some(call_site(frame, site))
        }
        _ => None,
    }
}

impl<'a> Runtime<'_, 'a> {
    pub fn link(&mut self, module: &'a Module) -> Result<&'a Linked<'a>> {
        if let Some(linked) = self.linked.get(&std::ptr::from_ref(module)) {
            return Ok(linked);
        }
        let (cx, tables) = (self.cx, module.sass.as_ref().ok_or_else(malformed)?);
        let numbers = link_numbers(module, cx, |name| cx.units.named(name))?;
        let plain_routines = Routine::link(module, numbers, cx)?;
        self.functions_track_origins |= tables.functions_assign_members;
        let linked = self.with_empty_caches(&Linked {
            module,
            tables,
            routines: if self.follows_origins() {
                Routine::link_with_origins(module, numbers, cx)?
            } else {
                plain_routines
            },
            plain_routines,
            numbers,
            texts: &[],
            constants: &[],
            keyword_matches: &[],
            file: self.files.len() as u32,
            has_warned: Cell::new(false),
        })?;
        self.files.push(linked);
        self.linked.insert(module, linked);
        Ok(linked)
    }

    pub(super) fn with_empty_caches(&self, linked: &Linked<'a>) -> Result<&'a Linked<'a>> {
        let (cx, Linked { module, tables, .. }) = (self.cx, linked);
        Ok(cx.alloc(Linked {
            texts: cx.alloc_slice(module.strings.len(), |_| Cell::new(None))?,
            constants: cx.alloc_slice(tables.constants as usize, |_| Cell::new(Value::Unset))?,
            keyword_matches: cx.alloc_slice(tables.call_sites.len(), |_| Cell::new(None))?,
            has_warned: linked.has_warned.clone(),
            ..*linked
        }))
    }

    pub fn new_env(
        &self,
        linked: &'a Linked<'a>,
        scope: ScopeId,
        uses: UsesId,
        outer: Option<&'a Env<'a>>,
    ) -> Result<&'a Env<'a>> {
        Ok(self.cx.alloc(self.blank_env(linked, scope, uses, outer)?))
    }

    fn blank_env(
        &self,
        linked: &'a Linked<'a>,
        scope: ScopeId,
        uses: UsesId,
        outer: Option<&'a Env<'a>>,
    ) -> Result<Env<'a>> {
        Ok(Env {
            linked,
            slots: self.cx.alloc_slice(linked.tables.members.len(), |_| Cell::new(self.names.unbound))?,
            scope,
            uses,
            outer,
            is_semi_global: outer.is_none(),
            sees_nested_imports: true,
            without_nested_imports: Cell::new(None),
        })
    }

    /// The importer's own scope, as a file with no `@use` or `@forward` sees it.
    pub fn imported_env(&self, linked: &'a Linked<'a>, importer: &Env<'a>) -> Result<&'a Env<'a>> {
        let env = self.blank_env(linked, importer.scope, importer.uses, None)?;
        Ok(self.cx.alloc(Env { is_semi_global: importer.is_semi_global, ..env }))
    }

    /// What a function or a mixin sees that is defined now, in `env`.
    pub(super) fn closure_env(&self, env: &'a Env<'a>) -> Result<&'a Env<'a>> {
        let root = self.names.root(env.scope);
        if root == env.scope || self.names.scope(root).has_nested_imports {
            return Ok(env);
        }
        if let Some(known) = env.without_nested_imports.get() {
            return Ok(known);
        }
        let blank = self.blank_env(env.linked, env.scope, env.uses, env.outer)?;
        let own = self.cx.alloc(Env { is_semi_global: env.is_semi_global, sees_nested_imports: false, ..blank });
        env.without_nested_imports.set(Some(own));
        Ok(own)
    }
}
