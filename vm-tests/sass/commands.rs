//! The flags of `layvm` and `layc`, with Sass entries.

use super::top;
use crate::support::{Project, layvm};

const SHOP: &str = "$gap: 1px !default; $fixed: 0; a { top: $gap }";

#[test]
fn the_example_sites_build_side_by_side() {
    let (project, examples) = (Project::new(&[]), concat!(env!("CARGO_MANIFEST_DIR"), "/examples"));
    let [sass, layla] = ["sass-site", "site"].map(|name| std::fs::canonicalize(format!("{examples}/{name}")).unwrap());
    project.layvm(&[sass.to_str().unwrap(), layla.to_str().unwrap(), "-o", "dist"]).succeeds();
    assert_eq!(project.files("dist"), ["allotments.css", "print.css", "site.css"]);
    assert!(project.read("dist/allotments.css").contains(".plot--free .tag {\n  background: #3d7a42;\n}"));
}

#[test]
fn outputs_end_and_start_as_those_of_dart_sass() {
    let project = Project::new(&[("empty.scss", "$a: 1"), ("wide.sass", "a\n  top: é")]);
    project.layvm(&["empty.scss"]).succeeds().prints("");
    project.layvm(&["empty.scss", "wide.sass", "--style", "compressed", "-o", "out/"]).succeeds();
    assert_eq!([project.read("out/empty.css"), project.read("out/wide.css")], ["\n", "\u{feff}a{top:é}\n"]);
}

#[test]
fn language_says_how_standard_input_is_read() {
    layvm(&["--language", "scss", "--precision", "1"], "a { top: 0.125px * 1 }").succeeds().prints(&top("0.125px"));
    layvm(&["--language", "sass"], "a\n  top: 1px + 1").succeeds().prints(&top("2px"));
    layvm(&["--language", "sass", "--language", "layla"], "").exits(64);
    let project = Project::new(&[("_k.scss", "a { top: 0 }")]);
    project.layvm_with_input(&["--language", "scss"], "@use 'k'").succeeds().prints(&top("0"));
}

#[test]
fn language_picks_a_folders_entries() {
    let project =
        Project::new(&[("src/a.scss", SHOP), ("src/deep/b.sass", ""), ("src/_c.scss", "}"), ("src/d.css", "")]);
    project.layvm(&["src", "-o", "sass"]).succeeds();
    assert_eq!(project.files("sass"), ["a.css", "deep/b.css"]);
    project.write("src/e.lay", "");
    let run = project.layvm(&["src", "-o", "mixed"]).exits(0);
    assert_eq!(run.says("--language").stderr.lines().count(), 1);
    assert_eq!(project.files("mixed"), ["e.css"]);
    project.layvm(&["src", "-o", "two", "--language", "scss", "--language", "layla"]).succeeds();
    assert_eq!(project.files("two"), ["a.css", "e.css"]);
}

#[test]
fn a_source_wins_over_the_bytecode_beside_it() {
    let project = Project::new(&[("src/a.scss", "a { top: 1px }"), ("src/b.scss", "a { top: 1px }")]);
    project.layc(&["src"]).succeeds();
    project.write("src/a.scss", "a { top: 2px }");
    std::fs::remove_file(project.path("src/b.scss")).unwrap();
    project.layvm(&["src", "-o", "out"]).succeeds();
    assert_eq!([project.read("out/a.css"), project.read("out/b.css")], [top("2px"), top("1px")]);
}

#[test]
fn definitions_configure_the_entry() {
    let project = Project::new(&[("main.scss", "@forward 'shop' as shop-*"), ("_shop.scss", SHOP)]);
    project.layc(&["main.scss"]).succeeds();
    for entry in ["main.scss", "main.layb"] {
        project.layvm(&[entry, "-D", "shop-gap=[0.125em #ABC]"]).succeeds().prints(&top("[0.125em #ABC]"));
        project.layvm(&[entry, "-D", "shop-gap=1px * 2"]).exits(65).says("is refused").prints("");
        let run = project.layvm(&[entry, "-D", "shop-fixed=1"]).exits(0).prints(&top("1px"));
        assert_eq!(run.says("`$shop-fixed` is not a !default variable").stderr.lines().count(), 1);
    }
}

#[test]
fn themes_stay_apart_and_share_their_warnings() {
    let themes = r#"{"name": "a", "vars": {"gap": "2px", "fixed": 1}}
        {"name": "b", "vars": {"fixed": 1}}
        {"name": "c", "vars": {"gap": "red(#f00)"}}"#;
    let project =
        Project::new(&[("main.scss", "@import 'shop'; @warn hi;"), ("_shop.scss", SHOP), ("t.jsonl", themes)]);
    let run = project.layvm(&["main.scss", "--themes", "t.jsonl", "-o", "out"]).exits(65).says("t.jsonl:3");
    assert_eq!(project.files("out"), ["a.css", "b.css"]);
    assert_eq!([project.read("out/a.css"), project.read("out/b.css")], [top("2px"), top("1px")]);
    let counts = ["[import]", "`$fixed`", "warning: hi"].map(|part| run.stderr.matches(part).count());
    assert_eq!(counts, [1, 1, 2], "{}", run.stderr);
}

#[test]
fn the_limits_hold() {
    let scss = |flag, limit, text| layvm(&["--language", "scss", flag, limit], text).exits(65).says("LimitError");
    scss("--max-steps", "1000", "@while true {}").says("--max-steps");
    scss("--max-memory", "4", "$s: x; @while true { $s: $s + $s }").says("--max-memory");
}

#[test]
#[cfg(unix)]
fn a_depfile_lists_what_was_loaded_or_missed() {
    let entry = "@use 'sass:meta'; @use 'k'; @include meta.load-css('la' + 'te')";
    let project = Project::new(&[("main.scss", entry), ("lib/_k.scss", ""), ("late.css", "")]);
    let arguments = ["main.scss", "-I", "lib", "-o", "o.css", "--depfile", "-"];
    let words =
        |text: &str| text.split_whitespace().filter(|&word| word != "\\").map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(
        words(&project.layvm(&arguments).succeeds().stdout)[..4],
        ["o.css:", "main.scss", "lib/_k.scss", "late.css"]
    );
    std::fs::remove_file(project.path("lib/_k.scss")).unwrap();
    assert!(words(&project.layvm(&arguments).exits(65).stdout).contains(&"lib/_k.scss".to_owned()));
}

#[test]
fn check_reports_the_first_error_of_a_run_that_must_fail() {
    let project = Project::new(&[("main.scss", "@use 'k'"), ("k.scss", "a { top: 0 }")]);
    project.layc(&["main.scss", "--check"]).succeeds();
    let listing = project.layc(&["main.scss", "--list"]).succeeds().stdout;
    assert!(listing.contains("main.scss") && listing.contains("k.scss"), "{listing}");
    for (text, error) in [
        ("a {", "k.scss:1:"),
        ("@use 'gone'", "Can't find"),
        ("@use 'main'", "already being loaded"),
        ("@error first; @import 'gone'", "RuntimeError: first"),
    ] {
        project.write("k.scss", text);
        project.layc(&["main.scss", "--check"]).exits(65).says(error).says("loaded by @use at main.scss:1:1");
    }
    assert_eq!(project.files("."), ["k.scss", "main.scss"]);
}
