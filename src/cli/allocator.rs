//! The commands' allocator. It asks for huge pages, and a short run spends less time on page faults.

use std::ffi::{c_int, c_long};
use std::num::NonZero;

pub use mimalloc::MiMalloc as Allocator;

use crate::driver::pool::helped_thread_count;
use crate::driver::spawn::stand_by;

/// `mi_option_purge_delay` in mimalloc's header.
const PURGE_DELAY: c_int = 15;

// SAFETY: these are the signatures in mimalloc's header. They take no pointer, and any thread may call them at any time.
unsafe extern "C" {
    safe fn mi_collect(force: bool);
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// Keeps free memory for a second. mimalloc would return it after 10 ms, which splits its huge page, and a build of 20 ms
/// then takes up to 450 more page faults.
pub fn keep_huge_pages() {
    mi_option_set_default(PURGE_DELAY, 1000);
}

/// Starts the thread that will compile Sass files ahead of the run. Until it has any, it has the system clear the pages
/// that this thread is going to use next, at 0.2 ms each.
pub fn prepare_for_sass(threads: Option<NonZero<usize>>) {
    const HUGE_PAGE: usize = 2 << 20;
    if helped_thread_count(threads) > 1 {
        let current = std::ptr::from_ref(&*std::hint::black_box(Box::new(0_u8))).addr() / HUGE_PAGE;
        stand_by((current + 1..current + 3).map(|page| move || populate(page * HUGE_PAGE, HUGE_PAGE)));
    }
}

#[cfg(target_os = "linux")]
fn populate(address: usize, length: usize) {
    const MADV_POPULATE_WRITE: c_int = 23;
    unsafe extern "C" {
        fn madvise(address: *mut std::ffi::c_void, length: usize, advice: c_int) -> c_int;
    }
    // SAFETY: this advice changes no byte, and fails where nothing writable is mapped or the kernel does not know it.
    unsafe { madvise(std::ptr::without_provenance_mut(address), length, MADV_POPULATE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn populate(_: usize, _: usize) {}

/// Gives free memory back to the system. mimalloc by itself keeps it for as long as the process is idle.
pub fn trim() {
    mi_collect(true);
}
