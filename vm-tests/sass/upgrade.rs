//! `--compare-with`.

use crate::support::{Project, Run};

const SITE: &[(&str, &str)] = &[
    ("styles/site.scss", "@use 'card';\n.rule {\n  width: 1px;\n}\n"),
    ("styles/print.scss", "@use 'card';\n"),
    ("styles/_card.scss", ".card {\n  color: mix(#000, #00f);\n  p { top: 0; left: 0 }\n  margin: 0;\n}\n"),
];

fn compare(project: &Project, from: &str, to: &str, input: &str) -> Run {
    project.layvm(&["--sass-version", from, "--compare-with", to, input])
}

#[track_caller]
fn assert_shows(run: &Run, parts: &[&str]) {
    let mut rest = run.stdout.as_str();
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its turn in:\n{}", run.stdout)).1;
    }
}

#[test]
fn each_change_comes_with_its_declarations_and_their_lines() {
    let project = Project::new(SITE);
    let run = compare(&project, "1.69.5", "1.93.0", "styles").exits(1);
    let colour = [
        "from 1.79.0",
        "2 declarations in 2 entries",
        "_card.scss:2: color: mix(#000, #00f);",
        "{ color: navy }",
        "127.5",
    ];
    let order =
        ["declarations-in-order, from 1.92.0", "2 declarations", "alter the cascade", "_card.scss:4: margin: 0;"];
    assert_shows(
        &run,
        &[&colour[..], &order, &["2 changes affect 2 entries", "cascade: declarations-in-order\n"]].concat(),
    );
    assert_eq!((project.files("styles").len(), run.stderr.as_str()), (3, ""));
}

#[test]
fn what_moves_is_the_declaration_after_a_nested_rule() {
    let project = Project::new(&[("a.scss", ".card {\n  p { top: 0 }\n  margin: 0;\n  left: 0;\n}\n.b { top: 0 }")]);
    for (from, to) in [("1.91.0", "1.92.0"), ("1.92.0", "1.91.0")] {
        let run = compare(&project, from, to, "a.scss").exits(1);
        assert_shows(&run, &["2 declarations", "a.scss:3: margin: 0;", "a.scss:4: left: 0;"]);
    }
}

#[test]
fn it_goes_back_too_and_from_bytecode() {
    let project = Project::new(SITE);
    project.layc(&["styles/site.scss", "-o", "site.layb"]).succeeds();
    std::fs::remove_dir_all(project.path("styles")).unwrap();
    let run = project.layvm(&["--compare-with", "1.91.0", "site.layb"]).exits(1);
    assert_shows(&run, &["declarations-in-order is undone", "_card.scss:4", "From Dart Sass 1.102.0 to 1.91.0"]);
}

#[test]
fn it_succeeds_if_nothing_differs() {
    let project = Project::new(SITE);
    compare(&project, "1.80.0", "1.91.0", "styles")
        .prints("From Dart Sass 1.80.0 to 1.91.0, nothing differs in the CSS of 2 entries.\n");
}

#[test]
fn a_change_that_stops_the_build_hides_no_other() {
    let project = Project::new(&[("a.scss", "a { b { top: 0 } left: 0 }\nc { top: 1px + (4px / 2) * 2 }")]);
    let run = compare(&project, "1.77.6", "2.3.0", "a.scss").exits(1);
    assert_shows(&run, &["declarations-in-order", "from 2.0.0", "It stops 1 entry compiling", "a.scss:2:"]);
}

#[test]
fn what_cannot_be_compared_is_an_error() {
    let project = Project::new(&[("bad.scss", "a { top: $none }"), ("a.lay", "a { top: 0 }")]);
    compare(&project, "1.80.0", "1.91.0", "bad.scss").exits(65).says("Undefined variable");
    compare(&project, "1.80.0", "1.91.0", "gone.scss").exits(66);
    compare(&project, "1.80.0", "1.91.0", "a.lay").exits(64).says("Sass entries");
    compare(&project, "1.80.0", "latest", "bad.scss").exits(64);
    project.layvm(&["--compare-with", "1.91.0", "bad.scss", "-o", "out.css"]).exits(64);
}
