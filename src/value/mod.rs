//! What both languages' values are made of: the arena and its budgets, numbers and units.

mod arena;
mod number;
pub mod unit;

pub use arena::{Arena, Budget};
pub use number::Number;
pub use unit::Unit;
