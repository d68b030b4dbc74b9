//! The files that JavaScript can reach.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use layvm::javascript::{FileKind, FileSystem};

use crate::boundary::{Question, ask, ask_for_text};

pub struct HostFiles;

fn kind(question: Question, path: &Path) -> Option<FileKind> {
    Some(match ask_for_text(question, path.to_str()?)?.as_str() {
        "file" => FileKind::File,
        "folder" => FileKind::Folder,
        "link" => FileKind::Link,
        _ => FileKind::Special,
    })
}

impl FileSystem for HostFiles {
    fn working_folder(&self) -> PathBuf {
        ask_for_text(Question::WorkingFolder, "").unwrap_or_else(|| "/".into()).into()
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let failure = || {
            if self.target_kind(file).is_some() {
                io::Error::other("it is not readable")
            } else {
                io::ErrorKind::NotFound.into()
            }
        };
        ask(Question::Read, &file.to_string_lossy()).ok_or_else(failure)
    }

    /// The file system may ignore case, so a listing could not say that a name is missing.
    fn list(&self, _: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        kind(Question::Kind, path)
    }

    fn target_kind(&self, path: &Path) -> Option<FileKind> {
        kind(Question::TargetKind, path)
    }

    /// Only the sandbox and the watcher ask where a link leads, and a JavaScript host has neither.
    fn read_link(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn canonicalize(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}
