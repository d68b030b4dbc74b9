//! The module system: what each module exports, and what each file has loaded. `runtime/loading` fills them in.

mod configuration;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::configuration::{Configuration, ConfiguredValue};
use super::extend::ExtensionStore;
use super::output::NodeId;
use super::value::callable::{Binding, MemberKey, ScopeId, UsesId};
use super::value::{Context, Saver, Value};
use crate::bytecode::sass::MemberKind;
use crate::diagnostics::{Error, Result, Source, closest};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModuleId(pub u32);

/// Dart Sass can print the comments above a `@use` more than once, and this reproduces when. A group is the first
/// module with such comments and all that it loads from then on. A member that uses such a module prints them again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CommentGroup(pub ModuleId);

pub type Members<'a> = IndexMap<MemberKey<'a>, &'a Binding<'a>, FxBuildHasher>;

/// A module that has run to its end.
#[derive(Clone, Default)]
pub struct EvaluatedModule<'a> {
    /// Its file's name, or that of a built-in module.
    pub url: &'a str,
    /// What it forwards, and then its own public members.
    pub exports: Members<'a>,
    /// The forwarded variables that its own variables shadow. An assignment from outside still reaches these.
    pub hidden: Members<'a>,
    pub scope: Option<ScopeId>,
    /// The id of the configuration that it ran with.
    pub configured_by: u32,
    pub upstream: Vec<ModuleId>,
    /// The comments above the rule that first loaded it, and the group of modules that print them before its CSS.
    pub comments_above: Option<(CommentGroup, Vec<NodeId>)>,
    pub comment_group: Option<CommentGroup>,
    pub css: Vec<NodeId>,
    pub extensions: ExtensionStore<'a>,
    /// Whether it or any module upstream has CSS, and extensions.
    pub has_css: bool,
    pub has_extensions: bool,
}

/// What the `@use` and `@forward` rules of a file have loaded. An imported file with no such rule shares its importer's.
#[derive(Clone, Default)]
pub struct Uses<'a> {
    pub namespaces: Vec<(&'a str, ModuleId)>,
    /// The modules used `as *`.
    pub global: Vec<ModuleId>,
    pub upstream: Vec<ModuleId>,
    pub forwarded: Members<'a>,
    /// The forwarded variables that a forwarding module shadows with its own. Assignments still reach these.
    pub hidden: Members<'a>,
}

#[derive(Clone, Default)]
pub struct Modules<'a> {
    /// A checkpoint shares these two with the runs that resume from it.
    pub evaluated: Vec<Rc<EvaluatedModule<'a>>>,
    pub uses: Vec<Rc<Uses<'a>>>,
    pub by_file: FxHashMap<*const Source, ModuleId>,
    pub builtins: Vec<(&'static str, ModuleId)>,
    /// The files that are being loaded, outermost first.
    pub active: Vec<&'a Source>,
    /// The configuration of the module that is running.
    pub configuration: Configuration<'a>,
    pub configurations: u32,
    pub comment_group: Option<CommentGroup>,
}

impl<'a> EvaluatedModule<'a> {
    pub fn export(&self, key: MemberKey<'a>) -> Option<&'a Binding<'a>> {
        self.exports.get(&key).copied()
    }

    pub fn assignable(&self, key: MemberKey<'a>) -> Option<&'a Binding<'a>> {
        self.hidden.get(&key).copied().or_else(|| self.export(key))
    }

    pub fn keys(&self) -> impl Iterator<Item = MemberKey<'a>> {
        self.exports.keys().copied()
    }
}

impl<'a> Modules<'a> {
    pub fn get(&self, id: ModuleId) -> &EvaluatedModule<'a> {
        &self.evaluated[id.0 as usize]
    }

    pub fn get_mut(&mut self, id: ModuleId) -> &mut EvaluatedModule<'a> {
        Rc::make_mut(&mut self.evaluated[id.0 as usize])
    }

    pub fn add(&mut self, module: EvaluatedModule<'a>) -> ModuleId {
        self.evaluated.push(Rc::new(module));
        ModuleId(self.evaluated.len() as u32 - 1)
    }

    pub fn uses(&self, id: UsesId) -> &Uses<'a> {
        &self.uses[id.0 as usize]
    }

    pub fn uses_mut(&mut self, id: UsesId) -> &mut Uses<'a> {
        Rc::make_mut(&mut self.uses[id.0 as usize])
    }

    /// A copy, whose cells go to `saver`. Those of its style rules are saved with the tree.
    pub fn save(&self, saver: &mut Saver<'a>) -> Self {
        let evaluated = self.evaluated.iter().flat_map(|module| [&module.exports, &module.hidden]);
        let forwarded = self.uses.iter().flat_map(|uses| [&uses.forwarded, &uses.hidden]);
        evaluated.chain(forwarded).flat_map(Members::values).for_each(|binding| saver.binding(binding));
        self.configuration.save(saver);
        self.clone()
    }

    /// Forgets the loads that an error has cut short.
    pub fn abandon_loads(&mut self) {
        self.active.clear();
        self.configuration = Configuration::default();
    }

    pub fn new_uses(&mut self) -> UsesId {
        self.uses.push(Rc::default());
        UsesId(self.uses.len() as u32 - 1)
    }

    pub fn in_namespace(&self, uses: UsesId, namespace: &str) -> Result<&EvaluatedModule<'a>> {
        self.namespace(uses, namespace).map(|module| self.get(module))
    }

    pub fn namespace(&self, uses: UsesId, namespace: &str) -> Result<ModuleId> {
        let namespaces = &self.uses(uses).namespaces;
        namespaces.iter().find(|(name, _)| *name == namespace).map(|&(_, module)| module).ok_or_else(|| {
            let error = Error::reference(format!("There is no module with the namespace \"{namespace}\""));
            if super::builtins::MODULES.iter().any(|module| module.name == namespace) {
                return error.with_help(format!("add `@use \"sass:{namespace}\";` at the top of this file"));
            }
            error.with_suggestion(closest(namespace, namespaces.iter().map(|(name, _)| *name)))
        })
    }

    /// One member may come through several modules that are used `as *`, but two of one name are an error.
    pub fn in_global_modules(&self, uses: UsesId, key: MemberKey<'a>) -> Result<Option<&'a Binding<'a>>> {
        let mut found = self
            .uses(uses)
            .global
            .iter()
            .filter_map(|&module| Some((self.get(module).export(key)?, self.get(module).assignable(key)?)));
        let Some((first, original)) = found.next() else { return Ok(None) };
        if found.any(|(_, other)| !is_same_member(key.0, original, other)) {
            return Err(Error::reference(format!("The {} is available from multiple global modules", describe(key))));
        }
        Ok(Some(first))
    }

    pub fn has_global_modules(&self, uses: UsesId) -> bool {
        !self.uses(uses).global.is_empty()
    }

    pub fn global_keys(&self, uses: UsesId) -> impl Iterator<Item = MemberKey<'a>> {
        self.uses(uses).global.iter().flat_map(|&module| self.get(module).keys())
    }
}

pub fn is_same_member<'a>(kind: MemberKind, left: &Binding<'a>, right: &Binding<'a>) -> bool {
    match (left.value.get(), right.value.get()) {
        (Value::Function(left), Value::Function(right)) if kind == MemberKind::Function => left.is(right),
        _ => std::ptr::eq(left, right),
    }
}

pub fn describe((kind, name): MemberKey) -> String {
    format!("{} `{}{name}`", kind.text(), if kind == MemberKind::Variable { "$" } else { "" })
}

/// A name in the form that members are kept in: Sass does not tell `_` from `-`.
pub fn hyphenated<'a>(cx: &Context<'a>, name: &'a str) -> Result<&'a str> {
    if name.contains('_') { cx.alloc_str(&name.replace('_', "-")) } else { Ok(name) }
}
