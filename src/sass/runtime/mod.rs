//! Sass's half of the VM: the instructions that the shared loop leaves to a language.

mod advice;
mod arguments;
mod call;
mod call_in_frame;
mod collect;
mod css_if;
mod data;
mod host;
mod host_function;
mod interpolate;
mod intrinsics;
mod language;
mod link;
mod loading;
mod members;
mod memo;
mod module_values;
mod name_table;
mod names;
mod number_loops;
mod operands;
mod origin;
mod parameters;
mod replay;
mod report;
mod session;
mod shape;
mod sharing;
mod step;
mod step_in_frame;
mod supports;
#[cfg(test)]
mod test_project;
mod trace;
mod unique_id;

use std::cell::Cell;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

pub use self::data::{DATA_HELP, check_data};
pub use self::host::{Host, LoadRequest, Message, MessageKind, Receipts, Settings, ShortCuts, WarningPolicy};
pub use self::host_function::HostFunctions;
use self::memo::Memo;
use self::names::Names;
use self::origin::Origins;
use self::replay::{Attempt, Replay};
use self::report::Reported;
pub use self::session::interact;
use self::sharing::{Job, Journal, Prelude};
use self::unique_id::UniqueIds;
use super::modules::Modules;
use super::output::{self, Builder, NodeId};
use super::value::callable::{Binding, BindingKind, Callable, Content, Env, Frame, Linked, MemberKey, ScopeId};
use super::value::{Context, Value};
use crate::bytecode::Module;
use crate::css::Printed;
use crate::diagnostics::Result;
use crate::value::{Arena, FIRST_CHUNK_BYTES, empty_for_next_entry};
use crate::vm::{self, Core};

type Flow<'a> = vm::Flow<'a, &'a Env<'a>>;
type Stack<'a> = Vec<Value<'a>>;

const STRINGS_IN_SEED: usize = 256;

/// The arena and buffers that one thread reuses from entry to entry. What entries share is kept by the thread
/// itself, in `sharing`.
pub struct Workspace {
    bump: Bump,
    printed: Printed,
    lifetime: Lifetime,
    /// The size of the store of checkpoints, if the last run dropped that.
    dropped_bytes: Cell<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lifetime {
    /// It runs one entry, and leaves nothing with the thread.
    OneEntry,
    /// The process ends with it, so what it has left with the thread is not freed.
    OneBuild,
    Unlimited,
}

impl Lifetime {
    #[cfg(feature = "cli")]
    pub fn in_command(has_one_output: bool, watches: bool) -> Self {
        match (has_one_output, watches) {
            (_, true) => Self::Unlimited,
            (true, false) => Self::OneEntry,
            (false, false) => Self::OneBuild,
        }
    }
}

impl Default for Workspace {
    fn default() -> Self {
        Self::new(Lifetime::Unlimited)
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        if self.lifetime == Lifetime::OneBuild {
            sharing::leak_checkpoints();
        }
    }
}

impl Workspace {
    pub fn new(lifetime: Lifetime) -> Self {
        let bump = Bump::with_capacity(FIRST_CHUNK_BYTES);
        Self { bump, printed: Printed::default(), lifetime, dropped_bytes: Cell::new(0) }
    }

    /// The memory that the last run would leave with the allocator, if this were dropped.
    pub fn bytes_to_free(&self) -> usize {
        self.bump.allocated_bytes() + self.printed.css.capacity() + self.dropped_bytes.get()
    }

    /// Runs `entry` and prints its CSS, with no line break at the end. Each variable configures the entry: it is a
    /// name, with or without its `$`, and a value to read as data.
    pub fn render(
        &mut self,
        entry: &Arc<Module>,
        host: &dyn Host,
        variables: &[(String, String)],
        settings: &Settings,
    ) -> Result<&mut Printed> {
        self.dropped_bytes.set(0);
        let prelude = Prelude::of(entry, settings.print.source_map);
        let (journal, attempt) = (Journal::new(host, entry), Cell::new(Attempt::Exact));
        let shares = settings.short_cuts == ShortCuts::All
            && settings.interrupt.is_none()
            && self.lifetime != Lifetime::OneEntry;
        let Self { bump, printed, dropped_bytes, .. } = self;
        let attempt = Some(&attempt).filter(|_| shares && replay::may_replay(entry, settings));
        let seed = seed_of(entry);
        let job =
            Job { entry, seed, variables, settings, prelude: &prelude, journal: &journal, attempt, dropped_bytes };
        let result = match shares {
            true if !prelude.steps.is_empty() => job.run_in(bump, printed, &journal, Run::FromCheckpoint),
            true => job.run_in(bump, printed, &journal, Run::Whole),
            false => job.run_in(bump, printed, host, Run::Whole),
        };
        let failed = attempt.map(Cell::get).filter(|&attempt| attempt != Attempt::Exact && result.is_err());
        let Some(failed) = failed else { return result.map(|()| printed) };
        journal.rewind();
        let result = Job { attempt: None, ..job }.run_in(bump, printed, &journal, Run::Again);
        if result.is_ok() || failed == Attempt::Extended {
            sharing::forget_checkpoints();
        }
        if result.is_ok() && failed != Attempt::Extended {
            replay::give_up_on(entry);
        }
        result.map(|()| printed)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Run {
    Whole,
    FromCheckpoint,
    /// The whole of it, after a speculative run has failed.
    Again,
}

impl Job<'_> {
    fn run_in(&self, bump: &mut Bump, printed: &mut Printed, host: &dyn Host, run: Run) -> Result<()> {
        let Self { entry, variables, settings, prelude, .. } = *self;
        empty_for_next_entry(bump, printed);
        let (arena, kept) = (Arena::new(bump, settings.budget), typed_arena::Arena::with_capacity(0));
        let cx = new_context(&arena, self.seed, settings);
        let mut runtime = Runtime::new(&cx, host, settings, &kept);
        runtime.replay = Replay::new(self.attempt);
        let statements = match runtime.open_entry(entry, variables) {
            Ok(open) if run == Run::FromCheckpoint => return self.run(&mut runtime, open, printed),
            open => open.and_then(|open| {
                prelude.steps.iter().try_for_each(|step| runtime.run_step(open.env(), step))?;
                runtime.finish_entry(open, prelude, variables)
            }),
        };
        if run == Run::Again {
            runtime.forget_extended_records();
        }
        runtime.print(statements, printed)
    }
}

fn new_context<'a>(arena: &'a Arena<'a>, seed: u64, settings: &Settings) -> Context<'a> {
    arena.seed_random(seed);
    Context::new(arena, settings.release, settings.warnings.ignored(settings.release))
}

/// The seed of `math.random()` comes from the entry's text, so that builds are reproducible.
fn seed_of(entry: &Module) -> u64 {
    let strings = entry.strings.0.strings().take(STRINGS_IN_SEED);
    strings.fold(0, |seed, text| seed.rotate_left(7) ^ u64::from(crc32fast::hash(text.as_bytes())))
}

/// The state of one entry's run.
struct Runtime<'m, 'a> {
    core: Core<'a, Value<'a>, &'a Env<'a>>,
    pub cx: &'m Context<'a>,
    pub host: &'m dyn Host,
    settings: &'m Settings<'a>,
    /// Keeps the files that were loaded while running alive as long as the arena.
    kept: &'a typed_arena::Arena<Arc<Module>>,
    /// Every file that has run. `Place::file` is an index into this.
    pub files: Vec<&'a Linked<'a>>,
    linked: FxHashMap<*const Module, &'a Linked<'a>>,
    /// The frames that wait for a loaded file, outermost first.
    outer_frames: Vec<Frame<'a>>,
    pub names: Names<'a>,
    pub modules: Modules<'a>,
    pub css: Builder<'m, 'a>,
    memo: Memo<'a>,
    replay: Replay<'m, 'a>,
    reported: Reported,
    origins: Origins,
    /// A function's origins matter only if it, or one that it calls, assigns a member. So functions do not track them
    /// until a file with such a function has been linked.
    functions_track_origins: bool,
    unique_ids: UniqueIds<'a>,
    /// While a declaration in `@supports` is evaluated, how many frames wait below the one that has it.
    supports_depth: Option<usize>,
    /// A step of the entry's prelude is running, and ends with the entry's next load.
    is_in_step: bool,
    /// The functions and mixins that the host has been given.
    handles: Vec<Value<'a>>,
}

impl<'m, 'a> Runtime<'m, 'a> {
    fn new(
        cx: &'m Context<'a>,
        host: &'m dyn Host,
        settings: &'m Settings<'a>,
        kept: &'a typed_arena::Arena<Arc<Module>>,
    ) -> Self {
        Self {
            core: Core::new(settings.interrupt),
            cx,
            host,
            settings,
            kept,
            files: Vec::new(),
            linked: FxHashMap::default(),
            outer_frames: Vec::new(),
            names: Names::new(cx),
            modules: Modules::default(),
            css: Builder::new(cx),
            memo: Memo::default(),
            replay: Replay::default(),
            reported: Reported::default(),
            origins: Origins::default(),
            functions_track_origins: false,
            unique_ids: UniqueIds::default(),
            supports_depth: None,
            is_in_step: false,
            handles: Vec::new(),
        }
    }

    pub fn keep(&self, module: Arc<Module>) -> &'a Module {
        self.kept.alloc(module)
    }

    /// Ends the run, and prints the top-level nodes that it gave.
    fn print(&mut self, statements: Result<Vec<NodeId>>, printed: &mut Printed) -> Result<()> {
        // The run that follows a speculative one may get further, and omit more.
        if statements.is_ok() || !self.replay.is_speculative() {
            self.report_omitted_warnings();
        }
        let sources: Vec<_> = self.files.iter().map(|file| &file.module.source).collect();
        let result =
            statements.and_then(|nodes| output::print(&self.css, &nodes, &sources, self.settings.print, printed));
        #[cfg(test)]
        test_project::note_spent(self.cx.spent(), self.core.steps_taken(self.cx), self.replay.is_speculative());
        self.end_replay(result.is_err());
        result
    }

    /// Runs a file's top level. `loader` is the frame whose instruction asked for it.
    pub fn run_file(&mut self, env: &'a Env<'a>, loader: Option<&Frame<'a>>) -> Result<()> {
        self.nested_in(loader, |this| {
            this.report_parse_warnings(env.linked)?;
            let main = env.linked.routines.last().ok_or_else(vm::malformed)?;
            vm::execute(this, Frame::new(main, env, 1)).map(drop)
        })
    }

    /// Puts aside what belongs to the running stack, while `run` executes code on another.
    fn nested_in<T>(&mut self, caller: Option<&Frame<'a>>, run: impl FnOnce(&mut Self) -> T) -> T {
        let (waiting, origins) = (self.outer_frames.len(), std::mem::take(&mut self.origins));
        self.outer_frames.extend(self.core.frames().iter().chain(caller));
        let result = run(self);
        self.outer_frames.truncate(waiting);
        self.origins = origins;
        result
    }
}
