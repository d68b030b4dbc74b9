//! `laysass --watch`: which entries a change reaches, and what becomes of a deleted entry's output.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::build::{Builder, YELLOW, remove};
use super::plan::{Entry, Plan};
use super::print;
use crate::cli::guard::Guard;
use crate::cli::output_file::OutputFile;
use crate::cli::plan::is_stdin;
use crate::cli::report::{Report, Status};
use crate::cli::source_map::map_path;
use crate::cli::watch_loop::{Session, watch};
use crate::driver::ReadSet;
use crate::driver::file_state::FileState;

/// An entry that has been built.
struct Known {
    reads: ReadSet,
    /// The entry's output, if the entry existed.
    output: Option<OutputFile>,
}

/// By input and output, since two folders on the command line may hold one entry.
type Entries = BTreeMap<(PathBuf, PathBuf), Known>;

fn key(entry: &Entry) -> (PathBuf, PathBuf) {
    (entry.input.clone(), entry.output.as_ref().map(|output| output.path.clone()).unwrap_or_default())
}

struct Builds<'b> {
    builder: &'b Builder<'b>,
    known: Entries,
    is_first: bool,
}

/// Ends only for `--stop-on-error`.
pub fn run(builder: &Builder, plan: Plan) -> Status {
    watch(Builds { builder, known: Entries::new(), is_first: true }, plan)
}

impl Session for Builds<'_> {
    type Entry = Entry;

    fn plan(&self) -> Result<Plan, Report> {
        Plan::of_paths(&self.builder.options.paths, false)
    }

    fn inputs<'p>(&'p self, plan: &'p Plan) -> impl Iterator<Item = &'p Path> {
        plan.entries.iter().map(|entry| entry.input.as_path())
    }

    fn update(&mut self, plan: &Plan, changed: &HashSet<PathBuf>) -> ControlFlow<Status, bool> {
        match update(self.builder, plan, &mut self.known, changed, std::mem::take(&mut self.is_first)) {
            Some(status) if self.builder.options.stops_on_error && status != Status::Success => {
                ControlFlow::Break(status)
            }
            status => ControlFlow::Continue(status.is_some()),
        }
    }

    fn followed(&self) -> impl Iterator<Item = (&Path, Option<&FileState>)> {
        self.known.iter().flat_map(|((input, _), known)| paths(input, known))
    }

    fn has_started(&self) {
        print("Sass is watching for changes. Press Ctrl-C to stop.\n\n");
    }
}

/// Every path whose change reaches this entry, and the state that its build found there.
fn paths<'p>(input: &'p Path, known: &'p Known) -> impl Iterator<Item = (&'p Path, Option<&'p FileState>)> {
    known.reads.paths_to_follow().chain((!is_stdin(input)).then_some((input, None)))
}

/// Brings the outputs up to date, and gives the exit code if there was anything to do.
fn update(
    builder: &Builder,
    plan: &Plan,
    known: &mut Entries,
    changed: &HashSet<PathBuf>,
    is_first: bool,
) -> Option<Status> {
    let present: HashSet<_> = plan.entries.iter().map(key).collect();
    let search_is_whole = plan.report.status == Status::Success;
    let is_gone = |key: &(PathBuf, PathBuf), known: &mut Known| {
        search_is_whole && !present.contains(key)
            || (known.output.is_some() && changed.contains(&key.0) && !key.0.exists())
    };
    let gone: Vec<_> = known.extract_if(.., is_gone).collect();
    let is_stale = |entry: &&Entry| match known.get(&key(entry)) {
        Some(known) => !is_stdin(&entry.input) && paths(&entry.input, known).any(|(path, _)| changed.contains(path)),
        None => true,
    };
    let stale: Vec<&Entry> = plan.entries.iter().filter(is_stale).collect();
    if stale.is_empty() && gone.is_empty() {
        return None;
    }
    builder.compiler.refresh();
    let guard = Guard::touching_unchanged();
    stale.iter().for_each(|entry| drop(known.remove(&key(entry))));
    for Known { reads, output } in known.values() {
        guard.protect(reads);
        output.iter().for_each(|output| guard.protect_output(output));
    }

    let (existing, missing): (Vec<&Entry>, Vec<&Entry>) =
        stale.iter().partition(|entry| is_first || entry.input.exists());
    // An entry that is deleted during its build has an output too.
    let outputs: Vec<_> = existing.iter().map(|entry| entry.output.clone().filter(|_| entry.input.exists())).collect();
    let (status, reads) = builder.build(&existing, &plan.entries, is_first, &guard);
    for ((entry, reads), output) in existing.iter().zip(reads).zip(outputs) {
        known.insert(key(entry), Known { reads, output });
    }
    known.extend(missing.iter().map(|entry| (key(entry), Known { reads: ReadSet::default(), output: None })));

    let is_written = |output: &OutputFile| known.values().any(|known| known.output.as_ref() == Some(output));
    let orphans = gone.into_iter().filter(|((input, _), _)| !input.exists()).filter_map(|(_, known)| known.output);
    for output in orphans.filter(|output| !is_written(output)) {
        let map = builder.options.source_map.map(|_| OutputFile::new(map_path(&output.path)));
        for file in [output].into_iter().chain(map).filter(|file| remove(file, &guard)) {
            print(&(builder.paint(YELLOW, &format!("Deleted {}.", builder.shown(&file.path))) + "\n"));
        }
    }
    Some(status)
}
