//! A Sass file with its compiled modules, and what one compilation knows of it.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::url;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Result, Source};
use crate::driver::language::Language;
use crate::driver::paths::has_extension;
use crate::sass::{Placement, Release, Syntax, compile};

pub const PLACEMENTS: [Placement; 2] = [Placement::Root, Placement::Nested];

pub struct SourceFile {
    /// The path of its canonical URL, with links left unresolved as in Dart Sass. It is relative for a file in memory,
    /// and empty for a URL that is not a `file:` one.
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub syntax: Syntax,
    pub release: Release,
    /// One for each placement.
    modules: [OnceLock<Result<Arc<Module>>>; 2],
}

impl SourceFile {
    pub fn new(path: PathBuf, source: Source, syntax: Syntax, release: Release) -> Self {
        Self { path, source: Arc::new(source), syntax, release, modules: Default::default() }
    }

    pub(super) fn matching(&self, release: Release) -> Self {
        Self {
            path: self.path.clone(),
            source: self.source.clone(),
            syntax: self.syntax,
            release,
            modules: Default::default(),
        }
    }

    /// Compiles the file on the first call. Any other thread that asks meanwhile waits for the result.
    pub fn module(&self, placement: Placement) -> Result<Arc<Module>> {
        let compiled = || compile(self.source.clone(), self.syntax, placement, self.release).map(Arc::new);
        self.modules[placement as usize].get_or_init(compiled).clone()
    }

    /// Whether [`Self::module`] would return at once.
    pub(super) fn is_compiled(&self, placement: Placement) -> bool {
        self.modules[placement as usize].get().is_some()
    }

    /// What its text and its code take.
    pub(super) fn bytes_in_memory(&self) -> usize {
        let modules = self.modules.iter().filter_map(|module| module.get()?.as_ref().ok());
        size_of::<Self>()
            + self.source.bytes_in_memory()
            + modules.map(|module| module.bytes_in_memory()).sum::<usize>()
    }

    /// Supplies a module that was compiled earlier.
    pub(super) fn set_module(&self, placement: Placement, module: Module) {
        self.modules[placement as usize].get_or_init(|| Ok(Arc::new(module)));
    }
}

/// A file, and how a compilation came by it.
#[derive(Clone)]
pub struct Stylesheet {
    pub file: Arc<SourceFile>,
    /// Present if the front end supplied the text.
    pub(super) origin: Option<Arc<Origin>>,
    /// The first one to be asked for its relative URLs.
    pub(super) importer: Option<ImporterId>,
    /// It came through a load path or an importer, or from a file that did.
    pub(super) is_dependency: bool,
}

pub(super) struct Origin {
    pub url: String,
    pub source_map_url: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ImporterId {
    /// The one that an entry on disk has.
    Disk,
    /// The one that the front end gave a string entry.
    Entry,
    /// A position in the engine's chain.
    Chain(usize),
}

impl Stylesheet {
    pub(super) fn on_disk(file: Arc<SourceFile>) -> Self {
        Self { file, origin: None, importer: Some(ImporterId::Disk), is_dependency: false }
    }

    /// Its canonical URL, which is empty for a string that was given without one.
    pub fn url(&self) -> Cow<'_, str> {
        self.origin.as_ref().map_or_else(|| url::from_path(&self.file.path).into(), |origin| origin.url.as_str().into())
    }

    /// Without one, a source map holds the text itself.
    pub fn source_map_url(&self) -> Option<String> {
        self.origin.as_ref().map_or_else(|| Some(self.url().into()), |origin| origin.source_map_url.clone())
    }

    /// See [`cache_key`].
    pub(super) fn key(&self) -> OsString {
        self.origin.as_ref().map_or_else(|| self.file.path.clone().into(), |origin| cache_key(&origin.url))
    }
}

/// What a file is known by: its path if the canonical URL says no more than that, and otherwise the URL.
pub(super) fn cache_key(url: &str) -> OsString {
    url::to_path(url).filter(|path| url::from_path(path) == url).map_or_else(|| url.into(), Into::into)
}

/// What tells one file from another while it runs.
pub(super) fn address(source: &Source) -> usize {
    std::ptr::from_ref(source).addr()
}

pub fn syntax_of(path: &Path) -> Syntax {
    match Language::of(path) {
        Language::Sass(syntax) => syntax,
        Language::Layla if has_extension(path, "css") => Syntax::Css,
        Language::Layla => Syntax::Scss,
    }
}

pub fn placement_of(kind: LoadKind) -> Placement {
    if kind == LoadKind::NestedImport { Placement::Nested } else { Placement::Root }
}

/// Whether the load sees import-only files.
pub fn is_import(kind: LoadKind) -> bool {
    matches!(kind, LoadKind::Import | LoadKind::NestedImport)
}

/// The constant URLs in a module that name files, in the order of the source.
pub fn constant_loads(module: &Module) -> impl DoubleEndedIterator<Item = (&str, LoadKind)> {
    let loads = module.sass.iter().flat_map(|tables| &tables.loads);
    loads.map(|load| (module.strings.get(load.url), load.kind)).filter(|(url, _)| !url.starts_with("sass:"))
}
