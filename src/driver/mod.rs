//! Programs, trees and themes.

mod cache;
mod compiler;
pub mod file_state;
mod host;
pub mod input;
mod link;
mod native;
mod options;
pub mod paths;
mod program;
pub mod real_path;
mod render;
mod resolve;
mod stored;
mod trail;

#[cfg(feature = "cli")]
pub mod cycle;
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

pub use compiler::{Compiler, CompilerBuilder};
pub use host::{ProgramHost, log_line};
pub use native::Value;
pub use options::{MAX_PRECISION, RenderOptions, check_data};
pub use program::Program;
pub use render::{Output, Renderer};
pub use trail::Trail;
