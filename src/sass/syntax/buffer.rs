//! Builds an [`Interpolation`], borrowing from the source for as long as the text matches it.

use bumpalo::Bump;
use smallvec::SmallVec;

use super::ast::{Expression, Interpolation, Part};
use super::scanner::Parser;
use crate::diagnostics::{Result, Span};

pub(super) struct Buffer<'t> {
    bump: &'t Bump,
    source: &'t str,
    parts: SmallVec<[Part<'t>; 4]>,
    /// The text after the last part is `source[start..end]`, unless `owned` holds it.
    start: usize,
    end: usize,
    owned: String,
}

impl<'t> Buffer<'t> {
    #[inline]
    pub fn push(&mut self, text: &str) {
        let offset = text.as_ptr().addr().wrapping_sub(self.source.as_ptr().addr());
        if offset == self.end && offset < self.source.len() && self.owned.is_empty() {
            self.end += text.len();
        } else {
            self.push_from_elsewhere(text, offset);
        }
    }

    /// `offset` is where the text stands in the source, if it does.
    fn push_from_elsewhere(&mut self, text: &str, offset: usize) {
        if text.is_empty() {
            return;
        }
        if self.owned.is_empty() {
            if self.start == self.end && offset < self.source.len() {
                (self.start, self.end) = (offset, offset);
            }
            let following = self.source.as_bytes().get(self.end..).unwrap_or_default();
            if following.len() >= text.len() && (offset == self.end || following.starts_with(text.as_bytes())) {
                self.end += text.len();
                return;
            }
            let borrowed = self.borrowed();
            self.owned.push_str(borrowed);
        }
        self.owned.push_str(text);
    }

    pub fn push_char(&mut self, character: char) {
        self.push(character.encode_utf8(&mut [0; 4]));
    }

    pub fn add(&mut self, part: Part<'t>) {
        if let Part::Text(text) = part {
            return self.push(text);
        }
        self.flush();
        self.parts.push(part);
    }

    pub fn append(&mut self, interpolation: Interpolation<'t>) {
        for &part in interpolation.parts {
            self.add(part);
        }
    }

    fn borrowed(&self) -> &'t str {
        self.source.get(self.start..self.end).unwrap_or_default()
    }

    /// The text after the last expression.
    pub fn trailing(&self) -> &str {
        if self.owned.is_empty() { self.borrowed() } else { self.owned.as_str() }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.trailing().is_empty()
    }

    /// Takes the text after the last expression.
    pub fn take_text(&mut self) -> &'t str {
        let bump = self.bump;
        let text: &'t str = if self.owned.is_empty() { self.borrowed() } else { &*bump.alloc_str(&self.owned) };
        self.owned.clear();
        self.start = self.end;
        text
    }

    fn flush(&mut self) {
        let text = self.take_text();
        if !text.is_empty() {
            self.parts.push(Part::Text(text));
        }
    }

    #[inline]
    pub fn finish(mut self, span: Span) -> Interpolation<'t> {
        if self.parts.is_empty() && self.owned.is_empty() && self.start < self.end {
            return Interpolation { parts: self.bump.alloc([Part::Text(self.borrowed())]), span };
        }
        self.flush();
        let bump = self.bump;
        Interpolation { parts: bump.alloc_slice_copy(self.parts.as_slice()), span }
    }
}

impl<'t> Parser<'t> {
    pub fn buffer(&self) -> Buffer<'t> {
        let (start, end) = (self.position, self.position);
        Buffer { bump: self.bump, source: self.text, parts: SmallVec::new(), start, end, owned: String::new() }
    }

    /// An interpolation of one text, which is not empty.
    pub fn plain(&self, text: &'t str, start: usize) -> Interpolation<'t> {
        Interpolation { parts: self.alloc([Part::Text(text)]), span: self.span_from(start) }
    }

    /// Reads `#{…}` into the buffer.
    pub fn interpolate(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        buffer.add(Part::Interpolated(self.interpolated_expression()?));
        Ok(())
    }

    fn interpolated_expression(&mut self) -> Result<&'t Expression<'t>> {
        let start = self.position;
        let key = (start, self.inside.parentheses);
        self.cache.interpolations_read += 1;
        if let Some(&(expression, end)) = self.cache.interpolations.get(&key) {
            self.position = end;
            return Ok(expression);
        }
        let read_before = self.cache.interpolations_read;
        self.position += 2;
        self.space_lines()?;
        let expression = self.multiline_expression()?;
        self.expect(b'}')?;
        self.refuse_in_css("Interpolation isn't", start)?;
        let expression = self.alloc(expression);
        if self.cache.interpolations_read > read_before {
            self.cache.interpolations.insert(key, (expression, self.position));
        }
        Ok(expression)
    }
}
