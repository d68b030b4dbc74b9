//! The command `layvm`.

use std::mem::ManuallyDrop;

use super::arguments::Layvm;
use super::build::build;
use super::console::Console;
use super::guard::Guard;
use super::job::Job;
use super::report::{Report, Status};
use super::{depfile, upgrade, watch};
use crate::driver::Language;
use crate::driver::pool::start_helper_early;
use crate::driver::sass::compile_on_standby;

pub fn run(arguments: &Layvm) -> Result<Status, Report> {
    if arguments.inputs.iter().any(|input| Language::of(input) != Language::Layla) {
        start_helper_early(arguments.common.jobs);
    }
    // The process ends with this function, so freeing what the build keeps would only take time.
    let job = ManuallyDrop::new(Job::new(arguments)?);
    // A watcher could not tell when the helper's reading is over.
    if let [first, _, ..] = &arguments.inputs[..]
        && !arguments.watch
        && Language::of(first) != Language::Layla
    {
        compile_on_standby(job.compiler.sass_engine(), first);
    }
    let mut plan = job.plan()?;
    job.check_definitions(&plan)?;
    if let Some(release) = &arguments.compare_with {
        return upgrade::run(&job, plan, release);
    }
    job.check_includes(&plan)?;
    if arguments.watch {
        return watch::run(&job, plan);
    }
    let mut console = Console::new(job.shows_progress(&plan));
    console.show(std::mem::take(&mut plan.report));
    let mut records = vec![];
    let guard = ManuallyDrop::new(Guard::default());
    build(&job, &plan.entries.iter().collect::<Vec<_>>(), true, &guard, &mut console, |_, record| {
        if arguments.depfile.is_some() {
            records.push(record);
        }
    });
    console.show(depfile::write(&job, &guard, records.iter()));
    std::mem::forget(plan);
    Ok(console.finish())
}
