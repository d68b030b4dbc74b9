//! Compiles files on spare threads before the run asks for them, by following constant URLs.
//!
//! The helpers only fill the loader's caches. A fault that they meet is cached too, and is told if the run gets there.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::file::{SourceFile, constant_loads, is_import, placement_of};
use super::loader::{Loader, Request};
use super::program::address;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::Result;
use crate::sass::Placement;

/// More helpers than this wait for each other, since each file names only a few more.
const MAX_HELPERS: usize = 7;

/// The files of one run or one linking.
pub struct ReadAhead<'r> {
    pub loader: &'r Loader,
    pub entry: &'r Arc<SourceFile>,
    has_helpers: bool,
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
        loader: &'r Loader,
        entry: &'r Arc<SourceFile>,
        helpers: usize,
        work: impl FnOnce(&Self, &Module) -> Result<T>,
    ) -> Result<T> {
        let (state, has_news) = Default::default();
        let files = Self { loader, entry, has_helpers: helpers > 0, state, has_news };
        let module = files.module(entry, Placement::Root)?;
        if files.state.lock().pending.is_empty() {
            return work(&files, &module);
        }
        thread::scope(|scope| {
            for _ in 0..helpers.min(MAX_HELPERS) {
                // If the system has no more threads to give, the run compiles the files itself.
                thread::Builder::new().spawn_scoped(scope, || files.help()).ok();
            }
            let result = work(&files, &module);
            files.state.lock().is_over = true;
            files.has_news.notify_all();
            result
        })
    }

    /// The file at a path that a search gave.
    pub fn file(&self, path: &Path) -> Result<Arc<SourceFile>> {
        if path.as_os_str() == self.entry.path.as_os_str() {
            return Ok(self.entry.clone());
        }
        if let Some(file) = self.state.lock().files.get(path.as_os_str()) {
            return Ok(file.clone());
        }
        let file = self.loader.file(path)?;
        Ok(self.state.lock().files.entry(path.into()).or_insert(file).clone())
    }

    pub fn module(&self, file: &Arc<SourceFile>, placement: Placement) -> Result<Arc<Module>> {
        if self.has_helpers && !self.compile_if_unclaimed(file, placement) {
            // A helper has it in hand, so this thread takes the next file in place of waiting.
            while !file.is_compiled(placement) {
                let Some(load) = self.state.lock().pending.pop() else { break };
                self.prepare(&load);
            }
        }
        file.module(placement)
    }

    fn help(&self) {
        loop {
            let mut state = self.state.lock();
            self.has_news.wait_while(&mut state, |state| state.pending.is_empty() && !state.is_over);
            let Some(load) = state.pending.pop().filter(|_| !state.is_over) else { return };
            drop(state);
            self.prepare(&load);
        }
    }

    fn prepare(&self, PendingLoad { from, url, kind }: &PendingLoad) {
        let resolution = self.loader.resolve(Request::new(from, url, is_import(*kind), self.entry));
        if let Some(Ok(file)) = resolution.lookup.found.as_deref().map(|path| self.file(path)) {
            self.compile_if_unclaimed(&file, placement_of(*kind));
        }
    }

    /// Tells whether this thread was the one to compile the file and to queue its loads.
    fn compile_if_unclaimed(&self, file: &Arc<SourceFile>, placement: Placement) -> bool {
        let is_ours = self.state.lock().claimed.insert((address(&file.source), placement));
        if is_ours && let Ok(module) = file.module(placement) {
            let pending = |(url, kind): (&str, _)| PendingLoad { from: file.clone(), url: url.into(), kind };
            let mut loads = constant_loads(&module).rev().map(pending).peekable();
            if loads.peek().is_some() {
                self.state.lock().pending.extend(loads);
                self.has_news.notify_all();
            }
        }
        is_ours
    }
}
