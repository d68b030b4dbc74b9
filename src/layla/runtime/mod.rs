//! Layla's half of the VM: scopes, calls, includes, and the instructions that the fast loop leaves to it.

mod call;
mod env;
mod host;
mod interpolate;
mod language;
mod link;
mod machine;
mod number_loops;
mod output;
mod recycle;
mod report;
mod scope;
mod session;
mod step;
mod warnings;

use std::sync::atomic::AtomicBool;

use bumpalo::Bump;

pub use self::host::{Host, LogLevel};
use self::machine::Machine;
pub use self::session::Session;
use crate::bytecode::Module;
use crate::css::{PrintOptions, Printed};
use crate::diagnostics::Result;
use crate::layla::output::Stream;
use crate::layla::value::{Heap, literal, regex};
use crate::value::Budget;
use crate::value::empty_for_next_entry;

#[derive(Clone, Copy)]
pub struct Settings<'s> {
    pub precision: u8,
    pub budget: Budget,
    pub print: PrintOptions,
    /// Whether hot loops may run as number-only instructions.
    pub takes_short_cuts: bool,
    /// Stops the run with a RuntimeError once it is set.
    pub interrupt: Option<&'s AtomicBool>,
}

/// The arena and buffers that one thread reuses from entry to entry. No value outlives its entry.
#[derive(Default)]
pub struct Workspace {
    arena: Bump,
    regexes: regex::Cache,
    printed: Printed,
}

impl Workspace {
    /// Runs `entry` and prints the result. Each variable is a name with its `$`, and a value to read as data.
    pub fn render(
        &mut self,
        entry: &Module,
        host: &dyn Host,
        variables: &[(String, String)],
        settings: Settings,
    ) -> Result<&mut Printed> {
        empty_for_next_entry(&mut self.arena, &mut self.printed);
        let modules = typed_arena::Arena::with_capacity(0);
        let heap = Heap::new(&self.arena, &self.regexes, settings.precision, settings.budget);
        let check_room = |bytes| heap.check_room(bytes);
        let mut machine = Machine::new(&heap, host, &modules, &settings);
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
        empty_for_next_entry(&mut self.arena, &mut self.printed);
        let modules = typed_arena::Arena::new();
        let heap = Heap::new(&self.arena, &self.regexes, settings.precision, settings.budget);
        body(&mut Session::new(Machine::new(&heap, host, &modules, &settings), settings.print))
    }
}
