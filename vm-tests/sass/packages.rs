//! `pkg:` URLs, which every command resolves alike.

use super::top;
use crate::support::{LAYSASS, LAYVM, Project};

const PACKAGES: &[(&str, &str)] = &[
    ("node_modules/kit/package.json", r#"{"exports": {"./grid": "./src/the%20grid.scss", "./w/*": "./odd%23/*"}}"#),
    ("node_modules/kit/src/the grid.scss", "a { top: grid }"),
    ("node_modules/kit/odd#/wide one.scss", "a { top: wide }"),
    ("node_modules/kit/_loose.scss", "a { top: loose }"),
    ("node_modules/shut/package.json", r#"{"exports": false, "sass": "main.scss"}"#),
    ("node_modules/shut/main.scss", "$size: 2px; a { top: main }"),
];

#[test]
fn every_spelling_finds_its_file() {
    let project = Project::new(PACKAGES);
    for (url, value) in [
        ("kit/grid", "grid"),
        ("kit/./grid", "grid"),
        ("kit/src/../grid", "grid"),
        ("kit//grid/", "grid"),
        ("./kit/./loose", "loose"),
        ("kit/w/wide%20one", "wide"),
        ("shut", "main"),
    ] {
        project.write("src/main.scss", format!("@use 'pkg:{url}' as *;"));
        for command in [LAYVM, LAYSASS] {
            project.run(command, &["--pkg-importer", "node", "src/main.scss"]).prints(&top(value));
        }
    }
    project.layvm(&["src/main.scss"]).exits(65).says("Can't find stylesheet to import").says("package importer");
}

#[test]
fn a_namespace_comes_from_the_decoded_url() {
    let project = Project::new(PACKAGES);
    project.write("main.scss", "@use 'pkg:%73hut'; a { top: shut.$size }");
    project.layvm(&["--pkg-importer=node", "--style=compressed", "main.scss"]).prints("a{top:main}a{top:2px}\n");
}

#[test]
fn bytecode_holds_a_package_and_a_depfile_names_it() {
    let project = Project::new(PACKAGES);
    project.write("main.scss", "@use 'pkg:shut';");
    project.layvm(&["--pkg-importer=node", "main.scss", "-o", "main.css", "--depfile", "main.d"]).succeeds();
    assert!(project.read("main.d").contains("node_modules/shut/main.scss"));
    project.layc(&["--pkg-importer=node", "main.scss"]).succeeds();
    std::fs::remove_dir_all(project.path("node_modules")).unwrap();
    project.layvm(&["main.layb"]).prints(&top("main"));
}

#[test]
fn the_sandbox_holds_for_packages() {
    let project = Project::new(PACKAGES);
    project.write("src/main.scss", "@use 'pkg:shut';");
    let arguments = ["--pkg-importer=node", "--sandbox", "src/main.scss", "-I", "node_modules"];
    project.layvm(&arguments[..3]).exits(65).says("Can't find stylesheet to import");
    project.layvm(&arguments).prints(&top("main"));
    project.write("secret.scss", "a { top: secret }");
    project.write("node_modules/shut/package.json", r#"{"sass": "../../secret.scss"}"#);
    project.layvm(&arguments).exits(65).says("Can't find stylesheet to import");
}
