//! Runs the examples of the language reference, and checks that it leaves out no method or operator.
//!
//! An example is a fenced block marked `lay`, with any `--precision N` and `-D NAME=VALUE` after that, or marked
//! `css input`. The next block is its result: `css`, or `error` with a class and perhaps a part of the message.
//! A block marked `file=NAME` is a file that the page's examples can include, and one marked `sh` is not run.

use std::fs;
use std::path::{Path, PathBuf};

use layvm::{Compiler, Error, RenderOptions};

const METHOD_TABLE: &str = include_str!("../src/layla/method.rs");
const OPERATOR_TABLE: &str = include_str!("../src/bytecode/enums.rs");

struct Fence<'p> {
    line: usize,
    marks: Vec<&'p str>,
    body: String,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(page)).unwrap()
}

/// The calculator's page has its own notation, and its own test.
fn pages() -> Vec<PathBuf> {
    let reference = fs::read_dir(root().join("spec")).unwrap().map(|entry| entry.unwrap().path());
    reference
        .filter(|page| !page.ends_with("calculator.md"))
        .chain(["docs/layla-for-sass-users.md", "README.md"].map(|page| root().join(page)))
        .collect()
}

fn fences(page: &str) -> Vec<Fence<'_>> {
    let (mut fences, mut lines) = (vec![], page.lines().enumerate());
    while let Some((at, line)) = lines.next() {
        if let Some(marks) = line.strip_prefix("```") {
            let body = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```");
            let body = body.flat_map(|line| [line, "\n"]).collect();
            fences.push(Fence { line: at + 1, marks: marks.split_whitespace().collect(), body });
        }
    }
    fences
}

/// What an example gives from source, and then through saved bytecode without its includes.
fn run(compiler: &Compiler, example: &Fence) -> [Result<String, Error>; 2] {
    let (name, flags) = match example.marks[..] {
        ["css", "input"] => ("example.css", &[][..]),
        ["lay", ref flags @ ..] => ("example.lay", flags),
        _ => panic!("line {} is not an example", example.line),
    };
    let options = flags.chunks(2).fold(RenderOptions::new().on_log(|_, _, _| {}), |options, flag| match *flag {
        ["--precision", decimals] => options.precision(decimals.parse().unwrap()),
        ["-D", variable] if let Some((name, value)) = variable.split_once('=') => options.variable(name, value),
        _ => panic!("line {} has the unknown flag {flag:?}", example.line),
    });
    let program = compiler.compile(name, &example.body);
    let loaded = program.clone().and_then(|program| compiler.load(&program.to_bytes()?));
    [program, loaded].map(|program| Ok(program?.render(&options)?.into_css()))
}

fn agrees(result: &Result<String, Error>, expected: &Fence) -> bool {
    let (class, cause) = expected.body.trim().split_once(": ").unwrap_or((expected.body.trim(), ""));
    match (result, &expected.marks[..]) {
        (Ok(css), ["css"]) => *css == expected.body,
        (Err(error), ["error"]) => error.class().name() == class && error.message().contains(cause),
        _ => false,
    }
}

#[test]
fn every_example_gives_what_its_page_says() {
    let mut failures = String::new();
    for path in pages() {
        let page = read(&path);
        let (mut builder, mut examples) = (Compiler::builder(), vec![]);
        for fence in fences(&page).into_iter().filter(|fence| fence.marks != ["sh"]) {
            match fence.marks.iter().find_map(|mark| mark.strip_prefix("file=")) {
                Some(name) => builder = builder.include_text(name, fence.body),
                None => examples.push(fence),
            }
        }
        assert!(!examples.is_empty() && examples.len() % 2 == 0, "{} lacks an example or a result", path.display());
        let compiler = builder.build();
        for [example, expected] in examples.as_chunks().0 {
            for (way, result) in ["source", "bytecode"].into_iter().zip(run(&compiler, example)) {
                if !agrees(&result, expected) {
                    let found = result.unwrap_or_else(|error| error.to_string());
                    failures += &format!("{}:{}, from {way}, gives\n{found}\n", path.display(), example.line);
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// Each method's name, its parameters and the types that have it.
pub fn methods() -> Vec<(&'static str, &'static str, Vec<&'static str>)> {
    let rows = METHOD_TABLE.rsplit("methods! {").next().unwrap().lines().filter(|line| line.contains(" = "));
    let methods: Vec<_> = rows
        .map(|row| match row.split('"').collect::<Vec<_>>()[..] {
            [_, name, _, parameters, types] => {
                (name, parameters, types.trim_start_matches(") of ").trim_end_matches(',').split(" | ").collect())
            }
            _ => panic!("cannot read the row {row}"),
        })
        .collect();
    assert!(methods.len() > 200);
    methods
}

/// The written forms of the binary operators.
pub fn binary_operators() -> Vec<&'static str> {
    operators("BinaryOp {")
}

fn operators(table: &str) -> Vec<&'static str> {
    let rows = OPERATOR_TABLE.split(table).nth(1).unwrap().split('}').next().unwrap();
    rows.split('"').skip(1).step_by(2).collect()
}

/// Whether a section has `title` in its heading, and an example for which `shows` holds.
fn has_entry(page: &str, title: &str, shows: impl Fn(&str) -> bool) -> bool {
    page.split("\n##").any(|section| {
        let examples = fences(section);
        section.lines().next().unwrap().contains(&format!("`{title}`"))
            && examples.iter().any(|fence| fence.marks[0] == "lay" && shows(&fence.body))
    })
}

#[test]
fn every_method_has_an_entry_on_the_page_of_each_type_that_has_it() {
    let mut missing = vec![];
    for (name, parameters, types) in methods() {
        let title = if parameters.is_empty() { name.into() } else { format!("{name}({parameters})") };
        let calls = |example: &str| {
            let goes_on = |c: char| c.is_alphanumeric() || "-?".contains(c);
            example.split(&format!(".{name}")).skip(1).any(|rest| !rest.starts_with(goes_on))
        };
        for kind in types {
            let page = match kind {
                "ANY" => "values".into(),
                "PROPERTY" => "blocks".into(),
                "REGEX" => "regular-expressions".into(),
                kind => kind.to_lowercase() + "s",
            };
            if !has_entry(&read(format!("spec/{page}.md")), &title, calls) {
                missing.push(format!("`{title}` in spec/{page}.md"));
            }
        }
    }
    assert!(missing.is_empty(), "no heading with an example for {missing:#?}");
}

#[test]
fn every_operator_has_an_entry() {
    let page = read("spec/operators.md");
    for operator in binary_operators().into_iter().chain(operators("UnaryOp {")) {
        assert!(has_entry(&page, operator, |example| example.contains(operator)), "`{operator}` has no entry");
    }
}

#[test]
fn the_index_lists_every_page() {
    let index = read("spec/README.md");
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let name = page.file_name().unwrap().to_string_lossy();
        assert!(index.contains(&format!("{name})")), "spec/README.md does not list {name}");
    }
}
