//! Loads, verifies, lists and runs mutated code whose checksum is right.
#![no_main]

use layvm_fuzz::{COMPILER, options, pack, render, reported};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(program) = pack(input).and_then(|file| reported(COMPILER.load(&file))) else { return };
    program.disassemble();
    render(&program, &options(input.len()));
});
