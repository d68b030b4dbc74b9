//! The flags, streams and exit codes of both commands, on single files.

use serde_json::{Value, json};

#[cfg(unix)]
use crate::support::on_terminal;
use crate::support::{LAYVM, Project, layvm, rule};

const CARD: &str = "$gap |= 4px\n.card { padding: $gap * 2 }\n";
const FAULTY: &str = ".card {\n  padding: $nope\n}\n";

fn card() -> Project {
    Project::new(&[("card.lay", CARD), ("faulty.lay", FAULTY)])
}

fn card_css() -> String {
    rule(".card", "padding: 8px")
}

#[test]
fn prints_a_file_or_standard_input() {
    card().layvm(&["card.lay"]).succeeds().prints(&card_css());
    card().layvm(&["card.lay", "-o", "-"]).succeeds().prints(&card_css());
    layvm(&[], CARD).succeeds().prints(&card_css());
    layvm(&["-"], CARD).succeeds().prints(&card_css());
    layvm(&[], "").succeeds().prints("");
    layvm(&[], FAULTY).exits(65).prints("").says("<stdin>:2:12");
}

#[test]
fn standard_input_includes_from_the_working_folder() {
    card().layvm_with_input(&[], "include 'card'").succeeds().prints(&card_css());
}

#[test]
fn output_is_a_file_unless_it_is_plainly_a_folder() {
    let project = card();
    project.layvm(&["card.lay", "-o", "deep/er/site.css"]).succeeds().prints("");
    project.layvm(&["card.lay", "-o", "deep"]).succeeds();
    project.layvm(&["card.lay", "-o", "deep/new/"]).succeeds();
    assert_eq!(project.files("deep"), ["card.css", "er/site.css", "new/card.css"]);
    assert_eq!(project.read("deep/er/site.css"), card_css());
}

#[test]
fn several_inputs_print_in_their_order_or_fill_a_folder() {
    let project = Project::new(&[("z.lay", "z { top: 1px }"), ("parts/a.css", "a{top:2px}")]);
    project.layvm(&["z.lay", "parts/a.css"]).succeeds().prints(&(rule("z", "top: 1px") + &rule("a", "top: 2px")));
    project.layvm(&["z.lay", "missing.lay", "parts/a.css", "-o", "out"]).exits(66).says("missing.lay");
    assert_eq!(project.files("out"), ["a.css", "z.css"]);
}

#[test]
fn wrong_usage_is_64_and_writes_nothing() {
    let project = card();
    for arguments in [
        &["--nonsense"][..],
        &["card.lay", "--style", "wide"],
        &["card.lay", "--precision", "99"],
        &["card.lay", "--precision", "-1"],
        &["card.lay", "--max-steps", "many"],
        &["card.lay", "-j", "0"],
        &["card.lay", "-D", "gap"],
        &["card.lay", "-D", "=1"],
        &["card.lay", "--source-map"],
        &["card.lay", "--source-map", "-o", "-"],
        &["card.lay", "--depfile", "card.d"],
        &["card.lay", "--watch"],
        &["--watch", "-o", "card.css"],
        &["-", "-"],
        &["-o", "folder/"],
        &["."],
        &["card.lay", "faulty.lay", "-o", "both.css"],
        &["card.lay", "-o", "./card.lay"],
    ] {
        project.layvm(arguments).exits(64).prints("").says("error");
    }
    project.layc(&[]).exits(64);
    assert_eq!(project.files("."), ["card.lay", "faulty.lay"]);
    assert_eq!(project.read("card.lay"), CARD);
}

#[test]
fn each_kind_of_failure_has_its_exit_code() {
    let project = card();
    project.write("junk.layb", "not bytecode");
    let run = project.layvm(&["faulty.lay"]).exits(65).says("faulty.lay:2:12");
    assert!(run.stderr.starts_with("ReferenceError"));
    project.layvm(&["junk.layb"]).exits(65).says("BytecodeError");
    project.layvm_with_input(&[], "include 'absent'").exits(65).says("IncludeError");
    project.layvm(&["absent.lay"]).exits(66).says("absent.lay");
    project.layc(&["absent.lay"]).exits(66).says("absent.lay");
    project.layvm(&["card.lay", "-o", "faulty.lay/card.css"]).exits(74).says("faulty.lay/card.css");
}

#[test]
fn help_has_examples_and_completions_have_the_flags() {
    let project = card();
    for (run, name, flag) in
        [(Project::layvm as fn(&_, &[&str]) -> _, "layvm", "themes"), (Project::layc, "layc", "check")]
    {
        assert!(run(&project, &["--help"]).succeeds().stdout.contains(&format!("Examples:\n  {name} ")));
        run(&project, &["--version"]).succeeds().prints(&format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        for shell in ["bash", "zsh", "fish"] {
            assert!(run(&project, &["--completions", shell]).succeeds().stdout.contains(flag));
        }
    }
}

#[test]
fn flags_shape_the_output() {
    layvm(&["--precision", "4"], "a { top: (1px / 3) }").succeeds().prints(&rule("a", "top: 0.3333px"));
    assert_eq!(layvm(&["--style", "compressed"], CARD).succeeds().stdout.trim_end(), ".card{padding:8px}");
    assert!(layvm(&["--charset"], "a { content: 'é' }").succeeds().stdout.starts_with("@charset \"UTF-8\";"));
    layvm(&["--charset"], CARD).succeeds().prints(&card_css());
}

#[test]
fn flags_set_the_limits() {
    layvm(&["--max-steps", "50"], "for $i in 1..1000 { $j = $i }").exits(65).says("LimitError").says("--max-steps");
    layvm(&["--max-memory", "1"], "a { b: 'xy' * 2000000 }").exits(65).says("LimitError").says("--max-memory");
}

#[test]
fn include_folders_and_the_sandbox() {
    let project = Project::new(&[("site/a.lay", "include 'card'"), ("site/b.lay", "include '../kit/_card'")]);
    project.write("kit/_card.lay", CARD);
    project.layvm(&["site/a.lay"]).exits(65).says("IncludeError");
    project.layvm(&["site/a.lay", "-I", "kit", "--sandbox"]).succeeds().prints(&card_css());
    project.layvm(&["site/b.lay"]).succeeds().prints(&card_css());
    project.layvm(&["site/b.lay", "--sandbox"]).exits(65).says("IncludeError");
}

#[test]
fn definitions_are_data() {
    layvm(&["-D", "gap=1px", "-D$gap=3em"], CARD).succeeds().prints(&rule(".card", "padding: 6em"));
    layvm(&["-D", "gap=1px + 1px"], CARD).exits(65).prints("").says("gap");
    layvm(&["-D", "gpa=1px"], CARD).exits(0).prints(&card_css()).says("warning").says("$gpa");
}

#[test]
fn quiet_keeps_only_errors() {
    let source = "debug(hello)\nwarn(careful)\n";
    layvm(&[], source).exits(0).says("<stdin>:1:1").says("hello").says("careful");
    layvm(&["--quiet", "-D", "unused=1"], source).succeeds();
    layvm(&["--quiet"], FAULTY).exits(65).says("ReferenceError");
}

#[test]
#[cfg(unix)]
fn colour_is_for_a_terminal_without_no_color() {
    let project = card();
    for input in ["faulty.lay", "."] {
        let mut plain = project.command(LAYVM, &[input]);
        plain.env("NO_COLOR", "1");
        assert!(on_terminal(project.command(LAYVM, &[input])).stderr.contains('\x1b'));
        assert!(!on_terminal(plain).says("rror").stderr.contains('\x1b'));
        assert!(!project.layvm(&[input]).stderr.contains('\x1b'));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::new(&[("long.lay", "for $i in 1..20000 { .n#{$i} { order: $i } }")]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command(LAYVM, &["long.lay"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_source_map_is_linked_and_names_its_sources_from_where_it_is() {
    let project =
        Project::new(&[("my src/main.lay", "include '../kit/card'\nb { top: 1px }"), ("kit/_card.lay", CARD)]);
    project.layvm(&["my src/main.lay", "-o", "dist/css/a b.css", "--source-map"]).succeeds();
    assert!(project.read("dist/css/a b.css").ends_with("}\n/*# sourceMappingURL=a%20b.css.map */\n"));
    let mut map: Value = serde_json::from_str(&project.read("dist/css/a b.css.map")).unwrap();
    map["sources"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    assert_eq!((&map["version"], &map["file"]), (&json!(3), &json!("a b.css")));
    assert_eq!(map["sources"], json!(["../../kit/_card.lay", "../../my src/main.lay"]));
}

#[test]
fn layc_writes_beside_the_input_and_the_result_needs_no_source() {
    let project = Project::new(&[("src/main.lay", "include 'card'"), ("src/_card.lay", CARD)]);
    project.layc(&["src/main.lay"]).succeeds().prints("");
    let bytecode = project.bytes("src/main.layb");
    let elsewhere = Project::new(&[]);
    elsewhere.write("main.layb", &bytecode);
    elsewhere.layvm(&["main.layb"]).succeeds().prints(&card_css());
    elsewhere.layvm_with_input(&[], &bytecode).succeeds().prints(&card_css());
    elsewhere.layc(&["main.layb"]).exits(64);
}

#[test]
#[cfg(unix)]
fn layc_works_in_a_pipeline() {
    card().shell(r#""$LAYC" - < card.lay | "$LAYVM""#).succeeds().prints(&card_css());
}

#[test]
fn layc_checks_and_lists_without_writing() {
    let project = Project::new(&[("card.lay", CARD), ("open.lay", "a {")]);
    project.layc(&["--check", "card.lay", "-o", "card.layb"]).succeeds().prints("");
    project.layc(&["--check", "."]).exits(65).says("SyntaxError").says("open.lay:1:");
    let listing = project.layc(&["--list", "card.lay"]).succeeds().stdout;
    assert!(listing.contains("$gap"), "{listing}");
    assert_eq!(project.files("."), ["card.lay", "open.lay"]);
    project.layc(&["card.lay"]).succeeds();
    assert!(project.layc(&["--list", "card.layb"]).succeeds().stdout.contains("$gap"));
}

#[test]
fn a_flag_that_needs_files_says_so() {
    for flags in [&["--source-map"][..], &["--depfile", "a.d"], &["--watch"], &["--themes", "a.jsonl"]] {
        layvm(flags, "").exits(64).says(flags[0]).says("needs -o");
    }
}

#[test]
#[cfg(unix)]
fn the_sandbox_suggests_no_file_that_it_would_refuse() {
    let project = Project::new(&[("site/a.lay", "include 'card'"), ("kit/card.lay", CARD)]);
    project.link("site/_card.lay", "../kit/card.lay");
    project.layvm(&["site/a.lay", "--sandbox"]).exits(65).says("help: --sandbox allows only");
}

#[test]
fn utf_32_is_refused_by_name() {
    for bytes in [b"\xff\xfe\0\0a\0\0\0", b"\0\0\xfe\xff\0\0\0a"] {
        Project::new(&[]).layvm_with_input(&[], bytes).exits(65).says("encoding is UTF-32");
    }
}
