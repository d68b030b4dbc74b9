//! A linked stylesheet, ready to render.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::link::Member;
use super::options::variable_name;
use super::{Compiler, Output, RenderOptions, Renderer, stored};
use crate::bytecode::{Module, disassemble};
use crate::diagnostics::Result;

/// A compiled stylesheet, with every file that it includes by a constant path.
///
/// It never changes, any number of threads can render it at once, and a clone is cheap.
#[derive(Clone)]
pub struct Program(Arc<Linked>);

struct Linked {
    compiler: Compiler,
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
    pub(super) fn new(compiler: &Compiler, members: Vec<Member>, origin: Option<PathBuf>, is_stored: bool) -> Self {
        let positions = members.iter().enumerate().map(|(at, member)| (address(&member.module), at)).collect();
        Self(Arc::new(Linked { compiler: compiler.clone(), members, positions, origin, is_stored }))
    }

    /// Renders the program once. To render often, a [`Renderer`] is faster.
    pub fn render(&self, options: &RenderOptions) -> Result<Output<'static>> {
        Renderer::new().render_owned(self, options)
    }

    /// The program as a `.layb` file, for [`Compiler::load`] or [`Compiler::open`]. The same sources always give
    /// the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        stored::save(self.members())
    }

    /// The files on disk that the program was made from, the entry first. Those that it includes by a computed
    /// path show only in [`Output::dependencies`].
    pub fn dependencies(&self) -> Vec<&Path> {
        let members = self.members().iter().skip(1).filter(|_| !self.0.is_stored);
        let included = members.filter_map(|member| self.dependency(&member.file.path));
        self.0.origin.as_deref().into_iter().chain(included).collect()
    }

    /// Whether setting the variable, named with or without its `$`, could have an effect. That is always so in a
    /// program with an `eval` or a computed include.
    pub fn mentions(&self, variable: &str) -> bool {
        let name = variable_name(variable);
        self.runs_unknown_code() || self.members().iter().any(|member| member.module.mentions(&name))
    }

    /// A listing of the bytecode, for people to read. Its form may change in any release.
    pub fn disassemble(&self) -> String {
        self.members().iter().map(|member| disassemble(&member.module)).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn entry(&self) -> &Module {
        &self.0.members[0].module
    }

    /// Whether it has an `eval` or a computed include.
    pub(super) fn runs_unknown_code(&self) -> bool {
        self.members().iter().any(|member| member.module.links.runs_unknown_code)
    }

    /// Whether running it may read a file that opening it did not.
    pub(crate) fn may_load_files(&self) -> bool {
        self.members().iter().any(|member| {
            let (links, strings) = (&member.module.links, &member.module.strings);
            let is_linked = |path| member.includes.contains_key(strings.get(path));
            links.runs_unknown_code || !links.includes.iter().all(|include| is_linked(include.path))
        })
    }

    pub(super) fn compiler(&self) -> &Compiler {
        &self.0.compiler
    }

    pub(super) fn members(&self) -> &[Member] {
        &self.0.members
    }

    pub(super) fn member_of(&self, module: &Module) -> Option<&Member> {
        self.0.positions.get(&address(module)).map(|&at| &self.0.members[at])
    }

    pub(super) fn entry_path(&self) -> &Path {
        &self.0.members[0].file.path
    }

    /// How an included file is listed among the dependencies, unless it is the entry or is not on disk.
    pub(super) fn dependency<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let is_entry = self.0.origin.is_some() && !self.0.is_stored && path == self.entry_path();
        (path.is_absolute() && !is_entry).then(|| self.0.compiler.0.resolver.shorten(path))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("entry", &self.entry().source.name()).finish_non_exhaustive()
    }
}
