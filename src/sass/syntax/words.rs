//! Identifiers, escapes and quoted strings.

use super::ast::Interpolation;
use super::ast::Part;
use super::buffer::Buffer;
use super::characters::{ByteSet, is_name, is_name_start, is_newline, is_space};

use super::scanner::{Parser, fail};
use crate::diagnostics::Result;
use crate::sass::release::Change;

pub(super) fn is_private(name: &str) -> bool {
    name.starts_with(['-', '_'])
}

/// The name without its vendor prefix.
pub fn unprefixed(name: &str) -> &str {
    match name.strip_prefix('-').and_then(|rest| rest.split_once('-')) {
        Some((vendor, rest)) if !vendor.is_empty() => rest,
        _ => name,
    }
}

pub(super) fn is_word(name: Interpolation<'_>, word: &str) -> bool {
    name.as_plain().is_some_and(|text| text.eq_ignore_ascii_case(word))
}

impl<'t> Parser<'t> {
    #[inline]
    pub fn at_identifier(&self) -> bool {
        let is_dashed = self.peek() == b'-';
        let byte = self.peek_at(usize::from(is_dashed));
        is_name_start(byte) || byte == b'\\' || byte == b'-'
    }

    pub fn at_interpolated_identifier(&self) -> bool {
        self.at_identifier() || self.at("#{") || self.at("-#{")
    }

    pub fn at_identifier_body(&self) -> bool {
        is_name(self.peek()) || self.peek() == b'\\'
    }

    #[inline]
    pub fn identifier(&mut self) -> Result<&'t str> {
        let start = self.position;
        if self.at_identifier() {
            self.skip_while(is_name);
            if self.peek() != b'\\' {
                return Ok(self.text_from(start));
            }
            self.position = start;
        }
        self.identifier_or_unit(false)
    }

    /// A unit ends before a `-` that starts a number, so that `1px-2px` subtracts.
    pub fn identifier_or_unit(&mut self, is_unit: bool) -> Result<&'t str> {
        if !self.at_identifier() {
            self.eat(b'-');
            return self.expected("identifier");
        }
        let start = self.position;
        self.skip_name(is_unit);
        if self.peek() != b'\\' {
            return Ok(self.text_from(start));
        }

        let mut buffer = self.buffer();
        buffer.push(self.text_from(start));
        while self.peek() == b'\\' {
            let is_first = matches!(self.text_from(start), "" | "-");
            self.escape(&mut buffer, is_first)?;
            let run = self.position;
            self.skip_name(is_unit);
            buffer.push(self.text_from(run));
        }
        Ok(buffer.take_text())
    }

    #[inline]
    fn skip_name(&mut self, is_unit: bool) {
        if !is_unit {
            return self.skip_while(is_name);
        }
        while is_name(self.peek()) && !(self.peek() == b'-' && matches!(self.peek_at(1), b'.' | b'0'..=b'9')) {
            self.position += 1;
        }
    }

    /// The name with each `_` as a `-`.
    pub fn normalize(&self, name: &'t str) -> &'t str {
        if name.bytes().any(|byte| byte == b'_') { self.alloc_str(&name.replace('_', "-")) } else { name }
    }

    pub fn normalized_identifier(&mut self) -> Result<&'t str> {
        static NORMAL: ByteSet = ByteSet::alphanumeric_and(b"-");
        let start = self.position;
        if self.at_identifier() {
            self.skip_while(|byte| NORMAL.has(byte));
            if !self.at_identifier_body() {
                return Ok(self.text_from(start));
            }
            self.position = start;
        }
        let name = self.identifier()?;
        Ok(self.normalize(name))
    }

    pub fn variable_name(&mut self) -> Result<&'t str> {
        self.expect(b'$')?;
        self.normalized_identifier()
    }

    pub fn require_public(&self, name: &str, start: usize) -> Result<()> {
        if is_private(name) {
            return fail("Private members can't be accessed from outside their modules.", self.span_from(start));
        }
        Ok(())
    }

    pub fn interpolated_identifier(&mut self) -> Result<Interpolation<'t>> {
        let start = self.position;
        let first = if self.at("#{") {
            ""
        } else if self.at("-#{") {
            self.take_char()
        } else {
            self.identifier()?
        };
        if self.at("#{") { self.rest_of_interpolated_identifier(first, start) } else { Ok(self.plain(first, start)) }
    }

    fn rest_of_interpolated_identifier(&mut self, first: &'t str, start: usize) -> Result<Interpolation<'t>> {
        let mut buffer = self.buffer();
        buffer.push(first);
        loop {
            match self.peek() {
                b'\\' => self.escape(&mut buffer, false)?,
                b'#' if self.at("#{") => self.interpolate(&mut buffer)?,
                byte if is_name(byte) => buffer.push(self.take_run(is_name)),
                _ => return Ok(buffer.finish(self.span_from(start))),
            }
        }
    }

    /// Reads an identifier if it is `word` in any case. `word` must be in lower case.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.eat_identifier_if(|name| name.eq_ignore_ascii_case(word))
    }

    pub fn eat_identifier_if(&mut self, accepts: impl FnOnce(&str) -> bool) -> bool {
        let start = self.position;
        let found = self.at_identifier() && self.identifier().is_ok_and(accepts);
        if !found {
            self.position = start;
        }
        found
    }

    pub fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { self.expected(&format!("\"{word}\"")) }
    }

    /// Reads a backslash and what it escapes, and gives the code point.
    pub fn escaped_code(&mut self) -> Result<u32> {
        self.position += 1;
        if self.at_end() || is_newline(self.peek()) {
            return self.fail("Expected escape sequence.");
        }
        if !self.peek().is_ascii_hexdigit() {
            return Ok(self.take_char().chars().next().map_or(0, u32::from));
        }
        let mut code = 0;
        for _ in 0..6 {
            let Some(digit) = char::from(self.peek()).to_digit(16) else { break };
            code = code * 16 + digit;
            self.position += 1;
        }
        self.position += usize::from(is_space(self.peek()));
        Ok(code)
    }

    /// Reads an escape outside a string, and writes its canonical form.
    pub fn escape(&mut self, buffer: &mut Buffer<'t>, starts_identifier: bool) -> Result<()> {
        let start = self.position;
        let mut code = self.escaped_code()?;
        if self.has(Change::EscapesByValue) && !(1..=0x10_FFFF).contains(&code) {
            code = char::REPLACEMENT_CHARACTER.into();
        }
        if code > 0x10_FFFF {
            return fail("Invalid Unicode code point.", self.span_from(start));
        }
        let byte = code.min(0x80) as u8;
        let is_bare = if starts_identifier { is_name_start(byte) } else { is_name(byte) };
        if byte.is_ascii_control() || (starts_identifier && byte.is_ascii_digit()) {
            buffer.push(&format!("\\{code:x} "));
            return Ok(());
        }
        if !is_bare {
            buffer.push("\\");
        }
        buffer.push_char(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
        Ok(())
    }

    /// Reads a quoted string in which interpolation means nothing.
    pub fn plain_string(&mut self) -> Result<&'t str> {
        let mut buffer = self.buffer();
        self.string_contents(&mut buffer, false)?;
        Ok(buffer.take_text())
    }

    /// Reads a quoted string, and writes what it stands for.
    pub fn string_contents(&mut self, buffer: &mut Buffer<'t>, interpolates: bool) -> Result<()> {
        let quote = self.peek();
        if !matches!(quote, b'"' | b'\'') {
            return self.expected("string");
        }
        self.position += 1;
        while !self.eat(quote) {
            match self.peek() {
                b'\\' if is_newline(self.peek_at(1)) => self.position += if self.at("\\\r\n") { 3 } else { 2 },
                b'\\' => {
                    let character = char::from_u32(self.escaped_code()?).filter(|&character| character != '\0');
                    buffer.push_char(character.unwrap_or(char::REPLACEMENT_CHARACTER));
                }
                b'#' if interpolates && self.at("#{") => self.interpolate(buffer)?,
                _ => buffer.push(self.string_run(quote)?),
            }
        }
        Ok(())
    }

    /// Reads a quoted string, and writes it as it stands, with its quotes and escapes.
    pub fn raw_string(&mut self, buffer: &mut Buffer<'t>, interpolates: bool) -> Result<()> {
        if interpolates && !self.has(Change::StringsAsWritten) {
            return self.requoted_string(buffer);
        }
        let quote = self.peek();
        buffer.push(self.take_char());
        while self.peek() != quote {
            let start = self.position;
            match self.peek() {
                b'\\' if is_newline(self.peek_at(1)) => self.position += if self.at("\\\r\n") { 3 } else { 2 },
                b'\\' => {
                    self.escaped_code()?;
                }
                b'#' if interpolates && self.at("#{") => {
                    self.interpolate(buffer)?;
                    continue;
                }
                _ => {
                    self.string_run(quote)?;
                }
            }
            buffer.push(self.text_from(start));
        }
        buffer.push(self.take_char());
        Ok(())
    }

    /// Reads a quoted string, and writes it with the quotes that suit it and no escape that it can do without.
    fn requoted_string(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        let (start, mut contents) = (self.position, self.buffer());
        self.string_contents(&mut contents, true)?;
        let parts = contents.finish(self.span_from(start)).parts;
        let has = |quote: char| parts.iter().any(|part| matches!(part, Part::Text(text) if text.contains(quote)));
        let quote = if has('"') && !has('\'') { '\'' } else { '"' };
        buffer.push_char(quote);
        for &part in parts {
            let Part::Text(text) = part else {
                buffer.add(part);
                continue;
            };
            for (at, character) in text.char_indices() {
                if matches!(character, '\n' | '\r' | '\x0c') {
                    let needs_space =
                        text[at + 1..].starts_with(|next: char| next.is_ascii_hexdigit() || next.is_ascii_whitespace());
                    buffer.push(if needs_space { "\\a " } else { "\\a" });
                } else {
                    buffer.push(if character == quote || character == '\\' { "\\" } else { "" });
                    buffer.push_char(character);
                }
            }
        }
        buffer.push_char(quote);
        Ok(())
    }

    fn string_run(&mut self, quote: u8) -> Result<&'t str> {
        if self.at_end() || is_newline(self.peek()) {
            return self.fail(format!("Expected {}.", char::from(quote)));
        }
        Ok(self.take_run(|byte| byte != quote && byte != b'\\' && byte != b'#' && !is_newline(byte)))
    }
}
