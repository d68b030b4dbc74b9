//! Compiles and runs Layla under small limits.
#![no_main]

use layvm_fuzz::{COMPILER, reported, run_and_reload};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(program) = reported(COMPILER.compile("fuzz.lay", text)) {
        run_and_reload(&program, text.len());
    }
});
