//! Serves a running program its includes, its native functions and its log.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::file::SourceFile;
use super::native;
use super::program::{Program, address};
use crate::bytecode::Module;
use crate::bytecode::layla::ConstantInclude;
use crate::diagnostics::{Location, Result};
use crate::driver::log::LogEntry;
use crate::driver::options::RenderOptions;
use crate::driver::paths::folder_of;
use crate::driver::read_set::{Lookup, ReadSet};
use crate::layla::compile::BoundWords;
use crate::layla::runtime::{Host, LogLevel};
use crate::layla::value::{Heap, Value};

/// The host of one render.
pub struct ProgramHost<'p> {
    program: &'p Program,
    options: &'p RenderOptions,
    late: RefCell<LateIncludes>,
}

/// What was looked up while the program ran. Keeping it gives a file one module for the whole render, whatever
/// happens to the compiler's cache meanwhile.
#[derive(Default)]
struct LateIncludes {
    files: Vec<(Arc<SourceFile>, Arc<Module>)>,
    by_path: FxHashMap<Box<Path>, usize>,
    by_address: FxHashMap<usize, usize>,
    /// One search for each list of paths tried, however many ways a loop finds to spell them.
    lookups: FxHashMap<Vec<PathBuf>, Arc<Lookup>>,
}

impl<'p> ProgramHost<'p> {
    pub fn new(program: &'p Program, options: &'p RenderOptions) -> Self {
        Self { program, options, late: RefCell::default() }
    }

    /// Adds its searches to `reads`, and gives the files that they found.
    pub fn finish(self, reads: &mut ReadSet) -> Vec<Arc<SourceFile>> {
        let late = self.late.into_inner();
        reads.lookups.extend(late.lookups.into_values());
        late.files.into_iter().map(|(file, _)| file).collect()
    }
}

impl Host for ProgramHost<'_> {
    fn may_read_document(&self) -> bool {
        self.program.members().iter().any(|member| {
            let (links, strings) = (&member.module.layla.links, &member.module.strings);
            let is_linked = |include: &ConstantInclude| member.includes.contains_key(strings.get(include.path));
            links.reads_blocks || links.runs_unknown_code || !links.includes.iter().all(is_linked)
        })
    }

    fn include(&self, from: &Module, path: &str) -> Result<Arc<Module>> {
        let member = self.program.member_of(from);
        if let Some(&linked) = member.and_then(|member| member.includes.get(path)) {
            return Ok(self.program.members()[linked].module.clone());
        }
        let LateIncludes { files, by_path, by_address, lookups } = &mut *self.late.borrow_mut();
        let entry = self.program.entry_path();
        let from = member.map(|member| &member.file).or_else(|| by_address.get(&address(from)).map(|&at| &files[at].0));
        let from = from.map_or(entry, |file| &file.path);
        let file = self.program.loader.included_file(from, path, folder_of(entry), |lookup| {
            if !lookups.contains_key(&lookup.watched) {
                lookups.insert(lookup.watched.clone(), lookup.clone());
            }
        })?;
        if let Some(&known) = by_path.get(file.path.as_path()) {
            return Ok(files[known].1.clone());
        }
        let module = file.module(&BoundWords::Any)?;
        by_path.insert(file.path.as_path().into(), files.len());
        by_address.insert(address(&module), files.len());
        files.push((file, module.clone()));
        Ok(module)
    }

    fn call_native<'a>(&self, heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Option<Result<Value<'a>>> {
        let function = self.program.loader.functions.get(name)?;
        Some(native::call(function, heap, arguments))
    }

    fn log(&self, level: LogLevel, text: &str, location: Location) {
        self.options.log.write(LogEntry::Layla { level, text, location });
    }
}
