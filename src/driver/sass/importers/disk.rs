//! Serves a run its files as Dart Sass's command line finds them: beside the loading file, in the load paths, and
//! in Node's packages.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{node_package, url};
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source, StackFrame};
use crate::driver::ReadSet;
use crate::driver::paths::folder_of;
use crate::driver::sass::file::{SourceFile, constant_loads, is_import, placement_of};
use crate::driver::sass::loader::{Loader, Request};
use crate::driver::sass::program::address;
use crate::driver::sass::read_ahead::ReadAhead;
use crate::sass::deprecation::Deprecation;
use crate::sass::{Host, Message, Placement, Syntax, WarningPolicy};

pub struct Importers<'i> {
    pub loader: &'i Arc<Loader>,
    pub has_node_packages: bool,
    pub warnings: WarningPolicy,
}

pub struct DiskHost<'h> {
    importers: &'h Importers<'h>,
    files: &'h ReadAhead<'h>,
    /// The entry has no folder of its own, so the working folder stands in, with a warning.
    is_streamed: bool,
    log: &'h dyn Fn(Message),
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    /// Each loaded file by the address of its source, and whether it is a dependency.
    loaded: FxHashMap<usize, (Arc<SourceFile>, bool)>,
    /// What each file's URLs have led to, so that a load in a loop is noted and warned of once.
    found: FxHashMap<(usize, String, bool), Arc<SourceFile>>,
    reads: ReadSet,
}

impl Importers<'_> {
    /// An entry that is, or stands in for, the file at `path`.
    pub fn entry(&self, path: &Path, bytes: Vec<u8>, syntax: Syntax) -> Result<Arc<SourceFile>> {
        let absolute = self.loader.paths.absolute(path);
        let name = self.loader.paths.shorten(&absolute).to_string_lossy().into_owned();
        let text = encoding::decode(&name, bytes)?;
        Ok(Arc::new(SourceFile::new(absolute, Source::new(name, text), syntax).matching(self.loader.release)))
    }

    /// What building the file at `path` reads before it has loaded anything.
    pub fn reads_of_entry(&self, path: &Path) -> ReadSet {
        ReadSet { entry: Some(self.loader.paths.identify(path)), ..ReadSet::default() }
    }

    /// Calls `work` with a host and the entry's module, and adds what it loads to `reads`.
    pub fn with_host<T>(
        &self,
        entry: &Arc<SourceFile>,
        spare_threads: usize,
        reads: &mut ReadSet,
        log: &dyn Fn(Message),
        work: impl FnOnce(&DiskHost, &Module) -> Result<T>,
    ) -> Result<T> {
        ReadAhead::run(self.loader, entry, spare_threads, |files, module| {
            let is_streamed = reads.entry.is_none();
            let host = DiskHost { importers: self, files, is_streamed, log, state: RefCell::default() };
            let result = work(&host, module);
            reads.lookups.append(&mut host.state.into_inner().reads.lookups);
            result
        })
    }
}

impl DiskHost<'_> {
    /// Finds and compiles all that the entry loads by constant URLs, and runs nothing.
    pub fn follow_constant_loads(&self) -> Result<()> {
        let (mut pending, mut seen) = (vec![self.files.entry.module(Placement::Root)?], FxHashSet::default());
        while let Some(module) = pending.pop() {
            for (url, kind) in constant_loads(&module) {
                match self.load(&module, url, kind) {
                    // The run may never get to a `meta.load-css()`.
                    Err(_) if kind == LoadKind::Css => {}
                    loaded => pending.extend(loaded?.filter(|module| seen.insert(Arc::as_ptr(module)))),
                }
            }
        }
        Ok(())
    }

    fn find(&self, from: &Module, url: &str, is_import: bool) -> Result<Arc<SourceFile>> {
        let (loader, entry, state) = (self.importers.loader, self.files.entry, &mut *self.state.borrow_mut());
        let key = (address(&from.source), url.to_owned(), is_import);
        if let Some(file) = state.found.get(&key) {
            return Ok(file.clone());
        }
        let loading = state.loaded.get(&key.0).cloned();
        let (holder, is_in_dependency) = loading.as_ref().map_or((entry, false), |(file, flag)| (file, *flag));
        let request = Request::new(holder, url, is_import, entry);
        let is_package = self.importers.has_node_packages && url.starts_with("pkg:");
        let (path, is_elsewhere) = if is_package {
            let found = node_package::resolve(loader, url, folder_of(&holder.path), is_import, &mut state.reads)?;
            let missing = || Error::include(format!("Can't find stylesheet to import: \"{url}\""));
            (found.ok_or_else(missing)?, true)
        } else {
            let resolution = loader.resolve(request);
            state.reads.lookups.push(resolution.lookup.clone());
            let missing = || resolution.ambiguity.unwrap_or_else(|| loader.not_found(request));
            (resolution.lookup.found.clone().ok_or_else(missing)?, resolution.is_in_load_path)
        };
        if self.is_streamed && loading.is_none() && !is_elsewhere && url::scheme(url).is_none() {
            self.warn_of_working_folder(from, url)?;
        }
        let file = self.files.file(&path)?;
        state.loaded.entry(address(&file.source)).or_insert_with(|| (file.clone(), is_in_dependency || is_elsewhere));
        state.found.insert(key, file.clone());
        Ok(file)
    }

    fn warn_of_working_folder(&self, from: &Module, url: &str) -> Result<()> {
        let text = "Standard input will no longer load files from the working folder unless that is a load path";
        let load = from.sass.iter().flat_map(|tables| &tables.loads).find(|load| from.strings.get(load.url) == url);
        let span = load.map(|load| load.span).unwrap_or_default();
        let stack = vec![StackFrame { member: String::new(), source: from.source.clone(), span }];
        self.importers.warnings.deprecation(Deprecation::FsImporterCwd, text.into(), stack, self.log)
    }
}

impl Host for DiskHost<'_> {
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>> {
        self.files.module(&self.find(from, url, is_import(kind))?, placement_of(kind)).map(Some)
    }

    fn is_dependency(&self, file: &Source) -> bool {
        self.state.borrow().loaded.get(&address(file)).is_some_and(|&(_, is_dependency)| is_dependency)
    }

    fn log(&self, message: Message) {
        (self.log)(message);
    }
}
