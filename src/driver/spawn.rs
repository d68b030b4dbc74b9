//! Starts a thread on another core than its parent's.
//!
//! Linux often queues a new thread behind its parent for milliseconds, though another core is idle. A small build would
//! be over before its second thread began.

use std::sync::mpsc::SyncSender;
use std::{io, thread};

use parking_lot::Mutex;

type Task = Box<dyn FnOnce() + Send>;

static STANDBY: Mutex<Option<SyncSender<Task>>> = Mutex::new(None);

/// Starts the thread for the next call of [`detach`].
///
/// A thread takes 0.3 ms to start and to get its first memory, and a command has that long before it needs one. This
/// saves about 1% of a Sass build's time, and 9% of UIkit's.
#[cfg(feature = "cli")]
pub fn stand_by() {
    let (sender, tasks) = std::sync::mpsc::sync_channel::<Task>(1);
    if detach(move || tasks.recv().into_iter().for_each(|task| task())).is_ok() {
        *STANDBY.lock() = Some(sender);
    }
}

pub fn has_standby() -> bool {
    STANDBY.lock().is_some()
}

/// Runs `task` on a thread that nobody waits for.
pub fn detach(task: impl FnOnce() + Send + 'static) -> io::Result<()> {
    if let Some(standby) = STANDBY.lock().take() {
        return standby.send(Box::new(task)).map_err(|_| io::ErrorKind::BrokenPipe.into());
    }
    let spawn = |parent: ParentCore| {
        thread::Builder::new().spawn(move || {
            parent.leave();
            task();
        })
    };
    on_another_core(spawn).map(drop)
}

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
