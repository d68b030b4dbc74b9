//! Choosing the release of Dart Sass and the limits, by flags, variables and `package.json`.

use layvm::{Compiler, ErrorClass, RenderOptions, Style};

use crate::container::Parts;
use crate::support::{LAYSASS, LAYVM, Project, Run};

/// Made from [`MIXED`] for 1.77.6 by the first release that had format version 3. It must never be made again.
const SAMPLE: &[u8] = include_bytes!("../samples/format-3.layb");

const MIXED: &str = "a { b { top: 0 } left: 0 }";
const BEFORE_1_92: &str = "a{left:0}a b{top:0}\n";
const FROM_1_92: &str = "a b{top:0}a{left:0}\n";

fn run(project: &Project, command: &str, variables: &[(&str, &str)], line: &str) -> Run {
    let arguments: Vec<&str> = line.split_whitespace().collect();
    let mut command = project.command(command, &arguments);
    command.current_dir(project.path("app/styles")).envs(variables.iter().copied()).output().unwrap().into()
}

#[test]
fn the_flag_wins_over_the_variable_and_that_over_the_nearest_manifest_that_names_one() {
    let project = Project::new(&[
        ("app/styles/a.scss", MIXED),
        ("app/package.json", r#"{"devDependencies": {"sass": "1.60.0"}}"#),
    ]);
    for command in [LAYVM, LAYSASS] {
        let css = |variable, flag| {
            run(&project, command, &[("LAYVM_SASS_VERSION", variable)], &format!("-q --style=compressed a.scss {flag}"))
        };
        project.write("package.json", "not JSON, and nothing of ours");
        css("", "").prints(FROM_1_92);
        project.write("package.json", "\u{feff}{\r\n\"laysass\": {\"sassVersion\": \"1.77.6\"}}");
        css("", "").prints(BEFORE_1_92);
        css("1.92.0", "").prints(FROM_1_92);
        css("1.92.0", "--sass-version 1.91.0").prints(BEFORE_1_92);
    }
    run(&project, LAYSASS, &[], "--version")
        .prints(&format!("1.77.6 compatible, from layvm {}\n", env!("CARGO_PKG_VERSION")));
    assert!(run(&project, LAYSASS, &[], "--embedded --version --sass-version=1.60.0").stdout.contains("\"1.60.0\""));
}

#[test]
fn a_faulty_choice_is_named() {
    let project = Project::new(&[("app/styles/a.scss", MIXED)]);
    for command in [LAYVM, LAYSASS] {
        project.write("package.json", "{}");
        run(&project, command, &[], "a.scss --sass-version 1.26.0").exits(64).says("1.32.0");
        run(&project, command, &[("LAYVM_SASS_VERSION", "^1.80.0")], "a.scss").exits(64).says("LAYVM_SASS_VERSION");
        run(&project, command, &[("LAYVM_MAX_MEMORY", "2GB")], "a.scss").exits(64).says("LAYVM_MAX_MEMORY");
        let newer = run(&project, command, &[], "a.scss --sass-version 9.0.0").exits(0);
        assert_eq!(newer.stderr.matches("newer").count(), 1);
        for manifest in [r#"{"laysass": {"sassVersion": 1.77}}"#, r#"{"laysass": {"sassVersion": "1.77.6",}}"#] {
            project.write("package.json", manifest);
            run(&project, command, &[], "a.scss").exits(64).says("package.json");
        }
    }
}

#[test]
fn both_commands_take_the_limits_from_flags_and_variables() {
    let text =
        "$text: x; @for $i from 1 through 22 { $text: to-upper-case($text + $text) } @for $i from 1 through 900 {}";
    let project = Project::new(&[("app/styles/a.scss", text)]);
    for command in [LAYVM, LAYSASS] {
        for (variable, flag, low) in
            [("LAYVM_MAX_STEPS", "--max-steps", "800"), ("LAYVM_MAX_MEMORY", "--max-memory", "2")]
        {
            run(&project, command, &[], &format!("a.scss {flag} {low}")).exits(65).says(flag);
            run(&project, command, &[(variable, low)], "a.scss").exits(65).says("LimitError");
            run(&project, command, &[(variable, low)], &format!("a.scss {flag} 9000000")).exits(0);
        }
    }
}

#[test]
fn bytecode_keeps_its_release_unless_another_is_asked_for() {
    let loader = "@use 'sass:meta'; @include meta.load-css('a' + '');";
    let project = Project::new(&[("a.scss", MIXED), ("late.scss", loader)]);
    project.layc(&["a.scss", "-o", "default.layb"]).succeeds();
    project.layc(&["a.scss", "late.scss", "--sass-version", "1.77.6"]).succeeds();
    project.write("sample.layb", SAMPLE);
    assert_eq!(
        ["default.layb", "a.layb", "sample.layb"].map(|name| Parts::of(&project.bytes(name)).format_version),
        [2, 3, 3]
    );
    for name in ["a.layb", "late.layb", "sample.layb"] {
        project.layvm(&["--style=compressed", name]).prints(BEFORE_1_92);
        project.layvm(&["--style=compressed", name, "--sass-version=1.102.0"]).prints(FROM_1_92);
    }
    project.layvm(&["--style=compressed", "default.layb"]).prints(FROM_1_92);
    project.layvm(&["--style=compressed", "default.layb", "--sass-version=1.77.6"]).prints(BEFORE_1_92);
}

#[test]
fn the_library_takes_a_release() {
    let program = Compiler::builder().sass_version("1.77.6").unwrap().build().compile_sass("a.scss", MIXED).unwrap();
    let stored = Compiler::new().load(&program.to_bytes().unwrap()).unwrap();
    for program in [program, stored] {
        assert_eq!(program.render(&RenderOptions::new().style(Style::Compressed)).unwrap().css(), BEFORE_1_92);
    }
    assert_eq!(Compiler::builder().sass_version("1.2.3").unwrap_err().class(), ErrorClass::Value);
}

#[test]
fn a_depfile_lists_the_manifest_that_names_the_release() {
    let manifest = r#"{"laysass": {"sassVersion": "1.77.6"}}"#;
    let project = Project::new(&[("app/styles/a.scss", MIXED), ("app/package.json", manifest)]);
    let rules = |flag| run(&project, LAYVM, &[], &format!("a.scss -o a.css --depfile - {flag}")).exits(0).stdout;
    assert!(rules("").contains("../package.json"));
    assert!(!rules("--sass-version=1.77.6").contains("package.json"));
}

#[test]
fn the_repl_takes_the_limits_from_variables() {
    let project = Project::new(&[("app/styles/a.scss", "")]);
    run(&project, LAYVM, &[("LAYVM_MAX_STEPS", "many")], "repl").exits(64).says("LAYVM_MAX_STEPS");
}
