//! Layla's programs: an entry, linked with the files that it includes.

mod cycle;
mod file;
mod file_cache;
mod host;
mod link;
mod loader;
mod native;
mod program;
mod resolve;
mod stored;

pub use cycle::endless_include;
pub use file::SourceFile;
pub use host::ProgramHost;
pub use loader::Loader;
pub use program::Program;
