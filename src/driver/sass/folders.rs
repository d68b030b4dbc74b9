//! The names in each folder. One listing answers the dozen questions of a load, and those of every later load.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::driver::search_path::MAX_FOLDERS;

/// Where this is usual, a name may be spelt otherwise than the listing has it, so only the system can say.
const MAY_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    Link,
    /// A pipe or a device, which could make a reader wait for ever.
    Special,
}

impl Kind {
    fn of(kind: fs::FileType) -> Self {
        match kind {
            _ if kind.is_file() => Self::File,
            _ if kind.is_dir() => Self::Folder,
            _ if kind.is_symlink() => Self::Link,
            _ => Self::Special,
        }
    }
}

pub struct Folder {
    pub path: PathBuf,
    /// `None` if the folder cannot be listed, though its files may still be read.
    children: OnceLock<Option<FxHashMap<OsString, Kind>>>,
}

impl Folder {
    pub fn kind_of(&self, name: &OsStr) -> Option<Kind> {
        match self.children().map(|children| (children.get(name), children.is_empty())) {
            Some((Some(&kind), _)) => Some(kind),
            Some((None, is_empty)) if is_empty || !MAY_IGNORE_CASE => None,
            _ => fs::symlink_metadata(self.path.join(name)).ok().map(|found| Kind::of(found.file_type())),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.children().into_iter().flat_map(FxHashMap::keys).filter_map(|name| name.to_str())
    }

    fn children(&self) -> Option<&FxHashMap<OsString, Kind>> {
        let list = || match fs::read_dir(&self.path) {
            Ok(children) => {
                let named = |child: fs::DirEntry| Some((child.file_name(), Kind::of(child.file_type().ok()?)));
                Some(children.flatten().filter_map(named).collect())
            }
            Err(error) => {
                matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory).then(FxHashMap::default)
            }
        };
        self.children.get_or_init(list).as_ref()
    }
}

#[derive(Default)]
pub struct Folders(Mutex<FxHashMap<OsString, Arc<Folder>>>);

impl Folders {
    /// The folder is listed when it is first asked for a name.
    pub fn get(&self, path: &Path) -> Arc<Folder> {
        let mut folders = self.0.lock();
        if let Some(folder) = folders.get(path.as_os_str()) {
            return folder.clone();
        }
        if folders.len() >= MAX_FOLDERS {
            folders.clear();
        }
        let folder = Arc::new(Folder { path: path.into(), children: OnceLock::new() });
        folders.insert(path.into(), folder.clone());
        folder
    }

    pub fn forget(&self) {
        self.0.lock().clear();
    }
}
