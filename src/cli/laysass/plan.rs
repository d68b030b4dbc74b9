//! Turns the paths on the command line into entries and their outputs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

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

#[derive(Default)]
pub struct Plan {
    pub entries: Vec<Entry>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
    /// What went wrong in the search.
    pub report: Report,
}

/// The places of the colons that part an input from an output. That of a Windows drive is not one.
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
    pub fn new(paths: &[OsString], reads_stdin: bool) -> Result<Self, Report> {
        let mut plan = Self::default();
        let has_pairs = paths.iter().any(is_pair);
        match paths {
            _ if reads_stdin && has_pairs => return Err(Report::usage("--stdin does not go with input:output pairs")),
            [] | [_] if reads_stdin => plan.add_file("-".as_ref(), paths.first().map(OsString::as_os_str)),
            _ if reads_stdin => return Err(Report::usage("--stdin takes one output at most")),
            _ if paths.iter().all(|path| is_pair(path) || is_folder(path)) => plan.add_pairs(paths)?,
            _ if has_pairs => return Err(Report::usage("lone files do not go with input:output pairs")),
            [input] => plan.add_file(input, None),
            [input, output] if is_folder(input) || is_folder(output) => {
                return Err(Report::usage("a folder is compiled with a colon, as in `styles:public`"));
            }
            [input, output] => plan.add_file(input, Some(output)),
            _ => return Err(Report::usage("give one input and one output, or input:output pairs")),
        }
        plan.settle_clashes()?;
        Ok(plan)
    }

    fn add_file(&mut self, input: &OsStr, output: Option<&OsStr>) {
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
                self.add_folder(input.as_ref(), output.as_ref());
            } else {
                self.add_file(input, Some(output));
            }
        }
        Ok(())
    }

    fn add_folder(&mut self, input: &Path, output: &Path) {
        let tree = tree::walk(input, &EXTENSIONS);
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

    /// A folder's `.css` file is no entry if an entry writes it, or writes its output. Any other clash is refused.
    fn settle_clashes(&mut self) -> Result<(), Report> {
        let inputs: Vec<PathBuf> = self.entries.iter().map(|entry| real_path(&entry.input)).collect();
        let outputs = |counts: fn(&Entry) -> bool| -> FxHashSet<&PathBuf> {
            self.entries
                .iter()
                .filter(|entry| counts(entry))
                .filter_map(|entry| Some(&entry.output.as_ref()?.real))
                .collect()
        };
        let (written, written_by_others) = (outputs(|_| true), outputs(|entry| !entry.is_found_css));
        let is_kept = |(entry, input): (&Entry, &PathBuf)| {
            let is_displaced = entry.output.as_ref().is_some_and(|output| written_by_others.contains(&output.real));
            !(entry.is_found_css && (is_displaced || written.contains(input)))
        };
        let kept: Vec<bool> = self.entries.iter().zip(&inputs).map(is_kept).collect();
        let inputs: FxHashSet<&PathBuf> = inputs
            .iter()
            .zip(&self.entries)
            .zip(&kept)
            .filter(|((_, entry), kept)| **kept && !is_stdin(&entry.input))
            .map(|((input, _), _)| input)
            .collect();
        let mut kept = kept.iter();
        self.entries.retain(|_| kept.next() == Some(&true));

        let mut writers: FxHashMap<&PathBuf, &PathBuf> = FxHashMap::default();
        for (entry, output) in self.entries.iter().filter_map(|entry| Some((entry, entry.output.as_ref()?))) {
            if inputs.contains(&output.real) {
                return Err(output_is_input(&output.path));
            }
            // A device, such as /dev/null, takes any number of outputs.
            let is_device = || output.real.metadata().is_ok_and(|found| !found.is_file());
            if let Some(first) =
                writers.insert(&output.real, &entry.input).filter(|first| **first != entry.input && !is_device())
            {
                let [first, second, output] = [first, &entry.input, &output.path].map(|path| path.display());
                return Err(Report::usage(format_args!("{first} and {second} would both write {output}")));
            }
        }
        Ok(())
    }
}
