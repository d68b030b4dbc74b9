//! Collects Sass's garbage. `src/value/nursery.rs` has the rules, and this is how Sass keeps them.
//!
//! The roots are the registers of the running stack, the bindings of the named scopes, and the results of the host's
//! functions. The memo, replay's observer and the bookmark in a text know values by their addresses, and are emptied.
//!
//! The CSS, the constants, the names of members and CSS's functions get lasting copies. A module's configuration needs
//! none: it is made before the execution that reads it, and is not read once its maker has gone on. No checkpoint is taken
//! once there is a nursery, and resuming from one resets every binding that a later value could have been put in.

use super::{Frame, Runtime};
use crate::diagnostics::Result;
use crate::sass::value::{Mover, Value};
use crate::value::Survivors;

impl<'a> Runtime<'_, 'a> {
    /// `frame` is between two instructions.
    #[cold]
    pub(super) fn reclaim(&mut self, frame: &Frame<'a>, stack: &mut [Value<'a>]) -> Result<()> {
        let (cx, execution) = (self.cx, self.core.executions());
        let copy = |from: &_, to| {
            let mut mover = Mover::new(from, to);
            let mut roots = stack.len() + self.core.clear_spare_stacks(Value::Null);
            // A callee's registers start where its caller's live ones end.
            let (live, dead) = stack.split_at_mut(frame.end());
            dead.fill(Value::Null);
            for value in live.iter_mut().chain(&mut self.unique_ids.host_results) {
                *value = mover.value(*value);
            }
            roots += self.unique_ids.host_results.len() + self.names.scope_count();
            for binding in self.names.bindings() {
                binding.value.set(mover.value(binding.value.get()));
                roots += 1;
            }
            self.memo.forget();
            self.replay.forget_values();
            cx.forget_bookmark();
            Survivors { bytes: mover.finish(), roots }
        };
        // SAFETY: `copy` replaces or clears each root that is listed above, and no step of this execution is running.
        unsafe { cx.reclaim(execution, copy) }
    }
}
