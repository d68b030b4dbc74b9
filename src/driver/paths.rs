//! Arithmetic on paths. Nothing here touches the disk.

use std::path::{Component, Path, PathBuf, is_separator};

/// Drops each `.`, and each `..` together with the name before it.
pub fn normalize(path: &Path) -> PathBuf {
    normalize_from(Path::new(""), path)
}

/// [`normalize`] for `path` below a `base` that is normalized already.
pub fn normalize_from(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::with_capacity(base.as_os_str().len() + 1 + path.as_os_str().len());
    result.push(base);
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => match result.components().next_back() {
                Some(Component::RootDir) => {}
                Some(Component::Normal(_)) => drop(result.pop()),
                _ => result.push(part),
            },
            _ => result.push(part),
        }
    }
    result
}

/// `Path::join` in one allocation.
pub fn joined(folder: &Path, name: &Path) -> PathBuf {
    let mut path = PathBuf::with_capacity(folder.as_os_str().len() + 1 + name.as_os_str().len());
    path.extend([folder, name]);
    path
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

/// [`relative`] for absolute paths. It is `None` if the two share only the root, since the result would then reveal
/// this machine's folders.
pub fn relative_if_near(folder: &Path, path: &Path) -> Option<PathBuf> {
    fn top(path: &Path) -> Option<Component<'_>> {
        path.components().find(|part| matches!(part, Component::Normal(_)))
    }
    (folder.is_absolute() && (top(folder).is_none() || top(folder) == top(path))).then(|| relative(folder, path))
}

/// Windows puts `\\?\` before a canonical path, and no other path would start with that.
pub fn without_verbatim_prefix(path: PathBuf) -> PathBuf {
    match cfg!(windows).then(|| path.to_str()).flatten().and_then(|text| text.strip_prefix(r"\\?\")) {
        Some(rest) if rest.starts_with(r"UNC\") => rest.replacen("UNC", r"\", 1).into(),
        Some(rest) if rest.get(1..2) == Some(":") => rest.into(),
        _ => path,
    }
}

/// Whether it starts as `\\server\share` does on Windows.
pub fn is_shared(path: &Path) -> bool {
    cfg!(windows) && matches!(path.as_os_str().as_encoded_bytes(), [b'\\' | b'/', b'\\' | b'/', ..])
}

/// The folder that holds `path`, which is empty for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    // Each load asks this several times, and `Path::parent` takes 400 instructions.
    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        let bytes = path.as_os_str().as_bytes();
        if let Some(slash) = bytes.iter().rposition(|&byte| byte == b'/')
            && let (folder @ [.., last], [_, first, ..]) = bytes.split_at(slash)
            && !matches!(last, b'/' | b'.')
            && *first != b'.'
        {
            return Path::new(std::ffi::OsStr::from_bytes(folder));
        }
    }
    path.parent().unwrap_or(Path::new(""))
}

/// Whether the extension is `extension`, in any case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    // This runs several times for each entry of a tree, and `Path::extension` would parse the path every time.
    let bytes = path.as_os_str().as_encoded_bytes();
    let (stem, ending) = bytes.split_at(bytes.len().saturating_sub(extension.len()));
    matches!(stem, [.., last, b'.'] if !is_separator(char::from(*last)))
        && ending.eq_ignore_ascii_case(extension.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_is_spelt_as_the_standard_library_spells_the_parent() {
        let mut paths = vec![String::new()];
        for _ in 0..7 {
            paths = paths.iter().flat_map(|path| ["a", ".", "/"].map(|last| format!("{path}{last}"))).collect();
            for path in paths.iter().map(Path::new) {
                assert_eq!(folder_of(path).as_os_str(), path.parent().unwrap_or("".as_ref()).as_os_str(), "{path:?}");
            }
        }
    }
}
