//! `string.unique-id()`.
//!
//! Entries meet in one bundle, so two that can differ need different ids. Yet a build must give the same ids each time
//! and in any folder. So an id depends on all that can make an entry's CSS differ, and on no path: the text of its
//! files, its variables from outside, and what the host's functions have returned. Nothing is hashed until an id is
//! wanted.

use std::mem::take;
use std::ptr;

use rustc_hash::FxHashSet;

use super::Runtime;
use super::loading::MAX_LOAD_DEPTH;
use crate::bytecode::Module;
use crate::diagnostics::{Result, Source};
use crate::sass::value::{Serializer, Value};
use crate::value::Random;

/// As many digits of base 36 as 64 bits can fill.
const DIGITS: u32 = 12;

#[derive(Default)]
pub(super) struct UniqueIds<'a> {
    random: Random,
    /// The entry's variables from outside, until they are hashed.
    pub variables: &'a [(String, String)],
    /// The results of the host's functions that are not hashed yet.
    pub host_results: Vec<Value<'a>>,
    /// How many of the runtime's files are hashed.
    files: usize,
    sources: FxHashSet<*const Source>,
    /// The files that were loaded to be hashed.
    pub modules: Vec<&'a Module>,
}

impl UniqueIds<'_> {
    /// Whether no id has been made, and no function of the host's has returned.
    pub fn is_untouched(&self) -> bool {
        self.files == 0 && self.host_results.is_empty()
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn unique_id(&mut self) -> Result<Value<'a>> {
        let (cx, ids) = (self.cx, &mut self.unique_ids);
        let mut variables: Vec<_> =
            take(&mut ids.variables).iter().map(|(name, value)| (name.trim_start_matches('$'), value)).collect();
        variables.sort_by_key(|&(name, _)| name);
        for (name, value) in variables {
            ids.random.absorb(name.bytes());
            ids.random.absorb(value.bytes());
        }
        for result in take(&mut ids.host_results) {
            let mut text = String::new();
            Serializer::inspecting(cx, &mut text).write(result)?;
            ids.random.absorb(text.bytes());
        }
        while let Some(file) = self.files.get(self.unique_ids.files) {
            self.unique_ids.files += 1;
            self.hash_with_its_loads(file.module)?;
        }
        let bits = self.unique_ids.random.next_bits();
        let digits = (0..DIGITS).filter_map(|place| char::from_digit((bits / 36u64.pow(place) % 36) as u32, 36));
        // An identifier may not start with a digit.
        cx.copy_string(&std::iter::once('u').chain(digits).collect::<String>(), false)
    }

    /// It follows constant URLs that have not run yet, because a later file can make use of an earlier id. A load that
    /// fails is left for the run to report.
    fn hash_with_its_loads(&mut self, file: &'a Module) -> Result<()> {
        let mut pending = vec![(file, 0)];
        while let Some((file, depth)) = pending.pop() {
            if depth > MAX_LOAD_DEPTH || !self.unique_ids.sources.insert(ptr::from_ref(&*file.source)) {
                continue;
            }
            // A checkout on Windows may have other line breaks.
            self.unique_ids.random.absorb(file.source.text().bytes().filter(|&byte| byte != b'\r'));
            for load in file.sass.iter().flat_map(|tables| &tables.loads) {
                let url = file.strings.get(load.url);
                self.cx.charge_work(url.len())?;
                if !url.starts_with("sass:")
                    && let Ok(Some(loaded)) = self.host.load(file, url, load.kind)
                {
                    let loaded = self.keep(loaded);
                    self.unique_ids.modules.push(loaded);
                    pending.push((loaded, depth + 1));
                }
            }
        }
        Ok(())
    }
}
