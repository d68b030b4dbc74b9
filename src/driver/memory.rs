//! Hands freed memory back to the system, which an allocator does not do by itself while the process is idle.

use std::sync::OnceLock;

static TRIMMER: OnceLock<fn()> = OnceLock::new();

/// Says how the program's allocator is made to give up what is free. Only the program knows which one it has.
pub fn set_trimmer(trim: fn()) {
    TRIMMER.get_or_init(|| trim);
}

pub fn return_to_system() {
    TRIMMER.get().inspect(|trim| trim());
}
