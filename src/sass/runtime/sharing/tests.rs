//! A series of compilations gives the same results, at the same cost to the budget, whether or not work is shared.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::KEPT;
use crate::sass::runtime::test_project::{Project, runner};

/// A project with one library, on a thread that has kept nothing.
fn project(library: &str) -> Project {
    KEPT.take();
    let mut project = Project::default();
    project.write("lib", &format!("{BALLAST} {library}"));
    project
}

/// Work that makes a file worth a checkpoint.
const BALLAST: &str = "$-ballast: (); @for $i from 1 through 60 { $-ballast: (a: $i, b: $-ballast); }";

/// Whether the third of these entries resumes from what the first two had in common.
fn third_resumes(library: &str, entry: impl Fn(usize) -> String) -> bool {
    let mut project = project(library);
    project.settings.print.source_map = true;
    let runs: Vec<_> = (0..3).map(|n| project.check_text(&format!("{} a {{ b: {n} }}", entry(n)))).collect();
    assert!(runs[2].0.ends_with("b: 2;\n}"), "{}", runs[2].0);
    runs[2].1
}

#[test]
fn entries_that_differ_in_small_ways_share_their_loads() {
    let library = "$size: 1px !default; .lib { width: $size } @warn careful;";
    let builtins = ["", "@use 'sass:map'; @use 'sass:math';", "@use 'sass:list' as l;"];
    assert!(third_resumes(library, |_| "@import 'lib';".into()));
    assert!(third_resumes(library, |_| "$size: 2px * 3; @import 'lib';".into()));
    assert!(third_resumes(library, |_| "@use 'lib' with ($size: (a b, '#{1}'));".into()));
    assert!(third_resumes(library, |n| format!("{} @use 'lib';", builtins[n])));
    assert!(third_resumes(library, |n| format!("// {}\n@use '{}lib';", "x".repeat(n), "./".repeat(n))));
    assert!(third_resumes(library, |n| format!("/* {} */\n@use 'lib';", "x".repeat(n))));
    assert!(!third_resumes(library, |n| format!("@use 'lib' with ($size: {n});")));
    assert!(third_resumes(library, |_| "$size: nth(1px, 1); @import 'lib';".into()));
    assert!(third_resumes("", |_| "@use 'sass:meta'; @include meta.load-css('sass:map'); @import 'lib';".into()));
}

#[test]
fn a_warning_that_a_shared_load_has_built_is_not_charged_for_again() {
    assert!(third_resumes("a { b: darken(red, 3%) }", |_| "@import 'lib'; a { b: darken(red, 3%) }".into()));
}

#[test]
fn a_load_that_depends_on_its_entry_is_not_shared() {
    for library in ["x { y: random() }", "x { y: unique-id() }"] {
        assert!(!third_resumes(library, |_| "@import 'lib';".into()), "{library}");
    }
    let mut project = project("x { y: ask() }");
    assert!((0..3).map(|_| project.check_text("@use 'lib';")).last().unwrap().1);
    project.signature = Some("ask()");
    assert!((0..3).all(|_| !project.check_text("@use 'lib';").1));
}

#[test]
fn an_edit_runs_again_from_the_load_that_it_is_in() {
    let mut project = project("$gap: 2px; %base { a: b } .lib { @extend %base }");
    project.write("entry", "@import 'lib', 'own';");
    for n in 0..5 {
        project.write("own", &format!("$gap: $gap * {n}; .own{n} {{ @extend %base; c: $gap }}"));
        let css = format!(".own{n}, .lib {{\n  a: b;\n}}\n\n.own{n} {{\n  c: {}px;\n}}", 2 * n);
        assert_eq!(project.check("entry"), (css, n >= 2));
    }
    project.write("lib", "$gap: 1em; %base { a: b }");
    assert!(project.check("entry").0.contains("c: 4em"));
}

#[test]
fn checkpoints_that_share_cells_may_take_turns_with_others() {
    let mut project = project("$n: 1; $map: map-merge((a: 1), (b: 2));");
    project.write("more", &format!("{BALLAST} $n: 2; $map: map-merge($map, (a: 2));"));
    project.write("other", &format!("{BALLAST} $n: 3; $map: (a: 3);"));
    let openings = ["'lib'", "'lib', 'more'", "'other'"];
    for (turn, which) in [0, 0, 1, 1, 2, 2, 0, 2, 1, 2, 0, 1, 0].into_iter().enumerate() {
        let rest = "a { b: $n map-get($map, a) } $n: 9; $map: map-merge($map, (a: 9));";
        let (css, resumes) = project.check_text(&format!("@import {}; {rest}", openings[which]));
        assert_eq!(css, format!("a {{\n  b: {0} {0};\n}}", which + 1));
        assert!(resumes || turn < 6, "{turn}");
    }
}

#[test]
fn a_file_may_be_the_entry_of_one_run_and_a_load_of_another() {
    let mut project = project("@import 'part';");
    project.write("part", "");
    (0..3).for_each(|_| drop(project.check_text("@import 'lib';")));
    project.write("part", "@import 'lib';");
    (0..3).for_each(|_| assert!(project.check("part").0.contains("already being loaded")));

    project.write("part", "");
    // The sixth warning of a kind is only counted, so the step that earns it can be shared.
    project.write("five", &format!("{BALLAST} {}", "$a: nth(1, 1);".repeat(5)));
    let opening = "@use 'five' as *; $b: nth(1, 1); @use 'lib';";
    project.write("first", opening);
    (0..3).for_each(|_| drop(project.check("first")));
    assert!(project.check_text(&format!("{opening} @use 'first';")).1);
}

#[test]
fn what_is_kept_does_not_grow_with_the_number_of_entries() {
    let mut project = project("");
    let sizes = (0..150).map(|n| {
        project.write("own", &format!("@for $i from 1 through 9 {{ .a{n}-#{{$i}} {{ b: '{}' }} }}", "x".repeat(9000)));
        let resumes = project.check_text("@use 'lib'; @use 'own';").1;
        let kept = KEPT.take();
        let bytes = kept.store.as_ref().map_or(0, super::Store::bytes);
        KEPT.set(kept);
        (bytes, resumes)
    });
    let (sizes, resumes): (Vec<_>, Vec<_>) = sizes.unzip();
    assert!(sizes.iter().all(|&bytes| bytes < 2 << 20), "{sizes:?}");
    assert!(resumes.iter().filter(|&&resumes| resumes).count() > 125);
}

/// It holds a value of each kind that has cells.
const BASE: &str = "@use 'sass:list'; @use 'sass:map'; @use 'sass:string';
    $n: 1 !default; $list: list.append(a b, c); $map: map.set((a: 1), b, 2); $text: 'é'; $rest: null;
    @for $i from 1 through 9 { $text: $text + $text; }
    @function twice($x) { @return $x $x $n; }
    @function keep($arguments...) { $_: keywords($arguments); @return $arguments; }
    @function late() { @return abs(-1) later(); }
    @mixin box($x: 0) { .box-#{$n} { a: twice($x); @content; } }
    %base { a: b } .base { c: $list }";

/// What any file may hold. `X` stands for a number.
const STATEMENTS: [&str; 34] = [
    "$n: X;",
    "$n: $n + X !default;",
    "$list: append($list, X);",
    "$list: join($list, X X); a { b: $list }",
    "$map: map-merge($map, (kX: X, a: X));",
    "@each $key, $value in $map { .#{$key} { a: $value } }",
    "$text: $text + X;",
    "a { b: str-length($text) str-slice($text, 300, 30X) }",
    "$rest: keep(X, $k: $text + X);",
    "a { b: inspect($rest) twice(X) twice($x: $list) late() }",
    "@function later() { @return X; }",
    "@function abs($x) { @return mine; }",
    "@function twice($x) { @return X; }",
    "@include box(X) { b: $n }",
    ".eX { @extend %base; }",
    ".fX .base { @extend .base; }",
    ".gX { @extend .e1 !optional; a: b }",
    "@media (min-width: Xpx) { a { b: c; @media print { d: e } } }",
    "a { b: Xfoo * 1bar / 1foo; c: calc(Xpx + #{$text}) }",
    "a { b: $n / X; c: darken(red, X%) }",
    "a { $newX: 1 !global; @function own() { @return $n; } b: own() }",
    "a { b: variable-exists(new1) function-exists(later) }",
    "/* comment X */",
    "@import url(X.css);",
    "@warn 'number #{$n}';",
    "@debug $map;",
    "@for $i from 1 through X00 { $n: $i; }",
    "@for $i from 1 through X { .n#{$i} { a: twice(1) } }",
    "a { b: ask() }",
    "a { b: var(--X) }",
    "@if $n == 3 { a { b: random(1000) } }",
    "@if $n == 2 { a { b: unique-id() } }",
    "@if $n == 7 { @error stop; }",
    "@import 'leaf';",
];

/// How an entry starts. Each makes the members of `BASE` global.
const OPENINGS: [&str; 16] = [
    "@import 'lib'; $map: map-merge($map, (z: $n / 2)); @import 'lib2';",
    "@import 'lib'; @include box(1); @if $n == 5 { $n: 6; } @import 'lib2';",
    "@import 'lib';",
    "@import 'lib', 'lib2';",
    "@import './lib'; $n: 2 + 2; @import 'lib2'; @import 'own';",
    "$n: 5; @import 'lib'; $list: append($list, twice(1)); @import 'own';",
    "@use 'sass:math'; @import 'lib'; @import 'own';",
    "@import url(a.css); @import 'lib'; /* #{$n} */ @import 'lib2';",
    "@import 'forwarder'; @import 'own';",
    "@use 'lib' as *;",
    "@use 'sass:map'; @use 'lib' as *; @use 'sass:list'; @use 'user';",
    "@use 'lib' as *; @use 'user';",
    "@use 'lib' as * with ($n: 4); @use 'user';",
    "@forward 'lib' with ($n: 6 !default); @use 'lib' as *;",
    "@use 'sass:meta'; @use 'forwarder' as *; @include meta.load-css('user');",
    "@use 'user'; @use 'lib' as *; @import 'own';",
];

const LEADS: [&str; 6] = ["", "", "// a\n", "/* a */\n", "\n  /* another\n  one */ ", "@use 'sass:string' as s;"];

#[derive(Clone, Debug)]
enum Action {
    Edit(&'static str, String),
    /// A lead, which of the series' openings, and the entry's own statements.
    Compile(&'static str, Index, String),
    Theme(Option<u8>),
    Switch(u8),
}

fn statements(most: usize) -> impl Strategy<Value = String> {
    let statement = (select(&STATEMENTS[..]), 1..8u8).prop_map(|(text, n)| text.replace('X', &n.to_string()));
    prop::collection::vec(statement, 0..most).prop_map(|statements| statements.join("\n"))
}

fn action() -> impl Strategy<Value = Action> {
    prop_oneof![
        24 => (select(&LEADS[..]), any::<Index>(), statements(7)).prop_map(|(a, b, c)| Action::Compile(a, b, c)),
        4 => (select(&["own", "own", "user", "lib2", "lib", "leaf"][..]), statements(5)).prop_map(|(a, b)| Action::Edit(a, b)),
        1 => prop::option::of(1..3u8).prop_map(Action::Theme),
        1 => (0..6u8).prop_map(Action::Switch),
    ]
}

impl Project {
    fn edit(&mut self, name: &str, statements: &str) {
        match name {
            "lib" => self.write(name, &format!("{BASE} {BALLAST} {statements}")),
            "user" => self.write(name, &format!("@use 'lib' as *; {BALLAST} {statements}")),
            "leaf" => self.write(name, &statements.replace("@import 'leaf';", "")),
            _ => self.write(name, &format!("{BALLAST} {statements}")),
        }
    }
}

#[test]
fn sharing_changes_nothing() {
    let series = (
        prop::collection::vec(statements(6), 5),
        prop::collection::vec(0..6u8, 0..5),
        prop::option::weighted(0.3, (100..1500u64, 40_000..90_000usize)),
        prop::collection::vec(select(&OPENINGS[..]), 1..4),
        prop::collection::vec(action(), 30),
    );
    let (compiled, resumed, over_limit) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let result = runner(24).run(&series, |(texts, switches, limit, openings, actions)| {
        let mut project = project("");
        project.write("forwarder", "@forward 'lib';");
        ["lib", "lib2", "own", "user", "leaf"].iter().zip(&texts).for_each(|(name, text)| project.edit(name, text));
        switches.into_iter().for_each(|which| project.switch(which));
        if let Some(limit) = limit {
            (project.settings.budget.steps, project.settings.budget.memory_bytes) = limit;
        }
        for action in actions {
            match action {
                Action::Edit(name, text) => project.edit(name, &text),
                Action::Theme(n) => project.variables = n.map(|n| ("n".into(), n.to_string())).into_iter().collect(),
                Action::Switch(which) => project.switch(which),
                Action::Compile(lead, which, own) => {
                    let (output, resumes) = project.check_text(&format!("{lead}{}{own}", which.get(&openings)));
                    compiled.set(compiled.get() + 1);
                    resumed.set(resumed.get() + usize::from(resumes));
                    over_limit.set(over_limit.get() + usize::from(output.contains("limit of")));
                }
            }
        }
        Ok(())
    });
    result.unwrap();
    let counts = (compiled.get(), resumed.get(), over_limit.get());
    println!("compiled, resumed and over a limit: {counts:?}");
    assert!(counts.1 * 10 > counts.0 && counts.2 > 0, "{counts:?}");
}
