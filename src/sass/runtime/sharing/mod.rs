//! Runs the loads that entries start with once, and starts later entries from where those left off.
//!
//! An entry's [`Prelude`] is its leading loads, each a step together with the simple statements above it. A thread
//! keeps a [`History`] of the steps that it has run. When an entry repeats some of them, the thread takes a checkpoint
//! of the run after the last, and the next such entry resumes from that.
//!
//! These rules make it sound:
//!
//! 1. A run is determined by its settings, its steps and the host's answers. The first two are compared in full, and
//!    never by a hash. The host is asked every question again, in the same order, and must give the very same modules.
//!    Only a load that the host has given a receipt for is not asked again.
//! 2. The host sees one run. Messages are repeated in their places among the questions. If an answer differs, the run
//!    goes on from an earlier checkpoint or from the start, and the [`Journal`] holds back what the host has seen.
//! 3. A step is not recorded, nor is any after it, if it fails, calls a host's function, or draws a random number or an
//!    id, or if values have stopped lasting.
//!    One that earns a message about the entry's own code is shared only by entries with the same text up to there.
//! 4. A checkpoint holds all of the run's state: its tables, its counts towards the budget, and every cell in the arena
//!    that it can reach. So nothing that one entry did afterwards is there for the next.
//! 5. A step costs the same in every entry, shared or not. What it costs to open the entry is charged after the
//!    prelude, the entry's own code starts each step with empty caches, and built-in modules are free.
//!
//! Values cannot leave their thread, so each thread has its own store. Entries that resume add garbage to its arena,
//! and the store is dropped once that outweighs the checkpoints.

mod checkpoint;
mod history;
mod journal;
mod prelude;
mod receipts;
mod store;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::sync::Arc;

use self::history::{History, Mark, NodeId};
pub(super) use self::journal::Journal;
pub(super) use self::prelude::{Prelude, Step};
use self::receipts::Receipts;
use self::store::Store;
use super::loading::OpenEntry;
use super::replay::Attempt;
use super::{Runtime, Settings};
use crate::bytecode::Module;
use crate::css::Printed;
use crate::diagnostics::Result;

/// A checkpoint must save at least one part in this many. The memory that work is charged stands for its time.
const LEAST_SHARE: usize = 8;

thread_local!(static KEPT: Cell<Kept> = Cell::default());

#[derive(Default)]
struct Kept {
    history: History,
    receipts: Receipts,
    store: Option<Store>,
}

/// One entry to run.
pub(super) struct Job<'j> {
    pub entry: &'j Arc<Module>,
    /// That of `math.random()`.
    pub seed: u64,
    pub variables: &'j [(String, String)],
    pub settings: &'j Settings<'j>,
    pub prelude: &'j Prelude,
    pub journal: &'j Journal<'j>,
    /// Present if the run may replay records.
    pub attempt: Option<&'j Cell<Attempt>>,
    /// Gets the store's size if the run ends by dropping it.
    pub dropped_bytes: &'j Cell<usize>,
}

/// Adds a run's steps to the history.
struct Recorder<'h> {
    history: &'h mut History,
    /// Where the run is, until a step cannot be recorded.
    at: Option<NodeId>,
    /// The end of each step that it has come through.
    ends: Vec<NodeId>,
}

/// Drops this thread's checkpoints, which may hold what has made a speculative run fail.
pub(super) fn forget_checkpoints() {
    _ = KEPT.try_with(Cell::take);
}

/// Leaves what this thread keeps to the end of the process. Freeing it takes 1% of the time of a tree of small entries.
pub(super) fn leak_checkpoints() {
    _ = KEPT.try_with(|kept| std::mem::forget(kept.take()));
}

impl Job<'_> {
    /// Runs and prints an entry that `runtime` has opened. It may go on in another runtime.
    pub fn run<'a>(&self, runtime: &mut Runtime<'_, 'a>, entry: OpenEntry<'a>, printed: &mut Printed) -> Result<()> {
        // It is taken out, because the host may start another compilation on this thread.
        let mut kept = KEPT.try_with(Cell::take).unwrap_or_default();
        if kept.history.is_full() {
            kept = Kept::default();
        }
        let start = kept.history.start(self.prelude.conditions(self, &runtime.reported));
        let marks = kept.history.replay(start, self.prelude, self.journal, &mut kept.receipts);
        let mut recorder = Recorder { history: &mut kept.history, at: Some(start), ends: Vec::new() };
        let result = match marks.iter().rposition(Mark::is_worth_keeping) {
            Some(last) => Store::run(&mut kept.store, self, &marks[..=last], &mut recorder, printed),
            None => self.run_from(0, runtime, entry, &mut recorder, |_, _| {}, printed),
        };
        _ = KEPT.try_with(|slot| slot.set(kept));
        result
    }

    /// Runs all that follows the first `done` steps. `reach` is called at the end of each step that is recorded.
    fn run_from<'a>(
        &self,
        done: usize,
        runtime: &mut Runtime<'_, 'a>,
        entry: OpenEntry<'a>,
        recorder: &mut Recorder,
        mut reach: impl FnMut(&mut Runtime<'_, 'a>, NodeId),
        printed: &mut Printed,
    ) -> Result<()> {
        let env = entry.env();
        let stepped = self.prelude.steps[done..].iter().try_for_each(|step| {
            let Some((at, shape)) = recorder.at.zip(step.shape.as_ref()) else { return runtime.run_step(env, step) };
            let (result, events) = self.journal.record(step, || runtime.run_step(env, step));
            result?;
            let is_repeatable = !runtime.cx.has_drawn_random.get() && runtime.unique_ids.is_untouched();
            let events =
                events.filter(|_| is_repeatable && runtime.cx.is_all_lasting(0) && !recorder.history.is_full());
            let memory = runtime.cx.spent().memory;
            recorder.at = events.map(|events| recorder.history.add(at, shape, events, memory));
            if let Some(end) = recorder.at {
                recorder.ends.push(end);
                reach(runtime, end);
            }
            Ok(())
        });
        let statements = stepped.and_then(|()| runtime.finish_entry(entry, self.prelude, self.variables));
        recorder.history.note_whole_run(&recorder.ends, runtime.cx.spent().memory);
        runtime.print(statements, printed)
    }
}
