//! Makes programs from files, strings and bytecode.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::input::{check_size, read_error, read_file};
use super::native::{NativeFunctions, Value};
use super::paths::{folder_of, has_extension, unrooted};
use super::search_path::SearchPath;
use super::{Language, Linked, Program, ReadSet, layla, sass};
use crate::bytecode::file::{Container, is_bytecode};
use crate::css::encoding;
use crate::diagnostics::{Result, Source};

/// Turns stylesheets into [`Program`]s.
///
/// An included file is read and compiled once, however many programs and threads use it, until
/// [`forget`](Self::forget) is called. A clone shares that cache.
#[derive(Clone)]
pub struct Compiler {
    paths: Arc<SearchPath>,
    layla: Arc<layla::Loader>,
    sass: Arc<sass::Loader>,
}

/// Sets up a [`Compiler`].
#[derive(Default)]
#[must_use]
pub struct CompilerBuilder {
    paths: SearchPath,
    functions: NativeFunctions,
    pub(crate) release: crate::sass::Release,
}

/// How the commands open an entry. The library's way is the default.
#[derive(Clone, Copy, Default)]
pub struct OpenOptions {
    /// Takes the place of what the entry's name says.
    pub language: Option<Language>,
    /// A Sass entry's files are loaded as it runs, which suits a program that is rendered once and not stored.
    pub is_lazy: bool,
    /// A Sass entry is cached like the files that it loads, since it will be opened again.
    pub caches_entry: bool,
    /// How many more threads may compile a Sass entry's files.
    pub spare_threads: usize,
}

impl CompilerBuilder {
    /// Adds a folder in which includes are looked for, after the including file's own. For Sass it is a load path.
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.paths.include_folders.push(folder.into());
        self
    }

    /// Supplies a file that stylesheets can include by `path`. Such files are looked for before any on disk.
    pub fn include_text(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        self.paths.memory.insert(unrooted(path.as_ref()), text.into());
        self
    }

    /// Allows includes from disk only below the entry's folder and the include folders, symbolic links resolved.
    pub fn sandbox(mut self, sandbox: bool) -> Self {
        self.paths.sandbox = sandbox;
        self
    }

    /// Adds a function that stylesheets can call. A stylesheet's own function of that name wins over it, as does
    /// one of Sass's global functions.
    /// An `Err` stops the render with a RuntimeError that has this message and the place of the call.
    pub fn function(
        mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Self {
        self.functions.insert(name.into(), Arc::new(function));
        self
    }

    /// Whether a [`ReadSet`] need not hold the places where a Sass file was looked for in vain.
    pub(crate) fn forget_misses(mut self, forgets: bool) -> Self {
        self.paths.forgets_misses = forgets;
        self
    }

    /// Makes the compiler.
    pub fn build(self) -> Compiler {
        let paths = Arc::new(self.paths);
        let mut sass = sass::Loader::new(paths.clone(), &self.functions);
        sass.release = self.release;
        let layla = layla::Loader::new(paths.clone(), self.functions);
        Compiler { paths, layla: Arc::new(layla), sass: Arc::new(sass) }
    }
}

impl Default for Compiler {
    fn default() -> Self {
        Self::builder().build()
    }
}

impl Compiler {
    /// A compiler with no include folders, no functions and no sandbox.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts to set up a compiler.
    pub fn builder() -> CompilerBuilder {
        CompilerBuilder::default()
    }

    /// Compiles a `.scss`, `.sass`, `.lay` or `.css` file, or loads a `.layb` file.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Program> {
        self.open_file(path.as_ref(), OpenOptions::default(), &mut ReadSet::default())
    }

    /// Compiles `text`, which messages call `name`. It is CSS if the name ends in `.css`, and otherwise Layla.
    ///
    /// The text is in no folder: it can include only what was supplied from memory or is in an include folder.
    pub fn compile(&self, name: &str, text: &str) -> Result<Program> {
        let (path, source) = in_memory(name, text)?;
        let program = layla::Program::compile(&self.layla, path, source, None, &mut ReadSet::default())?;
        Ok(Program::new(Linked::Layla(program)))
    }

    /// [`Self::compile`] for Sass. The text is in the indented syntax if the name ends in `.sass`, plain CSS if it ends
    /// in `.css`, and otherwise SCSS.
    pub fn compile_sass(&self, name: &str, text: &str) -> Result<Program> {
        let (path, source) = in_memory(name, text)?;
        let syntax = sass::syntax_of(&path);
        self.sass_program(
            Arc::new(sass::SourceFile::new(path, source, syntax)),
            None,
            OpenOptions::default(),
            &mut ReadSet::default(),
        )
    }

    /// Loads what [`Program::to_bytes`] made. Like a compiled string, the program is in no folder.
    pub fn load(&self, bytes: &[u8]) -> Result<Program> {
        check_size("The bytecode", bytes.len())?;
        self.load_stored(bytes, None, None)
    }

    /// Takes note that the file or folder at `path` has changed, appeared or gone. Programs made from now on
    /// see the change.
    pub fn forget(&self, path: impl AsRef<Path>) {
        self.paths.forget();
        let changed = self.paths.identify(path.as_ref());
        let leads_there = |link: &Path| !fs::canonicalize(link).is_ok_and(|target| !target.starts_with(&changed));
        let has_changed = |file: &Path| file.starts_with(&changed) || (file.is_symlink() && leads_there(file));
        self.layla.forget(has_changed);
        self.sass.forget(|file| has_changed(&self.paths.identify(file)));
    }

    /// Forgets everything but the Sass files that are as they were read, and that `has_changed` does not name.
    pub(crate) fn refresh(&self, has_changed: impl Fn(&Path) -> bool) {
        self.paths.forget();
        self.layla.forget(|_| true);
        self.sass.forget(has_changed);
    }

    /// [`Self::open`], which also adds to `reads`.
    pub(crate) fn open_file(&self, path: &Path, options: OpenOptions, reads: &mut ReadSet) -> Result<Program> {
        let identity = self.paths.identify(path);
        reads.entry = Some(identity.clone());
        if options.caches_entry
            && Language::of(path) != Language::Layla
            && let Ok(entry) = self.sass.file(&self.paths.absolute(path))
        {
            return self.sass_program(entry, Some(path.into()), options, reads);
        }
        let bytes = read_file(path).map_err(|error| {
            reads.input_is_missing = error.kind() != io::ErrorKind::FileTooLarge;
            read_error(&path.to_string_lossy(), &error)
        })?;
        self.open_bytes(path, identity, bytes, Some(path.into()), options, reads)
    }

    /// Opens source or bytecode that came from a stream, as if it were the file `name` in the working folder.
    pub(crate) fn open_streamed(
        &self,
        name: &str,
        bytes: Vec<u8>,
        options: OpenOptions,
        reads: &mut ReadSet,
    ) -> Result<Program> {
        let path = Path::new(name);
        self.open_bytes(path, self.paths.identify(path), bytes, None, options, reads)
    }

    /// A program in the working folder, for the prompt's includes to start from.
    pub(crate) fn empty_layla_program(&self, name: &str) -> Result<layla::Program> {
        let path = self.paths.identify(name.as_ref());
        layla::Program::compile(&self.layla, path, Source::new(name, ""), None, &mut ReadSet::default())
    }

    /// Finds and compiles Sass files, for a host that brings importers of its own.
    pub(crate) fn sass_loader(&self) -> &Arc<sass::Loader> {
        &self.sass
    }

    fn open_bytes(
        &self,
        shown: &Path,
        identity: PathBuf,
        bytes: Vec<u8>,
        origin: Option<PathBuf>,
        options: OpenOptions,
        reads: &mut ReadSet,
    ) -> Result<Program> {
        let name = shown.to_string_lossy();
        if has_extension(shown, "layb") || is_bytecode(&bytes) {
            let program = self.load_stored(&bytes, Some(folder_of(shown)), origin);
            return program.map_err(|error| error.through(format!("while loading {name}"), None));
        }
        let source = Source::new(name.as_ref(), encoding::decode(&name, bytes)?);
        match options.language.unwrap_or_else(|| Language::of(shown)) {
            Language::Layla => {
                Ok(Program::new(Linked::Layla(layla::Program::compile(&self.layla, identity, source, origin, reads)?)))
            }
            Language::Sass(syntax) => {
                let entry = sass::SourceFile::new(self.paths.absolute(shown), source, syntax);
                self.sass_program(Arc::new(entry), origin, options, reads)
            }
        }
    }

    fn sass_program(
        &self,
        entry: Arc<sass::SourceFile>,
        origin: Option<PathBuf>,
        options: OpenOptions,
        reads: &mut ReadSet,
    ) -> Result<Program> {
        let program = sass::Program::unlinked(&self.sass, entry, origin, options.spare_threads);
        Ok(Program::new(Linked::Sass(if options.is_lazy { program } else { sass::link(program, reads)? })))
    }

    /// `folder` is where the bytecode file stands, as it was named, if it is a file.
    fn load_stored(&self, bytes: &[u8], folder: Option<&Path>, origin: Option<PathBuf>) -> Result<Program> {
        let (container, shown) = (Container::read(bytes)?, folder.unwrap_or(Path::new("")));
        if container.is_sass() {
            let folder = folder.map(|folder| self.paths.absolute(folder)).unwrap_or_default();
            return Ok(Program::new(Linked::Sass(sass::load(&self.sass, &container, &folder, shown, origin)?)));
        }
        let real = folder.map_or_else(|| shown.into(), |folder| self.paths.real_folder(folder));
        Ok(Program::new(Linked::Layla(layla::Program::load(&self.layla, &container, &real, shown, origin)?)))
    }
}

fn in_memory(name: &str, text: &str) -> Result<(PathBuf, Source)> {
    check_size(name, text.len())?;
    Ok((unrooted(Path::new(name)), Source::new(name, encoding::tidy(text.into()))))
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Compiler").finish_non_exhaustive()
    }
}

impl fmt::Debug for CompilerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("CompilerBuilder").finish_non_exhaustive()
    }
}
