//! What differs between systems: their maths libraries, the case of names, and Windows's paths and open files.

use crate::support::{LAYSASS, Project, rule};

/// Large results show the last bit. The values are those of Dart Sass on Linux.
#[test]
fn mathematics_is_the_same_to_the_last_bit() {
    let cases = [
        ("math.pow(10, 23)", "100000000000000010000000"),
        ("math.pow(-3, 34)", "16677181699666570"),
        ("math.pow(1.1, 300)", "2617010996188.4634"),
        ("math.pow(0.3, 2.4) * 1e17", "5560207655106707"),
        ("math.sin(2.5) * 1e16", "5984721441039565"),
        ("math.cos(1) * 1e16", "5403023058681398"),
        ("math.tan(89.9999deg)", "572957.7951043443"),
        ("math.asin(0.5) * 1e14", "3000000000000000.5deg"),
        ("math.acos(0.5) * 1e14", "6000000000000001deg"),
        ("math.atan2(3, 7) * 1e14", "2319859051364819deg"),
        ("math.log(3) * 1e15", "1098612288668109.8"),
    ];
    for (expression, value) in cases {
        let project = Project::new(&[("a.scss", &format!("@use 'sass:math';\na {{ b: {expression} }}"))]);
        project.run(LAYSASS, &["a.scss"]).succeeds().prints(&rule("a", &format!("b: {value}")));
    }
}

#[cfg(any(windows, target_os = "macos"))]
mod letter_case {
    use super::*;

    #[test]
    fn a_module_that_is_named_in_two_ways_runs_once() {
        let entry = "@use 'Parts/Card' as a;\n@use 'parts/card' as b;\n@use 'CARD' as c;";
        let project = Project::new(&[("site.scss", entry), ("Parts/_Card.scss", "a { top: 0 }")]);
        project.layvm(&["SITE.scss", "-I", "PARTS"]).succeeds().prints(&rule("a", "top: 0"));
        project.run(LAYSASS, &["-I", "PARTS", "site.scss", "out.css"]).succeeds();
        assert!(project.read("out.css.map").contains(r#""sources":["Parts/_Card.scss"]"#));
    }

    #[test]
    fn an_output_does_not_replace_an_input_in_another_case() {
        let files = [("a.scss", "@use 'base';"), ("a.lay", "include 'BASE'"), ("Base.css", "a{top:0}")];
        let project = Project::new(&files);
        let refusal = "both an input and an output";
        project.layvm(&["a.scss", "-o", "BASE.css"]).exits(64).says(refusal);
        project.layvm(&["a.lay", "-o", "base.css"]).exits(64).says(refusal);
        project.layvm(&["base.css", "-o", "./"]).exits(64).says(refusal);
        project.run(LAYSASS, &["a.scss:base.css"]).exits(64).says(refusal);
        project.run(LAYSASS, &["a.scss:A.SCSS"]).exits(64).says(refusal);
        assert_eq!(files.map(|(path, _)| project.read(path)), files.map(|(_, text)| text));
    }
}

#[cfg(windows)]
mod windows {
    use std::fs::File;
    use std::os::windows::fs::OpenOptionsExt;

    use super::*;

    fn absolute(project: &Project, name: &str) -> String {
        project.path(name).to_str().unwrap().to_owned()
    }

    #[test]
    fn a_pair_may_have_drives_and_backslashes() {
        let project = Project::new(&[("src/a.scss", "@use 'in/b';"), ("src/in/_b.scss", "a { top: 0 }")]);
        let pair = [r"src\a.scss", r"out\a.css"].map(|name| absolute(&project, name)).join(":");
        project.run(LAYSASS, &[&pair]).succeeds();
        assert!(project.read("out/a.css").starts_with(&rule("a", "top: 0")));
        assert!(project.read("out/a.css.map").contains(r#""sources":["../src/in/_b.scss"]"#));
        let folders = ["src", "all"].map(|name| absolute(&project, name)).join(":");
        project.run(LAYSASS, &["--no-source-map", &folders]).succeeds();
        assert_eq!(project.read("all/a.css"), rule("a", "top: 0"));
    }

    #[test]
    fn a_url_may_name_a_drive_in_either_case() {
        let project = Project::new(&[("my parts/_b.scss", "a { top: 0 }")]);
        let path = absolute(&project, "my parts/b").replace('\\', "/");
        let (drive, rest) = path.split_at(1);
        let [lower, upper] = [drive.to_lowercase(), drive.to_uppercase()];
        let entry = format!("@use 'file:///{lower}{}' as a;\n@use '{upper}{rest}' as b;", rest.replace(' ', "%20"));
        project.write("a.scss", entry);
        project.run(LAYSASS, &["a.scss"]).succeeds().prints(&rule("a", "top: 0"));
        project.run(LAYSASS, &["--source-map-urls=absolute", "a.scss", "a.css"]).succeeds();
        let map = project.read("a.css.map");
        assert!(map.contains(&format!("[\"file:///{upper}:/")) && map.contains("/my%20parts/_b.scss\"]"), "{map}");
    }

    #[test]
    fn an_output_that_is_open_is_replaced() {
        const SHARE_READ_AND_WRITE: u32 = 3;
        let project = Project::new(&[("a.scss", "a { top: 0 }"), ("a.css", "a longer text than the new one")]);
        let _served = File::options().read(true).share_mode(SHARE_READ_AND_WRITE).open(project.path("a.css")).unwrap();
        project.layvm(&["a.scss", "-o", "a.css"]).succeeds();
        assert_eq!(project.read("a.css"), rule("a", "top: 0"));
        assert_eq!(project.files("."), ["a.css", "a.scss"]);
    }

    #[test]
    fn nul_takes_any_output() {
        let project = Project::new(&[("a.scss", "a { top: 0 }")]);
        project.layvm(&["a.scss", "-o", "NUL"]).succeeds().prints("");
        assert_eq!(project.files("."), ["a.scss"]);
    }
}
