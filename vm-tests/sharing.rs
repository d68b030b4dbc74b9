//! Sass entries share the loads that they start with, and one switch turns every short cut off.

use layvm::{Compiler, RenderOptions, Renderer};

use crate::support::{LAYSASS, LAYVM, Project, Run};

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

#[test]
fn entries_that_pass_over_a_librarys_loads_tell_and_list_the_same() {
    let project = Project::new(&[
        ("kit/_index.scss", "@import 'one', 'two', 'shared', 'three'; @warn kit;"),
        ("kit/_one.scss", LIBRARY),
        ("kit/_two.scss", "@debug two; $two: 2px;"),
        ("kit/three.scss", "@import 'two'; .three { top: 3px }"),
        ("paths/_shared.scss", ".shared { top: nth(1 2, 2) }"),
    ]);
    let mut entries: Vec<String> = (0..8).map(|n| format!("e{n}.scss")).collect();
    for (n, entry) in entries.iter().enumerate() {
        project.write(entry, format!("@import 'kit'; @import 'kit/two'; $gap: $gap * {n}; a {{ top: $gap + $two }}"));
    }
    // It starts as the others do, and is itself one of the files that they load.
    entries.push("kit/three.scss".into());
    let build = |switch| {
        let mut command = project.command(LAYVM, &["-j1", "-Ipaths", "--source-map", "--depfile=-", "-o", "out/"]);
        let run = Run::from(command.args(&entries).env("LAYVM_NO_SHORT_CUTS", switch).output().unwrap()).exits(0);
        let outputs: Vec<_> = project.files("out").iter().map(|name| project.read(&format!("out/{name}"))).collect();
        (run.stdout, run.stderr, outputs)
    };
    let shared = build("0");
    assert!(project.read("out/e7.css").contains("top: 9px"));
    assert_eq!(shared.0.matches(".css: ").count(), 9);
    assert_eq!(shared, build("1"));
}
