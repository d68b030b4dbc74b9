//! Which file a URL names, and which files may be read.

use super::top;
use crate::support::Project;

/// Each file says its own name, in whichever syntax it has.
fn project(entry: &str, files: &[&str]) -> Project {
    let project = Project::new(&[("src/main.scss", entry)]);
    for file in files {
        let text = if file.ends_with(".sass") { "a\n  top: \"NAME\"" } else { "a { top: \"NAME\" }" };
        project.write(file, text.replace("NAME", file));
    }
    project
}

const MAIN: &[&str] = &["src/main.scss", "-q", "-I", "one", "-I", "two"];

#[test]
fn the_first_file_wins_over_the_others() {
    for (entry, files) in [
        ("@use 'k'", &["src/_k.scss", "src/k.css", "src/k/index.scss", "src/k.import.scss", "one/k.scss"][..]),
        ("@use 'k'", &["src/k.sass", "src/k.css"]),
        ("@use 'k'", &["src/k.css", "src/k/_index.scss"]),
        ("@use 'k'", &["src/k/_index.sass", "one/k.scss"]),
        ("@use 'k'", &["one/k.css", "two/k.scss"]),
        ("@use 'k.scss'", &["src/_k.scss", "src/k.sass"]),
        ("@use 'k.min' as k", &["src/k.min.scss", "src/k.scss"]),
        ("@use 'k/' as k", &["src/k/index.scss", "src/k.scss"]),
        ("@use '.' as k", &["src/index.scss", "src.scss"]),
        ("@use 'gone/../k'", &["src/k.scss"]),
        ("@use 'a%20b?v=2#top' as k", &["src/a b.scss", "src/a%20b.scss"]),
        ("@import 'k'", &["src/_k.import.scss", "src/k.scss"]),
        ("@import 'k.scss'", &["src/k.import.scss", "src/k.scss"]),
        ("@import 'k'", &["src/k.scss", "src/k/index.import.scss"]),
        ("@import 'k'", &["src/k/index.import.scss", "src/k/index.scss"]),
    ] {
        project(entry, files).layvm(MAIN).succeeds().prints(&top(&format!("\"{}\"", files[0])));
    }
}

#[test]
fn two_equally_good_files_are_an_error() {
    for files in [["src/k.scss", "src/_k.scss"], ["src/k.scss", "src/k.sass"], ["one/k/index.css", "one/k/_index.css"]]
    {
        project("\n@use 'k'", &files).layvm(MAIN).exits(65).says("not clear").says(files[1]).says("main.scss:2:1");
    }
}

#[test]
fn a_missing_file_gets_a_suggestion() {
    let run = project("@use 'parts/buttns'", &["one/parts/_buttons.scss"]).layvm(MAIN).exits(65);
    run.says("IncludeError: Can't find stylesheet to import").says("did you mean `parts/buttons`?");
    project("@use 'k'", &["k.scss", "src/k.scss/other.scss"]).layvm(MAIN).exits(65).says("Can't find");
    project("@use 'kit:k'", &["src/kit:k.scss"]).layvm(MAIN).exits(65).says("only relative URLs");
}

#[test]
#[cfg(unix)]
fn a_file_url_and_a_relative_one_name_one_module() {
    let project = project("", &["src/k.scss"]);
    let folder = project.path("src").canonicalize().unwrap();
    project.write("src/main.scss", format!("@use 'file://{}/k'; @use '../src/k' as again", folder.display()));
    project.layvm(MAIN).succeeds().prints(&top("\"src/k.scss\""));
}

#[test]
#[cfg(unix)]
fn a_url_goes_up_from_a_link_and_not_from_its_target() {
    let project = project("@use 'kit/a'", &["src/k.scss", "store/k.scss"]);
    project.write("store/kit/a.scss", "@use '../k'");
    project.link("src/kit", "../store/kit");
    project.layvm(MAIN).succeeds().prints(&top("\"src/k.scss\""));
}

#[test]
fn neither_language_loads_the_other() {
    let project = project("@use 'k.lay' as k", &["src/k.lay", "src/s.scss"]);
    project.layvm(MAIN).exits(65).says("Can't find stylesheet");
    project.write("src/main.lay", "include 's.scss'");
    project.layvm(&["src/main.lay"]).exits(65).says("IncludeError").says("it is Sass");
}

#[test]
fn loaded_files_are_decoded() {
    let project = Project::new(&[("main.scss", "\u{feff}@use 'wide';\r\n@use 'old';\r\na { top: wide.$x old.$x }")]);
    project.write("wide.scss", "\u{feff}$x: ü;".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.write("old.scss", b"@charset \"windows-1252\";\n$x: \xe9;");
    project.layvm(&["main.scss"]).succeeds().prints(&format!("@charset \"UTF-8\";\n{}", top("ü é")));
    project.write("old.scss", b"\n$x: \xe9;");
    project.layvm(&["main.scss"]).exits(65).says("not valid UTF-8").says("old.scss:2:5");
}

#[test]
fn a_fault_ahead_is_told_only_if_the_run_gets_there() {
    let entry = "@use 'sass:meta'; $load: null !default; a { top: 0 }
        @if $load == broken { @include meta.load-css('broken') }
        @if $load == gone { @include meta.load-css('gone') }";
    let project = Project::new(&[("main.scss", entry), ("broken.scss", "a {")]);
    project.layc(&["main.scss"]).succeeds();
    for arguments in [["main.scss", "-j1"], ["main.scss", "-j4"], ["main.layb", "-j4"]] {
        project.layvm(&arguments).succeeds().prints(&top("0"));
        project.layvm(&[arguments[0], arguments[1], "-Dload=broken"]).exits(65).says("broken.scss:1:");
        project.layvm(&[arguments[0], arguments[1], "-Dload=gone"]).exits(65).says("Can't find").says("main.scss:3:");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_css() {
    let project = Project::new(&[("main.scss", "@use 'p1'")]);
    for n in 1..128 {
        let uses = if n < 64 { format!("@use 'p{}'; @use 'p{}';", 2 * n, 2 * n + 1) } else { String::new() };
        project.write(&format!("_p{n}.scss"), format!("{uses} .p{n} {{ top: {n}px }}"));
    }
    let alone = project.layvm(&["main.scss", "-j1"]).succeeds().stdout;
    assert_eq!(alone.matches("top").count(), 127);
    for jobs in ["-j2", "-j3", "-j16"] {
        project.layvm(&["main.scss", jobs]).succeeds().prints(&alone);
    }
}

#[test]
#[cfg(unix)]
fn the_sandbox_hides_what_is_outside() {
    let project = project("", &["secret.scss", "one/k.scss"]);
    project.link("src/link.scss", "../secret.scss");
    project.link("src/up", "..");
    let run = |url: &str| {
        project.write("src/main.scss", format!("@use 'sass:meta'; @include meta.load-css('' + '{url}')"));
        project.layvm(&["src/main.scss", "-I", "one", "--sandbox"])
    };
    run("k").succeeds().prints(&top("\"one/k.scss\""));
    for url in ["../secret", "../secrets", "../absent", "link", "up/secret", "%2e%2e/secret"] {
        assert!(!run(url).exits(65).says("Can't find").says("--sandbox allows").stderr.contains("did you mean"));
    }
    let depfile = project.layvm(&["src/main.scss", "--sandbox", "-o", "o.css", "--depfile", "-"]).exits(65).stdout;
    assert!(depfile.contains("main.scss") && !depfile.contains("secret"), "{depfile}");
}

#[test]
fn no_output_replaces_a_file_that_an_entry_loads() {
    let files = [("a.scss", "a { top: 1px }"), ("b.scss", "@use 'out/a'"), ("out/a.css", "a { top: 0 }")];
    let project = Project::new(&files);
    project.layvm(&["a.scss", "b.scss", "-o", "out"]).exits(64).says("both an input and an output");
    project.layvm(&["b.scss", "-o", "out/a.css"]).exits(64);
    project.layc(&["b.scss", "-o", "out/a.css"]).exits(64);
    #[cfg(unix)]
    {
        project.link("alias", "out");
        project.write("b.scss", "@use 'alias/a'");
        project.layvm(&["b.scss", "-o", "out/a.css"]).exits(64);
    }
    assert_eq!(project.read("out/a.css"), "a { top: 0 }");
}
