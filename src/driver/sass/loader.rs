//! Finds, reads and compiles the files that Sass loads, once for every entry and thread.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::file::{SourceFile, syntax_of};
use super::folders::Folders;
use super::native::Functions;
use super::resolve::Search;
use super::url::{Target, target_of};
use crate::diagnostics::{Error, Result};
use crate::driver::file_cache::FileCache;
use crate::driver::file_state::FileState;
use crate::driver::native::NativeFunctions;
use crate::driver::paths::folder_of;
use crate::driver::read_set::Lookup;
use crate::driver::search_path::{MAX_LOOKUPS, MAX_PATH_BYTES, SANDBOX_HELP, SearchPath};
use crate::sass::release::Release;

pub struct Loader {
    pub paths: Arc<SearchPath>,
    pub release: Release,
    pub(super) functions: Option<Functions>,
    folders: Folders,
    resolutions: Mutex<FxHashMap<CacheKey, Resolution>>,
    files: FileCache<SourceFile>,
}

/// A URL, and all else that its meaning depends on.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// The folder of the file that holds the URL.
    pub folder: &'r Path,
    pub url: &'r str,
    pub is_import: bool,
    /// The entry's folder, which matters only to the sandbox.
    pub root: &'r Path,
}

#[derive(PartialEq, Eq, Hash)]
struct CacheKey {
    folder: OsString,
    url: String,
    is_import: bool,
    root: Option<OsString>,
}

#[derive(Clone, Default)]
pub struct Resolution {
    pub lookup: Arc<Lookup>,
    /// Several files fit equally well.
    pub ambiguity: Option<Error>,
    /// The file was found through a load path.
    pub is_in_load_path: bool,
}

impl Loader {
    pub fn new(paths: Arc<SearchPath>, functions: &NativeFunctions) -> Self {
        let (folders, resolutions, files) = Default::default();
        Self { paths, release: Release::DEFAULT, functions: Functions::new(functions), folders, resolutions, files }
    }

    pub fn load_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.paths.include_folders.iter().map(|folder| self.paths.absolute(folder))
    }

    /// Forgets all listings, and the files that `has_changed` names or that are no longer as they were read.
    pub fn forget(&self, has_changed: impl Fn(&Path) -> bool) {
        self.folders.forget();
        self.resolutions.lock().clear();
        self.files.forget(|path, file| {
            file.state.as_ref().is_some_and(|state| has_changed(path) || *state != FileState::of(path))
        });
    }

    /// Looks among the files in memory, then beside the loading file, and then in each load path.
    pub fn resolve(&self, request: Request) -> Resolution {
        let Request { folder, url, is_import, root } = request;
        if url.len() > MAX_PATH_BYTES {
            return Resolution::default();
        }
        let root = self.paths.sandbox.then(|| root.into());
        let key = CacheKey { folder: folder.into(), url: url.into(), is_import, root };
        if let Some(resolution) = self.resolutions.lock().get(&key) {
            return resolution.clone();
        }
        let resolution = target_of(url).map(|target| self.search(request, &target)).unwrap_or_default();
        let mut resolutions = self.resolutions.lock();
        if resolutions.len() >= MAX_LOOKUPS {
            resolutions.clear();
        }
        resolutions.entry(key).or_insert(resolution).clone()
    }

    /// The file that `url` names from the absolute folder `base` alone, as one filesystem importer finds it.
    pub fn resolve_in(&self, base: &Path, url: &str, is_import: bool) -> Result<Option<PathBuf>> {
        let Some(target) = target_of(url).filter(|_| url.len() <= MAX_PATH_BYTES) else { return Ok(None) };
        let mut search = self.start_search(base, is_import);
        search.try_base(base, &target).map(|_| search.lookup.found)
    }

    /// The file at a path that a search gave.
    pub fn file(&self, path: &Path) -> Result<Arc<SourceFile>> {
        self.files.get(path, || {
            let (source, state) = self.paths.read(path)?;
            let mut file = SourceFile::new(path.into(), source, syntax_of(path)).matching(self.release);
            file.state = state;
            Ok(Arc::new(file))
        })
    }

    /// The error for a request that found nothing. In the sandbox it is the same whatever lies outside.
    pub fn not_found(&self, request: Request) -> Error {
        let url = &request.url[..request.url.floor_char_boundary(MAX_PATH_BYTES)];
        let error = Error::include(format!("Can't find stylesheet to import: \"{url}\""));
        let Some(target) = target_of(url) else {
            return error.with_help("only relative URLs and `file:` URLs are loaded, and never from the network");
        };
        let search = self.start_search(request.root, request.is_import);
        let similar = self.bases(request.folder, &target).find_map(|(base, _)| search.similar_name(&base, &target));
        let folder = &url[..url.rfind('/').map_or(0, |slash| slash + 1)];
        let help = "it is looked for beside the loading file, and then in each -I folder";
        let error = error.with_help(if self.paths.sandbox { SANDBOX_HELP } else { help });
        error.with_suggestion(similar.map(|name| format!("{folder}{name}")).as_deref())
    }

    fn search(&self, request: Request, target: &Target) -> Resolution {
        let mut search = self.start_search(request.root, request.is_import);
        let mut resolution = Resolution::default();
        for (base, is_load_path) in self.bases(request.folder, target) {
            match search.try_base(&base, target) {
                Ok(false) => continue,
                Ok(true) => resolution.is_in_load_path = is_load_path,
                Err(error) => resolution.ambiguity = Some(error),
            }
            break;
        }
        Resolution { lookup: Arc::new(search.lookup), ..resolution }
    }

    fn start_search(&self, root: &Path, is_import: bool) -> Search<'_> {
        let is_resolved = self.paths.sandbox && root.is_absolute();
        let sandbox = if is_resolved {
            self.paths.sandbox_for(&self.paths.real_folder(root))
        } else {
            self.paths.sandbox_for(root)
        };
        Search { paths: &self.paths, folders: &self.folders, sandbox, is_import, lookup: Lookup::default() }
    }

    /// The folders to search from, in order, and whether each is a load path.
    fn bases(&self, folder: &Path, target: &Target) -> impl Iterator<Item = (PathBuf, bool)> {
        let uses_memory = !self.paths.memory.is_empty() && target.path.is_relative();
        let in_memory = [folder, Path::new("")].into_iter().filter(move |base| uses_memory && base.is_relative());
        let beside = in_memory.chain(folder.is_absolute().then_some(folder)).map(|base| (base.to_owned(), false));
        beside.chain(self.load_paths().map(|base| (base, true)))
    }
}

impl<'r> Request<'r> {
    pub fn new(from: &'r SourceFile, url: &'r str, is_import: bool, entry: &'r SourceFile) -> Self {
        Self { folder: folder_of(&from.path), url, is_import, root: folder_of(&entry.path) }
    }
}
