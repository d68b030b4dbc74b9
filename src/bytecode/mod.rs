//! Compiled code: the instruction set, modules, and the `.layb` file that stores them.

mod disassemble;
mod enums;
pub mod file;
mod file_code;
mod file_sass;
mod file_wire;
mod method;
mod module;
mod op;
mod operand;
pub mod sass;
mod verify;
mod verify_sass;
#[cfg(test)]
mod verify_tests;

pub use disassemble::disassemble;
pub use enums::*;
pub use method::{Method, receivers};
pub use module::*;
pub use op::*;
pub use operand::*;
pub use verify::verify;
