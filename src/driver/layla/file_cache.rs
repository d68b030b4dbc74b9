//! The files that Layla's entries have included, shared by every entry and thread.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::diagnostics::Result;

/// After this many new files, those that only one entry wanted are dropped.
const SWEEP_EVERY: usize = 512;

struct Slot<File> {
    file: Arc<OnceLock<Result<Arc<File>>>>,
    is_shared: bool,
}

impl<File> Slot<File> {
    fn is_wanted(&self) -> bool {
        self.is_shared || self.file.get().is_none_or(|file| file.as_ref().is_ok_and(|file| Arc::strong_count(file) > 1))
    }
}

struct Slots<File> {
    by_path: FxHashMap<OsString, Slot<File>>,
    added: usize,
}

pub struct FileCache<File>(Mutex<Slots<File>>);

impl<File> Default for FileCache<File> {
    fn default() -> Self {
        Self(Mutex::new(Slots { by_path: FxHashMap::default(), added: 0 }))
    }
}

impl<File> FileCache<File> {
    /// The file at `path`. However many threads ask, only one calls `read`.
    pub fn get(&self, path: &Path, read: impl FnOnce() -> Result<Arc<File>>) -> Result<Arc<File>> {
        let mut slots = self.0.lock();
        let file = if let Some(slot) = slots.by_path.get_mut(path.as_os_str()) {
            slot.is_shared = true;
            slot.file.clone()
        } else {
            slots.added += 1;
            if slots.added.is_multiple_of(SWEEP_EVERY) {
                slots.by_path.retain(|_, slot| slot.is_wanted());
            }
            let file = Arc::<OnceLock<_>>::default();
            slots.by_path.insert(path.into(), Slot { file: file.clone(), is_shared: false });
            file
        };
        drop(slots);
        file.get_or_init(read).clone()
    }

    /// Drops the files that are stale, and those that could not be read.
    pub fn forget(&self, is_stale: impl Fn(&Path) -> bool) {
        self.0.lock().by_path.retain(|path, slot| {
            slot.file.get().is_some_and(|file| file.as_ref().is_ok_and(|_| !is_stale(Path::new(path))))
        });
    }
}
