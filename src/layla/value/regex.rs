//! Regular expressions. A value is only a source and flags; what they compile to lives in a [`Cache`].

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use regex::{Captures, Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::Heap;
use crate::diagnostics::{Error, Result};

const MAX_SOURCE_BYTES: usize = 16 << 10;

/// The size limits to compile with, tried in turn. The `regex` crate does not report a compiled size, so the first
/// limit that it accepts is taken as the size.
const SIZES: [usize; 3] = [16 << 10, 256 << 10, 4 << 20];

/// The most that matching may add to a compiled expression.
const SCRATCH_BYTES: usize = 128 << 10;

/// The cache starts afresh when one entry has used expressions of this many bytes.
const CACHE_BYTES: usize = 24 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u8);

impl Flags {
    pub const GLOBAL: Self = Self(1);
    pub const INSENSITIVE: Self = Self(2);
    pub const MULTILINE: Self = Self(4);
    const LETTERS: [(char, Self); 3] = [('g', Self::GLOBAL), ('i', Self::INSENSITIVE), ('m', Self::MULTILINE)];

    pub fn parse(letters: &str) -> Result<Self> {
        letters.chars().try_fold(Self::default(), |flags, letter| {
            match Self::LETTERS.iter().find(|known| known.0 == letter) {
                Some(&(_, flag)) => Ok(flags.with(flag, true)),
                None => Err(Error::value(format!("A regular expression has no flag `{}`", letter.escape_debug()))
                    .with_help("the flags are `g` (global), `i` (insensitive) and `m` (multiline)")),
            }
        })
    }

    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    pub fn with(self, flag: Self, on: bool) -> Self {
        Self(if on { self.0 | flag.0 } else { self.0 & !flag.0 })
    }

    pub fn letters(self) -> impl Iterator<Item = char> {
        Self::LETTERS.into_iter().filter(move |known| self.has(known.1)).map(|known| known.0)
    }
}

/// Compiled expressions, kept outside the arena and from one entry to the next.
///
/// An entry is charged for compiling an expression on its first use, even if it is cached. Otherwise, whether an entry
/// meets a limit would depend on which thread ran it.
#[derive(Default)]
pub struct Cache {
    /// By flags, then by source.
    compiled: RefCell<[FxHashMap<Box<str>, Cached>; 8]>,
    held_bytes: Cell<usize>,
    entry: Cell<u64>,
    paid_bytes: Cell<usize>,
}

struct Cached {
    compiled: Arc<Compiled>,
    /// The last entry that paid for it.
    paid_in: Option<u64>,
}

impl Cache {
    /// Forgets what has been paid for.
    pub fn start_entry(&self) {
        self.entry.set(self.entry.get() + 1);
        self.paid_bytes.set(0);
        if self.held_bytes.get() > CACHE_BYTES {
            self.compiled.take();
            self.held_bytes.set(0);
        }
    }

    pub fn get(&self, heap: &Heap, source: &str, flags: Flags) -> Result<Arc<Compiled>> {
        heap.charge_work(source.len())?;
        if self.paid_bytes.get() > CACHE_BYTES {
            self.start_entry();
        }
        let shelf = &mut self.compiled.borrow_mut()[usize::from(flags.with(Flags::GLOBAL, false).0)];
        let cached = match shelf.get_mut(source) {
            Some(cached) => cached,
            None => {
                let compiled = Arc::new(Compiled::new(source, flags)?);
                self.held_bytes.set(self.held_bytes.get() + compiled.size + SCRATCH_BYTES);
                shelf.entry(source.into()).or_insert(Cached { compiled, paid_in: None })
            }
        };
        if cached.paid_in.replace(self.entry.get()) != Some(self.entry.get()) {
            self.paid_bytes.set(self.paid_bytes.get() + cached.compiled.size + SCRATCH_BYTES);
            heap.charge_work(cached.compiled.size * 16 + source.len() * 4096)?;
        }
        Ok(cached.compiled.clone())
    }
}

pub struct Compiled {
    regex: Regex,
    size: usize,
}

impl Compiled {
    #[cold]
    fn new(source: &str, flags: Flags) -> Result<Self> {
        if source.len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 10;
            return Err(Error::limit(format!("This regular expression is longer than the limit of {limit} KiB")));
        }
        let mut builder = RegexBuilder::new(&with_ascii_classes(source));
        builder.case_insensitive(flags.has(Flags::INSENSITIVE)).multi_line(flags.has(Flags::MULTILINE));
        builder.dfa_size_limit(SCRATCH_BYTES).nest_limit(64);
        for size in SIZES {
            // The crate compiles recursively, and the caller's stack may be nearly used up.
            match stacker::maybe_grow(512 << 10, 2 << 20, || builder.size_limit(size).build()) {
                Ok(regex) => return Ok(Self { regex, size }),
                Err(regex::Error::Syntax(report)) => return Err(syntax_error(source, &report)),
                Err(_) => {}
            }
        }
        let limit = SIZES[SIZES.len() - 1] >> 20;
        Err(Error::limit(format!("This regular expression compiles to more than the size limit of {limit} MiB"))
            .with_help("use smaller counts in `{…}`"))
    }

    /// Where the matches in `text` are, from left to right.
    pub fn find_all<'s>(
        &'s self,
        heap: &'s Heap,
        text: &'s str,
    ) -> Result<impl Iterator<Item = Result<Range<usize>>> + 's> {
        heap.charge_work(text.len().saturating_mul(self.size >> 11))?;
        // Each further search may read all the rest of the text, though few do.
        let charge = move |end: usize| heap.charge_work(256 + (text.len() - end) / 8);
        Ok(self.regex.find_iter(text).map(move |found| charge(found.end()).map(|()| found.range())))
    }

    /// The groups of a match that [`Self::find_all`] gave.
    pub fn groups<'t>(&self, heap: &Heap, text: &'t str, found: Range<usize>) -> Result<Option<Captures<'t>>> {
        let groups = self.regex.captures_len();
        // Matching keeps the bounds of every group for every state, and there are more states than groups.
        heap.check_room(groups * groups * 128)?;
        heap.charge_work((found.len() + 8).saturating_mul(groups * (self.size >> 11)))?;
        Ok(self.regex.captures_at(text, found.start))
    }
}

/// Respells `\d`, `\w` and `\b`, which the crate takes to mean all of Unicode.
fn with_ascii_classes(source: &str) -> String {
    let mut out = String::with_capacity(source.len());
    let (mut rest, mut open_classes) = (source, 0usize);
    while let Some((mut before, after)) = rest.split_once('\\') {
        for (at, byte) in before.bytes().enumerate() {
            match byte {
                b'[' => open_classes += 1,
                // As a class's first member, it is only a bracket.
                b']' if before[..at].ends_with('[') || before[..at].ends_with("[^") => {}
                b']' => open_classes = open_classes.saturating_sub(1),
                _ => {}
            }
        }
        // In a class, a dash beside `\d` or its kin is a plain dash, and does not make a range.
        let is_member = open_classes > 0 && after.starts_with(['d', 'D', 'w', 'W', 's', 'S']);
        let dash = before.strip_suffix('-').filter(|start| is_member && !start.ends_with('-'));
        before = dash.unwrap_or(before);
        out.extend([before, dash.map_or("", |_| "\\-")]);

        let names_boundary = after.starts_with("b{start") || after.starts_with("b{end");
        let braces_end = if names_boundary { after.find('}').map(|at| at + 1) } else { None };
        let escaped;
        (escaped, rest) = after.split_at(braces_end.unwrap_or_else(|| after.ceil_char_boundary(1)));
        match escaped.chars().next() {
            Some('d') => out.push_str("[0-9]"),
            Some('D') => out.push_str("[^0-9]"),
            Some('w') => out.push_str("[0-9A-Za-z_]"),
            Some('W') => out.push_str("[^0-9A-Za-z_]"),
            Some('b') if open_classes > 0 => out.push_str("\\x08"),
            Some('b' | 'B') => out.extend(["(?-u:\\", escaped, ")"]),
            _ => out.extend(["\\", escaped]),
        }
        if let Some(more) = rest.strip_prefix('-').filter(|more| is_member && !more.starts_with('-')) {
            out.push_str("\\-");
            rest = more;
        }
    }
    out + rest
}

/// The crate's report shows the rewritten source, which would confuse the user, so only its last line is kept.
#[cold]
fn syntax_error(source: &str, report: &str) -> Error {
    let cause = report.rsplit("error: ").next().unwrap_or(report);
    if cause.starts_with("look-around") {
        Error::value("Look-around is not supported in regular expressions")
            .with_help("match the text around it too, and put the part that you want in a group")
    } else if cause.starts_with("backreferences") || (cause.contains("escape") && source.contains("\\k<")) {
        Error::value("Back-references are not supported in regular expressions")
            .with_help("put both parts in groups, and compare them with `==`")
    } else if cause.contains("nested") {
        Error::limit("This regular expression nests deeper than the limit of 64 levels")
    } else {
        Error::value(format!("This regular expression is not valid: {cause}"))
    }
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;

    use super::*;
    use crate::value::Budget;

    #[test]
    fn an_entry_pays_the_same_whatever_is_cached() {
        let (arena, cache) = (Bump::new(), Cache::default());
        let work_left = || {
            let heap = Heap::new(&arena, &cache, 2, Budget::default());
            for count in (0..400).chain(390..400) {
                cache.get(&heap, &format!("a{count}"), Flags::default()).unwrap();
                assert!(cache.held_bytes.get() < 3 * CACHE_BYTES);
            }
            heap.work_left()
        };
        assert_eq!(work_left(), work_left());
    }
}
