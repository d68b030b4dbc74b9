//! Compiled code: the instruction set, modules, and the `.layb` file that stores them.

mod method;
mod module;
mod op;

pub use method::Method;
pub use module::*;
pub use op::*;
