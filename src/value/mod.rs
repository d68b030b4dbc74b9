//! What both languages' values are made of: the arena and its budgets, numbers and units.

mod arena;
mod budget;
pub mod elementary;
mod number;
mod nursery;
mod random;
pub mod unit;

pub use arena::{Arena, FIRST_CHUNK_BYTES, empty_for_next_entry};
pub use budget::{Budget, Spent};
pub use number::{Number, small_whole};
pub use nursery::{Region, Survivors};
pub use random::{Random, scramble};
pub use unit::Unit;
