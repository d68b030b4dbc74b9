//! Spreads work over threads, and hands the results on in the order of the work.
//!
//! rayon keeps results in order only by collecting them all, but a build shows messages as they come and streams its
//! themes. With reordering added, rayon measures no faster than this.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::thread;

use parking_lot::Mutex;

use super::memory::touch_ahead;
use super::spawn::{ParentCore, on_another_core};

/// Twice a usual main thread's. It is address space, not memory, until it is used.
const STACK_SIZE: usize = 16 << 20;

const MAX_THREADS: usize = 512;

/// What other threads may allocate before the main thread gets to its next file.
const BYTES_FOR_OTHERS: usize = 1950 << 10;

/// How many threads to use: as many as were asked for, or else one for each core.
pub fn thread_count(asked: Option<NonZero<usize>>) -> usize {
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get).min(MAX_THREADS)
}

/// [`thread_count`] for threads that only take work off another, and are soon done. A container's share of the
/// processor limits the total of their time and not their number, and reading it would take 20 system calls.
pub fn helped_thread_count(asked: Option<NonZero<usize>>) -> usize {
    #[cfg(all(target_os = "linux", feature = "cli"))]
    let asked = asked.or_else(|| NonZero::new(rustix::thread::sched_getaffinity(None).ok()?.count() as usize));
    thread_count(asked)
}

/// Starts the thread that will compile Sass files ahead of the first entry's run, if there is a core for it.
#[cfg(feature = "cli")]
pub fn start_helper_early(asked: Option<NonZero<usize>>) {
    if helped_thread_count(asked) > 1 {
        touch_ahead(BYTES_FOR_OTHERS);
        super::spawn::stand_by();
    }
}

/// Calls `work` on every item, on up to `threads` threads (by default one a core), each with a `State` of its own.
/// `finish` gets the results in the items' order. The calling thread works too, so a single item starts no thread.
pub fn for_each_in_order<Item, State, Output: Send>(
    threads: Option<NonZero<usize>>,
    items: impl Iterator<Item = Item> + Send,
    new_state: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Item) -> Output + Sync,
    finish: impl FnMut(Output) + Send,
) {
    let threads = match items.size_hint().1.unwrap_or(usize::MAX) {
        0 | 1 => 1,
        most => thread_count(threads).min(most),
    };
    let items = Mutex::new(items.fuse().enumerate());
    let results = Mutex::new(InOrder { next: 0, early: BTreeMap::new(), finish });
    let worker = || {
        let mut state = new_state();
        loop {
            let Some((index, item)) = items.lock().next() else { break };
            if threads > 1 {
                touch_ahead(BYTES_FOR_OTHERS);
            }
            let output = work(&mut state, item);
            results.lock().add(index, output);
        }
    };
    thread::scope(|scope| {
        let spawn = |parent: ParentCore| {
            thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
                parent.leave();
                worker();
            })
        };
        // If the system has no more threads to give, those that run do all the work.
        let others: Vec<_> = (1..threads).map_while(|_| on_another_core(spawn).ok()).collect();
        worker();
        // A scope does not wait for a thread to be gone, and the last to go takes all the memory to its own core. See
        // `touch_ahead`.
        for other in others {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

struct InOrder<Output, Finish> {
    next: usize,
    /// Results that wait for an earlier one.
    early: BTreeMap<usize, Output>,
    finish: Finish,
}

impl<Output, Finish: FnMut(Output)> InOrder<Output, Finish> {
    fn add(&mut self, index: usize, output: Output) {
        self.early.insert(index, output);
        while let Some(output) = self.early.remove(&self.next) {
            (self.finish)(output);
            self.next += 1;
        }
    }
}
