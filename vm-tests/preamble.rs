//! `@charset`, `@import` and `@namespace`, which count only at the top.

use crate::support::{Project, layvm};

#[test]
fn late_statements_move_to_the_top() {
    for (source, expected) in [
        (
            "q { top: 0; @import 'a' } @namespace n 'n'; @IMPORT 'b';",
            r#"@import "a";@IMPORT "b";@namespace n "n";q{top:0}"#,
        ),
        (
            "@import 'a'; q { top: 0 } @layer x; @import 'b'; @layer y;",
            r#"@layer x;@import "a";@import "b";q{top:0}@layer y;"#,
        ),
        ("@charset 'utf-8'; /*! c */ q { top: 0 } @import 'a';", r#"@charset "utf-8";/*! c */@import "a";q{top:0}"#),
        ("@layer x { q { top: 0 } } @import 'a' layer(y);", r#"@layer x;@import "a" layer(y);@layer x{q{top:0}}"#),
        ("@import 'a' layer(x); @layer y; @import 'b';", r#"@layer x;@layer y;@import "a" layer(x);@import "b";"#),
        ("@layer x; @import 'a'; /*! c */ @import 'b';", r#"@layer x;@import "a";/*! c */@import "b";"#),
    ] {
        layvm(&["--style", "compressed"], source).succeeds().prints(&format!("{expected}\n"));
    }
}

#[test]
fn an_included_import_moves_and_takes_its_mapping_along() {
    let files = [("a.lay", "q { top: 0 }\ninclude 'b.css'\n@import 'z'"), ("b.css", "i{top:0}\n@import url(y);")];
    let project = Project::new(&files);
    let expected = "@import url(y);\n\n@import \"z\";\n\nq {\n  top: 0;\n}\n\ni {\n  top: 0;\n}\n";
    project.layvm(&["a.lay"]).succeeds().prints(expected);
    project.layvm(&["b.css"]).succeeds().prints("i {\n  top: 0;\n}\n\n@import url(y);\n");

    project.layvm(&["a.lay", "-o", "a.css", "--source-map"]).succeeds();
    let json = project.read("a.css.map");
    let map = oxc_sourcemap::SourceMap::from_json_string(&json).unwrap();
    let lines: Vec<_> = map.get_tokens().map(|token| (token.get_dst_line(), token.get_src_line())).collect();
    assert_eq!(lines, [(0, 1), (2, 2), (4, 0), (5, 0), (8, 0), (9, 0)]);
}

#[test]
fn css_heeds_only_the_exact_form_of_charset() {
    for rule in ["@charset 'latin1';", "@charset  \"latin1\";", "@charset \"latin1\" ;"] {
        let project = Project::new(&[("a.css", &format!("{rule} ñ {{ top: 0 }}"))]);
        assert!(project.layvm(&["a.css"]).succeeds().stdout.contains("\nñ {"), "{rule}");
    }
}

#[test]
fn a_legacy_label_stands_only_on_ascii() {
    for (name, selector, label) in [("old.css", "ñ", "UTF-8"), ("old.lay", "ñ", "UTF-8"), ("old.css", "n", "latin1")]
    {
        let project = Project::new(&[
            ("a.lay", &format!("include '{name}'\n{selector} {{ top: 0 }}")),
            (name, "@charset \"latin1\";"),
        ]);
        project
            .layvm(&["a.lay"])
            .succeeds()
            .prints(&format!("@charset \"{label}\";\n\n{selector} {{\n  top: 0;\n}}\n"));
    }
}
