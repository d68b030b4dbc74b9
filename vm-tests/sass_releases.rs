//! Runs `sass_releases.md`, which has a case for each change between releases of Dart Sass.
//!
//! A case is a change's name and its fenced blocks. The first file is the entry. A block `css 1.91.0` is what that
//! release prints, `compressed 1.91.0` the same in that style, and `error 2.0.0` says that it refuses the entry.
//! `warns 1.78.0` lists the deprecations that it reports.

use crate::support::{Project, Run};

const LAYSASS: &str = env!("CARGO_BIN_EXE_laysass");

const CASES: &str = include_str!("sass_releases.md");

/// A unit test holds this page's table to the one in the code.
const MANUAL: &str = include_str!("../docs/sass-versions.md");

const RESULTS: [&str; 4] = ["css", "compressed", "error", "warns"];

/// A block's language, the name of its file or release, and its text.
type Block = (&'static str, &'static str, &'static str);

fn case(name: &str) -> (Vec<Block>, Vec<Block>) {
    let case = CASES.split("\n## ").find(|case| case.lines().next() == Some(name));
    let blocks = case.unwrap_or_else(|| panic!("{name} has no case")).split("```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let (language, name) = fence.split_once(' ').unwrap();
        (language, name, text)
    });
    blocks.partition(|block| block.1.contains(|letter: char| letter.is_alphabetic()))
}

/// Each change's name, and the releases that made and withdrew it.
fn changes() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    let rows = MANUAL.lines().filter(|line| line.starts_with("| 1.") || line.starts_with("| 2."));
    rows.map(|row| {
        let cells: Vec<_> = row.split(" | ").collect();
        (cells[1].trim_matches('`'), cells[0][2..].split(" until ").collect())
    })
}

fn numbers(release: &str) -> Vec<u16> {
    release.split('.').map(|number| number.parse().unwrap()).collect()
}

fn check(project: &Project, entry: &str, release: &str, (kind, _, text): Block) {
    assert!(RESULTS.contains(&kind));
    let style = if kind == "compressed" { kind } else { "expanded" };
    let run = project.layvm(&["--sass-version", release, "--style", style, entry]);
    match kind {
        "error" => drop(run.exits(65)),
        "warns" => {
            let run = run.exits(0);
            let ids = run.stderr.split("Deprecation Warning [").skip(1).map(|rest| rest.split_once(']').unwrap().0);
            assert_eq!(ids.collect::<Vec<_>>(), text.lines().collect::<Vec<_>>());
        }
        _ => drop(run.exits(0).prints(text)),
    }
}

#[test]
fn each_change_shows_on_both_sides_of_its_release() {
    assert_eq!(changes().count(), CASES.matches("\n## ").count() + 1);
    // That one is about standard input, and has the last test here.
    for (name, releases) in changes().filter(|change| change.0 != "strict-load-paths") {
        println!("{name}");
        let (files, results) = case(name);
        let project = Project::new(&files.iter().map(|file| (file.1, file.2)).collect::<Vec<_>>());
        results.iter().for_each(|&result| check(&project, files[0].1, result.1, result));
        for release in releases {
            let first_after = results.iter().position(|result| numbers(result.1) >= numbers(release)).unwrap();
            let (before, after) = (results[first_after - 1], results[first_after]);
            assert_ne!((before.0, before.2), (after.0, after.2));
            check(&project, files[0].1, release, after);
        }
    }
}

fn laysass(release: &str, flags: &[&str], source: &str) -> Run {
    let project = Project::new(&[("main.scss", source), ("_tone.scss", "$tone: 1;")]);
    project.run(LAYSASS, &[&["--sass-version", release, "main.scss"], flags].concat())
}

#[test]
fn a_release_warns_only_of_its_own_deprecations() {
    let source = "@import 'tone'; p { order: map-get((first: 2), first); }";
    assert_eq!(laysass("1.69.5", &[], source).succeeds().stderr, "");
    assert_eq!(laysass("1.79.6", &[], source).succeeds().stderr, "");
    laysass("1.80.0", &[], source).exits(0).says("[import]").says("[global-builtin]");
    laysass("1.69.5", &["--future-deprecation=import"], source).exits(0).says("[import]");
    laysass("1.69.5", &["--future-deprecation=import", "--fatal-deprecation=import"], source).exits(65);
    laysass("2.0.0", &[], "@use 'sass:list'; p { grid-row: list.slash(1, 3); }").exits(0).says("[list-slash]");
}

#[test]
fn a_release_takes_its_own_deprecation_ids() {
    let (source, silence) =
        ("p { &:hover { top: 0; } & { top: 1px; } top: 2px; }", ["--silence-deprecation=mixed-decls"]);
    laysass("1.85.0", &[], source).exits(0).says("[mixed-decls]");
    assert_eq!(laysass("1.85.0", &silence, source).succeeds().stderr, "");
    laysass("1.92.0", &silence, source).exits(0).says("obsolete");
    laysass("1.77.6", &silence, source).exits(64).says("Invalid deprecation");
    let all_but_import = ["--fatal-deprecation=1.80.0", "--fatal-deprecation=-import"];
    laysass("1.107.0", &all_but_import, "@import 'tone';").exits(0).says("[import]");
    laysass("1.106.0", &all_but_import, "@import 'tone';").exits(64);
}

#[test]
fn what_a_release_removed_is_refused_however_quiet_the_run() {
    for flag in ["--quiet", "--quiet-deps", "--silence-deprecation=new-global"] {
        laysass("2.0.0", &[flag], "p { $fresh: 1 !global; }").exits(65).says("2.0.0");
    }
}

#[test]
fn from_2_0_standard_input_loads_nothing_from_the_working_folder() {
    let project = Project::new(&[("_tone.scss", "p { top: 0; }"), ("piped.scss", "@use 'tone';")]);
    let run = |release| -> Run {
        let mut command = project.command(LAYSASS, &["--stdin", "--sass-version", release]);
        command.stdin(std::fs::File::open(project.path("piped.scss")).unwrap()).output().unwrap().into()
    };
    run("1.109.0").exits(0).says("[fs-importer-cwd]");
    run("2.0.0").exits(65).says("Can't find stylesheet to import");
}
