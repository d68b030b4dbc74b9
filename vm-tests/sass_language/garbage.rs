//! Loops that copy fit in little memory, and no stylesheet can tell when its values are moved.

use crate::support::{LAYVM, Project, Run, rule};

const MODULES: &str = "@use 'sass:list'; @use 'sass:map'; @use 'sass:string'; @use 'sass:meta';";

/// Each starts with `$l`, a list of 1,000 items, `$m`, a map of as many, and `$s`, a text of 16,000 characters.
const LOOPS: [(&str, &str, &str); 9] = [
    ("$l: list.set-nth($l, $i, x#{$i})", "list.nth($l, 7)", "x7"),
    ("$l: list.join($i, $l)", "list.nth($l, 2)", "999"),
    ("$s: $s + '<#{$i}>'; $n: string.index($s, '<')", "$n", "16001"),
    ("$s: string.insert($s, é, 9)", "string.length($s)", "17000"),
    ("$s: '#{$i}#{$s}'", "string.slice($s, 1, 7)", "\"1000999\""),
    ("$m: map.remove($m, k#{$i})", "list.length($m)", "0"),
    ("$m: map.set($m, $i, 1); $n: list.length(map.keys($m))", "$n", "2000"),
    ("$m: map.set($m, $i, 1); $n: first-key($m)", "$n", "k1"),
    ("$m: map.set($m, k1, with-item(map.get($m, k1), $l, $i))", "list.nth(map.get($m, k1), 9)", "-9"),
];

fn loop_of(body: &str) -> String {
    format!(
        "$l: (); $m: (); $s: ''; $n: 0;
        @for $i from 1 through 1000 {{ $l: list.append($l, $i); $m: map.set($m, k#{{$i}}, 0); $s: $s + '0123456789abcdef'; }}
        @for $i from 1 through 1000 {{ {body}; }}"
    )
}

const HELPERS: &str = "@function first-key($map) { @each $key, $value in $map { @return $key; } }
    @function with-item($list, $first, $i) { @return list.set-nth(if($list == 0, $first, $list), $i, -$i); }";

fn run_with(project: &Project, variables: &[(&str, &str)], arguments: &[&str]) -> Run {
    project.command(LAYVM, &[&["--quiet"], arguments].concat()).envs(variables.iter().copied()).output().unwrap().into()
}

#[test]
fn loops_that_copy_fit_in_a_fraction_of_what_they_make() {
    for (number, (body, result, expected)) in LOOPS.into_iter().enumerate() {
        let (work, show) = (loop_of(body), format!("a {{ b: {result} }}"));
        let places = [
            format!("{work} {show}"),
            format!("@function f() {{ {work} @return {result}; }} a {{ b: f() }}"),
            format!("@mixin m {{ @content; }} @include m {{ {work} {show} }}"),
        ];
        let source = format!("{MODULES} {HELPERS} {}", places[number % places.len()]);
        let project = Project::new(&[("main.scss", &source), ("user.scss", "@use 'main';")]);
        for (entry, switch) in [("main.scss", "0"), ("user.scss", "1")] {
            run_with(&project, &[("LAYVM_NO_SHORT_CUTS", switch)], &["--max-memory", "4", entry])
                .succeeds()
                .prints(&rule("a", &format!("b: {expected}")));
        }
    }
}

#[test]
fn the_garbage_of_many_loads_does_not_add_up() {
    let project = Project::new(&[
        ("main.scss", &format!("$l: {}; {} a {{ b: nth($l, 9) }}", "0 ".repeat(500), "@import 'part';".repeat(60))),
        ("_part.scss", "@for $i from 1 through 40 { $l: set-nth($l, $i, nth($l, $i) + 1); }"),
    ]);
    run_with(&project, &[], &["--max-memory", "8", "main.scss"]).succeeds().prints(&rule("a", "b: 60"));
}

#[test]
fn an_endless_loop_that_copies_meets_the_limit_on_steps() {
    let source = "$s: x; @for $i from 1 through 20 { $s: $s + $s; } @while true { $t: 'a#{$s}'; }";
    let project = Project::new(&[("main.scss", source)]);
    run_with(&project, &[], &["--max-steps", "100000", "main.scss"]).exits(65).says("limit of 100000 steps");
}

#[test]
fn values_that_share_their_parts_still_do_once_they_have_moved() {
    let source = format!(
        "{MODULES} $s: x; @for $i from 1 through 13 {{ $s: $s + $s; }}
        $junk: 0; @for $i from 1 through 300 {{ $junk: 'a#{{$s}}'; }}
        $s: 'é#{{$s}}'; $all: (); $l: (); $m: ();
        @for $i from 1 through 2000 {{
            $l: list.append($l, $i); $m: map.set($m, $i % 1000, v#{{$i}}); $junk: 'a#{{$s}}';
            $all: list.append($all, (string.slice($s, $i), $l, $m));
        }}
        $one: list.nth($all, 1500);
        a {{ b: string.length(list.nth($one, 1)) list.nth(list.nth($one, 2), -1) map.get(list.nth($one, 3), 501) }}"
    );
    let project = Project::new(&[("main.scss", &source)]);
    run_with(&project, &[], &["--max-memory", "6", "main.scss"]).succeeds().prints(&rule("a", "b: 6694 1500 v501"));
}

/// Keeps a value of every type, and a computed text, in every place that can hold one.
const KEEPER: &str = r#"
@use 'sass:list'; @use 'sass:map'; @use 'sass:math'; @use 'sass:meta'; @use 'sass:string';
@use 'library' with ($given: (a#{1}: [b#{2}]));
@function rest($all...) { $_: meta.keywords($all); @return $all; }
@function pair($n) { @return ($n, p#{$n}); }
@mixin twice { @content(1); @content(2); }
$long: 'é'; @for $i from 1 through 9 { $long: $long + $long; }
$nan: (math.div(0, 0), 1); $same: $nan;
$kept: (); $deep: 1px;
@for $i from 1 through 12 {
  $deep: calc(1% * var(--v#{$i}) + $deep);
  $kept: map.set($kept, k#{$i % 5}, (
    rgb($i, 2, 3), (1/2 3), min($deep, 2em), rest(x#{$i}, (n#{$i}: [y#{$i}])...), $long + $i, pair($i % 2),
    string.slice($long + z, 400 + $i), meta.get-function(f#{$i}, $css: true), meta.variable-exists(no#{$i}),
  ));
  @include twice using ($turn) {
    @media (min-width: #{$i}px) { @supports (a#{$i}: b) { .r#{$i % 3} { n#{$i}: { o: $turn t#{$i}; } } } }
    @at-root (without: m#{$i}) { @x#{$i} y#{$turn} { /* c#{$i} */ z { --c#{$i}: v#{$turn}; k: (1 2, 3 [4]); } } }
  }
  .e#{$i} { @extend %p#{$i % 2}; }
  @include library.note(l#{$i});
}
%p0, %p1 { e: f; }
@import url(u#{1}) m#{2};
@include meta.load-css(l#{a}te, (w#{1}: map.keys($kept)));
@each $key, $value in $kept {
  .#{$key} { v: meta.inspect($value) meta.inspect(meta.keywords(list.nth($value, 4))) meta.call(list.nth($value, 8), 1); }
}
a { same: $nan == $same; notes: library.$notes; exists: meta.variable-exists(no#{3}); }
"#;

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build collects at every chance")]
fn collecting_at_every_chance_changes_nothing() {
    let library = "$given: 0 !default; $notes: (); @mixin note($text) { $notes: append($notes, $text) !global; }
        @each $key, $value in $given { .#{$key} { given: $value #{$key}x } }";
    let late = "$w1: 0 !default; @for $i from 1 through 3 { $w1: append($w1, w#{$i}); } late { w: $w1 }";
    let project = Project::new(&[("_library.scss", library), ("_late.scss", late)]);
    let entries = ["a.scss", "b.scss", "c.scss", "d.scss"];
    entries.iter().for_each(|entry| project.write(entry, KEEPER));
    let expected = run_with(&project, &[], &["a.scss"]).succeeds().stdout;
    assert!(expected.contains("same: true") && expected.contains("w: k1, k2, k3, k4, k0, w1, w2, w3"), "{expected}");
    // With the larger gaps, the later entries resume from a checkpoint before their nursery opens.
    for gap in ["0", "700", "9000", "20000"] {
        run_with(&project, &[("LAYVM_COLLECT_EVERY", gap)], &[&["-j", "1", "-o", gap], &entries[..]].concat())
            .succeeds();
        entries.iter().for_each(|entry| assert_eq!(project.read(&format!("{gap}/{}.css", &entry[..1])), expected));
    }
}
