//! Sass through the commands and the library. The language itself is tested elsewhere.

mod bytecode;
mod commands;
mod encodings;
mod environment;
mod importers;
mod library;
mod loads;
mod messages;
mod packages;
mod source_maps;
mod upgrade;
mod watch;

use crate::support::rule;

/// The CSS of `a { top: VALUE }`.
fn top(value: &str) -> String {
    rule("a", &format!("top: {value}"))
}
