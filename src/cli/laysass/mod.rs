//! The command `laysass`, which has Dart Sass's command line.

mod arguments;
mod build;
mod error_css;
mod interactive;
mod load_scan;
mod named_files;
mod plan;
mod source_map;
mod watch;

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

use self::arguments::Flags;
use self::build::Builder;
use self::plan::Plan;
use super::guard::Guard;
use super::report::{Report, Status};
use crate::embedded;
use crate::sass::deprecation_options::SASS_VERSION;

/// Runs the command `laysass`.
pub fn laysass() -> ExitCode {
    let arguments: Vec<OsString> = env::args_os().collect();
    let status = match run(arguments).unwrap_or_else(Report::show) {
        // Dart Sass has one code for every fault of the file system.
        Status::FailedWrite => Status::MissingInput,
        status => status,
    };
    status.exit()
}

fn run(arguments: Vec<OsString>) -> Result<Status, Report> {
    if arguments.get(1).is_some_and(|first| first == "--embedded") {
        match &arguments[2..] {
            [] => embedded::serve(),
            [only] if only == "--version" => return Ok(print(&embedded::version_json())),
            _ => return Err(Report::usage("--embedded takes no other argument but --version")),
        }
        return Ok(Status::Success);
    }
    let flags = Flags::parse(arguments.into_iter()).map_err(|error| Report {
        status: Status::Usage,
        messages: error.to_string(),
        ..Report::default()
    })?;
    let has_work = !flags.paths().is_empty() || ["stdin", "interactive", "version"].iter().any(|name| flags.has(name));
    if flags.has("help") || !has_work {
        return Ok(print(&arguments::command().render_help().to_string()).max(Status::Usage));
    }
    if flags.has("version") {
        return Ok(print(&format!("{SASS_VERSION} compatible, from layvm {}\n", env!("CARGO_PKG_VERSION"))));
    }
    let options = flags.options(plan::prints_css(&flags.paths(), flags.has("stdin")))?;
    let builder = Builder::new(&options);
    let mut remarks = Report::default();
    options.remarks.iter().filter(|_| !options.warnings.is_quiet).for_each(|remark| remarks.warn(remark));
    remarks.show();
    if flags.has("interactive") {
        return Ok(interactive::run(&builder));
    }
    let plan = Plan::of_paths(&options.paths, options.reads_stdin)?;
    if options.watches {
        return Ok(watch::run(&builder, plan));
    }
    let entries: Vec<_> = plan.entries.iter().collect();
    Ok(plan.report.show().max(builder.build(&entries, &plan.entries, options.updates, &Guard::touching_unchanged()).0))
}

fn print(text: &str) -> Status {
    let mut report = Report::default();
    report.print(text.as_bytes());
    report.show()
}
