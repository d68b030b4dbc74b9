//! The bytes of a file, in whatever encoding they claim to be.
#![no_main]

use std::fs;

use layvm::Compiler;
use layvm_fuzz::{options, render, reported};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Only files are decoded. This one is alone in its folder, so the sandbox leaves it nothing to include.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(if bytes.len().is_multiple_of(2) { "fuzz.lay" } else { "fuzz.css" });
    fs::write(&path, bytes).unwrap();
    if let Some(program) = reported(Compiler::builder().sandbox(true).build().open(&path)) {
        render(&program, &options(bytes.len() / 2));
    }
});
