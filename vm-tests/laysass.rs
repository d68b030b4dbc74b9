//! The command line of `laysass`.

use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::support::{Project, Run, rule, wait_until, with_slashes};

const LAYSASS: &str = env!("CARGO_BIN_EXE_laysass");

const SITE: &[(&str, &str)] = &[
    ("src/site.scss", "@use 'size';\na { top: size.$top }"),
    ("src/_size.scss", "$top: 1px;"),
    ("src/sub/print.sass", "a\n  top: 2px"),
    ("bad.scss", "a { top: $missing }"),
];

fn sass(project: &Project, line: &str) -> Run {
    project.run(LAYSASS, &line.split_whitespace().collect::<Vec<_>>())
}

fn with_input(project: &Project, arguments: &[&str], input: &str) -> Run {
    project.write("input", input);
    project.command(LAYSASS, arguments).stdin(File::open(project.path("input")).unwrap()).output().unwrap().into()
}

#[test]
fn a_folder_is_mirrored_with_source_maps() {
    let project = Project::new(SITE);
    sass(&project, "src:out").succeeds();
    assert_eq!(project.files("out"), ["site.css", "site.css.map", "sub/print.css", "sub/print.css.map"]);
    assert_eq!(project.read("out/site.css"), rule("a", "top: 1px") + "\n/*# sourceMappingURL=site.css.map */\n");
    let map: serde_json::Value = serde_json::from_str(&project.read("out/sub/print.css.map")).unwrap();
    assert_eq!(map["sources"], serde_json::json!(["../../src/sub/print.sass"]));
}

#[test]
fn earlier_outputs_are_not_entries() {
    let project = Project::new(SITE);
    for top in ["3px", "4px"] {
        project.write("src/_size.scss", format!("$top: {top};"));
        sass(&project, "--no-source-map src:src/css").succeeds();
        assert_eq!(project.read("src/css/site.css"), rule("a", &format!("top: {top}")));
    }
    assert_eq!(project.files("src/css"), ["site.css", "sub/print.css"]);
}

#[test]
fn standard_input_loads_from_the_working_folder_with_a_warning() {
    let project = Project::new(SITE);
    with_input(&project, &["-"], "@use 'src/site'").prints(&rule("a", "top: 1px")).says("[fs-importer-cwd]");
    with_input(&project, &["-I", "src", "--stdin"], "@use 'site'").succeeds();
    with_input(&project, &["--indented", "-:a.css", "-scompressed", "--no-source-map"], "a\n  b: c").succeeds();
    assert_eq!(project.read("a.css"), "a{b:c}\n");
}

#[test]
fn flags_that_do_not_go_together_write_nothing() {
    let project = Project::new(SITE);
    for line in [
        "src out",
        "src:out bad.scss",
        "src:out src:other",
        "bad.scss:out/a.css src/site.scss:out/a.css",
        "--poll src:out",
        "--no-source-map --embed-sources src:out",
        "--silence-deprecation=nonesuch src:out",
        "--fatal-deprecation=2.0.0 src:out",
        "--source-map bad.scss",
        "--update bad.scss",
    ] {
        sass(&project, line).exits(64);
    }
    assert!(!project.exists("out"));
}

#[test]
fn no_output_replaces_or_deletes_an_input() {
    let project = Project::new(SITE);
    project.write("late.scss", "@use 'src/size';\n@error 'no';");
    for line in ["bad.scss bad.scss", "src/site.scss src/_size.scss", "late.scss src/_size.scss"] {
        assert_ne!(sass(&project, line).status, Some(0));
        assert_ne!(sass(&project, &format!("--no-error-css {line}")).status, Some(0));
    }
    SITE.iter().for_each(|&(path, text)| assert_eq!(project.read(path), text));
}

#[test]
fn an_errors_text_stays_text_in_its_stylesheet() {
    let project = Project::new(&[("a.scss", r#"@error "*/ b{c:d} \"; } e{f:g} </style> \\";"#)]);
    sass(&project, "a.scss a.css").exits(65);
    assert!(!project.read("a.css").contains("</style"));
    let css = sass(&project, "-s compressed a.css").succeeds().stdout;
    let (rule, content) = css.split_once("content:").unwrap();
    assert!(rule.starts_with("body::before{") && !rule.contains('}') && content.contains("e{f:g}"), "{css}");
    assert_eq!(sass(&project, "a.css").stdout.lines().filter(|line| *line == "}").count(), 1);

    sass(&project, "--no-error-css a.scss a.css").exits(65);
    assert!(!project.exists("a.css"));
}

#[test]
fn update_follows_what_an_entry_loads() {
    let project = Project::new(SITE);
    sass(&project, "src:out").succeeds();
    project.write("out/site.css", "kept");
    sass(&project, "--update src:out").prints("");
    assert_eq!(project.read("out/site.css"), "kept");
    let partial = File::options().write(true).open(project.path("src/_size.scss")).unwrap();
    partial.set_modified(SystemTime::now() + Duration::from_secs(3600)).unwrap();
    let said = with_slashes(&sass(&project, "--update src:out").stdout);
    assert!(said.ends_with("] Compiled src/site.scss to out/site.css.\n") && said.lines().count() == 1, "{said}");
}

#[test]
fn watch_follows_changes_errors_and_deletions() {
    let project = Project::new(SITE);
    let log = || File::create(project.path("log")).unwrap();
    let arguments = ["--watch", "--stop-on-error", "--no-source-map", "src:out"];
    let mut child = project.command(LAYSASS, &arguments).stdout(log()).stderr(log()).spawn().unwrap();
    let shows = |path, part| {
        wait_until(part, || fs::read_to_string(project.path(path)).is_ok_and(|css| css.contains(part)));
    };
    let save = |path, text| {
        project.write("saved", text);
        project.rename("saved", path);
    };
    shows("log", "watching for changes");
    save("src/_size.scss", "$top: 5px;");
    shows("out/site.css", "5px");
    save("src/new.scss", "a { top: 6px }");
    shows("out/new.css", "6px");
    fs::remove_file(project.path("src/new.scss")).unwrap();
    wait_until("the output to go", || !project.exists("out/new.css"));
    save("src/_size.scss", "");
    assert_eq!(child.wait().unwrap().code(), Some(65));
    shows("out/site.css", "Undefined variable");
}

#[test]
fn watch_removes_the_output_of_an_entry_that_is_deleted_during_its_build() {
    // Its messages overfill the pipe, which holds the build up until they are read.
    let project = Project::new(&[("src/a.scss", "@for $n from 1 through 20000 { @debug $n } a { top: 0 }")]);
    let mut command = project.command(LAYSASS, &["--watch", "src:out"]);
    let mut child = command.stdout(File::create(project.path("log")).unwrap()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = child.stderr.take().unwrap();
    messages.read_exact(&mut [0]).unwrap();
    fs::remove_file(project.path("src/a.scss")).unwrap();
    std::thread::spawn(move || std::io::copy(&mut messages, &mut std::io::sink()));
    wait_until("the deletion", || project.read("log").contains("Deleted"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!project.exists("out/a.css"));
}

#[test]
fn a_packages_conditions_count_in_their_order() {
    let exports = r#"{"exports": {
        ".": {"import": "./x.js", "style": "./style.css", "sass": "./sass.scss"},
        "./*": "./any/*.scss", "./parts/*": {"sass": "./parts/_*.scss"}, "./script": "./x.js"
    }}"#;
    let project = Project::new(&[
        ("node_modules/@my/kit/package.json", exports),
        ("node_modules/@my/kit/style.css", "a{b:style}"),
        ("node_modules/@my/kit/sass.scss", "a{b:sass}"),
        ("node_modules/@my/kit/parts/_card.scss", "a{b:card}"),
        ("node_modules/@my/kit/any/parts/card.scss", "a{b:any}"),
        ("src/a.scss", "@use 'pkg:@my/kit';\n@use 'pkg:@my/kit/parts/card';"),
        ("src/b.scss", "@use 'pkg:@my/kit/script';"),
    ]);
    sass(&project, "-p node -s compressed src/a.scss").prints("a{b:style}a{b:card}\n");
    sass(&project, "-p node src/b.scss").exits(65).says("which is not a '.scss'");
    sass(&project, "src/a.scss").exits(65).says("Can't find stylesheet to import");
}

#[test]
fn the_shell_keeps_variables_and_modules_past_an_error() {
    let lines = "$a: 3px\n@use 'sass:math'\n@use 'bad'\n@use 'size'\nmath.div($a, 2) size.$top '1/2' 1/2\n";
    let run = with_input(&Project::new(SITE), &["-i", "-I", "src", "-I", "."], lines).exits(0);
    assert!(run.stdout.starts_with(">> $a: 3px\n3px\n>> @use") && run.stdout.contains("Undefined variable"), "{run:?}");
    assert!(run.stdout.ends_with("\n1.5px 1px \"1/2\" 1/2\n"), "{run:?}");
}
