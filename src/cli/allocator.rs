//! The commands' allocator. It asks for huge pages, and a short run spends less time on page faults.

pub use mimalloc::MiMalloc as Allocator;

// SAFETY: this is the signature in mimalloc's header. It takes no pointer, and any thread may call it at any time.
unsafe extern "C" {
    safe fn mi_collect(force: bool);
}

/// Gives free memory back to the system. mimalloc by itself keeps it for as long as the process is idle.
pub fn trim() {
    mi_collect(true);
}
