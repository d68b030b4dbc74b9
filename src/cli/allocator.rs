//! The commands' allocator. It asks for huge pages, and a short run spends less time on page faults.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::{c_int, c_long};

use mimalloc::MiMalloc;

/// `mi_option_purge_delay` in mimalloc's header.
const PURGE_DELAY: c_int = 15;

/// Every block of mimalloc's is aligned to a word.
const LEAST_ALIGNMENT: usize = size_of::<usize>();

// SAFETY: these are the signatures in mimalloc's header. Any thread may call them at any time, and the safe ones take no
// pointer.
unsafe extern "C" {
    safe fn mi_malloc(size: usize) -> *mut u8;
    fn mi_realloc(block: *mut u8, size: usize) -> *mut u8;
    safe fn mi_collect(force: bool);
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// [`MiMalloc`] always calls the functions that align a block, which took 2% of the instructions of a tree of small
/// entries.
pub struct Allocator;

// SAFETY: every block is mimalloc's, whichever of its functions made it, and is aligned as its layout asks.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        if layout.align() <= LEAST_ALIGNMENT { mi_malloc(layout.size()) } else { unsafe { MiMalloc.alloc(layout) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that this allocator made the block, with this layout.
        unsafe {
            if layout.align() <= LEAST_ALIGNMENT {
                mi_realloc(block, size)
            } else {
                MiMalloc.realloc(block, layout, size)
            }
        }
    }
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
