//! Finds the entries of a folder.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::paths::has_extension;
use super::real_path::{real_path, real_path_below};

/// Folders that all link to one another have exponentially many paths, so each link is followed only this often.
const MAX_VISITS_PER_LINK: u32 = 16;

/// What a walk of one folder found.
#[derive(Default)]
pub struct Tree {
    /// The folders that were read, the root first.
    pub folders: Vec<Folder>,
    /// The entries, in path order.
    pub files: Vec<File>,
    /// Folders that could not be read.
    pub unreadable: Vec<(PathBuf, io::Error)>,
    /// Links with an entry's name that lead nowhere.
    pub broken_links: Vec<PathBuf>,
    has_linked_folders: bool,
}

pub struct Folder {
    /// The path from the root.
    pub relative: PathBuf,
    pub real: PathBuf,
}

pub struct File {
    /// The index of its folder in [`Tree::folders`].
    pub folder: usize,
    pub name: PathBuf,
    pub is_link: bool,
}

impl Tree {
    /// Links to folders can give one file several paths. Where those paths also share an output folder below
    /// `output_root`, as in a tree that is built in place, only one is kept. The path without links is preferred.
    pub fn drop_repeats(&mut self, output_root: &Path) {
        let mut ways: HashMap<&Path, Vec<usize>> = HashMap::new();
        if self.has_linked_folders {
            self.folders
                .iter()
                .enumerate()
                .for_each(|(index, folder)| ways.entry(&folder.real).or_default().push(index));
        }
        let mut repeats = HashSet::new();
        for (real, mut ways) in ways.into_iter().filter(|(_, ways)| ways.len() > 1) {
            ways.sort_by_key(|&way| self.folders[0].real.join(&self.folders[way].relative) != real);
            let mut outputs = HashSet::new();
            let output = |way: usize| real_path(&output_root.join(&self.folders[way].relative));
            repeats.extend(ways.into_iter().filter(|&way| !outputs.insert(output(way))));
        }
        self.files.retain(|file| !repeats.contains(&file.folder));
    }
}

/// Partials, and the lock files and resource forks that Emacs and macOS leave beside a file.
fn is_skipped(name: &OsStr) -> bool {
    matches!(name.as_encoded_bytes(), [b'_', ..] | [b'.', b'#' | b'_', ..])
}

/// Walks `root` for files with one of `extensions`, through symbolic links but never round a loop.
pub fn walk(root: &Path, extensions: &[&str]) -> Tree {
    let mut walk = Walk { root, extensions, tree: Tree::default(), open: vec![], visits: HashMap::new() };
    walk.visit(Folder { relative: PathBuf::new(), real: real_path(root) });
    walk.tree
}

struct Walk<'w> {
    root: &'w Path,
    extensions: &'w [&'w str],
    tree: Tree,
    /// The folders between the root and the one being read.
    open: Vec<usize>,
    visits: HashMap<PathBuf, u32>,
}

impl Walk<'_> {
    // The system's limit on the length of a path bounds this recursion.
    fn visit(&mut self, folder: Folder) {
        let path = self.root.join(&folder.relative);
        let children = match list(&path) {
            Ok(children) => children,
            Err(error) => return self.tree.unreadable.push((path, error)),
        };
        let index = self.tree.folders.len();
        self.tree.folders.push(folder);
        self.open.push(index);
        for (name, kind) in children {
            let is_entry = self.extensions.iter().any(|extension| has_extension(&name, extension))
                && !is_skipped(name.as_os_str());
            let is_link = kind.is_symlink();
            let kind = if is_link { fs::metadata(path.join(&name)).map(|found| found.file_type()) } else { Ok(kind) };
            match kind {
                Ok(kind) if kind.is_dir() => self.descend(index, &name, is_link),
                Ok(kind) if kind.is_file() && is_entry => self.tree.files.push(File { folder: index, name, is_link }),
                Err(_) if is_entry => self.tree.broken_links.push(path.join(name)),
                _ => {}
            }
        }
        self.open.pop();
    }

    fn descend(&mut self, parent: usize, name: &Path, is_link: bool) {
        let parent = &self.tree.folders[parent];
        let relative = parent.relative.join(name);
        let mut real = parent.real.join(name);
        if is_link {
            let visits = self.visits.entry(real).or_default();
            *visits += 1;
            real = real_path_below(&parent.real, name);
            let leads_back = self.open.iter().any(|&open| self.tree.folders[open].real.starts_with(&real));
            if leads_back || *visits > MAX_VISITS_PER_LINK {
                return;
            }
            self.tree.has_linked_folders = true;
        }
        self.visit(Folder { relative, real });
    }
}

/// The listing itself tells each child's kind, so no file needs a `stat`.
fn list(folder: &Path) -> io::Result<Vec<(PathBuf, fs::FileType)>> {
    let mut children = vec![];
    for child in fs::read_dir(folder)? {
        let child = child?;
        // A child whose kind cannot be had has just been deleted.
        if let Ok(kind) = child.file_type() {
            children.push((PathBuf::from(child.file_name()), kind));
        }
    }
    children.sort_unstable_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
    Ok(children)
}
