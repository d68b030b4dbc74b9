//! One spelling for each file, on systems where `Site.scss` and `site.scss` are usually the same one.
//!
//! Files are told apart by their paths. Without this a module that is named in two ways would run twice, and an output
//! could replace an input.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use super::file_system::FileSystem;

pub const MAY_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// An absolute path in the case that its names were created in. Links stay as they are, and so does what is missing.
pub fn true_case(files: &dyn FileSystem, path: PathBuf) -> PathBuf {
    if !MAY_IGNORE_CASE {
        return path;
    }
    match files.canonicalize(&path) {
        Some(real) if differ_only_in_case(real.as_os_str(), path.as_os_str()) => real,
        _ => path.components().fold(PathBuf::new(), |folder, part| match part {
            Component::Normal(name) => true_child(files, &folder, name),
            Component::Prefix(drive) if drive.as_os_str().len() == 2 => drive.as_os_str().to_ascii_uppercase().into(),
            _ => folder.join(part),
        }),
    }
}

/// [`true_case`] for one name in a folder that is spelt right already.
pub fn true_child(files: &dyn FileSystem, folder: &Path, name: &OsStr) -> PathBuf {
    let path = super::paths::joined(folder, name.as_ref());
    let real = MAY_IGNORE_CASE.then(|| files.canonicalize(&path)).flatten();
    match real.as_deref().and_then(Path::file_name) {
        Some(real_name) if differ_only_in_case(real_name, name) => folder.join(real_name),
        _ => path,
    }
}

fn differ_only_in_case(a: &OsStr, b: &OsStr) -> bool {
    a == b || a.to_str().zip(b.to_str()).is_some_and(|(a, b)| a.to_lowercase() == b.to_lowercase())
}
