//! A Sass entry, and the files that are known to belong to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::file::{SourceFile, constant_loads, is_import};
use super::loader::Loader;
use crate::bytecode::Module;
use crate::bytecode::sass::{LoadKind, MemberKind};
use crate::diagnostics::Source;
use crate::driver::paths::folder_of;
use crate::sass::Placement;

pub struct Program {
    pub(super) loader: Arc<Loader>,
    /// The entry comes first. Until the program is linked there is no other.
    pub(super) members: Vec<Member>,
    /// Each member's position, by the address of its source.
    positions: FxHashMap<usize, usize>,
    /// The file that was opened, as it was named.
    origin: Option<PathBuf>,
    /// The members came out of a bytecode file, and not from their own files.
    is_stored: bool,
    /// How many threads may compile ahead of a run.
    pub(super) spare_threads: usize,
}

pub(super) struct Member {
    pub file: Arc<SourceFile>,
    /// The member that each constant URL leads to: for `@use` and its like, and then for `@import`. A URL that is
    /// not here is looked up at run time.
    pub links: [FxHashMap<String, usize>; 2],
    /// The placements that it is loaded in.
    pub placements: Vec<Placement>,
    /// It was first reached through a load path, or from a file that was.
    pub is_dependency: bool,
}

/// What tells one file from another while it runs.
pub(super) fn address(source: &Source) -> usize {
    std::ptr::from_ref(source).addr()
}

impl Program {
    /// A program that finds each file when the run asks for it.
    pub fn unlinked(
        loader: &Arc<Loader>,
        entry: Arc<SourceFile>,
        origin: Option<PathBuf>,
        spare_threads: usize,
    ) -> Self {
        let mut program = Self { is_stored: false, spare_threads, ..Self::stored(loader, origin) };
        program.add(entry, false);
        program
    }

    /// A program whose members are yet to be added from a bytecode file.
    pub(super) fn stored(loader: &Arc<Loader>, origin: Option<PathBuf>) -> Self {
        let (loader, positions) = (loader.clone(), FxHashMap::default());
        Self { loader, members: vec![], positions, origin, is_stored: true, spare_threads: 0 }
    }

    /// Adds a member that loads nothing yet, and gives its position.
    pub(super) fn add(&mut self, file: Arc<SourceFile>, is_dependency: bool) -> usize {
        self.positions.insert(address(&file.source), self.members.len());
        self.members.push(Member { file, links: Default::default(), placements: vec![], is_dependency });
        self.members.len() - 1
    }

    pub fn entry(&self) -> &Arc<SourceFile> {
        &self.members[0].file
    }

    pub(super) fn member_of(&self, source: &Source) -> Option<&Member> {
        self.positions.get(&address(source)).map(|&position| &self.members[position])
    }

    /// The modules of a linked program. A file with a syntax error has none.
    pub fn modules(&self) -> impl Iterator<Item = Arc<Module>> {
        self.members.iter().flat_map(|member| member.placements.iter().flat_map(|&at| member.file.module(at)))
    }

    /// Whether running it may read a file that is not a member. Any call could be one of `meta.load-css()`.
    pub fn may_load_files(&self) -> bool {
        let is_closed = |module: Arc<Module>| {
            let links = self.member_of(&module.source).map(|member| &member.links);
            let is_linked =
                |(url, kind)| links.is_some_and(|links| links[usize::from(is_import(kind))].contains_key(url));
            let mut loads = module.sass.iter().flat_map(|tables| &tables.loads);
            constant_loads(&module).all(is_linked) && loads.all(|load| module.strings.get(load.url) != "sass:meta")
        };
        self.members[0].placements.is_empty() || !self.modules().all(is_closed)
    }

    /// The member that stands for the file at `path`. A module runs once, so a computed URL that leads to one of the
    /// program's own files must give that very file.
    pub(super) fn member_at(&self, path: &Path) -> Option<&Member> {
        let found = self.members.iter().find(|member| member.file.path.as_os_str() == path.as_os_str());
        found.or_else(|| {
            // A bytecode file names what was far from the entry by its path below a load path.
            let name =
                self.is_stored.then(|| self.loader.load_paths().find_map(|base| path.strip_prefix(base).ok()))??;
            let stored = folder_of(&self.entry().path).join(name);
            self.members.iter().find(|member| member.is_dependency && member.file.path == stored)
        })
    }

    pub fn dependencies(&self) -> Vec<&Path> {
        let members = self.members.iter().skip(1).filter(|_| !self.is_stored);
        self.origin.as_deref().into_iter().chain(members.filter_map(|member| self.dependency(&member.file))).collect()
    }

    /// How a file is listed among the dependencies, unless it is not on disk.
    pub fn dependency<'f>(&self, file: &'f SourceFile) -> Option<&'f Path> {
        file.path.is_absolute().then(|| self.loader.paths.shorten(&file.path))
    }

    /// Whether a file names the variable. A prefix of `@forward` is not followed, so any prefix counts.
    pub fn mentions(&self, variable: &str) -> bool {
        let name = variable.strip_prefix('$').unwrap_or(variable).replace('_', "-");
        let is_named =
            |own: &str| name.strip_suffix(own).is_some_and(|prefix| prefix.is_empty() || self.has_prefixes());
        self.members[0].placements.is_empty()
            || self.modules().any(|module| {
                let mut members = module.sass.iter().flat_map(|tables| &tables.members);
                members.any(|member| member.kind == MemberKind::Variable && is_named(module.strings.get(member.name)))
            })
    }

    fn has_prefixes(&self) -> bool {
        self.modules().any(|module| {
            let mut loads = module.sass.iter().flat_map(|tables| &tables.loads);
            loads.any(|load| load.kind == LoadKind::Forward && load.alias.is_some())
        })
    }
}
