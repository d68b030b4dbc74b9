//! Gathers every file that an entry loads by a constant URL, so that the program no longer depends on the disk.

use std::mem::take;

use rustc_hash::FxHashSet;

use super::Compilation;
use super::extensions::LibraryCallbacks;
use super::file::{constant_loads, is_import, placement_of};
use super::program::Program;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{ErrorClass, Result};
use crate::driver::log::Log;
use crate::driver::options::RenderOptions;
use crate::driver::read_set::ReadSet;
use crate::sass::{Lifetime, Placement, WarningPolicy, Workspace};

/// Compiling has no budget of the caller's, so its run gets a small one. A fault beyond that is left for a render.
const TRIAL_STEPS: u64 = 5_000_000;
const TRIAL_MEMORY_MIB: usize = 128;

/// A load that fails is an error only if the run gets there. `meta.load-css()` may well be passed over, but a rule
/// nearly never is. So if a rule's load fails, the program is run, and gives the first error that it meets.
pub fn link(mut program: Program, reads: &mut ReadSet) -> Result<Program> {
    let (engine, extensions, entry) = (program.engine.clone(), program.extensions.clone(), program.entry().clone());
    let callbacks = LibraryCallbacks { extensions: &extensions, log: &Log::default(), entry: &entry.file.source };
    let files = Compilation::new(&engine, &entry, &callbacks, take(&mut program.spare_threads));
    files.module(&entry, Placement::Root)?;
    let mut linker = Linker { program: &mut program, files: &files, dynamic: vec![] };
    let has_failed_rule = !linker.add_reachable(0);
    while let Some(member) = linker.dynamic.pop() {
        linker.add_reachable(member);
    }
    files.report_reads(reads);
    drop(files);
    if has_failed_rule {
        let options = RenderOptions::new().warnings(WarningPolicy { is_quiet: true, ..WarningPolicy::default() });
        let options = options.max_steps(TRIAL_STEPS).max_memory_mib(TRIAL_MEMORY_MIB);
        match program.render(&mut Workspace::new(Lifetime::OneEntry), &options, reads) {
            Err(error) if error.class() != ErrorClass::Limit => return Err(error),
            _ => {}
        }
    }
    Ok(program)
}

struct Linker<'l, 'c> {
    program: &'l mut Program,
    files: &'l Compilation<'c>,
    /// The members that `meta.load-css()` names, whose own loads are yet to be followed.
    dynamic: Vec<usize>,
}

enum Step {
    Enter(usize, Placement),
    Leave(usize),
}

impl Linker<'_, '_> {
    /// Adds what the rules of a module load, and theirs in turn. Tells whether all of that compiled, without a cycle.
    fn add_reachable(&mut self, start: usize) -> bool {
        let (mut steps, mut is_sound) = (vec![Step::Enter(start, Placement::Root)], true);
        let mut ancestors = FxHashSet::default();
        while let Some(step) = steps.pop() {
            let (from, placement) = match step {
                Step::Enter(member, placement) => (member, placement),
                Step::Leave(member) => {
                    ancestors.remove(&member);
                    continue;
                }
            };
            is_sound &= !ancestors.contains(&from);
            let member = &mut self.program.members[from];
            if member.placements.contains(&placement) {
                continue;
            }
            member.placements.push(placement);
            let Ok(module) = self.files.module(&member.stylesheet, placement) else {
                is_sound = false;
                continue;
            };
            ancestors.insert(from);
            steps.push(Step::Leave(from));
            let first = steps.len();
            for (url, kind) in constant_loads(&module) {
                match self.add(from, url, is_import(kind)) {
                    target if kind == LoadKind::Css => self.dynamic.extend(target),
                    Some(target) => steps.push(Step::Enter(target, placement_of(kind))),
                    None => is_sound = false,
                }
            }
            steps[first..].reverse();
        }
        is_sound
    }

    /// The position of the file that `url` names, unless it cannot be found or read.
    fn add(&mut self, from: usize, url: &str, is_import: bool) -> Option<usize> {
        let found = self.files.find(&self.program.members[from].stylesheet, url, is_import).ok()?;
        let position = self.program.add(found);
        self.program.members[from].links[usize::from(is_import)].insert(url.into(), position);
        Some(position)
    }
}
