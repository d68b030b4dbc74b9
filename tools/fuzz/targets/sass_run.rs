//! Compiles and runs SCSS under small limits.
#![no_main]

use layvm_fuzz::{COMPILER, reported, run_and_reload};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(program) = reported(COMPILER.compile_sass("fuzz.scss", text)) {
        run_and_reload(&program, text.len());
    }
});
