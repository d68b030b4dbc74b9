//! Finds, reads and compiles the files that Layla programs include.

use std::path::Path;
use std::sync::Arc;

use super::file::{SourceFile, language_of};
use super::file_cache::FileCache;
use super::resolve::Resolver;
use crate::diagnostics::{Error, Result};
use crate::driver::language::Language;
use crate::driver::native::NativeFunctions;
use crate::driver::read_set::Lookup;
use crate::driver::search_path::SearchPath;

pub struct Loader {
    pub paths: Arc<SearchPath>,
    pub functions: NativeFunctions,
    resolver: Resolver,
    files: FileCache<SourceFile>,
}

impl Loader {
    pub fn new(paths: Arc<SearchPath>, functions: NativeFunctions) -> Self {
        Self { resolver: Resolver::new(paths.clone()), paths, functions, files: FileCache::default() }
    }

    pub fn forget(&self, has_changed: impl Fn(&Path) -> bool) {
        self.resolver.forget();
        self.files.forget(has_changed);
    }

    pub(super) fn native_words(&self) -> Vec<String> {
        self.functions.keys().cloned().collect()
    }

    /// The file for `include path` in the file `from`, in a program whose entry is in `root`.
    pub(super) fn included_file(
        &self,
        from: &Path,
        path: &str,
        root: &Path,
        note: impl FnOnce(&Arc<Lookup>),
    ) -> Result<Arc<SourceFile>> {
        let lookup = self.resolver.find(from, path, root);
        note(&lookup);
        let found = lookup.found.as_deref().ok_or_else(|| self.resolver.not_found(from, path, root))?;
        self.files.get(found, || {
            if Language::of(found) != Language::Layla {
                let error = Error::include(format!("Cannot include `{path}`: it is Sass, which Layla does not load"));
                return Err(error.with_help("render it to CSS first, and include that"));
            }
            Ok(SourceFile::new(found.into(), self.paths.read(found)?, language_of(found)))
        })
    }
}
