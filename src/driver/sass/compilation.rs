//! One entry's run on the engine: the files that it has loaded, and the runtime's way to more of them.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::callbacks::Callbacks;
use super::engine::Engine;
use super::file::{ImporterId, Origin, Stylesheet, cache_key, constant_loads, is_import, placement_of};
use super::loaded::{Files, LoadedFiles};
use super::program::Program;
use super::read_ahead::ReadAhead;
use super::resolve::{Canonical, Resolver, Searches, absolute_url};
use super::url;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::css::Printed;
use crate::diagnostics::{Error, Result, Source, StackFrame};
use crate::driver::paths::folder_of;
use crate::driver::read_set::ReadSet;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::{Host, HostFunctions, LoadRequest, Message, Placement, Receipts, Settings, WarningPolicy, Workspace};

pub struct Compilation<'c> {
    entry: &'c Stylesheet,
    engine: &'c Engine,
    callbacks: &'c dyn Callbacks,
    /// Files that were gathered beforehand, and that are not looked for again.
    program: Option<&'c Program>,
    /// Present if the working folder stands in for the entry's own, which earns a warning.
    streamed: Option<WarningPolicy>,
    read_ahead: ReadAhead,
    resolver: RefCell<Resolver<'c>>,
    loaded: RefCell<LoadedFiles>,
    /// The loads that have been warned of.
    warned: RefCell<FxHashSet<(String, bool)>>,
}

/// What some loads left behind in a compilation.
struct Receipt {
    files: Rc<Files>,
    searches: Searches,
}

impl<'c> Compilation<'c> {
    /// Up to `helpers` more threads may compile the files that the entry is going to load.
    pub fn new(engine: &'c Arc<Engine>, entry: &'c Stylesheet, callbacks: &'c dyn Callbacks, helpers: usize) -> Self {
        Self {
            entry,
            engine,
            callbacks,
            program: None,
            streamed: None,
            read_ahead: ReadAhead::new(engine, &entry.file, helpers),
            resolver: RefCell::new(Resolver::new(engine, callbacks, folder_of(&entry.file.path))),
            loaded: RefCell::new(LoadedFiles::new(entry)),
            warned: RefCell::default(),
        }
    }

    pub fn of_program(program: &'c Program, callbacks: &'c dyn Callbacks) -> Self {
        let compilation = Self::new(&program.engine, program.entry(), callbacks, program.spare_threads);
        Self { program: Some(program), ..compilation }
    }

    /// Has it warn of each file that the entry, which is standard input, finds in the working folder.
    pub fn streamed(self, warnings: WarningPolicy) -> Self {
        Self { streamed: Some(warnings), ..self }
    }

    /// Runs the entry, and gives its CSS with no line break at the end.
    pub fn render<'v>(
        &self,
        workspace: &'v mut Workspace,
        variables: &[(String, String)],
        settings: &Settings,
    ) -> Result<&'v mut Printed> {
        if settings.print.source_map {
            self.read_ahead.expect_source_map();
        }
        workspace.render(&self.module(self.entry, Placement::Root)?, self, variables, settings)
    }

    /// Finds and compiles all that the entry loads by constant URLs, and runs nothing.
    pub fn follow_constant_loads(&self) -> Result<()> {
        let (mut pending, mut seen) = (vec![self.module(self.entry, Placement::Root)?], FxHashSet::default());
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

    /// Adds to `reads` all that has been looked for on disk, whether or not the run succeeded.
    pub fn report_reads(&self, reads: &mut ReadSet) {
        self.resolver.borrow_mut().report_reads(reads);
    }

    /// The entry and the files that it has loaded, in the order of loading.
    pub fn stylesheets(&self) -> Vec<Stylesheet> {
        self.loaded.borrow().all()
    }

    pub fn stylesheet(&self, source: &Source) -> Option<Stylesheet> {
        self.loaded.borrow().with_source(source).cloned()
    }

    pub(super) fn module(&self, stylesheet: &Stylesheet, placement: Placement) -> Result<Arc<Module>> {
        self.read_ahead.module(&stylesheet.file, placement)
    }

    /// The file that `written` names in `from`.
    pub(super) fn find(&self, from: &Stylesheet, written: &str, is_import: bool) -> Result<Stylesheet> {
        let (importer, canonical) = self.resolver.borrow_mut().resolve(from, written, is_import)?;
        let custom_key;
        let key = match &canonical {
            Canonical::File(lookup) => lookup.found.as_deref().map(|path| path.as_os_str()).unwrap_or_default(),
            Canonical::Custom(_, url) => {
                custom_key = cache_key(url);
                &custom_key
            }
        };
        if let Some(known) = self.loaded.borrow().with_key(key) {
            return Ok(known.clone());
        }
        if let Some(member) = self.program.and_then(|program| program.member_at(key.as_ref())) {
            return Ok(self.loaded.borrow_mut().keep(member.stylesheet.clone()));
        }
        let (file, origin) = match &canonical {
            Canonical::File(_) => (self.engine.read(key.as_ref(), true)?, None),
            Canonical::Custom(id, url) => {
                let missing = || Error::include(format!("Can't find stylesheet to import: \"{written}\""));
                let loaded = self.callbacks.load(*id, url)?.ok_or_else(missing)?;
                let source_map_url = loaded.source_map_url.filter(|url| !url.is_empty());
                let source_map_url = source_map_url.as_deref().map(absolute_url).transpose()?;
                let origin = Origin { url: url.clone(), source_map_url };
                (self.engine.given(url, loaded.text, loaded.syntax)?, Some(Arc::new(origin)))
            }
        };
        let is_dependency = from.is_dependency || from.importer != Some(importer);
        self.loaded.borrow_mut().add(key.into(), Stylesheet { file, origin, importer: Some(importer), is_dependency })
    }

    fn warn_of_working_folder(&self, policy: WarningPolicy, from: &Module, url: &str, is_import: bool) -> Result<()> {
        if url::scheme(url).is_some() || !self.warned.borrow_mut().insert((url.into(), is_import)) {
            return Ok(());
        }
        let text = "Standard input will no longer load files from the working folder unless that is a load path";
        let load = from.sass.iter().flat_map(|tables| &tables.loads).find(|load| from.strings.get(load.url) == url);
        let span = load.map(|load| load.span).unwrap_or_default();
        let stack = vec![StackFrame { member: String::new(), source: from.source.clone(), span }];
        policy.deprecation(Deprecation::FsImporterCwd, text.into(), stack, &|message| self.log(message))
    }
}

impl Host for Compilation<'_> {
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>> {
        let is_import = is_import(kind);
        if let Some(member) = self.program.and_then(|program| program.linked(&from.source, url, is_import)) {
            return self.loaded.borrow_mut().keep(member.stylesheet.clone()).file.module(placement_of(kind)).map(Some);
        }
        // A line of the interactive shell is in no file, and loads as the entry does.
        let holder = self.stylesheet(&from.source).unwrap_or_else(|| self.entry.clone());
        let found = self.find(&holder, url, is_import)?;
        if let Some(policy) = self.streamed.filter(|_| Arc::ptr_eq(&holder.file, &self.entry.file))
            && found.importer == Some(ImporterId::Disk)
        {
            if found.file.release.has(Change::StrictLoadPaths) && url::scheme(url).is_none() {
                return Ok(None);
            }
            self.warn_of_working_folder(policy, from, url, is_import)?;
        }
        self.module(&found, placement_of(kind)).map(Some)
    }

    fn is_dependency(&self, file: &Source) -> bool {
        self.loaded.borrow().with_source(file).is_some_and(|stylesheet| stylesheet.is_dependency)
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        self.callbacks.functions()
    }

    fn log(&self, message: Message) {
        self.callbacks.log(message, self);
    }

    fn receipts(&self) -> Option<&dyn Receipts> {
        let is_unlinked = self.program.is_none_or(|program| program.members.len() == 1);
        (is_unlinked && self.streamed.is_none() && self.engine.loads_alike_for_all()).then_some(self)
    }
}

impl Receipts for Compilation<'_> {
    fn epoch(&self) -> u64 {
        self.engine.disk.epoch()
    }

    fn issue(&self, loads: &[LoadRequest]) -> Option<Rc<dyn Any>> {
        // This compilation's own resolver would leave out the searches that the entry has made too.
        let mut resolver = Resolver::new(self.engine, self.callbacks, folder_of(&self.entry.file.path));
        for (from, url, kind) in loads {
            resolver.resolve(&self.stylesheet(&from.source)?, url, is_import(*kind)).ok()?;
        }
        Some(Rc::new(Receipt { files: self.loaded.borrow().share(), searches: resolver.into_searches() }))
    }

    fn redeem(&self, receipt: Rc<dyn Any>) -> bool {
        let taken = receipt.downcast_ref::<Receipt>().filter(|receipt| self.loaded.borrow_mut().take(&receipt.files));
        taken.inspect(|receipt| self.resolver.borrow_mut().add_searches(&receipt.searches)).is_some()
    }
}
