//! Starts a thread on another core than its parent's.
//!
//! Linux often queues a new thread behind its parent for milliseconds, though another core is idle. A small build would
//! be over before its second thread began.

use std::{io, thread};

/// Calls `spawn`, whose thread must begin by calling [`ParentCore::leave`].
pub fn on_another_core<T>(spawn: impl FnOnce(ParentCore) -> io::Result<T>) -> io::Result<T> {
    let handle = spawn(ParentCore::current())?;
    // The new thread has to run for a moment before it can move.
    thread::yield_now();
    Ok(handle)
}

pub struct ParentCore(#[cfg(all(target_os = "linux", feature = "cli"))] usize);

#[cfg(all(target_os = "linux", feature = "cli"))]
impl ParentCore {
    fn current() -> Self {
        Self(rustix::thread::sched_getcpu())
    }

    pub fn leave(self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

        if sched_getcpu() == self.0
            && self.0 < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(self.0);
            // The first call moves the thread, and the second lets the system schedule it anywhere again.
            sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed)).ok();
        }
    }
}

#[cfg(not(all(target_os = "linux", feature = "cli")))]
impl ParentCore {
    fn current() -> Self {
        Self()
    }

    pub fn leave(self) {}
}
