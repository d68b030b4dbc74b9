//! The commands' allocator. It asks for huge pages, and a short run spends less time on page faults.

use std::ffi::{c_int, c_long};

pub use mimalloc::MiMalloc as Allocator;

/// `mi_option_purge_delay` in mimalloc's header.
const PURGE_DELAY: c_int = 15;

// SAFETY: these are the signatures in mimalloc's header. They take no pointer, and any thread may call them at any
// time.
unsafe extern "C" {
    safe fn mi_collect(force: bool);
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// Keeps free memory for a second. mimalloc would return it after 10 ms, which splits its huge page, and a build of 20
/// ms then takes up to 450 more page faults.
pub fn keep_huge_pages() {
    mi_option_set_default(PURGE_DELAY, 1000);
}

/// Gives free memory back to the system. mimalloc by itself keeps it for as long as the process is idle.
pub fn trim() {
    mi_collect(true);
}
