//! What an allocator does not do by itself: hand memory back while the process is idle, and take it on the right core.

use std::cell::Cell;
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

/// Other threads take far longer than this to use up what has been touched for them.
const BETWEEN_TOUCHES: Duration = Duration::from_micros(100);

/// Less than a huge page, so that none is passed over.
const TOUCH_STRIDE: usize = 1 << 20;

static TRIMMER: OnceLock<fn()> = OnceLock::new();

/// Says how the program's allocator is made to give up what is free. Only the program knows which one it has.
pub fn set_trimmer(trim: fn()) {
    TRIMMER.get_or_init(|| trim);
}

pub fn return_to_system() {
    TRIMMER.get().inspect(|trim| trim());
}

/// Has the main thread be the first to touch the next `bytes` of free memory, whichever thread goes on to use them.
///
/// Linux keeps free huge pages in a list for each core, and a process gives all of its own to the core that it ends on.
/// So from build to build the other cores run out, and in a virtual machine a page from the common stock can take 3 ms
/// in place of 0.1 ms. Between other programs' runs, this saves a twelfth of a Sass build's time.
///
/// It does nothing unless threads share their huge pages, as `tools/release` arranges for the commands.
pub fn touch_ahead(bytes: usize) {
    thread_local!(static LATEST: Cell<Option<Instant>> = const { Cell::new(None) });
    if cfg!(layvm_shared_pages)
        && LATEST.get().is_none_or(|latest| latest.elapsed() > BETWEEN_TOUCHES)
        && thread::current().name() == Some("main")
    {
        let mut block = Vec::<u8>::with_capacity(bytes);
        block.spare_capacity_mut().iter_mut().rev().step_by(TOUCH_STRIDE).for_each(|byte| _ = byte.write(0));
        std::hint::black_box(&mut block);
        LATEST.set(Some(Instant::now()));
    }
}
