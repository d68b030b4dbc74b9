//! How Sass's files are decoded, and their line ends.

use layvm::{Compiler, RenderOptions};

use crate::support::{LAYSASS, LAYVM, Project};

#[test]
fn valid_utf8_is_utf8_whatever_its_charset_says() {
    for label in ["ISO-8859-1", "Shift_JIS", "windows-1251", "ISO-2022-JP", "UTF-16"] {
        let text = format!("@charset \"{label}\";\na {{ content: \"ñ→\" }}\n");
        let entry = "@use 'one'; @use 'two'; @use 'three';";
        let indented = format!("@charset \"{label}\"\na\n  content: \"ñ→\"\n");
        let project =
            Project::new(&[("main.scss", entry), ("one.scss", &text), ("two.css", &text), ("three.sass", &indented)]);
        for command in [LAYVM, LAYSASS] {
            let css = |count| format!("\u{feff}{}\n", "a{content:\"ñ→\"}".repeat(count));
            project.run(command, &["--style=compressed", "main.scss"]).prints(&css(3));
            project.run(command, &["--style=compressed", "one.scss"]).prints(&css(1));
        }
    }
}

#[test]
fn other_bytes_are_read_by_their_charset() {
    let project = Project::new(&[]);
    project.write("old.scss", b"@charset \"ISO-8859-1\";\na { content: \"\xf1\" }");
    project.layvm(&["--style=compressed", "old.scss"]).prints("\u{feff}a{content:\"ñ\"}\n");
}

#[test]
fn a_source_map_keeps_the_line_ends_of_its_sources() {
    let (entry, part) = ("@use 'part';\r\n/* a\r\n b */\r\na {\r\n  top: 0\r\n}\r\n", "b {\r\n  top: 1px\n}\r\n");
    let project = Project::new(&[("main.scss", entry), ("_part.scss", part)]);
    project.run(LAYSASS, &["--embed-sources", "main.scss", "direct.css"]).succeeds();
    project.layc(&["main.scss"]).succeeds();
    project.layvm(&["--source-map", "main.layb", "-o", "stored.css"]).succeeds();
    for name in ["direct.css", "stored.css"] {
        let map: serde_json::Value = serde_json::from_str(&project.read(&format!("{name}.map"))).unwrap();
        assert_eq!(map["sourcesContent"], serde_json::json!([part, entry]));
        assert!(!project.read(name).contains('\r'));
    }
    let program = Compiler::new().compile_sass("a.scss", part).unwrap();
    let map = program.render(&RenderOptions::new().source_map(true)).unwrap().source_map("a.css", str::to_owned);
    assert!(map.unwrap().contains(r"b {\r\n"));
}
