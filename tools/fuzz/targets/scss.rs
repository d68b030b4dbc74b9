//! The SCSS and plain CSS parsers, and the Sass compiler.
#![no_main]

use layvm_fuzz::{COMPILER, reported};

libfuzzer_sys::fuzz_target!(|text: &str| {
    reported(COMPILER.compile_sass(if text.len().is_multiple_of(4) { "fuzz.css" } else { "fuzz.scss" }, text));
});
