//! Layla: its parser, compiler, values, library and output, and its half of the VM.

pub mod calculator;
pub mod compile;
pub mod output;
pub mod runtime;
pub mod stdlib;
pub mod syntax;
pub mod value;
