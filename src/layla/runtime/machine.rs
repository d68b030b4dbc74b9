//! The state of one entry's run, and its budgets.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::Host;
use super::link::{Env, Linked, Namespace};
use crate::bytecode::{Function, Module};
use crate::css::{Origin, Place, PrintOptions, Printed};
use crate::diagnostics::{Error, Result};
use crate::layla::output::Stream;
use crate::layla::value::{Block, Head, Heap, Value};

/// How many steps run between two looks at the budgets and the interrupt flag.
const STEPS_PER_CHECK: u64 = 4096;

/// A function, file or `eval` that is running or waiting for another to return.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub function: &'a Function,
    /// Its innermost scope with slots.
    pub env: &'a Env<'a>,
    /// Its next instruction.
    pub pc: usize,
    /// Where its registers start in the stack. Its result goes just below.
    pub base: usize,
}

pub(super) struct Machine<'m, 'a> {
    pub heap: &'m Heap<'a>,
    pub host: &'m dyn Host,
    interrupt: Option<&'m AtomicBool>,
    /// Keeps the modules that were loaded while running alive as long as the arena.
    modules: &'a typed_arena::Arena<Arc<Module>>,
    /// The frames that wait, outermost first.
    pub frames: Vec<Frame<'a>>,
    /// For each `include` and `eval` that is running, how many frames wait below it.
    pub nested_files: Vec<usize>,
    /// Takes the document's items as they come, if nothing reads them.
    pub stream: Option<Stream<'m, 'a>>,
    /// The open blocks that are not streamed, up to the current one.
    pub blocks: Vec<&'a Block<'a>>,
    /// The first is the entry's file scope.
    pub namespaces: Vec<Namespace<'a>>,
    /// The code and the scope of each closure, by its id.
    pub closures: Vec<(&'a Function, &'a Env<'a>)>,
    pub linked: FxHashMap<*const Module, &'a Linked<'a>>,
    /// The code of each `eval`, by its text and the place that evaluates it.
    pub snippets: FxHashMap<(&'a str, u32, u32), &'a Linked<'a>>,
    pub origins: Vec<Origin<'a>>,
    /// The steps that were last allowed, and are not charged for yet.
    granted: u64,
    /// How many of those are left.
    pub fuel: u64,
    /// How many registers the stack holds. Read from the stack itself, it would tie up a register of the fast loop.
    pub stack_length: usize,
}

impl<'m, 'a> Machine<'m, 'a> {
    pub fn new(
        heap: &'m Heap<'a>,
        host: &'m dyn Host,
        modules: &'a typed_arena::Arena<Arc<Module>>,
        interrupt: Option<&'m AtomicBool>,
    ) -> Self {
        Self {
            heap,
            host,
            interrupt,
            modules,
            frames: Vec::new(),
            nested_files: Vec::new(),
            stream: None,
            blocks: Vec::new(),
            namespaces: vec![Namespace::default()],
            closures: Vec::new(),
            linked: FxHashMap::default(),
            snippets: FxHashMap::default(),
            origins: Vec::new(),
            granted: 0,
            fuel: 0,
            stack_length: 0,
        }
    }

    pub fn keep(&self, module: Arc<Module>) -> &'a Module {
        self.modules.alloc(module)
    }

    /// Runs a module in the file scope, prints the document that it makes, and returns its result.
    pub fn run_file(&mut self, module: &'a Module, options: PrintOptions, printed: &mut Printed) -> Result<Value<'a>> {
        let linked = self.link(module, None)?;
        let document = Block::new(self.heap, Head::None, Place::new(linked.source, 0), 0)?;
        self.frames.clear();
        self.nested_files.clear();
        self.blocks = if self.stream.is_some() { Vec::new() } else { vec![document] };
        (self.granted, self.fuel) = (0, 0);
        let frame = Frame { function: linked.main()?, env: self.bind_file(linked, 0)?, pc: 0, base: 1 };
        let result = self.execute(frame)?;
        match self.stream.take() {
            Some(stream) => stream.finish(&self.origins, printed)?,
            None => crate::layla::output::print(document, self.heap, &self.origins, options, printed)?,
        }
        Ok(result)
    }

    /// Charges for the steps that have run, and allows at least one more.
    #[cold]
    pub fn grant_steps(&mut self) -> Result<()> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Error::runtime("Interrupted"));
        }
        self.heap.charge_steps(std::mem::take(&mut self.granted))?;
        if self.heap.steps_left() == 0 {
            self.heap.charge_steps(1)?;
        }
        self.granted = self.heap.steps_left().clamp(1, STEPS_PER_CHECK);
        self.fuel = self.granted;
        Ok(())
    }

    /// Makes the stack hold all of a frame's registers. It never shrinks, so this lasts until the frame ends.
    #[inline(always)]
    pub fn make_room(&mut self, frame: &Frame<'a>, stack: &mut Vec<Value<'a>>) -> Result<()> {
        let end = frame.base + usize::from(frame.function.registers);
        if end > stack.len() { self.grow_stack(stack, end) } else { Ok(()) }
    }

    #[cold]
    fn grow_stack(&mut self, stack: &mut Vec<Value<'a>>, length: usize) -> Result<()> {
        let length = length.max(stack.len() + stack.len() / 2).max(64);
        self.heap.charge_memory((length - stack.len()) * size_of::<Value>())?;
        stack.resize(length, Value::Null);
        self.stack_length = length;
        Ok(())
    }
}

/// The error for code that the verifier cannot rule out and the compiler never writes.
#[cold]
pub(super) fn malformed() -> Error {
    Error::bytecode("The code does something that no compiled stylesheet does")
        .with_help("compile it again from its source")
}
