//! Laws that hold for any input. The seed is fixed, so a failure repeats.

use layvm::{Compiler, ErrorClass, Program, RenderOptions};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const FAMILIES: [&[&str]; 5] = [
    &["px", "cm", "mm", "Q", "in", "pc", "pt", "m", "km", "ft", "mi"],
    &["deg", "rad", "grad", "turn"],
    &["ms", "s", "min", "h"],
    &["dppx", "x", "dpi", "dpcm"],
    &["g", "kg", "lb", "oz"],
];

fn compile(source: &str) -> Program {
    Compiler::new().compile("law.lay", source).unwrap()
}

fn outcome(program: &Program) -> Result<String, (ErrorClass, String)> {
    let rendered = program.render(&RenderOptions::new().precision(10).max_steps(10_000));
    rendered.map(|output| output.into_css()).map_err(|error| (error.class(), error.message().to_owned()))
}

fn value(expression: &str) -> String {
    let css = outcome(&compile(&format!("x: {expression}"))).unwrap();
    css["x: ".len()..css.len() - ";\n".len()].to_owned()
}

fn number() -> impl Strategy<Value = String> {
    let unit = select(&["", "", "", "px", "px", "in", "pt", "em", "%", "km", "PX", "bits"][..]);
    (-4000..4000, unit).prop_map(|(eighths, unit)| format!("{}{unit}", f64::from(eighths) / 8.0))
}

/// An expression in which each number is written `«number»`.
fn arithmetic() -> impl Strategy<Value = String> {
    number().prop_map(|number| format!("«{number}»")).prop_recursive(4, 16, 2, |inner| {
        let operator = select(&["+", "-", "*", "/", "%", "^"][..]);
        prop_oneof![
            4 => (inner.clone(), operator, inner.clone()).prop_map(|(a, operator, b)| format!("({a} {operator} {b})")),
            1 => inner.clone().prop_map(|a| format!("-({a})")),
            1 => inner.prop_map(|a| format!("({a})mm")),
        ]
    })
}

fn statements() -> impl Strategy<Value = String> {
    let expression = prop_oneof![
        number(),
        select(
            &["$a", "$b", "word", "#0af8", "'text #{$a}'", "$a + 1", "calc($a + 1px)", "(1, $b)", "&.length", "f($a)"]
                [..]
        )
        .prop_map(str::to_owned),
    ];
    let simple = (select(&["top: ", "$a = ", "$b |= ", "word = ", "--own: "][..]), expression)
        .prop_map(|(a, b)| format!("{a}{b}"));
    simple.prop_recursive(3, 24, 4, |inner| {
        let heads = ["a, .b", "&:hover", "@media print", "if $a != 2", "for $b in 1..2", "f = ($b)"];
        (select(heads.to_vec()), prop::collection::vec(inner, 1..4))
            .prop_map(|(head, body)| format!("{head} {{\n{}\n}}", body.join("\n")))
    })
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn conversion_there_and_back_changes_nothing(
        amount in -1e6..1e6f64,
        (from, to) in select(&FAMILIES[..]).prop_flat_map(|family| (select(family), select(family))),
    ) {
        let written = format!("({amount}){from}");
        prop_assert_eq!(value(&format!("{written}.convert({to}).convert({from}) == {written}")), "true");
    }

    #[test]
    fn a_literal_prints_the_same_number(mantissa in -1.0..1.0f64, exponent in -20..20i32) {
        let number = mantissa * 10f64.powi(exponent);
        let printed = value(&format!("{number:e}"));
        prop_assert!(!printed.contains('e'));
        prop_assert_eq!(printed.parse::<f64>().unwrap(), number);
    }

    #[test]
    fn a_result_reads_back_within_its_precision(number in -1e4..1e4f64) {
        let printed = value(&format!("{number}px * 1"));
        prop_assert!((printed.trim_end_matches("px").parse::<f64>().unwrap() - number).abs() <= 0.6e-10);
        prop_assert_eq!(value(&format!("'{printed}'.number")), printed);
    }

    #[test]
    fn the_fast_loop_agrees_with_the_library(
        (left, right) in (number(), prop_oneof![number(), (0..9u8).prop_map(|whole| whole.to_string())]),
        operator in select(&["+", "-", "*", "/", "%", "<", ">=", "==", "!="][..]),
    ) {
        // The fast loop leaves an important operand to the library.
        let run = |flag, operand| {
            let sum = format!("$a {operator} {operand}");
            let body = if "+-*/%".contains(operator) { format!("x: '#{{({sum}) !unimportant}}'") } else { format!("if {sum} {{ x: 1 }}") };
            outcome(&compile(&format!("$a = {left}{flag}\n$b = {right}\n{body}")))
        };
        let expected = run(" !important", "$b");
        prop_assert_eq!(&run("", "$b"), &expected);
        prop_assert_eq!(&run("", &right), &expected);
    }

    #[test]
    fn printing_early_changes_no_output(source in statements()) {
        let source = format!("$a = 1\n$b = 2\n@layer top {{\n{}\n}}\n", source.replace("&.length", "0"));
        // Reading the document anywhere makes the whole of it wait.
        prop_assert_eq!(outcome(&compile(&source)), outcome(&compile(&format!("{source}$all = &"))));
    }

    #[test]
    fn folding_changes_no_result(expression in arithmetic()) {
        let run = |open, close| {
            let expression = expression.replace('«', open).replace('»', close);
            outcome(&compile(&format!("same = ($n) {{ return $n }}\nx: {expression}")))
        };
        prop_assert_eq!(run("(", ")"), run("same(", ")"));
    }

    #[test]
    fn bytecode_runs_as_its_source_does(body in prop::collection::vec(statements(), 1..6)) {
        let program = compile(&format!("$a = 1\n$b = 2px\n{}", body.join("\n")));
        let loaded = Compiler::new().load(&program.to_bytes().unwrap()).unwrap();
        prop_assert_eq!(outcome(&loaded), outcome(&program));
    }

    /// An `eval` that never runs turns every scope around it from registers into slots, and stops early rendering.
    #[test]
    fn slots_behave_as_registers_do(body in prop::collection::vec(statements(), 1..6)) {
        let source = format!("$a = 1\n$b = 2px\nmain {{\n{}\n}}", body.join("\n"));
        let with_slots = source.replace("{\n", "{\nif false { ''.eval }\n");
        prop_assert_eq!(outcome(&compile(&with_slots)), outcome(&compile(&source)));
    }
}
