//! Outputs are replaced whole or not at all.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::time::SystemTime;

use crate::support::{LAYVM, Project, Run, rule, wait_until};

const A: &str = "a { top: 1px }";
const LONG: &str = "for $i in 1..3000 { .n#{$i} { order: $i } }";

fn a_css() -> String {
    rule("a", "top: 1px")
}

#[test]
fn an_output_with_the_same_bytes_is_not_touched() {
    let project = Project::new(&[("a.lay", A), ("a.css", &a_css())]);
    File::open(project.path("a.css")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    project.layvm(&["a.lay", "-o", "a.css"]).succeeds();
    assert_eq!(fs::metadata(project.path("a.css")).unwrap().mtime(), 0);

    project.write("a.lay", "a { top: 2px }");
    project.layvm(&["a.lay", "-o", "a.css"]).succeeds();
    assert_eq!(project.read("a.css"), rule("a", "top: 2px"));
    assert_eq!(project.files("."), ["a.css", "a.lay"]);
}

#[test]
fn a_reader_of_the_old_output_sees_all_of_it() {
    let project = Project::new(&[("a.lay", A), ("a.css", "old")]);
    let reader = File::open(project.path("a.css")).unwrap();
    project.layvm(&["a.lay", "-o", "a.css"]).succeeds();
    assert_eq!((std::io::read_to_string(reader).unwrap(), project.read("a.css")), ("old".into(), a_css()));
}

#[test]
fn permissions_are_kept_and_new_files_follow_the_umask() {
    let project = Project::new(&[("src/a.lay", A), ("src/b.lay", A), ("dist/a.css", "old")]);
    fs::set_permissions(project.path("dist/a.css"), Permissions::from_mode(0o604)).unwrap();
    project.shell(r#"umask 027; "$LAYVM" src -o dist"#).succeeds();
    let modes = ["dist/a.css", "dist/b.css"].map(|path| fs::metadata(project.path(path)).unwrap().mode() & 0o777);
    assert_eq!((modes, project.read("dist/a.css")), ([0o604, 0o640], a_css()));
}

#[test]
fn a_link_is_written_through() {
    let project = Project::new(&[("a.lay", A), ("public/old.css", "old")]);
    for name in ["old.css", "new.css"] {
        project.link(&format!("links/{name}"), &format!("../public/{name}"));
        project.layvm(&["a.lay", "-o", &format!("links/{name}")]).succeeds();
        assert!(project.path("links").join(name).is_symlink());
        assert_eq!(project.read(&format!("public/{name}")), a_css());
    }
    project.link("knot.css", "knot.css");
    project.layvm(&["a.lay", "-o", "knot.css"]).exits(74);
}

#[test]
fn streams_and_pipes_are_written_in_place() {
    let project = Project::new(&[("a.lay", A)]);
    project.layvm(&["a.lay", "-o", "/dev/stdout"]).succeeds().prints(&a_css());
    project.layvm(&[".", "-o", "/dev/null"]).succeeds().prints("");
    project.shell(r#"mkfifo pipe; cat pipe & "$LAYVM" a.lay -o pipe; wait; test -p pipe"#).succeeds().prints(&a_css());
    let appending = r#"echo first > all; "$LAYVM" a.lay -o /dev/fd/3 3>> all; cat all"#;
    project.shell(appending).succeeds().prints(&format!("first\n{}", a_css()));
}

#[test]
fn a_link_to_an_open_descriptor_is_written_in_place() {
    let project = Project::new(&[("a.lay", A)]);
    project.link("first.css", "/dev/stdout");
    project.link("second.css", "first.css");
    project.link("descriptors", "/dev/fd");
    for output in ["first.css", "second.css", "descriptors/1"] {
        let line = format!(r#"(echo before; "$LAYVM" a.lay -o {output}; echo after) > all; cat all"#);
        project.shell(&line).succeeds().prints(&format!("before\n{}after\n", a_css()));
        project.layvm(&["a.lay", "-o", output]).succeeds().prints(&a_css());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_output_has_the_access_list_of_the_old_one() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    const ACCESS: &str = "system.posix_acl_access";
    // The kernel's form: a version, then a tag, rights and an id for the owner, one user, the group, the mask and others.
    let entries = [(1, 6, u32::MAX), (2, 4, 4321), (4, 0, u32::MAX), (16, 4, u32::MAX), (32, 0, u32::MAX)];
    let words = [2].into_iter().chain(entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]));
    let list: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();

    let project = Project::new(&[("src/a.lay", A), ("src/b.lay", A), ("dist/a.css", "old"), ("dist/b.css", "old")]);
    match setxattr(project.path("dist/a.css"), ACCESS, &list, XattrFlags::empty()) {
        Err(rustix::io::Errno::NOTSUP) => return eprintln!("skipped: this file system has no ACLs"),
        result => result.unwrap(),
    }
    setxattr(project.path("dist"), "system.posix_acl_default", &list, XattrFlags::empty()).unwrap();
    project.layvm(&["src", "-o", "dist"]).succeeds();
    let list_of = |path| {
        let mut found = [0; 256];
        getxattr(project.path(path), ACCESS, &mut found[..]).ok().map(|length| found[..length].to_vec())
    };
    assert_eq!((list_of("dist/a.css"), list_of("dist/b.css")), (Some(list), None));
}

#[test]
fn a_folder_in_the_way_is_a_failed_write() {
    let project = Project::new(&[("src/a.lay", A), ("src/b.lay", A), ("dist/a.css/kept", "")]);
    project.layvm(&["src/a.lay", "-o", "dist/a.css"]).exits(74).says("dist/a.css");
    project.layvm(&["src", "-o", "dist"]).exits(74).says("dist/a.css");
    project.layvm(&["src", "-o", "src/a.lay"]).exits(74).says("not a folder");
    assert_eq!(project.files("dist"), ["a.css/kept", "b.css"]);
}

fn old_and_new_outputs() -> Project {
    Project::new(&[("src/a.lay", A), ("src/new.lay", LONG), ("src/old.lay", LONG), ("dist/old.css", "old")])
}

// A limit on the size of files fails a write part of the way through, as a full disk does.
#[test]
fn a_write_that_runs_out_of_room_leaves_nothing_of_itself() {
    let project = old_and_new_outputs();
    let run = project.shell(r#"trap '' XFSZ; ulimit -f 8; "$LAYVM" src -o dist"#);
    run.exits(74).says("dist/new.css").says("dist/old.css");
    assert_eq!(project.files("dist"), ["a.css", "old.css"]);
    assert_eq!(project.read("dist/old.css"), "old");
    project.shell(r#"trap '' XFSZ; ulimit -f 8; "$LAYVM" src/new.lay > printed"#).exits(74).says("standard output");
}

// Without the trap, the same limit kills the process in the middle of a write.
#[test]
fn a_death_in_the_middle_of_a_write_leaves_the_outputs_whole() {
    let project = old_and_new_outputs();
    for name in ["new", "old"] {
        let run = project.shell(&format!(r#"ulimit -c 0; ulimit -f 8; exec "$LAYVM" src/{name}.lay -o dist"#));
        assert_eq!(run.status, None);
    }
    assert_eq!((project.read("dist/old.css"), project.exists("dist/new.css")), ("old".into(), false));
}

#[test]
fn a_kill_in_the_middle_of_a_build_leaves_each_output_old_or_new() {
    let project = Project::new(&[]);
    for n in 0..60 {
        project.write(&format!("src/{n:02}.lay"), LONG);
        project.write(&format!("dist/{n:02}.css"), "old");
    }
    let new = project.layvm(&["src/00.lay"]).succeeds().stdout;
    let mut child = project.command(LAYVM, &["src", "-o", "dist"]).spawn().unwrap();
    wait_until("an output", || project.read("dist/02.css") != "old");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!((0..60).map(|n| project.read(&format!("dist/{n:02}.css"))).all(|css| css == "old" || css == new));
}

#[test]
fn an_unwritable_folder_keeps_its_files_and_stops_no_other() {
    let project = Project::new(&[("src/shut/a.lay", A), ("src/b.lay", A), ("dist/shut/a.css", "old")]);
    // Permissions do not bind the superuser, so it runs a copy of the command as nobody.
    project.shell(r#"cp "$LAYVM" layvm; chmod -R a+rwX .; chmod -R a-w dist/shut"#).succeeds();
    let mut command = project.command("./layvm", &["src", "-o", "dist"]);
    if rustix::process::geteuid().is_root() {
        command.uid(65534).gid(65534);
    }
    let run = Run::from(command.output().unwrap());
    project.shell("chmod u+w dist/shut").succeeds();
    run.exits(74).says("dist/shut/a.css");
    assert_eq!(project.files("dist"), ["b.css", "shut/a.css"]);
    assert_eq!(project.read("dist/shut/a.css"), "old");
}
