//! Mistakes that stop nothing, and get one warning with their place.

use crate::support::{Project, layvm, rule};

#[track_caller]
fn warns_once(line: &str, value: &str, parts: &[&str]) {
    let source = format!(
        "twice = ($n) {{ return $n * 2 }}; $v = 1 2; $m = {{ a: 1 }}\nfor $i in 1..3 {{\n{line}\n}}\nq {{ x: $v }}"
    );
    let run = layvm(&[], &source).exits(0).prints(&rule("q", &format!("x: {value}"))).says("<stdin>:3:");
    assert_eq!(parts.iter().fold(run, |run, part| run.says(part)).stderr.lines().count(), 1);
    layvm(&["--quiet"], &source).succeeds();
}

#[test]
fn too_many_arguments() {
    warns_once("$v = twice(4, 5)", "8", &["`twice($n)` takes 1 argument, but got 2"]);
    layvm(&[], "f = ($all...) {}\nf(1, 2, 3)").succeeds();
}

#[test]
fn a_position_out_of_reach() {
    for line in ["$v::3 = 9", "$v::-3 = 9", "$m::2 = $m::0"] {
        warns_once(line, "1 2", &["nothing is assigned"]);
    }
    layvm(&[], "$v = 1 2\n$v::2 = 3").succeeds();
}

#[test]
fn a_function_of_sass() {
    warns_once("$v = lighten(#000, 5%)", "lighten(#000000, 5%)", &["`$color.lighten(10%)`"]);
    warns_once("$v = map_keys(a)", "map_keys(a)", &["`$map.keys`"]);
    layvm(&[], "q { x: invert(navy) }").exits(0).says("<stdin>:1:8").says("`$color.invert`");
    layvm(&[], "floor = ($n) { return 1 }\nq { filter: saturate(2) invert(1) opacity(50%) floor(2) }").succeeds();
}

#[test]
fn checking_finds_a_cycle_of_includes() {
    let files = [
        ("a.lay", "include 'b'"),
        ("b.lay", "q {\n include 'a' }"),
        ("c.lay", "include 'c'"),
        ("d.lay", "include 'c'"),
    ];
    let project = Project::new(&files);
    project.layc(&["--check", "a.lay"]).exits(65).says("a.lay -> b.lay -> a.lay").says("b.lay:2:10");
    project.layc(&["--check", "d.lay"]).exits(65).says(": c.lay -> c.lay");
    project.write("c.lay", "if false { include 'd' }");
    project.write("d.lay", "include 'c', 'c'");
    project.layc(&["--check", "d.lay"]).succeeds();
}
