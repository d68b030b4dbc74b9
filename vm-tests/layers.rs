//! Holds the source to its layers: imports point down, the languages stay apart, and `unsafe` stays in the VM.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// The top-level modules, highest first. Those that share a layer may not import each other.
const LAYERS: &[&[&str]] = &[
    &["bin"],
    &["cli"],
    &["embedded"],
    &["lib"],
    &["driver"],
    &["layla", "sass"],
    &["codegen"],
    &["vm"],
    &["bytecode"],
    &["value"],
    &["css"],
    &["diagnostics"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// Each source file's module path, such as `["vm", "fast"]`, and its code without comment lines.
fn sources() -> Vec<(Vec<String>, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |file: PathBuf| {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let module = path.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod");
        let text = fs::read_to_string(&file).unwrap();
        let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        (module.collect(), code.join("\n"))
    };
    rust_files(&root).into_iter().map(read).collect()
}

/// The first name of each path in `text`, which starts with one path or a group of them in braces.
fn first_names(text: &str) -> Vec<&str> {
    let mut starts = vec![0];
    if text.starts_with('{') {
        starts[0] = 1;
        let mut depth = 0;
        for (at, character) in text.char_indices() {
            match character {
                '{' => depth += 1,
                '}' if depth == 1 => break,
                '}' => depth -= 1,
                ',' if depth == 1 => starts.push(at + 1),
                _ => {}
            }
        }
    }
    let ends_name = |character: char| !character.is_alphanumeric() && !"_*".contains(character);
    let names = starts.into_iter().filter_map(|start| text[start..].trim_start().split(ends_name).next());
    names.filter(|name| !name.is_empty()).collect()
}

/// The top-level modules that `module` must not import, and does. Any other item of the crate's root is `lib`'s.
fn forbidden_imports<'c>(module: &[String], code: &'c str) -> Vec<&'c str> {
    let own = layer(&module[0]).unwrap_or_else(|| panic!("src/{} has no layer", module[0]));
    // An inline module, such as a file's tests, is indented and takes one more `super` to leave.
    let depth = module.len();
    let to_root =
        Regex::new(&format!(r"(?m)\bcrate::|^(?:pub\S* )?use (?:super::){{{depth}}}|(?:super::){{{}}}", depth + 1));
    let to_root = to_root.unwrap();
    let names = to_root.find_iter(code).flat_map(|root| first_names(&code[root.end()..]));
    let modules = names.map(|name| if layer(name).is_some() { name } else { "lib" });
    modules.filter(|&name| name != module[0] && layer(name) <= Some(own)).collect()
}

#[test]
fn imports_point_down() {
    let mut faults = Vec::new();
    for (module, code) in sources() {
        faults.extend(forbidden_imports(&module, &code).iter().map(|name| format!("{} -> {name}", module.join("::"))));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_way_to_import_is_seen() {
    let check = |code| forbidden_imports(&["sass".to_owned(), "output".to_owned()], code);
    assert_eq!(check("use crate::layla::value::Heap;"), ["layla"]);
    assert_eq!(check("use crate::{css::{a, cli}, driver::b,\n vm};"), ["driver"]);
    assert_eq!(check("use super::super::layla;"), ["layla"]);
    assert_eq!(check("fn f() -> crate::Program {}"), ["lib"]);
    assert!(check("use crate::sass::value;\nuse super::value;\nuse crate::vm::Frame;").is_empty());
}

#[test]
fn only_the_vm_its_collector_and_the_call_of_the_allocator_are_unsafe() {
    let others: [&[&str]; 3] = [&["value", "nursery"], &["sass", "runtime", "collect"], &["cli", "allocator"]];
    let keyword = Regex::new(r"\bunsafe\s*(\{|\(|fn\b|impl\b|trait\b|extern\b)").unwrap();
    for (module, code) in sources() {
        assert!(
            module[0] == "vm" || others.iter().any(|other| module == *other) || !keyword.is_match(&code),
            "{}",
            module.join("::")
        );
    }
}

#[test]
fn only_the_verifier_can_make_or_change_a_module() {
    let definition = Regex::new(r"(?s)\bstruct Module \{(.*?)\n\}").unwrap();
    let mut definers = Vec::new();
    for (module, code) in sources() {
        if let Some(fields) = definition.captures(&code) {
            assert!(!fields[1].contains("pub") && !code.contains("&mut self"), "{}", module.join("::"));
            definers.push(module);
        }
    }
    assert_eq!(definers, [["bytecode", "verify"]]);
}

/// The modules of `src/sass`, highest first. So values and built-in functions do not need the runtime.
const SASS_LAYERS: &[&str] =
    &["runtime", "compile", "modules", "builtins", "output", "extend", "selector", "syntax", "value"];

#[test]
fn imports_inside_sass_point_down() {
    // A file beside these folders, such as `place.rs`, is below them all.
    let layer = |name: &str| SASS_LAYERS.iter().position(|&layer| layer == name);
    let (mut faults, mut imports) = (Vec::new(), 0);
    for (module, code) in sources().into_iter().filter(|(module, _)| module[0] == "sass" && module.len() > 1) {
        let Some(own) = layer(&module[1]) else { continue };
        let depth = module.len() - 1;
        let to_sass =
            format!(r"(?m)\bcrate::sass::|^(?:pub\S* )?use (?:super::){{{depth}}}|(?:super::){{{}}}", depth + 1);
        for name in Regex::new(&to_sass).unwrap().find_iter(&code).flat_map(|root| first_names(&code[root.end()..])) {
            imports += 1;
            let is_runtimes = ["Host", "Settings", "Workspace", "Message"].contains(&name);
            if layer(if is_runtimes { "runtime" } else { name }).is_some_and(|imported| imported < own) {
                faults.push(format!("{} -> {name}", module.join("::")));
            }
        }
    }
    assert!(imports > 100 && faults.is_empty(), "{faults:#?}");
}
