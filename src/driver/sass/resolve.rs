//! Finds what a URL means, and asks a front end's importers just what Dart Sass would ask them.
//!
//! A relative URL goes first to the importer of the file that holds it, and then any URL goes along the chain. An
//! answer holds for the rest of the compilation, unless the importer looked at who asked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::callbacks::{Answer, Callbacks, Question};
use super::disk::{Method, Request};
use super::engine::{Engine, Importer};
use super::file::{ImporterId, Stylesheet};
use super::url;
use crate::diagnostics::{Error, Result};
use crate::driver::paths::folder_of;
use crate::driver::read_set::{Lookup, ReadSet};
use crate::driver::search_path::MAX_LOOKUPS;

/// A stylesheet can compute any number of URLs, so the answers are forgotten when there are this many.
const MAX_ANSWERS: usize = 16 * MAX_LOOKUPS;

#[derive(Clone)]
pub enum Canonical {
    /// A search that found a file.
    File(Arc<Lookup>),
    /// A URL of the custom importer with this number.
    Custom(u32, String),
}

/// A URL as it was asked for, and whether an `@import` asked.
type Asked = (String, bool);

/// Each search by its address, and whether a later one found the file that it missed.
pub type Searches = IndexMap<usize, (Arc<Lookup>, bool), FxBuildHasher>;

pub struct Resolver<'r> {
    engine: &'r Engine,
    callbacks: &'r dyn Callbacks,
    /// The entry's folder.
    root: &'r Path,
    /// What the whole chain said.
    chain_answers: FxHashMap<Asked, Option<(ImporterId, Canonical)>>,
    /// What one importer said, to a relative URL or where the whole chain's answer could not be kept.
    answers: FxHashMap<(ImporterId, Asked), Option<Canonical>>,
    /// The searches of the load that is being resolved.
    searches: Vec<Arc<Lookup>>,
    noted: Searches,
    tried: FxHashSet<Vec<PathBuf>>,
}

impl<'r> Resolver<'r> {
    pub fn new(engine: &'r Engine, callbacks: &'r dyn Callbacks, root: &'r Path) -> Self {
        let (chain_answers, answers, searches, noted, tried) = Default::default();
        Self { engine, callbacks, root, chain_answers, answers, searches, noted, tried }
    }

    /// What `written` means in `from`, and the importer that said so.
    pub fn resolve(&mut self, from: &Stylesheet, written: &str, is_import: bool) -> Result<(ImporterId, Canonical)> {
        let found = self.ask_in_turn(from, written, is_import);
        self.note_searches(matches!(found, Ok(Some(_))));
        found?.ok_or_else(|| {
            let request = Request { folder: folder_of(&from.file.path), url: written, is_import, root: self.root };
            self.engine.disk.not_found(request, self.engine.load_paths())
        })
    }

    /// Adds to `reads` all that has been looked for on disk.
    pub fn report_reads(&mut self, reads: &mut ReadSet) {
        for (_, (lookup, is_passed_over)) in self.noted.drain(..) {
            if is_passed_over { &mut reads.passed_over } else { &mut reads.lookups }.push(lookup);
        }
    }

    pub fn into_searches(self) -> Searches {
        self.noted
    }

    /// Notes another resolver's searches as if it had made them.
    pub fn add_searches(&mut self, searches: &Searches) {
        self.noted.reserve(searches.len());
        for (&address, (lookup, is_passed_over)) in searches {
            self.noted.entry(address).or_insert_with(|| (lookup.clone(), true)).1 &= is_passed_over;
        }
    }

    fn note_searches(&mut self, has_found: bool) {
        for lookup in self.searches.drain(..).filter(|lookup| !lookup.watched.is_empty()) {
            // A loop can spell one URL in any number of ways, so a long list takes no search that it has had.
            if self.noted.len() < MAX_LOOKUPS || !has_found || self.tried.insert(lookup.watched.clone()) {
                let is_passed_over = has_found && lookup.found.is_none();
                self.noted.entry(Arc::as_ptr(&lookup).addr()).or_insert((lookup, true)).1 &= is_passed_over;
            }
        }
    }

    fn ask_in_turn(
        &mut self,
        from: &Stylesheet,
        written: &str,
        is_import: bool,
    ) -> Result<Option<(ImporterId, Canonical)>> {
        let is_beside = from.importer.filter(|&importer| match self.importer(importer) {
            None => true,
            Some(Importer::Custom { .. }) => false,
            Some(_) => from.file.path.is_absolute(),
        });
        let is_windows_path =
            is_import && matches!(written.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic());
        let is_relative = url::scheme(written).is_none();
        // Most loads end here, with no URL built.
        if let Some(importer) = is_beside.filter(|_| is_relative || self.engine.follows_file_urls)
            && let Some(found) = self.search(Method::Beside, folder_of(&from.file.path), written, is_import)?
        {
            return Ok(Some((importer, found)));
        }
        let url = url::normalize(&if is_windows_path { format!("file:///{written}") } else { written.to_owned() });
        if self.answers.len() + self.chain_answers.len() > MAX_ANSWERS {
            (self.answers, self.chain_answers) = Default::default();
        }
        if let Some(importer) = from.importer.filter(|_| is_relative && is_beside.is_none()) {
            let key = (importer, (url::resolve(&from.url(), &url), is_import));
            let answer = match self.answers.get(&key) {
                Some(answer) => answer.clone(),
                None => self.ask(importer, from, &key.1)?.0,
            };
            self.answers.insert(key, answer.clone());
            if let Some(found) = answer {
                return Ok(Some((importer, found)));
            }
        }
        self.ask_chain(from, (url, is_import))
    }

    fn ask_chain(&mut self, from: &Stylesheet, asked: Asked) -> Result<Option<(ImporterId, Canonical)>> {
        // A failure is looked for again, so that its searches are noted as such.
        let is_kept = |answer: &&Option<_>| answer.is_some() || self.engine.paths().records_nothing;
        if let Some(answer) = self.chain_answers.get(&asked).filter(is_kept) {
            return Ok(answer.clone());
        }
        let (mut found, mut reusable, mut depends_on_asker) = (None, Vec::new(), false);
        for importer in (0..self.engine.importers.len()).map(ImporterId::Chain) {
            let key = (importer, asked.clone());
            let (answer, is_personal) = match self.answers.get(&key) {
                Some(answer) => (answer.clone(), false),
                None => self.ask(importer, from, &asked)?,
            };
            depends_on_asker |= is_personal;
            reusable.extend((!is_personal).then(|| (key, answer.clone())));
            found = answer.map(|canonical| (importer, canonical));
            if found.is_some() {
                break;
            }
        }
        if depends_on_asker {
            self.answers.extend(reusable);
        } else {
            self.chain_answers.insert(asked, found.clone());
        }
        Ok(found)
    }

    fn importer(&self, id: ImporterId) -> Option<&'r Importer> {
        match id {
            ImporterId::Disk => None,
            ImporterId::Entry => self.engine.entry_importer.as_ref(),
            ImporterId::Chain(position) => self.engine.importers.get(position),
        }
    }

    /// One importer's answer, and whether it depends on who asked.
    fn ask(&mut self, id: ImporterId, from: &Stylesheet, asked: &Asked) -> Result<(Option<Canonical>, bool)> {
        let (url, is_import, working_folder) = (asked.0.as_str(), asked.1, self.engine.paths().working_folder());
        let scheme = url::scheme(url);
        Ok(match self.importer(id) {
            None => (None, false),
            Some(Importer::LoadPath(folder)) => (self.search(Method::Below, folder, url, is_import)?, false),
            Some(Importer::NodePackage(_) | Importer::File { .. }) if scheme == Some("file") => {
                let may_read = !self.engine.follows_file_urls;
                (if may_read { self.search(Method::Below, working_folder, url, is_import)? } else { None }, false)
            }
            Some(Importer::NodePackage(folder)) if scheme == Some("pkg") => {
                let folder = if from.file.path.is_absolute() { folder_of(&from.file.path) } else { folder };
                (self.search(Method::NodePackage, folder, url, is_import)?, true)
            }
            Some(Importer::NodePackage(_)) => (None, false),
            Some(&Importer::File { id }) => {
                let answer = question(from, asked, true, |question| self.callbacks.find_file(id, question))?;
                let found = match answer.url {
                    None => None,
                    Some(url) if url.starts_with("file:") => {
                        self.search(Method::Below, working_folder, &url, is_import)?
                    }
                    Some(url) => {
                        return Err(Error::include(format!(
                            "The file importer must return a file: URL, was \"{url}\""
                        )));
                    }
                };
                (found, answer.depends_on_asker)
            }
            Some(Importer::Custom { id, non_canonical_schemes }) => {
                let is_canonical = |url: &str| {
                    url::scheme(url).is_some_and(|scheme| !non_canonical_schemes.iter().any(|other| other == scheme))
                };
                let answer =
                    question(from, asked, !is_canonical(url), |question| self.callbacks.canonicalize(*id, question))?;
                if let Some(other) = answer.url.as_deref().filter(|url| !is_canonical(url)) {
                    return Err(Error::include(format!(
                        "The importer canonicalized {url} to {other}, which uses a scheme declared as non-canonical"
                    )));
                }
                (answer.url.map(|url| Canonical::Custom(*id, url)), answer.depends_on_asker)
            }
        })
    }

    fn search(&mut self, method: Method, folder: &Path, url: &str, is_import: bool) -> Result<Option<Canonical>> {
        let resolution = self.engine.disk.find(method, Request { folder, url, is_import, root: self.root });
        self.searches.push(resolution.lookup.clone());
        let found = resolution.lookup.found.is_some().then_some(Canonical::File(resolution.lookup));
        resolution.fault.map_or(Ok(found), Err)
    }
}

/// Puts a question to one of the front end's importers, and normalizes its answer.
fn question(
    from: &Stylesheet,
    (url, is_import): &Asked,
    names_asker: bool,
    ask: impl FnOnce(&Question) -> Result<Answer>,
) -> Result<Answer> {
    let containing_url = names_asker.then(|| from.url()).filter(|url| !url.is_empty());
    let answer = ask(&Question { url, is_import: *is_import, containing_url: containing_url.as_deref() })?;
    Ok(Answer {
        url: answer.url.as_deref().map(absolute_url).transpose()?,
        depends_on_asker: answer.depends_on_asker && containing_url.is_some(),
    })
}

pub fn absolute_url(url: &str) -> Result<String> {
    let relative = || Error::include(format!("The importer must return an absolute URL, was \"{url}\""));
    url::scheme(url).map(|_| url::normalize(url)).ok_or_else(relative)
}
