//! The names in each folder. One listing answers the dozen questions of a load, and those of every later load.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::driver::file_system::{FileKind, FileSystem};
use crate::driver::letter_case::{MAY_IGNORE_CASE, true_case, true_child};
use crate::driver::paths::joined;
use crate::driver::search_path::MAX_FOLDERS;

pub struct Folder {
    pub path: PathBuf,
    files: Arc<dyn FileSystem>,
    /// `None` if the folder is not listed, and the system is asked for each name.
    children: OnceLock<Option<FxHashMap<OsString, FileKind>>>,
    true_path: OnceLock<PathBuf>,
}

impl Folder {
    pub fn kind_of(&self, name: &OsStr) -> Option<FileKind> {
        match self.children().map(|children| (children.get(name), children.is_empty())) {
            Some((Some(&kind), _)) => Some(kind),
            Some((None, is_empty)) if is_empty || !MAY_IGNORE_CASE => None,
            // The name may be spelt otherwise than the listing has it, and only the system can say.
            _ => self.files.kind(&self.path.join(name)),
        }
    }

    /// The one path of a child, in whatever case it and this folder were named.
    pub fn path_of(&self, name: &OsStr) -> PathBuf {
        if !MAY_IGNORE_CASE {
            return joined(&self.path, name.as_ref());
        }
        let folder = self.true_path.get_or_init(|| true_case(&*self.files, self.path.clone()));
        let is_listed = self.children().is_some_and(|children| children.contains_key(name));
        if is_listed { folder.join(name) } else { true_child(&*self.files, folder, name) }
    }

    pub fn names(&self) -> Vec<String> {
        let children = self.files.list(&self.path).into_iter().flatten();
        children.filter_map(|(name, _)| name.into_string().ok()).collect()
    }

    fn children(&self) -> Option<&FxHashMap<OsString, FileKind>> {
        let list = || match self.files.list(&self.path) {
            Ok(children) => Some(children.into_iter().collect()),
            Err(error) => {
                matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory).then(FxHashMap::default)
            }
        };
        self.children.get_or_init(list).as_ref()
    }
}

pub struct Folders {
    files: Arc<dyn FileSystem>,
    known: Mutex<FxHashMap<OsString, Arc<Folder>>>,
    /// Files may come and go at any moment, so no listing is made or used.
    is_changing: AtomicBool,
}

impl Folders {
    pub fn new(files: Arc<dyn FileSystem>) -> Self {
        Self { files, known: Mutex::default(), is_changing: AtomicBool::new(false) }
    }

    /// The folder is listed when it is first asked for a name.
    pub fn get(&self, path: &Path) -> Arc<Folder> {
        let new = |children| {
            Arc::new(Folder { path: path.into(), files: self.files.clone(), children, true_path: OnceLock::new() })
        };
        if self.is_changing() {
            return new(OnceLock::from(None));
        }
        let mut known = self.known.lock();
        if let Some(folder) = known.get(path.as_os_str()) {
            return folder.clone();
        }
        if known.len() >= MAX_FOLDERS {
            known.clear();
        }
        known.entry(path.into()).or_insert(new(OnceLock::new())).clone()
    }

    pub fn forget(&self) {
        self.known.lock().clear();
    }

    pub fn expect_changes(&self) {
        self.is_changing.store(true, Ordering::Relaxed);
    }

    pub fn is_changing(&self) -> bool {
        self.is_changing.load(Ordering::Relaxed)
    }
}
