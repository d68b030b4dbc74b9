//! Makes programs from files, strings and bytecode.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::cache::{FileCache, SourceFile};
use super::input::{check_size, language_of, read_error, read_file};
use super::link::{Member, link};
use super::native::{NativeFunction, Value};
use super::paths::{folder_of, has_extension, unrooted};
use super::resolve::{Lookup, Resolver};
use super::{Program, Trail, stored};
use crate::bytecode::file::is_bytecode;
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source};

/// Turns stylesheets into [`Program`]s.
///
/// An included file is read and compiled once, however many programs and threads use it, until
/// [`forget`](Self::forget) is called. A clone shares that cache.
#[derive(Clone, Default)]
pub struct Compiler(pub(super) Arc<Shared>);

#[derive(Default)]
pub(super) struct Shared {
    pub resolver: Resolver,
    pub functions: BTreeMap<String, NativeFunction>,
    files: FileCache,
}

/// Sets up a [`Compiler`].
#[derive(Default)]
#[must_use]
pub struct CompilerBuilder(Shared);

impl CompilerBuilder {
    /// Adds a folder in which includes are looked for, after the including file's own.
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.resolver.include_folders.push(folder.into());
        self
    }

    /// Supplies a file that stylesheets can include by `path`. Such files are looked for before any on disk.
    pub fn include_text(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        self.0.resolver.memory.insert(unrooted(path.as_ref()), text.into());
        self
    }

    /// Allows includes from disk only below the entry's folder and the include folders, symbolic links resolved.
    pub fn sandbox(mut self, sandbox: bool) -> Self {
        self.0.resolver.sandbox = sandbox;
        self
    }

    /// Adds a function that stylesheets can call. A stylesheet's own function of that name wins over it.
    /// An `Err` stops the render with a RuntimeError that has this message and the place of the call.
    pub fn function(
        mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Self {
        self.0.functions.insert(name.into(), Box::new(function));
        self
    }

    /// Makes the compiler.
    pub fn build(self) -> Compiler {
        Compiler(Arc::new(self.0))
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

    /// Compiles a `.lay` or `.css` file, or loads a `.layb` file.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Program> {
        self.open_traced(path.as_ref(), &mut Trail::default())
    }

    /// Compiles `text`, which messages call `name`. It is CSS if the name ends in `.css`, and otherwise Layla.
    ///
    /// The text is in no folder: it can include only what was supplied from memory or is in an include folder.
    pub fn compile(&self, name: &str, text: &str) -> Result<Program> {
        check_size(name, text.len())?;
        let path = Path::new(name);
        let entry = SourceFile::new(unrooted(path), Source::new(name, encoding::tidy(text.into())), language_of(path));
        Ok(Program::new(self, self.link(entry, &mut Trail::default())?, None, false))
    }

    /// Loads what [`Program::to_bytes`] made. Like a compiled string, the program is in no folder.
    pub fn load(&self, bytes: &[u8]) -> Result<Program> {
        check_size("The bytecode", bytes.len())?;
        let members = stored::load(bytes, Path::new(""), Path::new(""), &self.native_words())?;
        Ok(Program::new(self, members, None, true))
    }

    /// Takes note that the file or folder at `path` has changed, appeared or gone. Programs made from now on
    /// see the change.
    pub fn forget(&self, path: impl AsRef<Path>) {
        self.0.resolver.forget();
        let changed = self.0.resolver.identify(path.as_ref());
        let leads_there = |link: &Path| !fs::canonicalize(link).is_ok_and(|target| !target.starts_with(&changed));
        self.0.files.forget(|file| file.starts_with(&changed) || (file.is_symlink() && leads_there(file)));
    }

    /// [`Self::open`], which also adds to `trail`.
    pub(crate) fn open_traced(&self, path: &Path, trail: &mut Trail) -> Result<Program> {
        let identity = self.0.resolver.identify(path);
        trail.entry = Some(identity.clone());
        let bytes = read_file(path).map_err(|error| {
            trail.input_is_missing = error.kind() != io::ErrorKind::FileTooLarge;
            read_error(&path.to_string_lossy(), &error)
        })?;
        self.open_bytes(path, identity, bytes, Some(path.into()), trail)
    }

    /// Opens source or bytecode that came from a stream, as if it were the file `name` in the working folder.
    pub(crate) fn open_streamed(&self, name: &str, bytes: Vec<u8>, trail: &mut Trail) -> Result<Program> {
        let path = Path::new(name);
        self.open_bytes(path, self.0.resolver.identify(path), bytes, None, trail)
    }

    fn open_bytes(
        &self,
        shown: &Path,
        path: PathBuf,
        bytes: Vec<u8>,
        origin: Option<PathBuf>,
        trail: &mut Trail,
    ) -> Result<Program> {
        let name = shown.to_string_lossy();
        if has_extension(shown, "layb") || is_bytecode(&bytes) {
            let members = stored::load(&bytes, folder_of(&path), folder_of(shown), &self.native_words());
            let members = members.map_err(|error| error.through(format!("while loading {name}"), None))?;
            return Ok(Program::new(self, members, origin, true));
        }
        let source = Source::new(name.as_ref(), encoding::decode(&name, bytes)?);
        let members = self.link(SourceFile::new(path, source, language_of(shown)), trail)?;
        Ok(Program::new(self, members, origin, false))
    }

    fn native_words(&self) -> Vec<String> {
        self.0.functions.keys().cloned().collect()
    }

    fn link(&self, entry: Arc<SourceFile>, trail: &mut Trail) -> Result<Vec<Member>> {
        link(entry.clone(), &self.native_words(), |from, path| {
            let note = |lookup: &Arc<Lookup>| trail.lookups.push(lookup.clone());
            self.included_file(&from.path, path, folder_of(&entry.path), note).map(Some)
        })
    }

    /// The file for `include path` in the file `from`, in a program whose entry is in `root`.
    pub(super) fn included_file(
        &self,
        from: &Path,
        path: &str,
        root: &Path,
        note: impl FnOnce(&Arc<Lookup>),
    ) -> Result<Arc<SourceFile>> {
        let resolver = &self.0.resolver;
        let lookup = resolver.find(from, path, root);
        note(&lookup);
        let found = lookup.found.as_deref().ok_or_else(|| resolver.not_found(from, path, root))?;
        self.0.files.get(found, || {
            let name = resolver.shorten(found).to_string_lossy();
            let text = match resolver.memory.get(found) {
                Some(text) => check_size(&name, text.len()).map(|()| encoding::tidy(text.clone()))?,
                None => read_include(&name, found)?,
            };
            Ok(SourceFile::new(found.into(), Source::new(name, text), language_of(found)))
        })
    }
}

fn read_include(name: &str, path: &Path) -> Result<String> {
    let bytes = read_file(path).map_err(|error| read_error(name, &error))?;
    if is_bytecode(&bytes) {
        return Err(Error::include(format!("Cannot include {name}: it is bytecode")).with_help("include its source"));
    }
    encoding::decode(name, bytes)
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
