//! Compiled code: the instruction set, modules, and the `.layb` file that stores them.

mod disassemble;
mod enums;
pub mod file;
mod file_code;
mod file_layla;
mod file_sass;
mod file_wire;
pub mod layla;
mod module;
mod op;
mod operand;
mod origins;
pub mod sass;
mod size;
mod verify;

pub use disassemble::disassemble;
pub use enums::*;
pub use module::*;
pub use op::*;
pub use operand::*;
pub use verify::{CompiledId, Module};
