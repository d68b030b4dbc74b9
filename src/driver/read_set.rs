//! What a build touched on disk, whether or not it succeeded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file_state::FileState;

/// The outcome of one search.
#[derive(Default)]
pub struct Lookup {
    pub found: Option<PathBuf>,
    /// Every path on disk whose appearing, changing or vanishing would matter. The real path of the file that
    /// was found comes last.
    pub watched: Vec<PathBuf>,
    /// The state that each of those was in.
    pub states: Vec<FileState>,
    /// Each path that was tried through a link to a folder, as it was written, and the state of its target.
    pub through_links: Vec<(PathBuf, Option<FileState>)>,
}

impl Lookup {
    /// The file that was found, if any: by the path that it is known by, and by its real path.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.found.iter().flat_map(|found| [found].into_iter().chain(self.watched.last())).map(PathBuf::as_path)
    }
}

/// The files that one entry read or looked for.
#[derive(Clone, Default)]
pub struct ReadSet {
    pub(super) entry: Option<PathBuf>,
    pub(super) lookups: Vec<Arc<Lookup>>,
    /// Searches that found nothing, for files that a later search found.
    pub(super) passed_over: Vec<Arc<Lookup>>,
    /// The entry itself is missing, or cannot be read.
    pub input_is_missing: bool,
}

impl ReadSet {
    /// What building the file with this identity reads before it has loaded anything.
    pub fn of_entry(identity: PathBuf) -> Self {
        Self { entry: Some(identity), ..Self::default() }
    }

    fn searches(&self) -> impl Iterator<Item = &Arc<Lookup>> {
        self.lookups.iter().chain(&self.passed_over)
    }

    /// Every path that was read or looked for in vain. Each is absolute, and may come more than once.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entry.iter().chain(self.searches().flat_map(|lookup| &lookup.watched)).map(PathBuf::as_path)
    }

    pub fn entry(&self) -> Option<&Path> {
        self.entry.as_deref()
    }

    pub fn lookups(&self) -> &[Arc<Lookup>] {
        &self.lookups
    }

    /// The includes that were found on disk.
    pub fn included(&self) -> impl Iterator<Item = &Path> {
        self.lookups.iter().filter_map(|lookup| lookup.found.as_deref()).filter(|path| path.is_absolute())
    }

    /// The places where each include that was not found could have been.
    pub fn missing(&self) -> impl Iterator<Item = &Path> {
        let failed = self.lookups.iter().filter(|lookup| lookup.found.is_none());
        failed.flat_map(|lookup| &lookup.watched).map(PathBuf::as_path)
    }

    /// [`Self::paths`], and each path through a link to a folder, since a link can be pointed elsewhere while no file
    /// changes. Each comes with the state that it was found in, if that is known.
    pub fn paths_to_follow(&self) -> impl Iterator<Item = (&Path, Option<&FileState>)> {
        let of_lookups = self.searches().flat_map(|lookup| {
            let links = lookup.through_links.iter().map(|(path, state)| (path, state.as_ref()));
            lookup.watched.iter().zip(lookup.states.iter().map(Some)).chain(links)
        });
        self.entry.iter().map(|entry| (entry, None)).chain(of_lookups).map(|(path, state)| (path.as_path(), state))
    }
}
