//! Finds the file that a URL means on disk, or among the files in memory.
//!
//! `target` turns a URL into a path, and `search` tries what that may mean in the listings of `folders`. Listings and
//! outcomes are remembered for every entry and thread, which is sound until the disk changes. Then the front end must
//! call `forget`, or `expect_changes` if it cannot tell when that happens.

mod folders;
mod json;
mod node_package;
mod search;
mod target;

use std::ffi::OsString;
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use self::folders::Folders;
use self::search::Search;
pub use self::target::target_of;
use super::cache::Tick;
use crate::diagnostics::{Error, Result};
use crate::driver::read_set::Lookup;
use crate::driver::search_path::{MAX_LOOKUPS, MAX_PATH_BYTES, SANDBOX_HELP, SearchPath};

static EPOCHS: AtomicU64 = AtomicU64::new(0);

pub struct Disk {
    pub paths: Arc<SearchPath>,
    folders: Folders,
    resolutions: Mutex<HashTable<Remembered>>,
    seen_since: AtomicU64,
    epoch: AtomicU64,
}

/// A URL, and all else that its meaning depends on.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// Where the search starts.
    pub folder: &'r Path,
    pub url: &'r str,
    pub is_import: bool,
    /// The entry's folder, which matters only to the sandbox.
    pub root: &'r Path,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Method {
    /// Among the files in memory, and then in the loading file's folder.
    Beside,
    /// In the folder alone.
    Below,
    /// In the `node_modules` of the folder and of those above it.
    NodePackage,
}

/// A request and its outcome. It is found with no copy of the request, since every entry of a tree repeats its loads.
struct Remembered {
    hash: u64,
    resolution: Resolution,
    method: Method,
    folder: OsString,
    url: String,
    is_import: bool,
    root: Option<OsString>,
}

#[derive(Clone, Default)]
pub struct Resolution {
    pub lookup: Arc<Lookup>,
    /// Several files fit equally well, or a package is faulty.
    pub fault: Option<Error>,
}

fn new_epoch() -> u64 {
    EPOCHS.fetch_add(1, Ordering::Relaxed)
}

impl Disk {
    pub fn new(paths: Arc<SearchPath>, now: Tick) -> Self {
        let folders = Folders::new(paths.files.0.clone());
        Self { paths, folders, resolutions: Mutex::default(), seen_since: now.into(), epoch: new_epoch().into() }
    }

    pub fn forget(&self, now: Tick) {
        self.folders.forget();
        self.resolutions.lock().clear();
        self.seen_since.fetch_max(now, Ordering::SeqCst);
        self.epoch.store(new_epoch(), Ordering::SeqCst);
    }

    pub fn expect_changes(&self) {
        self.folders.expect_changes();
        self.seen_since.store(Tick::MAX, Ordering::SeqCst);
    }

    /// A file that was read after this moment need not be read again.
    pub fn seen_since(&self) -> Tick {
        self.seen_since.load(Ordering::SeqCst)
    }

    /// It stays the same until the disk is forgotten, and no other `Disk` has it.
    pub fn epoch(&self) -> u64 {
        self.epoch.load(Ordering::SeqCst)
    }

    pub fn is_changing(&self) -> bool {
        self.folders.is_changing()
    }

    pub fn find(&self, method: Method, request: Request) -> Resolution {
        let Request { folder, url, is_import, root } = request;
        if url.len() > MAX_PATH_BYTES {
            return Resolution::default();
        }
        if self.folders.is_changing() {
            return self.search(method, request);
        }
        let (folder, root) = (folder.as_os_str(), self.paths.sandbox.then_some(root.as_os_str()));
        let (key, hash) = ((method, folder, url, is_import, root), FxBuildHasher.hash_one((folder, url, root)));
        let is_it = |it: &Remembered| (it.method, &*it.folder, &*it.url, it.is_import, it.root.as_deref()) == key;
        if let Some(known) = self.resolutions.lock().find(hash, is_it) {
            return known.resolution.clone();
        }
        let resolution = self.search(method, request);
        let new = Remembered {
            hash,
            resolution,
            method,
            folder: folder.into(),
            url: url.into(),
            is_import,
            root: root.map(Into::into),
        };
        let mut resolutions = self.resolutions.lock();
        if resolutions.len() >= MAX_LOOKUPS {
            resolutions.clear();
        }
        resolutions.entry(hash, is_it, |it| it.hash).or_insert(new).get().resolution.clone()
    }

    fn search(&self, method: Method, request: Request) -> Resolution {
        let mut search = self.start_search(request);
        let fault = self.try_bases(&mut search, method, request).err();
        Resolution { lookup: Arc::new(search.lookup), fault }
    }

    fn try_bases(&self, search: &mut Search, method: Method, Request { folder, url, .. }: Request) -> Result<()> {
        if method == Method::NodePackage {
            return url.strip_prefix("pkg:").map_or(Ok(()), |specifier| node_package::find(search, specifier, folder));
        }
        let Some(target) = target_of(url) else { return Ok(()) };
        let uses_memory = method == Method::Beside && !self.paths.memory.is_empty() && target.path.is_relative();
        let in_memory = [folder, Path::new("")].into_iter().filter(|base| uses_memory && base.is_relative());
        for base in in_memory.chain(folder.is_absolute().then_some(folder)) {
            if search.try_base(base, &target)? {
                break;
            }
        }
        Ok(())
    }

    /// The error for a request that no importer took. In the sandbox it is the same whatever lies outside.
    pub fn not_found<'p>(&self, request: Request<'p>, load_paths: impl Iterator<Item = &'p Path>) -> Error {
        let url = &request.url[..request.url.floor_char_boundary(MAX_PATH_BYTES)];
        let error = Error::include(format!("Can't find stylesheet to import: \"{url}\""));
        let Some(target) = target_of(url) else {
            return error.with_help(match url.starts_with("pkg:") {
                true => "a `pkg:` URL needs the Node package importer, and a package with a stylesheet by that name",
                false => {
                    "only relative URLs and `file:` URLs are loaded without an importer, and never from the network"
                }
            });
        };
        let search = self.start_search(request);
        let similar =
            [request.folder].into_iter().chain(load_paths).find_map(|base| search.similar_name(base, &target));
        let folder = &url[..url.rfind('/').map_or(0, |slash| slash + 1)];
        let help = "it is looked for beside the loading file, and then in each load path (-I)";
        let error = error.with_help(if self.paths.sandbox { SANDBOX_HELP } else { help });
        error.with_suggestion(similar.map(|name| format!("{folder}{name}")).as_deref())
    }

    fn start_search(&self, Request { root, is_import, .. }: Request) -> Search<'_> {
        let sandbox = if self.paths.sandbox && root.is_absolute() {
            self.paths.sandbox_for(&self.paths.real_folder(root))
        } else {
            self.paths.sandbox_for(root)
        };
        Search { paths: &self.paths, folders: &self.folders, sandbox, is_import, lookup: Lookup::default() }
    }
}
