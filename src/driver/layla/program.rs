//! A linked Layla stylesheet.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::file::{SourceFile, language_of};
use super::link::{Member, link};
use super::loader::Loader;
use super::stored;
use crate::bytecode::Module;
use crate::bytecode::file::Container;
use crate::diagnostics::{Result, Source};
use crate::driver::options::variable_name;
use crate::driver::paths::folder_of;
use crate::driver::read_set::{Lookup, ReadSet};

pub struct Program {
    pub(super) loader: Arc<Loader>,
    /// The entry comes first.
    members: Vec<Member>,
    /// Each member's position, by its module's address.
    positions: FxHashMap<usize, usize>,
    /// The file that was opened, as it was named.
    origin: Option<PathBuf>,
    /// The members came out of a bytecode file, and not from their own files.
    is_stored: bool,
}

/// What tells one module from another while it runs.
pub(super) fn address(module: &Module) -> usize {
    std::ptr::from_ref(module).addr()
}

impl Program {
    /// Compiles the entry at `path`, and the files that it includes by constant paths.
    pub fn compile(
        loader: &Arc<Loader>,
        path: PathBuf,
        source: Source,
        origin: Option<PathBuf>,
        reads: &mut ReadSet,
    ) -> Result<Self> {
        let language = language_of(&path);
        let entry = SourceFile::new(path, source, language);
        let members = link(entry.clone(), &loader.native_words(), |from, path| {
            let note = |lookup: &Arc<Lookup>| reads.lookups.push(lookup.clone());
            loader.included_file(&from.path, path, folder_of(&entry.path), note).map(Some)
        })?;
        Ok(Self::new(loader, members, origin, false))
    }

    /// Loads a bytecode file that stands in `folder`, which messages call `shown_folder`.
    pub fn load(
        loader: &Arc<Loader>,
        container: &Container,
        folder: &Path,
        shown_folder: &Path,
        origin: Option<PathBuf>,
    ) -> Result<Self> {
        Ok(Self::new(loader, stored::load(container, folder, shown_folder, &loader.native_words())?, origin, true))
    }

    fn new(loader: &Arc<Loader>, members: Vec<Member>, origin: Option<PathBuf>, is_stored: bool) -> Self {
        let positions = members.iter().enumerate().map(|(at, member)| (address(&member.module), at)).collect();
        Self { loader: loader.clone(), members, positions, origin, is_stored }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        stored::save(&self.members)
    }

    pub fn dependencies(&self) -> Vec<&Path> {
        let members = self.members.iter().skip(1).filter(|_| !self.is_stored);
        let included = members.filter_map(|member| self.dependency(&member.file.path));
        self.origin.as_deref().into_iter().chain(included).collect()
    }

    /// Whether the code names the variable. An `eval` or a computed include may name anything, unless `late_files`
    /// lists what a render loaded: then the text of those files is searched.
    pub fn mentions(&self, variable: &str, late_files: Option<&[Arc<SourceFile>]>) -> bool {
        let name = variable_name(variable);
        let is_in_text = |late_files| {
            let mut files = self.members.iter().map(|member| &member.file).chain(late_files);
            files.any(|file| file.source.text().contains(&name))
        };
        self.members.iter().map(|member| &member.module).any(|module| {
            let file_scope = module.layla.scopes.first();
            file_scope.is_some_and(|scope| scope.slots.iter().any(|slot| module.strings.get(slot.name) == name))
        }) || (self.runs_unknown_code() && late_files.is_none_or(is_in_text))
    }

    pub fn entry(&self) -> &Module {
        &self.members[0].module
    }

    /// Whether it has an `eval` or a computed include.
    pub fn runs_unknown_code(&self) -> bool {
        self.members().iter().any(|member| member.module.layla.links.runs_unknown_code)
    }

    /// Whether running it may read a file that opening it did not.
    pub fn may_load_files(&self) -> bool {
        self.members().iter().any(|member| {
            let (links, strings) = (&member.module.layla.links, &member.module.strings);
            let is_linked = |path| member.includes.contains_key(strings.get(path));
            links.runs_unknown_code || !links.includes.iter().all(|include| is_linked(include.path))
        })
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn member_of(&self, module: &Module) -> Option<&Member> {
        self.positions.get(&address(module)).map(|&at| &self.members[at])
    }

    pub fn entry_path(&self) -> &Path {
        &self.members[0].file.path
    }

    /// How an included file is listed among the dependencies, unless it is the entry or is not on disk.
    pub fn dependency<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let is_entry = self.origin.is_some() && !self.is_stored && path == self.entry_path();
        (path.is_absolute() && !is_entry).then(|| self.loader.paths.shorten(path))
    }
}
