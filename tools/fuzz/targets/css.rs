//! The CSS parser, and the printer on what it lays out.
#![no_main]

use layvm_fuzz::{COMPILER, options, render, reported};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(program) = reported(COMPILER.compile("fuzz.css", text)) {
        render(&program, &options(text.len()));
    }
});
