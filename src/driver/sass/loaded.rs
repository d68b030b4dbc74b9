//! The files that one compilation has loaded.

use std::ffi::{OsStr, OsString};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::file::{Stylesheet, address};
use crate::bytecode::file::{MAX_FILES, MAX_INPUT_BYTES};
use crate::diagnostics::{Error, Result, Source};

/// Holding the files gives each one identity for the whole run, whatever happens to the cache or the disk.
pub(super) struct LoadedFiles {
    /// The entry, and the files that came after `shared`.
    own: Files,
    /// The files that came first after the entry, where another compilation has loaded the same.
    shared: Rc<Files>,
}

#[derive(Clone, Default)]
pub(super) struct Files {
    /// By the address of the source, in the order of loading.
    stylesheets: IndexMap<usize, Stylesheet, FxBuildHasher>,
    /// The address of each file that was looked for, by its key in the cache.
    addresses: FxHashMap<OsString, usize>,
    source_bytes: usize,
}

impl LoadedFiles {
    pub fn new(entry: &Stylesheet) -> Self {
        let mut own = Files::default();
        own.addresses.insert(entry.key(), address(&entry.file.source));
        own.stylesheets.insert(address(&entry.file.source), entry.clone());
        Self { own, shared: Rc::default() }
    }

    /// The entry, and then the others in the order of loading.
    pub fn all(&self) -> Vec<Stylesheet> {
        let mut own = self.own.stylesheets.values();
        own.next().into_iter().chain(self.shared.stylesheets.values()).chain(own).cloned().collect()
    }

    pub fn with_source(&self, source: &Source) -> Option<&Stylesheet> {
        self.at(address(source))
    }

    pub fn with_key(&self, key: &OsStr) -> Option<&Stylesheet> {
        self.at(*self.shared.addresses.get(key).or_else(|| self.own.addresses.get(key))?)
    }

    fn at(&self, address: usize) -> Option<&Stylesheet> {
        self.own.stylesheets.get(&address).or_else(|| self.shared.stylesheets.get(&address))
    }

    pub fn add(&mut self, key: OsString, stylesheet: Stylesheet) -> Result<Stylesheet> {
        let Self { own, shared } = self;
        // Links to folders can give a few files any number of paths.
        if own.addresses.len() + shared.addresses.len() > MAX_FILES
            || own.source_bytes + shared.source_bytes > MAX_INPUT_BYTES
        {
            let mebibytes = MAX_INPUT_BYTES >> 20;
            return Err(Error::limit(format!("An entry may load {MAX_FILES} files of {mebibytes} MiB in all")));
        }
        own.source_bytes += stylesheet.file.source.text().len();
        own.addresses.insert(key, address(&stylesheet.file.source));
        Ok(self.keep(stylesheet))
    }

    pub fn keep(&mut self, stylesheet: Stylesheet) -> Stylesheet {
        self.own.stylesheets.entry(address(&stylesheet.file.source)).or_insert(stylesheet).clone()
    }

    /// All but the entry.
    pub fn share(&self) -> Rc<Files> {
        let (Self { own, shared }, entry) = (self, self.entry_address());
        let mut files = Files::clone(shared);
        files.stylesheets.extend(own.stylesheets.iter().skip(1).map(|(&address, file)| (address, file.clone())));
        files.addresses.extend(own.addresses.clone().into_iter().filter(|&(_, address)| address != entry));
        files.source_bytes += own.source_bytes;
        Rc::new(files)
    }

    /// Takes `files`, which start with those that have been loaded, in their place. It refuses if the entry is among them.
    pub fn take(&mut self, files: &Rc<Files>) -> bool {
        let entry = self.entry_address();
        if files.addresses.contains_key(&self.own.stylesheets[0].key()) {
            return false;
        }
        self.own.stylesheets.truncate(1);
        self.own.addresses.retain(|_, address| *address == entry);
        self.own.source_bytes = 0;
        self.shared = files.clone();
        true
    }

    fn entry_address(&self) -> usize {
        address(&self.own.stylesheets[0].file.source)
    }
}
