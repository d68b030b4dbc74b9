//! What both compilers use: registers, jumps and constant pools.

mod function;
mod pools;

pub use function::{FunctionBuilder, Jumps, UNKNOWN};
pub use pools::Pools;
