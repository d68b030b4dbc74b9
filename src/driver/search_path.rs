//! Where the files that stylesheets load may come from, in either language, and what those files are called.
//!
//! A relative path belongs to text that was supplied from memory, and never leads to the disk.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::file_system::{FileSystem, NativeFileSystem};
use super::input::{check_size, read_error};
use super::letter_case::true_child;
use super::paths::{folder_of, joined, normalize_from, without_verbatim_prefix};
use super::real_path::real_path_in;
use crate::bytecode::file::is_bytecode;
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source};

/// No file system takes a longer path.
pub const MAX_PATH_BYTES: usize = 4096;

/// A stylesheet can compute any number of spellings of one path, so a resolver keeps only this many look-ups.
pub const MAX_LOOKUPS: usize = 4096;

/// How many folders are remembered, so that memory does not grow with a tree that has one for each entry.
pub const MAX_FOLDERS: usize = 1024;

/// A longer path is resolved in one go, which bounds the recursion over its parents.
const MAX_NESTED_BYTES: usize = 256;

pub const SANDBOX_HELP: &str = "--sandbox allows only files below the entry's folder and the -I folders";

pub struct Files(pub Arc<dyn FileSystem>);

impl Default for Files {
    fn default() -> Self {
        Self(Arc::new(NativeFileSystem))
    }
}

#[derive(Default)]
pub struct SearchPath {
    pub files: Files,
    pub include_folders: Vec<PathBuf>,
    pub memory: FxHashMap<PathBuf, String>,
    pub sandbox: bool,
    /// Sass's look-ups leave out the paths where nothing was, which only watching and depfiles need.
    pub forgets_misses: bool,
    /// Sass's look-ups keep nothing but the file that they found, since the front end writes and watches no file.
    pub records_nothing: bool,
    /// Messages name a file from the root, since the front end's working folder may not be ours.
    shows_whole_paths: bool,
    working_folder: OnceLock<PathBuf>,
    real_folders: Mutex<FxHashMap<OsString, Arc<Path>>>,
}

impl SearchPath {
    /// For a host that takes the CSS and does the rest itself.
    pub fn for_host(files: Arc<dyn FileSystem>) -> Self {
        let files = Files(files);
        Self { files, forgets_misses: true, records_nothing: true, shows_whole_paths: true, ..Self::default() }
    }

    pub fn file_system(&self) -> &dyn FileSystem {
        &*self.files.0
    }

    /// What messages call a file.
    pub fn name<'p>(&self, path: &'p Path) -> Cow<'p, str> {
        if self.shows_whole_paths { path } else { self.shorten(path) }.to_string_lossy()
    }

    /// Forgets where links lead.
    pub fn forget(&self) {
        self.real_folders.lock().clear();
    }

    /// The file's real folder and its own name. The file need not exist.
    pub fn identify(&self, path: &Path) -> PathBuf {
        let mut parts = path.components();
        match parts.next_back() {
            Some(Component::Normal(name)) => true_child(self.file_system(), &self.real_folder(parts.as_path()), name),
            _ => self.real_folder(path).to_path_buf(),
        }
    }

    /// The path from the root, without `.` and `..` and with its links left as they are.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        without_verbatim_prefix(normalize_from(self.working_folder(), path))
    }

    /// The path as messages show it: from the working folder, if it is below that.
    pub fn shorten<'p>(&self, path: &'p Path) -> &'p Path {
        // Comparing the text is several times faster than comparing component by component.
        let below = path.to_str().zip(self.working_folder().to_str()).and_then(|(path, base)| path.strip_prefix(base));
        match below.and_then(|below| below.strip_prefix(std::path::MAIN_SEPARATOR)) {
            Some(below) => Path::new(below),
            None => path.strip_prefix(self.working_folder()).unwrap_or(path),
        }
    }

    pub fn working_folder(&self) -> &Path {
        self.working_folder.get_or_init(|| self.file_system().working_folder())
    }

    /// Costs one system call for each folder on the way that has not been seen before.
    pub fn real_folder(&self, folder: &Path) -> Arc<Path> {
        if let Some(real) = self.real_folders.lock().get(folder.as_os_str()) {
            return real.clone();
        }
        let real: Arc<Path> = match folder.file_name() {
            _ if folder.as_os_str().is_empty() || folder == self.working_folder() => match cfg!(windows) {
                // Elsewhere the system gives the working folder without links.
                true => real_path_in(self.file_system(), Path::new(""), self.working_folder()).into(),
                false => self.working_folder().into(),
            },
            // An entry names its folder from the working folder, and its loads name the same one from the root.
            Some(_) if cfg!(unix) && folder.is_relative() && self.working_folder().is_absolute() => {
                self.real_folder(&joined(self.working_folder(), folder))
            }
            Some(name) if folder.as_os_str().len() < MAX_NESTED_BYTES => {
                real_path_in(self.file_system(), &self.real_folder(folder_of(folder)), name.as_ref()).into()
            }
            _ => real_path_in(self.file_system(), Path::new(""), &self.working_folder().join(folder)).into(),
        };
        let mut known = self.real_folders.lock();
        if known.len() >= MAX_FOLDERS {
            known.clear();
        }
        known.insert(folder.into(), real.clone());
        real
    }

    /// `folder`, if it is on disk, and then the include folders: each as it was named, and its real path.
    pub fn real_folders<'f>(&'f self, folder: &'f Path) -> impl Iterator<Item = (&'f Path, Arc<Path>)> {
        let beside = folder.is_absolute().then(|| (folder, folder.into()));
        beside.into_iter().chain(self.include_folders.iter().map(|folder| (folder.as_path(), self.real_folder(folder))))
    }

    /// The sandbox for a program whose entry is in the real folder `root`.
    pub fn sandbox_for(&self, root: &Path) -> Sandbox<'_> {
        let allowed = self.sandbox.then(|| self.real_folders(root).map(|(_, real)| real).collect());
        Sandbox { allowed, files: self.file_system() }
    }

    /// Reads and decodes a file that Layla's resolver has found.
    pub fn read(&self, path: &Path) -> Result<Source> {
        Ok(Source::new(self.name(path), self.read_text(path, encoding::tidy, encoding::decode)?))
    }

    /// The text of a file that Sass loads.
    pub fn read_sass(&self, path: &Path) -> Result<String> {
        self.read_text(path, encoding::without_mark, encoding::decode_sass)
    }

    fn read_text(
        &self,
        path: &Path,
        tidy: fn(String) -> String,
        decode: fn(&str, Vec<u8>) -> Result<String>,
    ) -> Result<String> {
        let name = self.name(path);
        if let Some(text) = self.memory.get(path) {
            return check_size(&name, text.len()).map(|()| tidy(text.clone()));
        }
        let bytes = self.file_system().read(path).map_err(|error| read_error(&name, &error))?;
        if is_bytecode(&bytes) {
            return Err(
                Error::include(format!("Cannot include {name}: it is bytecode")).with_help("include its source")
            );
        }
        decode(&name, bytes)
    }
}

/// The real folders that the sandbox allows, if it is on.
pub struct Sandbox<'s> {
    allowed: Option<Vec<Arc<Path>>>,
    files: &'s dyn FileSystem,
}

impl Sandbox<'_> {
    pub fn holds(&self, real: &Path) -> bool {
        self.allowed.as_ref().is_none_or(|allowed| allowed.iter().any(|folder| real.starts_with(folder)))
    }

    /// The real path of `folder`. In the sandbox it may not pass through a forbidden folder, since the outcome of
    /// `../secret/../site/a.lay` would reveal whether `secret` is a link.
    pub fn walk(&self, folder: &Path) -> Option<PathBuf> {
        let mut walked = PathBuf::new();
        for part in folder.components() {
            let leads_in = || self.allowed.iter().flatten().any(|allowed| allowed.starts_with(&walked));
            if part == Component::ParentDir && !self.holds(&walked) && !leads_in() {
                return None;
            }
            walked = real_path_in(self.files, &walked, part.as_ref());
        }
        Some(walked)
    }

    /// Asks the system whether an existing file or folder is inside. Our own walk can miss a link, for instance in a
    /// very long path, which opening the file would still follow.
    pub fn confirms(&self, file: &Path) -> bool {
        self.allowed.is_none() || self.files.canonicalize(file).is_some_and(|real| self.holds(&real))
    }
}
