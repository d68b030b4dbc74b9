//! `--themes`.

use std::io::Write;
use std::process::Stdio;

use crate::support::{LAYVM, Project, Run, rule, wait_until};

const SHOP: &str = "$ink |= #111\n$gap |= 1px\na { b: $ink $gap }\n";

fn build(themes: impl AsRef<[u8]>, flags: &[&str]) -> (Project, Run) {
    let project = Project::new(&[("shop.lay", SHOP)]);
    project.write("shops.jsonl", themes);
    let run = project.layvm(&[&["shop.lay", "--themes", "shops.jsonl", "-o", "dist"], flags].concat());
    (project, run)
}

fn css(value: &str) -> String {
    rule("a", &format!("b: {value}"))
}

fn theme(name: &str, vars: &str) -> String {
    format!("{{\"name\": \"{name}\", \"vars\": {{{vars}}}}}\n")
}

#[test]
fn each_theme_gets_a_file_and_none_reaches_the_next() {
    let themes = theme("red", r##""ink": "#f00", "$gap": "2em""##) + &theme("v1.2 é", "") + r#"{"name": "bare"}"#;
    let (project, run) = build(themes, &["-j", "1"]);
    run.succeeds().prints("");
    assert_eq!(project.files("dist"), ["bare.css", "red.css", "v1.2 é.css"]);
    assert_eq!(project.read("dist/red.css"), css("#ff0000 2em"));
    assert_eq!(project.read("dist/bare.css"), css("#111111 1px"));
}

#[test]
fn bytecode_and_threads_change_nothing() {
    let themes: String = (1..=100).map(|n| theme(&format!("t{n}"), &format!(r#""gap": "{n}px""#))).collect();
    let (project, run) = build(themes, &["-j", "8"]);
    run.succeeds();
    project.layc(&["shop.lay"]).succeeds();
    project.layvm(&["shop.layb", "--themes", "shops.jsonl", "-o", "stored", "-j", "1"]).succeeds();
    for (n, folder) in (1..=100).flat_map(|n| [(n, "dist"), (n, "stored")]) {
        assert_eq!(project.read(&format!("{folder}/t{n}.css")), css(&format!("#111111 {n}px")));
    }
}

#[test]
fn values_are_data_of_every_kind() {
    for (json, printed) in [
        ("1.5", "1.5"),
        ("-2E2", "-200"),
        ("true", "true"),
        (r#""bold""#, "bold"),
        (r#""'a; } b { #1'""#, r#""a; } b { #1""#),
        (r#""url(a.png)""#, r#"url("a.png")"#),
        (r#""1px 2px""#, "1px 2px"),
    ] {
        let (project, run) = build(theme("t", &format!(r#""gap": {json}"#)), &[]);
        run.succeeds();
        assert_eq!(project.read("dist/t.css"), css(&format!("#111111 {printed}")));
    }
}

#[test]
fn a_refused_line_is_named_and_stops_no_other() {
    let values = [r#""1px + 1px""#, r#""$ink""#, r#""error(x)""#, r#""a; } b { c: d""#, r#""""#, "null", "[1]", "{}"];
    let long = "n".repeat(300);
    let names = ["", " ", "x ", " x", ".", "..", "../up", "a/b", "/abs", r"a\\b", r"a\u0000", r"a\nb", &long, "first"];
    let shapes =
        ["{", "[]", "7", r#"{"vars": {}}"#, r#"{"name": 7}"#, r#"{"name": "x", "vars": []}"#, r#"{"name": "x"} {}"#];
    let lines = (values.iter().map(|value| theme("x", &format!(r#""gap": {value}"#))))
        .chain(names.iter().map(|name| theme(name, r#""gap": 9"#)))
        .chain(shapes.iter().map(|shape| format!("{shape}\n")));
    for line in lines {
        let (project, run) = build(theme("first", "") + "\n" + &line + &theme("last", ""), &[]);
        run.exits(65).says("Error: ").says("--> shops.jsonl:3:");
        assert_eq!(project.files("."), ["dist/first.css", "dist/last.css", "shop.lay", "shops.jsonl"], "{line}");
        assert_eq!(project.read("dist/first.css"), css("#111111 1px"));
    }
}

#[test]
fn a_refusal_marks_the_value() {
    let (_, run) = build(theme("a", "") + &theme("b", r#""gap": [1]"#), &[]);
    run.exits(65).says("shops.jsonl:2:31").says(r#"2 | {"name": "b""#).says("help: write a list inside one string");
}

#[test]
fn a_theme_that_fails_is_named_and_keeps_its_old_output() {
    let project = Project::new(&[("shop.lay", "a { b: $gap + 1px }"), ("dist/bad.css", "old")]);
    project.write("shops.jsonl", theme("good", r#""gap": "1px""#) + &theme("bad", r#""gap": "1s""#));
    let run = project.layvm(&["shop.lay", "--themes", "shops.jsonl", "-o", "dist"]);
    run.exits(65).says("TypeError").says("shop.lay:1:").says("\"bad\" at shops.jsonl:2");
    assert_eq!((project.read("dist/good.css"), project.read("dist/bad.css")), (css("2px"), "old".into()));
}

#[test]
fn the_file_may_be_saved_in_any_usual_way() {
    // U+0A0D has the bytes of a line break in UTF-16.
    let lines = [r#"{"name": "é", "vars": {"gap": "'਍😀'"}}"#, " \t", "", "oops", r#"{"name": "z"}"#];
    for ending in ["\n", "\r\n", "\r"] {
        let text = lines.join(ending);
        let marked = format!("\u{feff}{text}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into_bytes(), marked.into_bytes(), little, big] {
            let (project, run) = build(bytes, &[]);
            assert_eq!(run.exits(65).says("shops.jsonl:4:").stderr.matches("Error").count(), 1);
            assert_eq!(project.files("dist"), ["z.css", "é.css"]);
            assert_eq!(project.read("dist/é.css"), css("#111111 \"਍😀\""));
        }
    }
}

#[test]
fn a_line_in_another_encoding_is_refused_as_that() {
    let (project, run) = build(b"{\"name\": \"caf\xe9\"}\n{\"name\": \"tea\"}", &[]);
    run.exits(65).says("UTF-8").says("shops.jsonl:1:14");
    assert_eq!(project.files("dist"), ["tea.css"]);
}

#[test]
fn an_unmentioned_variable_or_unknown_key_gets_one_warning() {
    let themes = theme("a", r#""gap": 1"#)
        + &theme("b", r#""inc": 1"#)
        + &theme("c", r#""inc": 2"#)
        + r#"{"name": "d", "var": {}}"#;
    let (project, run) = build(&themes, &[]);
    assert_eq!(
        run.exits(0).says("shops.jsonl:2: this theme sets `$inc`").says(":4: the key \"var\"").stderr.lines().count(),
        2
    );
    assert_eq!(project.files("dist").len(), 4);
    build(&themes, &["--quiet"]).1.succeeds();
}

#[test]
fn definitions_are_the_defaults_of_every_theme() {
    let (project, run) = build(theme("own", r#""gap": "3px""#) + &theme("plain", ""), &["-D", "gap=2px", "-Dink=red"]);
    run.succeeds();
    assert_eq!((project.read("dist/own.css"), project.read("dist/plain.css")), (css("red 3px"), css("red 2px")));
}

#[test]
fn themes_get_source_maps_and_a_depfile() {
    let (project, run) = build(theme("a", "") + &theme("b", ""), &["--source-map", "--depfile", "shops.d"]);
    run.succeeds();
    assert_eq!(project.files("dist"), ["a.css", "a.css.map", "b.css", "b.css.map"]);
    assert_eq!(
        project.read("shops.d"),
        "dist/a.css: shop.lay shops.jsonl\ndist/b.css: shop.lay shops.jsonl\nshops.jsonl:\n"
    );
}

#[test]
fn a_theme_cannot_overwrite_an_input() {
    let project = Project::new(&[("shop.lay", "include 'reset.css'"), ("reset.css", "b{top:0}")]);
    project.write("shops.jsonl", theme("reset", "") + &theme("fine", ""));
    project.layvm(&["shop.lay", "--themes", "shops.jsonl", "-o", "."]).exits(64).says("shops.jsonl:1");
    assert_eq!((project.read("reset.css"), project.exists("fine.css")), ("b{top:0}".into(), true));
}

#[test]
fn themes_need_one_stylesheet_a_file_and_a_folder() {
    let (project, run) = build("\n", &[]);
    run.exits(0).says("warning: shops.jsonl has no theme");
    project.layvm(&["shop.lay", "--themes", "shops.jsonl"]).exits(64);
    project.layvm(&[".", "--themes", "shops.jsonl", "-o", "dist"]).exits(64);
    project.layvm(&["shop.lay", "shop.lay", "--themes", "shops.jsonl", "-o", "dist"]).exits(64);
    project.layvm(&["--themes", "-", "-o", "dist"]).exits(64);
    project.layvm(&["shop.lay", "--themes", "absent.jsonl", "-o", "dist"]).exits(66).says("absent.jsonl");
    project.layvm(&["shop.lay", "--themes", ".", "-o", "dist"]).exits(66);
}

#[test]
fn a_theme_is_written_before_the_next_line_has_come() {
    let project = Project::new(&[("shop.lay", SHOP)]);
    let mut child =
        project.command(LAYVM, &["shop.lay", "--themes", "-", "-o", "dist"]).stdin(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    for name in ["one", "two"] {
        stdin.write_all(theme(name, "").as_bytes()).unwrap();
        wait_until(name, || project.exists(&format!("dist/{name}.css")));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn computed_includes_and_eval_hide_no_misspelt_variable() {
    let shop = "include 'skin-' + $skin\n'a { b: $gap }'.eval";
    let project = Project::new(&[("shop.lay", shop), ("skin-dark.lay", "a { b: $ink }")]);
    project.write("shops.jsonl", theme("t", r#""skin": "dark", "ink": 1, "gap": 2, "inc": 3"#));
    project.layc(&["shop.lay"]).succeeds();
    for entry in ["shop.lay", "shop.layb"] {
        assert_eq!(
            project.layvm(&[entry, "--themes", "shops.jsonl", "-o", "dist", "-Dink=0", "-Dgab=0"]).exits(0).stderr,
            "warning: shops.jsonl:1: this theme sets `$inc`, which the stylesheet never mentions\n\
             warning: -D sets `$gab`, which the stylesheet never mentions\n"
        );
        let run = project.layvm(&[entry, "-Dskin=dark", "-Dink=1", "-Dgap=2", "-Dgab=3"]).exits(0);
        assert_eq!(run.stderr, "warning: -D sets `$gab`, which the stylesheet never mentions\n");
    }
}

#[test]
fn one_array_is_read_in_any_layout() {
    let compact = r#"[{"name":"a","vars":{"gap":"'],\"{'"}},{"name":"b"}]"#;
    let spread = format!("\u{feff}\r\n {}\r\n", compact.replace("{\"", "\r\n{\r\n  \""));
    for themes in [compact, &spread] {
        let (project, run) = build(themes, &[]);
        run.succeeds();
        assert_eq!(project.read("dist/a.css"), css(r#"#111111 "],\"{""#));
        assert_eq!(project.read("dist/b.css"), css("#111111 1px"));
    }
    build("[ ]", &[]).1.exits(0).says("has no theme");
}

#[test]
fn a_fault_in_an_array_has_its_place_and_stops_no_other_theme() {
    for (middle, place, cause) in [
        (r#", {"name": "a"}, "#, "1:26", "comes twice"),
        (",\n{\"name\": \"b\",\n \"vars\": {\"gap\": \"1 + 1\"}},", "3:18", "is refused"),
        (",\n{\"name\":\n nope},", "3:3", "not valid JSON"),
        (", 7, ", "1:17", "must be a JSON object"),
        (" ", "1:16", "comma is missing"),
        (",,", "1:16", "comma too many"),
    ] {
        let (project, run) = build(format!(r#"[{{"name": "a"}}{middle}{{"name": "z"}}]"#), &[]);
        run.exits(65).says(&format!("shops.jsonl:{place}\n")).says(cause);
        assert_eq!(project.files("dist"), ["a.css", "z.css"]);
    }
    build(r#"[{"name": "a"}"#, &[]).1.exits(65).says("cut short");
    build(r#"[{"name": "a"}] x"#, &[]).1.exits(65).says("after the array");
}
