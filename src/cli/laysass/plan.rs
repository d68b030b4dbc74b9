//! Turns the paths on the command line into entries and their outputs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cli::entries::Search;
use crate::cli::output_file::{OutputFile, OutputFolder, output_is_input};
use crate::cli::plan::is_stdin;
use crate::cli::report::Report;
use crate::driver::real_path::real_path;
use crate::driver::tree;

const EXTENSIONS: [&str; 3] = ["scss", "sass", "css"];

pub struct Entry {
    /// `-` for standard input.
    pub input: PathBuf,
    /// `None` for standard output.
    pub output: Option<OutputFile>,
    /// A `.css` file that was found in a folder, and so may be what an earlier build wrote.
    is_found_css: bool,
}

pub type Plan = Search<Entry>;

/// The positions of the colons that separate an input from an output. The colon of a Windows drive does not count.
fn separators(path: &str) -> Vec<usize> {
    let mut found = Vec::new();
    for (at, _) in path.match_indices(':') {
        let start = found.last().map_or(0, |&last| last + 1);
        if !matches!(path.as_bytes()[start..at], [letter] if letter.is_ascii_alphabetic()) {
            found.push(at);
        }
    }
    found
}

fn is_pair(path: &OsString) -> bool {
    !separators(&path.to_string_lossy()).is_empty()
}

fn is_folder(path: impl AsRef<Path>) -> bool {
    !is_stdin(path.as_ref()) && path.as_ref().is_dir()
}

/// Whether the one entry's CSS goes to standard output.
pub fn prints_css(paths: &[OsString], reads_stdin: bool) -> bool {
    match paths {
        [] => true,
        [only] => !reads_stdin && !is_pair(only) && !is_folder(only),
        _ => false,
    }
}

impl Plan {
    pub fn of_paths(paths: &[OsString], reads_stdin: bool) -> Result<Self, Report> {
        let mut plan = Self::default();
        let has_pairs = paths.iter().any(is_pair);
        match paths {
            _ if reads_stdin && has_pairs => return Err(Report::usage("--stdin does not go with input:output pairs")),
            [] | [_] if reads_stdin => plan.add_entry("-".as_ref(), paths.first().map(OsString::as_os_str)),
            _ if reads_stdin => return Err(Report::usage("--stdin takes one output at most")),
            _ if paths.iter().all(|path| is_pair(path) || is_folder(path)) => plan.add_pairs(paths)?,
            _ if has_pairs => return Err(Report::usage("lone files do not go with input:output pairs")),
            [input] => plan.add_entry(input, None),
            [input, output] if is_folder(input) || is_folder(output) => {
                return Err(Report::usage("a folder is compiled with a colon, as in `styles:public`"));
            }
            [input, output] => plan.add_entry(input, Some(output)),
            _ => return Err(Report::usage("give one input and one output, or input:output pairs")),
        }
        plan.drop_generated_css();
        plan.refuse_clashes()?;
        Ok(plan)
    }

    fn add_entry(&mut self, input: &OsStr, output: Option<&OsStr>) {
        let output = output.map(|output| OutputFile::new(output.into()));
        self.entries.push(Entry { input: input.into(), output, is_found_css: false });
    }

    fn add_pairs(&mut self, paths: &[OsString]) -> Result<(), Report> {
        let mut inputs = FxHashSet::default();
        for path in paths {
            let (input, output) = match path.to_str().map(|text| (text, separators(text))) {
                _ if !is_pair(path) => (path.as_os_str(), path.as_os_str()),
                Some((text, colons)) if colons.len() == 1 => {
                    (text[..colons[0]].as_ref(), text[colons[0] + 1..].as_ref())
                }
                Some(_) => return Err(Report::usage(format_args!("{} has more than one colon", path.display()))),
                None => return Err(Report::usage(format_args!("{} is not valid Unicode", path.display()))),
            };
            if !inputs.insert(input) {
                return Err(Report::usage(format_args!("{} is given twice", input.display())));
            }
            if is_folder(input) {
                self.add_tree(input.as_ref(), output.as_ref());
            } else {
                self.add_entry(input, Some(output));
            }
        }
        Ok(())
    }

    fn add_tree(&mut self, input: &Path, output: &Path) {
        let mut tree = tree::walk(input, &EXTENSIONS);
        tree.drop_repeats(output);
        for (path, error) in &tree.unreadable {
            self.report.add(Report::missing_input(&path.to_string_lossy(), error));
        }
        let mut output_folders = FxHashMap::default();
        for file in &tree.files {
            // Unlike the walk, Dart Sass minds the case of an extension.
            let Some(extension) = EXTENSIONS.into_iter().find(|known| file.name.extension() == Some(known.as_ref()))
            else {
                continue;
            };
            let relative = &tree.folders[file.folder].relative;
            let folder = output_folders.entry(file.folder).or_insert_with(|| OutputFolder::new(output.join(relative)));
            self.entries.push(Entry {
                input: input.join(relative).join(&file.name),
                output: Some(folder.file(&file.name.with_extension("css"))),
                is_found_css: extension == "css",
            });
        }
        self.folders.extend(tree.folders.iter().map(|folder| input.join(&folder.relative)));
    }

    /// Drops a `.css` file that was found in a folder if it is some entry's output, or if a Sass entry or a named file
    /// has the same output.
    fn drop_generated_css(&mut self) {
        if !self.entries.iter().any(|entry| entry.is_found_css) {
            return;
        }
        let output = |entry: &Entry| Some(entry.output.as_ref()?.real.clone());
        let written: FxHashSet<_> = self.entries.iter().filter_map(output).collect();
        let claimed: FxHashSet<_> =
            self.entries.iter().filter(|entry| !entry.is_found_css).filter_map(output).collect();
        let is_generated = |entry: &Entry| {
            written.contains(&real_path(&entry.input)) || output(entry).is_some_and(|path| claimed.contains(&path))
        };
        self.entries.retain(|entry| !(entry.is_found_css && is_generated(entry)));
    }

    fn refuse_clashes(&self) -> Result<(), Report> {
        let on_disk = self.entries.iter().filter(|entry| !is_stdin(&entry.input));
        let inputs: FxHashSet<_> = on_disk.map(|entry| real_path(&entry.input)).collect();
        let mut writers = FxHashMap::default();
        for Entry { input, output, .. } in &self.entries {
            let Some(output) = output else { continue };
            if inputs.contains(&output.real) {
                return Err(output_is_input(&output.path));
            }
            // A device, such as /dev/null, takes any number of outputs.
            let is_device = || output.real.metadata().is_ok_and(|found| !found.is_file());
            if let Some(first) = writers.insert(&output.real, input).filter(|&first| first != input && !is_device()) {
                let [first, second, output] = [first, input, &output.path].map(|path| path.display());
                return Err(Report::usage(format_args!("{first} and {second} would both write {output}")));
            }
        }
        Ok(())
    }
}
