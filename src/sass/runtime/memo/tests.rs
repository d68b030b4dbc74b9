//! A stylesheet gives the same CSS and the same messages whether or not results are remembered.

use std::cell::RefCell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Result, Source};
use crate::sass::{Host, Message, Placement, Settings, ShortCuts, Syntax, Workspace, compile};
use crate::value::Budget;

#[derive(Default)]
struct Log(RefCell<Vec<String>>);

impl Host for Log {
    fn load(&self, _: &Module, _: &str, _: LoadKind) -> Result<Option<Arc<Module>>> {
        Ok(None)
    }

    fn log(&self, message: Message) {
        self.0.borrow_mut().push(message.text);
    }
}

fn run(source: &str, disables_memo: bool) -> (std::result::Result<String, String>, Vec<String>) {
    let module =
        compile(Arc::new(Source::new("test.scss", source)), Syntax::Scss, Placement::Root, Default::default()).unwrap();
    let (log, budget) = (Log::default(), Budget { steps: 20_000, ..Budget::default() });
    let short_cuts = if disables_memo { ShortCuts::None } else { ShortCuts::All };
    let settings = Settings { short_cuts, budget, ..Settings::default() };
    let css = Workspace::default().render(&Arc::new(module), &log, &[], &settings).map(|printed| printed.css.clone());
    (css.map_err(|error| error.message().to_owned()), log.0.take())
}

#[test]
fn a_call_that_is_remembered_does_not_run_again() {
    let source = "@function fib($n) { @return if($n < 2, $n, fib($n - 1) + fib($n - 2)); } a { b: fib(25) }";
    assert_eq!(run(source, false).0.unwrap(), "a {\n  b: 75025;\n}");
    assert!(run(source, true).0.unwrap_err().contains("steps"));
}

const BODIES: [&str; 14] = [
    "@return inspect($x)",
    "@return $x $n",
    "$n: $n + 1 !global; @return $n",
    "$new: 1 !global; @return 0",
    "@debug $x; @return 0",
    "@return unique-id()",
    "@return inspect(&)",
    "@return variable-exists(late)",
    "@return function-exists(later)",
    "@return later($x)",
    "@return abs(-1)",
    "$late: none !default; @return $late",
    "@return call(get-function(f), $x)",
    "@return f($x) f(1)",
];

const STATEMENTS: [&str; 12] = [
    "a { b: f(X) g(X) }",
    "c { d: g($x: X) }",
    "$result: g(X); e { f: $result }",
    "$n: $n * 2;",
    "@if true { $n: 7; }",
    "a { $n: 9 !global; }",
    "$late: 1;",
    "$late: 2 !default;",
    "@function later($x) { @return defined; }",
    "@function abs($x) { @return mine; }",
    "@function f($x) { @return replaced; }",
    "a { @function h() { $own: 5; @return $n; } b: h(); $n: 3; $own: 0; c: h() $own; $n: 4; d: h(); }",
];

const ARGUMENTS: [&str; 10] = ["1", "1px", "96px", "1in", "a", "'a'", "red", "#f00", "$list", "null"];

proptest! {
    #![proptest_config(Config { cases: 512, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn remembering_changes_nothing(
        inner in select(&BODIES[..12]),
        outer in select(&BODIES[..]),
        statements in prop::collection::vec((select(&STATEMENTS[..]), select(&ARGUMENTS[..])), 4..40),
    ) {
        let statements: String = statements.iter().map(|(statement, argument)| statement.replace('X', argument)).collect();
        let source = format!("$n: 1; $list: 1 2; @function f($x) {{ {inner} }} @function g($x) {{ {outer} }} {statements}");
        let remembered = run(&source, false);
        prop_assert!(remembered.0.is_ok(), "{:?}", remembered.0);
        prop_assert_eq!(remembered, run(&source, true));
    }
}
