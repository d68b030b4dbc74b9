//! Corners of the parser and the compiler that the reference has no reason to show.

use layvm::{Compiler, ErrorClass, RenderOptions};

fn render(source: &str) -> Result<String, layvm::Error> {
    let words = "solid = dashed\nmax = ($a, $b) { return $a + $b }\nprogress = ($tint) { color: $tint }";
    let compiler = Compiler::builder().include_text("words.lay", words).build();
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
        "--host: //example.org/a",
        "symbols: C D E",
        "font-family: PI Sans",
        "content: counter(E)",
        "src: local(Salt and Pepper), url(\"a?b=c\")",
        "font-family: var(--face, Salt and Pepper)",
        "clip-path: shape(from 0 0, curve to 1px 2px with 3px 4px / 5px 6px)",
        "clip-path: INSET(2px ROUND 4px / 8px)",
        "border-block-end-radius: 4px / 8px",
        "left: --pick(1 / 2, {3px, 4px})",
        "-ms-grid-columns: 1fr (8px 1fr)[2]",
        "color: teal\\0",
        "color: teal !ie",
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
fn a_minified_sign_starts_an_item() {
    gives(&[
        ("a{margin:0-1px;inset:10%-5px}", "a { margin: 0 -1px; inset: 10% -5px; }"),
        ("a{margin:var(--a)-1px calc(1px)-2px}", "a { margin: var(--a) -1px calc(1px) -2px; }"),
        ("a{background:url(a)-1px 0}", "a { background: url(\"a\") -1px 0; }"),
        ("a{color:oklab(.5 .1-.2)}", "a { color: oklab(0.5 0.1 -0.2); }"),
        ("$n = 0-1px\nx: $n, 5-3, 4px-1px, (0-1px), calc(9%-1px)", "x: -1px, 2, 3px, -1px, calc(9% - 1px);"),
    ]);
}

#[test]
fn selectors_and_preludes_go_on_across_lines() {
    let heads = [
        "video:fullscreen\nb",
        "input:default\n+ b",
        "a:-moz-any-link\nb",
        "ul.empty\nli",
        "@media\nprint",
        "@media ONLY\nprint",
        "@container card\nstyle(--on: 1)",
        "@layer\nbase",
        "@page\ncover:first",
    ];
    for head in heads {
        gives(&[(&format!("{head} {{ top: 0 }}"), &format!("{} {{ top: 0; }}", head.replace('\n', " ")))]);
    }
    gives(&[
        ("@import\n'a'\nlayer(b) print;", "@import \"a\" layer(b) print;"),
        ("f = () { top: 0 }\n@import 'a'\nf();", "@import \"a\"; top: 0;"),
        ("@import 'a'\nnav\nul { top: 0; }", "@import \"a\"; nav ul { top: 0; }"),
        ("filter: progid:A.B(c=1),\n  progid:D.E(f=2)", "filter: progid:A.B(c=1), progid:D.E(f=2);"),
        ("@keyframes k { +5% { top: 0 } }", "@keyframes k { +5% { top: 0; } }"),
    ]);
}

#[test]
fn a_comment_in_a_value_changes_nothing() {
    gives(&[("font-family: Salt and Pepper /* $5? */, E // a=b", "font-family: Salt and Pepper, E;")]);
    gives(&[("color: oklch(1 0 0 /* white, (really */ / 50%)", "color: oklch(1 0 0 / 50%);")]);
}

#[test]
fn a_function_of_the_stylesheet_takes_expressions_whatever_its_name() {
    for name in ["attr", "var", "progress", "lab", "alpha", "element"] {
        gives(&[(&format!("{name} = (x) {{ return x }}\nn = 6\nx: {name}(n / 2) {name}(n)"), "x: 3 6;")]);
    }
    gives(&[
        ("include 'words'\nprogress(#00f)", "color: #0000ff;"),
        ("--twice = (x) { return 2 * x }\nx: --twice(1 + 2)", "x: 6;"),
        ("a { lab = (x) { return x } }\nx: lab(1 2 3 / 4)", "x: lab(1 2 3 / 4);"),
        ("transition-delay: 2s * PI, PI * 1s", "transition-delay: 6.28s, 3.14s;"),
    ]);
}

#[test]
fn habits_from_sass_are_errors_that_say_what_to_write() {
    for source in ["x: if(true, 1, 2)", "%base { top: 0 }", "a { @content }", "a { @at-root b {} }", "if a {} @else {}"]
    {
        let message = render(source).unwrap_err().to_string();
        assert!(message.contains("to Sass"), "{source}: {message}");
    }
}

#[test]
fn brackets_that_never_match_are_not_searched_for_without_end() {
    let error = render(&"a:b(1//(\n)\n".repeat(3000)).unwrap_err();
    assert_eq!(error.class(), ErrorClass::Limit);
}

#[test]
fn a_line_that_could_be_two_things_is_read_as_meant() {
    gives(&[
        ("a {\n  color:red\n  b { top: 0 }\n}", "a { color: red; } a b { top: 0; }"),
        ("queue = 1 2\nqueue.pop\nb { order: queue }", "b { order: 1; }"),
        ("nav = 1 2\nnav.pop\nb { order: nav }", "b { order: 1; }"),
        ("$a = 6\n$b = 3\nx: $a /$b + $a /$b", "x: 4;"),
    ]);
    for line in ["-2px", "'b'", "0 / 1px", "(2px)", "true"] {
        assert_eq!(render(&format!("a {{\n  x: 1px\n  {line};\n}}")).unwrap_err().class(), ErrorClass::Syntax);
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

#[test]
fn a_colour_in_any_space_is_data() {
    let program = Compiler::builder().build().compile("case.lay", "color: $tint").unwrap();
    let render = |tint: &str| program.render(&RenderOptions::new().variable("tint", tint));
    assert_eq!(render("oklch(60% 0.1234 20 / .5)").unwrap().into_css().trim(), "color: oklch(60% 0.1234 20 / 0.5);");
    for code in ["lab($a 1 1)", "lab(1 + 1)", "lab(`}` 1 1)", "lab(f(1) 1 1)"] {
        assert_eq!(render(code).unwrap_err().class(), ErrorClass::Value, "{code}");
    }
}
