//! Renders entries and writes their CSS.

use std::num::NonZero;

use super::arguments::Layvm;
use super::console::Console;
use super::definitions::{Unmentioned, mentions};
use super::guard::Guard;
use super::job::Job;
use super::plan::{Entry, Target};
use super::record::Record;
use super::report::{Report, Status};
use super::{depfile, themes};
use crate::driver::{OpenOptions, ReadSet};

/// Builds `entries`, and gives each one's record to `keep`, in order. `all` says that the run has no other entries, so
/// that a `-D` which none of them mentions gets a warning.
pub fn build<'e>(
    job: &Job,
    entries: &[&'e Entry],
    all: bool,
    guard: &Guard,
    console: &mut Console,
    mut keep: impl FnMut(&'e Entry, Record) + Send,
) {
    let Layvm { definitions, common, .. } = job.arguments;
    let unmentioned = Unmentioned::among(if all && !common.quiet { definitions } else { &[] });
    let open = |entry: &Entry, position: usize, reads: &mut ReadSet, report: &mut Report| {
        let (is_lazy, spare_threads) = (job.arguments.themes.is_none(), entry.spare_threads(position, common));
        let options = OpenOptions { is_lazy, spare_threads, caches_entry: job.arguments.watch, language: None };
        let program = job.open(entry, options, reads, report);
        guard.protect(reads);
        if program.is_none() {
            unmentioned.remove_if(|_| true);
        }
        program
    };

    if let (Some(file), [entry]) = (&job.arguments.themes, entries) {
        let (mut record, mut report) = (Record::default(), Report::default());
        let program = open(entry, 0, &mut record.reads, &mut report);
        console.show(report);
        if let Some(program) = program {
            themes::render(job, &program, file, &unmentioned, guard, &mut record, console);
        } else if job.depfile.is_some() {
            record.rules = themes::rules_of_failure(job, entry, file, &record.reads);
        }
        keep(entry, record);
    } else {
        let is_alone = entries.len() == 1;
        guard.for_each_output(
            // Standard output gets each entry's CSS as it is made.
            if job.prints_css() { Some(NonZero::<usize>::MIN) } else { common.jobs },
            entries.iter().zip(1..),
            console,
            || job.worker(is_alone),
            |worker, (&entry, done)| {
                let (mut record, mut report) = (Record::default(), Report::default());
                if let Some(program) = open(entry, done - 1, &mut record.reads, &mut report) {
                    let known = record.reads.lookups().len();
                    let output = worker.renderer.render_recording(&program, &worker.options, &mut record.reads);
                    if record.reads.lookups().len() > known {
                        guard.protect(&record.reads);
                    }
                    unmentioned.remove_if(|name| mentions(&program, &output, name));
                    match (output, &entry.target) {
                        (Err(error), _) => report.fault(&error),
                        (Ok(_), Target::Nowhere) => {}
                        (Ok(output), Target::Stdout) => report.print(output.css().as_bytes()),
                        (Ok(output), Target::File(file)) => {
                            report = job.write(&output, file, guard, is_alone);
                            record.rules.extend(job.depfile.as_ref().map(|_| depfile::rule(file, &output)));
                        }
                    }
                    report
                        .messages
                        .insert_str(0, &String::from_iter(worker.take_log().into_iter().map(|held| held.text)));
                }
                if job.depfile.is_some() && record.rules.is_empty() {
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
