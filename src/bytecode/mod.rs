//! Compiled code: the instruction set, modules, and the `.layb` file that stores them.

mod disassemble;
pub mod file;
mod method;
mod module;
mod op;

pub use disassemble::disassemble;
pub use method::Method;
pub use module::*;
pub use op::*;
