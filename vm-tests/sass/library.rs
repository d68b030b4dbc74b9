//! Sass through the library.

use std::sync::{Arc, Mutex};

use layvm::{Compiler, ErrorClass, LogLevel, Program, RenderOptions, Renderer, Value};

use super::top;
use crate::support::Project;

fn css(program: &Program) -> String {
    program.render(&RenderOptions::new()).unwrap().into_css()
}

#[test]
fn a_string_is_sass_only_through_its_own_method() {
    let compiler = Compiler::new();
    assert_eq!(css(&compiler.compile_sass("x", "$a: 0.125px; a { top: $a * 1 }").unwrap()), top("0.125px"));
    assert_eq!(css(&compiler.compile_sass("x.sass", "a\n  top: 0").unwrap()), top("0"));
    assert_eq!(compiler.compile_sass("x.css", "$a: 1").unwrap_err().class(), ErrorClass::Syntax);
    assert_eq!(css(&compiler.compile("x.scss", "$a = 1px\na { top: $a }").unwrap()), top("1px"));
}

#[test]
fn a_string_loads_from_memory_and_load_paths_only() {
    let project = Project::new(&[("_disk.scss", "$x: 2px")]);
    let builder = Compiler::builder().include_text("kit/_index.scss", "@forward 'sizes'");
    let compiler = builder.include_text("kit/_sizes.sass", "$x: 1px").include_folder(project.root()).build();
    let program = compiler.compile_sass("x", "@use 'kit'; @use 'disk'; a { top: kit.$x + disk.$x }").unwrap();
    assert_eq!(css(&program), top("3px"));
    assert_eq!(program.dependencies(), [project.path("_disk.scss")]);
    for url in [project.path("disk").display().to_string(), "examples/sass-site/allotments".into()] {
        let error = Compiler::new().compile_sass("x", &format!("@use {url:?}")).unwrap_err();
        assert_eq!(error.class(), ErrorClass::Include);
    }
}

#[test]
fn a_program_never_changes_and_forget_serves_the_next() {
    let project = Project::new(&[("main.scss", "@use 'k'; a { top: k.$x }"), ("lib/k.scss", "$x: 1px")]);
    let compiler = Compiler::builder().include_folder(project.path("lib")).build();
    let open = || compiler.open(project.path("main.scss")).unwrap();
    let first = open();
    for (path, text) in [("lib/k.scss", "$x: 2px"), ("_k.scss", "$x: 3px")] {
        let before = css(&open());
        project.write(path, text);
        assert_eq!(css(&open()), before);
        compiler.forget(project.path(path));
        assert_eq!(css(&open()), top(&text[4..]));
    }
    assert_eq!(css(&first), top("1px"));
}

#[test]
fn one_renderer_serves_both_languages_and_keeps_nothing() {
    let sass = Compiler::new().compile_sass("x", "$my_gap: é !default; a { top: $my_gap }").unwrap();
    let layla = Compiler::new().compile("x", "a { top: é }").unwrap();
    assert!(sass.mentions("$my-gap") && !sass.mentions("gap"));
    let mut renderer = Renderer::new();
    let mut render = |program, options| renderer.render(program, &options).unwrap().into_css();
    assert_eq!(render(&sass, RenderOptions::new().variable("my-gap", "1px")), top("1px"));
    assert_eq!(render(&layla, RenderOptions::new()), top("é"));
    assert_eq!(render(&sass, RenderOptions::new()), format!("@charset \"UTF-8\";\n{}", top("é")));
    assert_eq!(render(&sass, RenderOptions::new().charset(false)), top("é"));
}

#[test]
fn messages_go_to_the_callback() {
    let program = Compiler::new().compile_sass("x", "@debug 1;\n@warn two;\n$a: (1/3);").unwrap();
    let log = Arc::new(Mutex::new(vec![]));
    let kept = log.clone();
    let note = move |level, text: &str, at: &layvm::Location| {
        kept.lock().unwrap().push((level, text.split(' ').next().unwrap().to_owned(), at.line));
    };
    program.render(&RenderOptions::new().on_log(note)).unwrap();
    let expected = [(LogLevel::Debug, "1", 1), (LogLevel::Warning, "two", 2), (LogLevel::Warning, "[slash-div]", 3)];
    assert_eq!(*log.lock().unwrap(), expected.map(|(level, text, line)| (level, text.to_owned(), line)));
}

#[test]
fn native_functions_take_and_give_values() {
    let compiler = Compiler::builder()
        .function("echo_all", |arguments| Ok(Value::CommaList(arguments.to_vec())))
        .function("kind", |arguments| Ok(Value::String(format!("{:?}", arguments[0]).replace('"', ""))))
        .function("word", |_| Ok(Value::Word("a;b".into())))
        .function("fail", |_| Err("no luck".into()))
        .build();
    let run = |value: &str| {
        let program = compiler.compile_sass("x", &format!("a {{ top: {value} }}"))?;
        program.render(&RenderOptions::new()).map(layvm::Output::into_css)
    };
    let echoed = run("echo-all(1, 2px + 1, 'q', w, #f00, true, a b, url(x.png), calc(1px + 1%))").unwrap();
    assert_eq!(echoed, top("1, 3px, \"q\", w, red, true, a b, url(\"x.png\"), calc(1px + 1%)"));
    assert_eq!(run("kind(w) kind(url(x)) kind(var(--x))").unwrap(), top("\"Word(w)\" \"Url(x)\" \"Css(var(--x))\""));
    assert_eq!(run("word()").unwrap(), top("a\\;b"));
    assert_eq!(run("kind((a: b))").unwrap_err().class(), ErrorClass::Type);
    let error = run("fail()").unwrap_err();
    assert_eq!((error.message(), error.location().unwrap().column), ("no luck", 10));
}
