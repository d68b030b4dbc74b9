//! A series of themes and edits gives the same results whether or not units are replayed.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;

use super::shelf::FileRecords;
use crate::css::Style;
use crate::sass::release::Release;
use crate::sass::runtime::test_project::{Project, REPLAYS, runner};

impl Project {
    fn with_entry(text: &str) -> Self {
        let mut project = Self::default();
        project.write("entry", &format!("$n: 0 !default; {text}"));
        project
    }

    /// The CSS or the error with `$n` set, and how many units were replayed.
    fn theme(&mut self, n: impl ToString) -> (String, usize) {
        self.variables = vec![("n".into(), n.to_string())];
        let before = REPLAYS.get();
        (self.check("entry").0, REPLAYS.get() - before)
    }
}

/// How many units the fourth of four different themes replays.
fn replays(text: &str) -> usize {
    let counts = [false, true].map(|source_map| {
        let mut project = Project::with_entry(text);
        (project.settings.print.source_map, project.settings.warnings.is_quiet) = (source_map, true);
        let (css, count) = (1..=4).map(|n| project.theme(n)).last().unwrap();
        assert!(css.ends_with('}'), "{css}");
        count
    });
    assert_eq!(counts[0], counts[1], "{text}");
    counts[0]
}

#[test]
fn what_a_theme_does_not_reach_is_replayed() {
    assert_eq!(replays("a { b: c } d { e: $n } f { g { h: & } }"), 2);
    assert_eq!(replays("@each $x in a, $n, b { .c-#{$x} { d: $x } }"), 2);
    assert_eq!(replays("@mixin m($x) { a { b: $x } c { d: e } } @include m(1px); @include m($x: (a b));"), 2);
    assert_eq!(replays("@mixin m { a { b: $n } c { d: e } } @include m;"), 1);
    assert_eq!(replays("@mixin m { @media print { @content } } @each $x in a, $n { @include m { b { c: $x } } }"), 1);
    assert_eq!(replays("@function f() { @return $n } $k: f(); a { b: f() } c { d: if($n > 9, $k, e) }"), 0);
    assert_eq!(replays("@layer x { a { b: darken(red, 1%) } }"), 1);
}

#[test]
fn a_unit_with_another_effect_always_runs() {
    for text in [
        "a { $n: 1 !global; b: c }",
        "@each $x in 1 { $y: 1; a { $y: 2; b: c } d { e: $y + $n } }",
        "a { b: random() }",
        "a { b: variable-exists(k) }",
        "a { @warn b; c: d }",
        "a { b: c } d { @extend a }",
        "%a.b { c: d } .b { @extend %a }",
        "@media print { a { @media (b: c) { d: e } } }",
        "@mixin m { a { @content } } @include m { b: $n }",
        "@mixin m { /* a */ } @include m; b { c: $n }",
    ] {
        assert_eq!(replays(text), 0, "{text}");
    }
}

#[test]
fn values_that_are_equal_but_not_the_same_are_told_apart() {
    let pairs = [("1in", "96px"), ("red", "#f00"), ("a", "'a'"), ("0", "-0"), ("1foo", "1bar"), ("(a b)", "(a, b)")];
    for (first, second) in pairs {
        let text = format!("$v: if($n < 3, {first}, {second}); a {{ b: inspect($v) if($v == 0, calc(1 / $v), c) }}");
        let mut project = Project::with_entry(&text);
        project.settings.warnings.is_quiet = true;
        let runs = [0, 1, 2, 3].map(|n| project.theme(n));
        assert!(runs[2].1 == 1 && runs[2].0 != runs[3].0, "{runs:?}");
    }
}

#[test]
fn a_run_that_extends_replayed_css_is_done_again_and_later_ones_are_not() {
    let mut project = Project::with_entry("@debug start; a { b: c } d { e: f } @if $n > 2 { g { @extend a } }");
    let runs = [0, 1, 2, 3, 4].map(|n| project.theme(n));
    assert_eq!(runs.each_ref().map(|run| run.1), [0, 0, 2, 2, 1]);
    assert!(runs[3].0.starts_with("a, g {") && runs[4].0.starts_with("a, g {"));
}

#[test]
fn a_host_function_is_called_once() {
    let mut project = Project::with_entry("a { b: c } @if $n > 2 { d { e: ask() } }");
    project.signature = Some("ask()");
    assert_eq!([0, 1, 2, 3, 4].map(|n| project.theme(n).1), [0, 0, 1, 1, 0]);
}

#[test]
fn a_limit_is_met_or_not_as_in_a_run_with_no_replay() {
    let mut project = Project::with_entry("a { @for $i from 1 through 99000 { } b: c } @for $i from 1 through $n { }");
    project.settings.budget.steps = 1 << 20;
    assert_eq!([1, 1, 1].map(|n| project.theme(n).1), [0, 0, 1]);
    assert!(project.theme(960_000).0.contains("limit of 1048576 steps"));
    assert!(project.theme(940_000).0.starts_with("a {"));
}

#[test]
fn a_unit_is_not_replayed_where_its_calls_would_be_too_deep() {
    let mut project = Project::with_entry(
        "@function down($k) { @return if($k > 0, down($k - 1), 0) }
        @mixin dive($k) { @if $k > 0 { @include dive($k - 1) } @else { a { b: down(200) } } }
        @include dive($n);",
    );
    project.settings.warnings.is_quiet = true;
    assert!([1, 2, 3, 4].map(|n| project.theme(n).1).iter().any(|&count| count > 0));
    assert!(project.theme(9900).0.contains("Calls may nest"));
}

#[test]
fn a_list_that_holds_a_nan_is_told_from_its_copy() {
    for nan in ["calc(NaN)", "color(srgb calc(NaN) 0 0)"] {
        let mut project = Project::with_entry(&format!(
            "@function new($k) {{ @return ({nan},) }} $a: new(1); $b: $a; @if $n == 3 {{ $b: new(2) }} a {{ b: $a == $b }}"
        ));
        assert_eq!([1, 2, 3].map(|n| project.theme(n).0.contains("true")), [true, true, false], "{nan}");
    }
}

#[test]
fn a_call_by_value_warns_once_while_it_is_recorded() {
    let mut project = Project::with_entry("@each $f in unitless, type-of { a { b: call(get-function($f), 1) } }");
    project.settings.warnings.is_verbose = true;
    assert_eq!([1, 2, 3].map(|n| project.theme(n).1), [0, 0, 0]);
}

#[test]
fn a_blank_line_that_a_later_rule_adds_is_not_recorded() {
    for body in ["@font-face { a: b }", "@font-face { a: b } @supports (a: b) { }"] {
        let mut project = Project::default();
        project.settings.release = Release::parse("1.50.0").unwrap().0;
        let later = "@if $n % 3 > 0 { @media (min-width: 1px) { x { y: z } } c { d: e } } @else { p { q: r } }";
        project
            .write("entry", &format!("$n: 0 !default; @mixin m {{ {body} }} @media screen {{ @include m; {later} }}"));
        let runs = [1, 2, 3, 3, 1].map(|n| project.theme(n).0);
        assert!(runs[2].contains("  }\n  p {"), "{}", runs[2]);
    }
}

#[test]
fn a_checkpoint_with_replayed_css_serves_one_style() {
    let mut project = Project::default();
    project.write("lib", "@for $i from 1 through 200 { .a#{$i} { b: c } }");
    (0..3).for_each(|_| drop(project.check_text("$v: 1; @use 'lib';")));
    (0..3).for_each(|_| drop(project.check_text("@use 'lib';")));
    project.settings.print.style = Style::Compressed;
    assert!(project.check_text("@use 'lib';").0.starts_with(".a1{b:c}.a2"));
}

#[test]
fn records_do_not_grow_with_the_number_of_themes() {
    let mut project = Project::with_entry("@each $x in a, $n { .b-#{$x} { c: $x } }");
    assert!((0..300).map(|n| project.theme(n).1).skip(2).all(|count| count == 1));
    assert!(FileRecords::of(&project.files["entry"]).count() <= 4);
}

const BASE: &str = "@use 'sass:math';
    $n: 1 !default; $size: 2px !default; $tone: if($n > 2, red, #f00); $map: (a: $n, b: (c: $size 1x/2y), 'd': null);
    @function twice($x) { @return $x * 2; }
    @function themed($x: $size) { @return twice($x) + $n; }
    @mixin decls($x: 1, $rest...) { d: $x $rest; e: twice($size); }
    @mixin rule($x: $size) { .r#{$x} { a: $x; &:hover { b: $tone } } .s { c: $size } }
    @mixin wide($x: 1) { @media (min-width: #{$x}px) { @content; } }
    @mixin each { @each $key, $value in $map { @content($key); } }
    @mixin inside { .in { @content; } }
    @mixin nothing($x) { @if $x == 9 { a { b: c } } }";

/// `X` stands for a number, `D` for what a rule may hold, and `S` for what may stand outside one.
const STATEMENTS: [&str; 36] = [
    ".aX { D }",
    ".aX { D }",
    ".bX, .c > d { D D }",
    "%pX { D }",
    ".e:not(.aX) { D }",
    "+ .f { D }",
    "@include rule;",
    "@include rule(X);",
    "@include rule($x: $n);",
    "@include rule((X,)...);",
    "@include nothing(X);",
    "@include inside { D }",
    "@include wide(X) { S }",
    "@include each using ($k) { .#{$k} { k: $k; D } }",
    "@each $k in 1, $n { $l: X; .k { k: $k; D l: $l } S .l { l: $l } }",
    "@each $k in 1, $n { $l: $k; @include wide { .k { k: $l; D } } .l { l: $l } }",
    "@each $k in '.q', '.r#{$n}' { #{$k} { D } }",
    "@mixin ownX($l: $n) { S S } @include ownX; @include ownX(2);",
    "@media print { S S }",
    "@supports (a: calc(1px + X)) { S }",
    "@layer l { S }",
    "@keyframes k { from { a: $size } }",
    "@at-root { S }",
    "@if $n == X { S } @else { S }",
    "@if $n > X { S }",
    "$size: Xpx !global;",
    "$size: $size + 0 !global;",
    "/* comment X */",
    ".g { D } /* trailing */",
    "@import url(X.css);",
    "@if $n == X { .h { @extend .aX !optional; } }",
    "@if $n == X { .i { @extend %pX !optional; } }",
    "@if $n == 3 { .j { @extend .s !optional; } }",
    "@if $n == 6 { @error stop; }",
    "@debug $n;",
    "@font-face { a: $size }",
];

const DECLARATIONS: [&str; 26] = [
    "a: X;",
    "a: é X;",
    "a: $n;",
    "a: $size;",
    "a: null;",
    "a: $tone;",
    "a: map-get($map, b) != 0;",
    "a: darken($tone, X%);",
    "a: twice(X) later();",
    "a: themed();",
    "a: $size / X;",
    "--a: { b: #{$size};\n  c };",
    "a: { b: X };",
    "@include decls(X, $size);",
    "@include rule(X);",
    "$l: X; a: $l;",
    "@include wide { $l: X; a: b }",
    "& + & { a: & } b: c;",
    "@at-root .z { a: b }",
    "@at-root (without: media) { a: b }",
    "@media screen { a: $size }",
    "/* inner\n  X */",
    "/*! kept */",
    "@if $n == X { a: b }",
    "@if $n == 5 { a: ask() }",
    "@if $n == 4 { @warn careful; }",
];

const ENTRIES: [&str; 7] = [
    "@import 'lib', 'a', 'b';",
    "@import 'lib', 'a'; $size: 3px; @function later() { @return $n } @import 'a', 'b';",
    "@import 'lib'; @if $n == 2 { $size: 2px } @import 'b', 'a';",
    "@forward 'lib'; @use 'user';",
    "@use 'sass:meta'; @forward 'lib'; @use 'user'; @include meta.load-css('user');",
    "@use 'sass:meta'; @forward 'lib'; x { @include meta.load-css('user'); }",
    "@forward 'lib'; @import 'user';",
];

const RELEASES: [&str; 5] = ["1.102.0", "1.102.0", "1.32.13", "1.77.8", "2.3.0"];

/// Expands a statement, taking each choice from `choices`.
fn expand(text: &str, choices: &mut impl Iterator<Item = u8>, depth: usize) -> String {
    let number = (1 + choices.next().unwrap_or(0) % 3).to_string();
    let mut out = String::new();
    for character in text.chars() {
        let mut next = || usize::from(choices.next().unwrap_or(0));
        match character {
            'X' => out += &number,
            'D' => out += &expand(DECLARATIONS[next() % DECLARATIONS.len()], choices, depth),
            'S' => {
                let statement = STATEMENTS[next() % STATEMENTS.len()];
                let nests = depth < 3 && !statement.contains("@mixin");
                out += &expand(if nests || depth == 0 { statement } else { STATEMENTS[0] }, choices, depth + 1);
            }
            other => out.push(other),
        }
    }
    out
}

fn statements() -> impl Strategy<Value = String> {
    let top_level = (select(&STATEMENTS[..]), prop::collection::vec(any::<u8>(), 24));
    let statement = top_level.prop_map(|(text, choices)| expand(text, &mut choices.into_iter(), 1));
    prop::collection::vec(statement, 1..8).prop_map(|statements| statements.join("\n"))
}

#[derive(Clone, Debug)]
enum Action {
    Theme(u8),
    Edit(&'static str, String),
    Switch(u8),
}

#[test]
fn replaying_changes_nothing() {
    let action = prop_oneof![
        30 => prop_oneof![3 => 1..4u8, 1 => 1..7u8].prop_map(Action::Theme),
        3 => (select(&["a", "b", "user", "lib"][..]), statements()).prop_map(|(name, text)| Action::Edit(name, text)),
        1 => (0..6u8).prop_map(Action::Switch),
    ];
    let series = (
        (select(&ENTRIES[..]), select(&RELEASES[..]), any::<bool>()),
        prop::collection::vec(statements(), 4),
        prop::collection::vec(0..6u8, 0..5),
        prop::collection::vec(action, 16),
    );
    let (compiled, failed, before) = (Cell::new(0), Cell::new(0), REPLAYS.get());
    let result = runner(48).run(&series, |((entry, release, is_compressed), texts, switches, actions)| {
        let mut project = Project::default();
        project.settings.release = Release::parse(release).unwrap().0;
        project.settings.print.style = if is_compressed { Style::Compressed } else { Style::Expanded };
        let edit = |project: &mut Project, name: &str, text: &str| match name {
            "lib" => project.write(name, &format!("{BASE} {text}")),
            "user" => project.write(name, &format!("@use 'lib' as *; {text}")),
            _ => project.write(name, text),
        };
        project.write("entry", entry);
        ["lib", "a", "b", "user"].iter().zip(&texts).for_each(|(name, text)| edit(&mut project, name, text));
        switches.into_iter().for_each(|which| project.switch(which));
        for action in actions {
            match action {
                Action::Edit(name, text) => edit(&mut project, name, &text),
                Action::Switch(which) => project.switch(which),
                Action::Theme(n) => {
                    let output = project.theme(n).0;
                    compiled.set(compiled.get() + 1);
                    failed.set(failed.get() + usize::from(output.ends_with(']')));
                }
            }
        }
        Ok(())
    });
    result.unwrap();
    let counts = (compiled.get(), failed.get(), REPLAYS.get() - before);
    println!("compiled, failed and units replayed: {counts:?}");
    assert!(counts.1 * 2 < counts.0 && counts.2 > counts.0, "{counts:?}");
}
