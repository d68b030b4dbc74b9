//! Source maps, read back with the `oxc_sourcemap` crate.

use oxc_sourcemap::SourceMap;

use crate::support::Project;

const FILES: &[(&str, &str)] = &[
    (
        "src/main.lay",
        "include 'parts/mixins', 'reset.css'\n\
         nav,\n\
         // a comment, with a comma\n\
         aside {\n\
         \x20 display: flex\n\
         \x20 position: relative\n\
         \x20 inset(2px)\n\
         \x20 em,\n\
         \x20 code { opacity: 1 / 2 }\n\
         \x20 @media print { float: left }\n\
         }\n\
         .é😀 { content: '😀'; order: 1 }\n",
    ),
    ("src/parts/_mixins.lay", "inset = ($size) {\r\n  padding: $size * 2\r\n  overflow: hidden\r\n}\r\n"),
    ("src/reset.css", "/*! kept */\nhtml,\n  body { margin: 0; /* 😀 */ border: 0;\n  &:target { z-index: 1 } }"),
];

/// Text in the output, and the file, line and column that it must lead to.
const PLACES: &[(&str, &str)] = &[
    ("html", "../src/reset.css:2:0"),
    ("body", "../src/reset.css:3:2"),
    ("margin", "../src/reset.css:3:9"),
    ("border", "../src/reset.css:3:29"),
    ("z-index", "../src/reset.css:4:13"),
    ("nav", "../src/main.lay:2:0"),
    ("aside", "../src/main.lay:4:0"),
    ("display", "../src/main.lay:5:2"),
    ("position", "../src/main.lay:6:2"),
    ("padding", "../src/parts/_mixins.lay:2:2"),
    ("overflow", "../src/parts/_mixins.lay:3:2"),
    ("aside em", "../src/main.lay:8:2"),
    ("nav code", "../src/main.lay:9:2"),
    ("opacity", "../src/main.lay:9:9"),
    ("@media", "../src/main.lay:10:2"),
    ("float", "../src/main.lay:10:17"),
    ("order:1", "../src/main.lay:12:22"),
];

/// Where the segment that starts exactly at the first `text` in `dist/main.css` leads.
#[track_caller]
fn origin(project: &Project, text: &str) -> String {
    let (css, json) = (project.read("dist/main.css"), project.read("dist/main.css.map"));
    let map = SourceMap::from_json_string(&json).unwrap();
    let before = &css[..css.find(text).or_else(|| css.find(&text.replace(':', ": "))).expect(text)];
    let line = before.matches('\n').count() as u32;
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count() as u32;
    let token = map.get_tokens().find(|token| (token.get_dst_line(), token.get_dst_col()) == (line, column));
    let token = token.unwrap_or_else(|| panic!("nothing maps {text:?} in\n{css}"));
    let source = map.get_source(token.get_source_id().unwrap()).unwrap();
    format!("{source}:{}:{}", token.get_src_line() + 1, token.get_src_col())
}

#[test]
fn selectors_and_declarations_lead_to_their_places() {
    let project = Project::new(FILES);
    for flags in [&[][..], &["--style", "compressed"], &["--charset"], &["--charset", "--style", "compressed"]] {
        project.layvm(&[&["src/main.lay", "-o", "dist/main.css", "--source-map"], flags].concat()).succeeds();
        for (text, place) in PLACES {
            assert_eq!(origin(&project, text), *place, "{text} with {flags:?}");
        }
    }
}

#[test]
fn bytecode_maps_without_its_sources() {
    let project = Project::new(FILES);
    project.layc(&["src/main.lay"]).succeeds();
    for (path, _) in FILES {
        std::fs::remove_file(project.path(path)).unwrap();
    }
    project.layvm(&["src/main.layb", "-o", "dist/main.css", "--source-map"]).succeeds();
    for (text, place) in PLACES {
        assert_eq!(origin(&project, text), *place, "{text}");
    }
}

#[test]
fn the_map_holds_each_source_once() {
    let part = "p { content: \"\\\\ \t\" }";
    let project = Project::new(&[("main.lay", "include 'part'\nq { include 'part' }"), ("_part.lay", part)]);
    project.layvm(&["main.lay", "-o", "out.css", "--source-map"]).succeeds();
    let map: serde_json::Value = serde_json::from_str(&project.read("out.css.map")).unwrap();
    assert_eq!(map["version"], 3);
    assert_eq!(map["file"], "out.css");
    assert_eq!(map["sources"], serde_json::json!(["_part.lay"]));
    assert_eq!(map["sourcesContent"], serde_json::json!([part]));
}

#[test]
fn mapping_changes_nothing_but_the_last_line() {
    let project = Project::new(FILES);
    let plain = project.layvm(&["src/main.lay"]).succeeds().stdout;
    project.layvm(&["src/main.lay", "-o", "dist/main.css", "--source-map"]).succeeds();
    let mapped = project.read("dist/main.css");
    assert_eq!(mapped.strip_prefix(&plain).map(str::trim), Some("/*# sourceMappingURL=main.css.map */"));
}
