//! All that the Sass engine asks of the machine's files, so that it can run where there is no disk.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::file_state::FileState;
use super::input::read_file;
use super::letter_case::true_case;
use super::paths::without_verbatim_prefix;

/// What a name in a folder stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
    /// A pipe or a device, which could make a reader wait for ever.
    Special,
}

/// Every path that it is given is absolute.
pub trait FileSystem: Send + Sync {
    /// Where relative paths start.
    fn working_folder(&self) -> PathBuf;

    /// A file that is over the size limit gives [`io::ErrorKind::FileTooLarge`].
    fn read(&self, file: &Path) -> io::Result<Vec<u8>>;

    /// If it fails for any cause but a missing folder, each name is asked for in turn.
    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, FileKind)>>;

    /// What is at `path`. A link is not followed.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// What `path` leads to, through any links.
    fn target_kind(&self, path: &Path) -> Option<FileKind>;

    /// What the link at `path` says, if it is a link.
    fn read_link(&self, path: &Path) -> Option<PathBuf>;

    /// The path without links, if something is there.
    fn canonicalize(&self, path: &Path) -> Option<PathBuf>;

    /// Only a watcher needs to tell one version of a file from another.
    fn state(&self, path: &Path) -> FileState {
        match self.target_kind(path) {
            None => FileState::Missing,
            Some(FileKind::Folder) => FileState::Folder,
            Some(_) => FileState::Present,
        }
    }
}

/// The files of the machine that this runs on.
pub struct NativeFileSystem;

impl FileSystem for NativeFileSystem {
    fn working_folder(&self) -> PathBuf {
        env::current_dir().map_or_else(|_| std::path::MAIN_SEPARATOR_STR.into(), |folder| true_case(self, folder))
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        read_file(file)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        let named = |child: fs::DirEntry| Some((child.file_name(), child.file_type().ok()?.into()));
        Ok(fs::read_dir(folder)?.flatten().filter_map(named).collect())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        fs::symlink_metadata(path).ok().map(|found| found.file_type().into())
    }

    fn target_kind(&self, path: &Path) -> Option<FileKind> {
        fs::metadata(path).ok().map(|found| found.file_type().into())
    }

    fn read_link(&self, path: &Path) -> Option<PathBuf> {
        fs::read_link(path).ok()
    }

    fn canonicalize(&self, path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok().map(without_verbatim_prefix)
    }

    fn state(&self, path: &Path) -> FileState {
        FileState::of(path)
    }
}

impl From<fs::FileType> for FileKind {
    fn from(kind: fs::FileType) -> Self {
        match kind {
            _ if kind.is_file() => Self::File,
            _ if kind.is_dir() => Self::Folder,
            _ if kind.is_symlink() => Self::Link,
            _ => Self::Special,
        }
    }
}
