//! Each limit, just under it and just over it, and work that hides inside one instruction.

use layvm::{Compiler, Error, ErrorClass, RenderOptions};

use crate::support::{Project, layvm};

fn render(source: &str, options: &RenderOptions) -> Result<String, Error> {
    Ok(Compiler::new().compile("limit.lay", source)?.render(options)?.into_css())
}

#[track_caller]
fn passes(source: &str) -> String {
    render(source, &RenderOptions::new()).unwrap()
}

#[track_caller]
fn is_stopped(source: &str, options: &RenderOptions, names: &str) {
    let error = render(source, options).map(|css| css.len()).unwrap_err();
    assert_eq!(error.class(), ErrorClass::Limit, "{error}");
    assert!(error.to_string().contains(names), "{error}");
    assert!(error.location().is_some(), "{error}");
}

fn wrapped(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// A library's caller may have far less stack than the main thread.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn brackets_and_blocks_nest_256_deep() {
    on_small_stack(|| {
        let shapes = [
            ("x: ", "(", "1", ")"),
            ("$n = 1; x: ", "($n + ", "1", ")"),
            ("x: ", "f(", "1", ")"),
            ("x: ", "calc(1px + ", "1px", ")"),
            ("x: ", "'#{", "1", "}'"),
            ("--x: ", "[", "1", "]"),
            ("", "a { ", "top: 0", " }"),
            ("", "@media print { ", "top: 0", " }"),
            ("", "if true { ", "top: 0", " }"),
            ("", "for $n in 1..1 { ", "top: $n", " }"),
            ("$f = ", "() { return ", "1", " }"),
        ];
        for (start, open, core, close) in shapes {
            passes(&format!("{start}{}", wrapped(open, core, close, 256)));
            is_stopped(&format!("{start}{}", wrapped(open, core, close, 257)), &RenderOptions::new(), "256");
        }
    });
}

#[test]
fn values_and_rules_made_at_run_time_nest_256_deep() {
    on_small_stack(|| {
        let lists = |depth: usize| format!("$l = 1\nfor $n in 1..{depth} {{ $l = ($l,) }}\nx: $l");
        assert_eq!(passes(&lists(256)), "x: 1;\n");
        is_stopped(&lists(257), &RenderOptions::new(), "256");

        let rules = |depth: usize| format!("f = ($n) {{ a {{ top: 0; if $n > 1 {{ f($n - 1) }} }} }}\nf({depth})");
        passes(&rules(256));
        is_stopped(&rules(257), &RenderOptions::new(), "256");
    });
}

#[test]
fn a_value_that_holds_itself_is_stopped() {
    for using in ["x: $l", "$m = $l", "x: $l == $l", "x: $l.flatten", "x: '#{$l}'", "debug($l)"] {
        is_stopped(&format!("$l = (1,)\n$l.push($l)\n{using}"), &RenderOptions::new(), "256");
    }
}

#[test]
fn calls_nest_10_000_deep() {
    on_small_stack(|| {
        let calls = |depth| format!("down = ($n) {{ return $n > 1 and down($n - 1) + 1 or 1 }}\nx: down({depth})");
        assert_eq!(passes(&calls(10_000)), "x: 10000;\n");
        is_stopped(&calls(10_001), &RenderOptions::new(), "10000");
    });
}

#[test]
fn eval_nests_100_deep() {
    let evals = |depth| format!("$n = 0\n$code = '$n = $n + 1; if $n < {depth} {{ $code.eval }}'\n$code.eval\nx: $n");
    assert_eq!(passes(&evals(100)), "x: 100;\n");
    is_stopped(&evals(101), &RenderOptions::new(), "100");
}

#[test]
fn includes_nest_100_deep_and_a_cycle_is_named() {
    let project = Project::new(&[("a.lay", "include 'b'"), ("b.lay", "include 'a'"), ("f101.lay", "x: deep")]);
    for n in 0..101 {
        project.write(&format!("f{n}.lay"), format!("include 'f{}'", n + 1));
    }
    project.layvm(&["f1.lay"]).prints("x: deep;\n");
    project.layvm(&["f0.lay"]).exits(65).says("LimitError").says("100");
    project.layvm(&["a.lay"]).exits(65).says("LimitError").says("a.lay -> b.lay -> a.lay");
}

#[test]
fn each_loop_turn_and_call_is_a_step() {
    for (source, steps) in [("for $n in 1..9000 {}", 9000), ("f = () {}\nfor $n in 1..50 { f() }", 100)] {
        render(source, &RenderOptions::new().max_steps(steps)).unwrap();
        is_stopped(source, &RenderOptions::new().max_steps(steps - 1), "--max-steps");
    }
    layvm(&["--max-steps", "1000"], "while true {}").exits(65).says("LimitError").says("--max-steps");
}

#[test]
fn memory_counts_values_and_output() {
    let options = RenderOptions::new().max_memory_mib(4);
    render("$s = 'x' * 4000000", &options).unwrap();
    is_stopped("$s = 'x' * 4200000", &options, "--max-memory");
    let printing = |times| format!("$s = 'x' * 100000\nfor $n in 1..{times} {{ a {{ content: $s }} }}");
    render(&printing(39), &options).unwrap();
    is_stopped(&printing(42), &options, "--max-memory");
    layvm(&["--max-memory", "1"], "x: 'ab' * 1e6").exits(65).says("LimitError").says("--max-memory");
}

#[test]
fn an_input_may_be_256_mib() {
    // Sparse files: the zeros are one long comment, and take no disk.
    let project = Project::new(&[("big.lay", "x: 1 //")]);
    let file = std::fs::File::options().write(true).open(project.path("big.lay")).unwrap();
    file.set_len(256 << 20).unwrap();
    project.layvm(&["big.lay"]).prints("x: 1;\n");
    file.set_len((256 << 20) + 1).unwrap();
    project.layvm(&["big.lay"]).exits(65).says("LimitError").says("256");
}

#[test]
fn work_inside_one_instruction_counts() {
    let options = RenderOptions::new().max_memory_mib(8).max_steps(100_000);
    let sources = [
        "x: 'ab' * 1e15",
        "x: 1..1e15",
        "x: (1..1e15).commas",
        "$s = 'ab'\nfor $n in 1..64 { $s = $s + $s }",
        "$l = 1 2\nfor $n in 1..64 { $l = $l + $l }",
        "$l = 1 2\nfor $n in 1..64 { $l = $l $l }",
        "twice = ($l, $n) { return $n > 0 and twice(($l $l), $n - 1) or $l }\nx: twice(1, 64)",
        "twice = ($l, $n) { return $n > 0 and twice(($l $l), $n - 1) or $l }\nx: twice(1, 64) == twice(1, 64)",
        "$s = 'x' * 1000000\nfor $n in 1..5000 { $found = $s has 'y' }",
        "x: 'a' ~ /((a{1000}){1000}){1000}/",
        "for $n in 1..9000 { 'x = #{$n}'.eval }",
        "$c = calc(1px)\nfor $n in 1..64 { $c = calc($c + $c) }",
        &wrapped("a, b, c, d { ", "top: 0", " }", 40),
        &wrapped("& & & & { ", "top: 0", " }", 40),
    ];
    for source in sources {
        is_stopped(source, &options, "limit");
    }
}

#[test]
fn long_chains_need_no_stack() {
    on_small_stack(|| {
        let chain = |first: &str, link: &str| passes(&format!("$n = 1\nx: {first}{}", link.repeat(50_000)));
        assert_eq!(chain("$n", " + $n"), "x: 50001;\n");
        assert_eq!(chain("1", " * 1"), "x: 1;\n");
        assert_eq!(chain("$n", ".negate"), "x: 1;\n");
        assert_eq!(chain("$n", " and $n"), "x: 1;\n");
        let sum = format!("calc(1px{})", " + 1em".repeat(50_000));
        assert_eq!(passes(&format!("x: {sum}")), format!("x: {sum};\n"));
        let arms = "if $n == 0 {} else ".repeat(20_000);
        assert_eq!(passes(&format!("$n = 1\n{arms}{{ x: last }}")), "x: last;\n");
        for operator in ["- ", "not ", "2 ** ", "$a = "] {
            is_stopped(&format!("x: {}1", operator.repeat(50_000)), &RenderOptions::new(), "256");
        }
    });
}

#[test]
fn large_stylesheets_meet_no_encoding_limit() {
    let each = |count, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let rules = passes(&format!("$n = 1\n{}", each(100_000, |n| format!(".r{n} {{ order: $n + {n} }}\n"))));
    assert!(rules.ends_with(".r99999 {\n  order: 100000;\n}\n"));
    assert_eq!(passes(&format!("$n = 1\nx: ({}).length", "$n, ".repeat(10_000))), "x: 10000;\n");
    let variables = each(5_000, |n| format!("$v{n} = {n}\n"));
    for (open, close) in [("", ""), ("() {\n", "}()"), ("() {\n''.eval\n", "}()")] {
        assert_eq!(passes(&format!("{open}{variables}x: $v1 + $v4999\n{close}")), "x: 5000;\n");
    }
}

#[test]
fn growing_in_a_loop_takes_linear_memory() {
    let options = RenderOptions::new().max_memory_mib(48);
    let growths = [
        ("''", "$v = $v + 'ab'; $seen = $v.length", "100000"),
        ("''", "$v = 'ab' + $v", "100000"),
        ("''", "$v = '#{$v}ab'", "100000"),
        ("()", "$v.push($n)", "50000"),
        ("()", "$v = $v + ($n,)", "50000"),
        ("()", "$v = $v + (($n $n),)", "50000"),
        ("()", "$v = $v.unshift($n)", "50000"),
        ("{}", "$v::('k#{$n}') = $n", "50000"),
    ];
    for (empty, grow, length) in growths {
        let source = format!("$v = {empty}\nfor $n in 1..50000 {{ {grow} }}\nx: $v.length");
        assert_eq!(render(&source, &options).unwrap(), format!("x: {length};\n"), "{grow}");
    }
}

#[test]
fn the_length_of_a_loop_or_a_function_counts_towards_the_steps() {
    // The code is skipped, so that the test is quick. The steps alone would be within the limit.
    let long = format!("if $i < 0 {{\n{}}}", "$n = $i + 1\n".repeat(20_000));
    let options = RenderOptions::new().max_steps(300_000);
    for source in [
        format!("for $i in 1..100000 {{\n{long}\n}}"),
        format!("long = ($i) {{\n{long}\n}}\nfor $i in 1..100000 {{ long($i) }}"),
    ] {
        is_stopped(&source, &options, "--max-steps");
        render(&source.replace("100000", "1000"), &options).unwrap();
    }
}

#[test]
fn an_endless_loop_of_messages_meets_the_limit_on_steps() {
    let flags = ["--max-steps", "100000", "--max-memory", "1"];
    layvm(&flags, "while true { debug(1) }").exits(65).says("limit of 100000 steps");
}
