//! Whether memoising a function pays.

use std::cell::Cell;

use crate::sass::value::Saver;

const FIRST_CREDIT: i32 = 96;
const COST_OF_A_MISS: i32 = 3;
const MOST_CREDIT: i32 = 1 << 14;

/// The steps that memoising one function has saved. Below zero, its calls are no longer looked up or recorded.
pub struct Credit(Cell<i32>);

impl Credit {
    pub fn new() -> Self {
        Self(Cell::new(FIRST_CREDIT))
    }

    #[inline]
    pub fn is_left(&self) -> bool {
        self.0.get() >= 0
    }

    pub fn count_hit(&self, saved_steps: i32) {
        self.0.set(self.0.get().saturating_add(saved_steps).min(MOST_CREDIT));
    }

    pub fn save<'a>(&'a self, saver: &mut Saver<'a>) {
        saver.cell(&self.0);
    }

    pub fn count_miss(&self) {
        self.0.set(self.0.get() - COST_OF_A_MISS);
    }
}
