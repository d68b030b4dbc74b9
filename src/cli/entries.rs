//! Picks a folder's entries.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::arguments::Common;
use super::report::{Report, Status};
use crate::driver::Language;
use crate::driver::paths::has_extension;
use crate::driver::tree::{File, Tree, walk};

/// Without `--language`, a folder's entries are its Layla ones if it has any, and otherwise its Sass ones.
pub fn find_entries(root: &Path, takes_bytecode: bool, common: &Common, report: &mut Report) -> Tree {
    let mut extensions: Vec<&str> = match common.languages.is_empty() {
        true => vec!["lay", "scss", "sass"],
        false => common.languages.iter().map(|language| language.extension()).collect(),
    };
    if takes_bytecode {
        extensions.push("layb");
    }
    let mut tree = walk(root, &extensions);
    let mut warnings = vec![];
    let needs_choice = !common.languages.is_empty() || tree.files.iter().any(|file| is_sass_source(&file.name));
    if needs_choice && choose_language(root, &mut tree, &common.languages) {
        let advice = "--language scss or --language sass builds them";
        warnings.push(format!("{} has Layla entries, so its Sass entries are skipped; {advice}", root.display()));
    }
    for (folder, error) in &tree.unreadable {
        report.fail(Status::MissingInput, format_args!("cannot read {}: {error}", folder.display()));
    }
    for link in &tree.broken_links {
        warnings.push(format!("{} is skipped: it is a link that leads to no file", link.display()));
    }
    if tree.files.is_empty() && tree.unreadable.is_empty() {
        let kinds = extensions.join(" or .");
        warnings.push(format!("{} has no .{kinds} file whose name does not start with `_`", root.display()));
    }
    warnings.into_iter().filter(|_| !common.quiet).for_each(|warning| report.warn(warning));
    tree
}

fn is_sass_source(name: &Path) -> bool {
    Language::of(name) != Language::Layla
}

/// Drops the files of unwanted languages, and tells whether Sass files were dropped without `--language` asking for it.
fn choose_language(root: &Path, Tree { files, folders, .. }: &mut Tree, asked: &[Language]) -> bool {
    let is_sass = |file: &File| {
        Language::of_contents(&root.join(&folders[file.folder].relative).join(&file.name)) != Language::Layla
    };
    let in_sass: Vec<bool> = files.iter().map(is_sass).collect();
    let (wants_layla, wants_sass) = match asked {
        [] => (true, !in_sass.contains(&false)),
        _ => (asked.contains(&Language::Layla), asked.iter().any(|&language| language != Language::Layla)),
    };
    // `layc` writes bytecode beside its source. Where both exist, the source is the entry.
    let stem = |file: &File| (file.folder, file.name.with_extension(""));
    let sources: FxHashSet<(usize, PathBuf)> =
        files.iter().filter(|file| is_sass_source(&file.name)).map(stem).collect();
    let mut in_sass = in_sass.into_iter();
    files.retain(|file| match in_sass.next() {
        Some(true) => wants_sass && !(has_extension(&file.name, "layb") && sources.contains(&stem(file))),
        _ => wants_layla,
    });
    asked.is_empty() && !wants_sass
}

/// What a search for one command's entries found.
pub struct Search<Entry> {
    pub entries: Vec<Entry>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
    /// What went wrong in the search, short of stopping the build.
    pub report: Report,
}

impl<Entry> Default for Search<Entry> {
    fn default() -> Self {
        Self { entries: vec![], folders: vec![], report: Report::default() }
    }
}
