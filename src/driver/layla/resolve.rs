//! Finds the file that an `include` names, and keeps the search inside the sandbox.
//!
//! A file is known by one path. For a file on disk that is its real folder and its own name, so that every way of
//! reaching it agrees. A relative path belongs to text that was supplied from memory, and never leads to the disk.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf, is_separator};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::diagnostics::{Error, closest};
use crate::driver::file_state::FileState;
use crate::driver::letter_case::true_child;
use crate::driver::paths::{folder_of, normalize};
use crate::driver::read_set::Lookup;
use crate::driver::real_path::real_path;
use crate::driver::search_path::{MAX_LOOKUPS, MAX_PATH_BYTES, SANDBOX_HELP, SearchPath};

#[derive(PartialEq, Eq, Hash)]
struct CacheKey {
    folder: OsString,
    path: String,
    /// The entry's folder, which matters only to the sandbox.
    root: Option<OsString>,
}

pub struct Resolver {
    paths: Arc<SearchPath>,
    lookups: Mutex<FxHashMap<CacheKey, Arc<Lookup>>>,
}

impl Resolver {
    pub fn new(paths: Arc<SearchPath>) -> Self {
        Self { paths, lookups: Mutex::default() }
    }

    /// Searches for `include path` in the file `from`, in a program whose entry is in the folder `root`.
    pub fn find(&self, from: &Path, path: &str, root: &Path) -> Arc<Lookup> {
        if path.len() > MAX_PATH_BYTES {
            return Arc::default();
        }
        let folder = folder_of(from);
        let key = CacheKey { folder: folder.into(), path: path.into(), root: self.paths.sandbox.then(|| root.into()) };
        if let Some(lookup) = self.lookups.lock().get(&key) {
            return lookup.clone();
        }
        let lookup = Arc::new(self.search(folder, path, root));
        let mut lookups = self.lookups.lock();
        if lookups.len() >= MAX_LOOKUPS {
            lookups.clear();
        }
        lookups.insert(key, lookup.clone());
        lookup
    }

    /// Forgets all that it has learnt about the disk.
    pub fn forget(&self) {
        self.lookups.lock().clear();
    }

    fn search(&self, folder: &Path, path: &str, root: &Path) -> Lookup {
        let mut lookup = Lookup::default();
        let spellings = spellings(path);
        lookup.found = (folder.is_relative().then_some(folder).into_iter().chain([Path::new("")]))
            .flat_map(|folder| spellings.iter().map(|spelling| normalize(&folder.join(spelling))))
            .find(|candidate| self.paths.memory.contains_key(candidate));
        if lookup.found.is_some() || spellings.is_empty() {
            return lookup;
        }
        let sandbox = self.paths.sandbox_for(root);
        for (named, base) in self.paths.real_folders(folder) {
            let (written, below) = (self.paths.working_folder().join(named), folder_of(Path::new(path)));
            let Some(parent) = sandbox.walk(&base.join(below)) else { continue };
            let passes_link = normalize(&written.join(below)) != parent;
            for spelling in &spellings {
                let candidate = true_child(self.paths.file_system(), &parent, spelling.file_name().unwrap_or_default());
                let is_link = candidate.is_symlink();
                let target = if is_link { real_path(&candidate) } else { candidate.clone() };
                if !sandbox.holds(&target) {
                    // It is still watched, since the link may later be pointed inside the sandbox.
                    lookup.through_links.extend((passes_link || is_link).then(|| (written.join(spelling), None)));
                    continue;
                }
                let metadata = fs::metadata(&target).ok();
                let state = metadata.as_ref().map_or(FileState::Missing, FileState::from_metadata);
                // Only a regular file will do: opening a pipe or a device could wait for ever.
                let is_file = metadata.is_some_and(|found| found.is_file());
                lookup.found = (is_file && sandbox.confirms(&candidate)).then(|| candidate.clone());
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
        let (scope, help) = if self.paths.sandbox {
            (" inside the sandbox", SANDBOX_HELP)
        } else {
            ("", "it is looked for beside the including file and in each -I folder, also with `.lay` or `.css` added")
        };
        let error = Error::include(format!("Cannot find `{path}` to include{scope}")).with_help(help);
        error.with_suggestion(self.similar_path(folder_of(from), path, root).as_deref())
    }

    /// `path` with its last name replaced by that of a stylesheet that is spelt almost the same.
    fn similar_path(&self, folder: &Path, path: &str, root: &Path) -> Option<String> {
        let wanted = Path::new(path).file_name()?.to_str()?;
        let sandbox = self.paths.sandbox_for(root);
        let names: Vec<String> = (self.paths.real_folders(folder))
            .filter_map(|(_, base)| {
                sandbox.walk(&base.join(folder_of(Path::new(path)))).filter(|parent| sandbox.confirms(parent))
            })
            .filter_map(|parent| fs::read_dir(parent).ok())
            .flat_map(|files| files.flatten())
            .filter(|file| file.file_type().is_ok_and(|kind| !kind.is_symlink()) || sandbox.confirms(&file.path()))
            .filter_map(|file| file.file_name().into_string().ok())
            .collect();
        let ways_to_write = names.iter().filter_map(|name| {
            let stem = name.strip_suffix(".lay").or(name.strip_suffix(".css"))?;
            Some([name, stem, stem.strip_prefix('_').filter(|_| name.ends_with(".lay")).unwrap_or(stem)])
        });
        Some(format!("{}{}", path.strip_suffix(wanted)?, closest(wanted, ways_to_write.flatten())?))
    }
}

fn is_address(path: &str) -> bool {
    let is_scheme = |scheme: &str| scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphabetic());
    path.split_once("://").is_some_and(|(scheme, _)| is_scheme(scheme))
        || matches!(path.as_bytes(), [first, second, ..] if [first, second].iter().all(|&&byte| is_separator(byte.into())))
}

/// The files that `include path` may mean, in order.
fn spellings(path: &str) -> Vec<PathBuf> {
    let (folder, name) = path.split_at(path.rfind(is_separator).map_or(0, |slash| slash + 1));
    if matches!(name, "" | "." | "..") || is_address(path) {
        return vec![];
    }
    let forms = [("", ""), ("", ".lay"), ("_", ".lay"), ("", ".css"), ("", ".LAY"), ("_", ".LAY"), ("", ".CSS")];
    forms.iter().map(|(prefix, extension)| format!("{folder}{prefix}{name}{extension}").into()).collect()
}
