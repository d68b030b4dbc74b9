//! The virtual machine: one dispatch loop, compiled once for each [`Language`].
//!
//! A "step" is two things here. [`Language::step`] runs an instruction that the fast loop cannot. The budget of steps
//! counts only calls and backward jumps.
//!
//! The loop runs verified code without bounds checks, and trusts nothing that a language gives it. Code and its
//! constants come only as a [`Routine`], and a [`Frame`] is checked against the stack whenever it starts or resumes.

mod core;
mod cursor;
mod dispatch;
mod fast;
mod frame;
mod language;
mod number_loop;
#[cfg(test)]
pub mod tests;

pub use self::core::{Core, FIRST_STACK_LENGTH, make_room};
pub use self::dispatch::{execute, execute_part};
pub use self::frame::{Frame, Routine, link_numbers};
pub use self::language::{Flow, Language};
pub use self::number_loop::{Conversion, Meaning, NumberLoops};
use crate::diagnostics::Error;

/// The error for code that the verifier cannot rule out and the compiler never writes.
#[cold]
pub fn malformed() -> Error {
    Error::bytecode("The code does something that no compiled stylesheet does")
        .with_help("compile it again from its source")
}
