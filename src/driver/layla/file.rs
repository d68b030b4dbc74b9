//! A Layla or CSS file, and its compiled modules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::bytecode::Module;
use crate::diagnostics::{Result, Source};
use crate::driver::paths::has_extension;
use crate::layla::compile::{BoundWords, Language, compile};

/// How many compilations of one file are kept. Entries that each bind other words must not fill the memory.
const MAX_VARIANTS: usize = 16;

/// A file's text, and the modules that have been made of it.
pub struct SourceFile {
    /// See [`super::resolve`].
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub language: Language,
    modules: Mutex<Vec<(BoundWords, Result<Arc<Module>>)>>,
    /// See [`Self::shared_words`].
    words: Mutex<Option<(Arc<Module>, Arc<Words>)>>,
}

type Words = FxHashSet<Box<str>>;

impl SourceFile {
    pub fn new(path: PathBuf, source: Source, language: Language) -> Arc<Self> {
        Arc::new(Self { path, source: Arc::new(source), language, modules: Mutex::default(), words: Mutex::default() })
    }

    pub fn module(&self, bound: &BoundWords) -> Result<Arc<Module>> {
        // The lock is held while compiling: any other thread that asks needs this very result.
        let mut modules = self.modules.lock();
        let serves = |words: &BoundWords| words == bound || self.language == Language::Css;
        if let Some((_, module)) = modules.iter().find(|(words, _)| serves(words)) {
            return module.clone();
        }
        let module = compile(self.source.clone(), self.language, bound).map(Arc::new);
        modules.truncate(MAX_VARIANTS - 1);
        modules.push((bound.clone(), module.clone()));
        module
    }

    /// The words that one of its modules binds for other files. A library's are hashed once and not for each entry,
    /// which saves 2% of the instructions of a large tree.
    pub fn shared_words(&self, module: &Arc<Module>) -> Arc<Words> {
        let mut kept = self.words.lock();
        kept.take_if(|(known, _)| !Arc::ptr_eq(known, module));
        let hash = || module.layla.links.shared_words.iter().map(|&word| module.strings.get(word).into()).collect();
        kept.get_or_insert_with(|| (module.clone(), Arc::new(hash()))).1.clone()
    }
}

pub fn language_of(path: &Path) -> Language {
    if has_extension(path, "css") { Language::Css } else { Language::Layla }
}
