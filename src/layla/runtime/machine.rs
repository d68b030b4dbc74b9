//! The state of one entry's run.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Settings;
use super::env::{Env, Namespace};
use super::host::Host;
use super::link::LinkedModule;
use super::recycle::Recycler;
use crate::bytecode::Module;
use crate::css::{Origin, Place, PrintOptions, Printed};
use crate::diagnostics::Result;
use crate::layla::output::{Stream, print};
use crate::layla::value::{Block, Head, Heap, Value};
use crate::vm::{self, Routine};

/// How deeply includes and `eval` may nest.
pub(super) const MAX_FILE_DEPTH: usize = 100;

pub(super) type Core<'a> = vm::Core<'a, Value<'a>, &'a Env<'a>>;
pub(super) type Flow<'a> = vm::Flow<'a, &'a Env<'a>>;
/// A frame's `env` is its innermost scope with slots.
pub(super) type Frame<'a> = vm::Frame<'a, &'a Env<'a>>;

pub(super) struct Machine<'m, 'a> {
    pub heap: &'m Heap<'a>,
    pub host: &'m dyn Host,
    pub core: Core<'a>,
    pub takes_short_cuts: bool,
    /// Keeps the modules that were loaded while running alive as long as the arena.
    modules: &'a typed_arena::Arena<Arc<Module>>,
    /// For each `include` and `eval` that is running, how many frames wait below it.
    pub nested_files: Vec<usize>,
    /// Prints the document while it is being made. It is absent if the stylesheet may read the document.
    pub stream: Option<Stream<'m, 'a>>,
    /// The open blocks that are not streamed, up to the current one.
    pub blocks: Vec<&'a Block<'a>>,
    /// The first is the entry's file scope.
    pub namespaces: Vec<Namespace<'a>>,
    /// The code and the scope of each closure, by its id.
    pub closures: Vec<(&'a Routine<'a>, &'a Env<'a>)>,
    pub recycler: Recycler<'a>,
    pub linked: FxHashMap<*const Module, &'a LinkedModule<'a>>,
    /// The code of each `eval`, by its text and the place that evaluates it.
    pub snippets: FxHashMap<(&'a str, u32, u32), &'a LinkedModule<'a>>,
    pub origins: Vec<Origin<'a>>,
    /// The sources and offsets that have had a warning.
    pub warned: RefCell<FxHashSet<(u32, u32)>>,
}

impl<'m, 'a> Machine<'m, 'a> {
    pub fn new(
        heap: &'m Heap<'a>,
        host: &'m dyn Host,
        modules: &'a typed_arena::Arena<Arc<Module>>,
        settings: &Settings<'a>,
    ) -> Self {
        Self {
            heap,
            host,
            core: Core::new(settings.interrupt),
            takes_short_cuts: settings.takes_short_cuts,
            modules,
            nested_files: Vec::new(),
            stream: None,
            blocks: Vec::new(),
            namespaces: vec![Namespace::default()],
            closures: Vec::new(),
            recycler: Recycler::default(),
            linked: FxHashMap::default(),
            snippets: FxHashMap::default(),
            origins: Vec::new(),
            warned: RefCell::default(),
        }
    }

    pub fn keep(&self, module: Arc<Module>) -> &'a Module {
        self.modules.alloc(module)
    }

    pub fn link(
        &mut self,
        module: &'a Module,
        evaluated_at: Option<(&'a Module, Place)>,
    ) -> Result<&'a LinkedModule<'a>> {
        let linked = LinkedModule::new(self.heap, module, self.origins.len() as u32, evaluated_at)?;
        self.origins.push(Origin { source: &module.source, offsets: &module.layla.rendered_offsets });
        Ok(linked)
    }

    /// Runs a module in the file scope, prints the document that it makes, and returns its result.
    pub fn run_file(&mut self, module: &'a Module, options: PrintOptions, printed: &mut Printed) -> Result<Value<'a>> {
        let linked = self.link(module, None)?;
        let document = Block::new(self.heap, Head::None, Place::new(linked.source, 0), 0)?;
        self.core.reset();
        self.nested_files.clear();
        self.blocks = if self.stream.is_some() { Vec::new() } else { vec![document] };
        let frame = Frame::new(linked.main()?, self.bind_file(linked, 0)?, 1);
        let result = vm::execute(self, frame)?;
        match self.stream.take() {
            Some(stream) => stream.finish(&self.origins, printed)?,
            None => print(document, self.heap, &self.origins, options, printed)?,
        }
        Ok(result)
    }
}
