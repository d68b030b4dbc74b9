//! Input without end gives a LimitError, and what grows in a loop fits in memory that is in line with its size.

use crate::support::{Project, Run, rule};

fn run(source: &str, flags: &[&str]) -> Run {
    Project::new(&[("main.scss", source)]).layvm(&[flags, &["--quiet", "main.scss"]].concat())
}

#[track_caller]
fn is_limited(source: &str) {
    run(source, &["--max-steps", "300000", "--max-memory", "48"]).exits(65).says("LimitError");
}

#[test]
fn endless_loops_and_recursion_end() {
    is_limited("@while true {}");
    is_limited("@for $i from 1 through 1e15 { a { top: $i } }");
    is_limited("@function f() { @return f(); } a { top: f() }");
    is_limited("@mixin m { @include m { @content; } } a { @include m; }");
    is_limited("@mixin m { a { @include m; } } @include m;");
    is_limited("@use 'sass:meta'; @function f() { @return meta.call(meta.get-function(f)); } a { top: f() }");
    is_limited("@use 'sass:meta'; @mixin m { @include meta.apply(meta.get-mixin(m)); } @include m;");
}

#[test]
fn deeply_nested_text_is_refused() {
    let nested = |open: &str, middle: &str, close: &str| open.repeat(100_000) + middle + &close.repeat(100_000);
    for (open, close) in [("(", ")"), ("[", "]"), ("f(", ")"), ("calc(", ")"), ("#{", "}"), ("not ", ""), ("(k: ", ")")]
    {
        is_limited(&format!("a {{ top: {} }}", nested(open, "1", close)));
    }
    is_limited(&nested("a {", "top: 0", "}"));
    is_limited(&nested("@if true {", "", "}"));
    is_limited(&format!("{} {{ top: 0 }}", nested(":not(", "a", ")")));
    is_limited(&format!("@media {} {{ a {{ top: 0 }} }}", nested("(", "color", ")")));
    is_limited(&format!("@supports {} {{ a {{ top: 0 }} }}", nested("(", "top: 0", ")")));
}

#[test]
fn deeply_nested_values_are_refused_where_they_are_walked() {
    for (wrap, walk) in [("[$v]", "$v"), ("(k: $v)", "inspect($v)"), ("($v,)", "$v == $w"), ("calc(1% + $v)", "$v")] {
        let other = wrap.replace("$v", "$w");
        is_limited(&format!(
            "$v: 1px; $w: 1px; @for $i from 1 through 200000 {{ $v: {wrap}; $w: {other}; }} a {{ top: {walk} }}"
        ));
    }
}

#[test]
fn what_doubles_without_end_is_stopped() {
    is_limited("$s: x; @while true { $s: $s + $s; }");
    is_limited("$l: a b; @while true { $l: join($l, $l); }");
    is_limited("$l: a; @for $i from 1 through 60 { $l: $l $l; } a { top: $l }");
    is_limited(&format!("{} top: 0 {}", "a, b {".repeat(60), "}".repeat(60)));
    is_limited(&format!("a {{ {} top: 0 {} }}", "& & {".repeat(60), "}".repeat(60)));
    is_limited(&format!("{} a {{ top: 0 }} {}", "@media screen, (color), (hover) {".repeat(60), "}".repeat(60)));
    let classes: String = (0..40).map(|n| format!(".c{n}")).collect();
    is_limited(&format!("{classes} {{ top: 0 }} @for $i from 0 to 40 {{ .x#{{$i}} {{ @extend .c#{{$i}}; }} }}"));
}

#[test]
fn values_grow_in_a_loop_within_linear_memory() {
    let cases = [
        ("()", "map-merge($v, (k#{$i}: $i))", "length($v)"),
        ("()", "with-key($v, $i)", "length($v)"),
        ("()", "append($v, $i, comma)", "length($v)"),
        ("''", "$v + x", "str-length($v)"),
        ("''", "'#{$v}é'", "str-length($v)"),
    ];
    for (start, grow, measure) in cases {
        let source = format!(
            "@use 'sass:map'; @function with-key($map, $key) {{ @return map.set($map, $key, true); }}
            $v: {start}; @for $i from 1 through 100000 {{ $v: {grow}; }} a {{ size: {measure} }}"
        );
        run(&source, &["--max-memory", "64"]).succeeds().prints(&rule("a", "size: 100000"));
    }
}

#[test]
fn slicing_along_a_string_takes_linear_work() {
    for letter in ["x", "é"] {
        let source = format!(
            "$s: '{}'; $n: 0; @for $i from 1 through 50000 {{ $n: $n + str-length(str-slice($s, $i, $i)); }}
            @while $s != '' {{ $s: str-slice($s, 2); $n: $n + 1; }} a {{ n: $n }}",
            letter.repeat(50_000)
        );
        run(&source, &["--max-steps", "400000"]).succeeds().prints(&rule("a", "n: 100000"));
    }
}

#[test]
fn many_rules_extend_one_placeholder_within_linear_work() {
    let source = "%base { top: 0 } @for $i from 1 through 20000 { .c#{$i} { @extend %base; } }";
    let css = run(source, &["--max-steps", "2000000", "--max-memory", "64"]).succeeds().stdout;
    assert_eq!(css.matches(".c").count(), 20_000);
}

#[test]
fn compiling_leaves_an_endless_loop_before_a_missing_file_to_the_render() {
    let program = layvm::Compiler::new().compile_sass("a.scss", "@while true {} @import 'missing';").unwrap();
    let error = program.render(&layvm::RenderOptions::new().max_steps(1000)).err().unwrap();
    assert_eq!(error.class(), layvm::ErrorClass::Limit);
}

#[test]
fn values_nest_10_000_deep_on_a_small_stack() {
    let cases = [
        ("$v, $i", "string.length('#{$v}')", "58897"),
        ("$i $v", "string.length(meta.inspect($v))", "68895"),
        ("(k: $v)", "list.length(map.deep-merge((k: $v), (k: $w)))", "1"),
        ("(k: $v)", "string.length(meta.inspect($v))", "50003"),
        ("calc($v + var(--n))", "string.length('#{$v}')", "110009"),
    ];
    let test = move || {
        for (wrap, measure, size) in cases {
            let source = format!(
                "@use 'sass:list'; @use 'sass:map'; @use 'sass:meta'; @use 'sass:string';
                $v: 1px; $w: 1px; @for $i from 1 through 10000 {{ $v: {wrap}; $w: {}; }}
                a {{ found: {measure} ($v == $w) map.has-key(($v: 1), $w) }}",
                wrap.replace("$v", "$w")
            );
            let output =
                layvm::Compiler::new().compile_sass("a.scss", &source).unwrap().render(&layvm::RenderOptions::new());
            assert_eq!(output.unwrap().css(), rule("a", &format!("found: {size} true true")), "{wrap}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_length_of_a_loop_or_a_function_counts_towards_the_steps() {
    // The code is skipped, so that the test is quick. The steps alone would be within the limit.
    let long = format!("@if $i < 0 {{ {} }}", "$n: $i + 1;".repeat(20_000));
    let flags = ["--max-steps", "300000"];
    for source in [
        format!("a {{ @for $i from 1 through 100000 {{ {long} }} }}"),
        format!("a {{ @for $i from 1 through 100000 {{ @for $j from 1 through 1 {{}} {long} }} }}"),
        format!("@mixin long($i) {{ {long} }} @for $i from 1 through 100000 {{ @include long($i); }}"),
    ] {
        run(&source, &flags).exits(65).says("LimitError").says("--max-steps");
        run(&source.replace("100000", "1000"), &flags).succeeds();
    }
}

#[test]
fn an_endless_loop_of_messages_meets_the_limit_on_steps() {
    let project = Project::new(&[("main.scss", "@while true { @debug (a: 1 2 3, b: 4 5 6); }")]);
    for quiet in [&[][..], &["--quiet"]] {
        let flags = ["--max-steps", "100000", "--max-memory", "1", "main.scss"];
        project.layvm(&[quiet, &flags].concat()).exits(65).says("limit of 100000 steps");
    }
}
