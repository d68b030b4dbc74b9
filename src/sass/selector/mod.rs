//! Selectors as a typed tree in the arena: reading, writing and nesting them, and the set operations on the elements
//! they match, which `@extend` and `sass:selector` are built from.
//!
//! The algorithms for superselectors, unification and weaving are the Sass team's. They follow Dart Sass step for
//! step, as the same bytes require, and some functions carry its names. Its licence notice is in `LICENSE-DART-SASS`.

mod complex;
mod escapes;
mod nest;
mod parse;
mod paths;
mod scanner;
mod simple;
mod superselector;
#[cfg(test)]
mod tests;
mod unify;
mod weave;
mod write;

pub use complex::{Combinator, ComplexSelector, Component, SelectorList};
pub use parse::{ParseOptions, parse, parse_compound, parse_keyframe_selectors};
pub use paths::for_each_path;
pub use simple::{Pseudo, PseudoKind, Simple, SimpleSelector};
pub use unify::unify_complex;
pub use weave::weave;
pub use write::Format;

/// The work charged for handling one selector, in the arena's unit of one byte read.
pub const SELECTOR_WORK: usize = 64;
