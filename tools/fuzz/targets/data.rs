//! Theme values. One that is accepted must stay inside its declaration.
#![no_main]

use layvm_fuzz::{COMPILER, options, render};

libfuzzer_sys::fuzz_target!(|value: &str| {
    let program = COMPILER.compile("theme.lay", "a { b: $value; c: d }").unwrap();
    let Some(css) = render(&program, &options(0).variable("value", value)) else { return };
    assert!(!css.to_ascii_lowercase().contains("</style"), "{css}");
    // Laid out again as CSS, each declaration and each brace has a line of its own.
    let again = render(&COMPILER.compile("theme.css", &css).unwrap(), &options(0)).unwrap();
    assert!(again.lines().count() <= 4 && again.ends_with("\n  c: d;\n}\n"), "{css}");
});
