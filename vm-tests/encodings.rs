//! Files as editors save them give the same CSS as clean ones.

use layvm::{Compiler, ErrorClass, RenderOptions};

use crate::support::Project;

const LAYLA: &str =
    "// prix\n$sign = \"é€😀\"\n/*! two\n lines */\n.prix {\n  content: $sign\n  margin: 1px\n    2px\n}\n";
const CSS: &str = "/*! two\n lines */\n.prix {\n  content: \"é€😀\";\n  margin: 1px\n    2px\n}\n";

/// The CSS of a file, which must be the same when it is included.
fn render(name: &str, bytes: impl AsRef<[u8]>) -> Result<String, layvm::Error> {
    let project = Project::new(&[("outer.lay", &format!("include '{name}'"))]);
    project.write(name, bytes);
    let [direct, included] = [name, "outer.lay"]
        .map(|entry| Ok(Compiler::new().open(project.path(entry))?.render(&RenderOptions::new())?.into_css()));
    assert_eq!(direct.as_ref().map_err(layvm::Error::class), included.as_ref().map_err(layvm::Error::class));
    direct
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marks_and_line_ends_change_nothing() {
    for (name, text) in [("a.lay", LAYLA), ("a.css", CSS)] {
        let clean = render(name, text).unwrap();
        assert!(clean.contains("é€😀"));
        let marked = format!("\u{feff}{text}");
        let forms = [
            ("mark", marked.clone().into_bytes()),
            ("little-endian", utf16(&marked, u16::to_le_bytes)),
            ("big-endian with CRLF", utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes)),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("tabs", text.replace("  ", "\t").into_bytes()),
            ("no last newline", text.trim_end().into()),
        ];
        for (form, bytes) in forms {
            assert_eq!(render(name, bytes).unwrap(), clean, "{name}, {form}");
        }
    }
}

#[test]
fn a_string_is_tidied_as_a_file_is() {
    let program = Compiler::new().compile("a.lay", &format!("\u{feff}{}", LAYLA.replace('\n', "\r\n"))).unwrap();
    assert_eq!(program.render(&RenderOptions::new()).unwrap().css(), render("a.lay", LAYLA).unwrap());
}

#[test]
fn extensions_match_in_any_case_and_paths_take_any_letters() {
    assert_eq!(render("mes thèmes/Été.CSS", "a { top: 1 + 2 }").unwrap(), "a {\n  top: 1 + 2;\n}\n");
    assert_eq!(render("mes thèmes/Été.LAY", "a { top: 1 + 2 }").unwrap(), "a {\n  top: 3;\n}\n");
}

#[test]
fn a_legacy_encoding_is_decoded_and_its_rule_then_says_utf8() {
    let cases: [(&str, &[u8], &str); 4] = [
        ("ISO-8859-1", b"\xe9", "é"),
        ("windows-1251", b"\xc4\xe0", "Да"),
        ("Shift_JIS", b"\x95\x5c", "表"),
        ("iso-2022-jp", b"\x1b$BI=\x1b(B", "表"),
    ];
    for name in ["a.lay", "a.css"] {
        for (label, bytes, text) in cases {
            let file = [format!("@charset \"{label}\";\na {{ content: \"").as_bytes(), bytes, b"\" }"].concat();
            let clean = render(name, format!("@charset \"UTF-8\";\na {{ content: \"{text}\" }}")).unwrap();
            assert_eq!(render(name, file).unwrap(), clean, "{name}, {label}");
        }
    }
}

#[test]
fn a_rule_over_plain_ascii_is_left_alone() {
    assert_eq!(render("a.css", "@charset \"koi8-r\";").unwrap(), "@charset \"koi8-r\";\n");
}

#[test]
fn a_mark_wins_over_the_rule() {
    let clean = render("a.css", "@charset \"UTF-8\"; é { top: 0 }").unwrap();
    assert_eq!(render("a.css", "\u{feff}@charset \"latin1\"; é { top: 0 }").unwrap(), clean);
    assert_eq!(render("a.css", utf16("\u{feff}@charset \"UTF-16\"; é { top: 0 }", u16::to_le_bytes)).unwrap(), clean);
}

#[test]
fn undecodable_bytes_are_an_error_that_names_the_encoding_and_the_line() {
    let cases = [
        (b"a {\r\n  top: 0\r\n  content: 'caf\xe9'\r\n}".to_vec(), "UTF-8", 3),
        (b"@charset \"no-such\";\n/* \xe9 */".to_vec(), "UTF-8", 2),
        (b"@charset \"Shift_JIS\";\n\n/* \x81 */".to_vec(), "Shift_JIS", 3),
        ([utf16("\u{feff}a\nb", u16::to_le_bytes), vec![0, 0xd8]].concat(), "UTF-16", 2),
        (utf16("a { top: 0 }", u16::to_le_bytes), "UTF-16", 1),
    ];
    for (bytes, encoding, line) in cases {
        let error = render("a.lay", bytes).unwrap_err();
        assert_eq!((error.class(), error.location().unwrap().line), (ErrorClass::Syntax, line), "{error}");
        assert!(error.message().contains("encoding") && error.message().contains(encoding), "{error}");
    }
}
