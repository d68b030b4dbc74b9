//! Layla's half of the VM: scopes, calls, includes, and the instructions that the fast loop leaves to it.

mod call;
mod interpolate;
mod language;
mod link;
mod machine;
mod output;
mod recycle;
mod report;
mod session;
mod step;
mod warnings;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use bumpalo::Bump;

use self::machine::Machine;
pub use self::session::Session;
use crate::bytecode::Module;
use crate::css::{PrintOptions, Printed};
use crate::diagnostics::{Location, Result};
use crate::layla::output::Stream;
use crate::layla::value::{Heap, Value, literal, regex};
use crate::value::Budget;

/// Which function a stylesheet called to say something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogLevel {
    /// `debug()`
    Debug,
    /// `warn()`, or a mistake that does not stop the stylesheet
    Warning,
}

/// What a running stylesheet needs from outside.
pub trait Host {
    /// The module for `include path` in `from`. For code in an `eval`, `from` is the file that evaluates it.
    /// A file must give the same `Arc` each time. The VM adds the place to an error.
    fn include(&self, from: &Module, path: &str) -> Result<Arc<Module>>;

    /// Calls the host's function of this name, or gives `None` if it has none.
    fn call_native<'a>(&self, heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Option<Result<Value<'a>>>;

    /// False only if no code that can run reads a block through `&` or `|:`, so that rules may be printed at once.
    fn may_read_document(&self) -> bool {
        true
    }

    /// Takes what `debug()` and `warn()` say.
    fn log(&self, level: LogLevel, message: &str, location: Location);
}

#[derive(Clone, Copy)]
pub struct Settings<'s> {
    pub precision: u8,
    pub budget: Budget,
    pub print: PrintOptions,
    /// Stops the run with a RuntimeError once it is set.
    pub interrupt: Option<&'s AtomicBool>,
}

/// An arena that grew past this is given back, so that one huge entry does not burden a thread for good.
const KEPT_ARENA_BYTES: usize = 64 << 20;

/// The arena and buffers that one thread reuses from entry to entry. No value outlives its entry.
#[derive(Default)]
pub struct Vm {
    arena: Bump,
    regexes: regex::Cache,
    printed: Printed,
}

impl Vm {
    /// Runs `entry` and prints the result. Each variable is a name with its `$`, and a value to read as data.
    pub fn render(
        &mut self,
        entry: &Module,
        host: &dyn Host,
        variables: &[(String, String)],
        settings: Settings,
    ) -> Result<&mut Printed> {
        self.empty_arena();
        let modules = typed_arena::Arena::with_capacity(0);
        let heap = Heap::new(&self.arena, &self.regexes, settings.precision, settings.budget);
        let check_room = |bytes| heap.check_room(bytes);
        let mut machine = Machine::new(&heap, host, &modules, settings.interrupt);
        for (name, text) in variables {
            machine.define(name, literal::read_data(&heap, text)?)?;
        }
        if !host.may_read_document() {
            machine.stream = Stream::new(&heap, &check_room, settings.print, &mut self.printed);
        }
        machine.run_file(entry, settings.print, &mut self.printed)?;
        Ok(&mut self.printed)
    }

    /// Lends a session, in which variables and functions last from one input to the next.
    pub fn with_session<T>(&mut self, host: &dyn Host, settings: Settings, body: impl FnOnce(&mut Session) -> T) -> T {
        self.empty_arena();
        let modules = typed_arena::Arena::new();
        let heap = Heap::new(&self.arena, &self.regexes, settings.precision, settings.budget);
        body(&mut Session::new(Machine::new(&heap, host, &modules, settings.interrupt), settings.print))
    }

    fn empty_arena(&mut self) {
        if self.arena.allocated_bytes() > KEPT_ARENA_BYTES {
            (self.arena, self.printed) = Default::default();
        }
        self.arena.reset();
    }
}
