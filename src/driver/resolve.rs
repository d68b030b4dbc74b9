//! Finds the file that an `include` names, and keeps the search inside the sandbox.
//!
//! A file is known by one path. For a file on disk that is its real folder and its own name, so that every way of
//! reaching it agrees. A relative path belongs to text that was supplied from memory, and never leads to the disk.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{env, fs};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::file_state::FileState;
use super::paths::{folder_of, normalize};
use super::real_path::{real_path, real_path_below};
use crate::diagnostics::{Error, closest};

/// No file system takes a longer path.
const MAX_PATH_BYTES: usize = 4096;

/// A stylesheet can compute any number of spellings of one path, so only this many look-ups are kept.
const MAX_LOOKUPS: usize = 16_384;

/// The outcome of one search.
#[derive(Default)]
pub struct Lookup {
    pub found: Option<PathBuf>,
    /// Every path on disk whose appearing, changing or vanishing would matter.
    pub watched: Vec<PathBuf>,
    /// The state that each of those was in.
    pub states: Vec<FileState>,
    /// Each way that was tried through a link to a folder, as it was written, and the state of what it led to.
    pub through_links: Vec<(PathBuf, Option<FileState>)>,
}

#[derive(PartialEq, Eq, Hash)]
struct Question {
    folder: OsString,
    path: String,
    /// The entry's folder, which matters only to the sandbox.
    root: Option<OsString>,
}

#[derive(Default)]
pub struct Resolver {
    pub include_folders: Vec<PathBuf>,
    pub memory: FxHashMap<PathBuf, String>,
    pub sandbox: bool,
    working_folder: OnceLock<PathBuf>,
    real_folders: Mutex<FxHashMap<OsString, Arc<Path>>>,
    lookups: Mutex<FxHashMap<Question, Arc<Lookup>>>,
}

impl Resolver {
    /// Searches for `include path` in the file `from`, in a program whose entry is in the folder `root`.
    pub fn find(&self, from: &Path, path: &str, root: &Path) -> Arc<Lookup> {
        if path.len() > MAX_PATH_BYTES {
            return Arc::default();
        }
        let folder = folder_of(from);
        let question = Question { folder: folder.into(), path: path.into(), root: self.sandbox.then(|| root.into()) };
        if let Some(lookup) = self.lookups.lock().get(&question) {
            return lookup.clone();
        }
        let lookup = Arc::new(self.search(folder, path, root));
        let mut lookups = self.lookups.lock();
        if lookups.len() >= MAX_LOOKUPS {
            lookups.clear();
        }
        lookups.insert(question, lookup.clone());
        lookup
    }

    /// Forgets all that it has learnt about the disk.
    pub fn forget(&self) {
        self.lookups.lock().clear();
        self.real_folders.lock().clear();
    }

    /// The one path by which the file at `path` is known. The file need not exist.
    pub fn identify(&self, path: &Path) -> PathBuf {
        match path.file_name() {
            Some(name) => self.real_folder(folder_of(path)).join(name),
            None => self.real_folder(path).to_path_buf(),
        }
    }

    /// The path as messages show it: from the working folder, if it is below that.
    pub fn shorten<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(self.working_folder()).unwrap_or(path)
    }

    fn working_folder(&self) -> &Path {
        self.working_folder.get_or_init(|| env::current_dir().unwrap_or_else(|_| std::path::MAIN_SEPARATOR_STR.into()))
    }

    fn real_folder(&self, folder: &Path) -> Arc<Path> {
        if let Some(real) = self.real_folders.lock().get(folder.as_os_str()) {
            return real.clone();
        }
        let real = Arc::<Path>::from(real_path(&self.working_folder().join(folder)));
        self.real_folders.lock().insert(folder.into(), real.clone());
        real
    }

    /// The folders on disk to search from `folder`, in order: each as it was named, and its real path.
    fn folders<'f>(&'f self, folder: &'f Path) -> impl Iterator<Item = (&'f Path, Arc<Path>)> {
        let beside = folder.is_absolute().then(|| (folder, folder.into()));
        beside.into_iter().chain(self.include_folders.iter().map(|folder| (folder.as_path(), self.real_folder(folder))))
    }

    fn fence(&self, root: &Path) -> Fence {
        Fence(self.sandbox.then(|| self.folders(root).map(|(_, real)| real).collect()))
    }

    fn search(&self, folder: &Path, path: &str, root: &Path) -> Lookup {
        let mut lookup = Lookup::default();
        let spellings = spellings(path);
        lookup.found = (folder.is_relative().then_some(folder).into_iter().chain([Path::new("")]))
            .flat_map(|folder| spellings.iter().map(|spelling| normalize(&folder.join(spelling))))
            .find(|candidate| self.memory.contains_key(candidate));
        if lookup.found.is_some() || spellings.is_empty() {
            return lookup;
        }
        let fence = self.fence(root);
        for (named, base) in self.folders(folder) {
            let (written, below) = (self.working_folder().join(named), folder_of(Path::new(path)));
            let Some(parent) = fence.walk(&base.join(below)) else { continue };
            let passes_link = normalize(&written.join(below)) != parent;
            for spelling in &spellings {
                let candidate = parent.join(spelling.file_name().unwrap_or_default());
                let is_link = candidate.is_symlink();
                let target = if is_link { real_path(&candidate) } else { candidate.clone() };
                if !fence.holds(&target) {
                    // The link may yet be pointed inside.
                    lookup.through_links.extend((passes_link || is_link).then(|| (written.join(spelling), None)));
                    continue;
                }
                let metadata = fs::metadata(&target).ok();
                let state = metadata.as_ref().map_or(FileState::Missing, FileState::from_metadata);
                // Only a regular file will do: opening a pipe or a device could wait for ever.
                let is_file = metadata.is_some_and(|found| found.is_file());
                lookup.found = (is_file && fence.confirms(&candidate)).then(|| candidate.clone());
                lookup.watched.push(candidate);
                lookup.watched.extend(is_link.then_some(target));
                lookup.through_links.extend(passes_link.then(|| (written.join(spelling), Some(state.clone()))));
                lookup.states.resize(lookup.watched.len(), state);
                if lookup.found.is_some() {
                    return lookup;
                }
            }
        }
        lookup
    }

    /// The error for a search that found nothing. In the sandbox it is the same whatever lies outside.
    pub fn not_found(&self, from: &Path, path: &str, root: &Path) -> Error {
        if path.len() > MAX_PATH_BYTES {
            return Error::include(format!("Cannot include a path of more than {MAX_PATH_BYTES} bytes"));
        }
        if is_address(path) {
            return Error::include(format!("Cannot include `{path}`: includes never use the network"))
                .with_help(format!("to have the browser fetch it, write `@import url(\"{path}\")`"));
        }
        let (scope, help) = if self.sandbox {
            (" inside the sandbox", "--sandbox allows only files below the entry's folder and the -I folders")
        } else {
            ("", "it is looked for beside the including file and in each -I folder, also with `.lay` or `.css` added")
        };
        let error = Error::include(format!("Cannot find `{path}` to include{scope}")).with_help(help);
        error.with_suggestion(self.similar_path(folder_of(from), path, root).as_deref())
    }

    /// `path` with its last name replaced by that of a stylesheet that is spelt almost the same.
    fn similar_path(&self, folder: &Path, path: &str, root: &Path) -> Option<String> {
        let wanted = Path::new(path).file_name()?.to_str()?;
        let fence = self.fence(root);
        let names: Vec<String> = (self.folders(folder))
            .filter_map(|(_, base)| {
                fence.walk(&base.join(folder_of(Path::new(path)))).filter(|parent| fence.confirms(parent))
            })
            .filter_map(|parent| fs::read_dir(parent).ok())
            .flat_map(|files| files.flatten())
            .filter(|file| file.file_type().is_ok_and(|kind| !kind.is_symlink()) || fence.confirms(&file.path()))
            .filter_map(|file| file.file_name().into_string().ok())
            .collect();
        let ways_to_write = names.iter().filter_map(|name| {
            let stem = name.strip_suffix(".lay").or(name.strip_suffix(".css"))?;
            Some([name, stem, stem.strip_prefix('_').filter(|_| name.ends_with(".lay")).unwrap_or(stem)])
        });
        Some(format!("{}{}", path.strip_suffix(wanted)?, closest(wanted, ways_to_write.flatten())?))
    }
}

/// The real folders that the sandbox allows, if it is on.
struct Fence(Option<Vec<Arc<Path>>>);

impl Fence {
    fn holds(&self, real: &Path) -> bool {
        self.0.as_ref().is_none_or(|allowed| allowed.iter().any(|folder| real.starts_with(folder)))
    }

    /// The real path of `folder`. In the sandbox, `..` may not lead back out of a forbidden folder, or else
    /// `../secret/../site/a.lay` would tell what `secret` is.
    fn walk(&self, folder: &Path) -> Option<PathBuf> {
        let mut walked = PathBuf::new();
        for part in folder.components() {
            let leads_in = || self.0.iter().flatten().any(|allowed| allowed.starts_with(&walked));
            if part == Component::ParentDir && !self.holds(&walked) && !leads_in() {
                return None;
            }
            walked = real_path_below(&walked, part.as_ref());
        }
        Some(walked)
    }

    /// Has the system confirm where an existing file or folder is. A link that we could not read, as in a path grown too
    /// long, may still be one that opening the file follows.
    fn confirms(&self, file: &Path) -> bool {
        self.0.is_none() || fs::canonicalize(file).is_ok_and(|real| self.holds(&real))
    }
}

fn is_address(path: &str) -> bool {
    let is_scheme = |scheme: &str| scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphabetic());
    path.split_once("://").is_some_and(|(scheme, _)| is_scheme(scheme)) || path.starts_with("//")
}

/// The files that `include path` may mean, in order.
fn spellings(path: &str) -> Vec<PathBuf> {
    let (folder, name) = path.split_at(path.rfind(std::path::is_separator).map_or(0, |slash| slash + 1));
    if matches!(name, "" | "." | "..") || is_address(path) {
        return vec![];
    }
    let forms = [("", ""), ("", ".lay"), ("_", ".lay"), ("", ".css"), ("", ".LAY"), ("_", ".LAY"), ("", ".CSS")];
    forms.iter().map(|(prefix, extension)| format!("{folder}{prefix}{name}{extension}").into()).collect()
}
