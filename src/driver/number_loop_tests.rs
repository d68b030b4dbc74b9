//! Random loops of arithmetic give the same with the VM's number-only instructions as without them.

use super::{Compiler, RenderOptions};
use crate::value::Random;
use crate::vm::tests::take_tally;

const UNITS: [&str; 5] = ["px", "px", "mm", "in", "pt"];

/// Writes one program in either language. `$a`, `$b` and `$c` are lengths, and `$i` and `$n` have no unit.
struct Writer {
    random: Random,
    is_sass: bool,
}

impl Writer {
    fn below(&self, limit: usize) -> usize {
        (self.random.next_fraction() * limit as f64) as usize
    }

    fn pick(&self, choices: &[&str]) -> String {
        choices[self.below(choices.len())].to_owned()
    }

    fn either(&self, sass: String, layla: String) -> String {
        if self.is_sass { sass } else { layla }
    }

    fn factor(&self) -> String {
        let (divisor, whole) = (self.pick(&["3", "7", "2.5"]), self.pick(&["$i", "$n", "($i - 99)"]));
        match self.below(5) {
            0 => self.either(format!("math.div({whole} % {divisor}, 8)"), format!("({whole} % {divisor} / 8)")),
            1 => self.either(format!("math.sin({whole})"), format!("({whole} * 1rad).sin")),
            _ => self.pick(&["0.5", "0.25", "0.3"]),
        }
    }

    fn length(&self, depth: usize) -> String {
        let inner = || self.length(depth - 1);
        match self.below(if depth == 0 { 2 } else { 11 }) {
            0 => self.pick(&["$a", "$b", "$c"]),
            1 => format!("{}{}", self.below(9), self.pick(&UNITS)),
            2 | 3 => format!("({} {} {})", inner(), self.pick(&["+", "-"]), inner()),
            4 => format!("({} * {})", inner(), self.factor()),
            5 => format!("({} * {})", self.factor(), inner()),
            6 => format!("mix-of({}, {})", inner(), inner()),
            7 => format!("least({}{})", inner(), self.pick(&["", ", 3px"])),
            8 => format!("(-({}))", inner()),
            9 => self.either(format!("math.abs({})", inner()), format!("({}).abs", inner())),
            _ => self.either(format!("math.floor({})", inner()), format!("({}).floor", inner())),
        }
    }

    fn statements(&self, depth: usize) -> String {
        let statement = |_| {
            let (is, [name, other]) =
                (if self.is_sass { ":" } else { " =" }, [0; 2].map(|_| self.pick(&["$a", "$b", "$c"])));
            let at = if self.is_sass { "@" } else { "" };
            let condition = match self.below(3) {
                0 => format!("$i % {} == 0", self.pick(&["2", "3", "150"])),
                _ => format!("{} {} {}", self.length(1), self.pick(&["<", ">="]), self.length(1)),
            };
            match self.below(if depth == 0 { 7 } else { 11 }) {
                // The sum has the unit of `0px` in either language, and the remainder keeps it small.
                0..3 => format!("{name}{is} (0px + {} + 0px) % 97px", self.length(2)),
                3 => format!("$t{is} {name}; {name}{is} {other}; {other}{is} $t"),
                4 => format!("$last{is} {}", self.length(1)),
                5 => format!("$n{is} $n + 1"),
                6 => format!(
                    "{at}if $i % 170 == 0 {{ {} }}",
                    self.pick(&["x: $a", "$last", "$n"])
                        .replace("$last", &format!("$last{is} word"))
                        .replace("$n", &format!("$c{is} 1in"))
                ),
                7 | 8 => format!("{at}if {condition} {{ {} }}", self.statements(depth - 1)),
                _ => format!(
                    "{at}if {condition} {{ {} }} {at}else {{ {} }}",
                    self.statements(depth - 1),
                    self.statements(depth - 1)
                ),
            }
        };
        (0..1 + self.below(3)).map(statement).collect::<Vec<_>>().join(";\n")
    }

    fn program(&self) -> String {
        let (body, turns, shape) =
            (self.statements(2) + ";\n" + &self.statements(1), 300 + self.below(3000), self.below(2));
        let show = "a: $a; b: $b; c: $c; n: $n; last: $last; calls: $calls";
        // Declarations need a rule, which makes the variables local. Without any, they are global.
        let (open, close) = if body.contains("x:") || self.below(2) == 0 { ("r {", "}") } else { ("", "") };
        let sass_head = [format!("@for $i from 1 through {turns} {{"), format!("@while $i < {turns} {{ $i: $i + 1;")];
        let layla_head = [format!("for $i in 1..{turns} {{"), format!("while $i < {turns} {{ $i = $i + 1;")];
        self.either(
            format!(
                "@use 'sass:math'; $calls: 0;
                @function mix-of($x, $y) {{ @return $x + ($y - $x) * 0.25; }}
                @function least($x, $y: 1mm) {{ @if $x < $y {{ $calls: $calls + 1 !global; @return 0px + $x; }} @return 0px + $y; }}
                {open} $a: 1px; $b: 2px; $c: 3px; $i: 0; $n: 0; $last: 0; {} {body} }} s {{ {show} }} {close}",
                sass_head[shape]
            ),
            format!(
                "$calls = 0
                mix-of = ($x, $y) {{ return $x + ($y - $x) * 0.25 }}
                least = ($x, $y: 1mm) {{ if $x < $y {{ return $x + 0px }}; return $y + 0px }}
                {open} $a = 1px; $b = 2px; $c = 3px; $i = 0; $n = 0; $last = 0; {} {body} }}\n s {{ {show} }} {close}",
                layla_head[shape]
            ),
        )
    }
}

/// The CSS or the error, and how many turns have run as number-only instructions.
fn compare(source: &str, is_sass: bool, max_steps: u64) -> (Result<String, String>, u64) {
    let compiler = Compiler::builder().build();
    let program = if is_sass { compiler.compile_sass("a.scss", source) } else { compiler.compile("a.lay", source) };
    let program = program.unwrap_or_else(|error| panic!("{error}\n{source}"));
    let [with, without] = [true, false].map(|takes| {
        let options = RenderOptions::new().precision(10).max_steps(max_steps).short_cuts(takes);
        let output =
            program.render(&options).map(|output| output.into_css()).map_err(|error| error.message().to_owned());
        (output, take_tally())
    });
    assert_eq!(with.0, without.0, "{source}");
    assert_eq!(without.1.number_turns, 0);
    // In Sass, memoising also changes the counts.
    assert!(is_sass || with.0.is_err() || with.1.spent == without.1.spent, "{source}");
    (with.0, with.1.number_turns)
}

#[test]
fn random_loops_give_the_same_css_and_counts() {
    for is_sass in [false, true] {
        let seeds = 0..std::env::var("PROPTEST_CASES").map_or(60, |cases| cases.parse().unwrap());
        let translated = seeds.clone().filter(|&seed| {
            let writer = Writer { random: Random::default(), is_sass };
            writer.random.seed(seed);
            let (output, turns) = compare(&writer.program(), is_sass, 1 << 20);
            output.unwrap();
            turns > 100
        });
        let translated = translated.count();
        assert!(translated * 3 > seeds.count(), "{translated}");
    }
}

#[test]
fn a_turn_that_fails_is_left_to_the_fast_loop() {
    let (output, turns) = compare("$x = 1; for $i in 1..9000 { $y = 1 / ($x * 2); $x = $x * 1.5 }", false, 1 << 20);
    assert!(output.unwrap_err().contains("not a finite number") && turns > 1000);
    let (output, turns) = compare("$x = 0; for $i in 1..9000 { $x = $x + 1 / (5000 - $i) }", false, 1 << 20);
    assert!(output.unwrap_err().contains("divide by 0") && turns > 4000);
    let (output, turns) = compare("$x: 1; @for $i from 1 through 9000 { $x: $x * 1.5; } a { b: $x }", true, 1 << 20);
    assert!(output.unwrap().contains("infinity") && turns > 1000);
}

#[test]
fn the_limit_on_steps_is_met_at_the_same_step() {
    let source = "f = ($x) { return $x + 1 }\n$n = 0; for $i in 1..9000 { if $i % 3 == 0 { $n = f($n) } }\na { b: $n }";
    let [under, enough] = [11_999, 12_000].map(|max_steps| compare(source, false, max_steps));
    assert!(under.0.is_err() && enough.0.unwrap().contains("b: 3000") && enough.1 > 8000);
}

#[test]
fn an_inner_loop_is_taken_up_again_each_time() {
    let source = "$n = 0; for $i in 1..100 { for $j in 1..200 { $n = $n + $i * $j } }\na { b: $n }";
    let (output, turns) = compare(source, false, 1 << 20);
    assert!(output.unwrap().contains("b: 101505000") && turns > 15_000, "{turns}");
}
