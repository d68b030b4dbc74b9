//! The threads that compile. One starts whenever all the others are busy, since a compilation may wait on the host
//! for as long as the host likes, and even for another compilation.

use std::collections::VecDeque;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::sass::Workspace;

/// Further compilations wait their turn.
const MAX_THREADS: usize = 64;
const STACK_SIZE: usize = 16 << 20;

/// A thread that has been idle for this long gives back its memory, unless it is the last one.
const IDLE_LIMIT: Duration = Duration::from_secs(10);

type Job = Box<dyn FnOnce(&mut Workspace) + Send>;

#[derive(Default)]
pub struct Workers {
    state: Mutex<State>,
    has_work: Condvar,
    is_done: Condvar,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Job>,
    threads: usize,
    /// The jobs that are queued or running.
    unfinished: usize,
    /// The VMs that no job is using. The last one has the warmest memory.
    spare: Vec<Workspace>,
}

impl Workers {
    /// Fails only if there is no thread, and the system will not start one.
    pub fn run(&'static self, job: impl FnOnce(&mut Workspace) + Send + 'static) -> std::io::Result<()> {
        let mut state = self.state.lock();
        state.queue.push_back(Box::new(job));
        state.unfinished += 1;
        if state.threads < state.unfinished.min(MAX_THREADS) {
            match thread::Builder::new().stack_size(STACK_SIZE).spawn(|| self.work()) {
                Ok(_) => state.threads += 1,
                Err(error) if state.threads == 0 => return Err(error),
                Err(_) => {}
            }
        }
        self.has_work.notify_one();
        Ok(())
    }

    fn work(&self) {
        let mut state = self.state.lock();
        loop {
            if let Some(job) = state.queue.pop_front() {
                let mut workspace = state.spare.pop().unwrap_or_default();
                MutexGuard::unlocked(&mut state, || job(&mut workspace));
                state.spare.push(workspace);
                state.unfinished -= 1;
                self.is_done.notify_one();
            } else if state.threads == 1 {
                self.has_work.wait(&mut state);
            } else if self.has_work.wait_for(&mut state, IDLE_LIMIT).timed_out()
                && state.threads > state.unfinished.max(1)
            {
                state.threads -= 1;
                let kept = state.threads;
                state.spare.truncate(kept);
                return;
            }
        }
    }

    /// Waits until every job is done, or for `limit`.
    pub fn drain(&self, limit: Duration) {
        self.is_done.wait_while_for(&mut self.state.lock(), |state| state.unfinished > 0, limit);
    }
}
