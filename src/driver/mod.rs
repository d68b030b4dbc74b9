//! Programs, trees and themes.

mod compiler;
pub mod environment;
pub mod file_state;
pub mod file_system;
mod importer;
pub mod input;
mod language;
pub mod layla;
pub mod letter_case;
mod log;
pub mod memory;
mod native;
#[cfg(test)]
mod number_loop_tests;
mod options;
pub mod paths;
mod program;
mod read_set;
pub mod real_path;
mod render;
pub mod sass;
pub mod search_path;
pub mod spawn;
mod stored;

#[cfg(feature = "cli")]
pub mod depfile;
#[cfg(feature = "cli")]
pub mod pool;
#[cfg(feature = "cli")]
pub mod spool;
#[cfg(feature = "cli")]
pub mod themes;
#[cfg(feature = "cli")]
pub mod tree;
#[cfg(feature = "cli")]
pub mod watch;
#[cfg(feature = "cli")]
pub mod write;

pub use compiler::{Compiler, CompilerBuilder, OpenOptions};
pub use importer::{ImportContext, Imported, Importer};
pub use language::Language;
pub use log::{LogEntry, Message};
pub use native::Value;
pub use options::{MAX_PRECISION, RenderOptions};
pub use program::{Linked, Program};
pub use read_set::{Lookup, ReadSet};
pub use render::{Output, Renderer};
