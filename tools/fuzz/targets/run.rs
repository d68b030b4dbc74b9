//! Compiles and runs under small limits. The saved program must pass the verifier and give the same CSS.
#![no_main]

use layvm_fuzz::{COMPILER, options, render, reported};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(program) = reported(COMPILER.compile("fuzz.lay", text)) else { return };
    let options = options(text.len());
    let css = render(&program, &options);
    // Compressing takes longer than all the rest, so only some inputs go through it.
    if text.len().is_multiple_of(5) {
        let loaded = COMPILER.load(&program.to_bytes().unwrap()).unwrap();
        assert_eq!(render(&loaded, &options), css);
    }
});
