//! What Layla and Sass programs have in common in a `.layb` file: the names of their files, and their links.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::paths::{normalize, relative_if_near, unrooted};
use crate::bytecode::file::Container;
use crate::diagnostics::Source;

/// The name that `path` is stored under, in a program whose entry is in `folder`. A relative path to a distant file
/// would reveal this machine's folders. Such a file is named from one of the `load_paths`, or else by its own name.
pub fn stored_name(folder: &Path, path: &Path, mut load_paths: impl Iterator<Item = PathBuf>) -> String {
    let near = if path.is_relative() { Some(path.into()) } else { relative_if_near(folder, path) };
    let name = (near.or_else(|| load_paths.find_map(|base| Some(path.strip_prefix(base).ok()?.into()))))
        .unwrap_or_else(|| path.file_name().unwrap_or_default().into());
    name.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// Sorted, so that the same sources give the same bytes.
pub fn stored_links(links: &FxHashMap<String, usize>) -> Vec<(String, usize)> {
    let mut links: Vec<_> = links.iter().map(|(path, &target)| (path.clone(), target)).collect();
    links.sort_unstable();
    links
}

/// The path and the source of a file in a container that stands in `folder`, which messages call `shown_folder`.
pub fn stored_file(container: &Container, position: usize, folder: &Path, shown_folder: &Path) -> (PathBuf, Source) {
    // The names are not trusted, and the entry's decides which folder the sandbox allows.
    let name = unrooted(Path::new(&container.listings[position].name));
    let name = match position == 0 && folder.is_absolute() {
        true => name.file_name().map_or(Path::new("entry"), Path::new),
        false => &name,
    };
    let shown = normalize(&shown_folder.join(name)).to_string_lossy().into();
    (normalize(&folder.join(name)), container.source(position, shown))
}
