//! `@import`: a file runs in the scope of the rule, and its CSS goes where the rule stands.

use std::mem::{replace, take};

use crate::bytecode::sass::{Load, LoadKind, MemberKind};
use crate::diagnostics::Result;
use crate::sass::modules::Configuration;
use crate::sass::release::Change;
use crate::sass::runtime::{Frame, Linked, Runtime, ScopeId};

impl<'a> Runtime<'_, 'a> {
    pub(super) fn import(&mut self, frame: &Frame<'a>, load: &Load) -> Result<()> {
        let env = frame.env;
        let linked = self.find_file(frame, env.linked.string(load.url), load.kind)?;
        self.modules.active.push(&linked.module.source);
        self.names.reserve(env.scope, linked.tables.members.len());
        if module_rules(linked).next().is_none() {
            self.run_file(self.imported_env(linked, env)?, Some(frame))?;
        } else {
            self.import_with_modules(frame, linked)?;
        }
        self.modules.active.pop();
        Ok(())
    }

    /// The file keeps its namespaces to itself, but what it forwards becomes part of the importer's scope.
    fn import_with_modules(&mut self, frame: &Frame<'a>, linked: &'a Linked<'a>) -> Result<()> {
        let (scope, uses) = (frame.env.scope, self.modules.new_uses());
        let forwards = module_rules(linked).any(|load| load.kind == LoadKind::Forward);
        let configuration = if forwards { Some(self.visible_variables(scope)?) } else { None };
        let outer_configuration =
            configuration.map(|configuration| replace(&mut self.modules.configuration, configuration));
        // Its CSS is held back, since that of the modules that it loads must come first.
        let loads_css = module_rules(linked).any(|load| !linked.string(load.url).starts_with("sass:"));
        let outer_root = if loads_css { Some(self.css.begin_root()?) } else { None };
        self.replay.copied_loads += u32::from(loads_css);
        self.run_file(self.new_env(linked, scope, uses, None)?, Some(frame))?;
        self.replay.copied_loads -= u32::from(loads_css);
        if let Some(outer) = outer_configuration {
            self.modules.configuration = outer;
        }

        let is_top_level = self.names.scope(scope).parent.is_none();
        for (key, member) in take(&mut self.modules.uses_mut(uses).forwarded) {
            self.names.import(self.cx, scope, key, member);
            if is_top_level {
                self.modules.uses_mut(frame.env.uses).forwarded.insert(key, member);
            }
        }

        let Some(outer_root) = outer_root else { return Ok(()) };
        let own_css = self.css.end_root(outer_root);
        let loaded = self.with_upstream_of(uses);
        if loaded.has_css {
            let loaded = self.modules.add(loaded);
            self.copy_css(loaded)?;
        }
        own_css.into_iter().try_for_each(|node| self.css.adopt(node))
    }

    /// The importer's variables, which configure the modules that an imported file forwards.
    fn visible_variables(&self, innermost: ScopeId) -> Result<Configuration<'a>> {
        let mut configuration = Configuration::default();
        let scopes: Vec<_> = self.names.chain(innermost).map(|scope| self.names.scope(scope)).collect();
        let release = &self.cx.release;
        let members = scopes.into_iter().rev().flat_map(|scope| {
            let change = if scope.parent.is_none() {
                Change::ImportedConfiguration
            } else {
                Change::NestedImportedConfiguration
            };
            scope.imported.iter().filter(move |_| release.has(change)).chain(scope.own.iter())
        });
        for (key, binding) in members {
            if key.0 == MemberKind::Variable && binding.is_set() {
                configuration.insert(self.cx, key.1, (binding.value.get(), binding.written_at.get()));
            }
        }
        self.cx.check_room(0).map(|()| configuration)
    }
}

fn module_rules<'a>(linked: &Linked<'a>) -> impl Iterator<Item = &'a Load> {
    linked.tables.loads.iter().filter(|load| matches!(load.kind, LoadKind::Use | LoadKind::Forward))
}
