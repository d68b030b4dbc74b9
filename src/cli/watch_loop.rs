//! The loop of `--watch`, for both commands: search for entries, build, wait for a change, and again.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::entries::Search;
use super::report::{Report, Status, print_to_stderr};
use crate::driver::file_state::FileState;
use crate::driver::watch::Watcher;

/// A command's knowledge of the entries that it has built.
pub trait Session {
    type Entry;

    fn plan(&self) -> Result<Search<Self::Entry>, Report>;

    /// The files that the plan's entries start from.
    fn inputs<'p>(&'p self, plan: &'p Search<Self::Entry>) -> impl Iterator<Item = &'p Path>;

    /// Brings the outputs up to date, and tells whether there was anything to do. A break ends the watch.
    fn update(&mut self, plan: &Search<Self::Entry>, changed: &HashSet<PathBuf>) -> ControlFlow<Status, bool>;

    /// Every path whose change reaches an entry, and the state that its build found there.
    fn followed(&self) -> impl Iterator<Item = (&Path, Option<&FileState>)>;

    /// Folders to follow besides those that were searched.
    fn more_folders(&self) -> impl Iterator<Item = &Path> {
        std::iter::empty()
    }

    /// The first build is over, and no change will be missed from now on.
    fn has_started(&self) {}
}

pub fn watch<S: Session>(mut session: S, mut plan: Search<S::Entry>) -> Status {
    let (mut watcher, mut changed) = (Watcher::start(), HashSet::new());
    let (mut is_first, mut folders, mut said) = (true, Vec::new(), String::new());
    // Each search repeats the complaints of the last.
    let mut say_once = |report: &Report| {
        if report.messages != said {
            said.clone_from(&report.messages);
            print_to_stderr(&said);
        }
    };
    loop {
        watcher.note(session.inputs(&plan));
        say_once(&plan.report);
        let has_built = match session.update(&plan, &changed) {
            ControlFlow::Continue(has_built) => has_built,
            ControlFlow::Break(status) => return status,
        };
        if has_built || plan.folders != folders {
            folders = plan.folders;
            watcher.follow(session.followed(), folders.iter().map(PathBuf::as_path).chain(session.more_folders()));
        }
        if std::mem::take(&mut is_first) {
            session.has_started();
        }
        changed.clear();
        // While planning fails, changes are collected for the next plan that succeeds.
        plan = loop {
            changed.extend(watcher.wait());
            match session.plan() {
                Ok(plan) => break plan,
                Err(report) => say_once(&report),
            }
        };
    }
}
