//! Waits for files to change.
//!
//! The system's events only say when to look. What changed is told by each file's size, times and identity, so a
//! save by renaming, a moved folder, a re-pointed link and a lost event all come out the same as a plain write.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant, SystemTime};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::file_state::FileState;
use super::real_path::{parent_folder, real_path};

/// A save is over when there has been no event for this long.
const QUIET: Duration = Duration::from_millis(30);
/// A folder that is never quiet delays a build no longer than this.
const LONGEST_DELAY: Duration = Duration::from_millis(300);
/// How often to look anyway: network and container mounts send no events.
const POLL: Duration = Duration::from_secs(1);
/// How far a file's times may lag behind the clock.
const CLOCK_TICK: Duration = Duration::from_millis(10);

pub struct Watcher {
    /// `None` if the system has no watcher left to give. Polling then finds the changes.
    notifier: Option<RecommendedWatcher>,
    wake: SyncSender<()>,
    woken: Receiver<()>,
    files: HashMap<PathBuf, FileState>,
    folders: HashSet<PathBuf>,
    /// When the build that the next `follow` describes began.
    build_started: SystemTime,
}

impl Watcher {
    /// Call this before the first build.
    pub fn start() -> Self {
        let (wake, woken) = sync_channel(1);
        let sender = wake.clone();
        let notifier = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                sender.try_send(()).ok();
            }
        });
        // Files saved just before now must not look as if they were saved during the first build.
        std::thread::sleep(CLOCK_TICK);
        let (files, folders) = Default::default();
        Self { notifier: notifier.ok(), wake, woken, files, folders, build_started: SystemTime::now() }
    }

    /// Before a build, notes the state of files that it is about to read.
    pub fn note<'p>(&mut self, files: impl Iterator<Item = &'p Path>) {
        for path in files {
            if !self.files.contains_key(path) {
                self.files.insert(path.to_owned(), FileState::of(path));
            }
        }
    }

    /// After a build, names the files that matter, present or not, and the folders where entries may appear. A file
    /// comes with the state that the build found it in, if that is known.
    pub fn follow<'p>(
        &mut self,
        files: impl Iterator<Item = (&'p Path, Option<&'p FileState>)>,
        folders: impl Iterator<Item = &'p Path>,
    ) {
        let mut known = std::mem::take(&mut self.files);
        let mut folders: HashSet<PathBuf> = folders.map(Path::to_owned).collect();
        for (path, seen) in files {
            if !self.files.contains_key(path) {
                let state = known.remove(path).unwrap_or_else(|| self.first_state(path));
                self.files.insert(path.to_owned(), state);
                folders.insert(parent_folder(path).to_owned());
                if path.is_symlink() {
                    folders.insert(parent_folder(&real_path(path)).to_owned());
                }
            }
            // Swapping a folder leaves its files' times alone, so the state is compared with what the build saw.
            if let Some((state, _)) =
                self.files.get_mut(path).zip(seen).filter(|(state, seen)| !state.agrees_with(seen))
            {
                *state = FileState::Unsure;
            }
        }
        let nearest = |folder: &PathBuf| real_path(folder).ancestors().find(|path| path.is_dir()).map(Path::to_owned);
        let folders: HashSet<PathBuf> = folders.iter().filter_map(nearest).collect();
        if let Some(notifier) = &mut self.notifier {
            for folder in self.folders.difference(&folders) {
                notifier.unwatch(folder).ok();
            }
            // Known folders too, as one may have been replaced by another of the same name.
            for folder in &folders {
                notifier.watch(folder, RecursiveMode::NonRecursive).ok();
            }
        }
        if folders != self.folders {
            // Something may have happened in a folder before it was watched.
            self.wake.try_send(()).ok();
        }
        self.folders = folders;
    }

    fn first_state(&self, path: &Path) -> FileState {
        let during_build = self.build_started - CLOCK_TICK..=SystemTime::now();
        let is_recent =
            |state: &FileState| matches!(state, FileState::File { changed: Some(at), .. } if during_build.contains(at));
        let state = FileState::of(path);
        // A link that was pointed elsewhere leads to a file whose own times are old.
        let mut links =
            path.ancestors().filter_map(|step| fs::symlink_metadata(step).ok()).filter(fs::Metadata::is_symlink);
        if is_recent(&state) || links.any(|link| is_recent(&FileState::from_metadata(&link))) {
            FileState::Unsure
        } else {
            state
        }
    }

    /// Waits until something may have happened, and gives the followed files that changed, which may be none.
    pub fn wait(&mut self) -> HashSet<PathBuf> {
        // Looking at a large tree is real work, so it is polled less often.
        if self.woken.recv_timeout(POLL * (1 + self.files.len() as u32 / 2000)).is_ok() {
            let started = Instant::now();
            while self.woken.recv_timeout(QUIET).is_ok() && started.elapsed() < LONGEST_DELAY {}
        }
        self.build_started = SystemTime::now();
        let mut changed = HashSet::new();
        for (path, state) in &mut self.files {
            let now = FileState::of(path);
            if now != *state {
                *state = now;
                changed.insert(path.clone());
            }
        }
        changed
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    // Only here can the change be put between a build and its `follow` for certain.
    #[test]
    fn a_link_pointed_elsewhere_during_a_build_is_a_change() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        for version in ["old", "new"] {
            fs::create_dir(at(version)).unwrap();
            fs::write(at(version).join("a.lay"), version).unwrap();
            symlink(version, at(&format!("{version}-folder"))).unwrap();
            symlink(at(version).join("a.lay"), at(&format!("{version}-file"))).unwrap();
        }
        symlink("old", at("steady")).unwrap();
        let mut watcher = Watcher::start();
        fs::rename(at("new-folder"), at("old-folder")).unwrap();
        fs::rename(at("new-file"), at("old-file")).unwrap();
        let files = ["old-folder/a.lay", "old-file", "steady/a.lay"].map(at);
        watcher.follow(files.iter().map(|path| (path.as_path(), None)), std::iter::empty());
        assert_eq!(watcher.wait(), ["old-folder/a.lay", "old-file"].map(at).into());
    }
}
