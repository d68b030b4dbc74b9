//! Compiles Sass and Layla stylesheets to bytecode and renders them to CSS.
//!
//! A [`Compiler`] turns a file or a string into a [`Program`], which any number of threads can then render, each
//! time with other [`RenderOptions`].
//!
//! ```
//! use layvm::{Compiler, RenderOptions};
//!
//! let program = Compiler::new().compile("card.lay", "$gap |= 4px\n.card { padding: $gap * 2 }")?;
//! let output = program.render(&RenderOptions::new().variable("gap", "6px"))?;
//! assert_eq!(output.css(), ".card {\n  padding: 12px;\n}\n");
//! # Ok::<(), layvm::Error>(())
//! ```
//!
//! The default feature `cli` builds the commands. A library needs none of it.
#![warn(missing_docs)]
// Some of the code is reached only from the commands.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod bytecode;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod codegen;
mod css;
mod diagnostics;
mod driver;
#[cfg(any(feature = "cli", feature = "javascript"))]
mod embedded;
mod layla;
mod sass;
mod value;
mod vm;

pub use css::Style;
pub use diagnostics::{Error, ErrorClass, Location};
pub use driver::{
    Compiler, CompilerBuilder, ImportContext, Imported, Importer, Message, Output, Program, RenderOptions, Renderer,
    Value,
};
#[cfg(feature = "javascript")]
#[doc(hidden)]
pub use embedded::javascript;
pub use layla::runtime::LogLevel;

// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;
