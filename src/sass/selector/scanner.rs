//! The tokens that selectors are made of.

use std::fmt::Write;

use super::escapes::{escaped, unescaped};
use crate::diagnostics::{Error, Result, Span};
use crate::sass::release::Change;
use crate::sass::syntax::characters::{is_name, is_name_start, is_newline};
use crate::sass::value::Context;

pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    #[inline]
    pub fn peek_at(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    pub fn eat_while(&mut self, accept: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.text.as_bytes()[start..].iter().take_while(|&&byte| accept(byte)).count();
        &self.text[start..self.at]
    }

    /// Reads a letter in either case, which may be escaped.
    pub fn eat_letter(&mut self, lower: u8) -> Result<bool> {
        let start = self.at;
        let next = if self.peek() == Some(b'\\') { Some(self.code_point()?) } else { self.next_char().map(u32::from) };
        let is_next = next.is_some_and(|code| code | 0x20 == u32::from(lower));
        if !is_next {
            self.at = start;
        }
        Ok(is_next)
    }

    fn next_char(&mut self) -> Option<char> {
        let next = self.text[self.at..].chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    pub fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("\"{}\"", char::from(byte)))) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        self.error_from(self.at, &format!("Expected {what}"))
    }

    #[cold]
    pub fn error_from(&self, start: usize, message: &str) -> Error {
        Error::syntax(message).spanning(Span::new(start, self.at))
    }

    /// Skips whitespace and comments.
    #[inline]
    pub fn skip_space(&mut self) -> Result<()> {
        self.eat(b' ');
        if self.peek().is_none_or(|byte| byte > b' ' && byte != b'/') { Ok(()) } else { self.skip_more_space() }
    }

    fn skip_more_space(&mut self) -> Result<()> {
        loop {
            match (self.peek(), self.peek_at(1)) {
                (Some(byte), _) if byte.is_ascii_whitespace() => self.at += 1,
                (Some(b'/'), Some(b'/')) => _ = self.eat_while(|byte| !is_newline(byte)),
                (Some(b'/'), Some(b'*')) => self.skip_loud_comment()?,
                _ => return Ok(()),
            }
        }
    }

    fn skip_loud_comment(&mut self) -> Result<()> {
        let length = self.text[self.at + 2..].find("*/");
        self.at = length.map_or(self.text.len(), |length| self.at + length + 4);
        length.map(drop).ok_or_else(|| self.expected("\"*/\""))
    }

    #[inline]
    pub fn at_identifier(&self) -> bool {
        match (self.peek(), self.peek_at(1)) {
            (Some(b'-'), Some(b'-')) => true,
            (Some(b'-'), Some(byte)) | (Some(byte), _) => is_name_start(byte) || byte == b'\\',
            (None, _) => false,
        }
    }

    #[inline]
    pub fn identifier(&mut self, cx: &Context<'a>) -> Result<&'a str> {
        if !self.at_identifier() {
            self.eat(b'-');
            return Err(self.expected("identifier"));
        }
        self.name(cx, true)
    }

    /// Any run of name characters, with escapes in their normal form. Without escapes it is borrowed.
    #[inline]
    pub fn name(&mut self, cx: &Context<'a>, starts_identifier: bool) -> Result<&'a str> {
        let start = self.at;
        let plain = self.eat_while(is_name);
        match self.peek() {
            Some(b'\\') => self.escaped_name(cx, start, starts_identifier),
            _ => Ok(plain),
        }
    }

    /// Goes on from a name's first escape.
    fn escaped_name(&mut self, cx: &Context<'a>, start: usize, starts_identifier: bool) -> Result<&'a str> {
        let plain = &self.text[start..self.at];
        if cx.release.has(Change::EscapesByValue) {
            while self.peek() == Some(b'\\') {
                self.code_point()?;
                self.eat_while(is_name);
            }
            return cx.alloc_str(&escaped(&unescaped(&self.text[start..self.at]), starts_identifier));
        }
        cx.build_str(|out| {
            out.push_str(plain);
            while self.peek() == Some(b'\\') {
                self.escape(out, starts_identifier && matches!(out.as_str(), "" | "-"))?;
                out.push_str(self.eat_while(is_name));
            }
            Ok(())
        })
    }

    /// Reads a backslash and what it escapes.
    fn code_point(&mut self) -> Result<u32> {
        self.at += 1;
        let start = self.at;
        while self.at < start + 6 && self.peek().is_some_and(|byte| byte.is_ascii_hexdigit()) {
            self.at += 1;
        }
        if let Ok(code) = u32::from_str_radix(&self.text[start..self.at], 16) {
            self.at += usize::from(self.peek().is_some_and(|byte| byte.is_ascii_whitespace()));
            return Ok(code);
        }
        let next = if self.peek().is_some_and(is_newline) { None } else { self.next_char() };
        next.map(u32::from).ok_or_else(|| self.expected("escape sequence"))
    }

    /// Rewrites an escape in its normal form, which is no escape if the character needs none.
    fn escape(&mut self, out: &mut String, starts_identifier: bool) -> Result<()> {
        let start = self.at;
        let code = self.code_point()?;
        if code > u32::from(char::MAX) {
            return Err(self.error_from(start, "Invalid Unicode code point"));
        }
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        let is_allowed = if starts_identifier { is_name_start } else { is_name };
        if !character.is_ascii() || is_allowed(character as u8) {
            out.push(character);
        } else if character.is_ascii_control() || character.is_ascii_digit() {
            _ = write!(out, "\\{code:x} ");
        } else {
            out.extend(['\\', character]);
        }
        Ok(())
    }

    /// Reads a quoted string, and gives its value.
    pub fn string(&mut self, cx: &Context<'a>, quote: u8) -> Result<&'a str> {
        self.at += 1;
        let is_plain = |byte| byte != quote && byte != b'\\' && !is_newline(byte);
        let plain = self.eat_while(is_plain);
        if self.eat(quote) {
            return Ok(plain);
        }
        cx.build_str(|out| {
            out.push_str(plain);
            while self.peek() == Some(b'\\') {
                match self.peek_at(1) {
                    Some(byte) if !is_newline(byte) => {
                        let character = char::from_u32(self.code_point()?).filter(|&character| character != '\0');
                        out.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
                    }
                    Some(_) => self.at += 2,
                    None => self.at += 1,
                }
                out.push_str(self.eat_while(is_plain));
            }
            self.expect(quote)
        })
    }

    /// Reads tokens up to an unmatched closing bracket or a semicolon, with runs of whitespace shortened.
    pub fn declaration_value(&mut self, cx: &Context<'a>, out: &mut String) -> Result<()> {
        let mut closers = Vec::new();
        let mut is_indentation = false;
        while let Some(byte) = self.peek() {
            let start = self.at;
            match byte {
                b' ' | b'\t' => {
                    self.at += 1;
                    if is_indentation || !self.peek().is_some_and(|next| next.is_ascii_whitespace()) {
                        out.push(' ');
                    }
                    continue;
                }
                _ if is_newline(byte) => {
                    self.eat_while(is_newline);
                    out.push('\n');
                }
                b'\\' | b'-' | b'_' | b'a'..=b't' | b'v'..=b'z' if cx.release.has(Change::EscapesByValue) => {
                    if byte == b'\\' {
                        self.code_point()?;
                    } else {
                        self.at += 1;
                    }
                    out.push_str(&self.text[start..self.at]);
                }
                b'\\' => self.escape(out, true)?,
                b'u' | b'U' => self.url_or_letter(out)?,
                _ if self.at_identifier() => out.push_str(self.identifier(cx)?),
                b')' | b']' | b'}' | b';' if closers.is_empty() => break,
                _ => {
                    match byte {
                        b'"' | b'\'' => _ = self.string(cx, byte)?,
                        b'/' if self.peek_at(1) == Some(b'*') => self.skip_loud_comment()?,
                        b')' | b']' | b'}' => self.expect(closers.pop().unwrap_or(byte))?,
                        _ => {
                            closers.extend(b"([{".iter().position(|&opener| opener == byte).map(|at| b")]}"[at]));
                            self.next_char();
                        }
                    }
                    out.push_str(&self.text[start..self.at]);
                }
            }
            is_indentation = is_newline(byte);
        }
        closers.last().map_or(Ok(()), |&closer| self.expect(closer))
    }

    /// Copies an unquoted `url()` without its padding, or else the one letter that could have begun it.
    fn url_or_letter(&mut self, out: &mut String) -> Result<()> {
        let (start, written) = (self.at, out.len());
        if self.text.as_bytes()[start..].get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"url(")) {
            self.at += 4;
            out.push_str("url(");
            self.skip_space()?;
            let is_plain = |byte| matches!(byte, b'!' | b'#' | b'%' | b'&' | b'*'..=b'[' | b']'..=b'~' | 0x80..);
            out.push_str(self.eat_while(is_plain));
            while self.peek() == Some(b'\\') {
                self.escape(out, false)?;
                out.push_str(self.eat_while(is_plain));
            }
            self.skip_space()?;
            if self.eat(b')') {
                out.push(')');
                return Ok(());
            }
            out.truncate(written);
        }
        self.at = start + 1;
        out.push_str(&self.text[start..self.at]);
        Ok(())
    }
}
