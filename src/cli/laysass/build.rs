//! Builds entries on all cores, and writes what comes of each.

use std::cell::RefCell;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use super::arguments::Options;
use super::error_css::error_css;
use super::named_files::NamedFiles;
use super::plan::Entry;
use super::print;
use super::source_map::finish_css;
use crate::cli::console::Console;
use crate::cli::guard::Guard;
use crate::cli::output_file::{OutputFile, output_is_input};
use crate::cli::plan::is_stdin;
use crate::cli::report::{Report, Status};
use crate::cli::source_map::map_path;
use crate::css::PrintOptions;
use crate::diagnostics::{Error, Harmless, Result};
use crate::driver::input::{read_error, read_file, read_stream};
use crate::driver::pool::helped_thread_count;
use crate::driver::sass::{Compilation, Engine, Stylesheet, syntax_of};
use crate::driver::{Lookup, ReadSet};
use crate::embedded::presentation::Presentation;
use crate::sass::{Lifetime, Settings, Syntax, Workspace};
use crate::{Compiler, CompilerBuilder};

pub const GREEN: u8 = 32;
pub const YELLOW: u8 = 33;
const GREY: u8 = 90;

pub struct Builder<'b> {
    pub options: &'b Options,
    pub compiler: Compiler,
    /// Standard input, once it is read.
    stdin: OnceLock<Result<Vec<u8>, io::ErrorKind>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Compiled,
    UpToDate,
    Faulty,
    Unreadable,
}

impl<'b> Builder<'b> {
    pub fn new(options: &'b Options) -> Self {
        let mut builder = Compiler::builder().environment(&options.environment).forget_misses(!options.updates);
        if options.has_node_packages {
            builder = builder.node_package_importer(".");
        }
        let load_paths = options.load_paths.iter().chain(&options.environment.load_paths);
        Self {
            options,
            compiler: load_paths.fold(builder, CompilerBuilder::include_folder).build(),
            stdin: OnceLock::new(),
        }
    }

    pub fn engine(&self) -> &Arc<Engine> {
        self.compiler.sass_engine()
    }

    pub fn settings(&self) -> Settings<'static> {
        let Options { style, charset, source_map, warnings, .. } = *self.options;
        let print = PrintOptions { style, charset, source_map: source_map.is_some() };
        Settings { print, warnings, ..self.engine().settings() }
    }

    pub fn presentation(&self) -> Presentation {
        Presentation { has_colour: self.options.colours_stderr, is_ascii: self.options.is_ascii }
    }

    /// Builds `entries`, which are among `all`. Gives the exit code, and what each entry read.
    pub fn build(&self, entries: &[&Entry], all: &[Entry], skips_fresh: bool, guard: &Guard) -> (Status, Vec<ReadSet>) {
        let named = NamedFiles::new(self, all);
        let spare_threads = helped_thread_count(None).saturating_sub(entries.len());
        let work = |workspace: &mut Workspace, entry: &Entry| {
            let mut reads = if is_stdin(&entry.input) {
                ReadSet::default()
            } else {
                ReadSet::of_entry(self.engine().paths().identify(&entry.input))
            };
            let (report, outcome) = match self.open(&entry.input) {
                Ok(Ok(file)) if skips_fresh && self.is_fresh(entry, &file, spare_threads, &mut reads) => {
                    entry.output.iter().for_each(|output| guard.protect_output(output));
                    (Report::default(), Outcome::UpToDate)
                }
                Ok(file) => match self.compile(workspace, entry, file, spare_threads, &mut reads, guard) {
                    (report, None) => (report, Outcome::Compiled),
                    (mut report, Some(error)) => {
                        report.add(self.fail(entry, &error, &named, guard));
                        (report, Outcome::Faulty)
                    }
                },
                Err(error) => {
                    let messages =
                        self.presentation().error(&read_error(&entry.input.to_string_lossy(), &error)) + "\n";
                    (Report { status: Status::MissingInput, messages, ..Report::default() }, Outcome::Unreadable)
                }
            };
            if outcome == Outcome::UpToDate {
                guard.protect(&reads);
            }
            (report, 0.0, (outcome, reads))
        };
        let (mut console, mut all_reads, mut doomed) = (Console::new(false), Vec::new(), Vec::new());
        guard.for_each_output(
            None,
            entries.iter().copied(),
            &mut console,
            || Workspace::new(Lifetime::in_command(entries.len() == 1, self.options.watches)),
            work,
            |report, (outcome, reads)| {
                let entry = entries[all_reads.len()];
                all_reads.push(reads);
                match (&entry.output, outcome) {
                    (Some(output), Outcome::Faulty) if !self.options.writes_error_css => doomed.push((entry, output)),
                    (Some(output), Outcome::Compiled) if report.status == Status::Success && self.options.updates => {
                        self.announce_update(entry, output);
                    }
                    _ => {}
                }
            },
        );
        for (_, output) in doomed.into_iter().filter(|(entry, _)| !named.includes_output_of(entry)) {
            remove(output, guard);
        }
        (console.finish(), all_reads)
    }

    fn open(&self, input: &Path) -> io::Result<Result<Stylesheet>> {
        let syntax = if self.options.is_indented { Syntax::Indented } else { syntax_of(input) };
        let path = self.engine().paths().absolute(input);
        Ok(self.engine().decode(&path, &self.engine().paths().name(&path), self.read(input)?, syntax))
    }

    pub fn read(&self, input: &Path) -> io::Result<Vec<u8>> {
        if !is_stdin(input) {
            return read_file(input);
        }
        Ok(self.stdin.get_or_init(|| read_stream(io::stdin().lock(), 0).map_err(|error| error.kind())).clone()?)
    }

    /// Looks for the file that a load of `url` in the file at `from` means, without reading it.
    pub fn look_up(&self, from: &Path, url: &str, is_import: bool) -> Vec<Arc<Lookup>> {
        self.engine().look_up(&self.engine().paths().absolute(from), url, is_import)
    }

    /// Whether the output is no older than the entry and all that it loads by constant URLs.
    fn is_fresh(&self, entry: &Entry, file: &Stylesheet, spare_threads: usize, reads: &mut ReadSet) -> bool {
        let modified = |path: &Path| fs::metadata(path).and_then(|found| found.modified()).ok();
        let Some(written) = entry.output.as_ref().and_then(|output| modified(&output.path)) else { return false };
        let is_older = |source: &Path| modified(source).is_some_and(|time| time <= written);
        if is_stdin(&entry.input) || !is_older(&entry.input) {
            return false;
        }
        let compilation = Compilation::new(self.engine(), file, &drop, spare_threads);
        let is_whole = compilation.follow_constant_loads().is_ok();
        compilation.report_reads(reads);
        is_whole && reads.included().all(is_older)
    }

    /// Writes the CSS, or else gives the error.
    fn compile(
        &self,
        workspace: &mut Workspace,
        entry: &Entry,
        file: Result<Stylesheet>,
        spare_threads: usize,
        reads: &mut ReadSet,
        guard: &Guard,
    ) -> (Report, Option<Error>) {
        let messages = RefCell::new(String::new());
        let log = |message| messages.borrow_mut().push_str(&self.presentation().message(message));
        let result = file.and_then(|file| {
            let mut compilation = Compilation::new(self.engine(), &file, &log, spare_threads);
            if is_stdin(&entry.input) {
                compilation = compilation.streamed(self.options.warnings);
            }
            let printed = compilation.render(workspace, &[], &self.settings());
            compilation.report_reads(reads);
            printed
        });
        guard.protect(reads);
        let mut report = Report { messages: messages.into_inner(), ..Report::default() };
        match result {
            Ok(printed) => {
                let map = finish_css(printed, entry, self.options, self.engine().paths());
                report.add(write(entry, &printed.css, map.as_deref(), guard));
                (report, None)
            }
            Err(error) => (report, Some(error)),
        }
    }

    fn fail(&self, entry: &Entry, error: &Error, named: &NamedFiles, guard: &Guard) -> Report {
        guard.protect_lookups(&named.loaded_by(entry));
        let messages = self.presentation().error(error) + "\n";
        let mut report = Report { status: Status::FaultyInput, messages, ..Report::default() };
        if !self.options.writes_error_css {
            return report;
        }
        if let Some(output) = entry.output.as_ref().filter(|_| named.includes_output_of(entry)) {
            report.add(output_is_input(&output.path));
        } else {
            let plain = Presentation { has_colour: false, ..self.presentation() };
            report.add(write(entry, &error_css(&plain.error(error)), None, guard));
        }
        report
    }

    fn announce_update(&self, entry: &Entry, output: &OutputFile) {
        if !self.options.warnings.is_quiet {
            let time = chrono::Local::now().naive_local().to_string();
            let time = time.split('.').next().unwrap_or_default();
            let input = if is_stdin(&entry.input) { "stdin".into() } else { self.shown(&entry.input) };
            let news = format!("Compiled {input} to {}.", self.shown(&output.path));
            print(&format!("{}{}\n", self.paint(GREY, &format!("[{time}] ")), self.paint(GREEN, &news)));
        }
    }

    pub fn shown(&self, path: &Path) -> String {
        let paths = self.engine().paths();
        Harmless(&paths.shorten(&paths.absolute(path)).to_string_lossy()).to_string()
    }

    /// Text for standard output.
    pub fn paint(&self, colour: u8, text: &str) -> String {
        if self.options.colours_stdout { format!("\x1b[{colour}m{text}\x1b[0m") } else { text.to_owned() }
    }
}

fn write(entry: &Entry, css: &str, map: Option<&str>, guard: &Guard) -> Report {
    let Some(output) = &entry.output else {
        let mut report = Report::default();
        report.print(css.as_bytes());
        return report;
    };
    match map {
        Some(map) => {
            let map_file = OutputFile::new(map_path(&output.path));
            guard.write(&[(&map_file, map.as_bytes()), (output, css.as_bytes())], false)
        }
        None => guard.write(&[(output, css.as_bytes())], false),
    }
}

/// Deletes an output, unless the build reads it or it is no plain file. Tells whether it did.
pub fn remove(output: &OutputFile, guard: &Guard) -> bool {
    let is_plain = fs::symlink_metadata(&output.path).is_ok_and(|found| found.is_file());
    is_plain && !guard.is_input(output) && fs::remove_file(&output.path).is_ok()
}
