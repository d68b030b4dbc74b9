//! `--themes`: renders one program for each theme in a file.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console::Console;
use super::definitions::{Unmentioned, mentions};
use super::depfile;
use super::guard::Guard;
use super::job::Job;
use super::output_file::OutputFolder;
use super::plan::{Entry, is_stdin};
use super::record::{Record, Rule};
use super::report::Report;
use super::worker::{HeldMessage, Worker};
use crate::driver::ReadSet;
use crate::driver::real_path::real_path;
use crate::driver::themes::{Theme, Themes};
use crate::{Location, Program};

/// What came of one theme.
#[derive(Default)]
struct Outcome {
    /// The theme, with only those of its variables that the stylesheet never mentions.
    unused: Option<Theme>,
    /// What computed includes looked for.
    reads: ReadSet,
    log: Vec<HeldMessage>,
    /// For the depfile.
    rule: Option<(PathBuf, Vec<PathBuf>)>,
}

struct ThemeBuild<'r, 'd> {
    job: &'r Job<'r>,
    program: &'r Program,
    file: &'r Path,
    unmentioned: &'r Unmentioned<'d>,
    guard: &'r Guard,
    /// No theme can read a file that the others do not.
    inputs_are_known: bool,
    folder: Option<OutputFolder>,
    /// The real paths that no theme may write to.
    taken: HashSet<PathBuf>,
}

pub fn render(
    job: &Job,
    program: &Program,
    file: &Path,
    unmentioned: &Unmentioned,
    guard: &Guard,
    record: &mut Record,
    console: &mut Console,
) {
    let name = if is_stdin(file) { "<stdin>".into() } else { file.to_string_lossy() };
    let (mut themes, length) =
        match open(file).and_then(|(reader, length)| Ok((Themes::new(&name, reader, program.language())?, length))) {
            Ok(opened) => opened,
            Err(error) => return console.show(Report::missing_input(&name, &error)),
        };
    guard.protect_given(file);
    let inputs = program.dependencies().into_iter().chain([file]).map(real_path);
    let taken = inputs.chain(job.depfile.iter().map(|depfile| depfile.real.clone())).collect();
    let folder = job.output_path().map(|path| OutputFolder::new(path.into()));
    let build = ThemeBuild {
        job,
        program,
        file,
        unmentioned,
        guard,
        inputs_are_known: !program.may_load_files(),
        folder,
        taken,
    };

    let (mut seen, mut told, mut is_empty) = (HashSet::new(), HashSet::new(), true);
    let mut followed: HashSet<PathBuf> = HashSet::new();
    guard.for_each_output(
        job.arguments.common.jobs,
        std::iter::from_fn(|| Some((themes.next()?, themes.bytes_read() as f64 / length as f64))),
        console,
        || job.worker(false),
        |worker, (theme, fraction)| {
            let (mut report, mut outcome) = Default::default();
            match theme {
                Ok(theme) => build.render(theme, worker, &mut report, &mut outcome),
                Err(error) => report.fault(&error),
            }
            (report, fraction, outcome)
        },
        |report, Outcome { unused, reads, log, rule }| {
            // Every theme runs the same code, so the compiler's warnings about it are told once.
            let news = log.into_iter().filter(|held| !held.is_compiler_warning || told.insert(held.text.clone()));
            report.messages.insert_str(0, &String::from_iter(news.map(|held| held.text)));
            is_empty = false;
            if let Some(theme) = unused.filter(|_| !job.arguments.common.quiet) {
                warn_of_unused(&theme, &mut seen, report);
            }
            if job.arguments.watch && reads.paths_to_follow().any(|(path, _)| !followed.contains(path)) {
                followed.extend(reads.paths_to_follow().map(|(path, _)| path.to_owned()));
                record.late_reads.push(reads);
            }
            if let Some((output, sources)) = rule {
                // Themes nearly always have the same sources, and then share one list.
                let same = record.rules.last().map(|(_, last)| last).filter(|last| last[..] == sources[..]);
                record.rules.push((output, same.cloned().unwrap_or_else(|| Arc::from(sources))));
            }
        },
    );
    if is_empty && !job.arguments.common.quiet {
        let mut report = Report::default();
        report.warn(format_args!("{name} has no theme, so nothing is written"));
        console.show(report);
    }
}

/// The depfile's rules when the entry cannot be opened.
pub fn rules_of_failure(job: &Job, entry: &Entry, file: &Path, reads: &ReadSet) -> Vec<Rule> {
    let named = [&entry.input, file].into_iter().filter(|path| !is_stdin(path));
    let sources: Arc<[PathBuf]> = named.chain(depfile::includes_of_failure(reads)).map(Into::into).collect();
    let themes =
        open(file).and_then(|(reader, _)| Themes::new("", reader, entry.language)).into_iter().flatten().flatten();
    let outputs = themes.filter_map(|theme| Some(job.output_path()?.join(format!("{}.css", theme.name))));
    outputs.map(|output| (output, sources.clone())).collect()
}

/// The file and its length, which for a pipe is taken to be endless.
fn open(path: &Path) -> io::Result<(Box<dyn Read + Send>, u64)> {
    if is_stdin(path) {
        return Ok((Box::new(io::stdin()), u64::MAX));
    }
    let file = File::open(path)?;
    let found = file.metadata()?;
    Ok((Box::new(file), if found.is_file() { found.len() } else { u64::MAX }))
}

impl ThemeBuild<'_, '_> {
    fn render(&self, mut theme: Theme, worker: &mut Worker, report: &mut Report, outcome: &mut Outcome) {
        let Outcome { reads, rule, .. } = outcome;
        let base = worker.options.clone();
        let options = theme.variables.iter().fold(base, |options, (name, value)| options.variable(name, value));
        let file = self.folder.as_ref().map(|folder| folder.file(format!("{}.css", theme.name).as_ref()));
        let output = worker.renderer.render_recording(self.program, &options, reads);
        self.guard.protect(reads);
        self.unmentioned.remove_if(|name| mentions(self.program, &output, name));
        theme.variables.retain(|(name, _)| !mentions(self.program, &output, name));
        if let (Some(file), Some(_)) = (&file, &self.job.depfile) {
            let themes = Some(self.file).filter(|file| !is_stdin(file));
            let sources = output.as_ref().map_or_else(|_| self.program.dependencies(), |output| output.dependencies());
            let late = depfile::includes_of_failure(reads).filter(|_| output.is_err());
            *rule =
                Some((file.path.clone(), sources.into_iter().chain(late).chain(themes).map(Path::to_owned).collect()));
        }
        match (output, file) {
            (Ok(_), None) => {}
            (Ok(_), Some(file)) if self.taken.contains(&file.real) => {
                let Location { file: themes, line, .. } = &theme.location;
                let path = file.path.display();
                *report =
                    Report::usage(format_args!("{themes}:{line}: this theme would overwrite {path}, which is in use"));
            }
            (Ok(output), Some(file)) => *report = self.job.write(&output, &file, self.guard, self.inputs_are_known),
            (Err(error), _) => {
                let step = format!("in the theme {:?} at", theme.name);
                report.fault(&error.through(step, Some(theme.location.clone())));
            }
        }
        outcome.log = worker.take_log();
        outcome.unused = Some(theme);
    }
}

/// Warns once of each name: ten thousand themes usually share their mistakes.
fn warn_of_unused(theme: &Theme, seen: &mut HashSet<String>, report: &mut Report) {
    let Location { file, line, .. } = &theme.location;
    for (name, _) in &theme.variables {
        let name = name.strip_prefix('$').unwrap_or(name);
        if seen.insert(format!("${name}")) {
            report.warn(format_args!("{file}:{line}: this theme sets `${name}`, which the stylesheet never mentions"));
        }
    }
    for key in theme.ignored_keys.iter().filter(|key| seen.insert(format!("{key:?}"))) {
        report.warn(format_args!("{file}:{line}: the key {key:?} is ignored; a theme has \"name\" and \"vars\""));
    }
}
