//! Errors, the places they point at, and how both are shown.

mod error;
mod render;
mod source;
mod span;
mod suggest;

pub use error::{Error, ErrorClass, Location, Result, StackFrame};
pub use render::Harmless;
pub use source::Source;
pub use span::Span;
pub use suggest::closest;

/// How deep brackets, blocks and values may nest.
pub const MAX_NESTING: usize = 256;

/// The error for anything that nests deeper than [`MAX_NESTING`].
#[cold]
pub fn too_deep() -> Error {
    Error::limit(format!("Brackets, blocks and values may nest {MAX_NESTING} levels deep, and this nests deeper"))
}

/// Runs one level of a recursive walk, on a fresh stack segment if the thread's own is nearly used up.
/// Callers' threads may have small stacks; shallow walks skip the check.
#[inline]
pub fn with_stack<T>(depth: usize, walk: impl FnOnce() -> T) -> T {
    if depth < 16 { walk() } else { stacker::maybe_grow(128 << 10, 2 << 20, walk) }
}
