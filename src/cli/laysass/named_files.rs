//! The files that the entries name, whether or not a run got as far as loading them.
//!
//! A failed entry has read only the files before its error, and its output must not cost the user one of the others.
//! They are found by `load_scan`, which needs no valid stylesheet. Nothing here runs unless an entry fails.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::load_scan::{Scan, Url};
use super::plan::Entry;
use crate::bytecode::file::MAX_FILES;
use crate::cli::plan::is_stdin;
use crate::css::encoding;
use crate::driver::Lookup;
use crate::driver::paths::has_extension;
use crate::driver::real_path::real_path;

/// How many URLs are tried for computed loads. If that is not enough, every output counts as named.
const MAX_GUESSES: usize = 1 << 18;

pub struct NamedFiles<'n> {
    builder: &'n Builder<'n>,
    entries: &'n [Entry],
    files: Mutex<FxHashMap<PathBuf, Arc<File>>>,
    /// The real paths of all that any entry may load, or `None` if there is no telling.
    loadable: OnceLock<Option<FxHashSet<OsString>>>,
}

struct File {
    path: PathBuf,
    scan: Scan,
    /// The searches for its constant URLs.
    loads: Vec<Arc<Lookup>>,
}

/// Some files, and all that their constant URLs lead to.
#[derive(Default)]
struct Reach {
    files: Vec<Arc<File>>,
    seen: FxHashSet<PathBuf>,
}

impl<'n> NamedFiles<'n> {
    pub fn new(builder: &'n Builder, entries: &'n [Entry]) -> Self {
        Self { builder, entries, files: Mutex::default(), loadable: OnceLock::new() }
    }

    /// The searches for all that the entry loads by constant URLs.
    pub fn loaded_by(&self, entry: &Entry) -> Vec<Arc<Lookup>> {
        self.reach([entry]).files.iter().flat_map(|file| file.loads.iter().cloned()).collect()
    }

    /// Whether the entry's output is a file that some entry may load, or that this one imports as plain CSS.
    pub fn includes_output_of(&self, entry: &Entry) -> bool {
        let Some(output) = entry.output.as_ref().filter(|output| output.real.is_file()) else { return false };
        let imports_it = |file: &Arc<File>| {
            let lookups = file.scan.plain_imports.iter().flat_map(|url| self.builder.look_up(&file.path, url, false));
            lookups.into_iter().any(|lookup| candidates(&lookup).any(|path| real_path(path) == output.real))
        };
        self.loadable
            .get_or_init(|| self.find_loadable())
            .as_ref()
            .is_none_or(|paths| paths.contains(output.real.as_os_str()))
            || self.reach([entry]).files.iter().any(imports_it)
    }

    fn find_loadable(&self) -> Option<FxHashSet<OsString>> {
        let mut reach = self.reach(self.entries);
        let mut guessed = vec![];
        let mut guesses_left = MAX_GUESSES;
        // Each word of these files is tried as the variable part of each computed URL. A file found that way adds more
        // words, so this repeats until no file is new.
        while reach.files.iter().any(|file| !file.scan.computed.is_empty()) {
            let files = reach.files.clone();
            let words: FxHashSet<&str> = files.iter().flat_map(|file| file.scan.words()).collect();
            // Loads of one shape in one folder mean the same files.
            let computed = files.iter().flat_map(|file| file.scan.computed.iter().map(move |url| (file, url)));
            let shapes: FxHashMap<_, _> = computed.map(|(file, url)| ((file.path.parent(), url), file)).collect();
            guesses_left = guesses_left.checked_sub(shapes.len().saturating_mul(words.len()))?;
            for ((_, (head, tail)), file) in shapes {
                let lookups = words
                    .iter()
                    .flat_map(|word| self.builder.look_up(&file.path, &format!("{head}{word}{tail}"), false));
                for lookup in lookups.filter(|lookup| candidates(lookup).next().is_some()) {
                    self.extend(&mut reach, candidates(&lookup));
                    guessed.push(lookup);
                }
            }
            if reach.files.len() == files.len() {
                break;
            }
        }
        let lookups = reach.files.iter().flat_map(|file| &file.loads).chain(&guessed);
        let paths: FxHashSet<&Path> = lookups.flat_map(|lookup| candidates(lookup)).collect();
        Some(paths.into_iter().map(|path| real_path(path).into()).collect())
    }

    fn reach<'e>(&self, entries: impl IntoIterator<Item = &'e Entry>) -> Reach {
        let mut reach = Reach::default();
        entries.into_iter().for_each(|entry| self.extend(&mut reach, [entry.input.as_path()]));
        reach
    }

    fn extend<'p>(&self, reach: &mut Reach, paths: impl IntoIterator<Item = &'p Path>) {
        // Links to folders can give a few files any number of paths.
        let most = reach.files.len() + MAX_FILES;
        let mut pending: Vec<PathBuf> = paths.into_iter().map(Into::into).collect();
        while let Some(path) = pending.pop().filter(|_| reach.files.len() < most) {
            if !has_extension(&path, "css") && reach.seen.insert(path.clone()) {
                let file = self.file(path);
                pending.extend(file.loads.iter().flat_map(|lookup| candidates(lookup)).map(Into::into));
                reach.files.push(file);
            }
        }
    }

    fn file(&self, path: PathBuf) -> Arc<File> {
        if let Some(file) = self.files.lock().get(&path) {
            return file.clone();
        }
        // Reading a pipe a second time could wait for ever.
        let can_be_read = is_stdin(&path) || path.is_file();
        let bytes = can_be_read.then(|| self.builder.read(&path).ok()).flatten().unwrap_or_default();
        let text = encoding::decode("", bytes.clone()).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());
        let scan = Scan::of(text);
        let look_up = |Url { text, is_import }: &Url| self.builder.look_up(&path, text, *is_import);
        let loads = scan.constant.iter().flat_map(look_up).collect();
        let file = Arc::new(File { path: path.clone(), scan, loads });
        self.files.lock().insert(path, file.clone());
        file
    }
}

/// The file that a search found, or else those that fitted equally well.
fn candidates(lookup: &Lookup) -> impl Iterator<Item = &Path> {
    let is_stylesheet = |path: &&PathBuf| lookup.found.is_none() && !has_extension(path, "json") && path.is_file();
    lookup.found.iter().chain(lookup.watched.iter().filter(is_stylesheet)).map(PathBuf::as_path)
}
