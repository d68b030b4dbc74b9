//! What a build touched on disk, whether or not it succeeded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::resolve::Lookup;

#[derive(Clone, Default)]
pub struct Trail {
    pub(super) entry: Option<PathBuf>,
    pub(super) lookups: Vec<Arc<Lookup>>,
    /// The entry itself is missing, or cannot be read.
    pub input_is_missing: bool,
}

impl Trail {
    /// Every path that was read or looked for in vain. Each is absolute, with the symbolic links among its folders
    /// resolved, and may come more than once.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entry.iter().chain(self.lookups.iter().flat_map(|lookup| &lookup.watched)).map(PathBuf::as_path)
    }

    /// Only the files that were read, each also by its real path.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let on_disk = self.lookups.iter().filter(|lookup| lookup.found.is_some());
        let found = on_disk.filter_map(|lookup| Some([lookup.found.as_ref()?, lookup.watched.last()?]));
        self.entry.iter().chain(found.flatten()).map(PathBuf::as_path)
    }

    /// [`Self::paths`], and each include that was reached through a link to a folder as it was written. A link can be pointed
    /// elsewhere without any change to the files.
    pub fn paths_and_links(&self) -> impl Iterator<Item = &Path> {
        self.paths().chain(self.lookups.iter().filter_map(|lookup| lookup.through_link.as_deref()))
    }
}
