//! Calculations are not simplified in a declaration of `@supports`, nor in the functions that it calls. Inside an
//! interpolation they are again.

use super::Runtime;
use super::link::running_call;

impl Runtime<'_, '_> {
    pub(super) fn mark_supports(&mut self, is_inside: bool) {
        self.supports_depth = is_inside.then_some(self.core.frames().len());
    }

    /// Whether to simplify a calculation. `is_interpolated` says whether its own function has it in an interpolation.
    #[inline]
    pub(super) fn simplifies(&self, is_interpolated: bool) -> bool {
        let Some(depth) = self.supports_depth else { return true };
        self.cx.note_effect();
        let mut calls = self.core.frames().iter().skip(depth).filter_map(running_call);
        is_interpolated || calls.any(|site| site.is_interpolated)
    }
}
