//! The arena that outlasts entries, and the checkpoints in it.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::checkpoint::Checkpoint;
use super::history::{Mark, NodeId};
use super::{Job, LEAST_SHARE, Recorder};
use crate::bytecode::Module;
use crate::css::Printed;
use crate::diagnostics::Result;
use crate::sass::runtime::replay::Replay;
use crate::sass::runtime::{Runtime, Settings, new_context};
use crate::value::{Arena, Budget, FIRST_CHUNK_BYTES};

/// A run that has been charged more memory than this gets no checkpoint.
pub(super) const MAX_CHECKPOINT_MEMORY: usize = 32 << 20;
const MAX_CHECKPOINTS: usize = 8;

/// The store is dropped once it holds this much and three times what its checkpoints need, or else `MAX_BYTES`. So
/// there is always more garbage than work to do again.
const FREE_GARBAGE: usize = 1 << 20;
const MAX_BYTES: usize = 96 << 20;

/// What the values in the store borrow from.
struct Memory {
    bump: Bump,
    modules: typed_arena::Arena<Arc<Module>>,
    variables: typed_arena::Arena<(String, String)>,
}

struct Contents<'a> {
    arena: &'a Arena<'a>,
    /// The one that the arena was made for. A speculative run lowers the arena's own.
    budget: Budget,
    /// The one that was used last comes last.
    checkpoints: Vec<Stored<'a>>,
    /// The addresses of the modules that `bytes_outside` counts.
    counted: FxHashSet<*const Module>,
    /// The size of the modules and the variables that it keeps alive.
    bytes_outside: usize,
}

struct Stored<'a> {
    node: NodeId,
    checkpoint: Checkpoint<'a>,
    /// Of its family, the checkpoint that was last taken or resumed from. A family is all that stem from one run from
    /// the start, and two families have no cell in common. Minding that saves 2% of the time of Vuetify's components.
    latest: Rc<Cell<Option<NodeId>>>,
    /// About how much of the store it needs.
    bytes: usize,
}

self_cell::self_cell!(
    pub(super) struct Store {
        owner: Memory,
        #[not_covariant]
        dependent: Contents,
    }
);

impl Store {
    /// Runs the job from its latest checkpoint among `marks`, and leaves one at the last of them.
    pub fn run(
        slot: &mut Option<Self>,
        job: &Job,
        marks: &[Mark],
        recorder: &mut Recorder,
        printed: &mut Printed,
    ) -> Result<()> {
        let budget = job.settings.budget;
        let known = slot.take().filter(|store| store.with_dependent(|_, contents| contents.budget == budget));
        let mut store = known.unwrap_or_else(|| Self::empty(budget));
        let (result, needed) = store.with_dependent_mut(|memory, contents| {
            let result = contents.run(memory, job, marks, recorder, printed);
            // The arena is itself in the bump, which runs no destructors.
            contents.arena.end_entry();
            (result, contents.needed())
        });
        if store.bytes() <= MAX_BYTES.min(FREE_GARBAGE + 3 * needed) {
            *slot = Some(store);
        } else {
            job.dropped_bytes.set(store.bytes());
        }
        result
    }

    pub fn bytes(&self) -> usize {
        self.with_dependent(|memory, contents| contents.bytes(memory))
    }

    fn empty(budget: Budget) -> Self {
        let (modules, variables) = (typed_arena::Arena::new(), typed_arena::Arena::new());
        Self::new(Memory { bump: Bump::with_capacity(FIRST_CHUNK_BYTES), modules, variables }, |memory| Contents {
            arena: memory.bump.alloc(Arena::new(&memory.bump, budget)),
            budget,
            checkpoints: Vec::new(),
            counted: FxHashSet::default(),
            bytes_outside: 0,
        })
    }
}

impl<'a> Contents<'a> {
    fn run(
        &mut self,
        memory: &'a Memory,
        job: &Job,
        marks: &[Mark],
        recorder: &mut Recorder,
        printed: &mut Printed,
    ) -> Result<()> {
        let (start, wanted) = self.plan(marks);
        let resumed = start.and(self.checkpoints.last());
        let checkpoint = resumed.map(|stored| &stored.checkpoint);
        let latest = resumed.map(|stored| stored.latest.clone()).unwrap_or_default();
        let settings = Settings { interrupt: None, ..*job.settings };
        self.arena.set_budget(settings.budget);
        self.arena.reset_budget();
        let mut cx = new_context(self.arena, job.seed, &settings);
        if let Some(checkpoint) = checkpoint {
            cx.empty_map = checkpoint.cx.empty_map;
        }
        let mut runtime = Runtime::new(&cx, job.journal, &settings, &memory.modules);
        runtime.replay = Replay::new(job.attempt);
        let (module, variables) =
            (runtime.keep(job.entry.clone()), memory.variables.alloc_extend(job.variables.to_vec()));
        let entry = job.journal.muted(|| runtime.open_entry(module, variables))?;
        let opening = runtime.reported.clone();

        let mut done = 0;
        if let Some((start, checkpoint)) = start.zip(checkpoint) {
            done = marks[start].steps;
            checkpoint.cells.restore(latest.replace(Some(marks[start].node)) != Some(marks[start].node));
            runtime.resume(checkpoint, entry.env(), &job.prelude.steps[..done])?;
            job.journal.skip_to(marks[start].progress);
            recorder.ends = marks[..=start].iter().map(|mark| mark.node).collect();
            recorder.at = recorder.ends.last().copied();
            #[cfg(test)]
            crate::sass::runtime::test_project::count_resumption();
        }
        let reach = |runtime: &mut Runtime<'_, 'a>, node| {
            if let Some(mark) = wanted.filter(|mark| mark.node == node) {
                let bytes = mark.memory + runtime.files.iter().map(|file| size_of_file(file.module)).sum::<usize>();
                self.add(Stored {
                    node,
                    checkpoint: runtime.checkpoint(&job.prelude.steps[..mark.steps], &opening),
                    latest: latest.clone(),
                    bytes,
                });
            }
        };
        let result = job.run_from(done, &mut runtime, entry, recorder, reach, printed);
        runtime.names.undo();

        let texts = job.variables.iter().map(|(name, value)| size_of::<(String, String)>() + name.len() + value.len());
        self.bytes_outside += texts.sum::<usize>();
        for module in runtime.files.iter().map(|file| file.module).chain(runtime.unique_ids.modules.iter().copied()) {
            if self.counted.insert(module) {
                self.bytes_outside += size_of_file(module);
            }
        }
        result
    }

    /// The position of the mark to resume from, whose checkpoint is moved to the end, and the mark to take one at.
    fn plan(&mut self, marks: &[Mark]) -> (Option<usize>, Option<Mark>) {
        let found = marks.iter().enumerate().rev().find_map(|(position, mark)| {
            Some((position, self.checkpoints.iter().position(|stored| stored.node == mark.node)?))
        });
        if let Some((_, stored)) = found {
            self.checkpoints[stored..].rotate_left(1);
        }
        let start = found.map(|(position, _)| position);
        let saved = start.map_or(0, |start| marks[start].memory);
        // A later mark can have less, if the run that left it replayed the steps before.
        (start, marks.last().copied().filter(|last| last.memory.saturating_sub(saved) * LEAST_SHARE > last.memory))
    }

    fn add(&mut self, stored: Stored<'a>) {
        stored.latest.set(Some(stored.node));
        self.checkpoints.push(stored);
        while self.checkpoints.len() > MAX_CHECKPOINTS || (self.checkpoints.len() > 1 && self.needed() > MAX_BYTES / 2)
        {
            self.checkpoints.remove(0);
        }
    }

    fn needed(&self) -> usize {
        self.checkpoints.iter().map(|stored| stored.bytes).sum()
    }

    fn bytes(&self, memory: &Memory) -> usize {
        let in_bump = memory.bump.allocated_bytes() - memory.bump.chunk_capacity();
        in_bump + self.bytes_outside + memory.modules.len() * size_of::<Arc<Module>>()
    }
}

fn size_of_file(module: &Module) -> usize {
    module.bytes_in_memory() + module.source.bytes_in_memory()
}
