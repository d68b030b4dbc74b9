//! Text that Sass passes through: selectors, the values of unknown at-rules and custom properties, and URLs.

use smallvec::SmallVec;

use super::ast::Interpolation;
use super::buffer::Buffer;
use super::characters::{ByteSet, is_name, is_newline, is_space};
use super::scanner::Parser;
use crate::diagnostics::Result;
use crate::sass::release::Change;

/// How a run of balanced tokens is read.
#[derive(Clone, Copy)]
pub(super) struct TokenOptions {
    pub may_be_empty: bool,
    /// The bytes that end it outside brackets.
    pub stops: &'static [u8],
    pub has_silent_comments: bool,
    pub crosses_lines: bool,
    pub interpolates: bool,
    /// Whether escapes stay as written, in the releases that let them.
    pub keeps_escapes: bool,
}

impl TokenOptions {
    pub const VALUE: Self = Self {
        may_be_empty: false,
        stops: b";",
        has_silent_comments: true,
        crosses_lines: false,
        interpolates: true,
        keeps_escapes: true,
    };
    pub const CUSTOM_PROPERTY: Self = Self { may_be_empty: true, has_silent_comments: false, ..Self::VALUE };
    pub const ARGUMENTS: Self = Self { may_be_empty: true, stops: b"", crosses_lines: true, ..Self::VALUE };
}

/// The bytes that can be copied without a closer look, in a prelude and in a run of tokens.
static IN_PRELUDE: ByteSet = ByteSet::alphanumeric_and(b"-_.:,&>+~*%= ");
static IN_TOKENS: ByteSet = ByteSet::alphanumeric_and(b"-_.,%");

fn closer(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}

impl<'t> Parser<'t> {
    pub fn selector(&mut self) -> Result<Interpolation<'t>> {
        let start = self.position;
        let mut buffer = self.buffer();
        self.prelude(&mut buffer, true)?;
        Ok(buffer.finish(self.span_from(start)))
    }

    /// Reads up to a block, a flag or the end of the statement.
    pub fn prelude(&mut self, buffer: &mut Buffer<'t>, keeps_comments: bool) -> Result<()> {
        let mut closers: SmallVec<[u8; 16]> = SmallVec::new();
        while self.plain_run(buffer, |byte, _| IN_PRELUDE.has(byte)) {
            let start = self.position;
            match self.peek() {
                b'!' | b';' | b'{' | b'}' => break,
                b'\\' => {
                    self.position += 1;
                    if self.take_char().is_empty() {
                        return self.missing("expected more input.");
                    }
                    buffer.push(self.text_from(start));
                }
                b'"' | b'\'' => self.raw_string(buffer, true)?,
                b'/' => {
                    if !self.skip_comment()? {
                        buffer.push(self.take_char());
                    } else if keeps_comments {
                        buffer.push(self.text_from(start));
                    }
                }
                b'#' if self.at("#{") => buffer.append(self.interpolated_identifier()?),
                byte if is_newline(byte) && self.is_indented() && closers.is_empty() => break,
                byte @ (b'(' | b'[') => {
                    closers.push(closer(byte));
                    buffer.push(self.take_char());
                }
                byte @ (b')' | b']') => {
                    let Some(expected) = closers.pop() else {
                        return self.fail(format!("Unexpected \"{}\".", char::from(byte)));
                    };
                    self.expect(expected)?;
                    buffer.push(self.text_from(start));
                }
                byte if is_name(byte) => self.word_or_url(buffer)?,
                _ => buffer.push(self.take_char()),
            }
        }
        Ok(())
    }

    /// Copies bytes while `is_plain` accepts them, and tells whether any input is left. It gets each byte and the next.
    #[inline]
    fn plain_run(&mut self, buffer: &mut Buffer<'t>, is_plain: impl Fn(u8, u8) -> bool) -> bool {
        let (start, mut end) = (self.position, self.position);
        while is_plain(self.byte_at(end), self.byte_at(end + 1)) {
            end += 1;
        }
        // The last word is left to the caller if it may be `url`, or goes on with an escape.
        if matches!(self.byte_at(end), b'(' | b'\\') {
            while end > start && is_name(self.byte_at(end - 1)) {
                end -= 1;
            }
        }
        self.position = end;
        buffer.push(self.text_from(start));
        !self.at_end()
    }

    fn word_or_url(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        let word = self.take_run(is_name);
        if matches!(word, "url" | "url-prefix")
            && let Some(url) = self.unquoted_url(word)?
        {
            buffer.append(url);
        } else {
            buffer.push(word);
        }
        Ok(())
    }

    /// Reads tokens with balanced brackets, as CSS's `<declaration-value>`.
    pub fn tokens(&mut self, buffer: &mut Buffer<'t>, options: TokenOptions) -> Result<()> {
        let first = self.position;
        let mut closers: SmallVec<[u8; 16]> = SmallVec::new();
        let mut is_indentation = false;
        let keeps_escapes = options.keeps_escapes && self.has(Change::EscapesByValue);
        let has_silent_comments = options.has_silent_comments && self.has(Change::SilentCommentsInText);
        let is_plain = |byte, next| IN_TOKENS.has(byte) || (byte == b' ' && !is_space(next));
        loop {
            let run = self.position;
            if !self.plain_run(buffer, is_plain) {
                break;
            }
            is_indentation &= self.position == run;
            let (start, byte) = (self.position, self.peek());
            if closers.is_empty() && options.stops.contains(&byte) {
                break;
            }
            match byte {
                b'\\' if keeps_escapes => {
                    self.escaped_code()?;
                    buffer.push(self.text_from(start));
                }
                b'\\' => self.escape(buffer, true)?,
                b'"' | b'\'' => self.raw_string(buffer, options.interpolates)?,
                b'/' if self.at("/*") => buffer.push(self.raw_loud_comment()?),
                b'/' => {
                    if !(has_silent_comments && self.skip_comment()?) {
                        buffer.push(self.take_char());
                    }
                }
                b'#' if options.interpolates && self.at("#{") => buffer.append(self.interpolated_identifier()?),
                b' ' | b'\t' => {
                    let blank = self.take_char();
                    if is_indentation || !is_space(self.peek()) {
                        buffer.push(blank);
                    }
                    continue;
                }
                _ if is_newline(byte) => {
                    if self.is_indented() && !options.crosses_lines && closers.is_empty() {
                        break;
                    }
                    if !is_newline(self.previous()) {
                        buffer.push("\n");
                    }
                    self.position += 1;
                }
                b'(' | b'[' | b'{' => {
                    closers.push(closer(byte));
                    buffer.push(self.take_char());
                }
                b')' | b']' | b'}' => {
                    let Some(expected) = closers.pop() else { break };
                    self.expect(expected)?;
                    buffer.push(self.text_from(start));
                }
                _ if self.at_identifier() => {
                    let word = self.identifier()?;
                    if options.interpolates
                        && matches!(word, "url" | "url-prefix")
                        && let Some(url) = self.unquoted_url(word)?
                    {
                        buffer.append(url);
                    } else {
                        buffer.push(if keeps_escapes { self.text_from(start) } else { word });
                    }
                }
                _ => {
                    self.take_char();
                    while is_name(self.peek()) && !self.at_identifier() {
                        self.position += 1;
                    }
                    buffer.push(self.text_from(start));
                }
            }
            is_indentation = is_newline(byte);
        }
        if let Some(&expected) = closers.last() {
            self.expect(expected)?;
        }
        if !options.may_be_empty && self.position == first {
            return self.expected("token");
        }
        Ok(())
    }

    /// Reads `(…)` and writes it, with any tokens between the parentheses.
    pub fn raw_arguments(&mut self, buffer: &mut Buffer<'t>, options: TokenOptions) -> Result<()> {
        self.expect(b'(')?;
        buffer.push("(");
        self.tokens(buffer, options)?;
        self.expect(b')')?;
        buffer.push(")");
        Ok(())
    }

    /// After a name such as `url`, reads an unquoted URL in parentheses if there is one, and gives the whole call.
    pub fn unquoted_url(&mut self, name: &str) -> Result<Option<Interpolation<'t>>> {
        let start = self.position;
        if !self.eat(b'(') {
            return Ok(None);
        }
        let name_start = start.saturating_sub(name.len());
        let mut buffer = self.buffer();
        buffer.push(self.text.get(name_start..start).filter(|&written| written == name).unwrap_or(name));
        buffer.push("(");
        self.blanks(true);
        let reads_escapes = self.has(Change::UrlEscapes);
        let is_plain =
            |byte: u8| matches!(byte, b'!' | b'%' | b'&' | b'*'..=b'~' | 0x80..) && !(byte == b'\\' && reads_escapes);
        loop {
            match self.peek() {
                b'\\' if reads_escapes => self.escape(&mut buffer, false)?,
                b'#' if self.at("#{") => self.interpolate(&mut buffer)?,
                byte if byte == b'#' || is_plain(byte) => buffer.push(self.take_run(is_plain)),
                _ => break,
            }
        }
        self.blanks(true);
        if !self.eat(b')') {
            self.position = start;
            return Ok(None);
        }
        buffer.push(")");
        Ok(Some(buffer.finish(self.span_from(name_start))))
    }
}
