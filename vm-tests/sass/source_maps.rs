//! `--source-map` for Sass. The expected places are Dart Sass's.

use crate::support::Project;

type Position = (u32, u32);

/// Each entry is a line and a column in the output, and then the same in a file of `src`.
#[track_caller]
fn assert_places(project: &Project, expected: &[(Position, &str, Position)]) {
    project.layc(&["--quiet", "src/main.scss"]).succeeds();
    for entry in ["src/main.scss", "src/main.layb"] {
        assert_places_from(project, entry, expected);
    }
}

#[track_caller]
fn assert_places_from(project: &Project, entry: &str, expected: &[(Position, &str, Position)]) {
    project.layvm(&[entry, "--quiet", "--source-map", "-o", "out/a.css"]).succeeds();
    assert!(project.read("out/a.css").ends_with("}\n\n/*# sourceMappingURL=a.css.map */\n"));
    let json = project.read("out/a.css.map");
    let map = oxc_sourcemap::SourceMap::from_json_string(&json).unwrap();
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let places = map.get_tokens().map(|token| {
        let file = json["sources"][token.get_source_id().unwrap() as usize].as_str().unwrap();
        let (from, to) = ((token.get_dst_line(), token.get_dst_col()), (token.get_src_line(), token.get_src_col()));
        (from, file.strip_prefix("../src/").unwrap(), to)
    });
    assert_eq!(places.collect::<Vec<_>>(), expected);
}

#[test]
fn each_line_leads_to_its_source() {
    let entry = "@use 'kit';\n/* one\n   two */\na,\nb {\n  top: 1px + 1;\n  @include kit.wide;\n}\n";
    let project = Project::new(&[("src/main.scss", entry), ("src/_kit.scss", "@mixin wide {\n  width:\n    9px;\n}")]);
    let expected = [
        ((0, 0), "main.scss", (1, 0)),
        ((1, 0), "main.scss", (1, 0)),
        ((2, 0), "main.scss", (3, 0)),
        ((3, 0), "main.scss", (3, 0)),
        ((4, 2), "main.scss", (5, 2)),
        ((5, 2), "_kit.scss", (1, 2)),
        ((5, 9), "_kit.scss", (2, 4)),
    ];
    assert_places(&project, &expected);
}

#[test]
fn a_variable_leads_to_the_expression_that_it_was_given() {
    let entry = "@use 'kit' with ($gap: 2px);\n$copy: kit.$gap;\na {\n  $own: 3px;\n  top: $copy;\n  \
                 @include kit.pad($by: $own) using ($n) {\n    right: $n;\n  }\n}\n";
    let kit = "$gap: 1px !default;\n@mixin pad($by, $or: 5px) { @content($by); left: $or; }\n";
    let expected = [
        ((0, 0), "main.scss", (2, 0)),
        ((1, 2), "main.scss", (4, 2)),
        ((1, 7), "main.scss", (0, 23)),
        ((2, 2), "main.scss", (6, 4)),
        ((2, 9), "main.scss", (3, 8)),
        ((3, 2), "_kit.scss", (1, 43)),
    ];
    assert_places(&Project::new(&[("src/main.scss", entry), ("src/_kit.scss", kit)]), &expected);
}

#[test]
fn the_comment_follows_compressed_css_at_once() {
    let project = Project::new(&[("a.scss", "a { top: 0 }")]);
    project.layvm(&["a.scss", "--source-map", "--style=compressed", "-o", "a.css"]).succeeds();
    assert_eq!(project.read("a.css"), "a{top:0}/*# sourceMappingURL=a.css.map */\n");
}

#[test]
fn a_variable_leads_to_the_assignment_that_ran() {
    let entry = "\
@use 'kit';
a {
  @include kit.icon(url(mine.png));
  @include kit.icon;
  $top: 0;
  @for $i from 1 through 2 {
    top: $top;
    $top: 5px;
  }
  @include kit.once { $top: 7px; }
  top: $top;
}
";
    let kit = "\
@mixin icon($file: null) {
  @if not $file { $file: url(plain.png); }
  mask: $file;
}
@mixin once { @content; }
";
    let expected = [
        ((0, 0), "main.scss", (1, 0)),
        ((1, 2), "_kit.scss", (2, 2)),
        ((2, 2), "_kit.scss", (2, 2)),
        ((2, 8), "_kit.scss", (1, 25)),
        ((3, 2), "main.scss", (6, 4)),
        ((3, 7), "main.scss", (4, 8)),
        ((4, 2), "main.scss", (6, 4)),
        ((4, 7), "main.scss", (7, 10)),
        ((5, 2), "main.scss", (10, 2)),
        ((5, 7), "main.scss", (9, 28)),
    ];
    assert_places(&Project::new(&[("src/main.scss", entry), ("src/_kit.scss", kit)]), &expected);
}

#[test]
fn an_argument_keeps_its_origin_through_functions_and_rest_arguments() {
    let entry = "\
@function keep($value) { $kept: $value !global; @return 0; }
@mixin pair($x, $y) {
  x: $x;
  y: $y;
}
$zero: keep(
  4px);
a {
  @include pair(
    [$kept]...,
    (y: 2)...);
  kept: $kept;
}
";
    let expected = [
        ((0, 0), "main.scss", (7, 0)),
        ((1, 2), "main.scss", (2, 2)),
        ((1, 5), "main.scss", (9, 4)),
        ((2, 2), "main.scss", (3, 2)),
        ((2, 5), "main.scss", (10, 4)),
        ((3, 2), "main.scss", (11, 2)),
        ((3, 8), "main.scss", (6, 2)),
    ];
    assert_places(&Project::new(&[("src/main.scss", entry)]), &expected);
}

#[test]
fn text_of_several_lines_and_empty_interpolations_are_placed_as_in_dart_sass() {
    let entry = "\
/* one

   two */
@layer
  base;
#{''} a {
  --list:
    1
    2;
  top: /* why */
    0;
}
";
    let expected = [
        ((0, 0), "main.scss", (0, 0)),
        ((2, 0), "main.scss", (0, 0)),
        ((3, 0), "main.scss", (3, 0)),
        ((3, 7), "main.scss", (4, 2)),
        ((4, 0), "main.scss", (5, 5)),
        ((5, 2), "main.scss", (6, 2)),
        ((6, 0), "main.scss", (6, 2)),
        ((7, 0), "main.scss", (6, 2)),
        ((8, 2), "main.scss", (9, 2)),
        ((8, 7), "main.scss", (10, 4)),
    ];
    assert_places(&Project::new(&[("src/main.scss", entry)]), &expected);
}
