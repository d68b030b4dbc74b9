//! Finding where a string, a bracket or a regular expression ends, without parsing what it holds.

use super::Parser;
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::lexer::{comment_end, line_end, skip_gap};

/// An unmatched bracket in a line comment or a regular expression makes a search run to the end of the text. A file
/// full of them would take quadratic time, so all searches together may read the file only this many times.
const MAX_REREADINGS: usize = 32;
/// The searches may always read this much, so that a short but deeply nested file is not refused.
const FREE_SEARCH_BYTES: usize = 16 << 20;

/// What a bracket holds, outside strings, comments and interpolations.
#[derive(Default)]
pub(super) struct Contents {
    pub has_variable: bool,
    /// This field and those below ignore what is inside inner brackets.
    pub has_comma: bool,
    pub has_colon: bool,
    pub has_punctuation: bool,
}

impl Parser<'_> {
    /// The text that a search may read. It is empty once the searches have used up their allowance.
    fn searchable(&self) -> &[u8] {
        if self.has_searched_too_much() { &[] } else { self.bytes }
    }

    fn has_searched_too_much(&self) -> bool {
        self.memo.searched_bytes.get() > self.bytes.len().saturating_mul(MAX_REREADINGS).max(FREE_SEARCH_BYTES)
    }

    fn count_search(&self, bytes: usize) {
        self.memo.searched_bytes.update(|searched| searched.saturating_add(bytes));
    }

    /// Fails if a search was cut short, since whatever was parsed after it cannot be trusted.
    pub(super) fn check_searches(&self) -> Result<()> {
        if !self.has_searched_too_much() {
            return Ok(());
        }
        let message =
            format!("Matching the brackets takes more than the limit of {MAX_REREADINGS} readings of the file");
        Err(Error::limit(message)
            .with_help("look for unmatched brackets in `//` comments and regular expressions")
            .at(self.statement_start.min(self.current.start) as u32))
    }

    /// The end of the string, bracket or interpolation that opens at `open`, or of the text if it never closes.
    pub(super) fn skip_enclosed(&self, open: usize) -> usize {
        let (bytes, mut at) = (self.searchable(), open);
        let mut closers = smallvec::SmallVec::<[u8; 16]>::new();
        let end = loop {
            let Some(&byte) = bytes.get(at) else { break self.bytes.len() };
            let in_string = matches!(closers.last(), Some(b'"' | b'\'' | b'`'));
            match byte {
                b'\\' => at += 1,
                _ if closers.last() == Some(&byte) => _ = closers.pop(),
                b'#' if self.is_interpolation(at) => {
                    closers.push(b'}');
                    at += 1;
                }
                _ if in_string => {}
                b'"' | b'\'' | b'`' => closers.push(byte),
                b'(' => closers.push(b')'),
                b'[' => closers.push(b']'),
                b'{' => closers.push(b'}'),
                b'/' if self.byte(at + 1) == b'*' => at = comment_end(bytes, at).unwrap_or(bytes.len()) - 1,
                // An unmatched `}` shows that the opener was no real bracket, as in a regular expression.
                b'}' => break at,
                _ => {}
            }
            at += 1;
            if closers.is_empty() {
                break at.min(bytes.len());
            }
        };
        self.count_search(at - open);
        end
    }

    /// Looks through the bracket that opens at `open`.
    pub(super) fn contents(&self, open: usize) -> Contents {
        let (bytes, mut contents, mut at, mut depth) = (self.searchable(), Contents::default(), open + 1, 0);
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b'\\' => at += 1,
                b'"' | b'\'' | b'`' => at = self.skip_enclosed(at) - 1,
                b'#' if self.is_interpolation(at) => at = self.skip_enclosed(at) - 1,
                b'/' if self.starts_comment(at) => at = comment_end(bytes, at).unwrap_or(bytes.len()) - 1,
                b'(' => depth += 1,
                b')' | b'}' if depth == 0 => break,
                b')' => depth -= 1,
                b'$' => contents.has_variable = true,
                _ if depth > 0 => {}
                b',' => contents.has_comma = true,
                b':' => (contents.has_colon, contents.has_punctuation) = (true, true),
                b'-' if self.byte(at + 1) != b' ' => {}
                b'%' if self.byte(at - 1) != b' ' => {}
                b'.' | b' ' | b'\t' | b'\n' | b'\r' | b'_' => {}
                _ => contents.has_punctuation |= byte.is_ascii_punctuation(),
            }
            at += 1;
        }
        self.count_search(at - open);
        contents
    }

    /// Whether the slash at `at` surely starts a comment. Without a space after it, `//` may be part of an address.
    fn starts_comment(&self, at: usize) -> bool {
        self.byte(at + 1) == b'*' || (self.byte(at + 1) == b'/' && self.is_followed_by_space(at + 1))
    }

    /// The offset of the `/` that closes a regular expression opened at `open`, if its line has one.
    pub(super) fn regex_end(&self, open: usize) -> Option<usize> {
        if self.is_followed_by_space(open) {
            return None;
        }
        let (bytes, mut at, mut in_class) = (self.searchable(), open + 1, false);
        let is_closed = loop {
            match bytes.get(at).copied().unwrap_or(b'\n') {
                b'\n' | b'\r' => break false,
                b'/' if !in_class => break true,
                b'\\' => at += 1,
                b'[' => in_class = true,
                b']' => in_class = false,
                _ => {}
            }
            at += 1;
        };
        self.count_search(at - open);
        if is_closed || !in_class {
            return is_closed.then_some(at);
        }
        // An unclosed class is the expression's fault, and is reported as such when it is compiled.
        memchr::memrchr(b'/', &bytes[open + 1..line_end(bytes, open)]).map(|length| open + 1 + length)
    }

    /// Guesses which `{` lacks its `}`, when the one at `outermost` is never closed. It is the first whose `}` is
    /// indented less than the line of its `{`.
    pub(super) fn likely_unclosed(&self, outermost: usize) -> usize {
        let (mut open, mut at, mut indent) = (Vec::new(), outermost, 0);
        while at < self.bytes.len() {
            let (next, gap) = skip_gap(self.bytes, at);
            if gap.newline {
                indent = self.column(next);
            }
            at = next + 1;
            match self.byte(next) {
                b'"' | b'\'' | b'`' => at = self.skip_enclosed(next),
                b'{' => open.push((next, indent)),
                b'}' => match open.pop() {
                    Some((opened, opened_indent)) if gap.newline && indent < opened_indent => return opened,
                    _ => {}
                },
                _ => {}
            }
        }
        open.last().map_or(outermost, |&(opened, _)| opened)
    }
}
