//! What a warning tells the user to write, and where it points.

use crate::support::Project;

fn warnings(source: &str) -> String {
    let source = format!("@use 'sass:color'; @use 'sass:list'; @use 'sass:math'; @use 'sass:meta'; $n: 4px;\n{source}");
    let project = Project::new(&[("main.scss", &source)]);
    let told = project.layvm(&["--verbose", "main.scss"]).exits(0).stderr;
    project.layc(&["-q", "main.scss"]).exits(0);
    assert_eq!(project.layvm(&["--verbose", "main.layb"]).stderr, told);
    told
}

#[test]
fn a_warning_shows_the_code_rewritten() {
    for (value, advice) in [
        ("$n/3", "math.div($n, 3) or calc($n / 3)\n"),
        ("1 + ($n + 1) / 2 / -$n", "math.div(math.div($n + 1, 2), -$n) or calc(($n + 1) / 2 / (-1 * $n))\n"),
        ("7 % 4 / $n", "math.div(7 % 4, $n)\n"),
        ("math.abs(9px/3/2)", "math.div(math.div(9px, 3), 2)\n"),
        ("$n -$n", "write $n - $n\nFor a list, write $n (-$n)\n"),
        ("if($n > 1, (a, b), 2px 3px)", "if(sass($n > 1): (a, b); else: 2px 3px)\n"),
        ("if($n, a, null)", "if(sass($n): a)\n"),
        ("if($n, $if-false: b, $if-true: null)", "if(not sass($n): b)\n"),
        (
            "darken(#b5533c, 10%)",
            "color.scale($color, $lightness: -21.1618257261%) or color.adjust($color, $lightness: -10%)",
        ),
        ("saturate(#b5533c, 90%)", "color.scale($color, $saturation: 100%) or"),
        ("opacify(rgba(red, .5), .2)", "color.scale($color, $alpha: 40%) or color.adjust($color, $alpha: 0.2)"),
        ("desaturate(red, 0%)", "Write color.adjust($color, $saturation: 0%)"),
        ("adjust-hue(red, 0.5turn)", "Write color.adjust($color, $hue: 180deg)"),
        ("hsl(1s, 2%, 3%)", "pass calc($hue / 1s)"),
        ("color.mix(red, blue, 20)", "pass $weight * 1%"),
        ("color.invert(red, $n)", "pass calc($weight / 1px * 1%)"),
        ("list.nth(a b, 1em)", "pass calc($n / 1em)"),
        ("math.random($n)", "math.random(math.div($limit, 1px)) * 1px"),
        ("meta.call('rgb', 1, 2, 3)", "meta.call(meta.get-function(\"rgb\"))"),
        ("-x-url(a.png)", "write #{\"url(a.png)\"}"),
        ("-x-expression(1 + \"a\")", r#"write #{"-x-expression(1 + \"a\")"}"#),
    ] {
        let told = warnings(&format!("a {{ b: {value} }}"));
        assert!(told.contains(advice) && told.contains("More: https://sass-lang.com/"), "{value}:\n{told}");
    }
    assert!(warnings("[a]b { c: d }").contains("write `[a] b`"));
    assert!(warnings("a { $new: 1 !global }").contains("`$new: null`"));
    assert_eq!(warnings("a { b: -x-url(a/b) -x-url('a.png') url(a.png) }"), "");
}

#[test]
fn one_place_earns_each_different_warning_once() {
    let count = |source, id| warnings(source).matches(id).count();
    assert_eq!(count("@each $i in 1, 2 { a { b: hsl(10px, 50, 50) } }", "[function-units]"), 3);
    assert_eq!(count("@each $i in 1, 2, 1 { a { b: darken(red, $i) } }", "[color-functions]"), 2);
    assert_eq!(count("@each $i in 1, 2 { a { b: $i / 2 } }", "[slash-div]"), 1);
    assert_eq!(count("a >, b, > c { d: e }", "[bogus-combinators]"), 2);
    assert_eq!(count("a { b: call('rgb', 1, 2, 3) }", "call()"), 1);
}

#[test]
fn a_bogus_selector_is_marked_without_its_rule() {
    let told = warnings(":is(a, b), cd > { e: f }");
    assert!(told.contains("only valid for nesting") && told.contains(":2:12") && told.contains(" ^^^^\n"), "{told}");
}
