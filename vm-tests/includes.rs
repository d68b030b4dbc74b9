//! Where includes are looked for, how they are linked, and the sandbox.

use layvm::{Compiler, ErrorClass, RenderOptions};

use crate::support::{Project, Run, with_slashes};

const FOUND: &str = "a { found: yes }";
const FOUND_CSS: &str = "a {\n  found: yes;\n}\n";

/// Runs `main.lay` from source and through bytecode, which must agree.
#[track_caller]
fn assert_prints(files: &[(&str, &str)], css: &str) {
    let project = Project::new(files);
    project.layvm(&["main.lay"]).succeeds().prints(css);
    project.layc(&["main.lay"]).succeeds();
    project.layvm(&["main.layb"]).succeeds().prints(css);
}

#[test]
fn each_spelling_is_tried_in_each_folder_in_order() {
    let order = ["src/x", "src/x.lay", "src/_x.lay", "src/x.css", "one/x.lay", "one/x.css", "two/x"];
    let project = Project::new(&[("src/main.lay", "include 'x'")]);
    for (rank, path) in order.iter().enumerate().rev() {
        project.write(path, format!("a {{ order: {rank} }}"));
        let run = project.layvm(&["src/main.lay", "-I", "one", "-I", "two"]);
        run.succeeds().prints(&format!("a {{\n  order: {rank};\n}}\n"));
    }
}

#[test]
fn a_folder_never_matches_and_the_underscore_goes_before_the_last_name() {
    assert_prints(&[("main.lay", "include 'ui/grid'"), ("ui/grid/x", ""), ("ui/_grid.lay", FOUND)], FOUND_CSS);
}

#[test]
fn an_extension_in_capitals_is_found() {
    assert_prints(&[("main.lay", "include 'grid'"), ("_grid.LAY", FOUND)], FOUND_CSS);
}

#[test]
fn an_include_starts_from_the_file_that_holds_it() {
    let files = [
        ("main.lay", "include 'ui/load'\nload('inner')"),
        ("ui/load.lay", "load = ($name) { include $name }"),
        ("ui/inner.lay", "include 'deep/last'"),
        ("ui/deep/last.lay", FOUND),
        ("inner.lay", "a { found: no }"),
    ];
    assert_prints(&files, FOUND_CSS);
}

#[test]
fn a_missing_include_shows_its_place_the_way_there_and_a_near_name() {
    let project = Project::new(&[("main.lay", "\n\ninclude 'ui/all'"), ("ui/all.lay", "\ninclude 'butons'")]);
    project.write("ui/_buttons.lay", "");
    let run = project.layc(&["--check", "main.lay"]).exits(65).says("IncludeError").says("ui/all.lay:2:");
    run.says("included from main.lay:3:").says("did you mean `buttons`?");
}

#[test]
fn a_fault_in_an_included_file_shows_the_way_there() {
    let project = Project::new(&[("main.lay", "include 'a'"), ("a.lay", "\ninclude 'b'"), ("b.lay", "\n\n$x = )")]);
    let run = project.layc(&["--check", "main.lay"]).exits(65).says("SyntaxError").says("b.lay:3:");
    run.says("included from a.lay:2:").says("included from main.lay:1:");
}

#[test]
fn a_conditional_include_fails_only_if_it_runs() {
    let project = Project::new(&[
        (
            "main.lay",
            "if $pick == 1 { include 'gone' }\nif $pick == 2 { include 'bad' }\nif $pick == 3 { include 'c' }",
        ),
        ("bad.lay", "$x = )"),
        ("c.lay", "include 'gone'"),
    ]);
    project.layc(&["main.lay"]).succeeds();
    for entry in ["main.lay", "main.layb"] {
        project.layvm(&[entry, "-D", "pick=0"]).succeeds();
        project.layvm(&[entry, "-D", "pick=1"]).exits(65).says("IncludeError").says("main.lay:1:");
        project.layvm(&[entry, "-D", "pick=2"]).exits(65).says("SyntaxError").says("bad.lay:1:");
        project.layvm(&[entry, "-D", "pick=3"]).exits(65).says("IncludeError").says("c.lay:1:");
    }
}

#[test]
fn a_cycle_links_and_is_named_if_it_never_ends() {
    let project = Project::new(&[("main.lay", "include 'sub/a'"), ("sub/a.lay", "include '../sub/../main'")]);
    project.layc(&["main.lay"]).succeeds();
    for entry in ["main.lay", "main.layb"] {
        project.layvm(&[entry]).exits(65).says("LimitError").says("sub/a.lay").says("main.lay");
    }
    let countdown = "$n = $n - 1\nif $n > 0 { include 'down' } else { a { found: yes } }";
    assert_prints(&[("main.lay", "$n = 5\ninclude 'down'"), ("down.lay", countdown)], FOUND_CSS);
}

#[test]
fn bare_names_cross_files_in_every_direction() {
    let reads = "a { found: answer }";
    assert_prints(&[("main.lay", "answer = yes\ninclude 'b'"), ("b.lay", reads)], FOUND_CSS);
    assert_prints(&[("main.lay", "include 'b'\na { found: answer }"), ("b.lay", "answer = yes")], FOUND_CSS);
    assert_prints(&[("main.lay", "include 'b', 'c'"), ("b.lay", "answer = yes"), ("c.lay", reads)], FOUND_CSS);
    assert_prints(&[("main.lay", "'answer = yes'.eval\ninclude 'b'"), ("b.lay", reads)], FOUND_CSS);
    let computed = "$b = 'b'\ninclude $b\ninclude 'c'";
    assert_prints(&[("main.lay", computed), ("b.lay", "answer = yes"), ("c.lay", reads)], FOUND_CSS);
}

#[test]
fn a_bare_name_after_include_may_be_another_files_variable() {
    let mut files = vec![
        ("main.lay", "include 'config'\ninclude skin\ninclude 'page'"),
        ("config.lay", "skin = 'dark'"),
        ("dark.lay", "answer = yes"),
        ("page.lay", "a { found: answer }"),
    ];
    assert_prints(&files, FOUND_CSS);
    files.push(("skin.lay", "answer = no"));
    assert_prints(&files, FOUND_CSS);
}

#[test]
fn one_library_serves_entries_that_bind_different_names() {
    let compiler = Compiler::builder().include_text("box.lay", "a { display: flex }").build();
    for (source, display) in [("", "flex"), ("flex = grid", "grid"), ("", "flex")] {
        let program = compiler.compile("entry.lay", &format!("{source}\ninclude 'box'")).unwrap();
        assert_eq!(program.render(&RenderOptions::new()).unwrap().css(), format!("a {{\n  display: {display};\n}}\n"));
    }
}

#[test]
fn addresses_and_bytecode_cannot_be_included() {
    let project = Project::new(&[("web.lay", "include 'https://example.invalid/a.css'"), ("a.lay", FOUND)]);
    project.layvm(&["web.lay"]).exits(65).says("IncludeError").says("@import");
    project.layc(&["a.lay"]).succeeds();
    project.layvm_with_input(&[], "include 'a.layb'").exits(65).says("IncludeError").says("bytecode");
}

#[test]
fn a_file_over_the_size_limit_is_refused() {
    let project = Project::new(&[("main.lay", "include 'huge'")]);
    std::fs::File::create(project.path("huge.lay")).unwrap().set_len((256 << 20) + 1).unwrap();
    project.layvm(&["huge.lay"]).exits(65).says("LimitError").says("256 MiB");
    project.layvm(&["main.lay"]).exits(65).says("LimitError").says("main.lay:1:");
}

#[test]
fn a_file_at_the_size_limit_is_read() {
    let project = Project::new(&[]);
    std::fs::File::create(project.path("huge.layb")).unwrap().set_len(256 << 20).unwrap();
    project.layvm(&["huge.layb"]).exits(65).says("BytecodeError");
}

/// A site, a library beside it, and a folder that the sandbox forbids.
fn fenced() -> Project {
    let files = ["site/ui/in.lay", "lib/given.lay", "private/secret.lay", "site-old/near.lay"];
    Project::new(&files.map(|path| (path, FOUND)))
}

/// Includes `path` in the sandbox: as a constant, as a computed path, and as one from bytecode.
fn sandboxed(project: &Project, path: &str) -> [Run; 3] {
    project.write("site/constant.lay", format!("include '{path}'"));
    project.write("site/computed.lay", format!("$path = '{path}'\ninclude $path"));
    project.layc(&["site/computed.lay"]).succeeds();
    ["site/constant.lay", "site/computed.lay", "site/computed.layb"]
        .map(|entry| project.layvm(&[entry, "--sandbox", "-I", "lib"]))
}

#[track_caller]
fn assert_allowed(project: &Project, path: &str) {
    for run in sandboxed(project, path) {
        run.succeeds().prints(FOUND_CSS);
    }
}

#[track_caller]
fn assert_forbidden(project: &Project, path: &str) -> [String; 3] {
    sandboxed(project, path).map(|run| run.exits(65).prints("").says("IncludeError").says("sandbox").stderr)
}

#[test]
fn the_sandbox_allows_the_entrys_folder_and_the_include_folders() {
    let project = fenced();
    let absolute = with_slashes(project.path("site/ui/in.lay").to_str().unwrap());
    for path in ["ui/in", "ui/../ui/in", "../site/ui/in", "given", "../lib/given", &absolute] {
        assert_allowed(&project, path);
    }
}

#[test]
fn the_sandbox_refuses_the_rest_alike_whether_or_not_it_exists() {
    let project = fenced();
    let absolute = project.path("private/secret.lay");
    let paths = [
        "../private/secret",
        "../private/secrte",
        "../site-old/near",
        "../private/../site/ui/in",
        absolute.to_str().unwrap(),
    ];
    let while_there = paths.map(|path| assert_forbidden(&project, path));
    for folder in ["private", "site-old"] {
        std::fs::remove_dir_all(project.path(folder)).unwrap();
    }
    assert_eq!(paths.map(|path| assert_forbidden(&project, path)), while_there);
}

#[test]
fn one_entrys_sandbox_does_not_open_anothers() {
    let project = Project::new(&[("a/main.lay", "include 'ui/load'"), ("a/ui/load.lay", "include '../own'")]);
    project.write("a/own.lay", FOUND);
    project.write("a/ui/inner.lay", "include 'load'");
    let compiler = Compiler::builder().sandbox(true).build();
    compiler.open(project.path("a/main.lay")).unwrap();
    assert_eq!(compiler.open(project.path("a/ui/inner.lay")).unwrap_err().class(), ErrorClass::Include);
}

#[test]
fn a_name_stored_in_bytecode_does_not_move_the_sandbox() {
    let project = fenced();
    let program = Compiler::new().compile("../private/main.lay", "$path = 'secret'\ninclude $path").unwrap();
    let mut parts = crate::container::Parts::of(&program.to_bytes().unwrap());
    let name = b"../private/main.lay";
    parts.index.splice(1..2 + usize::from(parts.index[1]), [&[name.len() as u8], name.as_slice()].concat());
    project.write("site/main.layb", parts.to_file());
    project.layvm(&["site/main.layb", "--sandbox"]).exits(65).says("IncludeError");
}

#[cfg(unix)]
mod special_files {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn the_sandbox_follows_symbolic_links() {
        let project = fenced();
        for (link, target) in [("file.lay", "../private/secret.lay"), ("folder", "../private"), ("ok.lay", "ui/in.lay")]
        {
            symlink(target, project.path("site").join(link)).unwrap();
        }
        assert_forbidden(&project, "file");
        assert_forbidden(&project, "folder/secret");
        assert_forbidden(&project, "folder/../private/secret");
        assert_allowed(&project, "ok");

        symlink("site", project.path("alias")).unwrap();
        project.layvm(&["alias/constant.lay", "--sandbox"]).succeeds().prints(FOUND_CSS);
    }

    #[test]
    fn the_sandbox_refuses_a_link_whose_real_path_is_too_long_to_read() {
        let project = fenced();
        let name = "d".repeat(250);
        let mut deep = project.path("site");
        for _ in 0..20 {
            std::fs::create_dir(deep.join(&name)).unwrap();
            symlink(&name, deep.join("s")).unwrap();
            deep.push("s");
        }
        symlink(project.path("private/secret.lay"), deep.join("out.lay")).unwrap();
        symlink("s/".repeat(20) + "out.lay", project.path("site/short.lay")).unwrap();
        assert_eq!(project.read("site/short.lay"), FOUND);
        assert_forbidden(&project, "short");
    }

    #[test]
    fn pipes_and_link_loops_are_passed_over() {
        let project = Project::new(&[("main.lay", "include 'x'"), ("_x.lay", FOUND)]);
        project.run("mkfifo", &["x"]).succeeds();
        symlink("x.lay", project.path("x.lay")).unwrap();
        project.layvm(&["main.lay"]).succeeds().prints(FOUND_CSS);
    }
}
