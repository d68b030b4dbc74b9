//! No output replaces a file that the same run reads.

use crate::support::Project;
#[cfg(unix)]
use crate::support::rule;

const MINE: &str = "/* written by hand */ p { top: 1px }";
const CLASH: &str = "reset.css is both an input and an output";

fn project(reader: &str, text: &str) -> Project {
    let others = [("src/reset.lay", "a { top: 2px }"), ("src/other.lay", "a { top: 3px }"), ("out/other.css", "old")];
    let project = Project::new(&others);
    project.write("out/reset.css", MINE);
    project.write(reader, text);
    project
}

#[test]
#[cfg(unix)]
fn a_file_that_another_entry_includes_is_kept() {
    let computed = "$folder = '../out'\ninclude `#{$folder}/reset.css`";
    for text in ["include '../out/reset.css'", "include 'reset.css'", computed, "include 'alias'"] {
        for (reader, threads) in [("src/a.lay", "-j1"), ("src/z.lay", "-j1"), ("src/z.lay", "-j4")] {
            for inputs in [&["src"][..], &["src/reset.lay", "src/other.lay", reader]] {
                let project = project(reader, text);
                project.link("src/alias.css", "../out/reset.css");
                project
                    .layvm(&[inputs, &["-o", "out", "-I", "out", "--source-map", threads]].concat())
                    .exits(64)
                    .says(CLASH);
                assert_eq!((project.read("out/reset.css"), project.exists("out/reset.css.map")), (MINE.into(), false));
                assert!(project.read("out/other.css").starts_with(&rule("a", "top: 3px")));
            }
        }
    }
}

#[test]
fn bytecode_entries_are_guarded_too() {
    let project = project("src/z.lay", "$name = 'reset'\ninclude `../out/#{$name}.css`");
    project.layc(&["src", "-o", "code"]).succeeds();
    project.layvm(&["code", "-o", "out"]).exits(64).says(CLASH);
    assert_eq!(project.read("out/reset.css"), MINE);
}

#[test]
fn an_entry_that_fails_still_protects_what_it_includes() {
    let project = project("src/z.lay", "include 'missing'\ninclude '../out/reset.css'");
    project.layvm(&["src", "-o", "out"]).exits(65).says(CLASH);
    assert_eq!(project.read("out/reset.css"), MINE);
}

#[test]
fn a_theme_does_not_replace_what_another_theme_includes() {
    let project = project("a.lay", "include `out/#{$base}.css`");
    project.write(
        "themes",
        "{\"name\":\"reset\",\"vars\":{\"base\":\"other\"}}\n{\"name\":\"z\",\"vars\":{\"base\":\"reset\"}}",
    );
    project.write("out/other.css", "b { top: 0 }");
    project.layvm(&["a.lay", "--themes", "themes", "-o", "out", "-j1"]).exits(64).says(CLASH);
    assert_eq!(project.read("out/reset.css"), MINE);
    assert!(project.read("out/z.css").contains("top: 1px"));
}
