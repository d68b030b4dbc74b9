//! Compiles files on spare threads before the run asks for them, by following constant URLs.
//!
//! The helpers only fill the loader's caches. A fault that they meet is cached too, and is told if the run gets there.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use parking_lot::{Condvar, Mutex, MutexGuard};
use rustc_hash::{FxHashMap, FxHashSet};

use super::file::{SourceFile, constant_loads, is_import, placement_of};
use super::loader::{Loader, Request};
use super::program::address;
use crate::bytecode::Module;
use crate::bytecode::file::{MAX_FILES, MAX_INPUT_BYTES};
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Error, Result};
use crate::driver::spawn::{ParentCore, on_another_core};
use crate::sass::Placement;

/// More helpers than this wait for each other, since each file names only a few more.
const MAX_HELPERS: usize = 7;

/// A helper repays its start once this many loads wait, or this much source is read. It then saves a seventh of the
/// time of a build of sixty small files.
const LOADS_BEFORE_HELPERS: usize = 12;
const BYTES_BEFORE_HELPERS: usize = 192 << 10;

/// The files of one run or one linking.
pub struct ReadAhead<'r> {
    pub loader: &'r Arc<Loader>,
    pub entry: &'r Arc<SourceFile>,
    has_helpers: bool,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_news: Condvar,
}

#[derive(Default)]
struct State {
    /// Holding the files gives each one identity for the whole run, whatever happens to the loader's cache.
    files: FxHashMap<OsString, Arc<SourceFile>>,
    /// The compilations that some thread has taken on.
    claimed: FxHashSet<(usize, Placement)>,
    /// The load that the run will reach first is on top.
    pending: Vec<PendingLoad>,
    /// How many files are being found or compiled, each of which may add to `pending`.
    busy: usize,
    source_bytes: usize,
    /// How many helpers may still be started.
    unstarted_helpers: usize,
    is_over: bool,
}

struct PendingLoad {
    from: Arc<SourceFile>,
    url: String,
    kind: LoadKind,
}

impl<'r> ReadAhead<'r> {
    /// Calls `work` with the entry's module, while up to `helpers` threads compile what it is going to load.
    pub fn run<T>(
        loader: &'r Arc<Loader>,
        entry: &'r Arc<SourceFile>,
        helpers: usize,
        work: impl FnOnce(&Self, &Module) -> Result<T>,
    ) -> Result<T> {
        let files = Self { loader, entry, has_helpers: helpers > 0, shared: Arc::default() };
        files.shared.state.lock().unstarted_helpers = helpers.min(MAX_HELPERS);
        let module = files.module(entry, Placement::Root)?;
        files.start_helpers_if_worthwhile();
        let result = work(&files, &module);
        // Joining would also wait for a helper that a busy machine has not yet let start.
        let mut state = files.shared.state.lock();
        state.is_over = true;
        files.shared.has_news.wait_while(&mut state, |state| state.busy > 0);
        result
    }

    fn start_helpers_if_worthwhile(&self) {
        let mut state = self.shared.state.lock();
        let is_large = self.entry.source.text().len() + state.source_bytes >= BYTES_BEFORE_HELPERS;
        let enough_loads = if is_large { 1 } else { LOADS_BEFORE_HELPERS };
        let helpers =
            if state.pending.len() >= enough_loads { std::mem::take(&mut state.unstarted_helpers) } else { 0 };
        drop(state);
        for _ in 0..helpers {
            let (loader, entry, shared) = (self.loader.clone(), self.entry.clone(), self.shared.clone());
            let help = move |parent: ParentCore| {
                parent.leave();
                ReadAhead { loader: &loader, entry: &entry, has_helpers: true, shared }.help();
            };
            // If the system has no more threads to give, the run compiles the files itself.
            on_another_core(|parent| thread::Builder::new().spawn(|| help(parent))).ok();
        }
    }

    /// The file at a path that a search gave.
    pub fn file(&self, path: &Path) -> Result<Arc<SourceFile>> {
        if path.as_os_str() == self.entry.path.as_os_str() {
            return Ok(self.entry.clone());
        }
        if let Some(file) = self.shared.state.lock().files.get(path.as_os_str()) {
            return Ok(file.clone());
        }
        let file = self.loader.file(path)?;
        let mut state = self.shared.state.lock();
        // Links to folders can give a few files any number of paths.
        if state.files.len() >= MAX_FILES || state.source_bytes > MAX_INPUT_BYTES {
            let mebibytes = MAX_INPUT_BYTES >> 20;
            return Err(Error::limit(format!("An entry may load {MAX_FILES} files of {mebibytes} MiB in all")));
        }
        state.source_bytes += file.source.text().len();
        Ok(state.files.entry(path.into()).or_insert(file).clone())
    }

    pub fn module(&self, file: &Arc<SourceFile>, placement: Placement) -> Result<Arc<Module>> {
        if !self.has_helpers {
            return file.module(placement);
        }
        self.start_helpers_if_worthwhile();
        if !self.compile_if_unclaimed(file, placement) {
            // A helper has it in hand, so this thread takes the next file in place of waiting.
            while !file.is_compiled(placement) && self.prepare_next(self.shared.state.lock()) {}
        }
        file.module(placement)
    }

    /// Ends as soon as nothing more can come, so that the end of the run does not wait for it.
    fn help(&self) {
        loop {
            let mut state = self.shared.state.lock();
            self.shared
                .has_news
                .wait_while(&mut state, |state| state.pending.is_empty() && state.busy > 0 && !state.is_over);
            if state.is_over || !self.prepare_next(state) {
                return;
            }
        }
    }

    /// Tells whether there was a load to prepare.
    fn prepare_next(&self, mut state: MutexGuard<State>) -> bool {
        let Some(PendingLoad { from, url, kind }) = state.pending.pop() else { return false };
        state.busy += 1;
        drop(state);
        let resolution = self.loader.resolve(Request::new(&from, &url, is_import(kind), self.entry));
        if let Some(Ok(file)) = resolution.lookup.found.as_deref().map(|path| self.file(path)) {
            self.compile_if_unclaimed(&file, placement_of(kind));
        }
        self.finish(vec![]);
        true
    }

    /// Tells whether this thread was the one to compile the file and to queue its loads.
    fn compile_if_unclaimed(&self, file: &Arc<SourceFile>, placement: Placement) -> bool {
        let mut state = self.shared.state.lock();
        if !state.claimed.insert((address(&file.source), placement)) {
            return false;
        }
        state.busy += 1;
        drop(state);
        let module = file.module(placement);
        let loads = module.iter().flat_map(|module| constant_loads(module).rev());
        self.finish(loads.map(|(url, kind)| PendingLoad { from: file.clone(), url: url.into(), kind }).collect());
        true
    }

    fn finish(&self, loads: Vec<PendingLoad>) {
        let mut state = self.shared.state.lock();
        state.busy -= 1;
        if !loads.is_empty() || state.busy == 0 {
            state.pending.extend(loads);
            self.shared.has_news.notify_all();
        }
    }
}
