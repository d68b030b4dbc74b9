//! Runs `@use` and `meta.load-css()`. Each module runs once.

mod combine;
mod entry;
mod forward;
mod import;

use std::mem::{replace, take};

pub(super) use self::entry::OpenEntry;
use super::link::{place_of, span_of};
use super::{Binding, BindingKind, Callable, Env, Frame, Linked, Runtime, ScopeId};
use crate::bytecode::sass::{Load, LoadKind, MemberKind};
use crate::diagnostics::{Error, Result};
use crate::sass::builtins;
use crate::sass::deprecation::Deprecation;
use crate::sass::modules::{
    CommentGroup, Configuration, ConfiguredValue, EvaluatedModule, Members, ModuleId, describe, hyphenated,
};
use crate::sass::output::OuterModule;
use crate::sass::release::Change;
use crate::sass::value::callable::UsesId;
use crate::sass::value::{Map, Value, argument_error};

pub(super) const MAX_LOAD_DEPTH: usize = 100;

/// The host's answer is kept until the run ends.
const BYTES_PER_LOAD: usize = 32;

/// A module that is running, and what it has put aside.
struct Evaluation<'a> {
    env: &'a Env<'a>,
    outer_configuration: Option<Configuration<'a>>,
    outer_css: OuterModule<'a>,
    outer_group: Option<CommentGroup>,
}

impl<'a> Runtime<'_, 'a> {
    fn new_configuration(&mut self) -> Configuration<'a> {
        self.modules.configurations += 1;
        Configuration { id: self.modules.configurations, ..Configuration::default() }
    }

    /// `values` are those of the rule's `with`.
    pub fn load_file(&mut self, frame: &Frame<'a>, load: &'a Load, values: &[ConfiguredValue<'a>]) -> Result<()> {
        match load.kind {
            LoadKind::Use => self.use_module(frame, load, values),
            LoadKind::Forward => self.forward(frame, load, values),
            LoadKind::Import | LoadKind::NestedImport => self.import(frame, load),
            LoadKind::Css => Err(crate::vm::malformed()),
        }
    }

    fn use_module(&mut self, frame: &Frame<'a>, load: &'a Load, values: &[ConfiguredValue<'a>]) -> Result<()> {
        let (env, linked) = (frame.env, frame.env.linked);
        let names = load.configuration.iter().map(|variable| (linked.string(variable.name), variable.span));
        let mut configuration = if values.is_empty() { Configuration::default() } else { self.new_configuration() };
        names.clone().zip(values).for_each(|((name, _), &value)| configuration.insert(self.cx, name, value));
        let module = self.load_upstream(frame, load, Some(configuration.clone()))?;
        match load.alias.map(|namespace| linked.string(namespace)) {
            Some(namespace) if self.modules.uses(env.uses).namespaces.iter().any(|known| known.0 == namespace) => {
                return Err(Error::reference(format!("There's already a module with namespace \"{namespace}\"")));
            }
            Some(namespace) => self.modules.uses_mut(env.uses).namespaces.push((namespace, module)),
            None => {
                let own = self.names.scope(self.names.root(env.scope)).own.iter();
                let variables = own.filter(|(key, binding)| key.0 == MemberKind::Variable && binding.is_set());
                if let Some(key) = variables
                    .map(|(key, _)| *key)
                    .filter(|&key| self.modules.get(module).export(key).is_some())
                    .min_by_key(|key| key.1)
                {
                    return Err(Error::reference(format!(
                        "This module and the new module both define the {}",
                        describe(key)
                    )));
                }
                self.modules.uses_mut(env.uses).global.push(module);
                self.names.version += 1;
                env.slots.iter().for_each(|slot| slot.set(self.names.unbound));
            }
        }
        configuration.check_used(names)
    }

    /// Loads the module of a `@use` or a `@forward`, whose CSS then comes before the file's own.
    fn load_upstream(
        &mut self,
        frame: &Frame<'a>,
        load: &Load,
        configuration: Option<Configuration<'a>>,
    ) -> Result<ModuleId> {
        let count = self.modules.evaluated.len();
        let module = self.load_module(frame, frame.env.linked.string(load.url), load.kind, configuration)?;
        let is_new = module.0 as usize >= count;
        if is_new
            && self.cx.release.has(Change::CommentsAboveUse)
            && self.modules.get(module).has_css
            && let comments = self.css.take_leading_comments()
            && !comments.is_empty()
        {
            let group = *self.modules.comment_group.get_or_insert(CommentGroup(module));
            self.modules.get_mut(module).comments_above = Some((group, comments));
        }
        self.modules.uses_mut(frame.env.uses).upstream.push(module);
        Ok(module)
    }

    /// Without a configuration of its own, the module gets that of the one that is running.
    fn load_module(
        &mut self,
        frame: &Frame<'a>,
        url: &str,
        kind: LoadKind,
        configuration: Option<Configuration<'a>>,
    ) -> Result<ModuleId> {
        if let Some(module) = url.strip_prefix("sass:").and_then(|name| self.builtin_module(name)) {
            if configuration.is_some_and(|configuration| configuration.id != 0) {
                return Err(Error::reference("Built-in modules can't be configured"));
            }
            return Ok(module);
        }
        let linked = self.find_file(frame, url, kind)?;
        let Some(&module) = self.modules.by_file.get(&std::ptr::from_ref(&*linked.module.source)) else {
            return self.evaluate(linked, Some(frame), configuration);
        };
        let (loaded, configuration) =
            (self.modules.get(module), configuration.as_ref().unwrap_or(&self.modules.configuration));
        let is_configurable = |name| {
            let key = (MemberKind::Variable, name);
            let own = loaded.scope.and_then(|scope| self.names.scope(scope).own.get(key));
            own.into_iter()
                .chain(loaded.export(key))
                .chain(loaded.hidden.get(&key).copied())
                .any(|binding| binding.is_configurable.get())
        };
        if ![0, loaded.configured_by].contains(&configuration.id)
            && configuration.unused().any(|(name, _)| is_configurable(name))
        {
            let name = linked.module.source.name();
            return Err(Error::include(format!("{name} was already loaded, so it can't be configured using \"with\"")));
        }
        Ok(module)
    }

    /// The file that a URL names, unless loading it would go round in a circle or too deep.
    fn find_file(&mut self, frame: &Frame<'a>, url: &str, kind: LoadKind) -> Result<&'a Linked<'a>> {
        self.cx.charge_steps(1)?;
        self.cx.count_memory(BYTES_PER_LOAD);
        let found = if url.starts_with("sass:") { None } else { self.host.load(frame.env.linked.module, url, kind)? };
        let module =
            self.keep(found.ok_or_else(|| Error::include(format!("Can't find stylesheet to import: \"{url}\"")))?);
        let active = &self.modules.active;
        if let Some(start) = active.iter().position(|&source| std::ptr::eq(source, &*module.source)) {
            let cycle: Vec<&str> =
                active[start..].iter().map(|source| source.name()).chain([module.source.name()]).collect();
            return Err(Error::include(format!("This file is already being loaded: {}", cycle.join(" -> "))));
        }
        if active.len() > MAX_LOAD_DEPTH {
            return Err(Error::limit(format!("Loads may nest {MAX_LOAD_DEPTH} deep, and this is deeper")));
        }
        self.link(module)
    }

    /// Runs a file in a scope of its own, with CSS and extensions of its own.
    fn evaluate(
        &mut self,
        linked: &'a Linked<'a>,
        loader: Option<&Frame<'a>>,
        configuration: Option<Configuration<'a>>,
    ) -> Result<ModuleId> {
        let evaluation = self.begin_evaluation(linked, configuration)?;
        self.names.reserve(evaluation.env.scope, linked.tables.members.len());
        self.run_file(evaluation.env, loader)?;
        let (scope, uses) = (evaluation.env.scope, evaluation.env.uses);
        let mut module = self.end_evaluation(evaluation);
        (module.exports, module.hidden) = self.exports(scope, uses)?;
        let module = self.modules.add(module);
        self.modules.by_file.insert(&*linked.module.source, module);
        Ok(module)
    }

    fn begin_evaluation(
        &mut self,
        linked: &'a Linked<'a>,
        configuration: Option<Configuration<'a>>,
    ) -> Result<Evaluation<'a>> {
        let (scope, uses) = (self.names.new_scope(self.cx, None)?, self.modules.new_uses());
        let env = self.new_env(linked, scope, uses, None)?;
        let outer_configuration =
            configuration.map(|configuration| replace(&mut self.modules.configuration, configuration));
        let (outer_css, outer_group) = (self.css.begin_module()?, self.modules.comment_group);
        if self.cx.release.has(Change::CommentsAboveUseOnce) {
            self.modules.comment_group = None;
        }
        self.modules.active.push(&linked.module.source);
        Ok(Evaluation { env, outer_configuration, outer_css, outer_group })
    }

    /// The module, without its exports.
    fn end_evaluation(&mut self, evaluation: Evaluation<'a>) -> EvaluatedModule<'a> {
        let Evaluation { env: &Env { linked, scope, uses, .. }, outer_configuration, outer_css, outer_group } =
            evaluation;
        self.modules.active.pop();
        let (css, extensions) = self.css.end_module(outer_css);
        let configured_by = self.modules.configuration.id;
        if let Some(outer) = outer_configuration {
            self.modules.configuration = outer;
        }
        let mut module = EvaluatedModule {
            url: linked.module.source.name(),
            css,
            extensions,
            configured_by,
            scope: Some(scope),
            ..self.with_upstream_of(uses)
        };
        module.comment_group = replace(&mut self.modules.comment_group, outer_group);
        module.has_css |= !module.css.is_empty() || module.comment_group.is_some();
        module.has_extensions |= !module.extensions.is_empty();
        module
    }

    /// A module that has nothing but what a file's rules have loaded.
    fn with_upstream_of(&mut self, uses: UsesId) -> EvaluatedModule<'a> {
        let upstream = take(&mut self.modules.uses_mut(uses).upstream);
        let has_css = upstream.iter().any(|&upstream| self.modules.get(upstream).has_css);
        let has_extensions = upstream.iter().any(|&upstream| self.modules.get(upstream).has_extensions);
        EvaluatedModule { upstream, has_css, has_extensions, ..EvaluatedModule::default() }
    }

    /// The module's exports, and the forwarded variables that they hide.
    fn exports(&mut self, scope: ScopeId, uses: UsesId) -> Result<(Members<'a>, Members<'a>)> {
        let uses = self.modules.uses_mut(uses);
        let (mut exports, mut hidden) = (take(&mut uses.forwarded), take(&mut uses.hidden));
        let is_public = |name: &str| !name.starts_with('-');
        let mut own: Vec<_> =
            self.names.scope(scope).own.iter().filter(|(key, binding)| binding.is_set() && is_public(key.1)).collect();
        own.sort_unstable_by_key(|(_, binding)| binding.order.get());
        exports.reserve(own.len());
        for (&key, &binding) in own {
            if let Some(forwarded) = exports.insert(key, binding).filter(|_| key.0 == MemberKind::Variable) {
                hidden.entry(key).or_insert(forwarded);
            }
        }
        self.cx.charge_memory(exports.len() * 48)?;
        Ok((exports, hidden))
    }

    /// It is free of charge, so that it makes no difference which file was the first to use it.
    pub(super) fn builtin_module(&mut self, name: &str) -> Option<ModuleId> {
        if let Some(&(_, module)) = self.modules.builtins.iter().find(|(known, _)| *known == name) {
            return Some(module);
        }
        let (cx, builtin) = (self.cx, builtins::MODULES.iter().find(|module| module.name == name)?);
        let callable = |builtin| cx.alloc(Callable::Builtin(builtin));
        let functions = builtins::functions_in_order(&cx.release, builtin)
            .map(|each| (MemberKind::Function, each.name, Value::Function(callable(each))));
        let mixins = builtin.mixins.iter().map(|each| (MemberKind::Mixin, each.name, Value::Mixin(callable(each))));
        let variables =
            builtin.variables.iter().map(|&(name, value)| (MemberKind::Variable, name, Value::unitless(value)));
        let origin = |kind| if kind == MemberKind::Variable { BindingKind::Builtin } else { BindingKind::Global };
        let members = functions.chain(mixins).chain(variables);
        let members = members.filter(|member| builtins::is_available(&cx.release, name, member.1));
        let exports = members.map(|(kind, name, value)| ((kind, name), Binding::new(cx, value, origin(kind))));
        let exports = cx.free_of_charge(|| exports.collect());
        let module = self.modules.add(EvaluatedModule { url: builtin.name, exports, ..EvaluatedModule::default() });
        self.modules.builtins.push((builtin.name, module));
        Some(module)
    }

    pub fn load_css(&mut self, frame: &Frame<'a>, url: &str, with: Option<&Map<'a>>) -> Result<()> {
        let module = self.load_with(frame, url, with)?;
        self.copy_css(module)
    }

    /// Loads a module for `meta.load()` or `meta.load-css()`.
    pub fn load_with(&mut self, frame: &Frame<'a>, url: &str, with: Option<&Map<'a>>) -> Result<ModuleId> {
        let cx = self.cx;
        let mut configuration =
            if with.is_some_and(|with| !with.is_empty()) { self.new_configuration() } else { Configuration::default() };
        let mut names = Vec::new();
        for (key, value) in with.into_iter().flat_map(Map::iter) {
            let name = hyphenated(cx, cx.lasting_str(key.expect_str(cx, "with key")?)?)?;
            if configuration.is_unused(name) {
                return Err(argument_error("", format!("The variable ${name} was configured twice")));
            }
            if name.starts_with('-') {
                cx.deprecate(Deprecation::WithPrivate, || {
                    format!("`${name}` is private, and will no longer be configurable")
                });
            }
            configuration.insert(cx, name, (value, Some(place_of(frame))));
            names.push((name, span_of(frame)));
        }
        if cx.has_warnings.get() {
            self.report_pending_warnings(frame)?;
        }
        self.replay.copied_loads += 1;
        let module = self.load_module(frame, url, LoadKind::Css, Some(configuration.clone()))?;
        self.replay.copied_loads -= 1;
        configuration.check_used(names.into_iter()).map(|()| module)
    }
}
