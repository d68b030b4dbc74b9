//! Keeps a build's outputs off the files that it reads.
//!
//! A stylesheet can load a file while it runs, so what a build reads is known only when its last entry is done. An
//! output that would replace a file waits until then. New and unchanged outputs destroy nothing, and do not wait.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::Path;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::console::Console;
use super::output_file::{OutputFile, output_is_input};
use super::report::{HeldOutput, Report};
use crate::driver::ReadSet;
use crate::driver::pool::for_each_in_order;
use crate::driver::spool::Spool;
use crate::driver::write::{Action, write_output};

#[derive(Default)]
pub struct Guard {
    /// The real paths of the files that have been read.
    inputs: Mutex<FxHashSet<OsString>>,
    spool: Spool,
}

impl Guard {
    /// Protects the files that `reads` says were read.
    pub fn protect(&self, reads: &ReadSet) {
        let mut inputs = self.inputs.lock();
        for path in reads.files().map(Path::as_os_str) {
            if !inputs.contains(path) {
                inputs.insert(path.into());
            }
        }
    }

    pub fn is_input(&self, file: &OutputFile) -> bool {
        self.inputs.lock().contains(file.real.as_os_str())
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
