//! Compiles Layla stylesheets to bytecode and renders them to CSS.
#![allow(dead_code, unused_imports)]

mod build;
mod bytecode;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compile;
mod css;
mod diagnostics;
mod stdlib;
mod syntax;
mod value;
mod vm;

pub use diagnostics::{Error, ErrorClass, Location};
