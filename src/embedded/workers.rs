//! The threads that run a host's compilations.
//!
//! As many run as there are cores. One that waits for the host leaves its core to the next, and one that has waited
//! long no longer counts at all. So a host may keep any number waiting, even for each other, with no deadlock.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::service::CORES;

/// Each waiting compilation holds a thread and its memory, so no more start while this many wait briefly.
const MAX_WAITING: usize = 32;
const LONG_WAIT: Duration = Duration::from_millis(50);

const STACK_SIZE: usize = 8 << 20;

/// A thread that has been idle for this long ends, but for the last, which keeps the work that rebuilds share.
const IDLE_LIMIT: Duration = Duration::from_secs(10);

/// It is told how many cores are free, or else why no thread can run it.
type Job = Box<dyn FnOnce(io::Result<usize>) + Send>;

#[derive(Default)]
pub struct Workers {
    state: Mutex<State>,
    has_work: Condvar,
    is_done: Condvar,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Job>,
    /// Jobs that have been given a core, and that no thread has picked up yet.
    admitted: VecDeque<Job>,
    /// The jobs that have a core, the admitted ones included.
    running: usize,
    /// The jobs that have begun to wait lately.
    waiting: usize,
    unfinished: usize,
    /// The threads that have no job.
    idle: usize,
}

impl Workers {
    pub fn run(&'static self, job: impl FnOnce(io::Result<usize>) + Send + 'static) {
        self.update(|state| {
            state.queue.push_back(Box::new(job));
            state.unfinished += 1;
        });
    }

    /// Has the calling job wait for the host's next answer, unless none can come.
    pub fn wait_for<T>(&'static self, answers: &Receiver<T>) -> Option<T> {
        self.update(|state| (state.running, state.waiting) = (state.running - 1, state.waiting + 1));
        let prompt = answers.recv_timeout(LONG_WAIT);
        let is_long = matches!(prompt, Err(RecvTimeoutError::Timeout));
        self.update(|state| {
            (state.running, state.waiting) = (state.running + usize::from(!is_long), state.waiting - 1)
        });
        if !is_long {
            return prompt.ok();
        }
        let answer = answers.recv().ok();
        self.state.lock().running += 1;
        answer
    }

    /// Waits until every job is done, or for `limit`.
    #[cfg(feature = "cli")]
    pub fn drain(&self, limit: Duration) {
        self.is_done.wait_while_for(&mut self.state.lock(), |state| state.unfinished > 0, limit);
    }

    fn update(&'static self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        change(&mut state);
        self.admit(&mut state);
    }

    fn admit(&'static self, state: &mut MutexGuard<State>) {
        // With one core, a second job still runs, so that one endless loop does not hold up all the others.
        while state.running < (*CORES).max(2)
            && state.waiting < MAX_WAITING
            && let Some(job) = state.queue.pop_front()
        {
            if state.idle <= state.admitted.len() {
                match thread::Builder::new().stack_size(STACK_SIZE).spawn(|| self.work()) {
                    Ok(_) => state.idle += 1,
                    // A job that runs or waits briefly comes back here.
                    Err(_) if state.running + state.waiting > 0 => return state.queue.push_front(job),
                    Err(error) => {
                        MutexGuard::unlocked(state, || job(Err(error)));
                        state.unfinished -= 1;
                        continue;
                    }
                }
            }
            state.running += 1;
            state.admitted.push_back(job);
            self.has_work.notify_one();
        }
    }

    fn work(&'static self) {
        let mut state = self.state.lock();
        loop {
            if let Some(job) = state.admitted.pop_front() {
                let free_cores = CORES.saturating_sub(state.unfinished);
                state.idle -= 1;
                MutexGuard::unlocked(&mut state, || job(Ok(free_cores)));
                (state.idle, state.running, state.unfinished) =
                    (state.idle + 1, state.running - 1, state.unfinished - 1);
                self.is_done.notify_one();
                self.admit(&mut state);
            } else if self.has_work.wait_for(&mut state, IDLE_LIMIT).timed_out()
                && state.admitted.is_empty()
                && state.idle > 1
            {
                state.idle -= 1;
                return;
            }
        }
    }
}
