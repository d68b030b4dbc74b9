//! Runs a program, and serves it its files and its log.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::file::{SourceFile, is_import, placement_of};
use super::loader::Request;
use super::program::{Program, address};
use super::read_ahead::ReadAhead;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::css::Printed;
use crate::diagnostics::{Result, Source};
use crate::driver::log::LogEntry;
use crate::driver::options::RenderOptions;
use crate::driver::read_set::{Lookup, ReadSet};
use crate::sass::{Host, HostFunctions, Message, Workspace};

/// Gives the CSS, which ends in a line break unless it is empty, and the files that are not among the program's own.
pub fn render<'v>(
    workspace: &'v mut Workspace,
    program: &Program,
    options: &RenderOptions,
    reads: &mut ReadSet,
) -> Result<(&'v mut Printed, Vec<Arc<SourceFile>>)> {
    ReadAhead::run(&program.loader, program.entry(), program.spare_threads, |files, entry| {
        let host = ProgramHost { program, options, files, late: RefCell::default() };
        let printed = workspace.render(entry, &host, &options.variables, &options.sass_settings());
        let LateLoads { files, lookups, .. } = host.late.into_inner();
        reads.lookups.extend(lookups.into_values());
        let printed = printed?;
        if !printed.css.is_empty() {
            printed.css.push('\n');
        }
        Ok((printed, files.into_values().map(|late| late.file).collect()))
    })
}

struct ProgramHost<'h> {
    program: &'h Program,
    options: &'h RenderOptions,
    files: &'h ReadAhead<'h>,
    late: RefCell<LateLoads>,
}

/// What was looked up while the program ran.
#[derive(Default)]
struct LateLoads {
    /// By the address of the source, in the order of loading.
    files: IndexMap<usize, LateFile, FxBuildHasher>,
    /// By address.
    lookups: IndexMap<usize, Arc<Lookup>, FxBuildHasher>,
    /// The paths that each `meta.load-css()` tried, since a loop can spell one URL in any number of ways.
    computed: FxHashSet<Vec<PathBuf>>,
}

struct LateFile {
    file: Arc<SourceFile>,
    is_dependency: bool,
}

impl ProgramHost<'_> {
    fn look_up(&self, from: &Source, url: &str, kind: LoadKind) -> Result<Arc<SourceFile>> {
        let (loader, entry) = (self.files.loader, self.files.entry);
        let is_from_dependency = self.is_dependency(from);
        let late = &mut *self.late.borrow_mut();
        let member = self.program.member_of(from).map(|member| &member.file);
        let from = member.or_else(|| late.files.get(&address(from)).map(|late| &late.file)).unwrap_or(entry);
        let request = Request::new(from, url, is_import(kind), entry);
        let resolution = loader.resolve(request);
        if kind != LoadKind::Css || late.computed.insert(resolution.lookup.watched.clone()) {
            late.lookups.entry(Arc::as_ptr(&resolution.lookup).addr()).or_insert_with(|| resolution.lookup.clone());
        }
        let Some(path) = &resolution.lookup.found else {
            return Err(resolution.ambiguity.unwrap_or_else(|| loader.not_found(request)));
        };
        if let Some(member) = self.program.member_at(path) {
            return Ok(member.file.clone());
        }
        let file = self.files.file(path)?;
        let is_dependency = is_from_dependency || resolution.is_in_load_path;
        late.files.entry(address(&file.source)).or_insert_with(|| LateFile { file: file.clone(), is_dependency });
        Ok(file)
    }
}

impl Host for ProgramHost<'_> {
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>> {
        let links = self.program.member_of(&from.source).map(|member| &member.links[usize::from(is_import(kind))]);
        let module = match links.and_then(|links| links.get(url)) {
            Some(&linked) => self.program.members[linked].file.module(placement_of(kind)),
            None => self.files.module(&self.look_up(&from.source, url, kind)?, placement_of(kind)),
        };
        module.map(Some)
    }

    fn is_dependency(&self, file: &Source) -> bool {
        match self.program.member_of(file) {
            Some(member) => member.is_dependency,
            None => self.late.borrow().files.get(&address(file)).is_some_and(|late| late.is_dependency),
        }
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        self.files.loader.functions.as_ref().map(|functions| functions as _)
    }

    fn log(&self, message: Message) {
        self.options.log.write(LogEntry::Sass { message, entry: &self.program.entry().source });
    }
}
