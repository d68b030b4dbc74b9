//! The library's importers, loaded URLs and structured messages.

use std::sync::{Arc, Mutex};

use layvm::{Compiler, ErrorClass, ImportContext, Imported, Importer, LogLevel, RenderOptions, Style};

use crate::support::Project;

struct Shelf;

impl Importer for Shelf {
    fn canonicalize(&self, url: &str, context: &ImportContext) -> Result<Option<String>, String> {
        match url {
            "locked" => Err(format!("not for {}", context.containing_url().unwrap_or_default())),
            "kit" if context.is_import() => Ok(Some("shelf:kit/old".into())),
            "kit" => Ok(Some("shelf:kit/main".into())),
            _ => Ok(url.starts_with("shelf:").then(|| url.into())),
        }
    }

    fn load(&self, url: &str) -> Result<Imported, String> {
        match url {
            "shelf:kit/main" => {
                Ok(Imported::scss("@use 'sass:meta'; @use 'sizes'; @include meta.load-css('la' + 'te');"))
            }
            "shelf:kit/sizes" => Ok(Imported::indented("a\n  top: 1px")),
            "shelf:kit/late" => Ok(Imported::css("b { top: 2px }")),
            "shelf:kit/old" => Ok(Imported::scss("c { top: 3px }")),
            _ => Err(format!("{url} is not on the shelf")),
        }
    }
}

fn quietly() -> RenderOptions {
    RenderOptions::new().style(Style::Compressed).on_message(|_| {})
}

#[test]
fn an_importer_comes_after_the_folder_and_before_the_load_paths() {
    let entry = "@use 'kit'; @use 'near'; @import 'kit';";
    let project = Project::new(&[
        ("site/main.scss", entry),
        ("site/_near.scss", "d { top: 4px }"),
        ("lib/_kit.scss", "@error no;"),
    ]);
    let compiler = Compiler::builder().include_folder(project.path("lib")).importer(Shelf).build();
    let output = compiler.open(project.path("site/main.scss")).unwrap().render(&quietly()).unwrap();
    assert_eq!(output.css(), "a{top:1px}b{top:2px}d{top:4px}c{top:3px}\n");
    let urls = output.loaded_urls();
    let ends: Vec<&str> = urls.iter().map(|url| url.rsplit('/').next().unwrap()).collect();
    assert_eq!(ends, ["main.scss", "main", "sizes", "late", "_near.scss", "old"]);
    assert!(urls[0].starts_with("file:///") && urls[1] == "shelf:kit/main");
    assert_eq!(output.dependencies().len(), 2);
}

#[test]
fn bytecode_holds_what_an_importer_gave() {
    let program = Compiler::builder().importer(Shelf).build().compile_sass("a.scss", "@use 'shelf:kit/sizes'").unwrap();
    let stored = Compiler::new().load(&program.to_bytes().unwrap()).unwrap();
    assert_eq!(stored.render(&quietly()).unwrap().css(), "a{top:1px}\n");
}

#[test]
fn an_importers_error_has_the_place_of_the_rule() {
    let compiler = Compiler::builder().importer(Shelf).build();
    for (url, message) in [("locked", "not for a.scss"), ("shelf:gone", "shelf:gone is not on the shelf")] {
        let error = compiler.compile_sass("a.scss", &format!("\n@use '{url}'")).unwrap_err();
        assert_eq!((error.class(), error.message(), error.location().unwrap().line), (ErrorClass::Include, message, 2));
    }
}

#[test]
fn a_message_comes_in_its_parts() {
    let text = "@function half($n) {\n  @return $n / 2;\n}\n@debug half(4);";
    let seen = Arc::new(Mutex::new(Vec::new()));
    let sink = seen.clone();
    let options = RenderOptions::new().on_message(move |message| {
        let (start, end) = (message.location(), message.end().unwrap());
        let callers: Vec<u32> = message.trace().iter().map(|place| place.line).collect();
        sink.lock().unwrap().push((
            message.level(),
            message.deprecation().map(str::to_owned),
            start.column,
            end.column,
            callers,
        ));
    });
    Compiler::new().compile_sass("a.scss", text).unwrap().render(&options).unwrap();
    let seen = seen.lock().unwrap();
    assert_eq!(seen[0], (LogLevel::Warning, Some("slash-div".into()), 11, 17, vec![4]));
    assert_eq!((seen[1].0, &seen[1].1, seen.len()), (LogLevel::Debug, &None, 2));
}
