//! Runs the pages in `cases/`, from source and through bytecode.
//!
//! A case is a heading and its fenced blocks. The first file is the entry, `main.scss` unless its fence names it.
//! `css` and `compressed` are what Dart Sass 1.102.0 prints for it, and each line of `error` is part of our message.

use crate::support::Project;

struct Block<'p> {
    kind: &'p str,
    name: &'p str,
    text: &'p str,
}

fn blocks(case: &str) -> impl Iterator<Item = Block<'_>> {
    case.split("```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let (kind, name) = fence.split_once(' ').unwrap_or((fence, if fence == "scss" { "main.scss" } else { "" }));
        Block { kind, name, text }
    })
}

fn check(page: &str) {
    for case in page.split("\n## ").skip(1) {
        println!("{}", case.lines().next().unwrap());
        let (files, results): (Vec<_>, Vec<_>) = blocks(case).partition(|block| !block.name.is_empty());
        let sources = Project::new(&files.iter().map(|file| (file.name, file.text)).collect::<Vec<_>>());
        let mut entries = vec![(&sources, files[0].name)];
        let saved = Project::new(&[]);
        // `layc` refuses a cycle of loads itself.
        if sources.layc(&["--quiet", files[0].name]).status == Some(0) || results[0].kind != "error" {
            saved.write("main.layb", sources.bytes("main.layb"));
            entries.push((&saved, "main.layb"));
        }
        assert!(!results.is_empty());
        for Block { kind, text, .. } in results {
            let style = if kind == "compressed" { kind } else { "expanded" };
            for &(project, entry) in &entries {
                let run = project.layvm(&["--quiet", "--style", style, entry]);
                match kind {
                    "error" => text.lines().fold(run.exits(65), |run, part| run.says(part)),
                    _ => run.succeeds().prints(text),
                };
            }
        }
    }
}

macro_rules! pages {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check(include_str!(concat!("cases/", stringify!($name), ".md")));
        }
    )*};
}

pages!(calls, modules, rules, scopes, values);
