//! Source files and their compiled modules, shared by every entry and thread.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::bytecode::Module;
use crate::diagnostics::{Result, Source};
use crate::layla::compile::{BoundWords, Language, compile};

/// How many compilations of one file are kept. Entries that each bind other words must not fill the memory.
const MAX_VARIANTS: usize = 16;

/// After this many new files, those that only one entry wanted are dropped.
const SWEEP_EVERY: usize = 512;

/// A file's text, and the modules that have been made of it.
pub struct SourceFile {
    /// See [`super::resolve`].
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub language: Language,
    modules: Mutex<Vec<(BoundWords, Result<Arc<Module>>)>>,
}

impl SourceFile {
    pub fn new(path: PathBuf, source: Source, language: Language) -> Arc<Self> {
        Arc::new(Self { path, source: Arc::new(source), language, modules: Mutex::default() })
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
}

#[derive(Default)]
struct Slot {
    file: Arc<OnceLock<Result<Arc<SourceFile>>>>,
    is_shared: bool,
}

impl Slot {
    fn is_wanted(&self) -> bool {
        self.is_shared || self.file.get().is_none_or(|file| file.as_ref().is_ok_and(|file| Arc::strong_count(file) > 1))
    }
}

#[derive(Default)]
struct Slots {
    by_path: FxHashMap<OsString, Slot>,
    added: usize,
}

/// The files that have been included.
#[derive(Default)]
pub struct FileCache(Mutex<Slots>);

impl FileCache {
    /// The file at `path`. However many threads ask, only one calls `read`.
    pub fn get(&self, path: &Path, read: impl FnOnce() -> Result<Arc<SourceFile>>) -> Result<Arc<SourceFile>> {
        let mut slots = self.0.lock();
        let file = if let Some(slot) = slots.by_path.get_mut(path.as_os_str()) {
            slot.is_shared = true;
            slot.file.clone()
        } else {
            slots.added += 1;
            if slots.added.is_multiple_of(SWEEP_EVERY) {
                slots.by_path.retain(|_, slot| slot.is_wanted());
            }
            slots.by_path.entry(path.into()).or_default().file.clone()
        };
        drop(slots);
        file.get_or_init(read).clone()
    }

    pub fn forget(&self, is_stale: impl Fn(&Path) -> bool) {
        self.0.lock().by_path.retain(|path, _| !is_stale(Path::new(path)));
    }
}
