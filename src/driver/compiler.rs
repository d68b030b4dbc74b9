//! Makes programs from files, strings and bytecode.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::importer::Importer;
use super::input::{check_size, read_error, read_file};
use super::native::{NativeFunctions, Value};
use super::paths::{folder_of, has_extension, unrooted};
use super::search_path::SearchPath;
use super::{Language, Linked, Program, ReadSet, layla, sass};
use crate::bytecode::file::{Container, is_bytecode};
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source};
use crate::sass::Release;

/// Turns stylesheets into [`Program`]s.
///
/// An included file is read and compiled once, however many programs and threads use it, until
/// [`forget`](Self::forget) is called. A clone shares that cache.
#[derive(Clone)]
pub struct Compiler {
    paths: Arc<SearchPath>,
    layla: Arc<layla::Loader>,
    sass: Arc<sass::Engine>,
    extensions: Arc<sass::Extensions>,
}

/// Sets up a [`Compiler`].
#[derive(Default)]
#[must_use]
pub struct CompilerBuilder {
    paths: SearchPath,
    functions: NativeFunctions,
    engine: sass::EngineOptions,
    importers: Vec<Arc<dyn Importer>>,
    remark: Option<String>,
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

    /// Adds a source of Sass files. Importers are asked in the order of adding, and before the include folders.
    pub fn importer(mut self, importer: impl Importer + 'static) -> Self {
        let id = self.importers.len() as u32;
        self.engine.importers.push(sass::Importer::Custom { id, non_canonical_schemes: Vec::new() });
        self.importers.push(Arc::new(importer));
        self
    }

    /// Adds the importer that finds Sass's `pkg:` URLs in `node_modules`, as Node would from the loading file. For a
    /// file that is not on disk, it starts from `folder`.
    pub fn node_package_importer(mut self, folder: impl AsRef<Path>) -> Self {
        self.engine.importers.push(sass::Importer::NodePackage(self.paths.absolute(folder.as_ref())));
        self
    }

    /// Has Sass give the CSS of this release of Dart Sass, such as `1.77.8`, in place of 1.102.0's. Text that names no
    /// release from 1.32.0 on is a ValueError. A release that is newer than any known one gets a warning.
    pub fn sass_version(mut self, version: &str) -> Result<Self> {
        let (release, remark) = Release::parse(version).map_err(Error::value)?;
        (self.engine.release, self.remark) = (Some(release), remark);
        Ok(self)
    }

    /// Takes the release, the limits and the short cuts that a command has been given.
    #[cfg(feature = "cli")]
    pub(crate) fn environment(mut self, environment: &super::environment::Environment) -> Self {
        (self.engine.release, self.engine.budget) = (environment.release, environment.budget);
        self.engine.short_cuts = environment.short_cuts;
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
        let sass = sass::Engine::new(paths.clone(), sass::EngineOptions { follows_file_urls: true, ..self.engine });
        let extensions = Arc::new(sass::Extensions::new(self.importers, &self.functions, self.remark));
        let layla = Arc::new(layla::Loader::new(paths.clone(), self.functions));
        Compiler { paths, layla, sass, extensions }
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
        check_size(name, text.len())?;
        let (path, source) = (unrooted(Path::new(name)), Source::new(name, encoding::tidy(text.into())));
        let program = layla::Program::compile(&self.layla, path, source, None, &mut ReadSet::default())?;
        Ok(Program::new(Linked::Layla(program)))
    }

    /// [`Self::compile`] for Sass. The text is in the indented syntax if the name ends in `.sass`, plain CSS if it ends
    /// in `.css`, and otherwise SCSS.
    pub fn compile_sass(&self, name: &str, text: &str) -> Result<Program> {
        let path = unrooted(Path::new(name));
        let entry = self.sass.in_memory(path.clone(), name, text, sass::syntax_of(&path))?;
        self.sass_program(entry, None, OpenOptions::default(), &mut ReadSet::default())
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
        self.sass.forget();
    }

    /// Forgets all that has been seen on disk. A Sass file whose text is the same keeps its compiled code.
    pub(crate) fn refresh(&self) {
        self.paths.forget();
        self.layla.forget(|_| true);
        self.sass.forget();
    }

    /// [`Self::open`], which also adds to `reads`.
    pub(crate) fn open_file(&self, path: &Path, options: OpenOptions, reads: &mut ReadSet) -> Result<Program> {
        let identity = self.paths.identify(path);
        reads.entry = Some(identity.clone());
        if options.caches_entry
            && Language::of(path) != Language::Layla
            && let Ok(entry) = self.sass.open(path)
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

    pub(crate) fn sass_engine(&self) -> &Arc<sass::Engine> {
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
        match options.language.unwrap_or_else(|| Language::of(shown)) {
            Language::Layla => {
                let source = Source::new(name.as_ref(), encoding::decode(&name, bytes)?);
                Ok(Program::new(Linked::Layla(layla::Program::compile(&self.layla, identity, source, origin, reads)?)))
            }
            Language::Sass(syntax) => {
                self.sass_program(self.sass.decode(shown, &name, bytes, syntax)?, origin, options, reads)
            }
        }
    }

    fn sass_program(
        &self,
        entry: sass::Stylesheet,
        origin: Option<PathBuf>,
        options: OpenOptions,
        reads: &mut ReadSet,
    ) -> Result<Program> {
        let program = sass::Program::unlinked(&self.sass, &self.extensions, entry, origin, options.spare_threads);
        Ok(Program::new(Linked::Sass(if options.is_lazy { program } else { sass::link(program, reads)? })))
    }

    /// `folder` is where the bytecode file stands, as it was named, if it is a file.
    fn load_stored(&self, bytes: &[u8], folder: Option<&Path>, origin: Option<PathBuf>) -> Result<Program> {
        let (container, shown) = (Container::read(bytes)?, folder.unwrap_or(Path::new("")));
        if container.is_sass() {
            let folder = folder.map(|folder| self.paths.absolute(folder)).unwrap_or_default();
            return Ok(Program::new(Linked::Sass(sass::load(
                &self.sass,
                &self.extensions,
                &container,
                &folder,
                shown,
                origin,
            )?)));
        }
        let real = folder.map_or_else(|| shown.into(), |folder| self.paths.real_folder(folder));
        Ok(Program::new(Linked::Layla(layla::Program::load(&self.layla, &container, &real, shown, origin)?)))
    }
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
