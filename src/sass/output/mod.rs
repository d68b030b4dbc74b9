//! The CSS that a stylesheet writes: a tree, because `@extend` changes selectors up to the end, and its printer.

mod at_root;
mod at_rules;
mod builder;
mod copy;
mod fragment;
mod media;
mod mixed_declarations;
mod print;
mod reindent;
mod style_rules;
mod tree;

pub use builder::{Builder, OuterModule, SavedCss};
pub use copy::Replacements;
pub use fragment::{Added, Bookmark, Fragment, Position};
pub use print::{print, print_fragment};
pub use reindent::trim_end;
pub use tree::{NodeId, NodeKind};
