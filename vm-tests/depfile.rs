//! `--depfile`, with real Make and Ninja.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::{LAYVM, Project, rule};

const PARTS: [&str; 5] = ["my parts/_a b.lay", "my parts/$cost.lay", "my parts/no#1.lay", "my parts/:é.lay", "50%.lay"];

fn project(parts: &[&str]) -> Project {
    let includes: String = parts.iter().map(|part| format!("include '{part}'\n")).collect();
    let project = Project::new(&[("main.lay", &includes), ("unused.lay", "")]);
    parts.iter().for_each(|part| project.write(part, ""));
    project
}

/// Makes `path` the only file that is newer than the output, without waiting for the clock.
fn make_newest(project: &Project, path: &str) {
    for file in project.files(".").iter().filter(|file| file.ends_with(".lay")) {
        let hour = Duration::from_secs(3600);
        let time = if file == path { SystemTime::now() + hour } else { SystemTime::now() - hour };
        File::open(project.path(file)).unwrap().set_modified(time).unwrap();
    }
}

/// Checks that `tool` runs layvm after a change to any of `parts`, and only then.
fn check_rebuilds(project: &Project, tool: &str, parts: &[&str]) {
    let runs_layvm = || project.run(tool, &[]).exits(0).stdout.contains("--depfile");
    assert!(runs_layvm());
    for part in parts {
        make_newest(project, "unused.lay");
        assert!(!runs_layvm(), "before {part}");
        make_newest(project, part);
        assert!(runs_layvm(), "after {part}");
    }
    project.write("main.lay", "a { top: 1px }");
    fs::remove_dir_all(project.path("my parts")).unwrap();
    make_newest(project, "main.lay");
    assert!(runs_layvm());
    assert_eq!(project.read("out dir/$#.css"), rule("a", "top: 1px"));
}

#[test]
fn make_rebuilds_for_each_include() {
    let parts = [&PARTS[..], &["my parts/a=b.lay", "b|c.lay", "my parts/[id].lay", "un*.lay", "unuse?.lay", "^&<.lay"]]
        .concat();
    let project = project(&parts);
    project.write("my parts/d.lay", "");
    let recipe = format!("'{LAYVM}' main.lay -o '$@' --depfile main.d");
    project.write("Makefile", format!("out\\ dir/$$\\#.css: main.lay\n\t{recipe}\n-include main.d\n"));
    check_rebuilds(&project, "make", &parts);
}

#[test]
fn ninja_rebuilds_for_each_include() {
    let parts = [&PARTS[..], &["my parts/[id].lay"]].concat();
    let project = project(&parts);
    if project.command("ninja", &["--version"]).output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "Ninja is not installed");
        return eprintln!("skipped: Ninja is not installed");
    }
    let rule =
        format!("rule layvm\n  command = '{LAYVM}' $in -o $out --depfile main.d\n  depfile = main.d\n  restat = 1\n");
    project.write("build.ninja", rule + "build out$ dir/$$#.css: layvm main.lay\n");
    check_rebuilds(&project, "ninja", &parts);
}

#[test]
fn a_tree_has_a_rule_for_each_output() {
    let project = Project::new(&[("src/a.lay", "$n = kit\ninclude $n + ''"), ("src/b.lay", ""), ("src/_kit.lay", "")]);
    project.layvm(&["src", "-o", "dist", "--depfile", "deps/all.d"]).succeeds();
    assert_eq!(
        project.read("deps/all.d"),
        "dist/a.css: src/a.lay src/_kit.lay\ndist/b.css: src/b.lay\nsrc/_kit.lay:\n"
    );
}

#[test]
fn bytecode_depends_on_itself_alone() {
    let project = project(&PARTS);
    project.layc(&["main.lay"]).succeeds();
    project.layvm(&["main.layb", "-o", "main.css", "--depfile", "main.d"]).succeeds();
    assert_eq!(project.read("main.d"), "main.css: main.layb\n");
}

#[test]
fn a_failed_entry_keeps_its_rule() {
    let project =
        Project::new(&[("src/a.lay", "include 'kit'"), ("src/b.lay", ""), ("src/_kit.lay", "a {"), ("a.d", "old")]);
    project.layvm(&["src/a.lay", "-o", "a.css", "--depfile", "a.d"]).exits(65);
    assert_eq!(project.read("a.d"), "a.css: src/a.lay src/_kit.lay\nsrc/_kit.lay:\n");
    project.write("themes", r#"{"name": "t"}"#);
    project.layvm(&["src/a.lay", "--themes", "themes", "-o", "dist", "--depfile", "a.d"]).exits(65);
    assert!(project.read("a.d").starts_with("dist/t.css: src/a.lay themes src/_kit.lay\n"));
    project.layvm(&["src", "-o", "dist", "--depfile", "a.d"]).exits(65);
    assert!(project.read("a.d").starts_with("dist/a.css: src/a.lay src/_kit.lay\n"));
}

#[test]
fn make_keeps_trying_while_an_include_is_missing() {
    let project = project(&["part.lay"]);
    project.write("Makefile", format!("a.css: main.lay\n\t'{LAYVM}' $< -o $@ --depfile a.d\n-include a.d\n"));
    project.run("make", &[]).exits(0);
    fs::remove_file(project.path("part.lay")).unwrap();
    for _ in 0..2 {
        project.run("make", &[]).exits(2).says("IncludeError");
    }
}

#[test]
fn wildcards_are_escaped_when_they_could_match_another_file() {
    let project = project(&["[id]/a.lay"]);
    let rule = || project.layvm(&["main.lay", "-o", "a.css", "--depfile", "-"]).succeeds().stdout;
    assert!(rule().starts_with("a.css: main.lay [id]/a.lay\n"));
    project.write("i/a.lay", "");
    assert!(rule().starts_with("a.css: main.lay \\[id]/a.lay\n"));
}

#[test]
fn a_path_that_make_would_read_as_a_command_is_refused() {
    let project = project(&["a;b.lay"]);
    project.layvm(&["main.lay", "-o", "main.css", "--depfile", "main.d"]).exits(74).says("a;b.lay");
    assert!(!project.exists("main.d"));
}

#[test]
fn the_depfile_overwrites_no_input_or_output() {
    let project = project(&["part.lay"]);
    for depfile in ["main.lay", "main.css", "part.lay"] {
        project.layvm(&["main.lay", "-o", "main.css", "--depfile", depfile]).exits(64).says(depfile);
    }
    assert_eq!((project.read("main.lay"), project.read("part.lay")), ("include 'part.lay'\n".into(), String::new()));
}

#[test]
fn sources_are_spelt_as_the_command_line_spells_them() {
    let project =
        Project::new(&[("src/a.lay", "include 'near'\ninclude 'far'"), ("src/_near.lay", ""), ("kit/far.lay", "")]);
    project.write("build/.keep", "");
    let root = project.root().canonicalize().unwrap().display().to_string();
    let rule = |entry: &str, kit: &str| {
        let run = project.shell(&format!("cd build && $LAYVM '{entry}' -I '{kit}' -o a.css --depfile -")).succeeds();
        run.stdout.lines().next().unwrap().replace(&root, "ROOT")
    };
    assert_eq!(rule("../src/a.lay", "../kit"), "a.css: ../src/a.lay ../src/_near.lay ../kit/far.lay");
    assert_eq!(rule("../src/a.lay", &format!("{root}/kit")), "a.css: ../src/a.lay ../src/_near.lay ROOT/kit/far.lay");
    assert_eq!(
        rule(&format!("{root}/src/a.lay"), "../kit"),
        "a.css: ROOT/src/a.lay ROOT/src/_near.lay ROOT/kit/far.lay"
    );
    assert_eq!(project.files("build"), [".keep", "a.css"]);
}
