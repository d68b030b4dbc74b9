//! Which warnings a stylesheet gets, and how often.

use crate::support::Project;

fn warnings(source: &str, flags: &[&str]) -> String {
    Project::new(&[("main.scss", source), ("_part.scss", "$-own: 0 !default;")])
        .layvm(&[flags, &["main.scss"]].concat())
        .exits(0)
        .stderr
}

#[test]
fn each_deprecation_is_told_by_its_id() {
    let cases = [
        ("call-string", "@use 'sass:meta'; a { b: meta.call('abs', 1) }"),
        ("elseif", "@if true {} @elseif false {}"),
        ("moz-document", "@-moz-document domain(a) { a { b: c } }"),
        ("new-global", "a { $new: 1 !global; }"),
        ("color-module-compat", "@use 'sass:color'; a { b: color.invert(1) }"),
        ("slash-div", "$n: 1; a { b: $n / 2 }"),
        ("bogus-combinators", "a > > b { c: d }"),
        ("strict-unary", "$n: 1; a { b: $n -$n }"),
        ("function-units", "@use 'sass:list'; a { b: list.nth(c d, 1px) }"),
        ("duplicate-var-flags", "$n: 1 !default !default;"),
        ("abs-percent", "a { b: abs(-1%) }"),
        ("feature-exists", "@use 'sass:meta'; a { b: meta.feature-exists(at-error) }"),
        ("color-functions", "a { b: lighten(red, 1%) }"),
        ("import", "@import 'part';"),
        ("global-builtin", "a { b: length(c) }"),
        ("misplaced-rest", "@mixin m($a...) {} a { @include m((1, 2)..., 3); }"),
        ("with-private", "@use 'part' with ($-own: 1);"),
        ("if-function", "a { b: if(true, 1, 2) }"),
        ("function-name", "@function URL() { @return 1; }"),
        ("adjacent-compounds", "[a]b { c: d }"),
    ];
    for (id, source) in cases {
        let told = warnings(source, &[]);
        assert!(told.contains(&format!("Deprecation Warning [{id}]")), "{id}:\n{told}");
        assert_eq!(warnings(source, &["--quiet"]), "");
    }
}

#[test]
fn a_place_is_told_once_and_an_id_five_times() {
    let source = format!("@for $i from 1 through 3 {{ a {{ {} }} }}", "b: length(c);\n".repeat(8));
    let count = |flags| warnings(&source, flags).matches("[global-builtin]").count();
    assert_eq!((count(&[]), count(&["--verbose"])), (5, 8));
    assert!(warnings(&source, &[]).contains("3 repetitive deprecation warnings omitted"));
}

#[test]
fn a_colour_name_that_is_interpolated_into_a_selector_is_warned_of() {
    assert!(warnings("@each $name in red { .is-#{$name} { b: c } }", &[]).contains("\"red\""));
    assert_eq!(warnings("@each $name in 'red' { .is-#{$name} { b: #{blue} } }", &[]), "");
}

#[test]
fn a_call_that_fails_still_warns_however_many_entries_ran_it_before() {
    let entries = ["a.scss", "b.scss", "c.scss"];
    let mut files = entries.map(|name| (name, "@use 'tint';")).to_vec();
    files.push(("_tint.scss", "a { b: rgb(1%, 2/3%, 4%) }"));
    let run = Project::new(&files).layvm(&[&entries[..], &["-j1", "-o", "out/"]].concat()).exits(65);
    assert_eq!(run.stderr.matches("[slash-div]").count(), entries.len(), "{}", run.stderr);
}
