//! Sass entries share the loads that they start with, and one switch turns every short cut off.

use layvm::{Compiler, RenderOptions, Renderer};

use crate::support::{LAYSASS, LAYVM, Project};

const LIBRARY: &str =
    "$gap: 1px !default; @for $i from 1 through 9 { .l#{$i} { top: $gap } } %base { a: b } @warn old;";

#[test]
fn a_renderer_gives_each_entry_what_it_would_get_alone() {
    let compiler = Compiler::builder().sandbox(true).include_text("_library.scss", LIBRARY).build();
    let (mut renderer, options) = (Renderer::new(), RenderOptions::new().source_map(true).on_log(|_, _, _| {}));
    for n in 2..7 {
        let text = format!("@import 'library'; $gap: $gap * {n}; .e{n} {{ @extend %base; top: $gap }}");
        let program = compiler.compile_sass("entry.scss", &text).unwrap();
        let (shared, alone) = (renderer.render(&program, &options).unwrap(), program.render(&options).unwrap());
        assert!(shared.css().ends_with(&format!("}}\n\n.e{n} {{\n  a: b;\n}}\n\n.e{n} {{\n  top: {n}px;\n}}\n")));
        assert_eq!(shared.css(), alone.css());
        assert_eq!(shared.source_map("out.css", str::to_owned), alone.source_map("out.css", str::to_owned));
        assert_eq!(shared.loaded_urls(), alone.loaded_urls());
    }
}

#[test]
fn the_switch_turns_memoising_off() {
    let source = "@function fib($n) { @return if($n < 2, $n, fib($n - 1) + fib($n - 2)); } a { b: fib(22) }";
    let project = Project::new(&[("a.scss", source)]);
    for program in [LAYVM, LAYSASS] {
        let succeeds = |switch| {
            let mut command = project.command(program, &["a.scss"]);
            command.env("LAYVM_MAX_STEPS", "1000").env("LAYVM_NO_SHORT_CUTS", switch).output().unwrap().status.success()
        };
        assert_eq!([succeeds("0"), succeeds("1")], [true, false], "{program}");
    }
}
