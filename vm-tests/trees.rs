//! Building folders.

#[cfg(unix)]
use crate::support::{LAYC, LAYVM, on_terminal};
use crate::support::{Project, rule};

const A: &str = "a { top: 1px }";

/// Entries in several folders that share a library, and each change what it defines.
fn site(entries: usize) -> Project {
    let project = Project::new(&[("src/_kit.lay", "$sizes = 1px 2px\n$step |= 3px\n")]);
    for n in 0..entries {
        let source =
            format!("include '../kit'\n$sizes.push({n}px)\n.p{n} {{ a: $sizes; b: $step; c: 1000.random }}\n$step = 0");
        project.write(&format!("src/part{}/page{n}.lay", n % 7), source);
    }
    project
}

fn contents(project: &Project, folder: &str) -> Vec<(Vec<u8>, String)> {
    project.files(folder).into_iter().map(|file| (project.bytes(&format!("{folder}/{file}")), file)).collect()
}

#[test]
fn the_output_mirrors_the_entries() {
    let project = Project::new(&[]);
    for name in
        ["a.lay", "b.min.lay", "LOUD.LAY", "sub/é x.lay", "_part.lay", "_parts/c.lay", "d.css", "._a.lay", "e.txt"]
    {
        project.write(&format!("src/{name}"), A);
    }
    project.layc(&["src/a.lay", "-o", "src/sub/Stored.LAYB"]).succeeds();
    project.layvm(&["src", "-o", "dist"]).succeeds().prints("");
    assert_eq!(
        project.files("dist"),
        ["LOUD.css", "_parts/c.css", "a.css", "b.min.css", "sub/Stored.css", "sub/é x.css"]
    );
    assert_eq!(project.read("dist/sub/Stored.css"), rule("a", "top: 1px"));
}

#[test]
fn the_bytes_are_the_same_on_any_threads_and_through_bytecode() {
    let project = site(60);
    project.layvm(&["src", "-o", "one", "-j", "1"]).succeeds();
    project.layvm(&["src", "-o", "many", "-j", "8"]).succeeds();
    project.layc(&["src", "-o", "code", "-j", "1"]).succeeds();
    project.layc(&["src", "-o", "code8", "-j", "8"]).succeeds();
    project.layvm(&["code", "-o", "stored"]).succeeds();
    assert_eq!(project.files("one").len(), 60);
    assert_eq!(contents(&project, "one"), contents(&project, "many"));
    assert_eq!(contents(&project, "one"), contents(&project, "stored"));
    assert_eq!(contents(&project, "code"), contents(&project, "code8"));
    // Nothing of the earlier entries has reached a late one.
    project.layvm(&["src/part6/page55.lay"]).succeeds().prints(&project.read("one/part6/page55.css"));
}

#[test]
fn failures_and_messages_come_in_path_order_and_stop_nothing() {
    let project = Project::new(&[("src/good.lay", A), ("dist/p00.css", "old")]);
    for n in 0..30 {
        // The earlier an entry, the longer it takes.
        let turns = (30 - n) * 2000;
        project.write(
            &format!("src/p{n:02}.lay"),
            format!("for $i in 1..{turns} {{ $j = $i }}\nwarn(w{n:02})\nerror(e{n:02})"),
        );
    }
    let run = project.layvm(&["src", "-o", "dist", "-j", "6"]).exits(65);
    let places: Vec<_> = (0..30).flat_map(|n| [format!(": w{n:02}"), format!(": e{n:02}")]).collect();
    assert!(places.iter().map(|place| run.stderr.find(place).expect(place)).is_sorted(), "{}", run.stderr);
    assert_eq!(run.stderr, project.layvm(&["src", "-o", "dist", "-j", "1"]).stderr);
    assert_eq!(project.files("dist"), ["good.css", "p00.css"]);
    assert_eq!(project.read("dist/p00.css"), "old");
}

#[test]
#[cfg(unix)]
fn links_are_followed_but_not_round_a_loop() {
    let project = Project::new(&[("src/sub/a.lay", A), ("vendor/v.lay", A), ("stray.lay", A)]);
    project.link("src/sub/again", ".");
    project.link("src/sub/up", "..");
    project.link("src/top", "..");
    project.link("src/knot", "knot");
    project.link("src/vendor", "../vendor");
    project.link("vendor/back", "../src");
    project.link("src/alias.lay", "sub/a.lay");
    project.layvm(&["src", "-o", "dist"]).succeeds();
    assert_eq!(project.files("dist"), ["alias.css", "sub/a.css", "vendor/v.css"]);
    project.link("src/knot.lay", "knot.lay");
    project.layvm(&["src", "-o", "dist"]).exits(0).says("knot.lay is skipped");
}

#[test]
#[cfg(unix)]
fn the_sandbox_follows_no_link_out_of_the_tree() {
    let project = Project::new(&[("src/a.lay", A), ("kit/k.lay", A), ("private/p.lay", "secret {")]);
    project.link("src/inside.lay", "a.lay");
    project.link("src/kit", "../kit");
    project.link("src/file.lay", "../private/p.lay");
    project.link("src/folder", "../private");
    let run = project.layvm(&["src", "-o", "dist", "--sandbox", "-I", "kit"]).exits(65);
    assert!(!run.says("IncludeError: src/file.lay").says("IncludeError: src/folder/p.lay").stderr.contains("secret"));
    assert_eq!(project.files("dist"), ["a.css", "inside.css", "kit/k.css"]);
}

#[test]
#[cfg(unix)]
fn folders_that_all_link_to_one_another_are_walked_to_an_end() {
    let project = Project::new(&[("src/a.lay", A)]);
    for (from, to) in (0..12).flat_map(|from| (0..12).map(move |to| (from, to))) {
        project.link(&format!("src/d{from}/to{to}"), &format!("../d{to}"));
    }
    project.layvm(&["src", "-o", "dist"]).succeeds();
    assert_eq!(project.files("dist"), ["a.css"]);
}

#[test]
#[cfg(unix)]
fn two_entries_for_one_output_are_refused_before_any_write() {
    for rival in ["src/z.layb", "src/z.LAY", "more/z.lay", "src/z.css/inner.lay"] {
        let project = Project::new(&[("src/a.lay", A), ("src/z.lay", A), ("more/b.lay", A), (rival, A)]);
        project.layvm(&["src", "more", "-o", "dist"]).exits(64).says("src/z.lay").says("z.css");
        assert!(!project.exists("dist"));
    }
    let project = Project::new(&[("src/x/a.lay", A), ("src/y/a.lay", A)]);
    project.link("dist/y", "x");
    project.layvm(&["src", "-o", "dist"]).exits(64);
    assert!(!project.exists("dist/x"));
}

#[test]
#[cfg(unix)]
fn an_output_that_is_an_input_is_refused_before_any_write() {
    let project = Project::new(&[("src/a.lay", A), ("src/z.lay", A), ("plain.css", "b{top:0}")]);
    project.link("dist/z.css", "../src/a.lay");
    project.layvm(&["src", "-o", "dist"]).exits(64).says("src/a.lay");
    project.layvm(&["src/a.lay", "plain.css", "-o", "src/.."]).exits(64).says("plain.css");
    assert_eq!(project.files("."), ["dist/z.css", "plain.css", "src/a.lay", "src/z.lay"]);
    assert_eq!(project.read("src/a.lay"), A);
}

#[test]
fn an_included_file_is_an_input_too() {
    let project = Project::new(&[("src/a.lay", A), ("src/z.lay", "include 'z.css'"), ("src/z.css", "b{top:0}")]);
    project.layvm(&["src", "-o", "src"]).exits(64).says("z.css");
    project.layvm(&["src/z.lay", "-o", "src/z.css"]).exits(64).says("z.css");
    assert_eq!(project.files("src"), ["a.lay", "z.css", "z.lay"]);
    assert_eq!(project.read("src/z.css"), "b{top:0}");
}

#[test]
fn the_output_may_be_inside_the_input() {
    let project = Project::new(&[("a.lay", A), ("sub/b.lay", A)]);
    for _ in 0..2 {
        project.layvm(&[".", "-o", "dist"]).succeeds();
        project.layvm(&["sub", "-o", "sub"]).succeeds();
    }
    for _ in 0..2 {
        project.layc(&[".", "-o", "code"]).succeeds();
        project.layc(&["sub"]).succeeds();
    }
    assert_eq!(project.files("dist"), ["a.css", "sub/b.css"]);
    assert_eq!(project.files("code"), ["a.layb", "sub/b.layb"]);
    assert_eq!(project.files("sub"), ["b.css", "b.lay", "b.layb"]);
}

#[test]
fn a_folder_without_entries_gets_a_warning() {
    Project::new(&[("src/_a.lay", A)]).layvm(&["src", "-o", "dist"]).exits(0).says("warning: src has no .lay");
}

#[test]
fn a_definition_gets_a_warning_only_if_no_entry_mentions_it() {
    let project = Project::new(&[("src/a.lay", A), ("src/b.lay", "b { top: $top }")]);
    let run = project.layvm(&["src", "-o", "dist", "-D", "top=2px", "-D", "left=0"]).exits(0);
    assert_eq!(run.stderr, "warning: -D sets `$left`, which no stylesheet mentions\n");
}

#[test]
#[cfg(unix)]
fn a_terminal_gets_a_bar_and_a_closing_line() {
    let project = site(250);
    let run = on_terminal(project.command(LAYVM, &["src", "-o", "dist"])).exits(0).says("\r[").says("% ");
    let last_line = run.stderr.trim_end().rsplit('\r').next().unwrap();
    assert!(last_line.starts_with("250 files in ") && last_line.ends_with("s: 250 written, 0 unchanged, 0 failed"));

    project.write("src/part0/page0.lay", "a {");
    project.write("src/part1/page1.lay", A);
    on_terminal(project.command(LAYVM, &["src", "-o", "dist"])).exits(65).says("1 written, 248 unchanged, 1 failed");
    on_terminal(project.command(LAYC, &["src/part1", "-o", "code"])).exits(0).says("36 written");
    on_terminal(project.command(LAYVM, &["src/part1", "-o", "dist", "--quiet"])).succeeds();
    on_terminal(project.command(LAYVM, &["src/part1/page1.lay", "-o", "one.css"])).succeeds();
}
