//! A Sass file, and its compiled modules.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Result, Source};
use crate::driver::file_state::FileState;
use crate::driver::language::Language;
use crate::driver::paths::has_extension;
use crate::sass::release::Release;
use crate::sass::{Placement, Syntax, compile};

pub const PLACEMENTS: [Placement; 2] = [Placement::Root, Placement::Nested];

pub struct SourceFile {
    /// The path of its canonical URL. As in Dart Sass, links in it are not resolved.
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub syntax: Syntax,
    pub release: Release,
    /// The state that the file was read in, if it came from the disk through the loader.
    pub(super) state: Option<FileState>,
    /// One for each placement.
    modules: [OnceLock<Result<Arc<Module>>>; 2],
}

impl SourceFile {
    pub fn new(path: PathBuf, source: Source, syntax: Syntax) -> Self {
        Self {
            path,
            source: Arc::new(source),
            syntax,
            release: Release::DEFAULT,
            state: None,
            modules: Default::default(),
        }
    }

    pub fn matching(self, release: Release) -> Self {
        Self { release, ..self }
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

    /// Supplies a module that was compiled earlier.
    pub(super) fn set_module(&self, placement: Placement, module: Module) {
        self.modules[placement as usize].get_or_init(|| Ok(Arc::new(module)));
    }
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
