//! `unique-id()` tells apart the entries that can differ, and is the same on every build.

use layvm::{Compiler, RenderOptions};

use crate::support::Project;

const KIT: (&str, &str) = ("_kit.scss", "$id: unique-id();\n@mixin fade($to) { .#{$id} { opacity: $to; } }\n");

/// The id in the first selector.
fn id_in(css: &str) -> String {
    let id = css.split(' ').next().unwrap();
    assert!(id.starts_with(".u") && id.len() == 14, "{css}");
    id.to_owned()
}

fn id_of(files: &[(&str, &str)], arguments: &[&str]) -> String {
    id_in(
        &Project::new(&[&[KIT], files].concat())
            .layvm(&[arguments, &["--quiet", "main.scss"]].concat())
            .succeeds()
            .stdout,
    )
}

#[test]
fn entries_that_differ_in_a_number_get_different_ids() {
    let id = |to| id_of(&[("main.scss", &format!("@use 'kit'; @include kit.fade({to});"))], &[]);
    assert_ne!(id(1), id(0));
}

#[test]
fn a_partial_counts_even_if_it_is_loaded_after_the_id_is_made() {
    let entry = ("main.scss", "@use 'kit'; @use 'own';");
    let id = |to| id_of(&[entry, ("_own.scss", &format!("@use 'kit'; @include kit.fade({to});"))], &[]);
    assert_ne!(id(1), id(0));
}

#[test]
fn themes_get_different_ids() {
    let files = [("main.scss", "@use 'kit'; $to: 1 !default; @include kit.fade($to);")];
    assert_ne!(id_of(&files, &["-D", "to=0.5"]), id_of(&files, &["-D", "to=0.6"]));
}

#[test]
fn strings_of_one_name_get_different_ids() {
    let id = |to| {
        let program = Compiler::new()
            .compile_sass("a.scss", &format!("@use 'sass:string'; .#{{string.unique-id()}} {{ opacity: {to}; }}"))
            .unwrap();
        id_in(program.render(&RenderOptions::new()).unwrap().css())
    };
    assert_ne!(id(1), id(0));
}

#[test]
fn the_id_is_the_same_in_any_folder_with_any_line_breaks_and_from_bytecode() {
    let entry = "@use 'kit';\n@include kit.fade(1);\n";
    let id = id_of(&[("main.scss", entry)], &[]);
    assert_eq!(id, id_of(&[("main.scss", &entry.replace('\n', "\r\n"))], &[]));
    let sources = Project::new(&[KIT, ("main.scss", entry)]);
    sources.layc(&["--quiet", "main.scss"]).succeeds();
    let saved = Project::new(&[]);
    saved.write("other.layb", sources.bytes("main.layb"));
    assert_eq!(id, id_in(&saved.layvm(&["--quiet", "other.layb"]).succeeds().stdout));
}
