//! Waits for files to change.
//!
//! The system's events only say when to look. A change is found by comparing each file's size, times and identity. So a
//! save by renaming, a moved folder, a re-pointed link and a lost event are all handled like a plain write.
//!
//! Network and container mounts send no events, so the watcher also polls. A poll compares the times of the files and
//! the folders, and lists no folder.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant, SystemTime};

use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::file_state::FileState;
use super::real_path::{parent_folder, real_path};

/// A save is over when there has been no event for this long.
const QUIET: Duration = Duration::from_millis(30);
/// A folder that is never quiet delays a build no longer than this.
const LONGEST_DELAY: Duration = Duration::from_millis(300);
/// The shortest time between polls.
const POLL: Duration = Duration::from_secs(1);
/// The time between polls grows by one [`POLL`] for this many paths, so that an idle watch costs next to nothing.
const PATHS_PER_POLL: u32 = 500;
/// The same, once events have proved unreliable and polls are what finds changes.
const PATHS_PER_POLL_WITHOUT_EVENTS: u32 = 4000;
/// A broken link can start to work while no followed folder changes. So even an idle watch searches for entries again,
/// after one [`POLL`] for this many paths.
const PATHS_PER_SEARCH: u32 = 25;
/// Some file systems keep times no finer than this, so a second change within it may leave a folder's time as it was.
const COARSE_TICK: Duration = Duration::from_secs(2);
/// How far a file's times may lag behind the clock.
const CLOCK_TICK: Duration = Duration::from_millis(10);

pub struct Watcher {
    /// `None` if the system has no watcher left to give. Polling then finds the changes.
    notifier: Option<RecommendedWatcher>,
    wake: SyncSender<()>,
    woken: Receiver<()>,
    files: HashMap<PathBuf, FileState>,
    /// The folders that the system watches, by their real paths.
    folders: HashSet<PathBuf>,
    /// The folders where entries may appear, as they were named.
    searched: HashMap<PathBuf, FolderState>,
    /// The system has refused a folder, or a poll has found a change that no event told of.
    misses_events: bool,
    /// When the build that the next `follow` describes began.
    build_started: SystemTime,
}

/// What changes when a name is added to a folder, removed from it or renamed in it.
#[derive(PartialEq)]
enum FolderState {
    Missing,
    Settled(FileState),
    /// It has not been looked at, or it changed so lately that another change might leave its time the same.
    Unsure,
}

impl FolderState {
    fn of(path: &Path) -> Self {
        let Ok(found) = fs::metadata(path) else { return Self::Missing };
        let is_recent = found.modified().is_ok_and(|time| time.elapsed().is_ok_and(|age| age < COARSE_TICK));
        if is_recent { Self::Unsure } else { Self::Settled(FileState::stamp(&found)) }
    }
}

impl Watcher {
    /// Call this before the first build.
    pub fn start() -> Self {
        let (wake, woken) = sync_channel(1);
        let sender = wake.clone();
        // Without the mask, every read in a watched folder would wake the notifier's thread.
        let changes_only = Config::default().with_event_kinds(EventKindMask::CORE);
        let notifier =
            RecommendedWatcher::new(move |_: notify::Result<Event>| sender.try_send(()).unwrap_or(()), changes_only);
        // Files saved just before now must not look as if they were saved during the first build.
        std::thread::sleep(CLOCK_TICK);
        let (files, folders, searched) = Default::default();
        let (misses_events, build_started) = (notifier.is_err(), SystemTime::now());
        Self { notifier: notifier.ok(), wake, woken, files, folders, searched, misses_events, build_started }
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
        self.searched.retain(|folder, _| folders.contains(folder));
        for folder in &folders {
            self.searched.entry(folder.clone()).or_insert(FolderState::Unsure);
        }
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
                self.misses_events |= notifier.watch(folder, RecursiveMode::NonRecursive).is_err();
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
        let (started, paths) = (Instant::now(), (self.files.len() + self.searched.len()) as u32);
        loop {
            let paths_per_poll = if self.misses_events { PATHS_PER_POLL_WITHOUT_EVENTS } else { PATHS_PER_POLL };
            let is_woken = self.woken.recv_timeout(POLL * (1 + paths / paths_per_poll)).is_ok();
            if is_woken {
                let woken = Instant::now();
                while self.woken.recv_timeout(QUIET).is_ok() && woken.elapsed() < LONGEST_DELAY {}
            }
            self.build_started = SystemTime::now();
            let changed = self.changed_files();
            // After an event the caller searches in any case, and the next poll catches up with the folders.
            if is_woken {
                return changed;
            }
            let has_changed_folders = self.has_changed_folders();
            if !changed.is_empty() {
                // The event may only have been on its way.
                let event = self.woken.recv_timeout(QUIET);
                self.misses_events |= event.is_err();
                event.map(|()| self.wake.try_send(())).ok();
            }
            if !changed.is_empty() || has_changed_folders || started.elapsed() >= POLL * (paths / PATHS_PER_SEARCH) {
                return changed;
            }
        }
    }

    fn changed_files(&mut self) -> HashSet<PathBuf> {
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

    fn has_changed_folders(&mut self) -> bool {
        let mut has_changed = false;
        for (path, state) in &mut self.searched {
            let before = std::mem::replace(state, FolderState::of(path));
            has_changed |= before == FolderState::Unsure || before != *state;
        }
        has_changed
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_poll_tells_a_changed_folder_from_an_idle_one() {
        let folder = tempfile::tempdir().unwrap();
        let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30);
        fs::File::open(folder.path()).unwrap().set_modified(long_ago).unwrap();
        let mut watcher = Watcher::start();
        watcher.follow(std::iter::empty(), [folder.path()].into_iter());
        assert_eq!([(); 2].map(|()| watcher.has_changed_folders()), [true, false]);
        fs::write(folder.path().join("new.lay"), "").unwrap();
        assert!(watcher.has_changed_folders());
    }

    // This is a unit test so that the change surely falls between a build and its `follow`.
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
