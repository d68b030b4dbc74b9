//! One run of `layvm`: its checked arguments, and how it opens an entry and writes an output.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::arguments::Layvm;
use super::guard::Guard;
use super::output_file::{OutputFile, check_output_folder, output_is_input};
use super::plan::{Destination, Entry, Plan, Request, is_stdin};
use super::report::Report;
use super::source_map::{map_and_css, map_path};
use super::worker::Worker;
use crate::driver::environment::Overrides;
use crate::driver::pool::for_each_in_order;
use crate::driver::themes::check_value;
use crate::driver::{Language, OpenOptions, ReadSet};
use crate::sass::{Lifetime, WarningPolicy};
use crate::{Compiler, Error, Output, Program, RenderOptions, Renderer};

/// One run of the command.
pub struct Job<'a> {
    pub arguments: &'a Layvm,
    destination: Destination<'a>,
    options: RenderOptions,
    pub compiler: Compiler,
    pub depfile: Option<OutputFile>,
    /// The `package.json` that names the release of Dart Sass, which every output depends on.
    pub release_file: Option<PathBuf>,
}

impl<'a> Job<'a> {
    pub fn new(arguments: &'a Layvm) -> Result<Self, Report> {
        let unnamed = if arguments.compare_with.is_some() { Destination::Nowhere } else { Destination::Stdout };
        let destination = arguments.output.as_deref().map_or(unnamed, Destination::named);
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
        let limits =
            Overrides { max_steps: arguments.max_steps, max_memory_mib: arguments.max_memory, sass_version: None };
        let environment = arguments.common.environment(limits)?;
        options = options.max_steps(environment.budget.steps).max_memory_mib(environment.budget.memory_bytes >> 20);
        options = options.short_cuts(environment.short_cuts == crate::sass::ShortCuts::All);
        for (name, value) in &arguments.definitions {
            options = options.variable(name, value);
        }
        let compiler = arguments.common.compiler(&environment).sandbox(arguments.sandbox);
        let compiler = compiler.forget_misses(!arguments.watch && arguments.depfile.is_none()).build();
        let depfile = arguments.depfile.clone().map(OutputFile::new);
        Ok(Self { arguments, destination, options, compiler, depfile, release_file: environment.release_file })
    }

    pub fn plan(&self) -> Result<Plan, Report> {
        let Layvm { inputs, themes, common, .. } = self.arguments;
        if themes.is_some() {
            check_themes_usage(self.arguments, self.destination)?;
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
    pub fn check_definitions(&self, plan: &Plan) -> Result<(), Report> {
        if self.arguments.definitions.is_empty() {
            return Ok(());
        }
        let of_entry = |entry: &Entry| match entry.language {
            Language::Layla => Language::of_contents(&entry.input),
            language => language,
        };
        let mut languages: Vec<Language> = plan.entries.iter().map(of_entry).collect();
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

    /// An output in the source folder may be a `.css` file that some entry includes. That is refused before anything is
    /// written. Every other clash is left to the [`Guard`].
    pub fn check_includes(&self, plan: &Plan) -> Result<(), Report> {
        let in_place = plan.entries.iter().filter(|entry| plan.is_batch() && entry.is_built_in_place());
        let outputs = in_place.filter_map(Entry::output).map(|file| file.real.as_path());
        let at_risk: FxHashSet<&Path> = outputs.filter(|path| path.is_file()).collect();
        if at_risk.is_empty() {
            return Ok(());
        }
        let mut clash = None;
        let included_output = |(): &mut (), entry: &Entry| {
            let mut reads = ReadSet::default();
            self.open(entry, OpenOptions::default(), &mut reads, &mut Report::default());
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

    pub fn prints_css(&self) -> bool {
        matches!(self.destination, Destination::Stdout)
    }

    pub fn output_path(&self) -> Option<&Path> {
        if let Destination::Path(path) = self.destination { Some(path) } else { None }
    }

    pub fn options(&self) -> &RenderOptions {
        &self.options
    }

    pub fn worker(&self, alone: bool) -> Worker {
        let renderer = Renderer::lasting(Lifetime::in_command(alone, self.arguments.watch));
        Worker::new(renderer, self.options.clone(), self.arguments.common.quiet, alone)
    }

    pub fn open(
        &self,
        entry: &Entry,
        options: OpenOptions,
        reads: &mut ReadSet,
        report: &mut Report,
    ) -> Option<Program> {
        // Without this check, a link in a customer's folder could expose any file, in the CSS or in an error.
        if self.arguments.sandbox && entry.is_outside(&self.arguments.common.include_folders) {
            let error = Error::include(format!("{} is a link that leads out of the sandbox", entry.input.display()));
            report.fault(&error.with_help("--sandbox follows a folder's links only within it and the -I folders"));
            return None;
        }
        entry.open(&self.compiler, options, reads, report)
    }

    /// Writes the CSS and its source map. See [`Guard::write`].
    pub fn write(&self, output: &Output, file: &OutputFile, guard: &Guard, inputs_are_known: bool) -> Report {
        match self.arguments.source_map.then(|| map_and_css(output, &file.path, self.arguments.style)).flatten() {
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

fn check_themes_usage(arguments: &Layvm, destination: Destination) -> Result<(), Report> {
    match (&arguments.inputs[..], destination) {
        ([input], _) if is_stdin(input) && arguments.themes.as_deref().is_some_and(is_stdin) => {
            Err(Report::usage("the stylesheet and the themes cannot both come from standard input"))
        }
        ([input], Destination::Path(folder)) if !input.is_dir() => check_output_folder(folder, "css"),
        ([input], Destination::Nowhere) if !input.is_dir() => Ok(()),
        (_, Destination::Stdout) => Err(Report::usage("--themes needs -o to name a folder")),
        _ => Err(Report::usage("--themes renders one stylesheet, and not a folder or several")),
    }
}
