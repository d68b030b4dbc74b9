//! Programs, trees and themes.

mod cache;
mod compiler;
mod host;
pub mod input;
mod link;
mod native;
mod options;
pub mod paths;
mod program;
mod render;
mod resolve;
mod stored;
mod trail;

pub use compiler::{Compiler, CompilerBuilder};
pub use host::{ProgramHost, log_line};
pub use native::Value;
pub use options::{MAX_PRECISION, RenderOptions, check_data};
pub use program::Program;
pub use render::{Output, Renderer};
pub use trail::Trail;
