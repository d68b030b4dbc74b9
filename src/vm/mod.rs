//! The virtual machine.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::bytecode::Module;
use crate::css::{PrintOptions, Printed};
use crate::diagnostics::{Error, Location, Result};
use crate::value::{Budget, Heap, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogLevel {
    Debug,
    Warning,
}

/// What a running stylesheet needs from outside.
pub trait Host {
    /// The module for `include path` in `from`. For code in an `eval`, `from` is the file that evaluates it.
    /// A file must give the same `Arc` each time. The VM adds the place to an error.
    fn include(&self, from: &Module, path: &str) -> Result<Arc<Module>>;

    /// Calls the host's function of this name, or gives `None` if it has none.
    fn call_native<'a>(&self, heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Option<Result<Value<'a>>>;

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

/// The arena and buffers that one thread reuses from entry to entry. No value outlives its entry.
#[derive(Default)]
pub struct Vm {
    printed: Printed,
}

impl Vm {
    /// Runs `entry` and prints the result. Each variable is a name with its `$`, and a value to read as data.
    pub fn render(
        &mut self,
        _entry: &Module,
        _host: &dyn Host,
        _variables: &[(String, String)],
        _settings: Settings,
    ) -> Result<&mut Printed> {
        Err(Error::runtime("The VM is not written yet"))
    }
}
