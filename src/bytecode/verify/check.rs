//! What the verifier's checks are made of.

use crate::bytecode::{StringId, UnverifiedModule};

/// The fault, if there is one.
pub type Check = Result<(), &'static str>;

#[inline]
pub fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

#[inline]
pub fn strings(module: &UnverifiedModule, ids: impl IntoIterator<Item = StringId>) -> Check {
    require(ids.into_iter().all(|id| (id.0 as usize) < module.strings.len()), "a string is out of range")
}
