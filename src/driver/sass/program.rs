//! A Sass entry, and the files that are known to belong to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::extensions::{Extensions, LibraryCallbacks};
use super::file::{SourceFile, Stylesheet, address, constant_loads, is_import};
use super::{Compilation, Engine};
use crate::bytecode::Module;
use crate::bytecode::sass::{LoadKind, MemberKind};
use crate::css::Printed;
use crate::diagnostics::{Result, Source};
use crate::driver::options::RenderOptions;
use crate::driver::paths::folder_of;
use crate::driver::read_set::ReadSet;
use crate::sass::{Host, Placement, Release, Workspace};

pub struct Program {
    pub(super) engine: Arc<Engine>,
    pub(super) extensions: Arc<Extensions>,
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
    pub stylesheet: Stylesheet,
    /// The member that each constant URL leads to: for `@use` and its like, and then for `@import`. A URL that is
    /// not here is looked up at run time.
    pub links: [FxHashMap<String, usize>; 2],
    /// The placements that it is loaded in.
    pub placements: Vec<Placement>,
}

impl Program {
    /// A program that finds each file when the run asks for it.
    pub fn unlinked(
        engine: &Arc<Engine>,
        extensions: &Arc<Extensions>,
        entry: Stylesheet,
        origin: Option<PathBuf>,
        spare_threads: usize,
    ) -> Self {
        let mut program = Self { is_stored: false, spare_threads, ..Self::stored(engine.clone(), extensions, origin) };
        program.add(entry);
        program
    }

    /// A program whose members are yet to be added from a bytecode file.
    pub(super) fn stored(engine: Arc<Engine>, extensions: &Arc<Extensions>, origin: Option<PathBuf>) -> Self {
        let (extensions, positions) = (extensions.clone(), FxHashMap::default());
        Self { engine, extensions, members: vec![], positions, origin, is_stored: true, spare_threads: 0 }
    }

    /// The position of the file's member, which loads nothing yet if it is new.
    pub(super) fn add(&mut self, stylesheet: Stylesheet) -> usize {
        *self.positions.entry(address(&stylesheet.file.source)).or_insert_with(|| {
            self.members.push(Member { stylesheet, links: Default::default(), placements: vec![] });
            self.members.len() - 1
        })
    }

    /// The same sources on another engine, which compiles them again for its own release.
    pub fn on(&self, engine: &Arc<Engine>) -> Self {
        let mut program = Self { is_stored: self.is_stored, ..Self::stored(engine.clone(), &self.extensions, None) };
        for Member { stylesheet, links, placements } in &self.members {
            let file = Arc::new(stylesheet.file.matching(engine.release()));
            let position = program.add(Stylesheet { file, ..stylesheet.clone() });
            (program.members[position].links, program.members[position].placements) =
                (links.clone(), placements.clone());
        }
        program
    }

    pub fn release(&self) -> Release {
        self.engine.release()
    }

    pub fn entry(&self) -> &Stylesheet {
        &self.members[0].stylesheet
    }

    /// Gives the CSS, which ends in a line break unless it is empty, and the files that the run loaded.
    pub fn render<'w>(
        &self,
        workspace: &'w mut Workspace,
        options: &RenderOptions,
        reads: &mut ReadSet,
    ) -> Result<(&'w mut Printed, Vec<Stylesheet>)> {
        let (extensions, entry) = (&self.extensions, &self.entry().file.source);
        let callbacks = LibraryCallbacks { extensions, log: &options.log, entry };
        let (compilation, settings) = (Compilation::of_program(self, &callbacks), options.sass_settings(&self.engine));
        if !settings.warnings.is_quiet {
            extensions.take_remark().into_iter().for_each(|remark| compilation.log(remark));
        }
        let printed = compilation.render(workspace, &options.variables, &settings);
        compilation.report_reads(reads);
        let printed = printed?;
        if !printed.css.is_empty() {
            printed.css.push('\n');
        }
        Ok((printed, compilation.stylesheets()))
    }

    /// The member that a constant URL in `from` was linked to.
    pub(super) fn linked(&self, from: &Source, url: &str, is_import: bool) -> Option<&Member> {
        self.member_of(from)?.links[usize::from(is_import)].get(url).map(|&position| &self.members[position])
    }

    fn member_of(&self, source: &Source) -> Option<&Member> {
        self.positions.get(&address(source)).map(|&position| &self.members[position])
    }

    /// The modules of a linked program. A file with a syntax error has none.
    pub fn modules(&self) -> impl Iterator<Item = Arc<Module>> {
        self.members
            .iter()
            .flat_map(|member| member.placements.iter().flat_map(|&at| member.stylesheet.file.module(at)))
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
        let is_it = |member: &&Member| match member.stylesheet.origin {
            Some(_) => member.stylesheet.key() == path.as_os_str(),
            None => member.stylesheet.file.path.as_os_str() == path.as_os_str(),
        };
        let found = self.members.iter().find(is_it);
        found.or_else(|| {
            // A bytecode file names what was far from the entry by its path below a load path.
            let name =
                self.is_stored.then(|| self.engine.load_paths().find_map(|base| path.strip_prefix(base).ok()))??;
            let stored = folder_of(&self.entry().file.path).join(name);
            self.members.iter().find(|member| member.stylesheet.is_dependency && member.stylesheet.file.path == stored)
        })
    }

    pub fn dependencies(&self) -> Vec<&Path> {
        let members = self.members.iter().skip(1).filter(|_| !self.is_stored);
        self.origin
            .as_deref()
            .into_iter()
            .chain(members.filter_map(|member| self.dependency(&member.stylesheet.file)))
            .collect()
    }

    /// How a file that a run loaded is listed among its dependencies, unless the program holds it or it is not on disk.
    pub fn late_dependency<'f>(&self, loaded: &'f Stylesheet) -> Option<&'f Path> {
        self.dependency(&loaded.file).filter(|_| self.member_of(&loaded.file.source).is_none())
    }

    fn dependency<'f>(&self, file: &'f SourceFile) -> Option<&'f Path> {
        file.path.is_absolute().then(|| self.engine.paths().shorten(&file.path))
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
