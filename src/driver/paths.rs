//! Arithmetic on paths. Nothing here touches the disk.

use std::path::{Component, Path, PathBuf};

/// Drops each `.`, and each `..` together with the name before it.
pub fn normalize(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match (part, result.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(result.pop()),
            _ => result.push(part),
        }
    }
    result
}

/// `path` without its root, if it has one.
pub fn unrooted(path: &Path) -> PathBuf {
    normalize(path).components().filter(|part| !matches!(part, Component::Prefix(_) | Component::RootDir)).collect()
}

/// The way from `folder` to `path`. Both are normalized, and start from the same place.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

/// [`relative`] for absolute paths, unless the way leads through the root, and so would spell out this machine's
/// folders.
pub fn relative_if_near(folder: &Path, path: &Path) -> Option<PathBuf> {
    fn top(path: &Path) -> Option<Component<'_>> {
        path.components().find(|part| matches!(part, Component::Normal(_)))
    }
    (folder.is_absolute() && (top(folder).is_none() || top(folder) == top(path))).then(|| relative(folder, path))
}

/// The folder that holds `path`, which is empty for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Whether the extension is `extension`, in any case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
