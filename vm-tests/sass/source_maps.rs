//! `--source-map` for Sass. The expected places are Dart Sass's.

use crate::support::Project;

#[test]
fn each_line_leads_to_its_source() {
    let entry = "@use 'kit';\n/* one\n   two */\na,\nb {\n  top: 1px + 1;\n  @include kit.wide;\n}\n";
    let project = Project::new(&[("src/main.scss", entry), ("src/_kit.scss", "@mixin wide {\n  width:\n    9px;\n}")]);
    project.layvm(&["src/main.scss", "--source-map", "-o", "out/a.css"]).succeeds();
    assert!(project.read("out/a.css").ends_with("}\n\n/*# sourceMappingURL=a.css.map */\n"));
    let json = project.read("out/a.css.map");
    let map = oxc_sourcemap::SourceMap::from_json_string(&json).unwrap();
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let places = map.get_tokens().map(|token| {
        let file = json["sources"][token.get_source_id().unwrap() as usize].as_str().unwrap();
        let (from, to) = ((token.get_dst_line(), token.get_dst_col()), (token.get_src_line(), token.get_src_col()));
        (from, file.strip_prefix("../src/").unwrap(), to)
    });
    let expected = [
        ((0, 0), "main.scss", (1, 0)),
        ((1, 0), "main.scss", (1, 0)),
        ((2, 0), "main.scss", (3, 0)),
        ((3, 0), "main.scss", (3, 0)),
        ((4, 2), "main.scss", (5, 2)),
        ((5, 2), "_kit.scss", (1, 2)),
        ((5, 9), "_kit.scss", (2, 4)),
    ];
    assert_eq!(places.collect::<Vec<_>>(), expected);
}

#[test]
fn the_comment_follows_compressed_css_at_once() {
    let project = Project::new(&[("a.scss", "a { top: 0 }")]);
    project.layvm(&["a.scss", "--source-map", "--style=compressed", "-o", "a.css"]).succeeds();
    assert_eq!(project.read("a.css"), "a{top:0}/*# sourceMappingURL=a.css.map */\n");
}
