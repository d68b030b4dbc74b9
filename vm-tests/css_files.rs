//! `.css` files, in which only the layout may change.

use layvm::{Compiler, RenderOptions, Style};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Project, Run};

fn run(css: &str, flags: &[&str]) -> Run {
    Project::new(&[("in.css", css)]).layvm(&[&["in.css"], flags].concat())
}

#[track_caller]
fn compresses(css: &str, expected: &str) {
    run(css, &["--style", "compressed"]).succeeds().prints(&format!("{expected}\n"));
}

/// Checks CSS that is already compressed, directly and after a trip through the expanded style.
#[track_caller]
fn survives(css: &str) {
    compresses(css, css);
    compresses(&run(css, &[]).succeeds().stdout, css);
}

#[test]
fn only_the_layout_changes() {
    let css = "/*! kept */ /* gone */@import 'x' ;A,b:is(c,d){COLOR :#FFF;top:\n 0.50PX   0px;;&:hover{x:1+1}}e{}";
    run(css, &[]).succeeds().prints(
        "/*! kept */\n@import 'x';\n\nA,\nb:is(c,d) {\n  COLOR: #FFF;\n  top: 0.50PX 0px;\n  \
         &:hover {\n    x: 1+1;\n  }\n}\n\ne {}\n",
    );
}

#[test]
fn old_hacks_survive() {
    survives("* html p{*zoom:1;_height:1px;color:red\\9;top:0!ie;$left:0}");
    survives("p{filter:progid:DXImageTransform.Microsoft.gradient(startColorstr=#80000000,endColorstr='#ffffff')}");
    survives("p{width:expression(function(){return 1;}());(;color:red;);voice-family:\"\\\"}\\\"\"}");
    survives("@media \\0screen{p{top:0}}");
    compresses("<!-- p{top:0} --> q{top:0}", "p{top:0}q{top:0}");
}

#[test]
fn nesting_is_not_flattened() {
    survives("p{top:0;a:hover{top:1px}left:0;@media print{top:2px;>q &{top:3px}}}");
}

#[test]
fn custom_properties_hold_anything() {
    survives("p{--a:{x: [1;  2]};--b:(;);--c: ;--d:a {b} c;--e:$x + #{y} // z;top:var(--c, )}");
    compresses("p{--a:1,\n   2 /* gone */;--b:;}", "p{--a:1, 2;--b: }");
}

#[test]
fn strings_addresses_and_escapes_are_opaque() {
    survives("p{a:url(x/*y*/;{z\\).png);b:URL( //x/'y );c:\"/* , ; } */\";d:'a\\\nb'}");
    survives(".\\31  p,.\\31 p,.a\\,b,.a\\ ,.a\\> b,.a\\{\\é{top:a\\;}");
    compresses(".\\31\n p{top:0}", ".\\31  p{top:0}");
}

#[test]
fn dropping_a_comment_joins_no_tokens() {
    compresses("a/* x */.b,a/* x */b,a /* x */ b{top:0}", "a.b,a/**/b,a b{top:0}");
    compresses("p{a:1/* x */px 1/* x */.5 f/* x */(1);b/* x */:/* x */c/* x */}", "p{a:1/**/px 1/**/.5 f/**/(1);b:c}");
    compresses(".\\31/* x */ p{a:1 / *2;b:c /*! kept */}", ".\\31/**/ p{a:1/ *2;b:c/*! kept */}");
}

#[test]
fn a_stray_semicolon_keeps_its_meaning() {
    compresses("p{top:0};q{top:0};", "p{top:0};q{top:0}");
}

#[test]
fn line_endings_make_no_difference() {
    let css = "/*! a\n b */\np,\nq {\n  --x: 1\n 2;\n  content: 'a\\\nb';\n}\n";
    let expected = run(css, &[]).succeeds().stdout;
    for ending in ["\r\n", "\r"] {
        run(&css.replace('\n', ending), &[]).succeeds().prints(&expected);
    }
}

#[test]
fn included_in_a_rule_the_outermost_rules_take_its_selector() {
    let project = Project::new(&[
        ("a.lay", ".x, .y { include 'b.css' }\n@layer z { include 'c.css' }"),
        ("b.css", "p,&>q{top:0;r{top:1px}}@media print{s{}}@keyframes k{to{top:0}}"),
        ("c.css", "t{top:0}"),
    ]);
    project.layvm(&["a.lay", "--style", "compressed"]).succeeds().prints(
        ".x p,.y p,.x>q,.y>q{top:0;r{top:1px}}@media print{.x s,.y s{}}@keyframes k{to{top:0}}@layer z{t{top:0}}\n",
    );
    let expanded = project.layvm(&["a.lay"]).succeeds().stdout;
    assert!(expanded.ends_with("}\n\n@layer z {\n  t {\n    top: 0;\n  }\n}\n"), "{expanded}");
}

#[test]
fn faults_are_named_with_their_place() {
    for (css, message, place) in [
        ("p {\n  top: 0;\n", "`{` is never closed", "1:3"),
        ("p {\n  top: calc(1px;\n}", "`(` is never closed", "2:12"),
        ("p {\n  content: 'a;\n}", "string is never closed", "2:12"),
        ("p {\n  top: url(a;\n}", "`url(` is never closed", "2:11"),
        ("p {}\n/* a", "comment is never closed", "2:1"),
        ("p {}\n}", "`}` closes nothing", "2:1"),
        ("p { top: 1) }", "`)` closes nothing", "1:11"),
        ("p {\n  top 0;\n}", "Expected a declaration", "2:3"),
        ("$gap: 1px;\np {}", "Expected a rule", "1:1"),
    ] {
        run(css, &[]).exits(65).says("SyntaxError").says(message).says(&format!("in.css:{place}")).prints("");
    }
}

#[test]
fn blocks_and_brackets_nest_256_deep() {
    let blocks = |depth| format!("{}{}", "p{".repeat(depth), "}".repeat(depth));
    let brackets = |depth| format!("p{{top:{}{}}}", "(".repeat(depth), ")".repeat(depth));
    survives(&blocks(256));
    survives(&brackets(255));
    run(&blocks(257), &[]).exits(65).says("LimitError").says("in.css:1:514");
    run(&brackets(256), &[]).exits(65).says("LimitError");
}

const PIECES: &[&str] = &[
    "a", "1", "é", "a{", "}", "b:c;", "--x:", "@m", ":", ";", ",", " ", "\n", "(", ")", "url(", "'s'", "\\", "\\31",
    "/*x*/", "/*!k*/", "&", ">", "+", "-", "/", "*", ".", "!",
];

fn render(css: &str, style: Style) -> Option<String> {
    let program = Compiler::new().compile("in.css", css).ok()?;
    Some(program.render(&RenderOptions::new().style(style)).unwrap().into_css())
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn output_reads_back_as_itself(
        (open, close) in prop::sample::select(&[("p", "{}"), ("p{", "}"), ("p{top:", "}")][..]),
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..7),
    ) {
        for style in [Style::Expanded, Style::Compressed] {
            if let Some(output) = render(&format!("{open}{}{close}", pieces.concat()), style) {
                prop_assert_eq!(render(&output, style), Some(output));
            }
        }
    }
}
