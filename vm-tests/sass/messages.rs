//! How errors, warnings and debug messages print.

use crate::support::{Project, layvm};

const KIT: &str = "@mixin say($x) {\n  @debug ($x, 'b');\n  @warn 'mind #{$x}';\n  top: $x + 1s;\n}";

#[test]
fn messages_have_their_place_and_trace() {
    let project = Project::new(&[("main.scss", "@import 'kit';\na { @include say(1px) }"), ("_kit.scss", KIT)]);
    let stderr = project.layvm(&["main.scss"]).exits(65).stderr;
    let mut lines: Vec<&str> = stderr.lines().collect();
    assert_eq!(lines.remove(1), "More: https://sass-lang.com/d/import");
    assert!(lines[0].starts_with("Deprecation Warning [import]: "), "{stderr}");
    assert_eq!(lines[1..4], [" --> main.scss:1:9", "1 | @import 'kit';", "  |         ^^^^^"]);
    let trace = "  = in say(), called from main.scss:2:5";
    assert_eq!(lines[4..7], ["_kit.scss:2:3: debug: 1px, \"b\"", "_kit.scss:3:3: warning: mind 1px", trace]);
    assert_eq!(lines[8..], [" --> _kit.scss:4:8", "4 |   top: $x + 1s;", "  |        ^^^^^^^", trace]);
    assert_eq!(project.layvm(&["main.scss", "-q"]).exits(65).stderr.lines().collect::<Vec<_>>(), lines[7..]);
}

#[test]
fn a_deprecation_is_told_five_times_unless_verbose() {
    let source = "@for $i from 1 through 3 { a { top: (4 / $i) } }\n".repeat(7);
    let told =
        |flags: &[&str]| layvm(flags, &source).exits(0).stderr.matches("Deprecation Warning [slash-div]").count();
    assert_eq!([told(&["--language=scss"]), told(&["--language=scss", "--verbose"])], [5, 7]);
}

#[test]
fn the_messages_of_a_folder_come_in_path_order() {
    let project = Project::new(&[]);
    (10..40).for_each(|n| project.write(&format!("src/{n}.scss"), format!("@debug {n};")));
    let expected: String = (10..40).map(|n| format!("src/{n}.scss:1:1: debug: {n}\n")).collect();
    assert_eq!(project.layvm(&["src", "-o", "out", "-j4"]).exits(0).stderr.replace('\\', "/"), expected);
}

#[test]
fn a_message_cannot_drive_the_terminal() {
    let run = layvm(&["--language=scss"], "@warn '\\1b[2J'; @debug '\\1b[2J'; @error '\u{1b}[2J'").exits(65);
    assert!(!run.says("[2J").stderr.contains('\u{1b}'));
}

#[test]
fn a_fault_of_an_earlier_extend_claims_no_load() {
    for source in [".a { b: c } @media print { .b { @extend .a } }", "@media print { .b { @extend .a } } .a { b: c }"] {
        let run = layvm(&["--language=scss"], source).exits(65).says("across media queries");
        assert!(!run.stderr.contains("loaded by"), "{}", run.stderr);
    }
}
