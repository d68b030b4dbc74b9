//! Finds the file that a path means: with an extension, as a partial, as an import-only file or as an index file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::folders::{Folder, Folders};
use super::target::Target;
use crate::diagnostics::{Error, Result, closest};
use crate::driver::file_state::FileState;
use crate::driver::file_system::FileKind;
use crate::driver::paths::{folder_of, is_shared, joined, normalize_from};
use crate::driver::read_set::Lookup;
use crate::driver::real_path::real_path_in;
use crate::driver::search_path::{Sandbox, SearchPath};

const EXTENSIONS: [&str; 3] = ["sass", "scss", "css"];

pub struct Search<'s> {
    pub paths: &'s SearchPath,
    pub folders: &'s Folders,
    pub sandbox: Sandbox<'s>,
    pub is_import: bool,
    /// What has been tried so far.
    pub lookup: Lookup,
}

impl Search<'_> {
    /// Looks for `target` from `base`, and tells whether it is there. A relative `base` is among the files in memory.
    pub fn try_base(&mut self, base: &Path, target: &Target) -> Result<bool> {
        let path = normalize_from(base, &target.path);
        // Even looking into a share would reach another machine.
        if is_shared(&path) && !self.sandbox.holds(&path) {
            return Ok(false);
        }
        if let Some(name) = path.file_name().filter(|_| !target.is_folder) {
            let folder = self.folders.get(folder_of(&path));
            let extension = Path::new(name).extension().and_then(OsStr::to_str);
            if let Some(extension) = extension.filter(|extension| EXTENSIONS.contains(extension)) {
                return self.try_stem(&folder, path.file_stem().unwrap_or_default(), &[&[extension]]);
            }
            if self.try_extensions(&folder, name)? {
                return Ok(true);
            }
            if path.is_absolute() && folder.kind_of(name).is_none() {
                // No index file is there, but one could yet appear.
                if !self.paths.forgets_misses {
                    self.note(path, FileState::Missing);
                }
                return Ok(false);
            }
        }
        self.try_extensions(&self.folders.get(&path), "index".as_ref())
    }

    fn try_extensions(&mut self, folder: &Folder, stem: &OsStr) -> Result<bool> {
        self.try_stem(folder, stem, &[&["sass", "scss"], &["css"]])
    }

    /// The extensions of one rank are equally good, so at most one of their files may exist.
    fn try_stem(&mut self, folder: &Folder, stem: &OsStr, ranks: &[&[&str]]) -> Result<bool> {
        let infixes = if self.is_import { &[".import.", "."][..] } else { &["."] };
        let mut name = OsString::with_capacity(stem.len() + "_.import.scss".len());
        for (infix, extensions) in infixes.iter().flat_map(|infix| ranks.iter().map(move |rank| (infix, rank))) {
            let mut found: Vec<(PathBuf, PathBuf)> = vec![];
            for (extension, prefix) in extensions.iter().flat_map(|extension| [(extension, "_"), (extension, "")]) {
                name.clear();
                name.extend([prefix.as_ref(), stem, infix.as_ref(), extension.as_ref()]);
                found.extend(self.try_file(folder, &name));
            }
            if found.len() > 1 {
                let names: Vec<_> = found.iter().map(|(path, _)| self.paths.shorten(path).to_string_lossy()).collect();
                let error = Error::include(format!("It's not clear which file to import: {}", names.join(" or ")));
                return Err(error.with_help("rename or remove all but one"));
            }
            if let Some((path, real)) = found.pop() {
                if path.is_absolute() {
                    self.note(real, FileState::Present);
                }
                self.lookup.found = Some(path);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The file's path and its real path, if it is a regular file that may be read.
    fn try_file(&mut self, folder: &Folder, name: &OsStr) -> Option<(PathBuf, PathBuf)> {
        if folder.path.is_relative() {
            let path = folder.path.join(name);
            return self.paths.memory.contains_key(&path).then(|| (path.clone(), path));
        }
        let files = self.paths.file_system();
        let kind = folder.kind_of(name);
        if kind.is_none() && self.paths.forgets_misses {
            return None;
        }
        let path = if kind.is_some() { folder.path_of(name) } else { joined(&folder.path, name.as_ref()) };
        let state = match kind {
            None => FileState::Missing,
            Some(FileKind::File) => FileState::Present,
            Some(_) => files.state(&path),
        };
        let is_file = kind == Some(FileKind::File)
            || (kind == Some(FileKind::Link) && files.target_kind(&path) == Some(FileKind::File));
        // In the sandbox, a file outside is treated as missing, so that nothing tells whether it exists.
        let found = (is_file && self.sandbox.confirms(&path)).then(|| {
            if self.paths.records_nothing {
                return (path.clone(), PathBuf::new());
            }
            let (real, name) = (self.paths.real_folder(&folder.path), path.file_name().unwrap_or(name));
            (
                path.clone(),
                if kind == Some(FileKind::Link) {
                    real_path_in(files, &real, name.as_ref())
                } else {
                    joined(&real, name.as_ref())
                },
            )
        });
        self.note(path, state);
        found
    }

    /// Whether there is a regular file at `path` that may be read.
    pub fn has_file(&mut self, path: &Path) -> bool {
        let files = self.paths.file_system();
        self.note(path.into(), files.state(path));
        files.target_kind(path) == Some(FileKind::File) && self.sandbox.confirms(path)
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        self.paths.file_system().target_kind(path) == Some(FileKind::Folder) && self.sandbox.confirms(path)
    }

    /// Ends the search at a file that was named outright. If it is missing, reading it will say so.
    pub fn accept(&mut self, path: PathBuf) {
        if self.has_file(&path) || !self.paths.sandbox {
            let files = self.paths.file_system();
            self.note(real_path_in(files, Path::new(""), &path), files.state(&path));
            self.lookup.found = Some(path);
        }
    }

    fn note(&mut self, path: PathBuf, state: FileState) {
        // A failed entry's depfile lists what is missing, which must not reveal what exists outside the sandbox.
        if self.paths.records_nothing || (self.paths.sandbox && !self.sandbox.holds(&self.paths.identify(&path))) {
            return;
        }
        self.lookup.watched.push(path);
        self.lookup.states.push(state);
    }

    /// The name of a stylesheet beside where `target` would be that is spelt almost the same.
    pub fn similar_name(&self, base: &Path, target: &Target) -> Option<String> {
        let path = Some(normalize_from(base, &target.path)).filter(|path| path.is_absolute() && !is_shared(path))?;
        let folder = self.folders.get(folder_of(&path));
        let mut names = folder.names();
        names.sort_unstable();
        let stems = names.iter().filter_map(|name| {
            let (stem, _) = name.rsplit_once('.').filter(|(_, extension)| EXTENSIONS.contains(extension))?;
            self.sandbox.confirms(&folder.path.join(name)).then(|| stem.strip_prefix('_').unwrap_or(stem))
        });
        closest(path.file_name()?.to_str()?, stems).map(str::to_owned)
    }
}
