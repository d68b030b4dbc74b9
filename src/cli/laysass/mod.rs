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
use std::mem::ManuallyDrop;
use std::process::ExitCode;

use self::arguments::{Flags, WITH_EMBEDDED};
use self::build::Builder;
use self::plan::Plan;
use super::allocator;
use super::guard::Guard;
use super::report::{Report, Status};
use crate::driver::memory;
use crate::driver::pool::start_helper_early;
use crate::embedded::pipe;

/// Runs the command `laysass`.
pub fn laysass() -> ExitCode {
    laysass_with(env::args_os().collect())
}

/// The same for a library, which on some systems cannot ask for the process's arguments.
pub fn laysass_with(arguments: Vec<OsString>) -> ExitCode {
    let status = match run(arguments).unwrap_or_else(Report::show) {
        // Dart Sass has one code for every fault of the file system.
        Status::FailedWrite => Status::MissingInput,
        status => status,
    };
    status.exit()
}

fn run(mut arguments: Vec<OsString>) -> Result<Status, Report> {
    let is_embedded = arguments.get(1).is_some_and(|first| first == "--embedded");
    if is_embedded {
        arguments.remove(1);
    }
    let flags = Flags::parse(arguments.into_iter()).map_err(|error| Report {
        status: Status::Usage,
        messages: error.to_string(),
        ..Report::default()
    })?;
    if is_embedded {
        return serve(&flags);
    }
    let has_work = !flags.paths().is_empty() || ["stdin", "interactive", "version"].iter().any(|name| flags.has(name));
    if flags.has("help") || !has_work {
        return Ok(print(&arguments::command().render_help().to_string()).max(Status::Usage));
    }
    if flags.has("version") {
        let release = flags.environment()?.release.unwrap_or_default();
        return Ok(print(&format!("{release} compatible, from layvm {}\n", env!("CARGO_PKG_VERSION"))));
    }
    allocator::keep_huge_pages();
    if !flags.has("interactive") {
        start_helper_early(None);
    }
    let options = flags.options(plan::prints_css(&flags.paths(), flags.has("stdin")))?;
    // The process ends with this function, so freeing what the build keeps would only take time.
    let builder = ManuallyDrop::new(Builder::new(&options));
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

fn serve(flags: &Flags) -> Result<Status, Report> {
    if !flags.suit_protocol() {
        return Err(Report::usage(format_args!("--embedded takes only --{}", WITH_EMBEDDED.join(", --"))));
    }
    let environment = flags.environment()?;
    if flags.has("version") {
        return Ok(print(&pipe::version_json(environment.release.unwrap_or_default())));
    }
    memory::set_trimmer(allocator::trim);
    pipe::serve(environment);
    Ok(Status::Success)
}

fn print(text: &str) -> Status {
    let mut report = Report::default();
    report.print(text.as_bytes());
    report.show()
}
