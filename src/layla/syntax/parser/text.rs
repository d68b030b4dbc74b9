//! Strings, words and addresses, with their escapes and interpolations.

use bumpalo::Bump;
use bumpalo::collections::{String as ArenaString, Vec as ArenaVec};

use super::operator::Level;
use super::{GROUP, Parser};
use crate::bytecode::{Hole, Quoting};
use crate::css::escape;
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, Template};
use crate::layla::syntax::lexer::Token;

/// Text with holes, as it is being read.
pub(super) struct TemplateBuilder<'t> {
    arena: &'t Bump,
    /// The text since the last hole.
    pub text: ArenaString<'t>,
    holes: ArenaVec<'t, (&'t str, Hole, Expr<'t>)>,
    at: u32,
}

impl<'t> TemplateBuilder<'t> {
    pub fn new(arena: &'t Bump, at: usize) -> Self {
        Self { arena, text: ArenaString::with_capacity_in(32, arena), holes: ArenaVec::new_in(arena), at: at as u32 }
    }

    pub fn hole(&mut self, kind: Hole, value: Expr<'t>) {
        let before = std::mem::replace(&mut self.text, ArenaString::new_in(self.arena));
        self.holes.push((before.into_bump_str(), kind, value));
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.holes.is_empty()
    }

    /// The last byte so far. A hole counts as a letter, and nothing as zero.
    pub fn last(&self) -> u8 {
        self.text.as_bytes().last().copied().unwrap_or(if self.holes.is_empty() { 0 } else { b'x' })
    }

    /// Adds what `write` makes of some text.
    pub fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        let mut written = String::new();
        write(&mut written);
        self.text.push_str(&written);
    }

    /// Adds a parsed string or address, in double quotes.
    pub fn push_quoted(&mut self, string: Expr<'t>) {
        self.text.push('"');
        match string.kind {
            ExprKind::Text(_, text) => self.push_with(|out| escape::write_string_part(out, text, false)),
            ExprKind::Template(template) => {
                for &(before, _, value) in template.holes {
                    self.push_with(|out| escape::write_string_part(out, before, true));
                    self.hole(Hole::InString, value);
                }
                self.push_with(|out| escape::write_string_part(out, template.tail, false));
            }
            _ => self.hole(Hole::InString, string),
        }
        self.text.push('"');
    }

    pub fn finish(self, quoting: Quoting) -> Expr<'t> {
        let tail = self.text.into_bump_str();
        let kind = match self.holes.into_bump_slice() {
            [] => ExprKind::Text(quoting, tail),
            holes => ExprKind::Template(self.arena.alloc(Template { quoting, holes, tail })),
        };
        Expr { kind, at: self.at }
    }
}

impl<'t> Parser<'t> {
    /// The character that the backslash at `at` stands for, if any, and where the escape ends.
    pub(super) fn read_escape(&self, at: usize) -> (Option<char>, usize) {
        let rest = &self.source[at + 1..];
        let digits = rest.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        if digits > 0 {
            let code = u32::from_str_radix(&rest[..digits], 16).ok().filter(|&code| code != 0);
            let end = at + 1 + digits;
            let ended_by_space = matches!(self.byte(end), b' ' | b'\t');
            return (Some(code.and_then(char::from_u32).unwrap_or('\u{fffd}')), end + usize::from(ended_by_space));
        }
        match rest.chars().next() {
            None => (None, at + 1),
            Some('\r') if rest.starts_with("\r\n") => (None, at + 3),
            Some('\n' | '\r') => (None, at + 2),
            Some('n') => (Some('\n'), at + 2),
            Some('r') => (Some('\r'), at + 2),
            Some('t') => (Some('\t'), at + 2),
            Some(other) => (Some(other), at + 1 + other.len_utf8()),
        }
    }

    /// Parses the `#{…}` or `{…}` at `at`. Returns its expression and its end.
    pub(super) fn interpolation(&mut self, at: usize) -> Result<(Expr<'t>, usize)> {
        self.seek(at + 1 + usize::from(self.byte(at) == b'#'));
        if self.at(Token::End) {
            return Err(self.unclosed(at, true));
        }
        let value = self.nested(GROUP, Self::expression)?;
        self.find_closer(Token::CloseBrace, at)?;
        Ok((value, self.current.end))
    }

    /// Reads an escape or an interpolation into plain text, and returns its end.
    fn escape_or_interpolation(&mut self, builder: &mut TemplateBuilder<'t>, at: usize) -> Result<usize> {
        if self.byte(at) == b'\\' {
            let (character, end) = self.read_escape(at);
            builder.text.extend(character);
            return Ok(end);
        }
        let (value, end) = self.interpolation(at)?;
        builder.hole(Hole::Text, value);
        Ok(end)
    }

    /// Parses the string at the current token. In a backtick string that is a name, `{…}` interpolates too.
    pub(super) fn string(&mut self, is_name: bool) -> Result<Expr<'t>> {
        let (string, end) = self.string_at(self.current.start, is_name)?;
        self.seek(end);
        Ok(string)
    }

    pub(super) fn string_at(&mut self, open: usize, is_name: bool) -> Result<(Expr<'t>, usize)> {
        let quote = self.byte(open);
        let quoting = if quote == b'`' { Quoting::Raw } else { Quoting::Quoted };
        let mut builder: Option<TemplateBuilder> = None;
        let (mut copied, mut at) = (open + 1, open + 1);
        loop {
            match self.bytes.get(at) {
                None => return Err(self.unclosed(open, true)),
                Some(&byte) if byte == quote => break,
                Some(b'#') if self.is_data => at += 1,
                Some(&byte) if self.word_goes_on(at) || (byte == b'{' && is_name && quote == b'`') => {
                    let builder = builder.get_or_insert_with(|| TemplateBuilder::new(self.arena, open));
                    builder.text.push_str(&self.source[copied..at]);
                    at = self.escape_or_interpolation(builder, at)?;
                    copied = at;
                }
                Some(_) => at += 1,
            }
        }
        let rest = &self.source[copied..at];
        let string = match builder {
            None => Expr { kind: ExprKind::Text(quoting, rest), at: open as u32 },
            Some(mut builder) => {
                builder.text.push_str(rest);
                builder.finish(quoting)
            }
        };
        Ok((string, at + 1))
    }

    /// Parses a word that may hold escapes and interpolations.
    pub(super) fn word(&mut self, start: usize) -> Result<Expr<'t>> {
        let (mut builder, mut at) = (TemplateBuilder::new(self.arena, start), start);
        loop {
            let end = self.name_end(at);
            builder.text.push_str(&self.source[at..end]);
            at = end;
            if !self.word_goes_on(at) {
                break;
            }
            let is_interpolation = self.is_interpolation(at);
            at = self.escape_or_interpolation(&mut builder, at)?;
            if is_interpolation && self.byte(at) == b'%' {
                builder.hole(Hole::Text, Expr { kind: ExprKind::Text(Quoting::Raw, "%"), at: at as u32 });
                at += 1;
            }
        }
        let end = self.suffix_end(at, true);
        builder.text.push_str(&self.source[at..end]);
        self.seek(end);
        let mut word = builder.finish(Quoting::Unquoted);
        let written = self.source[start..end].trim_ascii_end();
        if written.ends_with("\\0") && matches!(word.kind, ExprKind::Text(..)) {
            // This hack for old Internet Explorer works only as it is spelt.
            word.kind = ExprKind::Text(Quoting::Raw, written);
        }
        if let ExprKind::Text(_, text) = word.kind
            && self.byte(start) != text.as_bytes().first().copied().unwrap_or(0)
            && escape::starts_with_digit(text)
            && !self.is_interrupting_declaration(start)
        {
            // Without its escape this name would print as a number.
            let mut escaped = TemplateBuilder::new(self.arena, start);
            escaped.push_with(|out| escape::write_identifier(out, text, true));
            word = escaped.finish(Quoting::Raw);
        }
        Ok(word)
    }

    /// Parses a word that starts as a number or a hash does, such as `1px\9` or `##{$hex}`, and is kept as written.
    pub(super) fn raw_word(&mut self, start: usize, mut at: usize) -> Result<Expr<'t>> {
        let (mut builder, mut copied) = (TemplateBuilder::new(self.arena, start), start);
        loop {
            at = self.name_end(at);
            if self.byte(at) == b'\\' {
                at = self.read_escape(at).1;
            } else if self.is_interpolation(at) {
                builder.text.push_str(&self.source[copied..at]);
                let (value, end) = self.interpolation(at)?;
                builder.hole(Hole::Contained, value);
                (copied, at) = (end, end);
            } else {
                break;
            }
        }
        builder.text.push_str(&self.source[copied..at]);
        self.seek(at);
        Ok(builder.finish(Quoting::Raw))
    }

    /// Parses the parentheses of a `url(…)` that opens at `open`.
    pub(super) fn url_address(&mut self, open: usize) -> Result<Expr<'t>> {
        let start = open + 1 + self.bytes[open + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        if matches!(self.byte(start), b'"' | b'\'' | b'`' | b'$') {
            self.seek(start);
            let address = self.nested(GROUP, |parser| parser.operation(Level::Sum))?;
            if self.at(Token::Word) {
                return Err(self.unexpected("`)`").with_help("to give a url() modifiers, put all of it in backticks"));
            }
            self.find_closer(Token::CloseParen, open)?;
            self.advance();
            return Ok(address);
        }
        let (mut builder, mut copied, mut at, mut depth) = (TemplateBuilder::new(self.arena, start), start, start, 0);
        loop {
            match self.bytes.get(at) {
                None => return Err(self.unclosed(open, true)),
                Some(b')') if depth == 0 => break,
                Some(_) if self.word_goes_on(at) => {
                    builder.text.push_str(&self.source[copied..at]);
                    at = self.escape_or_interpolation(&mut builder, at)?;
                    copied = at;
                    continue;
                }
                Some(b'(') => depth += 1,
                Some(b')') => depth -= 1,
                Some(_) => {}
            }
            at += 1;
        }
        builder.text.push_str(self.source[copied..at].trim_ascii_end());
        self.seek(at + 1);
        Ok(builder.finish(Quoting::Quoted))
    }
}
