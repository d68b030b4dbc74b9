//! Pseudo-random numbers that are the same in every build.

use std::cell::Cell;

/// SplitMix64, written out because the sequence is part of the output, and must never change with a crate's version.
#[derive(Default)]
pub(super) struct Random {
    state: Cell<u64>,
}

impl Random {
    pub fn seed(&self, seed: u64) {
        self.state.set(seed);
    }

    /// The next number, in `0.0..1.0`.
    pub fn next_fraction(&self) -> f64 {
        self.state.set(self.state.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let mut bits = self.state.get();
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }
}
