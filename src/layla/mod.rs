//! Layla, from text to CSS. In the order that a stylesheet passes through them:
//!
//! - [`syntax`] parses it, and [`compile`] turns the tree into bytecode.
//! - [`runtime`] is Layla's half of the VM. It computes with [`value`]s, whose operators and methods are in [`stdlib`].
//! - [`output`] flattens the nested blocks that running has made, and prints them.
//!
//! [`calculator`] is a second parser in front of the same compiler.

pub mod calculator;
pub mod compile;
pub mod method;
pub mod output;
pub mod runtime;
pub mod stdlib;
pub mod syntax;
pub mod value;
