//! Compiled files, kept from one compilation to the next. A file is found by its text, which every compilation reads
//! afresh, so no result can be stale.

use std::mem::take;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::css::encoding;
use crate::diagnostics::{Result, Source};
use crate::driver::input::{read_error, read_file};
use crate::driver::sass::importers::url;
use crate::driver::sass::{SourceFile, syntax_of};
use crate::sass::Syntax;

/// The most text that one generation holds. Its bytecode takes a few times as much.
const GENERATION_BYTES: usize = 16 << 20;

/// What even an empty file counts as.
const BYTES_PER_FILE: usize = 512;

/// A file's URL, its syntax and the checksum of its text.
type Key = (String, Syntax, u32);

/// When the young generation is full it becomes the old one, and what nobody asked for since the last turn is dropped.
#[derive(Default)]
struct Generations {
    young: FxHashMap<Key, Arc<SourceFile>>,
    young_bytes: usize,
    old: FxHashMap<Key, Arc<SourceFile>>,
}

#[derive(Default)]
pub struct Cache(Mutex<Generations>);

impl Cache {
    /// [`Self::file`] for a `file:` URL.
    pub fn read(&self, url: &str) -> Result<(Arc<SourceFile>, bool)> {
        let path = url::to_path(url).unwrap_or_default();
        let name = path.to_string_lossy();
        let bytes = read_file(&path).map_err(|error| read_error(&name, &error))?;
        Ok(self.file(url, encoding::decode(&name, bytes)?, syntax_of(&path)))
    }

    /// The file, and whether the cache has just taken it in for the first time.
    pub fn file(&self, url: &str, text: String, syntax: Syntax) -> (Arc<SourceFile>, bool) {
        let bytes = url.len() + text.len() + BYTES_PER_FILE;
        let key = (url.to_owned(), syntax, crc32fast::hash(text.as_bytes()));
        let generations = &mut *self.0.lock();
        if let Some(file) = generations.young.get(&key).filter(|file| file.source.text() == text) {
            return (file.clone(), false);
        }
        let old = generations.old.remove(&key).filter(|file| file.source.text() == text);
        let is_new = old.is_none() && bytes <= GENERATION_BYTES;
        let file = old.unwrap_or_else(|| {
            let path = url::to_path(url);
            let name =
                path.as_ref().map_or(if url.is_empty() { "-" } else { url }.into(), |path| path.to_string_lossy());
            let source = Source::new(name, text);
            Arc::new(SourceFile::new(path.unwrap_or_default(), source, syntax))
        });
        if bytes <= GENERATION_BYTES {
            if generations.young_bytes + bytes > GENERATION_BYTES {
                (generations.old, generations.young_bytes) = (take(&mut generations.young), 0);
            }
            generations.young_bytes += bytes;
            generations.young.insert(key, file.clone());
        }
        (file, is_new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_kept_while_it_is_used_and_its_text_is_the_same() {
        let cache = Cache::default();
        let get = |name: &str, text: &str| cache.file(name, text.into(), Syntax::Scss).0;
        let (used, unused) = (get("used", "a{b:c}"), get("unused", "a{b:c}"));
        assert_eq!(get("used", "a{b:d}").source.text(), "a{b:d}");
        let filler = " ".repeat(GENERATION_BYTES / 4);
        for turn in 0..12 {
            get(&turn.to_string(), &filler);
            assert!(Arc::ptr_eq(&used, &get("used", "a{b:c}")));
        }
        assert_eq!(Arc::strong_count(&unused), 1);
    }

    #[test]
    fn texts_with_one_checksum_are_told_apart() {
        let texts = ["plumless", "buckeroo"];
        assert_eq!(crc32fast::hash(texts[0].as_bytes()), crc32fast::hash(texts[1].as_bytes()));
        let cache = Cache::default();
        for text in texts {
            assert_eq!(cache.file("a", text.into(), Syntax::Scss).0.source.text(), text);
        }
    }
}
