//! Sass in `.layb` files.

use layvm::{Compiler, ErrorClass, RenderOptions, Style};

use super::top;
use crate::container::Parts;
use crate::support::Project;

/// Made from [`FILES`] by the first release that had format version 2. It must never be made again.
const SAMPLE: &[u8] = include_bytes!("../samples/format-2.layb");

const FILES: &[(&str, &str)] = &[
    (
        "src/main.scss",
        "@use 'sass:meta';\n@use 'kit';\n@import 'kit', 'both';\nb { @import 'both'; }\n@include meta.load-css('plain');\n",
    ),
    ("lib/_kit.sass", "a\n  top: 1px + 2\n"),
    ("lib/_kit.import.scss", "a { top: imported }\n"),
    ("src/_both.scss", "i { top: 0.5em }\n"),
    ("src/plain.css", "u { top: 0 }\n"),
];

const COMPRESSED: &str = "a{top:3px}a{top:imported}i{top:.5em}b i{top:.5em}u{top:0}\n";

fn compressed(bytes: &[u8]) -> Result<String, layvm::Error> {
    let options = RenderOptions::new().style(Style::Compressed).max_steps(10_000).on_log(|_, _, _| {});
    Ok(Compiler::new().load(bytes)?.render(&options)?.into_css())
}

fn stored() -> Vec<u8> {
    let project = Project::new(FILES);
    project.layc(&["src/main.scss", "-I", "lib", "-o", "main.layb"]).succeeds();
    project.bytes("main.layb")
}

#[test]
fn it_renders_in_either_style_without_the_sources() {
    let (sources, bare) = (Project::new(FILES), Project::new(&[]));
    bare.write("main.layb", stored());
    bare.layvm(&["main.layb", "-q", "--style=compressed"]).succeeds().prints(COMPRESSED);
    let expanded = sources.layvm(&["src/main.scss", "-I", "lib"]).exits(0).stdout;
    bare.layvm(&["main.layb"]).exits(0).prints(&expanded).says("3 | @import 'kit', 'both';");
    bare.layvm_with_input(&["-q"], stored()).succeeds().prints(&expanded);
}

#[test]
fn the_same_sources_give_the_same_bytes_anywhere() {
    let (bytes, project) = (stored(), Project::new(FILES));
    let [entry, library] = ["src/main.scss", "lib"].map(|path| project.path(path).display().to_string());
    project.layc(&[&entry, "-I", &library, "-j1", "-o", "main.layb"]).succeeds();
    assert_eq!(project.bytes("main.layb"), bytes);
    assert_eq!(Compiler::new().load(&bytes).unwrap().to_bytes().unwrap(), bytes);
}

#[test]
fn the_sample_of_format_2_still_opens() {
    assert_eq!(Parts::of(SAMPLE).format_version, 2);
    assert_eq!(compressed(SAMPLE).unwrap(), COMPRESSED);
}

#[test]
fn code_of_another_version_is_compiled_again() {
    let parts = Parts::of(&stored());
    let foreign = Parts { code_version: !parts.code_version, code: vec![0xff; 9], ..parts };
    assert_eq!(compressed(&foreign.to_file()).unwrap(), COMPRESSED);
}

#[test]
fn damage_is_an_error_and_never_a_crash() {
    let parts = Parts::of(&stored());
    let as_layla = Parts { format_version: 1, ..parts.clone() };
    assert_eq!(compressed(&as_layla.to_file()).unwrap_err().class(), ErrorClass::Bytecode);
    let mut refused = 0;
    for at in 0..parts.index.len() + parts.code.len() {
        for change in [1, 0x82] {
            let mut damaged = parts.clone();
            *damaged.index.iter_mut().chain(&mut damaged.code).nth(at).unwrap() ^= change;
            refused += usize::from(compressed(&damaged.to_file()).is_err());
        }
    }
    assert!(refused > parts.code.len(), "{refused}");
}

#[test]
fn a_computed_url_is_looked_up_at_run_time() {
    let entry = "@use 'sass:meta'; @use 'kit' with ($gap: 2px); $skin: x !default; @include meta.load-css($skin)";
    let project = Project::new(&[("main.scss", entry), ("_kit.scss", "$gap: 1px !default;")]);
    project.layc(&["main.scss"]).succeeds();
    project.layvm(&["main.layb", "-Dskin=late"]).exits(65).says("Can't find");
    project.write("late.scss", "@use 'kit'; a { top: kit.$gap }");
    project.layvm(&["main.layb", "-Dskin=late"]).succeeds().prints(&top("2px"));
}
