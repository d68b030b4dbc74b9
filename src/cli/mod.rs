//! The commands `layvm`, `layc` and `laysass`. This is no part of the library's API.

mod allocator;
mod arguments;
mod build;
mod compile;
mod console;
mod definitions;
mod depfile;
mod entries;
mod guard;
mod job;
mod laysass;
mod output_file;
mod plan;
mod prompt;
mod record;
mod render;
mod report;
mod source_map;
mod themes;
mod upgrade;
mod watch;
mod watch_loop;
mod worker;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

pub use allocator::{Allocator, trim};
use arguments::{Layc, Layvm};
pub use laysass::{laysass, laysass_with};
pub use prompt::calc::Calculator;
use report::{Report, Status};

pub use crate::embedded::pipe::read_function_results;

/// Runs the command `layvm`.
pub fn layvm() -> ExitCode {
    run(|arguments: Layvm| match arguments.common.completions {
        Some(shell) => print_completions::<Layvm>(shell),
        None => arguments.prompt.as_ref().map_or_else(|| render::run(&arguments), prompt::Prompt::run),
    })
}

/// Runs the command `layc`.
pub fn layc() -> ExitCode {
    run(|arguments: Layc| match arguments.common.completions {
        Some(shell) => print_completions::<Layc>(shell),
        None => compile::run(&arguments),
    })
}

/// A command returns `Err` if it stops before doing any work. The caller shows the report.
fn run<Arguments: Parser>(command: impl FnOnce(Arguments) -> Result<Status, Report>) -> ExitCode {
    allocator::keep_huge_pages();
    let status = match Arguments::try_parse() {
        Ok(arguments) => command(arguments).unwrap_or_else(Report::show),
        // Help and the version come this way too.
        Err(error) => {
            error.print().ok();
            if error.use_stderr() { Status::Usage } else { Status::Success }
        }
    };
    status.exit()
}

fn print_completions<Arguments: CommandFactory>(shell: Shell) -> Result<Status, Report> {
    let (mut command, mut script) = (Arguments::command(), vec![]);
    let name = command.get_name().to_owned();
    clap_complete::generate(shell, &mut command, name, &mut script);
    let mut report = Report::default();
    report.print(&script);
    Ok(report.show())
}
