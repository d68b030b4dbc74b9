//! The Layla parser and the compiler.
#![no_main]

use layvm_fuzz::{COMPILER, reported};

libfuzzer_sys::fuzz_target!(|text: &str| {
    reported(COMPILER.compile("fuzz.lay", text));
});
