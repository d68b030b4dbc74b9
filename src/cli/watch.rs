//! `layvm --watch`: which entries a change reaches, and what becomes of a deleted entry's output.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::build::build;
use super::console::Console;
use super::depfile;
use super::guard::Guard;
use super::job::Job;
use super::output_file::OutputFile;
use super::plan::{Entry, Plan};
use super::record::Record;
use super::report::{Report, Status};
use super::source_map::map_path;
use super::watch_loop::{Session, watch};
use crate::driver::ReadSet;
use crate::driver::file_state::FileState;
use crate::driver::real_path::parent_folder;

struct BuiltEntry {
    record: Record,
    /// The output, if this run made it for an entry that it found in a folder.
    own_output: Option<PathBuf>,
}

struct Builds<'s> {
    job: &'s Job<'s>,
    known: BTreeMap<PathBuf, BuiltEntry>,
    /// The inputs that were folders at the start.
    roots: Vec<&'s PathBuf>,
}

/// Ends only if an input is missing at the start.
pub fn run(job: &Job, plan: Plan) -> Result<Status, Report> {
    for input in job.arguments.inputs.iter().chain(&job.arguments.themes) {
        fs::metadata(input).map_err(|error| Report::missing_input(&input.to_string_lossy(), &error))?;
    }
    let roots = job.arguments.inputs.iter().filter(|input| input.is_dir()).collect();
    Ok(watch(Builds { job, known: BTreeMap::new(), roots }, plan))
}

impl Session for Builds<'_> {
    type Entry = Entry;

    fn plan(&self) -> Result<Plan, Report> {
        match self.roots.iter().find(|root| !root.is_dir()) {
            Some(root) => Err(Report::usage(format_args!("the folder {} is gone; waiting for it", root.display()))),
            None => self.job.plan(),
        }
    }

    fn inputs<'p>(&'p self, plan: &'p Plan) -> impl Iterator<Item = &'p Path> {
        plan.entries.iter().map(|entry| entry.input.as_path()).chain(self.job.arguments.themes.as_deref())
    }

    fn followed(&self) -> impl Iterator<Item = (&Path, Option<&FileState>)> {
        self.known.iter().flat_map(|(input, known)| self.paths(input, known))
    }

    fn more_folders(&self) -> impl Iterator<Item = &Path> {
        self.job.arguments.inputs.iter().map(|input| parent_folder(input))
    }

    fn update(&mut self, plan: &Plan, changed: &HashSet<PathBuf>) -> ControlFlow<Status, bool> {
        let search_is_whole = plan.report.status == Status::Success;
        let present: HashSet<&PathBuf> = plan.entries.iter().map(|entry| &entry.input).collect();
        let gone: Vec<_> = self.known.extract_if(.., |input, _| search_is_whole && !present.contains(input)).collect();
        let is_reached = |entry: &Entry| match self.known.get(&entry.input) {
            Some(known) => {
                !changed.is_empty() && self.paths(&entry.input, known).any(|(path, _)| changed.contains(path))
            }
            None => true,
        };
        let is_work = !gone.is_empty() || plan.entries.iter().any(is_reached);
        if is_work {
            let is_stale = |entry: &&Entry| is_reached(entry) || self.known[&entry.input].record.is_refused;
            let stale: Vec<&Entry> = plan.entries.iter().filter(is_stale).collect();
            let rebuilt: HashSet<&PathBuf> = stale.iter().map(|entry| &entry.input).collect();
            let guard = Guard::default();
            let at_rest = self.known.iter().filter(|(input, _)| !rebuilt.contains(input));
            at_rest.flat_map(|(_, known)| known.record.read_sets()).for_each(|reads| guard.protect(reads));
            let outputs = plan.entries.iter().filter(|entry| !rebuilt.contains(&entry.input)).filter_map(Entry::output);
            outputs.for_each(|output| guard.protect_output(output));

            let mut console = Console::new(self.job.shows_progress(plan));
            self.job.compiler.refresh();
            build(self.job, &stale, stale.len() == plan.entries.len(), &guard, &mut console, |entry, record| {
                let made =
                    entry.output().filter(|_| entry.root.is_some() && record.has_output).map(|file| file.path.clone());
                let own_output = made.or(self.known.remove(&entry.input).and_then(|known| known.own_output));
                self.known.insert(entry.input.clone(), BuiltEntry { record, own_output });
            });
            for output in gone.iter().filter_map(|(_, known)| known.own_output.as_deref()) {
                self.remove(output, plan, &guard);
            }
            console.show(depfile::write(self.job, &guard, self.known.values().map(|known| &known.record)));
            console.finish();
        }
        ControlFlow::Continue(is_work)
    }
}

impl Builds<'_> {
    /// Every path whose change reaches this entry, and the state that its build found there.
    fn paths<'p>(
        &'p self,
        input: &'p Path,
        known: &'p BuiltEntry,
    ) -> impl Iterator<Item = (&'p Path, Option<&'p FileState>)> {
        let named = [input].into_iter().chain(self.job.arguments.themes.as_deref());
        known.record.read_sets().flat_map(ReadSet::paths_to_follow).chain(named.map(|path| (path, None)))
    }

    /// Removes the output that this run built from a deleted entry, unless another entry writes or reads it.
    fn remove(&self, output: &Path, plan: &Plan, guard: &Guard) {
        let file = OutputFile::new(output.into());
        let is_written = plan.entries.iter().filter_map(Entry::output).any(|file| file.path == output);
        let is_entry = plan.entries.iter().any(|entry| entry.real_input.as_ref() == Some(&file.real));
        if !is_written && !is_entry && !guard.is_input(&file) {
            fs::remove_file(output).ok();
            if self.job.arguments.source_map {
                fs::remove_file(map_path(output)).ok();
            }
        }
    }
}
