//! Finds and loads one compilation's files, and asks the host's importers just what Dart Sass would ask them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cache::Cache;
use super::connection::Channel;
use super::protocol::inbound::{self, ImportResult, ImporterKind, Inbound, UrlResponse, UrlResult};
use super::protocol::outbound::{ImportRequest, Outbound, ProtocolError, UrlRequest};
use super::read_ahead::ReadAhead;
use crate::css::encoding;
use crate::diagnostics::{Error, Result, Source};
use crate::driver::ReadSet;
use crate::driver::input::check_size;
use crate::driver::paths::folder_of;
use crate::driver::sass::importers::{node_package, url};
use crate::driver::sass::{Loader, SourceFile};
use crate::sass::Syntax;

enum Importer {
    LoadPath(PathBuf),
    /// With the folder to start from when the loading file is not on disk.
    NodePackages(PathBuf),
    Host {
        id: u32,
        non_canonical_schemes: Vec<String>,
    },
    HostFiles {
        id: u32,
    },
}

/// A position in [`Importers::importers`].
type ImporterId = usize;

/// A URL as it was asked for, and whether an `@import` asked.
type Question = (String, bool);

struct Answer {
    canonical_url: Option<String>,
    /// Another file that asks the same may get another answer.
    depends_on_asker: bool,
}

#[derive(Clone)]
pub struct Stylesheet {
    pub file: Arc<SourceFile>,
    /// Empty for a string that was given without one.
    pub url: String,
    /// Without one, a source map holds the text itself.
    pub source_map_url: Option<String>,
    pub is_dependency: bool,
    /// The first one to be asked for its relative URLs.
    importer: Option<ImporterId>,
}

pub struct Importers<'i> {
    channel: &'i Channel<'i>,
    cache: &'static Cache,
    /// Its folder listings last for one compilation.
    disk: Arc<Loader>,
    read_ahead: ReadAhead,
    /// Those that every load may go to, and then the entry's own.
    importers: Vec<Importer>,
    global_count: usize,
    /// What the whole list of importers said.
    global_answers: FxHashMap<Question, Option<(ImporterId, String)>>,
    /// What one importer said, to a relative URL or where the whole list's answer could not be kept.
    answers: FxHashMap<(ImporterId, Question), Option<String>>,
    /// By canonical URL, in the order of loading.
    stylesheets: IndexMap<String, Stylesheet, FxBuildHasher>,
    positions: FxHashMap<*const Source, usize>,
}

impl<'i> Importers<'i> {
    pub fn new(channel: &'i Channel<'i>, cache: &'static Cache) -> Self {
        let (importers, global_answers, answers, stylesheets, positions) = Default::default();
        let disk = Arc::new(Loader::new(Arc::default(), &Default::default()));
        let read_ahead = ReadAhead::new(cache, disk.clone());
        Self {
            channel,
            cache,
            disk,
            read_ahead,
            importers,
            global_count: 0,
            global_answers,
            answers,
            stylesheets,
            positions,
        }
    }

    /// These come before the entry is opened.
    pub fn add_global(&mut self, importer: inbound::Importer) -> Result<()> {
        self.global_count += 1;
        self.add(importer).map(drop)
    }

    fn add(
        &mut self,
        inbound::Importer { kind, non_canonical_scheme: schemes }: inbound::Importer,
    ) -> Result<ImporterId> {
        let is_valid = |scheme: &str| {
            !scheme.is_empty()
                && scheme.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'+' | b'-' | b'.'))
        };
        if let Some(scheme) = schemes.iter().find(|scheme| !is_valid(scheme)) {
            return Err(Error::include(format!("\"{scheme}\" isn't a valid URL scheme (for example \"file\")")));
        }
        let absolute = |path: &str| self.disk.paths.absolute(path.as_ref());
        let importer = match kind {
            None => self.channel.abort(ProtocolError::missing("Importer.importer")),
            Some(ImporterKind::ImporterId(id)) => Importer::Host { id, non_canonical_schemes: schemes },
            _ if !schemes.is_empty() => {
                self.channel.abort(ProtocolError::params("Importer.non_canonical_scheme needs Importer.importer_id"))
            }
            Some(ImporterKind::Path(path)) => Importer::LoadPath(absolute(&path)),
            Some(ImporterKind::FileImporterId(id)) => Importer::HostFiles { id },
            Some(ImporterKind::NodePackageImporter(node)) => {
                Importer::NodePackages(absolute(&node.entry_point_directory))
            }
        };
        self.importers.push(importer);
        Ok(self.importers.len() - 1)
    }

    fn add_disk(&mut self) -> ImporterId {
        self.importers.push(Importer::LoadPath(self.disk.paths.working_folder().into()));
        self.importers.len() - 1
    }

    pub fn url_of_path(&self, path: &str) -> String {
        url::from_path(&self.disk.paths.absolute(path.as_ref()))
    }

    pub fn open_path(&mut self, path: &str) -> Result<Arc<SourceFile>> {
        let (url, importer) = (self.url_of_path(path), Some(self.add_disk()));
        let file = self.read(&url)?;
        Ok(self.keep(Stylesheet { file, source_map_url: Some(url.clone()), url, is_dependency: false, importer }))
    }

    pub fn open_string(&mut self, input: inbound::StringInput) -> Result<Arc<SourceFile>> {
        let (url, syntax) = (url::normalize(&input.url), input.syntax());
        let importer = match input.importer {
            Some(importer) => Some(self.add(importer)?),
            None => url.starts_with("file:").then(|| self.add_disk()),
        };
        let file = self.given(&url, input.source, syntax)?;
        let source_map_url = Some(url.clone()).filter(|url| !url.is_empty());
        Ok(self.keep(Stylesheet { file, url, source_map_url, is_dependency: false, importer }))
    }

    pub fn stylesheets(&self) -> impl Iterator<Item = &Stylesheet> {
        self.stylesheets.values()
    }

    pub fn stylesheet(&self, source: &Source) -> Option<&Stylesheet> {
        self.positions.get(&std::ptr::from_ref(source)).map(|&position| &self.stylesheets[position])
    }

    fn keep(&mut self, stylesheet: Stylesheet) -> Arc<SourceFile> {
        let file = stylesheet.file.clone();
        self.positions
            .insert(Arc::as_ptr(&file.source), self.stylesheets.insert_full(stylesheet.url.clone(), stylesheet).0);
        file
    }

    /// The file that `written` names in `from`.
    pub fn load(&mut self, from: &Source, written: &str, is_import: bool) -> Result<Option<Arc<SourceFile>>> {
        let Some(from) = self.stylesheet(from).cloned() else { return Ok(None) };
        let is_windows_path =
            is_import && matches!(written.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic());
        let url = url::normalize(&if is_windows_path { format!("file:///{written}") } else { written.to_owned() });
        let Some((importer, url)) = self.canonicalize(&from, (url, is_import))? else { return Ok(None) };
        if let Some(known) = self.stylesheets.get(&url) {
            return Ok(Some(known.file.clone()));
        }
        let (file, source_map_url) = match self.importers[importer] {
            Importer::Host { id, .. } => match self.ask_for_text(id, &url)? {
                Some(loaded) => loaded,
                None => return Ok(None),
            },
            _ => (self.read(&url)?, Some(url.clone())),
        };
        let is_dependency = from.is_dependency || from.importer != Some(importer);
        Ok(Some(self.keep(Stylesheet { file, url, source_map_url, is_dependency, importer: Some(importer) })))
    }

    fn canonicalize(&mut self, from: &Stylesheet, question: Question) -> Result<Option<(ImporterId, String)>> {
        if let Some(importer) = from.importer.filter(|_| url::scheme(&question.0).is_none()) {
            let key = (importer, (url::resolve(&from.url, &question.0), question.1));
            let answer = match self.answers.get(&key) {
                Some(answer) => answer.clone(),
                None => self.ask(importer, from, &key.1)?.canonical_url,
            };
            self.answers.insert(key, answer.clone());
            if let Some(url) = answer {
                return Ok(Some((importer, url)));
            }
        }
        if let Some(answer) = self.global_answers.get(&question) {
            return Ok(answer.clone());
        }
        let (mut found, mut reusable, mut depends_on_asker) = (None, Vec::new(), false);
        for importer in 0..self.global_count {
            let key = (importer, question.clone());
            let answer = match self.answers.get(&key) {
                Some(answer) => Answer { canonical_url: answer.clone(), depends_on_asker: false },
                None => self.ask(importer, from, &question)?,
            };
            depends_on_asker |= answer.depends_on_asker;
            reusable.extend((!answer.depends_on_asker).then(|| (key, answer.canonical_url.clone())));
            found = answer.canonical_url.map(|url| (importer, url));
            if found.is_some() {
                break;
            }
        }
        if depends_on_asker {
            self.answers.extend(reusable);
        } else {
            self.global_answers.insert(question, found.clone());
        }
        Ok(found)
    }

    fn ask(&self, importer: ImporterId, from: &Stylesheet, (url, is_import): &Question) -> Result<Answer> {
        let on_disk = |base: &Path, url: &str| -> Result<Option<String>> {
            Ok(self.disk.resolve_in(base, url, *is_import)?.map(|path| url::from_path(&path)))
        };
        let lasting = |canonical_url| Answer { canonical_url, depends_on_asker: false };
        let request = |importer_id, id, tells_asker: bool| {
            let containing_url = (tells_asker && !from.url.is_empty()).then(|| from.url.clone());
            UrlRequest { id, importer_id, url: url.clone(), from_import: *is_import, containing_url }
        };
        let (scheme, root) = (url::scheme(url), self.disk.paths.working_folder());
        match &self.importers[importer] {
            Importer::LoadPath(folder) => on_disk(folder, url).map(lasting),
            Importer::NodePackages(_) | Importer::HostFiles { .. } if scheme == Some("file") => {
                on_disk(root, url).map(lasting)
            }
            Importer::NodePackages(folder) => {
                let asker = url::to_path(&from.url);
                let folder = asker.as_deref().map_or(folder.as_path(), folder_of);
                let found = node_package::resolve(&self.disk, url, folder, *is_import, &mut ReadSet::default())?;
                Ok(Answer {
                    canonical_url: found.map(|path| url::from_path(&path)),
                    depends_on_asker: scheme == Some("pkg"),
                })
            }
            &Importer::HostFiles { id: importer } => {
                let response = self.channel.ask(
                    |id| Outbound::FileImportRequest(request(importer, id, true)),
                    |response| if let Inbound::FileImportResponse(response) = response { Some(response) } else { None },
                )?;
                let answer = read_answer(response, !from.url.is_empty())?;
                match &answer.canonical_url {
                    None => Ok(answer),
                    Some(url) if url.starts_with("file:") => {
                        Ok(Answer { canonical_url: on_disk(root, url)?, ..answer })
                    }
                    Some(url) => {
                        Err(Error::include(format!("The file importer must return a file: URL, was \"{url}\"")))
                    }
                }
            }
            Importer::Host { id: importer, non_canonical_schemes } => {
                let is_canonical = |url: &str| {
                    url::scheme(url).is_some_and(|scheme| !non_canonical_schemes.iter().any(|other| other == scheme))
                };
                let response = self.channel.ask(
                    |id| Outbound::CanonicalizeRequest(request(*importer, id, !is_canonical(url))),
                    |response| {
                        if let Inbound::CanonicalizeResponse(response) = response { Some(response) } else { None }
                    },
                )?;
                let answer = read_answer(response, !is_canonical(url) && !from.url.is_empty())?;
                match answer.canonical_url.as_deref().filter(|url| !is_canonical(url)) {
                    Some(other) => Err(Error::include(format!(
                        "The importer canonicalized {url} to {other}, which uses a scheme declared as non-canonical"
                    ))),
                    None => Ok(answer),
                }
            }
        }
    }

    /// The file, and its URL for source maps.
    fn ask_for_text(&mut self, importer_id: u32, url: &str) -> Result<Option<(Arc<SourceFile>, Option<String>)>> {
        let response = self.channel.ask(
            |id| Outbound::ImportRequest(ImportRequest { id, importer_id, url: url.to_owned() }),
            |response| if let Inbound::ImportResponse(response) = response { Some(response) } else { None },
        )?;
        match response.result {
            None => Ok(None),
            Some(ImportResult::Error(message)) => Err(Error::include(message)),
            Some(ImportResult::Success(loaded)) => {
                let source_map_url = loaded.source_map_url.as_deref().filter(|url| !url.is_empty());
                let (source_map_url, syntax) = (source_map_url.map(absolute_url).transpose()?, loaded.syntax());
                Ok(Some((self.given(url, loaded.contents, syntax)?, source_map_url)))
            }
        }
    }

    fn given(&mut self, url: &str, text: String, syntax: inbound::Syntax) -> Result<Arc<SourceFile>> {
        let syntax = match syntax {
            inbound::Syntax::Scss => Syntax::Scss,
            inbound::Syntax::Indented => Syntax::Indented,
            inbound::Syntax::Css => Syntax::Css,
        };
        check_size(url, text.len())?;
        Ok(self.followed(self.cache.file(url, encoding::tidy(text), syntax)))
    }

    fn read(&mut self, url: &str) -> Result<Arc<SourceFile>> {
        Ok(self.followed(self.cache.read(url)?))
    }

    fn followed(&mut self, (file, is_new): (Arc<SourceFile>, bool)) -> Arc<SourceFile> {
        if is_new {
            self.read_ahead.follow(&file);
        }
        file
    }
}

fn read_answer(response: UrlResponse, was_told_asker: bool) -> Result<Answer> {
    let canonical_url = match response.result {
        None => None,
        Some(UrlResult::Url(url)) => Some(absolute_url(&url)?),
        Some(UrlResult::Error(message)) => return Err(Error::include(message)),
    };
    Ok(Answer { canonical_url, depends_on_asker: was_told_asker && !response.containing_url_unused })
}

fn absolute_url(url: &str) -> Result<String> {
    let relative = || Error::include(format!("The importer must return an absolute URL, was \"{url}\""));
    url::scheme(url).map(|_| url::normalize(url)).ok_or_else(relative)
}
