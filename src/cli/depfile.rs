//! `--depfile`: which files each output is made from, and how they are named.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::arguments::Layvm;
use super::guard::Guard;
use super::job::Job;
use super::output_file::{OutputFile, output_is_input};
use super::plan::Entry;
use super::record::{Record, Rule};
use super::report::Report;
use crate::Output;
use crate::driver::ReadSet;
use crate::driver::depfile::{can_be_written, format_rules};
use crate::driver::paths::relative_if_near;
use crate::driver::real_path::real_path;

pub fn rule(file: &OutputFile, output: &Output) -> Rule {
    (file.path.clone(), output.dependencies().into_iter().map(Into::into).collect())
}

/// A failed entry keeps its old output, so it needs a rule too. The rule lists the files read before the failure.
pub fn rule_of_failure(entry: &Entry, reads: &ReadSet) -> Option<Rule> {
    let sources = [entry.input.as_path()].into_iter().chain(includes_of_failure(reads));
    Some((entry.output()?.path.clone(), sources.map(Into::into).collect()))
}

/// The files that a failed build included, and the paths where it looked in vain. Make retries while those are missing.
pub fn includes_of_failure(reads: &ReadSet) -> impl Iterator<Item = &Path> {
    let mut seen = FxHashSet::default();
    let paths = reads.included().chain(reads.missing().filter(|path| !path.exists()));
    paths.filter(move |path| can_be_written(path) && seen.insert(*path))
}

/// The depfile is left as it was if not even an entry could be read.
pub fn write<'r>(job: &Job, guard: &Guard, records: impl Iterator<Item = &'r Record> + Clone) -> Report {
    let mut report = Report::default();
    let Some(file) = &job.depfile else { return report };
    if guard.is_input(file) {
        return output_is_input(&file.path);
    }
    if records.clone().next().is_some()
        && records.clone().all(|record| record.reads.input_is_missing || record.rules.is_empty())
    {
        return report;
    }
    let names = Names::new(job.arguments);
    let rules = records.flat_map(|record| &record.rules);
    let rules = rules.map(|(output, sources)| {
        (output.as_path(), sources.iter().chain(&job.release_file).map(|path| names.of(path)))
    });
    match format_rules(rules, std::env::var_os("MAKELEVEL").is_some()) {
        Ok(text) if file.path.as_os_str() == "-" => report.print(&text),
        Ok(text) => drop(report.write(&file.path, &text)),
        Err(error) => drop(report.note_write(file.path.display(), Err(error))),
    }
    report
}

/// Make and Ninja tell files apart by their spelling, so sources are spelt as the command line spells them. A path is
/// relative to the working folder, unless the command line gives the entry or the source's folder as an absolute path.
struct Names {
    /// There is none if an entry's path is absolute.
    working_folder: Option<PathBuf>,
    absolute: Vec<PathBuf>,
}

impl Names {
    fn new(arguments: &Layvm) -> Self {
        let named = arguments.themes.iter().chain(&arguments.common.include_folders);
        let absolute = named.filter(|path| path.is_absolute()).flat_map(|path| [path.clone(), real_path(path)]);
        let is_relative = arguments.inputs.iter().all(|input| input.is_relative());
        Self { working_folder: std::env::current_dir().ok().filter(|_| is_relative), absolute: absolute.collect() }
    }

    fn of<'p>(&self, path: &'p Path) -> Cow<'p, Path> {
        let stays = path.is_relative() || self.absolute.iter().any(|named| path.starts_with(named));
        let folder = self.working_folder.as_ref().filter(|_| !stays);
        folder.and_then(|folder| relative_if_near(folder, path)).map_or(path.into(), Cow::Owned)
    }
}
