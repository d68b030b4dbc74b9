//! The command `layvm`: renders each entry and writes its CSS.

use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::arguments::Layvm;
use super::console::Console;
use super::definitions::{Unmentioned, mentions};
use super::depfile::{self, Rule};
use super::guard::Guard;
use super::plan::{Destination, Entry, OutputFile, Plan, Request, Target, is_stdin, output_is_input};
use super::report::{Report, Status, print_to_stderr, uses_colour};
use super::source_map::{map_and_css, map_path};
use super::{themes, watch};
use crate::driver::pool::for_each_in_order;
use crate::driver::themes::check_value;
use crate::driver::{Language, LogEntry, OpenOptions, ReadSet};
use crate::sass::WarningPolicy;
use crate::{Compiler, Error, Output, Program, RenderOptions, Renderer};

/// How much of one entry's `debug()` and `warn()` output may wait for its turn.
const MAX_LOG_BYTES: usize = 1 << 20;

pub fn run(arguments: &Layvm) -> Result<Status, Report> {
    let job = Job::new(arguments)?;
    let mut plan = job.plan()?;
    job.check_definitions(&plan)?;
    job.check_includes(&plan)?;
    if arguments.watch {
        return watch::run(&job, plan);
    }
    let mut console = Console::new(job.shows_progress(&plan));
    console.show(std::mem::take(&mut plan.report));
    let mut records = vec![];
    let guard = Guard::default();
    job.build(&plan.entries.iter().collect::<Vec<_>>(), true, &guard, &mut console, |_, record| {
        if arguments.depfile.is_some() {
            records.push(record);
        }
    });
    console.show(depfile::write(&job, &guard, records.iter()));
    Ok(console.finish())
}

fn log_text(entry: &LogEntry) -> String {
    if uses_colour() { format!("{entry:#}") } else { entry.to_string() }
}

/// What is remembered of an entry's build.
#[derive(Default)]
pub struct Record {
    pub reads: ReadSet,
    /// What only some themes looked for.
    pub late_reads: Vec<ReadSet>,
    /// For the depfile.
    pub rules: Vec<Rule>,
    pub has_output: bool,
    /// An output was not written because the build reads that file, which a change to another entry may mend.
    pub is_refused: bool,
}

impl Record {
    pub fn read_sets(&self) -> impl Iterator<Item = &ReadSet> {
        [&self.reads].into_iter().chain(&self.late_reads)
    }
}

/// One run of the command.
pub struct Job<'a> {
    pub arguments: &'a Layvm,
    destination: Destination<'a>,
    options: RenderOptions,
    pub depfile: Option<OutputFile>,
}

/// What a thread keeps from one render to the next.
pub struct Worker {
    pub renderer: Renderer,
    pub options: RenderOptions,
    log: Arc<Mutex<String>>,
}

impl Worker {
    /// What `debug()` and `warn()` have said since the last call.
    pub fn take_log(&self) -> String {
        std::mem::take(&mut self.log.lock())
    }
}

impl<'a> Job<'a> {
    fn new(arguments: &'a Layvm) -> Result<Self, Report> {
        let destination = arguments.output.as_deref().map_or(Destination::Stdout, Destination::named);
        let has_files = matches!(destination, Destination::Path(_));
        let needs_output = [
            ("--source-map writes OUT.css.map", arguments.source_map && !has_files),
            ("--depfile writes a rule for each output", arguments.depfile.is_some() && !has_files),
            ("--watch keeps outputs up to date", arguments.watch && arguments.output.is_none()),
        ];
        if let Some((reason, _)) = needs_output.iter().find(|(_, is_lacking)| *is_lacking) {
            return Err(Report::usage(format_args!("{reason}, so it needs -o to name a file or a folder")));
        }
        if arguments.watch && arguments.inputs.iter().chain(&arguments.themes).any(|input| is_stdin(input)) {
            return Err(Report::usage("--watch follows files and folders, and cannot follow standard input"));
        }
        let (is_quiet, is_verbose) = (arguments.common.quiet, arguments.verbose);
        let warnings = WarningPolicy { is_quiet, is_verbose, ..WarningPolicy::default() };
        let mut options =
            RenderOptions::new().style(arguments.style).source_map(arguments.source_map).warnings(warnings);
        if arguments.charset {
            options = options.charset(true);
        }
        options = arguments.precision.into_iter().fold(options, RenderOptions::precision);
        options = arguments.max_steps.into_iter().fold(options, RenderOptions::max_steps);
        options = arguments.max_memory.into_iter().fold(options, RenderOptions::max_memory_mib);
        for (name, value) in &arguments.definitions {
            options = options.variable(name, value);
        }
        Ok(Self { arguments, destination, options, depfile: arguments.depfile.clone().map(OutputFile::new) })
    }

    pub fn plan(&self) -> Result<Plan, Report> {
        let Layvm { inputs, themes, common, .. } = self.arguments;
        if themes.is_some() {
            themes::check_usage(self.arguments, self.destination)?;
        }
        let plan = Plan::new(&Request {
            inputs,
            // With themes, it is their names that name the outputs.
            destination: if themes.is_some() { Destination::Nowhere } else { self.destination },
            takes_bytecode: true,
            output_extension: "css",
            common,
        })?;
        let outputs = plan.entries.iter().filter_map(Entry::output).filter(|_| self.arguments.source_map);
        let maps = outputs.map(|file| map_path(&file.path));
        let more_outputs: Vec<_> = maps.chain(self.arguments.depfile.clone()).map(OutputFile::new).collect();
        let more_inputs = themes.iter().flat_map(|themes| [themes, &inputs[0]]).cloned();
        plan.check(&more_inputs.collect::<Vec<_>>(), &more_outputs)?;
        Ok(plan)
    }

    /// Refuses a value of `-D` that is not data in the language of some entry.
    fn check_definitions(&self, plan: &Plan) -> Result<(), Report> {
        if self.arguments.definitions.is_empty() {
            return Ok(());
        }
        let mut languages: Vec<Language> = plan.entries.iter().map(|entry| entry.language).collect();
        languages.dedup();
        for (name, value) in &self.arguments.definitions {
            if let Err(error) = languages.iter().try_for_each(|&language| check_value(name, value, language)) {
                let mut report = Report::default();
                report.fault(&error.through(format!("in -D {name}={value}"), None));
                return Err(report);
            }
        }
        Ok(())
    }

    /// Outputs that land among the sources may be `.css` files that some entry includes, which is refused before
    /// anything is written. Every other clash is left to the [`Guard`].
    fn check_includes(&self, plan: &Plan) -> Result<(), Report> {
        let in_place = plan.entries.iter().filter(|entry| plan.is_batch() && entry.is_built_in_place());
        let outputs = in_place.filter_map(Entry::output).map(|file| file.real.as_path());
        let at_risk: FxHashSet<&Path> = outputs.filter(|path| path.is_file()).collect();
        if at_risk.is_empty() {
            return Ok(());
        }
        let (compiler, mut clash) = (self.compiler(), None);
        let included_output = |(): &mut (), entry: &Entry| {
            let mut reads = ReadSet::default();
            self.open(entry, &compiler, OpenOptions::default(), &mut reads, &mut Report::default());
            reads.paths().find(|path| at_risk.contains(path)).map(output_is_input)
        };
        for_each_in_order(
            self.arguments.common.jobs,
            plan.entries.iter(),
            || (),
            included_output,
            |found| {
                clash = clash.take().or(found);
            },
        );
        clash.map_or(Ok(()), Err)
    }

    pub fn shows_progress(&self, plan: &Plan) -> bool {
        let Layvm { themes, watch, common, .. } = self.arguments;
        (plan.is_batch() || themes.is_some() || *watch) && !common.quiet && !self.prints_css()
    }

    fn prints_css(&self) -> bool {
        matches!(self.destination, Destination::Stdout)
    }

    pub fn output_path(&self) -> Option<&Path> {
        if let Destination::Path(path) = self.destination { Some(path) } else { None }
    }

    fn compiler(&self) -> Compiler {
        self.arguments.common.compiler().sandbox(self.arguments.sandbox).build()
    }

    /// A worker that is `alone` lets `debug()` and `warn()` print at once.
    pub fn worker(&self, alone: bool) -> Worker {
        let (options, log) = (self.options.clone(), Arc::<Mutex<String>>::default());
        let waiting = log.clone();
        let options = match (self.arguments.common.quiet, alone) {
            (true, _) => options.on_log_entry(|_| {}),
            (false, true) => options.on_log_entry(|entry| print_to_stderr(&log_text(&entry))),
            (false, false) => options.on_log_entry(move |entry| {
                let mut waiting = waiting.lock();
                if waiting.len() < MAX_LOG_BYTES {
                    *waiting += &log_text(&entry);
                    if waiting.len() >= MAX_LOG_BYTES {
                        *waiting += "warning: this entry's further messages are left out; build it alone to see them\n";
                    }
                }
            }),
        };
        Worker { renderer: Renderer::new(), options, log }
    }

    /// Builds `entries`, and gives each one's record to `keep`, in order. If they are `all` that there are, a `-D`
    /// that none of them mentions gets a warning.
    pub fn build<'e>(
        &self,
        entries: &[&'e Entry],
        all: bool,
        guard: &Guard,
        console: &mut Console,
        mut keep: impl FnMut(&'e Entry, Record) + Send,
    ) {
        let Layvm { definitions, common, .. } = self.arguments;
        let unmentioned = Unmentioned::among(if all && !common.quiet { definitions } else { &[] });
        let compiler = self.compiler();
        let open = |entry: &Entry, position: usize, reads: &mut ReadSet, report: &mut Report| {
            let (is_lazy, spare_threads) = (self.arguments.themes.is_none(), entry.spare_threads(position, common));
            let options = OpenOptions { is_lazy, spare_threads, language: None };
            let program = self.open(entry, &compiler, options, reads, report);
            guard.protect(reads);
            if program.is_none() {
                unmentioned.strike(|_| true);
            }
            program
        };

        if let (Some(file), [entry]) = (&self.arguments.themes, entries) {
            let (mut record, mut report) = (Record::default(), Report::default());
            let program = open(entry, 0, &mut record.reads, &mut report);
            console.show(report);
            if let Some(program) = program {
                themes::render(self, &program, file, &unmentioned, guard, &mut record, console);
            } else if self.depfile.is_some() {
                record.rules = themes::rules_of_failure(self, entry, file, &record.reads);
            }
            keep(entry, record);
        } else {
            let is_alone = entries.len() == 1;
            guard.for_each_output(
                // Standard output gets each entry's CSS as it is made.
                if self.prints_css() { Some(NonZero::<usize>::MIN) } else { common.jobs },
                entries.iter().zip(1..),
                console,
                || self.worker(is_alone),
                |worker, (&entry, done)| {
                    let (mut record, mut report) = (Record::default(), Report::default());
                    if let Some(program) = open(entry, done - 1, &mut record.reads, &mut report) {
                        let output = worker.renderer.render_recording(&program, &worker.options, &mut record.reads);
                        guard.protect(&record.reads);
                        unmentioned.strike(|name| mentions(&program, &output, name));
                        match (output, &entry.target) {
                            (Err(error), _) => report.fault(&error),
                            (Ok(_), Target::Nowhere) => {}
                            (Ok(output), Target::Stdout) => report.print(output.css().as_bytes()),
                            (Ok(output), Target::File(file)) => {
                                report = self.write(&output, file, guard, is_alone);
                                record.rules.extend(self.depfile.as_ref().map(|_| depfile::rule(file, &output)));
                            }
                        }
                        report.messages.insert_str(0, &worker.take_log());
                    }
                    if self.depfile.is_some() && record.rules.is_empty() {
                        record.rules.extend(depfile::rule_of_failure(entry, &record.reads));
                    }
                    (report, done as f64 / entries.len() as f64, (entry, record))
                },
                |report, (entry, mut record)| {
                    record.has_output = report.status == Status::Success;
                    record.is_refused = report.status == Status::Usage;
                    keep(entry, record);
                },
            );
        }
        console.show(unmentioned.warnings(entries.len()));
    }

    fn open(
        &self,
        entry: &Entry,
        compiler: &Compiler,
        options: OpenOptions,
        reads: &mut ReadSet,
        report: &mut Report,
    ) -> Option<Program> {
        // Or else a link in a customer's folder could show any file, in the CSS or in an error.
        if self.arguments.sandbox && entry.is_outside(&self.arguments.common.include_folders) {
            let error = Error::include(format!("{} is a link that leads out of the sandbox", entry.input.display()));
            report.fault(&error.with_help("--sandbox follows a folder's links only within it and the -I folders"));
            return None;
        }
        entry.open(compiler, options, reads, report)
    }

    /// Writes the CSS and its source map. See [`Guard::write`].
    pub fn write(&self, output: &Output, file: &OutputFile, guard: &Guard, inputs_are_known: bool) -> Report {
        match self.arguments.source_map.then(|| map_and_css(output, &file.path)).flatten() {
            // The map goes first: whoever notices the new CSS may look for it at once.
            Some((map, css)) => {
                let map_file = OutputFile::new(map_path(&file.path));
                guard.write(&[(&map_file, map.as_bytes()), (file, css.as_bytes())], inputs_are_known)
            }
            // Dart Sass ends even an empty file with a line break.
            None if output.is_sass() && output.css().is_empty() => guard.write(&[(file, b"\n")], inputs_are_known),
            None => guard.write(&[(file, output.css().as_bytes())], inputs_are_known),
        }
    }
}
