//! Compiles files on spare threads before the run asks for them, by following the constant URLs of new files.
//!
//! The helpers only guess from what is on disk, and only fill the engine's caches. They never call the front end. A
//! wrong guess is wasted work and no more, and a fault that they meet is told only if the run gets there.

use std::sync::Arc;

use parking_lot::{Condvar, Mutex, MutexGuard};
use rustc_hash::FxHashMap;

use super::disk::Request;
use super::engine::Engine;
use super::file::{SourceFile, address, constant_loads, is_import, placement_of};
use crate::bytecode::Module;
use crate::bytecode::file::{MAX_FILES, MAX_INPUT_BYTES};
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::Result;
use crate::driver::memory::touch_ahead;
use crate::driver::paths::folder_of;
use crate::driver::spawn::{detach, has_standby};
use crate::sass::Placement;

/// More helpers than this wait for each other, since each file names only a few more.
const MAX_HELPERS: usize = 7;

/// A helper repays its start once this many loads wait, or this much source is read. It then saves a seventh of the
/// time of a build of sixty small files.
const LOADS_BEFORE_HELPERS: usize = 12;
const BYTES_BEFORE_HELPERS: usize = 192 << 10;

/// What helpers may allocate between two of the run's loads.
const BYTES_FOR_HELPERS: usize = 950 << 10;

/// The helpers stop when this is dropped.
pub struct ReadAhead(Option<Arc<Shared>>);

struct Shared {
    engine: Arc<Engine>,
    entry: Arc<SourceFile>,
    state: Mutex<State>,
    has_news: Condvar,
}

#[derive(Default)]
struct State {
    /// The compilations that some thread has taken on. Holding their files keeps them in the cache.
    claimed: FxHashMap<(usize, Placement), Arc<SourceFile>>,
    /// The load that the run will reach first is on top.
    pending: Vec<PendingLoad>,
    /// How many files are being found or compiled, each of which may add to `pending`.
    busy: usize,
    source_bytes: usize,
    /// How many helpers may still be started.
    unstarted_helpers: usize,
    is_over: bool,
    /// The run makes a source map, so it will want the code that tracks origins.
    tracks_origins: bool,
}

impl State {
    fn has_work(&self) -> bool {
        self.busy > 0 || !self.pending.is_empty()
    }
}

struct PendingLoad {
    from: Arc<SourceFile>,
    url: String,
    kind: LoadKind,
}

impl ReadAhead {
    pub fn new(engine: &Arc<Engine>, entry: &Arc<SourceFile>, helpers: usize) -> Self {
        Self((helpers > 0).then(|| {
            let state = Mutex::new(State { unstarted_helpers: helpers.min(MAX_HELPERS), ..State::default() });
            Arc::new(Shared { engine: engine.clone(), entry: entry.clone(), state, has_news: Condvar::new() })
        }))
    }

    pub fn expect_source_map(&self) {
        self.0.iter().for_each(|shared| shared.state.lock().tracks_origins = true);
    }

    pub fn module(&self, file: &Arc<SourceFile>, placement: Placement) -> Result<Arc<Module>> {
        if self.0.as_ref().is_some_and(|shared| shared.state.lock().has_work()) {
            touch_ahead(BYTES_FOR_HELPERS);
        }
        if let Some(shared) = self.0.as_ref().filter(|_| !file.is_compiled(placement)) {
            if !shared.compile_if_unclaimed(file, placement) {
                // A helper has it in hand, so this thread takes the next file in place of waiting.
                while !file.is_compiled(placement) && shared.prepare_next(shared.state.lock()) {}
            }
            shared.start_helpers_if_worthwhile();
        }
        file.module(placement)
    }
}

impl Drop for ReadAhead {
    /// A helper that went on could leave what it saw in the caches after the front end has had them forgotten.
    fn drop(&mut self) {
        if let Some(shared) = &self.0 {
            // Joining would also wait for a helper that a busy machine has not yet let start.
            let mut state = shared.state.lock();
            state.is_over = true;
            shared.has_news.wait_while(&mut state, |state| state.busy > 0);
        }
    }
}

/// Has the thread that stands by, if there is one, compile all that an entry loads. Doing so while a build of many
/// entries is planned saves 3% of the time of a tree of small ones.
#[cfg(feature = "cli")]
pub fn compile_on_standby(engine: &Arc<Engine>, entry: &std::path::Path) {
    let (engine, path) = (engine.clone(), entry.to_owned());
    let compile = move || {
        // The build reads the entry again, which a pipe does not allow and which is dear for a large file.
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() < BYTES_BEFORE_HELPERS as u64)
            && let Ok(entry) = engine.open(&path)
        {
            super::Compilation::new(&engine, &entry, &drop, 0).follow_constant_loads().ok();
        }
    };
    if has_standby() {
        detach(compile).ok();
    }
}

/// Counts as busy until it is dropped, so that a panic cannot leave the other threads waiting.
struct Busy<'s> {
    shared: &'s Shared,
    found: Vec<PendingLoad>,
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock();
        state.busy -= 1;
        if !self.found.is_empty() || state.busy == 0 {
            state.pending.append(&mut self.found);
            self.shared.has_news.notify_all();
        }
    }
}

impl Shared {
    fn start_helpers_if_worthwhile(self: &Arc<Self>) {
        let mut state = self.state.lock();
        let enough_loads = if state.source_bytes >= BYTES_BEFORE_HELPERS { 1 } else { LOADS_BEFORE_HELPERS };
        let helpers = match state.pending.len() {
            waiting if waiting >= enough_loads => state.unstarted_helpers,
            1.. if has_standby() => state.unstarted_helpers.min(1),
            _ => 0,
        };
        state.unstarted_helpers -= helpers;
        drop(state);
        for _ in 0..helpers {
            let shared = self.clone();
            // If the system has no more threads to give, the run compiles the files itself.
            detach(move || shared.help()).ok();
        }
    }

    /// Ends as soon as nothing more can come, so that the end of the run does not wait for it.
    fn help(&self) {
        loop {
            let mut state = self.state.lock();
            self.has_news.wait_while(&mut state, |state| state.pending.is_empty() && state.busy > 0 && !state.is_over);
            if state.is_over || !self.prepare_next(state) {
                return;
            }
        }
    }

    /// Tells whether there was a load to prepare.
    fn prepare_next(&self, mut state: MutexGuard<State>) -> bool {
        let has_room = state.claimed.len() < MAX_FILES && state.source_bytes < MAX_INPUT_BYTES;
        let Some(load) = state.pending.pop().filter(|_| has_room) else { return false };
        let (tracks_origins, placement) = (state.tracks_origins, placement_of(load.kind));
        let _busy = self.start(state);
        if let Some(file) = self.guess(&load).filter(|file| !file.is_compiled(placement))
            && self.compile_if_unclaimed(&file, placement)
            && tracks_origins
            && let Ok(module) = file.module(placement)
        {
            module.functions_with_origins().ok();
        }
        true
    }

    /// The file that the load means if none of the front end's own importers takes it.
    fn guess(&self, PendingLoad { from, url, kind }: &PendingLoad) -> Option<Arc<SourceFile>> {
        let (folder, root) = (folder_of(&from.path), folder_of(&self.entry.path));
        let lookup = self.engine.searches(Request { folder, url, is_import: is_import(*kind), root }).pop()?;
        self.engine.read(lookup.found.as_deref()?, false).ok()
    }

    /// Tells whether this thread was the one to compile the file and to queue its loads.
    fn compile_if_unclaimed(&self, file: &Arc<SourceFile>, placement: Placement) -> bool {
        let mut state = self.state.lock();
        if state.claimed.insert((address(&file.source), placement), file.clone()).is_some() {
            return false;
        }
        state.source_bytes += file.source.text().len();
        let mut busy = self.start(state);
        let module = file.module(placement);
        let loads = module.iter().flat_map(|module| constant_loads(module).rev());
        busy.found = loads.map(|(url, kind)| PendingLoad { from: file.clone(), url: url.into(), kind }).collect();
        true
    }

    fn start(&self, mut state: MutexGuard<State>) -> Busy<'_> {
        state.busy += 1;
        Busy { shared: self, found: Vec::new() }
    }
}
