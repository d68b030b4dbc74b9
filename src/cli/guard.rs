//! Keeps a build's outputs off the files that it reads.
//!
//! A stylesheet can load a file while it runs, so what a build reads is known only when its last entry is done. An
//! output that would replace a file waits until then. New and unchanged outputs destroy nothing, and do not wait.
//!
//! An output with hard links always waits. It is written in place, so that the links get the new CSS too, unless one
//! of them is an input or another output.

use std::ffi::OsString;
use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::console::Console;
use super::output_file::{OutputFile, output_is_input};
use super::report::{HeldOutput, Report};
use crate::driver::pool::for_each_in_order;
use crate::driver::spool::Spool;
use crate::driver::write::{Action, HardLinked, Written, touch};
use crate::driver::{Lookup, ReadSet};

/// A look-up takes more memory than its paths, so beyond this many they are reduced to their paths.
const MAX_UNSORTED: usize = 4096;

#[derive(Default)]
pub struct Guard {
    inputs: Mutex<Inputs>,
    spool: Spool,
    /// The real paths of the outputs that have hard links.
    linked_outputs: Mutex<FxHashMap<HardLinked, FxHashSet<PathBuf>>>,
    /// An output whose bytes are right already gets a new time all the same.
    touches_unchanged: bool,
}

/// Most builds never ask what their inputs are, so the paths are hashed only when one does.
#[derive(Default)]
struct Inputs {
    real_paths: FxHashSet<OsString>,
    /// The look-ups whose files are not in `real_paths` yet. They are keyed by address, since entries share them.
    unsorted: FxHashMap<usize, Arc<Lookup>>,
    /// The inputs that no stylesheet loaded, such as the entries.
    given: Vec<PathBuf>,
    /// The inputs that have hard links. This is worked out once, when all inputs are known.
    linked: Option<FxHashSet<HardLinked>>,
}

impl Inputs {
    fn sort_in(&mut self) {
        for (_, lookup) in self.unsorted.drain() {
            self.real_paths.extend(lookup.files().map(Into::into));
        }
    }
}

impl Guard {
    /// A guard that gives unchanged outputs a new time. Makefiles written for Dart Sass rely on that.
    pub fn touching_unchanged() -> Self {
        Self { touches_unchanged: true, ..Self::default() }
    }

    /// Protects the files that an entry loaded. The plan has already kept the outputs off the entries themselves.
    pub fn protect(&self, reads: &ReadSet) {
        reads.entry().into_iter().for_each(|entry| self.protect_given(entry));
        self.protect_lookups(reads.lookups());
    }

    pub fn protect_lookups(&self, lookups: &[Arc<Lookup>]) {
        let mut inputs = self.inputs.lock();
        for lookup in lookups {
            inputs.unsorted.entry(Arc::as_ptr(lookup).addr()).or_insert_with(|| lookup.clone());
        }
        if inputs.unsorted.len() > MAX_UNSORTED {
            inputs.sort_in();
        }
    }

    /// Keeps writes through a hard link away from an input that is not loaded, such as an entry or a themes file.
    pub fn protect_given(&self, input: &Path) {
        self.inputs.lock().given.push(input.into());
    }

    /// Keeps writes through a hard link away from an output that this build does not write.
    pub fn protect_output(&self, file: &OutputFile) {
        self.note_links(file, HardLinked::at(&file.path));
    }

    fn note_links(&self, file: &OutputFile, linked: Option<HardLinked>) {
        if let Some(linked) = linked {
            self.linked_outputs.lock().entry(linked).or_default().insert(file.real.clone());
        }
    }

    /// Whether none of an output's hard links is an input or another output.
    fn has_one_use(&self, file: HardLinked) -> bool {
        let inputs = &mut *self.inputs.lock();
        inputs.sort_in();
        let paths = inputs.real_paths.iter().map(Path::new).chain(inputs.given.iter().map(PathBuf::as_path));
        !inputs.linked.get_or_insert_with(|| paths.filter_map(HardLinked::at).collect()).contains(&file)
            && self.linked_outputs.lock().get(&file).is_none_or(|outputs| outputs.len() == 1)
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
        let mut must_wait = false;
        for ((file, _), action) in files.iter().zip(&actions) {
            let linked = action.as_ref().ok().and_then(Action::hard_linked);
            self.note_links(file, linked);
            must_wait |= matches!(action, Ok(Action::Replace(..))) && (linked.is_some() || !inputs_are_known);
        }
        let is_new = actions.iter().all(|action| matches!(action, Ok(Action::Create(_))));
        if must_wait {
            let hold =
                |&(file, bytes): &(&OutputFile, _)| HeldOutput { file: file.clone(), bytes: self.spool.put(bytes) };
            report.held = files.iter().map(hold).collect();
        } else if let Some((file, _)) =
            files.iter().find(|(file, _)| inputs_are_known && !is_new && self.is_input(file))
        {
            return output_is_input(&file.path);
        } else {
            for ((file, bytes), action) in files.iter().zip(actions) {
                if !report.note_write(file.path.display(), action.and_then(|action| self.perform(action, file, bytes)))
                {
                    break;
                }
            }
        }
        report
    }

    fn perform(&self, action: Action, file: &OutputFile, bytes: &[u8]) -> io::Result<Written> {
        let written = action.perform(bytes, |linked| self.has_one_use(linked))?;
        // Touching an input would start a watcher's next build.
        if written == Written::Unchanged && self.touches_unchanged && !self.is_input(file) {
            touch(&file.path).ok();
        }
        Ok(written)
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
            let write = |bytes: Vec<u8>| self.perform(Action::needed(&file.path, &bytes)?, &file, &bytes);
            let written = self.spool.take(bytes).and_then(write);
            if !report.note_write(file.path.display(), written) {
                break;
            }
        }
        report
    }
}
