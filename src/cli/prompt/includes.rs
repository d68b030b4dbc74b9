//! The host of `layvm repl`, whose files may be edited between two inputs.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::bytecode::Module;
use crate::cli::report::print_to_stderr;
use crate::diagnostics::{Location, Result};
use crate::driver::LogEntry;
use crate::driver::layla::{Program, ProgramHost};
use crate::layla::runtime::{Host, LogLevel};
use crate::layla::value::{Heap, Value};
use crate::{Compiler, RenderOptions};

pub struct Includes<'p> {
    compiler: &'p Compiler,
    /// An empty program in the working folder.
    program: &'p Program,
    options: &'p RenderOptions,
    state: RefCell<State<'p>>,
}

/// A `ProgramHost` reads a file only once, so each input that includes something gets a new one.
#[derive(Default)]
struct State<'p> {
    hosts: Vec<ProgramHost<'p>>,
    last_is_current: bool,
    /// Which host loaded each module, and so knows its folder.
    loaders: FxHashMap<*const Module, usize>,
}

impl<'p> Includes<'p> {
    pub fn new(compiler: &'p Compiler, program: &'p Program, options: &'p RenderOptions) -> Self {
        Self { compiler, program, options, state: RefCell::default() }
    }

    /// Makes the next `include` see the files as they are by then.
    pub fn start_input(&self) {
        self.state.borrow_mut().last_is_current = false;
    }
}

impl Host for Includes<'_> {
    fn include(&self, from: &Module, path: &str) -> Result<Arc<Module>> {
        let State { hosts, last_is_current, loaders } = &mut *self.state.borrow_mut();
        let loader = loaders.get(&std::ptr::from_ref(from)).copied().unwrap_or_else(|| {
            if !std::mem::replace(last_is_current, true) {
                self.compiler.forget(std::path::MAIN_SEPARATOR_STR);
                hosts.push(ProgramHost::new(self.program, self.options));
            }
            hosts.len() - 1
        });
        let module = hosts[loader].include(from, path)?;
        loaders.insert(Arc::as_ptr(&module), loader);
        Ok(module)
    }

    fn call_native<'a>(&self, _: &Heap<'a>, _: &str, _: &[Value<'a>]) -> Option<Result<Value<'a>>> {
        None
    }

    fn log(&self, level: LogLevel, text: &str, location: Location) {
        print_to_stderr(&LogEntry::Layla { level, text, location }.to_string());
    }
}
