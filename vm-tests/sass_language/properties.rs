//! Laws that hold for any stylesheet. The seed is fixed, so a failure repeats.

use layvm::{Compiler, Program, RenderOptions, Style};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Project;

#[derive(Clone, Debug)]
enum Statement {
    Simple(String),
    Block(String, Vec<Statement>),
}

fn simple(text: &str) -> Statement {
    Statement::Simple(text.to_owned())
}

fn expression() -> impl Strategy<Value = String> {
    let literals = ["$n", "2", "0.5", "-3", "half($n)", "length($list)", "nth($list, 2)", "if($n > 1, 4, 5)"];
    let number = select(literals.to_vec()).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), select(&["+", "-", "*"][..]), inner)
            .prop_map(|(a, operator, b)| format!("({a} {operator} {b})"))
    });
    let uses = ["N", "N * 1px", "\"n#{N}\"", "solid N", "calc(1% + N * 1em)", "$list, N", "rgb(9 9 9 / 0.5) N"];
    (select(uses.to_vec()), number).prop_map(|(text, number)| text.replace('N', &number))
}

fn stylesheet() -> impl Strategy<Value = Vec<Statement>> {
    let others = ["$n: $n + 1", "$n: 2 !default", "$n: 3 !global", "@extend %base !optional", "@include edge($n)"];
    let leaf = prop_oneof![
        2 => (select(&["top", "gap-#{$n}"][..]), expression())
            .prop_map(|(name, value)| Statement::Simple(format!("{name}: {value}"))),
        1 => select(others.to_vec()).prop_map(simple),
    ];
    let heads = [
        "b, .c",
        "&:hover",
        "> .n#{$n}",
        "@media (min-width: #{$n}px)",
        "@supports (gap: $n)",
        "@at-root .out",
        "@if $n != 2",
        "@each $n in $list",
        "@for $i from 1 through 2",
        "@include edge($width: 2)",
    ];
    let statement = leaf.prop_recursive(4, 32, 4, move |inner| {
        (select(heads.to_vec()), prop::collection::vec(inner, 1..4))
            .prop_map(|(head, body)| Statement::Block(head.to_owned(), body))
    });
    prop::collection::vec(statement, 1..5).prop_map(|body| {
        let block = |head: &str, body| Statement::Block(head.to_owned(), body);
        vec![
            simple("$n: 1"),
            simple("$list: 1 2 3"),
            block("@function half($of)", vec![simple("@return $of * 0.5")]),
            block("@mixin edge($width)", vec![simple("border: $width * 1px"), simple("@content")]),
            block("%base", vec![simple("margin: 0")]),
            block("a", body),
        ]
    })
}

fn scss(statements: &[Statement]) -> String {
    let write = |statement: &Statement| match statement {
        Statement::Simple(text) => format!("{text};\n"),
        Statement::Block(head, body) => format!("{head} {{\n{}}}\n", scss(body)),
    };
    statements.iter().map(write).collect()
}

fn indented(statements: &[Statement], indent: &str) -> String {
    let write = |statement: &Statement| match statement {
        Statement::Simple(text) => format!("{indent}{text}\n"),
        Statement::Block(head, body) => format!("{indent}{head}\n{}", indented(body, &format!("{indent}  "))),
    };
    statements.iter().map(write).collect()
}

fn open(name: &str, source: &str) -> Program {
    Compiler::new().open(Project::new(&[(name, source)]).path(name)).unwrap()
}

fn outcome(program: &Program, style: Style) -> Result<String, String> {
    let options = RenderOptions::new().style(style).on_log(|_, _, _| {});
    program.render(&options).map(|output| output.into_css()).map_err(|error| error.message().to_owned())
}

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() })]

    #[test]
    fn scss_and_indented_twins_give_the_same_css(statements in stylesheet()) {
        let twins = [open("twin.scss", &scss(&statements)), open("twin.sass", &indented(&statements, ""))];
        prop_assert_eq!(outcome(&twins[0], Style::Expanded), outcome(&twins[1], Style::Expanded));
    }

    #[test]
    fn source_and_bytecode_give_the_same_css(statements in stylesheet()) {
        let program = open("main.scss", &scss(&statements));
        let loaded = Compiler::new().load(&program.to_bytes().unwrap()).unwrap();
        for style in [Style::Expanded, Style::Compressed] {
            prop_assert_eq!(outcome(&loaded, style), outcome(&program, style));
        }
    }

    #[test]
    fn expanded_output_compiles_to_itself_in_meaning(statements in stylesheet()) {
        let program = open("main.scss", &scss(&statements));
        let expanded = outcome(&program, Style::Expanded);
        prop_assume!(expanded.is_ok());
        let again = open("again.scss", &expanded.unwrap());
        prop_assert_eq!(outcome(&again, Style::Compressed), outcome(&program, Style::Compressed));
    }
}
