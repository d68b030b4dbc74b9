//! Selectors, read straight into their printed form.

use super::Parser;
use super::free_css::Brackets;
use super::text::TemplateBuilder;
use crate::bytecode::{Hole, Quoting};
use crate::css::escape::{is_name_byte, write_identifier};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::ast::{Expr, ExprKind};
use crate::layla::syntax::lexer::skip_gap;
use crate::layla::syntax::selector_list::{COMMA, PARENT};

/// Whether a new selector, or a pseudo-class's argument, starts after this byte.
fn is_opening(last: u8) -> bool {
    matches!(last, 0 | b'(') || last == COMMA as u8
}

fn is_inside_name(last: u8) -> bool {
    is_name_byte(last) || last == PARENT as u8
}

impl<'t> Parser<'t> {
    /// Parses the selector at the current token, up to its `{`.
    pub(super) fn selector(&mut self) -> Result<Expr<'t>> {
        // One compound of names, classes and pseudo-classes is already in its printed form.
        let (start, at) = (self.current.start, self.here());
        let is_plain = |&&byte: &&u8| is_name_byte(byte) || matches!(byte, b'.' | b':');
        let end = start + self.bytes[start..].iter().take_while(is_plain).count();
        if end > start && self.bytes[end..].starts_with(b" {") {
            self.seek(end);
            return Ok(Expr { kind: ExprKind::Text(Quoting::Raw, &self.source[start..end]), at });
        }
        self.tidy_selector()
    }

    fn tidy_selector(&mut self) -> Result<Expr<'t>> {
        let mut at = self.current.start;
        let (mut builder, mut brackets) = (TemplateBuilder::new(self.arena, at), Brackets::new());
        // Whether a space goes before the next part. It is written only then, so that none ends up beside a bracket or
        // a comma.
        let mut spaced = false;
        // It is one selector, with no `&` after its start.
        let mut is_simple = true;
        loop {
            let (next, gap) = skip_gap(self.bytes, at);
            if next > at && !gap.space && is_inside_name(builder.last()) && is_name_byte(self.byte(next)) {
                // The comment must stay: a space in its place would be a combinator, and nothing would join the two
                // names.
                builder.text.push_str("/**/");
            }
            at = next;
            spaced |= gap.space;
            let Some(&byte) = self.bytes.get(at) else {
                return Err(self.unclosed(brackets.pop().unwrap_or(at - 1), true));
            };
            let last = builder.last();
            if matches!(byte, b'{' | b',') && brackets.is_empty() && is_opening(last) {
                return Err(self.misplaced_in_selector(at));
            }
            let in_attribute = brackets.last().is_some_and(|&opened| self.byte(opened) == b'[');
            let wants_space = match in_attribute {
                true => (last == b'"' || (spaced && is_name_byte(last))) && is_name_byte(byte),
                false => spaced && !is_opening(last) && !matches!(byte, b',' | b')' | b'{'),
            };
            if wants_space {
                builder.text.push(' ');
            }
            spaced = false;
            match byte {
                b'{' if brackets.is_empty() => break,
                _ if is_name_byte(byte) || self.word_goes_on(at) => at = self.selector_word(&mut builder, at)?,
                b'"' | b'\'' => {
                    let (string, end) = self.string_at(at, false)?;
                    builder.push_quoted(string);
                    at = end;
                }
                b'>' | b'+' | b'~' if !in_attribute => {
                    if !wants_space && !is_opening(last) {
                        builder.text.push(' ');
                    }
                    let length = self.bytes[at..].iter().take_while(|&&other| other == byte).count();
                    at = self.copy(&mut builder, at, at + length);
                    // In `:nth-child(+n)` and in the keyframe `+5%` it is a sign, which no space may follow.
                    let is_signed = || self.byte(at).is_ascii_digit() || self.is_nth_argument(&brackets);
                    spaced = !(byte == b'+' && is_opening(last) && is_signed());
                }
                b'%' if builder.is_empty() => return Err(self.misplaced_in_selector(at)),
                b'$' if self.is_variable(at) => return Err(self.misplaced_in_selector(at)),
                b';' | b'{' | b'/' | 0..0x20 if !in_attribute || byte != b'/' => {
                    self.seek(at);
                    return Err(self.unexpected("a part of a selector"));
                }
                _ => {
                    self.track_bracket(&mut brackets, at)?;
                    is_simple &= !matches!((byte, last), (b',', _) | (b'&', 1..));
                    builder.text.push(match byte {
                        b',' if brackets.is_empty() => COMMA,
                        b'&' if !in_attribute => PARENT,
                        other => other as char,
                    });
                    spaced = byte == b',';
                    at += 1;
                }
            }
        }
        builder.text.extend((!is_simple).then_some(COMMA));
        self.seek(at);
        Ok(builder.finish(Quoting::Raw))
    }

    #[cold]
    fn misplaced_in_selector(&self, at: usize) -> Error {
        let error = match self.byte(at) {
            b'%' => Error::syntax("Placeholder selectors belong to Sass, and are not part of Layla")
                .with_help("put the declarations in a function, and call it"),
            b'$' => Error::syntax("A variable in a selector must be interpolated")
                .with_help(format!("write `#{{{}}}`", &self.source[at..self.name_end(at + 1)])),
            _ => Error::syntax("A selector is missing here").with_help("remove the extra comma"),
        };
        error.at(at as u32)
    }

    fn is_nth_argument(&self, brackets: &Brackets) -> bool {
        let Some(&opened) = brackets.last() else { return false };
        let pseudo = self.bytes[opened.saturating_sub(32)..opened].rsplit(|&byte| byte == b':').next();
        pseudo.and_then(|name| name.get(..4)).is_some_and(|start| start.eq_ignore_ascii_case(b"nth-"))
    }

    /// Reads one interpolation, or a name up to the next, and returns its end.
    fn selector_word(&mut self, builder: &mut TemplateBuilder<'t>, start: usize) -> Result<usize> {
        let last = builder.last();
        let goes_on = is_inside_name(last) || (start > 0 && self.ends_escape(start));
        if self.is_interpolation(start) {
            let (value, end) = self.interpolation(start)?;
            let kind = match last {
                _ if goes_on => Hole::NameRest,
                b'.' | b'#' | b':' | b'[' | b'=' => Hole::NameStart,
                _ => Hole::SelectorStart,
            };
            builder.hole(kind, value);
            return Ok(end);
        }
        let mut end = self.name_end(start);
        if self.byte(end) != b'\\' {
            builder.text.push_str(&self.source[start..end]);
            return Ok(end);
        }
        let mut name = self.source[start..end].to_owned();
        while self.byte(end) == b'\\' {
            // A selector is CSS, where `\n` is the letter and not a line break.
            let (character, next) = self.read_escape(end);
            name.extend(if matches!(self.byte(end + 1), b'n' | b'r' | b't') {
                Some(self.byte(end + 1) as char)
            } else {
                character
            });
            end = self.name_end(next);
            name.push_str(&self.source[next..end]);
        }
        builder.push_with(|out| write_identifier(out, &name, !goes_on));
        Ok(end)
    }

    /// Whether the byte before `at` is an escaped character, and so part of a name.
    fn ends_escape(&self, at: usize) -> bool {
        at >= 2 && self.byte(at - 2) == b'\\'
    }
}
