//! Colour functions and `var()` in the values of `-D` and of themes.

use crate::support::{Project, Run, rule};

const VALUES: &[&str] = &[
    "rgba(0, 0, 0, .4)",
    "rgb(10 20 30)",
    "rgb(10% 20% 30% / 50%)",
    "RGBA(1, 2, 3, 0.5)",
    "rgb(none 20 30 / none)",
    "hsl(120, 40%, 50%)",
    "hsla(0.5turn 40 50 / .25)",
    "hsl(none 40% 50%)",
    "hwb(120deg 10% 20% / 0.5)",
    "lab(50% -20 30)",
    "lch(50% 30 none / 0.5)",
    "oklab(0.5 -0.1 -0.1 / 10%)",
    "oklch(70% 0.1 160)",
    "color(display-p3 1 0.5 0 / 0.5)",
    "color(srgb none 0 1)",
    "color-mix(in oklch longer hue, #f008 30%, hsl(200 0% 50%))",
    "light-dark(#fff8, rgb(0 0 0 / 33%))",
    "contrast-color(var(--back))",
    "rgb(from #f008 r g b / 50%)",
    "oklch(from var(--a) calc(l * 0.8) c calc((h + 10) / 2) / alpha)",
    "hsl(calc(var(--hue) + 10deg) 40% 50% / var(--alpha, 1))",
    "rgba(var(--rgb), 0.5)",
    "var(--accent)",
    "var(--accent, #0AF)",
    "0 0 var(--a, rgb(0 0 0 / 20%)), var(--ratio, 16/9)",
    "var(--back, #fff url(img/a.svg), var(--b, 'x') calc((1px + 2%) / 2))",
    "color-mix(in srgb, var(--a, #fff) 30%, black)",
    "var(--size) / 2",
    "var(--größe,)",
    "var(--a, var(--b, rgba(0, 0, 0, .4)))",
    "var(--font, 'Fira Sans', sans-serif)",
    "var(--gap, calc(1rem + 2px) 0)",
    "var(--logo, url(a.svg))",
    "var(--text, '}; b { c: d } /*')",
    "0 1px 2px rgb(0 0 0 / 20%), 0 0 var(--blur) oklch(70% 0.1 160)",
];

fn build(project: &Project, entry: &str, value: &str) -> Run {
    project.layvm(&[entry, "-D", &format!("v={value}")])
}

fn project() -> Project {
    Project::new(&[("a.scss", "$v: 0 !default;\na { b: $v }"), ("a.lay", "$v |= 0\na { b: $v }")])
}

#[test]
fn a_value_prints_as_the_same_literal() {
    let project = project();
    for value in VALUES {
        project.write("literal.scss", format!("$v: {value};\na {{ b: $v }}"));
        project.write("literal.lay", format!("$v = {value}\na {{ b: $v }}"));
        for extension in ["scss", "lay"] {
            let literal = project.layvm(&[&format!("literal.{extension}")]).exits(0);
            build(&project, &format!("a.{extension}"), value).succeeds().prints(&literal.stdout);
        }
    }
}

#[test]
fn a_themes_colour_is_a_colour_to_sass() {
    let project = Project::new(&[
        ("a.scss", "@use 'sass:color';\n$v: red !default;\na { b: color.space($v) color.channel($v, 'alpha') }"),
        ("t.jsonl", r#"{"name": "x", "vars": {"v": "oklch(70% 0.1 160 / 40%)"}}"#),
    ]);
    project.layvm(&["a.scss", "--themes", "t.jsonl", "-o", "out"]).exits(0);
    assert_eq!(project.read("out/x.css"), rule("a", "b: oklch 0.4"));
}

#[test]
fn interpolation_between_quotes_is_text() {
    let project = project();
    for entry in ["a.scss", "a.lay"] {
        build(&project, entry, "'#{1 + $x}'").succeeds().prints(&rule("a", "b: \"#{1 + $x}\""));
    }
    build(&project, "a.scss", r##""\#{a} '\\#{" url('#{b}')"##).prints(&rule("a", r##"b: "#{a} '\\#{" url("#{b}")"##));
}

#[test]
fn code_inside_a_function_is_refused() {
    let project = project();
    for value in [
        "rgb($v, 0, 0)",
        "rgb(1 + 1, 0, 0)",
        "rgb(4 / 2, 0, 0)",
        "rgb(#{1} 0 0)",
        "rgb(1 2)",
        "rgb(1 2 '3')",
        "lab(1 2 url(a))",
        "hsl(hue(red) 1% 1%)",
        "hsl(calc($v) 1% 1%)",
        "color-mix(in srgb, darken(red, 1%), blue)",
        "calc(1px + 2px)",
        "expression(a)",
        "var()",
        "var(a)",
        "var('--a')",
        "var(--a, $v)",
        "var(--a, unquote('}'))",
        "var(--a, `}`)",
        "var(`--a) } b {`)",
        "var(--a, expression(b))",
        "var(--a, {b: c})",
        "var(--a); b: c",
        "var(--a, ;)",
        "var(--a, #fff; b: c)",
        "var(--a, #fff expression(b))",
        "var(--a, #fff url(a')}'))",
        "var(--a, #fff #{1})",
        "var(#fff)",
        "var(--a",
    ] {
        for entry in ["a.scss", "a.lay"] {
            let run = build(&project, entry, value);
            assert!(run.stderr.contains("is refused") && run.stdout.is_empty(), "{entry}, {value}: {run:?}");
        }
    }
}
