//! The engine: what decides where files come from, and what an entry may spend.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::{Cache, Tick};
use super::disk::{Disk, Method, Request};
use super::file::{ImporterId, Origin, SourceFile, Stylesheet, cache_key, syntax_of};
use super::url;
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source};
use crate::driver::input::check_size;
use crate::driver::paths::folder_of;
use crate::driver::read_set::Lookup;
use crate::driver::search_path::SearchPath;
use crate::sass::{Release, Settings, ShortCuts, Syntax};
use crate::value::Budget;

/// One way to turn a URL into a file. The names are those of Sass's JavaScript API.
#[derive(Clone, PartialEq)]
pub enum Importer {
    /// Searches an absolute folder.
    LoadPath(PathBuf),
    /// Resolves `pkg:` URLs, from this absolute folder when the loading file is not on disk.
    NodePackage(PathBuf),
    /// The front end's own, which gives canonical URLs and their text.
    Custom { id: u32, non_canonical_schemes: Vec<String> },
    /// The front end's own, which says where on disk to search.
    File { id: u32 },
}

#[derive(Default)]
pub struct EngineOptions {
    /// These are asked in order, and then the include folders of the search path.
    pub importers: Vec<Importer>,
    /// The one that a string entry's relative URLs go to first.
    pub entry_importer: Option<Importer>,
    /// A file on disk may load any `file:` URL, though no importer would take it.
    pub follows_file_urls: bool,
    /// Unless it is given, the engine has a cache of its own.
    pub cache: Option<Arc<Cache>>,
    pub budget: Budget,
    pub short_cuts: ShortCuts,
    /// Unless one is named, bytecode keeps the release that it was compiled for, and source has the default.
    pub release: Option<Release>,
}

/// It remembers what it has seen on disk until [`Self::forget`] is called. A front end that cannot know what has
/// changed makes an engine for each compilation, and lets them share one [`Cache`].
pub struct Engine {
    pub(super) importers: Vec<Importer>,
    pub(super) entry_importer: Option<Importer>,
    pub(super) follows_file_urls: bool,
    pub(super) disk: Disk,
    cache: Arc<Cache>,
    budget: Budget,
    short_cuts: ShortCuts,
    release: Option<Release>,
}

impl Engine {
    pub fn new(paths: Arc<SearchPath>, options: EngineOptions) -> Arc<Self> {
        let EngineOptions { mut importers, entry_importer, follows_file_urls, cache, budget, short_cuts, release } =
            options;
        importers.extend(paths.include_folders.iter().map(|folder| Importer::LoadPath(paths.absolute(folder))));
        let cache = cache.unwrap_or_default();
        let disk = Disk::new(paths, cache.now());
        Arc::new(Self { importers, entry_importer, follows_file_urls, disk, cache, budget, short_cuts, release })
    }

    /// An engine like this one, which matches `release`.
    pub fn matching(&self, release: Release) -> Arc<Self> {
        let (importers, entry_importer, cache) =
            (self.importers.clone(), self.entry_importer.clone(), Arc::<Cache>::default());
        let disk = Disk::new(self.disk.paths.clone(), cache.now());
        Arc::new(Self { importers, entry_importer, disk, cache, release: Some(release), ..*self })
    }

    /// The engine for bytecode that was compiled for `recorded`.
    pub(super) fn for_bytecode(self: &Arc<Self>, recorded: Release) -> Arc<Self> {
        if self.release.is_none() && recorded != self.release() { self.matching(recorded) } else { self.clone() }
    }

    pub fn release(&self) -> Release {
        self.release.unwrap_or_default()
    }

    pub fn paths(&self) -> &SearchPath {
        &self.disk.paths
    }

    /// What a run on this engine starts from.
    pub fn settings(&self) -> Settings<'static> {
        Settings { release: self.release(), budget: self.budget, short_cuts: self.short_cuts, ..Settings::default() }
    }

    /// Has every folder listed and every file read again when it is next needed. A file whose text is the same keeps
    /// its compiled code.
    pub fn forget(&self) {
        self.disk.forget(self.cache.now());
    }

    /// Stops remembering anything about the disk. A front end calls this before it runs code that may write files.
    pub fn expect_changes(&self) {
        self.disk.expect_changes();
    }

    /// Whether a load from a file gives the same for every entry, and asks nothing of the front end.
    pub(super) fn loads_alike_for_all(&self) -> bool {
        let is_ours = |importer: &Importer| matches!(importer, Importer::LoadPath(_) | Importer::NodePackage(_));
        self.importers.iter().chain(&self.entry_importer).all(is_ours)
            && !self.paths().sandbox
            && !self.disk.is_changing()
    }

    /// Whether it can serve in place of an engine that would have been made with `options` at that moment.
    pub fn stands_in_for(&self, options: &EngineOptions, moment: Tick) -> bool {
        let EngineOptions { importers, entry_importer, follows_file_urls, cache: _, budget, short_cuts, release } =
            options;
        self.loads_alike_for_all()
            && self.disk.seen_since() > moment
            && (&self.importers, &self.entry_importer, &self.follows_file_urls)
                == (importers, entry_importer, follows_file_urls)
            && (&self.budget, &self.short_cuts, &self.release) == (budget, short_cuts, release)
    }

    /// The entry at `path`, which is cached like the files that it loads.
    pub fn open(&self, path: &Path) -> Result<Stylesheet> {
        Ok(Stylesheet::on_disk(self.read(&self.paths().absolute(path), true)?))
    }

    /// An entry that is, or stands in for, the file at `path`. Messages call it `name`.
    pub fn decode(&self, path: &Path, name: &str, bytes: Vec<u8>, syntax: Syntax) -> Result<Stylesheet> {
        let text = encoding::decode_sass(name, bytes)?;
        Ok(Stylesheet::on_disk(self.new_file(self.paths().absolute(path), name, text, syntax)))
    }

    /// An entry that stands among the search path's files in memory, at the relative `path`.
    pub fn in_memory(&self, path: PathBuf, name: &str, text: &str, syntax: Syntax) -> Result<Stylesheet> {
        check_size(name, text.len())?;
        Ok(Stylesheet::on_disk(self.new_file(path, name, encoding::without_mark(text.into()), syntax)))
    }

    /// An entry that a host gives as a string. `url` is normalized, and may be empty.
    pub fn string(&self, url: String, text: String, syntax: Syntax) -> Result<Stylesheet> {
        let importer = match self.entry_importer {
            Some(_) => Some(ImporterId::Entry),
            None => url.starts_with("file:").then_some(ImporterId::Disk),
        };
        let file = self.given(&url, text, syntax)?;
        let source_map_url = Some(url.clone()).filter(|url| !url.is_empty());
        Ok(Stylesheet { file, origin: Some(Arc::new(Origin { url, source_map_url })), importer, is_dependency: false })
    }

    /// The searches on disk for what `url` means in the file at `from`. Nothing is read, and no front end is asked.
    pub fn look_up(&self, from: &Path, url: &str, is_import: bool) -> Vec<Arc<Lookup>> {
        self.searches(Request { folder: folder_of(from), url, is_import, root: folder_of(from) })
    }

    /// The last one has found the file, if any has.
    pub(super) fn searches(&self, request: Request) -> Vec<Arc<Lookup>> {
        let package =
            (request.url.starts_with("pkg:") && request.folder.is_absolute()).then(|| url::normalize(request.url));
        let others = self.importers.iter().filter_map(|importer| match importer {
            Importer::LoadPath(folder) => Some((Method::Below, Request { folder, ..request })),
            Importer::NodePackage(_) => Some((Method::NodePackage, Request { url: package.as_deref()?, ..request })),
            Importer::Custom { .. } | Importer::File { .. } => None,
        });
        let mut lookups = Vec::new();
        for (method, request) in [(Method::Beside, request)].into_iter().chain(others) {
            lookups.push(self.disk.find(method, request).lookup);
            if lookups.last().is_some_and(|lookup| lookup.found.is_some()) {
                break;
            }
        }
        lookups
    }

    /// The file at a path that a search gave. A guess is not yet a use.
    pub(super) fn read(&self, path: &Path, is_use: bool) -> Result<Arc<SourceFile>> {
        let (paths, seen_since) = (self.paths(), self.disk.seen_since());
        let make = |text| self.new_file(path.into(), &paths.name(path), text, syntax_of(path));
        self.cache.read(path.as_os_str(), self.release(), seen_since, is_use, || paths.read_sass(path), make)
    }

    /// The file whose text the front end has supplied.
    pub(super) fn given(&self, url: &str, text: String, syntax: Syntax) -> Result<Arc<SourceFile>> {
        check_size(url, text.len())?;
        let make = |text| match url::to_path(url) {
            // A URL that ends in a slash stands for a nameless file in that folder.
            Some(path) if url.ends_with('/') => self.new_file(path.join("-"), &self.paths().name(&path), text, syntax),
            Some(path) => self.new_file(path.clone(), &self.paths().name(&path), text, syntax),
            None => self.new_file(PathBuf::new(), if url.is_empty() { "-" } else { url }, text, syntax),
        };
        Ok(self.cache.given(&cache_key(url), encoding::without_mark(text), syntax, self.release(), make))
    }

    fn new_file(&self, path: PathBuf, name: &str, text: String, syntax: Syntax) -> Arc<SourceFile> {
        Arc::new(SourceFile::new(path, Source::normalized(name, text), syntax, self.release()))
    }

    pub(super) fn load_paths(&self) -> impl Iterator<Item = &Path> {
        self.importers.iter().filter_map(|importer| match importer {
            Importer::LoadPath(folder) => Some(folder.as_path()),
            _ => None,
        })
    }
}

impl Importer {
    /// Fails if one of the schemes is not a valid one.
    pub fn custom(id: u32, non_canonical_schemes: Vec<String>) -> Result<Self> {
        let is_valid = |scheme: &str| {
            !scheme.is_empty()
                && scheme.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'+' | b'-' | b'.'))
        };
        match non_canonical_schemes.iter().find(|scheme| !is_valid(scheme)) {
            Some(scheme) => {
                Err(Error::include(format!("\"{scheme}\" isn't a valid URL scheme (for example \"file\")")))
            }
            None => Ok(Self::Custom { id, non_canonical_schemes }),
        }
    }
}
