//! Sass's programs, and the importer that finds their files on disk.
//!
//! `url` turns a URL into a path, `resolve` finds the file that the path means in the listings of `folders`, and the
//! `loader` reads and compiles each file once for the whole process. A `host` serves those files to one run, while
//! `read_ahead` compiles them on other threads. `link` gathers them all beforehand, for a program that is kept.

mod file;
mod folders;
mod host;
#[cfg(feature = "cli")]
pub mod importers;
mod link;
mod loader;
mod native;
mod program;
mod read_ahead;
mod resolve;
mod stored;
mod url;

pub use file::{SourceFile, syntax_of};
pub use host::render;
pub use link::link;
pub use loader::Loader;
#[cfg(feature = "cli")]
pub use loader::Request;
pub use program::Program;
pub use stored::{load, save};
