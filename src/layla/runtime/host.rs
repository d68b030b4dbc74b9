//! What a running stylesheet needs from the program around it.

use std::sync::Arc;

use crate::bytecode::Module;
use crate::diagnostics::{Location, Result};
use crate::layla::value::{Heap, Value};

/// Which function a stylesheet called to say something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogLevel {
    /// `debug()`
    Debug,
    /// `warn()`, or a mistake that does not stop the stylesheet
    Warning,
}

/// Finds files, calls the functions that an application defines, and takes messages.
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
