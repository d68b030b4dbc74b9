//! The indented parser and the Sass compiler.
#![no_main]

use layvm_fuzz::{COMPILER, reported};

libfuzzer_sys::fuzz_target!(|text: &str| {
    reported(COMPILER.compile_sass("fuzz.sass", text));
});
