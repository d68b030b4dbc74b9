//! Running one input after another in the same scope.

use std::sync::Arc;

use super::machine::Machine;
use crate::bytecode::Module;
use crate::css::{PrintOptions, Printed};
use crate::diagnostics::Result;
use crate::layla::value::{Heap, Value};

/// A machine that runs one input after another, for a prompt.
pub struct Session<'m, 'a> {
    machine: Machine<'m, 'a>,
    print: PrintOptions,
}

impl<'m, 'a> Session<'m, 'a> {
    pub(super) fn new(machine: Machine<'m, 'a>, print: PrintOptions) -> Self {
        Self { machine, print }
    }

    pub fn heap(&self) -> &'m Heap<'a> {
        self.machine.heap
    }

    /// Runs a snippet with a fresh budget. Returns the value of its last statement and the CSS it made.
    /// What it assigned stays, even if it fails.
    pub fn run(&mut self, snippet: Arc<Module>) -> Result<(Value<'a>, String)> {
        self.heap().reset_budget();
        let mut printed = Printed::default();
        let value = self.machine.run_file(self.machine.keep(snippet), self.print, &mut printed)?;
        Ok((value, printed.css))
    }

    /// The names that are bound at the top level, in no order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.machine.global_names()
    }
}
