//! The Rust API.

use std::sync::{Arc, Mutex};
use std::thread;

use layvm::{Compiler, Error, ErrorClass, LogLevel, Output, Program, RenderOptions, Renderer, Style, Value};

use crate::support::{Project, with_slashes};

fn compile(source: &str) -> Program {
    Compiler::new().compile("test.lay", source).unwrap()
}

fn css(program: &Program) -> String {
    program.render(&RenderOptions::new()).unwrap().into_css()
}

fn render(source: &str, options: RenderOptions) -> Result<String, Error> {
    compile(source).render(&options).map(Output::into_css)
}

#[test]
fn the_types_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn movable<T: Send>() {}
    shared::<(Compiler, Program, RenderOptions, Error, Output<'static>)>();
    movable::<Renderer>();
}

#[test]
fn threads_render_one_program_with_their_own_variables() {
    let program = compile("$n |= 0\na { order: $n * 2 }");
    thread::scope(|scope| {
        for thread in 0..4 {
            let program = &program;
            scope.spawn(move || {
                let mut renderer = Renderer::new();
                for n in thread * 50..thread * 50 + 50 {
                    let output = renderer.render(program, &RenderOptions::new().variable("n", n.to_string())).unwrap();
                    assert_eq!(output.css(), format!("a {{\n  order: {};\n}}\n", n * 2));
                }
            });
        }
    });
}

#[test]
fn a_renderer_keeps_nothing_from_one_render_to_the_next() {
    let mut renderer = Renderer::new();
    let options = RenderOptions::new();
    let dice = compile("a { order: (1..1000).random }");
    let first = renderer.render(&dice, &options).unwrap().into_css();
    renderer.render(&compile("$left = 1\nb { top: 0\n error('stop') }"), &options).unwrap_err();
    assert_eq!(renderer.render(&compile("c { top: $left }"), &options).unwrap_err().class(), ErrorClass::Reference);
    assert_eq!(renderer.render(&dice, &options).unwrap().css(), first);
}

#[test]
fn variables_are_data() {
    let source = "$font |= serif\na { font-family: $font }";
    let options = RenderOptions::new().variable("font", "cursive").variable("$font", "'Fira Sans', sans-serif");
    assert_eq!(render(source, options).unwrap(), "a {\n  font-family: \"Fira Sans\", sans-serif;\n}\n");
    for code in ["1 + 1", "$other", "error('ran')", "x } b { top: 0"] {
        let error = render(source, RenderOptions::new().variable("font", code)).unwrap_err();
        assert_ne!(error.class(), ErrorClass::Runtime, "{error}");
    }
}

#[test]
fn options_shape_the_output() {
    let source = "é { width: (10px / 3) }";
    assert_eq!(render(source, RenderOptions::new().precision(4)).unwrap(), "é {\n  width: 3.3333px;\n}\n");
    assert_eq!(render(source, RenderOptions::new().style(Style::Compressed)).unwrap().trim_end(), "é{width:3.33px}");
    assert!(render(source, RenderOptions::new().charset(true)).unwrap().starts_with("@charset \"UTF-8\";"));
}

#[test]
fn a_source_map_comes_only_on_request() {
    let program = compile("a { top: 0 }");
    let map = |options| program.render(&options).unwrap().source_map("out.css", |name| format!("../{name}"));
    assert_eq!(map(RenderOptions::new()), None);
    let map: serde_json::Value = serde_json::from_str(&map(RenderOptions::new().source_map(true)).unwrap()).unwrap();
    assert_eq!((&map["file"], &map["sources"][0]), (&"out.css".into(), &"../test.lay".into()));
}

#[test]
fn limits_stop_a_render() {
    let turns = "for $i in 1..1000 { $last = $i }";
    render(turns, RenderOptions::new().max_steps(1100)).unwrap();
    assert_eq!(render(turns, RenderOptions::new().max_steps(900)).unwrap_err().class(), ErrorClass::Limit);
    let text = "$n = 3000000\n$text = 'x' * $n";
    render(text, RenderOptions::new().max_memory_mib(8)).unwrap();
    assert_eq!(render(text, RenderOptions::new().max_memory_mib(2)).unwrap_err().class(), ErrorClass::Limit);
}

#[test]
fn the_log_goes_to_the_callback() {
    let said = Arc::new(Mutex::new(vec![]));
    let log = said.clone();
    let options = RenderOptions::new().on_log(move |level, message, location| {
        log.lock().unwrap().push((level, message.to_owned(), location.line));
    });
    render("debug(1px + 2px)\nwarn(old)", options).unwrap();
    assert_eq!(*said.lock().unwrap(), [(LogLevel::Debug, "3px".into(), 1), (LogLevel::Warning, "old".into(), 2)]);
}

#[test]
fn an_error_has_a_class_and_a_place() {
    let error = render("a {\n  top: $gone\n}", RenderOptions::new()).unwrap_err();
    let place = error.location().unwrap();
    assert_eq!(
        (error.class(), place.file.as_str(), place.line, place.column),
        (ErrorClass::Reference, "test.lay", 2, 8)
    );
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(boxed.to_string().starts_with("ReferenceError: "));

    let missing = Compiler::new().open(Project::new(&[]).path("gone.lay")).unwrap_err();
    assert_eq!((missing.class(), missing.location()), (ErrorClass::Include, None));
}

#[test]
fn the_name_of_a_string_tells_its_language() {
    assert_eq!(css(&Compiler::new().compile("a.css", "a { top: 1 + 2 }").unwrap()), "a {\n  top: 1 + 2;\n}\n");
}

#[test]
fn includes_come_from_memory() {
    let compiler = (Compiler::builder())
        .include_text("kit/_all.lay", "include 'sizes'\n$name = '../reset'\ninclude $name")
        .include_text("kit/sizes.lay", "$gap = 4px")
        .include_text("reset.css", "* { margin: 0px }")
        .build();
    let expected = "* {\n  margin: 0px;\n}\n\na {\n  gap: 4px;\n}\n";
    let source = "include 'kit/all'\na { gap: $gap }";
    let program = compiler.compile("main.lay", source).unwrap();
    assert_eq!(css(&program), expected);
    assert!(program.render(&RenderOptions::new()).unwrap().dependencies().is_empty());
    assert_eq!(css(&compiler.load(&program.to_bytes().unwrap()).unwrap()), expected);

    let project = Project::new(&[("main.lay", source), ("kit/all.lay", "error('memory comes first')")]);
    assert_eq!(css(&compiler.open(project.path("main.lay")).unwrap()), expected);
}

#[test]
fn a_string_reaches_the_disk_only_through_include_folders() {
    let project = Project::new(&[("part.lay", "a { top: 0 }")]);
    let name = project.path("main.lay").display().to_string();
    for source in
        ["include 'part'".to_owned(), format!("include '{}'", with_slashes(project.path("part.lay").to_str().unwrap()))]
    {
        assert_eq!(Compiler::new().compile(&name, &source).unwrap_err().class(), ErrorClass::Include);
        let compiler = Compiler::builder().include_folder(project.root()).sandbox(true).build();
        assert_eq!(css(&compiler.compile(&name, &source).unwrap()), "a {\n  top: 0;\n}\n");
    }
}

#[test]
fn dependencies_are_listed_once_each() {
    let project = Project::new(&[
        ("main.lay", "include 'a', 'ui/b'\n$late = 'c'\ninclude $late, $late, './' + 'a'"),
        ("_a.lay", ""),
        ("ui/b.lay", "include '../a'"),
        ("c.css", ""),
    ]);
    let root = project.root().canonicalize().unwrap();
    let root = std::path::Path::new(root.to_str().unwrap().trim_start_matches(r"\\?\"));
    let paths = |names: &[&str]| names.iter().map(|name| root.join(name)).collect::<Vec<_>>();
    let program = Compiler::new().open(root.join("main.lay")).unwrap();
    assert_eq!(program.dependencies(), paths(&["main.lay", "_a.lay", "ui/b.lay"]));
    let output = program.render(&RenderOptions::new()).unwrap();
    assert_eq!(output.dependencies(), paths(&["main.lay", "_a.lay", "ui/b.lay", "c.css"]));

    project.write("main.layb", program.to_bytes().unwrap());
    assert_eq!(Compiler::new().open(root.join("main.layb")).unwrap().dependencies(), paths(&["main.layb"]));
}

#[test]
fn a_program_knows_which_variables_it_mentions() {
    let compiler = Compiler::builder().include_text("part.lay", "pad = () { padding: $gap }").build();
    let program = compiler.compile("main.lay", "$brand |= red\ninclude 'part'").unwrap();
    assert_eq!(["brand", "$gap", "bramd"].map(|name| program.mentions(name)), [true, true, false]);
    assert!(compile("$code = 'a'\n$code.eval").mentions("anything"));
}

#[test]
fn included_files_are_read_once_until_they_are_forgotten() {
    let project = Project::new(&[("main.lay", "include 'part'"), ("_part.lay", "a { order: 1 }")]);
    let compiler = Compiler::new();
    let open = || compiler.clone().open(project.path("main.lay")).unwrap();
    let order = |n: u8| format!("a {{\n  order: {n};\n}}\n");
    let first = open();

    project.write("_part.lay", "a { order: 2 }");
    assert_eq!(css(&open()), order(1));
    compiler.forget(project.path("_part.lay"));
    assert_eq!(css(&open()), order(2));

    project.write("part.lay", "a { order: 3 }");
    compiler.forget(project.path("part.lay"));
    assert_eq!(css(&open()), order(3));

    project.write("part.lay", "a { order: 4 }");
    compiler.forget(project.root());
    assert_eq!(css(&open()), order(4));

    project.write("main.lay", "a { order: 5 }");
    assert_eq!((css(&open()), css(&first)), (order(5), order(1)));
}

fn with_function(function: fn(&[Value]) -> Result<Value, String>, source: &str) -> Result<String, Error> {
    let program = Compiler::builder().function("host", function).build().compile("test.lay", source)?;
    program.render(&RenderOptions::new().max_memory_mib(16)).map(Output::into_css)
}

#[test]
fn a_native_function_gets_every_kind_of_value() {
    let check = |arguments: &[Value]| {
        let number = |value, unit: &str| Value::Number(value, unit.into());
        let expected = [
            Value::Null,
            Value::Bool(true),
            number(1.5, "rem"),
            Value::String("a b".into()),
            Value::Word("bold".into()),
            Value::Color([255.0, 0.0, 51.0], 1.0),
            Value::Url("a.png".into()),
            Value::Css("var(--x)".into()),
            Value::CommaList(vec![Value::SpaceList(vec![number(1.0, ""), number(2.0, "%")]), number(3.0, "km")]),
        ];
        assert_eq!(arguments, expected);
        Ok(Value::SpaceList(arguments[2..].to_vec()))
    };
    let source = "$list = 1 2%, 3km\na { b: host(null, true, 1.5rem, 'a b', bold, #f03, url(a.png), var(--x), $list) }";
    let expected = "a {\n  b: 1.5rem \"a b\" bold #ff0033 url(\"a.png\") var(--x) 1 2%, 3km;\n}\n";
    assert_eq!(with_function(check, source).unwrap(), expected);
}

#[test]
fn a_native_function_is_seen_everywhere_unless_the_stylesheet_has_its_own() {
    let seven = |_: &[Value]| Ok(Value::Number(7.0, "px".into()));
    for source in ["a { top: host() }", "f = () { return host() }\na { top: f() }", "a { top: 'host()'.eval }"] {
        assert_eq!(with_function(seven, source).unwrap(), "a {\n  top: 7px;\n}\n");
    }
    assert_eq!(with_function(seven, "host = () { return 1px }\na { top: host() }").unwrap(), "a {\n  top: 1px;\n}\n");
}

#[test]
fn a_native_functions_faults_are_errors_at_the_call() {
    let refused = with_function(|_| Err("no such asset".into()), "\na { top: host() }").unwrap_err();
    assert_eq!((refused.class(), refused.message()), (ErrorClass::Runtime, "no such asset"));
    assert_eq!(refused.location().unwrap().line, 2);

    let class = |function, source| with_function(function, source).unwrap_err().class();
    assert_eq!(class(|_| Ok(Value::Number(f64::NAN, String::new())), "host()"), ErrorClass::Type);
    assert_eq!(class(|_| Ok(Value::Number(1.0, "px;}".into())), "host()"), ErrorClass::Value);
    assert_eq!(class(|_| Ok(Value::Null), "$block = { a: 1 }\nhost($block)"), ErrorClass::Type);
    let repeated = "$text = 'x' * 1000000\n$list = (1, 2)\nfor $i in 1..100 { $list.push($text) }\nhost($list)";
    assert_eq!(class(|_| Ok(Value::Null), repeated), ErrorClass::Limit);
}
