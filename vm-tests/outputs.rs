//! What a failed or unchanged entry does to its output, and outputs that links share.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::time::{Duration, SystemTime};

use crate::support::{LAYVM, Project, Run, rule};

const LAYSASS: &str = env!("CARGO_BIN_EXE_laysass");
const BY_HAND: &str = "by { hand: 1 }";

fn sass(project: &Project, line: &str) -> Run {
    project.run(LAYSASS, &line.split_whitespace().collect::<Vec<_>>())
}

fn project_with(entry: &str, text: &str) -> Project {
    let project = Project::new(&[
        (entry, text),
        ("lib.css", BY_HAND),
        ("_bad.scss", "a { b: ( }"),
        ("parts/_index.scss", "@forward '../lib';"),
        ("_broken.scss", "a { b: 'open\n/* open\n@import 'lib';"),
        ("node_modules/kit/package.json", r#"{"sass": "kit.scss"}"#),
        ("node_modules/kit/kit.scss", "@use '../../lib';"),
    ]);
    project.link("alias.css", "lib.css");
    project.link("sub/up", "..");
    project
}

#[test]
fn a_failed_entry_spares_every_file_that_it_names() {
    for (entry, text) in [
        ("main.scss", "@use 'bad';\n@use 'lib';"),
        ("main.scss", "@use 'bad';\n@use /* c */ 'l\\69 b.css';"),
        ("main.scss", "@use 'bad';\n@use 'parts';"),
        ("main.scss", "@use 'broken';"),
        ("main.scss", "@use 'lib;"),
        ("main.scss", "a { b: 'open } @import \"lib\";"),
        ("main.scss", "@use 'lib';\na { b: ( }"),
        ("main.scss", "a { b: url(//x) } @import 'missing',\n 'lib';"),
        ("main.scss", "@import 'bad', 'lib.css';"),
        ("main.scss", "@use 'bad';\n@use 'alias';"),
        ("main.scss", "@use 'bad';\n@use 'sub/up/lib';"),
        ("main.scss", "@use 'bad';\n@use 'pkg:kit';"),
        ("main.scss", "@use 'sass:meta' as m;\n@error 'no';\n@include m.load-css($url: 'lib');"),
        ("main.scss", "@use 'sass:meta';\n@error 'no';\n$name: 'parts';\n@include meta.load-css($name);"),
        ("main.scss", "@use 'sass:meta';\n@error 'no';\n@each $n in a, ib { @include meta.load-css('l#{$n}.css') }"),
        ("main.sass", "/* note\n@import bad\n@import lib\n/* note */\n@error no"),
    ] {
        let project = project_with(entry, text);
        for flag in ["--error-css", "--no-error-css"] {
            sass(&project, &format!("-p node {flag} {entry} lib.css")).exits(65);
            sass(&project, &format!("-p node {flag} {entry} alias.css")).exits(65);
            let mut streamed = project.command(LAYSASS, &["-p", "node", flag, "--stdin", "lib.css"]);
            Run::from(streamed.stdin(File::open(project.path(entry)).unwrap()).output().unwrap()).exits(65);
            assert_eq!(project.read("lib.css"), BY_HAND, "{text}");
        }
    }
}

#[test]
fn no_entry_overwrites_what_a_failed_one_names() {
    let project = project_with("main.scss", "@use 'bad';\n@use 'lib';");
    for other in ["a { b: c }", "@error 'no';"] {
        project.write("other.scss", other);
        for flag in ["--error-css", "--no-error-css"] {
            sass(&project, &format!("{flag} other.scss:lib.css main.scss:out.css")).exits(65);
            assert_eq!(project.read("lib.css"), BY_HAND);
        }
    }
}

#[test]
fn a_large_broken_file_is_scanned_to_its_end() {
    let noise = format!("@error 1; $a: '{}'; {}", "x\\'".repeat(200_000), "/* @import , , url(".repeat(20_000));
    let project = project_with("main.scss", &format!("{noise}\n@import 'lib';"));
    sass(&project, "main.scss lib.css").exits(65);
    assert_eq!(project.read("lib.css"), BY_HAND);
}

#[test]
fn an_output_that_is_only_mentioned_still_shows_the_error() {
    let project = Project::new(&[
        ("a.scss", "// @use 'a.css';\n/* @use 'a.css'; */\n@use 'b';\n@import 'b.css';\na { b: 'a.css' }"),
        ("b.scss", "@error 'no';"),
        ("a.css", "old"),
        ("b.css", "old"),
    ]);
    sass(&project, ".:.").exits(65);
    assert!(["a.css", "b.css"].iter().all(|path| project.read(path).starts_with("/* Error")));
}

#[test]
fn only_laysass_gives_an_unchanged_output_a_new_time() {
    let project = Project::new(&[("a.scss", "a { b: c }")]);
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30);
    let run = || {
        sass(&project, "a.scss a.css").succeeds();
        project.layvm(&["a.scss", "-o", "b.css"]).succeeds();
    };
    run();
    for text in ["a { b: c } // same map", "// another map\na { b: c }"] {
        let outputs = ["a.css", "a.css.map", "b.css"].map(|path| project.path(path));
        outputs.iter().for_each(|path| File::open(path).unwrap().set_modified(long_ago).unwrap());
        project.write("a.scss", text);
        run();
        assert_eq!(outputs.map(|path| path.metadata().unwrap().modified().unwrap() > long_ago), [true, true, false]);
    }
}

#[test]
fn a_tree_with_a_link_to_a_sibling_folder_is_built_in_place() {
    let project = Project::new(&[("in/real/deep/a.scss", "@use '../../b';"), ("in/_b.scss", "a { b: c }")]);
    project.link("in/link", "real/deep");
    project.link("in/twin", "real");
    for (command, arguments) in [(LAYSASS, &["in:in"][..]), (LAYVM, &["in", "-o", "in"])] {
        project.run(command, arguments).exits(0);
        assert!(project.read("in/link/a.css").starts_with(&rule("a", "b: c")));
        fs::remove_file(project.path("in/link/a.css")).unwrap();
    }
}

#[test]
fn a_hard_link_gets_the_new_css_unless_the_build_uses_it() {
    for (command, arguments) in [(LAYSASS, &["--no-source-map", "in:out"][..]), (LAYVM, &["in", "-o", "out"])] {
        let project =
            Project::new(&[("in/a.scss", "a { b: long-value }"), ("in/b.scss", "@use 'c';"), ("in/_c.scss", "")]);
        let link = |from, to| {
            fs::remove_file(project.path(to)).ok();
            fs::hard_link(project.path(from), project.path(to)).unwrap();
        };
        let build = |value: &str| {
            project.write("in/a.scss", format!("a {{ b: {value} }}"));
            project.run(command, arguments).exits(0);
            assert_eq!(project.read("out/a.css"), rule("a", &format!("b: {value}")));
        };
        build("first");
        link("out/a.css", "served.css");
        for value in ["a-longer-value", "c"] {
            build(value);
            assert_eq!(project.read("served.css"), project.read("out/a.css"));
        }
        for used in ["in/b.scss", "in/_c.scss", "out/b.css"] {
            let before = project.read(used);
            link(used, "out/a.css");
            build("d");
            assert_eq!(project.read(used), before);
        }
    }
}

#[test]
fn a_writable_output_in_a_read_only_folder_is_written() {
    let project = Project::new(&[("a.scss", "a { b: c }"), ("out/a.css", "")]);
    let allow = |path, mode| fs::set_permissions(project.path(path), Permissions::from_mode(mode)).unwrap();
    for (path, mode) in [(".", 0o755), ("a.scss", 0o644), ("out/a.css", 0o666), ("out", 0o555)] {
        allow(path, mode);
    }
    for (program, arguments) in
        [(LAYSASS, ["--no-source-map", "a.scss", "out/a.css"]), (LAYVM, ["a.scss", "-o", "out/a.css"])]
    {
        project.write("out/a.css", "an old output that is longer than the new one");
        let mut command = project.command(program, &arguments);
        if rustix::process::geteuid().is_root() {
            // No folder is read-only to the superuser, and another user may not reach the build folder.
            project.run("cp", &[program, "program"]).succeeds();
            command = project.command("./program", &arguments);
            command.uid(65534).gid(65534);
        }
        Run::from(command.output().unwrap()).succeeds();
        assert_eq!(project.read("out/a.css"), rule("a", "b: c"));
    }
    allow("out", 0o755);
}

#[test]
fn helper_threads_start_under_valgrind() {
    let project = Project::new(&[("in/a.scss", "a { b: c }"), ("in/b.scss", "a { b: c }")]);
    if project.command("valgrind", &["--version"]).output().is_err() {
        return eprintln!("skipped: Valgrind is not installed");
    }
    project.run("valgrind", &["-q", "--tool=none", LAYVM, "-j", "2", "in", "-o", "out"]).exits(0);
    project.run("valgrind", &["-q", "--tool=none", LAYSASS, "in:out"]).exits(0);
}
