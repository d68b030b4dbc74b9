//! `--compare-with`: what moving to another release of Dart Sass would do to a project's CSS.
//!
//! The changes between the two releases are made in their order, each on top of those before it. A run of changes
//! that leaves every output as it was is passed over whole, so only the few that matter cost a build of their own.

mod declarations;
mod finding;

use std::num::NonZero;
use std::sync::Arc;

use self::finding::{Finding, Findings};
use super::job::Job;
use super::plan::Plan;
use super::report::{Report, Status};
use crate::RenderOptions;
use crate::css::SourceMap;
use crate::diagnostics::Result;
use crate::driver::pool::for_each_in_order;
use crate::driver::sass::{Engine, Program};
use crate::driver::{Linked, OpenOptions, ReadSet};
use crate::sass::release::Change;
use crate::sass::{Release, WarningPolicy, Workspace};

/// One entry's output under one release.
pub struct Rendered {
    css: String,
    map: Option<SourceMap>,
}

struct Comparison<'c> {
    engine: &'c Arc<Engine>,
    programs: Vec<&'c Program>,
    options: RenderOptions,
    jobs: Option<NonZero<usize>>,
    target: Release,
    /// The changes so far, without those that stop an entry compiling, and the outputs with them.
    reached: Release,
    outputs: Vec<Rendered>,
    findings: Vec<Finding>,
}

pub fn run(job: &Job, mut plan: Plan, target: &str) -> Result<Status, Report> {
    let (target, remark) = Release::parse(target).map_err(Report::usage)?;
    let mut report = std::mem::take(&mut plan.report);
    remark.iter().filter(|_| !job.arguments.common.quiet).for_each(|remark| report.warn(remark));
    let lazily = OpenOptions { is_lazy: true, ..OpenOptions::default() };
    let opened: Vec<_> =
        plan.entries.iter().filter_map(|entry| job.open(entry, lazily, &mut ReadSet::default(), &mut report)).collect();
    let programs: Vec<&Program> = (opened.iter())
        .filter_map(|program| if let Linked::Sass(program) = program.linked() { Some(program) } else { None })
        .collect();
    let Some(first) = programs.first().filter(|_| report.status == Status::Success) else {
        if report.status == Status::Success {
            report.fail(Status::Usage, "--compare-with compares Sass entries, and there is none");
        }
        return Ok(report.show());
    };
    let (start, silence) = (first.release(), WarningPolicy { is_quiet: true, ..WarningPolicy::default() });
    let mut comparison = Comparison {
        engine: job.compiler.sass_engine(),
        programs,
        options: job.options().clone().source_map(true).warnings(silence),
        jobs: job.arguments.common.jobs,
        target,
        reached: start,
        outputs: Vec::new(),
        findings: Vec::new(),
    };
    for result in comparison.render(start) {
        result.map_or_else(|error| report.fault(&error), |output| comparison.outputs.push(output));
    }
    if report.status == Status::Success {
        let mut changes: Vec<Change> = start.differences(target).collect();
        if target.version() < start.version() {
            changes.reverse();
        }
        comparison.make(&changes);
        let Comparison { findings, programs, .. } = &comparison;
        report.print(Findings { start, target, entries: programs.len(), findings }.to_string().as_bytes());
        report.status = report.status.max(if findings.is_empty() { Status::Success } else { Status::Differs });
    }
    Ok(report.show())
}

impl Comparison<'_> {
    fn make(&mut self, changes: &[Change]) {
        let release =
            changes.iter().fold(self.reached, |release, &change| release.with(change, self.target.has(change)));
        let results = self.render(release);
        let is_same =
            |(after, before): (&Result<Rendered>, &Rendered)| after.as_ref().is_ok_and(|after| after.css == before.css);
        match *changes {
            _ if results.iter().zip(&self.outputs).all(is_same) => self.reached = release,
            [change] => {
                let names = self.programs.iter().map(|program| program.entry().file.source.name());
                self.findings.push(Finding::new(
                    change,
                    self.target.has(change),
                    names.zip(&self.outputs).zip(&results),
                ));
                if let Ok(outputs) = results.into_iter().collect() {
                    (self.reached, self.outputs) = (release, outputs);
                }
            }
            [] => {}
            _ => {
                drop(results);
                let (earlier, later) = changes.split_at(changes.len() / 2);
                self.make(earlier);
                self.make(later);
            }
        }
    }

    fn render(&self, release: Release) -> Vec<Result<Rendered>> {
        let (engine, mut results) = (self.engine.matching(release), Vec::new());
        let render = |workspace: &mut Workspace, program: &&Program| {
            let (printed, _) = program.on(&engine).render(workspace, &self.options, &mut ReadSet::default())?;
            Ok(Rendered { css: printed.css.clone(), map: printed.map.take() })
        };
        for_each_in_order(self.jobs, self.programs.iter(), Workspace::default, render, |result| results.push(result));
        results
    }
}
