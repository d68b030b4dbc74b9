//! The corners of the operators and methods that the language reference has no room for.

use layvm::{Compiler, Error, ErrorClass, RenderOptions};

use crate::spec::{binary_operators, methods};

fn render(source: &str, options: &RenderOptions) -> Result<String, Error> {
    Ok(Compiler::new().compile("test.lay", source)?.render(options)?.into_css())
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let failures: Vec<_> = (cases.iter())
        .filter_map(|(expression, expected)| {
            let found = match render(&format!("x: {expression}"), &RenderOptions::new()) {
                Ok(css) => css.trim_start_matches("x: ").trim_end_matches(";\n").to_owned(),
                Err(error) => error.class().name().to_owned(),
            };
            (found != *expected).then(|| format!("{expression} is {found}, and not {expected}"))
        })
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn numbers() {
    check(&[
        ("9007199254740881.prime? 3215031751.prime? 1e300.prime? 529.prime?", "true false false false"),
        ("(0.1 + 0.2).divisible-by?(0.1) 1e20.even? 1.5.odd? 1.divisible-by?(1e300)", "true true true false"),
        ("(180deg.sin == 0) (1e-20.sin > 0)", "true true"),
        ("90deg.tan", "TypeError"),
        ("1px.sin", "TypeError"),
        ("0.log", "TypeError"),
        ("5.clamp(9, 1)", "TypeError"),
        ("1.005.round(2) 1.5.round(400) 5.round(-400)", "1.01 1.5 0"),
        ("-255.base(16) 0.base(2) 0.5px.base(2)", "-ff 0 0.1px"),
        ("1.convert('px;}')", "TypeError"),
        ("'1e3'.number '1em'.number '1_0'.number '+.5%'.number", "1000 1em 10 0.5%"),
        (
            "'1e999'.numeric? 'inf'.numeric? '- 1'.numeric? '1.'.numeric? '1 px'.numeric?",
            "false false false false false",
        ),
    ]);
}

#[test]
fn strings() {
    check(&[
        ("'añb'::1 'añb'::-2 'añb'.slice(1, 2) 'añb'::(1..1e15)", r#""ñ" "ñ" "ñ" "ñb""#),
        ("'ab'.split('') 'ab'.replace('', '-') '' * 1e300", r#""a" "b" "-a-b-" """#),
        ("'a' * 2px", "ValueError"),
        ("-1 * 'a'", "ValueError"),
        ("'a' * 1e12", "LimitError"),
        ("'a' % 2", "TypeError"),
        ("'ab'.replace(/(a)/, '$2$$$10$')", r#""$2$a0$b""#),
        (r"('٣' ~ /\d/) ('é' ~ /[^\W]/) ('éa' ~ /\ba/) ('a.b' ~ /[\w.-]+/)", r#"null null "a" "a.b""#),
        (r"('\\d' ~ /\\d/) ('ab' ~ /\Bb/) ('a b' ~ /\b{start}b/)", r#""\\d" "b" "b""#),
        ("regexp('(')", "ValueError"),
        ("regexp('(a{1000}){1000}')", "LimitError"),
        ("regexp('(' * 99 + ')' * 99)", "LimitError"),
    ]);
}

#[test]
fn colors() {
    check(&[
        ("#000.hue(400deg).hue #fff.saturation(30).saturation #000.black(25%).black", "40deg 30% 25%"),
        ("hsl(-120, 100%, 50%) RGB(1 2 3) rgb(1 2 3/12.5%)", "#0000ff #010203 rgba(1, 2, 3, 0.125)"),
        ("hsl(120, 100%, 25%) == green", "true"),
        ("#0000.blend(#fff0) #f008.blend(#00f8)", "rgba(0, 0, 0, 0) rgba(174, 0, 81, 0.78)"),
        ("red.blend(#888, hue) red.blend(#333, color) #fff.blend(#000, color-dodge)", "#888888 #aa0000 #000000"),
        ("#f00.blend(#000, multipy)", "ValueError"),
        ("#f00.lighten(1px)", "ValueError"),
        ("rgba(currentColor, 0.5)", "ValueError"),
        ("rgba(#123, var(--a))", "rgba(17, 34, 51, var(--a))"),
        ("'red'.lighten", "TypeError"),
        (
            "rgb(0 none 0) rgba(var(--c), 0.5) hsl(0 0% calc(1% * 2))",
            "rgb(0 none 0) rgba(var(--c), 0.5) hsl(0 0% calc(1% * 2))",
        ),
    ]);
}

#[test]
fn collections() {
    check(&[
        ("(1 2 3).slice(-2) (1 2 3).slice(2, 1).length (1 2 3).slice(-9, 9)", "2 3 0 1 2 3"),
        ("(1 2 3)::0.5", "ValueError"),
        ("(1in 2 3mm).sort", "3mm 1in 2"),
        ("(1px a).sort", "ValueError"),
        ("(1px 1em).sort", "TypeError"),
        ("(1 1px 1in 96px 0 -0 'red' red #f00).unique", r#"1 96px 0 "red" #ff0000"#),
        ("((1 2), 1..2, (1 3), (1px 2px)).unique.length", "2"),
        ("(1..1e15).length (1..1e15).last (7e14 in 1..1e15)", "1000000000000000 1000000000000000 true"),
        ("(1..1e15).list", "LimitError"),
        ("((0..1) / 0.1).length ((0..0.3) / 0.1).last", "11 0.3"),
        ("(1..2) / 0", "ValueError"),
        ("({ /*! a */ b: 1; /*! c */ d: 2 })::1.name ({ /*! a */ }).empty?", r#""d" true"#),
        ("({}).push(1)", "ValueError"),
    ]);
}

#[test]
fn urls() {
    check(&[
        ("url(a/b) + '../../c'", r#"url("../c")"#),
        ("url(/a/b?q#f) + '#g' url(/a/b?q#f) + ''", r#"url("/a/b?q#g") url("/a/b?q")"#),
        ("url(/a/) + 'data:,x/../y'", r#"url("data:,x/../y")"#),
        ("url(a).path('//b') url(a).path('b:c') url(a).path('b?c#d')", r#"url("/.//b") url("./b:c") url("b%3Fc%23d")"#),
        ("url(//a/b).host(null) url(b).host(a) url(file:///a).domain", r#"url("/b") url("//a/b") null"#),
        ("url(//a/).host('b/c')", "ValueError"),
        ("url(a/.env).extname url(a/b.tar.gz).filename url(b).dirname", r#""" "b.tar" """#),
        ("url(a.png).mime", "ValueError"),
        ("url('data:;charset=iso-8859-1,%E9').data", r#""é""#),
        ("url('data:;base64,/w==').data", "ValueError"),
    ]);
}

#[test]
fn a_sum_of_lists_is_independent_of_both_sides() {
    let source = "$a = ((1,),)\n$b = ((2,),)\nfor $item in $a + $b { $item.push(0) }\nx: $a $b";
    assert_eq!(render(source, &RenderOptions::new()).unwrap(), "x: 1 2;\n");
}

#[test]
fn work_on_big_collections_is_linear() {
    let options = RenderOptions::new().max_steps(400_000).max_memory_mib(48);
    for source in [
        "$x = ''\nwhile $x.length < 20000 { $x = $x + 'a' }",
        "$x = ()\nfor $n in 1..20000 { $x = $x + ($n,) }",
        "$x = ()\nfor $n in 1..20000 { $x.unshift($n) }\n$x = $x.unique.sort",
        "$x = ()\nfor $n in 1..20000 { $x.push(1 ($n)px) }\n$x = $x.unique",
        "$x = {}\nfor $n in 1..20000 { $x::('k#{$n}') = $x::('k#{$n - 1}') }\n$x = $x.keys",
        "$x = {}\nwhile $x.length < 20000 { $x::('k#{$x.length}') = $x::-1 and 1 }",
    ] {
        let css = render(&format!("{source}\nx: $x.length"), &options).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(css, "x: 20000;\n");
    }
}

/// Values of every type, with the extremes of each.
#[rustfmt::skip]
const SAMPLES: [&str; 26] = [
    "null", "true", "0", "-3", "2.5px", "1e308", "-1e308in", "1e-300", "''", "'añ$1'", "red", "var(--x)", "#0000",
    "#369", "url()", "url(//u:p@[::1]:1/a.b?c#d)", "url('data:;base64,é')", "/(é)?/g", "calc(1px + 1%)", "()",
    "(1, a (2 3)) !important", "(-1e308..1e308)", "(3..1px)", "{ a: 1; b { c: 2 } }", "({ a: 1 }).first", "(x) {}",
];

/// Asserts that an expression of `$a` and `$b` gives a finite value or is refused, and tells whether it had a
/// method to call.
fn survives(expression: &str, a: &str, b: &str) -> bool {
    let source = format!("$a = {a}\n$b = {b}\nx: ({expression}).repr");
    match render(&source, &RenderOptions::new().max_steps(100_000).max_memory_mib(1)) {
        Ok(css) => assert!(!css.contains("NaN") && !css.contains("inf"), "{source}\ngives {css}"),
        Err(error) if error.message().starts_with("There is no method") => return false,
        Err(error) => {
            let never_ran = error.class() == ErrorClass::Syntax || error.message().contains("computed name");
            assert!(!never_ran || expression.contains("eval"), "{source}\ngives {error}");
        }
    }
    true
}

#[test]
fn every_method_answers_or_refuses_any_value() {
    for (name, parameters, _) in methods() {
        let receivers: Vec<_> = SAMPLES.iter().filter(|a| survives(&format!("$a.{name}"), a, "null")).collect();
        assert!(!receivers.is_empty(), "no sample has `{name}`");
        if !parameters.is_empty() {
            let call = format!("$a.{name}({})", if parameters.contains(',') { "$b, $b" } else { "$b" });
            receivers.iter().for_each(|a| SAMPLES.iter().for_each(|b| _ = survives(&call, a, b)));
        }
    }
}

#[test]
fn every_operator_answers_or_refuses_any_values() {
    for operator in binary_operators() {
        let space = if matches!(operator, "::" | "..") { "" } else { " " };
        let expression = format!("$a{space}{operator}{space}$b");
        SAMPLES.iter().for_each(|a| SAMPLES.iter().for_each(|b| _ = survives(&expression, a, b)));
    }
}
