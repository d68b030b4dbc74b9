//! Sass entries share the loads that they start with, and one switch turns every short cut off.

use layvm::{Compiler, RenderOptions, Renderer};
use proptest::collection::vec;
use proptest::test_runner::{Config, RngSeed, TestRunner};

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

/// The depfile, the messages and the outputs.
fn build(project: &Project, entries: &[String], switch: &str) -> (String, String, Vec<String>) {
    std::fs::remove_dir_all(project.path("out")).ok();
    let mut command = project.command(LAYVM, &["-j1", "-Ipaths", "--source-map", "--depfile=-", "-o", "out/"]);
    let run = Run::from(command.args(entries).env("LAYVM_NO_SHORT_CUTS", switch).output().unwrap());
    (run.stdout, run.stderr, project.files("out").iter().map(|name| project.read(&format!("out/{name}"))).collect())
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
    let shared = build(&project, &entries, "0");
    assert!(project.read("out/e7.css").contains("top: 9px"));
    assert_eq!(shared.0.matches(".css: ").count(), 9);
    assert_eq!(shared, build(&project, &entries, "1"));
}

/// Each part loads only later ones. A name means another file from each folder, and some entries are parts too.
#[test]
fn random_trees_on_disk_are_built_as_without_short_cuts() {
    const FOLDERS: [&str; 3] = ["paths", "one", "two"];
    let part = (vec(1..4usize, 1..4), 0..6u8, 0..6usize);
    let entry = (0..3usize, vec(0..2usize, 1..3), 0..7usize);
    let config = Config { cases: 16, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&(vec(part, 7), vec(entry, 24)), |(parts, entries)| {
        let project = Project::new(&[]);
        let import = |n: usize| if n < parts.len() { format!("@import 'p{n}';") } else { String::new() };
        for (n, (steps, extra, second_folder)) in parts.iter().enumerate() {
            let loads: String = steps.iter().map(|step| import(n + step)).collect();
            let extra = ["@warn w;", "@debug $gap;", "$gap: $gap + 1;"].get(usize::from(*extra)).unwrap_or(&"");
            for folder in FOLDERS[..1].iter().chain(FOLDERS.get(*second_folder)) {
                let text = format!("{loads} {LIBRARY} {extra} .{folder}{n} {{ top: $gap }}");
                project.write(&format!("{folder}/p{n}.scss"), text);
            }
        }
        let mut names = vec!["paths/p1.scss".to_owned(), "paths/p3.scss".to_owned()];
        for (n, (folder, loads, later)) in entries.iter().enumerate() {
            names.push(format!("{}/e{n}.scss", FOLDERS[*folder]));
            let loads: String = loads.iter().copied().map(import).collect();
            project.write(&names[n + 2], format!("{loads} a {{ top: $gap * {n}; {} }}", import(*later)));
        }
        let shared = build(&project, &names, "0");
        assert_eq!(shared.2.len(), 2 * names.len(), "{}", shared.1);
        assert_eq!(shared, build(&project, &names, "1"));
        Ok(())
    });
    result.unwrap();
}

#[test]
#[cfg(unix)]
fn compiling_the_first_entrys_library_early_changes_nothing() {
    let project = Project::new(&[
        ("_library.scss", "$gap: 2px; @warn old;"),
        ("_broken.scss", "a {"),
        ("unreached.scss", "@use 'sass:meta'; @if false { @include meta.load-css('broken'); } a { top: 0 }"),
        ("last.scss", "@use 'library'; b { top: library.$gap }"),
    ]);
    let run = project.layvm(&["-j2", "unreached.scss", "last.scss", "-o", "out/"]).exits(0);
    assert_eq!((run.stderr.matches("warning: old").count(), run.stderr.contains("broken")), (1, false));
    assert_eq!(project.read("out/unreached.css"), "a {\n  top: 0;\n}\n");

    // A pipe gives its text only once.
    let script = r#"mkfifo a.scss; cat last.scss > a.scss & "$LAYVM" -q -j2 a.scss last.scss -o out/"#;
    project.shell(script).succeeds();
    assert_eq!(project.read("out/a.css"), "b {\n  top: 2px;\n}\n");
}
