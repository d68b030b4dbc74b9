//! Pseudo-random numbers that are the same in every build.

use std::cell::Cell;

/// SplitMix64, written out because the sequence is part of the output, and must never change with a crate's version.
#[derive(Default)]
pub struct Random {
    state: Cell<u64>,
}

impl Random {
    pub fn seed(&self, seed: u64) {
        self.state.set(seed);
    }

    /// Makes all later numbers depend on `bytes` too, through their FNV-1a hash.
    pub fn absorb(&self, bytes: impl Iterator<Item = u8>) {
        let hash =
            bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        self.state.set(self.next_bits() ^ hash);
    }

    pub fn next_bits(&self) -> u64 {
        self.state.set(self.state.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        scramble(self.state.get())
    }

    /// The next number, in `0.0..1.0`.
    pub fn next_fraction(&self) -> f64 {
        (self.next_bits() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// A number each of whose bits depends on all of these.
pub fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
