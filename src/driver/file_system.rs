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
        list(folder)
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

#[cfg(not(all(target_os = "linux", feature = "cli")))]
fn list(folder: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
    let named = |child: fs::DirEntry| Some((child.file_name(), child.file_type().ok()?.into()));
    Ok(fs::read_dir(folder)?.flatten().filter_map(named).collect())
}

/// The C library adds a system call and a heap of its own, which cost 1% of a tree that has a folder for each entry.
#[cfg(all(target_os = "linux", feature = "cli"))]
fn list(folder: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
    use std::ffi::OsStr;
    use std::mem::MaybeUninit;
    use std::os::unix::ffi::OsStrExt;

    use rustix::fs::{FileType, Mode, OFlags, RawDir, open};

    let handle = open(folder, OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
    let mut buffer = [MaybeUninit::uninit(); 8 << 10];
    let (mut listing, mut children) = (RawDir::new(handle, &mut buffer), Vec::new());
    while let Some(child) = listing.next().transpose()? {
        let name = OsStr::from_bytes(child.file_name().to_bytes());
        let kind = match child.file_type() {
            _ if name == "." || name == ".." => None,
            FileType::RegularFile => Some(FileKind::File),
            FileType::Directory => Some(FileKind::Folder),
            FileType::Symlink => Some(FileKind::Link),
            // Some file systems do not say.
            FileType::Unknown => NativeFileSystem.kind(&folder.join(name)),
            _ => Some(FileKind::Special),
        };
        children.extend(kind.map(|kind| (name.to_owned(), kind)));
    }
    Ok(children)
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_listing_of_any_length_says_what_each_name_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let mut expected: Vec<_> =
            (0..700).map(|n| (OsString::from(format!("_{n:03}.scss")), FileKind::File)).collect();
        expected.iter().for_each(|(name, _)| fs::write(folder.path().join(name), "").unwrap());
        fs::create_dir(path("inner")).unwrap();
        std::os::unix::fs::symlink("inner", path("link")).unwrap();
        let _socket = std::os::unix::net::UnixListener::bind(path("socket")).unwrap();
        let others = [("inner", FileKind::Folder), ("link", FileKind::Link), ("socket", FileKind::Special)];
        expected.extend(others.map(|(name, kind)| (name.into(), kind)));

        let mut children = NativeFileSystem.list(folder.path()).unwrap();
        children.sort_by(|left, right| left.0.cmp(&right.0));
        assert_eq!(children, expected);
        assert_eq!(NativeFileSystem.list(&path("link")).unwrap(), []);
        let failure = |name| NativeFileSystem.list(&path(name)).unwrap_err().kind();
        assert_eq!(["none", "socket"].map(failure), [io::ErrorKind::NotFound, io::ErrorKind::NotADirectory]);
    }
}
