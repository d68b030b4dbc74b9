//! The calculator's notation, and the examples of its page in `spec/`.

use layvm::cli::Calculator;

use crate::support::layvm;

/// The answer, or the class of the error.
fn outcome(line: &str) -> String {
    Calculator::default().calculate("line", line).unwrap_or_else(|error| {
        assert!(error.location().is_some(), "no place in {error}");
        error.class().name().to_owned()
    })
}

/// Checks rows of `line => outcome`, and gives their number.
#[track_caller]
fn check(rows: &str) -> usize {
    let rows: Vec<_> = rows.trim().lines().map(|row| row.split_once("=>").expect(row)).collect();
    let wrong: Vec<_> = (rows.iter())
        .map(|(line, expected)| (line.trim(), expected.trim(), outcome(line.trim())))
        .filter(|(_, expected, got)| expected != got)
        .collect();
    assert!(wrong.is_empty(), "(line, expected, got): {wrong:#?}");
    rows.len()
}

#[test]
fn spec_examples_hold() {
    let blocks = include_str!("../spec/calculator.md").split("```calc").skip(1);
    assert!(blocks.map(|block| check(block.split("```").next().unwrap())).sum::<usize>() > 70);
}

#[test]
fn floating_point_noise_stays_out_of_answers() {
    check(
        "1km in mm => 1000000mm
        1mi in ft => 5280ft
        1000000.1 + 0.2 => 1000000.3
        2000000 / 3 => 666666.6666666666
        1000000 / 7 => 142857.1428571429
        0.1 + 0.2 - 0.3 = 0 => True
        100.1 - 100 = 0.1 => True
        sin(180) = 0 => True
        sin(pi rad) = 0 => True
        ceil(0.1 * 3 * 10) => 3
        mod(0.3, 0.1) => 0
        -1e-11 => 0
        1e15 + 1 => 1000000000000001
        1e15 + 1 = 1e15 => False
        2 ^ 64 => 18446744073709551616
        1e23 => 100000000000000000000000",
    );
}

#[test]
fn high_powers_of_extreme_units_convert() {
    check(
        "2rg^25 = 2rg^25 => True
        1Qm^40 + 1Qm^40 => 2Qm^40
        1yg^20 in rg^20 / 1e60 => 1rg^20
        1ql^9*QHz^20 in ql^9*QHz^20 => 1ql^9*QHz^20",
    );
}

#[test]
fn in_is_inches_or_a_conversion() {
    check(
        "3 in => 3 Inches
        3 in cm => 3cm
        3 in in => 3in
        1in in cm => 2.54cm
        2 in + 1 ft => 14in
        2.54 cm in in in mm => 25.4mm
        1ft^2 in in^2 => 144in^2
        1ft/s in in/s => 12in/s
        1km in => SyntaxError",
    );
}

#[test]
fn words_after_numbers_are_told_apart() {
    check(
        "2e => 5.4365636569
        2e1 => 20
        2em => 2em
        0oz => 0 Ounces
        0XfF => 255
        0x => SyntaxError
        0xZ => SyntaxError
        0o8 => SyntaxError
        2min(3, 4) => 6
        2min => 2 Minutes
        1PX => 1 Pixel
        1Ms in ms => 1000000000ms
        5 µs in ns => 5000ns
        2 Kilometres per hour => 2 Kilometers per Hour
        -1 inch => -1 Inch
        3kHz => 3 Kilohertz
        (3m) => 3m
        2nope(1) => ReferenceError
        1rem in px => TypeError
        (1km)m => TypeError",
    );
}

#[test]
fn huge_results_are_errors() {
    check(
        "171! => TypeError
        1e18! => TypeError
        9 ^ 9 ^ 9 => TypeError
        1e999 => TypeError
        2 ^ 53 | 1 => TypeError
        1e40 in hex => TypeError
        0 ^ -1 => TypeError
        (-8) ^ 0.5 => TypeError
        (1m) ^ 100 => LimitError
        1m^99999999999999999999 => LimitError",
    );
    let units: Vec<_> = ('a'..='z').map(|letter| format!("1own{letter}")).collect();
    assert_eq!(outcome(&units.join(" * ")), "LimitError");
}

#[test]
fn nesting_is_limited_and_chains_are_not() {
    let nested = |open: &str, close: &str, depth| outcome(&format!("{}1{}", open.repeat(depth), close.repeat(depth)));
    for (open, close) in [("(", ")"), ("abs(", ")"), ("1^", ""), ("0+1*1&1*(", ")")] {
        assert_eq!(nested(open, close, 256), "1");
        assert_eq!(nested(open, close, 257), "LimitError");
    }
    assert_eq!(nested("1+", "", 70_000), "70001");
    assert_eq!(nested("-", "!", 10_000), "1");
    assert_eq!(nested("100% of ", " in m", 5_000), "1m");
    assert_eq!(nested(" ", "", 4 << 20), "LimitError");
}

#[test]
fn an_error_marks_its_place() {
    layvm(&["calc", "2 * (1m + 1s)"], "")
        .exits(65)
        .prints("")
        .says("TypeError: Cannot convert 1s to m\n --> <expression>:1:9\n1 | 2 * (1m + 1s)\n  |         ^\n");
    layvm(&["calc", "1 + sqr(4)"], "").exits(65).says(":1:5").says("did you mean `sqrt`?");
    layvm(&["calc", "3 * (1 + 2"], "").exits(65).says("never closed").says(":1:5");
    layvm(&["calc", ""], "").exits(65).says("Expected a number");
}

#[test]
fn arguments_are_one_expression() {
    layvm(&["calc", "-3", "+", "1"], "").succeeds().prints("-2\n");
    layvm(&["calc", "--", "-1km in m"], "").succeeds().prints("-1000m\n");
}

#[test]
fn a_stylesheet_keeps_its_own_arithmetic() {
    layvm(&[], "a { b: 1in + 1px; c: short(1); d: ln(1) }")
        .succeeds()
        .prints("a {\n  b: 97px;\n  c: short(1);\n  d: ln(1);\n}\n");
}
