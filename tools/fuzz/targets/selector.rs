//! Sass's selector parser, and all that is done with selectors. The input is up to three of them, a line each.
#![no_main]

use std::sync::LazyLock;

use layvm::Program;
use layvm_fuzz::{COMPILER, options, render};

const USES: [&str; 7] = [
    "#{$a} { b: &; #{$b} { c: d; #{$c} { e: f } } }",
    "#{$a} { b: c } #{$b} { @extend #{$c} !optional } #{$c} { @extend #{$a} !optional }",
    "a { b: selector-unify($a, $b) is-superselector($a, $b) }",
    "a { b: selector-extend($a, $b, $c) }",
    "a { b: selector-replace($a, $b, $c) }",
    "a { b: selector-append($a, $b) simple-selectors($c) }",
    "@keyframes a { #{$a} { b: c } }",
];

static PROGRAMS: LazyLock<[Program; USES.len()]> = LazyLock::new(|| {
    let source = |rules| format!("$a: a !default; $b: b !default; $c: c !default; {rules}");
    USES.map(|rules| COMPILER.compile_sass("fuzz.scss", &source(rules)).unwrap())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let quoted = |line: &str| format!("\"{}\"", line.replace('\\', "\\\\").replace('"', "\\\"").replace('#', "\\#"));
    let selectors = ["a", "b", "c"].into_iter().zip(text.lines());
    let options = selectors.fold(options(text.len()), |options, (name, line)| options.variable(name, quoted(line)));
    for program in PROGRAMS.iter() {
        render(program, &options);
    }
});
