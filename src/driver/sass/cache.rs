//! Compiled files, shared by every entry, thread and compilation.
//!
//! A file is never stale. It is handed out only for the release that it was compiled for. Its text must also equal the
//! text that the caller has just got, unless it was read after the moment from which the caller trusts the disk not to
//! have changed.
//!
//! Memory stays flat. A new version of a file replaces the old one. A file that only one compilation has used goes at
//! the next sweep, and is kept from the start if it comes back, as in Johnson and Shasha's 2Q. The others are bounded
//! by their real size, and the one that was used least lately goes first. A file that is in use is never dropped.

use std::ffi::{OsStr, OsString};
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::file::SourceFile;
use crate::diagnostics::Result;
use crate::sass::{Release, Syntax};

/// The most that the files and their code may take after a sweep.
const MAX_BYTES: usize = 64 << 20;

/// A sweep comes after this many new files, or after this much new text.
const FILES_PER_SWEEP: usize = 512;
const TEXT_PER_SWEEP: usize = 512 << 10;

/// How many dropped files are remembered, by the hash of their key.
const MAX_DROPPED: usize = 16_384;

/// A moment on the cache's own clock.
pub type Tick = u64;

#[derive(Default)]
pub struct Cache {
    clock: AtomicU64,
    index: Mutex<Index>,
}

#[derive(Default)]
struct Index {
    slots: FxHashMap<OsString, Slot>,
    dropped: FxHashSet<u64>,
    new_files: usize,
    new_text: usize,
}

struct Slot {
    versions: Arc<Mutex<Versions>>,
    uses: u32,
    last_use: Tick,
}

/// A host may rewrite a file's text before it gives it, so that version does not push out the disk's.
#[derive(Default)]
struct Versions {
    /// With a moment before it was last read.
    on_disk: Option<(Arc<SourceFile>, Tick)>,
    given: Option<Arc<SourceFile>>,
}

impl Cache {
    /// Later than every moment that it has given before.
    pub fn now(&self) -> Tick {
        self.clock.fetch_add(1, Ordering::SeqCst)
    }

    /// The file on disk. It is read unless that has been done after `seen_since`, and by one thread at a time.
    pub(super) fn read(
        &self,
        path: &OsStr,
        release: Release,
        seen_since: Tick,
        is_use: bool,
        read: impl FnOnce() -> Result<String>,
        make: impl FnOnce(String) -> Arc<SourceFile>,
    ) -> Result<Arc<SourceFile>> {
        let slot = self.slot(path, is_use);
        let mut versions = slot.lock();
        if let Some((file, read_at)) = &versions.on_disk
            && *read_at > seen_since
            && file.release == release
        {
            return Ok(file.clone());
        }
        let (read_at, text) = (self.now(), read()?);
        let file =
            versions.with_text(&text, super::syntax_of(path.as_ref()), release).unwrap_or_else(|| self.add(text, make));
        versions.on_disk = Some((file.clone(), read_at));
        Ok(file)
    }

    /// The file with a text that a host has supplied.
    pub(super) fn given(
        &self,
        key: &OsStr,
        text: String,
        syntax: Syntax,
        release: Release,
        make: impl FnOnce(String) -> Arc<SourceFile>,
    ) -> Arc<SourceFile> {
        let slot = self.slot(key, true);
        let mut versions = slot.lock();
        let file = versions.with_text(&text, syntax, release).unwrap_or_else(|| self.add(text, make));
        versions.given.insert(file).clone()
    }

    fn add(&self, text: String, make: impl FnOnce(String) -> Arc<SourceFile>) -> Arc<SourceFile> {
        self.index.lock().new_text += text.len();
        make(text)
    }

    fn slot(&self, key: &OsStr, is_use: bool) -> Arc<Mutex<Versions>> {
        let (index, now) = (&mut *self.index.lock(), self.now());
        let versions = if let Some(slot) = index.slots.get_mut(key) {
            (slot.uses, slot.last_use) = (slot.uses.saturating_add(is_use.into()), now);
            slot.versions.clone()
        } else {
            let uses = u32::from(is_use) + u32::from(index.dropped.remove(&FxBuildHasher.hash_one(key)));
            let versions = Arc::<Mutex<Versions>>::default();
            index.slots.insert(key.into(), Slot { versions: versions.clone(), uses, last_use: now });
            index.new_files += 1;
            versions
        };
        if index.new_files >= FILES_PER_SWEEP || index.new_text >= TEXT_PER_SWEEP {
            index.sweep();
        }
        versions
    }
}

impl Index {
    fn sweep(&mut self) {
        (self.new_files, self.new_text) = (0, 0);
        if self.dropped.len() > MAX_DROPPED {
            self.dropped.clear();
        }
        let mut idle = Vec::new();
        self.slots.retain(|key, slot| {
            let Some(bytes) = slot.bytes_if_idle() else { return true };
            if slot.uses > 1 {
                idle.push((slot.last_use, bytes + key.len()));
            } else {
                self.dropped.insert(FxBuildHasher.hash_one(key.as_os_str()));
            }
            slot.uses > 1
        });
        idle.sort_unstable();
        let mut total = 0;
        let is_over = |(_, bytes): &&(Tick, usize)| {
            total += bytes;
            total > MAX_BYTES
        };
        if let Some(&(newest_to_go, _)) = idle.iter().rev().find(is_over) {
            self.slots.retain(|_, slot| slot.last_use > newest_to_go || slot.bytes_if_idle().is_none());
        }
    }
}

impl Slot {
    /// The memory that dropping it would free, unless some compilation holds it or its files.
    fn bytes_if_idle(&self) -> Option<usize> {
        // Only a thread that holds the slot can lock it, so this never waits.
        let versions = (Arc::strong_count(&self.versions) == 1).then(|| self.versions.lock())?;
        let (files, holders) = match (&versions.on_disk, &versions.given) {
            (Some((read, _)), Some(given)) if Arc::ptr_eq(read, given) => ([Some(read), None], 2),
            (read, given) => ([read.as_ref().map(|(file, _)| file), given.as_ref()], 1),
        };
        let bytes = |file: &Arc<SourceFile>| (Arc::strong_count(file) == holders).then(|| file.bytes_in_memory());
        files.into_iter().flatten().map(bytes).chain([Some(size_of::<Self>() + size_of::<Versions>())]).sum()
    }
}

impl Versions {
    fn with_text(&self, text: &str, syntax: Syntax, release: Release) -> Option<Arc<SourceFile>> {
        let mut files = self.on_disk.iter().map(|(file, _)| file).chain(&self.given);
        files
            .find(|file| (file.syntax, file.release) == (syntax, release) && file.source.original_text() == text)
            .cloned()
    }
}
