//! Keeps a build's outputs off the files that it reads.
//!
//! A stylesheet can load a file while it runs, so what a build reads is known only when its last entry is done. An
//! output that would replace a file waits until then. New and unchanged outputs destroy nothing, and do not wait.

use std::ffi::OsString;
use std::num::NonZero;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::console::Console;
use super::output_file::{OutputFile, output_is_input};
use super::report::{HeldOutput, Report};
use crate::driver::pool::for_each_in_order;
use crate::driver::spool::Spool;
use crate::driver::write::{Action, write_output};
use crate::driver::{Lookup, ReadSet};

/// A look-up takes more memory than its path, so no more than this many are kept.
const MAX_UNSORTED: usize = 4096;

#[derive(Default)]
pub struct Guard {
    inputs: Mutex<Inputs>,
    spool: Spool,
}

/// Most builds never ask what their inputs are, so the paths are hashed only when one does.
#[derive(Default)]
struct Inputs {
    real_paths: FxHashSet<OsString>,
    /// The look-ups whose files are not among those yet, by address. Entries that load one library share them.
    unsorted: FxHashMap<usize, Arc<Lookup>>,
}

impl Inputs {
    fn sort_in(&mut self) {
        for (_, lookup) in self.unsorted.drain() {
            self.real_paths.extend(lookup.files().map(Into::into));
        }
    }
}

impl Guard {
    /// Protects the files that an entry loaded. The plan has already kept the outputs off the entries themselves.
    pub fn protect(&self, reads: &ReadSet) {
        let mut inputs = self.inputs.lock();
        for lookup in reads.lookups() {
            inputs.unsorted.entry(Arc::as_ptr(lookup).addr()).or_insert_with(|| lookup.clone());
        }
        if inputs.unsorted.len() > MAX_UNSORTED {
            inputs.sort_in();
        }
    }

    pub fn is_input(&self, file: &OutputFile) -> bool {
        let mut inputs = self.inputs.lock();
        if !inputs.unsorted.is_empty() {
            inputs.sort_in();
        }
        inputs.real_paths.contains(file.real.as_os_str())
    }

    /// Writes the files of one output, in order. Unless the `inputs_are_known`, the report may hold them instead, for
    /// [`Self::for_each_output`] to write.
    pub fn write(&self, files: &[(&OutputFile, &[u8])], inputs_are_known: bool) -> Report {
        let mut report = Report::default();
        let actions: Vec<_> = files.iter().map(|(file, bytes)| Action::needed(&file.path, bytes)).collect();
        let replaces = actions.iter().any(|action| matches!(action, Ok(Action::Replace(..))));
        if replaces && !inputs_are_known {
            let hold =
                |&(file, bytes): &(&OutputFile, _)| HeldOutput { file: file.clone(), bytes: self.spool.put(bytes) };
            report.held = files.iter().map(hold).collect();
        } else if let Some((file, _)) = files.iter().find(|(file, _)| inputs_are_known && self.is_input(file)) {
            return output_is_input(&file.path);
        } else {
            for ((file, bytes), action) in files.iter().zip(actions) {
                if !report.note_write(file.path.display(), action.and_then(|action| action.perform(bytes))) {
                    break;
                }
            }
        }
        report
    }

    /// Calls `work` for each item as [`for_each_in_order`] does, and then writes what was held. `work` also tells how
    /// much of the build is done. Each report, once it is final, goes to `finish` and to the console, in order.
    pub fn for_each_output<Item, State, Rest: Send>(
        &self,
        threads: Option<NonZero<usize>>,
        items: impl Iterator<Item = Item> + Send,
        console: &mut Console,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Item) -> (Report, f64, Rest) + Sync,
        mut finish: impl FnMut(&mut Report, Rest) + Send,
    ) {
        let mut waiting = vec![];
        for_each_in_order(threads, items, new_state, work, |(mut report, fraction, rest)| {
            if waiting.is_empty() && report.held.is_empty() {
                finish(&mut report, rest);
                console.count(report);
            } else {
                waiting.push((report, rest));
            }
            console.advance(fraction);
        });
        let release = |(): &mut (), (report, rest)| (self.release(report), rest);
        for_each_in_order(
            threads,
            waiting.into_iter(),
            || (),
            release,
            |(mut report, rest)| {
                finish(&mut report, rest);
                console.count(report);
            },
        );
    }

    fn release(&self, mut report: Report) -> Report {
        let held = std::mem::take(&mut report.held);
        if let Some(HeldOutput { file, .. }) = held.iter().find(|held| self.is_input(&held.file)) {
            report.add(output_is_input(&file.path));
            return report;
        }
        for HeldOutput { file, bytes } in held {
            let written = self.spool.take(bytes).and_then(|bytes| write_output(&file.path, &bytes));
            if !report.note_write(file.path.display(), written) {
                break;
            }
        }
        report
    }
}
