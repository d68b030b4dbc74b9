//! Corners of the parser and the compiler that the reference has no reason to show.

use layvm::{Compiler, ErrorClass, RenderOptions};

fn render(source: &str) -> Result<String, layvm::Error> {
    let compiler =
        Compiler::builder().include_text("words.lay", "solid = dashed\nmax = ($a, $b) { return $a + $b }").build();
    let css = compiler.compile("case.lay", source)?.render(&RenderOptions::new())?.into_css();
    Ok(css.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(render(source).unwrap(), *expected, "{source}");
    }
}

#[test]
fn valid_css_keeps_its_meaning() {
    let declarations = [
        "font-family: Salt and Pepper, serif",
        "animation: 2s in forwards",
        "grid-area: E",
        "grid-template: [top] \"a\" 2fr [end] / auto",
        "clip-path: inset(2px round 4px / 8px)",
        "left: calc(var(--x)*-2 + (1px*3))",
        "left: calc(2em - (1px - 5%))",
        "left: calc(PI * 1px)",
        "left: var(--x, 1px + 2px)",
        "filter: alpha(opacity=40)",
        "background: element(#add)",
        "color: teal\\9",
        "*zoom: 1",
        "--link: https://example.org/a",
        "--2: two",
    ];
    for declaration in declarations {
        gives(&[(&format!("a {{ {declaration} }}"), &format!("a {{ {declaration}; }}"))]);
    }
    gives(&[
        ("nav\n  ul\n  li:hover\n  a { top: 0 }", "nav ul li:hover a { top: 0; }"),
        ("li:nth-child(+2n) { top: 0 }", "li:nth-child(+2n) { top: 0; }"),
        ("a { top: calc(1em + calc(2px + 3%)) }", "a { top: calc(1em + (2px + 3%)); }"),
        ("@media print\n  and (color) { a { top: 0 } }", "@media print and (color) { a { top: 0; } }"),
    ]);
}

#[test]
fn a_line_that_could_be_two_things_is_read_as_meant() {
    gives(&[
        ("a {\n  color:red\n  b { top: 0 }\n}", "a { color: red; } a b { top: 0; }"),
        ("queue = 1 2\nqueue.pop\nb { order: queue }", "b { order: 1; }"),
        ("$a = 6\n$b = 3\nx: $a /$b + $a /$b", "x: 4;"),
    ]);
    for source in ["a {\n  margin: 1px\n  -2px;\n}", "a {\n  quotes: 'a'\n  'b';\n}"] {
        assert_eq!(render(source).unwrap_err().class(), ErrorClass::Syntax);
    }
}

#[test]
fn a_word_that_turns_out_to_be_a_variable_is_read_as_one() {
    gives(&[
        ("border = () { border-style: solid }\ninclude 'words'\nborder()", "border-style: dashed;"),
        ("include 'words'\nx: max(1px, max(2px, 3px))", "x: 6px;"),
        ("$name = 'words'\ninclude $name\nx: solid", "x: dashed;"),
        ("a { 'solid = double'.eval; x: solid }\nb { x: solid }", "a { x: double; } b { x: solid; }"),
        ("flex = () { display: flex }\nflex()", "display: flex;"),
        ("turn = (rotate) { transform: rotate(rotate) }\nturn(5deg)", "transform: rotate(5deg);"),
    ]);
}

#[test]
fn leaving_early_closes_what_is_open() {
    gives(&[
        ("for $n in 1..3 { a { order: $n; break } }\nb { top: 0 }", "a { order: 1; } b { top: 0; }"),
        ("f = () { a { $g = () {}; top: 0; return 5 } }\nb { left: f() }", "b { left: 5; } b a { top: 0; }"),
        (
            "for $n in 1..2 { a { for $m in 1..2 { b { x: $n $m; continue $m + 1 } } } }",
            "a b { x: 1 1; } a b { x: 2 1; }",
        ),
    ]);
}

#[test]
fn operands_are_read_from_left_to_right() {
    gives(&[
        ("f = ($a) { return $a + ($a = 10) }\nx: f(1)", "x: 11;"),
        ("f = ($a) { $a = 2 * ($a + 1) - $a; return $a }\nx: f(3)", "x: 5;"),
        ("$l = 1 2\nx: $l\n$l.push(3)\ny: $l", "x: 1 2; y: 1 2 3;"),
        ("$inner = 1 2\n$outer = ($inner,)\n$inner.push(3)\nx: $outer", "x: 1 2;"),
    ]);
}

#[test]
fn interpolation_escapes_text_and_leaves_numbers() {
    gives(&[
        ("$n = 1.5\nx: #{$n}em #{$n}% -#{$n}", "x: 1.5em 1.5% -1.5;"),
        ("$n = 1.5\n.w-#{$n}, .#{2}x { top: 0 }", ".w-1\\.5, .\\32 x { top: 0; }"),
        ("$s = `.a, .b`\n#{$s} { &:hover { top: 0 } }", ".a:hover, .b:hover { top: 0; }"),
        ("$t = 'a{b}'\n@layer #{$t};", "@layer a\\{b\\};"),
        ("$t = 'x;y:z'\n--own: #{$t}", "--own: x\\;y\\:z;"),
    ]);
}

#[test]
fn rendered_declarations_can_be_read_back() {
    let source = "a {\n  font: 1.255em/2 'A b'\n  margin: 0px\n  --own: {a: b}\n  x: &::font::0::0 * 2, &::margin.unit, &::--own\n}";
    assert!(render(source).unwrap().ends_with("x: 2.51em, px, {a: b}; }"));
}

#[test]
fn numbers_print_no_more_decimals_than_asked() {
    gives(&[
        ("x: '#{100000.1 + 0.2}'", "x: \"100000.3\";"),
        ("x: 1.005 * 1, 1e15 + 0.125, (1 ())", "x: 1.01, 1000000000000000.1, 1;"),
    ]);
}
