//! `--watch`.

use std::fs::{self, File};
use std::process::Child;

use crate::support::{LAYVM, Project, rule, wait_until};

/// `layvm --watch` in a project, with its standard error in the file `log`.
pub struct Watch {
    pub project: Project,
    child: Child,
}

impl Watch {
    pub fn start(files: &[(&str, &str)], arguments: &[&str]) -> Self {
        Self::of(Project::new(files), arguments)
    }

    pub fn of(project: Project, arguments: &[&str]) -> Self {
        let log = File::create(project.path("log")).unwrap();
        let child = project.command(LAYVM, arguments).arg("--watch").stderr(log).spawn().unwrap();
        Self { project, child }
    }

    /// Waits until the output is `a { top: TOP }`.
    #[track_caller]
    pub fn shows(&self, output: &str, top: &str) {
        let expected = rule("a", &format!("top: {top}"));
        let is_there = || fs::read_to_string(self.project.path(output)).is_ok_and(|css| css == expected);
        wait_until(&format!("{top} in {output}"), is_there);
    }

    #[track_caller]
    pub fn says(&self, part: &str) {
        wait_until(part, || self.project.read("log").contains(part));
    }

    /// Saves as many editors do, by renaming a new file over the old one.
    pub fn save(&self, path: &str, text: &str) {
        let temporary = format!("{path}~");
        self.project.write(&temporary, text);
        self.rename(&temporary, path);
    }

    pub fn rename(&self, from: &str, to: &str) {
        self.project.rename(from, to);
    }

    pub fn delete(&self, path: &str) {
        fs::remove_file(self.project.path(path)).unwrap();
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

const USER: &str = "include 'size'\na { top: $size }";
const TREE: &[&str] = &["src", "-o", "dist"];

#[test]
fn only_the_entries_that_a_change_reaches_are_rebuilt() {
    let files = [("src/a.lay", "debug(apart)\na { top: 9px }"), ("src/b.lay", USER), ("src/_size.lay", "$size = 1px")];
    let watch = Watch::start(&files, TREE);
    watch.shows("dist/b.css", "1px");
    for size in ["2px", "3px"] {
        watch.project.write("src/_size.lay", format!("$size = {size}"));
        watch.shows("dist/b.css", size);
    }
    assert_eq!(watch.project.read("log").matches("apart").count(), 1);
}

#[test]
fn includes_are_followed_out_of_the_folder_and_through_renames() {
    let files = [("src/a.lay", USER), ("kit/_size.lay", "include '../far/base'"), ("far/base.lay", "$size = 1px")];
    let watch = Watch::start(&files, &["src/a.lay", "-I", "kit", "-o", "a.css"]);
    watch.shows("a.css", "1px");
    for size in ["2px", "3px"] {
        watch.save("far/base.lay", &format!("$size = {size}"));
        watch.shows("a.css", size);
    }
    watch.save("src/_size.lay", "$size = 4px");
    watch.shows("a.css", "4px");
    watch.delete("src/_size.lay");
    watch.shows("a.css", "3px");
}

#[test]
fn computed_includes_are_followed() {
    let files = [("a.lay", "include 'kit/' + $skin\na { top: $size }"), ("kit/wide.lay", "$size = 1px")];
    let watch = Watch::start(&files, &["a.lay", "-D", "skin=wide", "-o", "a.css"]);
    watch.shows("a.css", "1px");
    watch.save("kit/wide.lay", "$size = 2px");
    watch.shows("a.css", "2px");
}

#[test]
fn entries_come_and_go() {
    let watch = Watch::start(&[("src/a.lay", "a { top: 1px }"), ("dist/mine.css", "kept")], TREE);
    watch.shows("dist/a.css", "1px");
    watch.save("src/new/deep/b.lay", "a { top: 2px }");
    watch.shows("dist/new/deep/b.css", "2px");
    watch.rename("src/new", "src/moved");
    watch.shows("dist/moved/deep/b.css", "2px");
    watch.delete("src/a.lay");
    wait_until("the output to go", || !watch.project.exists("dist/a.css"));
    assert_eq!(watch.project.files("dist"), ["mine.css", "moved/deep/b.css"]);
}

#[test]
fn it_recovers_from_every_kind_of_error() {
    let watch = Watch::start(&[("src/a.lay", "include '../later/size'\na { top: $size }")], TREE);
    watch.says("IncludeError");
    watch.save("later/_size.lay", "$size = 1px");
    watch.shows("dist/a.css", "1px");
    watch.save("later/_size.lay", "$size = (");
    watch.says("SyntaxError");
    watch.save("later/_size.lay", "$size = 1px + 1s");
    watch.says("TypeError");
    watch.shows("dist/a.css", "1px");
    watch.save("src/a.layb", "");
    watch.says("would both be written");
    watch.save("later/_size.lay", "$size = 2px");
    watch.delete("src/a.layb");
    watch.shows("dist/a.css", "2px");
}

#[test]
fn the_watched_folder_may_be_replaced() {
    let watch = Watch::start(&[("src/a.lay", "a { top: 1px }"), ("next/a.lay", "a { top: 2px }")], TREE);
    watch.shows("dist/a.css", "1px");
    watch.rename("src", "old");
    watch.says("src is gone");
    watch.rename("next", "src");
    watch.shows("dist/a.css", "2px");
    watch.save("src/a.lay", "a { top: 3px }");
    watch.shows("dist/a.css", "3px");
}

#[test]
#[cfg(unix)]
fn a_linked_entry_follows_its_target() {
    let project = Project::new(&[("real/a.lay", "a { top: 1px }")]);
    project.link("src/a.lay", "../real/a.lay");
    let watch = Watch::of(project, TREE);
    watch.shows("dist/a.css", "1px");
    watch.save("real/a.lay", "a { top: 2px }");
    watch.shows("dist/a.css", "2px");
}

#[test]
fn themes_follow_their_file_and_their_stylesheet() {
    let files = [("a.lay", "a { top: $size }"), ("t.jsonl", r#"{"name": "t", "vars": {"size": "1px"}}"#)];
    let watch = Watch::start(&files, &["a.lay", "--themes", "t.jsonl", "-o", "dist"]);
    watch.shows("dist/t.css", "1px");
    watch.save("t.jsonl", r#"{"name": "t", "vars": {"size": "2px"}}"#);
    watch.shows("dist/t.css", "2px");
    watch.save("a.lay", "a { top: $size * 2 }");
    watch.shows("dist/t.css", "4px");
}

#[test]
fn a_missing_input_ends_it_at_once() {
    Project::new(&[]).layvm(&["src", "-o", "dist", "--watch"]).exits(66).says("src");
}

#[test]
#[cfg(unix)]
fn a_link_to_a_folder_may_be_pointed_elsewhere() {
    let project = Project::new(&[("v1/size.lay", "$size = 1px"), ("v2/size.lay", "$size = 2px"), ("src/a.lay", USER)]);
    project.write("src/b.lay", "include '../kit/size'\na { top: $size }");
    project.link("kit", "v1");
    project.link("next", "v2");
    let watch = Watch::of(project, &["src", "-o", "dist", "-I", "kit"]);
    ["dist/a.css", "dist/b.css"].iter().for_each(|output| watch.shows(output, "1px"));
    watch.rename("next", "kit");
    ["dist/a.css", "dist/b.css"].iter().for_each(|output| watch.shows(output, "2px"));
}

#[test]
fn a_file_that_an_entry_reads_is_neither_replaced_nor_removed() {
    let mine = "a { top: 1px }";
    let watch = Watch::start(&[("src/z.lay", "include '../dist/b.css'"), ("dist/b.css", mine)], TREE);
    watch.shows("dist/z.css", "1px");
    watch.save("src/b.lay", "a { top: 2px }");
    watch.says("both an input and an output");
    assert_eq!(watch.project.read("dist/b.css"), mine);

    watch.save("src/z.lay", "a { top: 3px }");
    watch.shows("dist/b.css", "2px");
    watch.save("src/z.lay", "include '../dist/b.css'");
    watch.shows("dist/z.css", "2px");
    watch.delete("src/b.lay");
    for top in ["4px", "5px"] {
        watch.save("src/c.lay", &format!("a {{ top: {top} }}"));
        watch.shows("dist/c.css", top);
    }
    assert!(watch.project.exists("dist/b.css"));
}

#[test]
#[cfg(unix)]
fn a_link_may_be_pointed_elsewhere_after_a_failed_include() {
    let project = Project::new(&[("v1/other.lay", ""), ("v2/_size.lay", "$size = 2px"), ("src/a.lay", USER)]);
    project.write("src/b.lay", "include '../kit/size'\na { top: $size }");
    project.link("kit", "v1");
    project.link("next", "v2");
    let watch = Watch::of(project, &["src", "-o", "dist", "-I", "kit"]);
    watch.says("src/b.lay:1");
    watch.rename("next", "kit");
    ["dist/a.css", "dist/b.css"].iter().for_each(|output| watch.shows(output, "2px"));
}

#[test]
#[cfg(unix)]
fn a_folder_may_be_swapped_during_the_first_build() {
    for swapped in ["kit", "src"] {
        let project = Project::new(&[("kit/size.lay", "$size = 1px"), ("src/a.lay", USER), ("z.lay", "")]);
        project.write("next/size.lay", "$size = 2px");
        project.write("next/a.lay", "a { top: 2px }");
        // The build cannot end before the test has read the pipe that its last output goes to.
        project.shell("mkdir dist; mkfifo dist/z.css; sleep 0.1").succeeds();
        let watch = Watch::of(project, &["src", "z.lay", "-o", "dist", "-I", "kit", "-j1"]);
        watch.shows("dist/a.css", "1px");
        watch.rename(swapped, "old");
        watch.rename("next", swapped);
        watch.project.read("dist/z.css");
        watch.shows("dist/a.css", "2px");
    }
}
