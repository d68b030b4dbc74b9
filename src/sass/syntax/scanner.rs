//! The parser's state, and reading bytes, whitespace and comments.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Syntax;
use super::ast::{Expression, ParseWarning, Statement};
use super::characters::{is_newline, is_space};
use super::indented::Indentation;
use crate::diagnostics::{Error, MAX_NESTING, Result, Span, too_deep, with_stack};
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::release::Release;

pub(super) struct Parser<'t> {
    pub bump: &'t Bump,
    pub text: &'t str,
    pub position: usize,
    pub syntax: Syntax,
    pub release: Release,
    pub inside: Inside,
    pub indentation: Indentation,
    pub warnings: Vec<ParseWarning>,
    /// The statements of all the blocks that are open.
    pub statements: Vec<Statement<'t>>,
    pub allows_use: bool,
    pub has_seen_content: bool,
    /// Once set, no other reading of the text is tried.
    pub is_too_deep: bool,
    pub cache: BacktrackCache<'t>,
    depth: usize,
}

/// What encloses the text being read.
#[derive(Clone, Copy, Default)]
pub(super) struct Inside {
    pub mixin: bool,
    pub content_block: bool,
    pub control_rule: bool,
    pub style_rule: bool,
    pub unknown_at_rule: bool,
    pub css_function: bool,
    pub expression: bool,
    pub parentheses: bool,
    /// An early calculation.
    pub calculation: bool,
}

/// What earlier readings of the text found, which keeps backtracking from being exponential in the nesting.
#[derive(Default)]
pub(super) struct BacktrackCache<'t> {
    /// How many times a `/` divided only because it stood in parentheses.
    pub forced_divisions: usize,
    /// The starts of expressions in parentheses that turned out to be lists.
    pub lists: FxHashSet<usize>,
    /// The starts of `if()`s that are not the legacy function.
    pub css_ifs: FxHashSet<usize>,
    /// The starts of the arguments of a `min()` or the like that is no early calculation.
    pub sass_calls: FxHashSet<usize>,
    /// See [`Parser::precedes_interpolation_as_deep`].
    pub before_interpolation: Option<FxHashSet<usize>>,
    pub interpolations_read: usize,
    /// Interpolations with others in them, and their ends, by their start and whether parentheses enclose them.
    pub interpolations: FxHashMap<(usize, bool), (&'t Expression<'t>, usize)>,
    warned: FxHashSet<(Span, Option<Deprecation>)>,
}

pub(super) fn fail<T>(message: impl Into<String>, span: Span) -> Result<T> {
    Err(Error::syntax(message).spanning(span))
}

impl<'t> Parser<'t> {
    pub fn new(bump: &'t Bump, text: &'t str, syntax: Syntax, release: Release) -> Self {
        Self {
            bump,
            text,
            position: 0,
            syntax,
            release,
            inside: Inside::default(),
            indentation: Indentation::default(),
            warnings: Vec::new(),
            statements: Vec::with_capacity((text.len() / 64).min(1024)),
            allows_use: true,
            has_seen_content: false,
            is_too_deep: false,
            cache: BacktrackCache::default(),
            depth: 0,
        }
    }

    pub fn is_indented(&self) -> bool {
        self.syntax == Syntax::Indented
    }

    #[inline]
    pub fn has(&self, change: Change) -> bool {
        self.release.has(change)
    }

    pub fn is_css(&self) -> bool {
        self.syntax == Syntax::Css
    }

    pub fn alloc<T>(&self, value: T) -> &'t T {
        self.bump.alloc(value)
    }

    pub fn alloc_slice<T: Copy>(&self, items: &[T]) -> &'t [T] {
        self.bump.alloc_slice_copy(items)
    }

    pub fn alloc_str(&self, text: &str) -> &'t str {
        self.bump.alloc_str(text)
    }

    /// Reads something one level deeper.
    #[inline]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth > MAX_NESTING {
            self.is_too_deep = true;
            return Err(too_deep().spanning(self.span_from(self.position)));
        }
        self.depth += 1;
        let depth = self.depth;
        let result = with_stack(depth, || read(self));
        self.depth -= 1;
        result
    }

    /// The next byte, or zero at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.peek_at(0)
    }

    #[inline]
    pub fn peek_at(&self, offset: usize) -> u8 {
        self.byte_at(self.position + offset)
    }

    #[inline]
    pub fn byte_at(&self, position: usize) -> u8 {
        self.text.as_bytes().get(position).copied().unwrap_or(0)
    }

    pub fn previous(&self) -> u8 {
        self.byte_at(self.position.wrapping_sub(1))
    }

    #[inline]
    pub fn at_end(&self) -> bool {
        self.position >= self.text.len()
    }

    #[inline]
    pub fn rest(&self) -> &'t [u8] {
        self.text.as_bytes().get(self.position..).unwrap_or_default()
    }

    #[inline]
    pub fn text_from(&self, start: usize) -> &'t str {
        self.text.get(start..self.position).unwrap_or_default()
    }

    #[inline]
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    #[inline]
    pub fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.position += usize::from(found);
        found
    }

    pub fn eat_str(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.position += text.len();
        }
        found
    }

    #[inline]
    pub fn skip_while(&mut self, accepts: impl Fn(u8) -> bool) {
        let (bytes, mut position) = (self.text.as_bytes(), self.position);
        while bytes.get(position).is_some_and(|&byte| accepts(byte)) {
            position += 1;
        }
        self.position = position;
    }

    /// Reads one character, and then every byte that is accepted. All bytes past ASCII must be treated alike.
    #[inline]
    pub fn take_run(&mut self, accepts: impl Fn(u8) -> bool) -> &'t str {
        let start = self.position;
        self.take_char();
        self.skip_while(accepts);
        self.text_from(start)
    }

    /// Reads one character, or nothing at the end.
    #[inline]
    pub fn take_char(&mut self) -> &'t str {
        let start = self.position;
        if !self.at_end() {
            self.position += 1;
            self.skip_while(|byte| byte & 0xC0 == 0x80);
        }
        self.text_from(start)
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { self.missing(format!("expected \"{}\".", char::from(byte))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { self.missing("expected no more input.") }
    }

    #[cold]
    pub fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        fail(message, self.span_from(self.position))
    }

    #[cold]
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        self.missing(format!("Expected {what}."))
    }

    /// Reports that something is missing. If only whitespace follows the last text, the error is placed at the end of
    /// that text.
    #[cold]
    pub fn missing<T>(&self, message: impl Into<String>) -> Result<T> {
        let before = self.text.as_bytes().get(..self.position).unwrap_or_default();
        let text_end = before.trim_ascii_end().len();
        let newline = (text_end..self.position).find(|&position| is_newline(self.byte_at(position)));
        let position = newline.filter(|_| text_end > 0).unwrap_or(self.position);
        fail(message, Span::new(position, position))
    }

    /// Text may be read twice, but warns once.
    pub fn warn(&mut self, deprecation: Option<Deprecation>, message: impl Into<String>, span: Span) {
        if self.cache.warned.insert((span, deprecation)) {
            self.warnings.push(ParseWarning { deprecation, message: message.into(), span });
        }
    }

    /// Skips whitespace but no comments. The indented syntax stops at a line's end unless `crosses_lines`.
    #[inline]
    pub fn blanks(&mut self, crosses_lines: bool) {
        if crosses_lines || !self.is_indented() {
            self.skip_while(is_space);
        } else {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        }
    }

    /// Skips whitespace and comments where a statement may end.
    #[inline]
    pub fn space(&mut self) -> Result<()> {
        self.space_crossing(false)
    }

    /// Skips whitespace and comments where a statement cannot end.
    #[inline]
    pub fn space_lines(&mut self) -> Result<()> {
        self.space_crossing(true)
    }

    #[inline]
    pub fn space_crossing(&mut self, crosses_lines: bool) -> Result<()> {
        // Most places have no space or a single one, and so need no call.
        self.eat(b' ');
        if self.peek() > b' ' && self.peek() != b'/' { Ok(()) } else { self.more_space(crosses_lines) }
    }

    fn more_space(&mut self, crosses_lines: bool) -> Result<()> {
        loop {
            self.blanks(crosses_lines);
            if self.peek() != b'/' || !self.skip_comment()? {
                return Ok(());
            }
        }
    }

    pub fn expect_space(&mut self) -> Result<()> {
        if !is_space(self.peek()) && !self.skip_comment()? {
            return self.expected("whitespace");
        }
        self.space()
    }

    pub fn skip_comment(&mut self) -> Result<bool> {
        if self.at("/*") {
            self.raw_loud_comment()?;
            return Ok(true);
        }
        // In a plain CSS value, two slashes are just slashes.
        if !self.at("//") || (self.is_css() && self.inside.expression) {
            return Ok(false);
        }
        let start = self.position;
        self.skip_line();
        if self.is_css() {
            return fail("Silent comments aren't allowed in plain CSS.", self.span_from(start));
        }
        Ok(true)
    }

    /// Moves to the end of the line.
    pub fn skip_line(&mut self) {
        let rest = self.rest();
        self.position += memchr::memchr3(b'\n', b'\r', 0x0C, rest).unwrap_or(rest.len());
    }

    /// Reads a `/* */` comment in which interpolation means nothing.
    pub fn raw_loud_comment(&mut self) -> Result<&'t str> {
        let start = self.position;
        self.position += 2;
        while let Some(offset) = memchr::memchr(b'*', self.rest()) {
            self.position += offset + 1;
            if self.eat(b'/') {
                return Ok(self.text_from(start));
            }
        }
        self.position = self.text.len();
        self.missing("expected more input.")
    }
}
