//! What one host's compilations share.

use std::sync::{Arc, LazyLock};
use std::thread;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::driver::file_system::FileSystem;
use crate::driver::sass::{Cache, Engine, EngineOptions, Tick};
use crate::driver::search_path::SearchPath;
use crate::sass::Workspace;

/// A larger workspace goes back to the system, so that one huge compilation does not burden a dev server for good.
const MAX_KEPT_BYTES: usize = 16 << 20;

pub static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

pub struct Service {
    pub files: Arc<dyn FileSystem>,
    pub cache: Arc<Cache>,
    /// The last one has the warmest memory.
    spare: Mutex<Vec<Workspace>>,
    latest_engine: Mutex<Option<Arc<Engine>>>,
    given_remarks: Mutex<FxHashSet<String>>,
}

impl Service {
    pub fn new(files: Arc<dyn FileSystem>) -> Self {
        let (cache, spare, latest_engine, given_remarks) = Default::default();
        Self { files, cache, spare, latest_engine, given_remarks }
    }

    /// An engine that has seen nothing of the disk before the moment of the request. Requests that have waited in the
    /// queue share one, and so read each file once.
    pub fn engine(&self, paths: SearchPath, options: EngineOptions, requested_at: Tick) -> Arc<Engine> {
        let mut latest = self.latest_engine.lock();
        let known = latest.take().filter(|engine| engine.stands_in_for(&options, requested_at));
        let options = EngineOptions { cache: Some(self.cache.clone()), ..options };
        latest.insert(known.unwrap_or_else(|| Engine::new(Arc::new(paths), options))).clone()
    }

    /// `work` may call this again, as a compilation that an importer starts does.
    pub fn with_workspace<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let mut workspace = self.spare.lock().pop().unwrap_or_default();
        let result = work(&mut workspace);
        if workspace.bytes_to_free() > MAX_KEPT_BYTES {
            drop(workspace);
            crate::driver::memory::return_to_system();
        } else if let mut spare = self.spare.lock()
            && (spare.is_empty() || spare.len() < *CORES)
        {
            spare.push(workspace);
        }
        result
    }

    /// Whether a warning about the set-up has yet to be given.
    pub fn is_news(&self, remark: &str) -> bool {
        self.given_remarks.lock().insert(remark.into())
    }
}
