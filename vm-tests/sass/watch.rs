//! `--watch` with Sass.

use crate::watch::Watch;

const USER: &str = "@use 'size'; a { top: size.$size }";

#[test]
fn only_the_entries_that_a_change_reaches_run_again() {
    let files =
        [("src/a.scss", "@debug apart; a { top: 9px }"), ("src/b.scss", USER), ("src/_size.scss", "$size: 1px")];
    let watch = Watch::start(&files, &["src", "-o", "dist"]);
    watch.shows("dist/b.css", "1px");
    for size in ["2px", "3px"] {
        watch.project.write("src/_size.scss", format!("$size: {size}"));
        watch.shows("dist/b.css", size);
    }
    watch.project.write("src/b.scss", "a { top: 4px }");
    watch.shows("dist/b.css", "4px");
    assert_eq!(watch.project.read("log").matches("apart").count(), 1);
}

#[test]
fn a_new_file_that_would_win_a_load_is_noticed() {
    let files = [("src/a.scss", USER), ("lib/size.scss", "$size: 1px")];
    let watch = Watch::start(&files, &["src/a.scss", "-I", "lib", "-o", "a.css"]);
    watch.shows("a.css", "1px");
    watch.save("src/size/_index.scss", "$size: 2px");
    watch.shows("a.css", "2px");
    watch.save("src/size.sass", "$size: 3px");
    watch.shows("a.css", "3px");
    watch.save("src/_size.scss", "$size: 4px");
    watch.says("not clear which file");
    watch.delete("src/size.sass");
    watch.shows("a.css", "4px");
}

#[test]
fn a_file_that_changed_while_nothing_loaded_it_is_read_again() {
    let watch = Watch::start(&[("a.scss", USER), ("_size.scss", "$size: 1px")], &["a.scss", "-o", "a.css"]);
    watch.shows("a.css", "1px");
    watch.save("a.scss", "a { top: 0 }");
    watch.shows("a.css", "0");
    watch.save("_size.scss", "$size: 2px");
    watch.save("a.scss", USER);
    watch.shows("a.css", "2px");
}

#[test]
fn a_broken_or_missing_file_can_be_mended() {
    let watch = Watch::start(&[("a.scss", USER)], &["a.scss", "-o", "a.css"]);
    watch.says("Can't find");
    watch.save("_size.scss", "$size: (");
    watch.says("SyntaxError");
    watch.save("_size.scss", "$size: 1px");
    watch.shows("a.css", "1px");
}
