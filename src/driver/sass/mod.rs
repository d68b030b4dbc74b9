//! The Sass engine, which every front end compiles through.
//!
//! An [`Engine`] holds the chain of importers, the limits, a view of the `disk` and the `cache` of compiled files. A
//! [`Compilation`] is one entry's run on it: `resolve` asks the importers what each URL means, `read_ahead` compiles
//! files on other threads, and [`Callbacks`] lead to whatever the front end adds. `link` gathers all of an entry's
//! files beforehand, for a [`Program`] that is kept.

mod cache;
mod callbacks;
mod compilation;
mod disk;
mod engine;
mod extensions;
mod file;
mod functions;
mod link;
mod loaded;
mod program;
mod read_ahead;
mod resolve;
mod stored;
#[cfg(test)]
mod tests;
pub mod url;

pub use cache::{Cache, Tick};
pub use callbacks::{Answer, Callbacks, Loaded, Question};
pub use compilation::Compilation;
pub use engine::{Engine, EngineOptions, Importer};
pub use extensions::Extensions;
pub use file::{Stylesheet, syntax_of};
pub use functions::descend_for_host;
pub use link::link;
pub use program::Program;
#[cfg(feature = "cli")]
pub use read_ahead::compile_on_standby;
pub use stored::{load, save};
