//! What follows an at-rule's name. It may be any CSS, so it is only tidied, and variables are put in.

use super::Parser;
use super::free_css::Brackets;
use super::text::TemplateBuilder;
use crate::bytecode::{Hole, Quoting};
use crate::css::escape::is_name_byte;
use crate::css::names::{SlashRole, canonical, is_among, needs_block, slash_role};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::Expr;
use crate::layla::syntax::lexer::{line_end, skip_gap};

/// How far into a bracket a feature's name is looked for.
const FEATURE_BYTES: usize = 200;

fn is_connective(word: &str) -> bool {
    is_among(word, "and or not only to")
}

impl<'t> Parser<'t> {
    /// Parses the prelude of the at-rule called `name` that starts at `rule`.
    pub(super) fn prelude(&mut self, rule: usize, name: &str) -> Result<Expr<'t>> {
        let holds_selectors = matches!(&*canonical(name), "scope" | "custom-selector" | "nest" | "page");
        let (mut at, mut word) = (self.previous_end, "");
        let (mut builder, mut brackets) = (TemplateBuilder::new(self.arena, self.current.start), Brackets::new());
        // Whether a space goes before the next part, and whether a media feature's value may start there.
        let (mut spaced, mut at_value) = (false, false);
        loop {
            let (next, gap) = skip_gap(self.bytes, at);
            let (byte, last) = (self.byte(next), builder.last());
            if next == self.bytes.len() || (byte == b'/' && self.byte(next + 1) == b'*') {
                match brackets.pop() {
                    Some(opened) => return Err(self.unclosed(opened, true)),
                    None => break,
                }
            }
            let line_ends = gap.newline
                && last != b','
                && !is_connective(word)
                && !self.prelude_goes_on(rule, next, builder.is_empty());
            if brackets.is_empty() && (matches!(byte, b'{' | b';' | b'}') || line_ends) {
                break;
            }
            let names_feature = byte == b':' && !holds_selectors && self.follows_feature_name(&brackets, at);
            let is_apart = spaced
                || gap.space
                || (is_name_byte(byte) && last == b')')
                || (next > at && self.would_join(last, next));
            if is_apart && !builder.is_empty() && last != b'(' && !matches!(byte, b')' | b',') && !names_feature {
                builder.text.push(' ');
            }
            (at, word, spaced) = (next, "", false);
            if (std::mem::take(&mut at_value) && self.is_computed_value(at)) || self.is_variable(at) {
                let value = self.embedded(at, !brackets.is_empty(), self.feature_slash(&brackets))?;
                builder.hole(Hole::Value, value);
                at = self.previous_end;
                continue;
            }
            match byte {
                b'"' | b'\'' | b'`' => at = self.prelude_string(&mut builder, at)?,
                _ if self.word_goes_on(at) => at = self.free_escape_or_interpolation(&mut builder, at)?,
                _ if is_name_byte(byte) => {
                    word = &self.source[at..self.name_end(at)];
                    at = self.prelude_word(&mut builder, word, at)?;
                }
                _ => {
                    self.track_bracket(&mut brackets, at)?;
                    builder.text.push(byte as char);
                    spaced = byte == b',' || names_feature;
                    let compares = matches!(byte, b'<' | b'>' | b'=') && !brackets.is_empty();
                    let opens_feature = byte == b'(' && (is_apart || !is_name_byte(last));
                    at_value = !holds_selectors && (names_feature || compares || opens_feature);
                    at += 1;
                    if names_feature && let Some(end) = self.custom_feature_end(&brackets) {
                        let start = skip_gap(self.bytes, at).0;
                        builder.text.push_str(if start < end { " " } else { "" });
                        self.add_free_css(&mut builder, start, end)?;
                        (at, spaced, at_value) = (end, false, false);
                    }
                }
            }
        }
        self.seek(at);
        Ok(builder.finish(Quoting::Raw))
    }

    /// Whether the token at `next` would merge with a token that ends in `last`, if nothing stood between them.
    fn would_join(&self, last: u8, next: usize) -> bool {
        let starts_name = is_name_byte(self.byte(next)) || self.word_goes_on(next);
        let starts_fraction = self.byte(next) == b'.' && self.byte(next + 1).is_ascii_digit();
        match last {
            b'#' | b'@' => starts_name,
            b'+' | b'.' => self.byte(next).is_ascii_digit() || starts_fraction,
            b'/' => self.byte(next) == b'*',
            _ => is_name_byte(last) && (starts_name || starts_fraction || matches!(self.byte(next), b'(' | b'%')),
        }
    }

    /// Where the innermost bracket closes, if it tests a custom property against a value with no variable. Browsers
    /// compare such values token by token, as they were written.
    fn custom_feature_end(&self, brackets: &Brackets) -> Option<usize> {
        let opened = *brackets.last()?;
        if !self.bytes[skip_gap(self.bytes, opened + 1).0..].starts_with(b"--") || self.contents(opened).has_variable {
            return None;
        }
        Some(self.skip_enclosed(opened) - 1).filter(|&end| self.byte(end) == b')')
    }

    fn prelude_string(&mut self, builder: &mut TemplateBuilder<'t>, open: usize) -> Result<usize> {
        let (string, end) = self.string_at(open, false)?;
        match self.byte(open) {
            b'`' => builder.hole(Hole::Value, string),
            _ => builder.push_quoted(string),
        }
        Ok(end)
    }

    /// Adds the word at `start`, with its address if it takes one, and returns the end.
    fn prelude_word(&mut self, builder: &mut TemplateBuilder<'t>, word: &str, start: usize) -> Result<usize> {
        let end = self.copy(builder, start, start + word.len());
        // `url-prefix()` with nothing in it is how stylesheets single out Firefox, and it must stay empty.
        let has_address = self.byte(end) == b'(' && self.byte(end + 1) != b')' && is_among(word, "url url-prefix");
        if has_address { self.quoted_address(builder, end) } else { Ok(end) }
    }

    /// Whether the line that starts at `next` belongs to the prelude of the at-rule at `rule`.
    fn prelude_goes_on(&self, rule: usize, next: usize, is_empty: bool) -> bool {
        let (name, word) = (self.name_at(rule + 1), self.name_at(next));
        let after_word = self.byte(next + word.len());
        if self.continues_statement(rule, next) {
            return true;
        }
        if is_among(name, "import charset namespace") {
            // A line of bare CSS words would do nothing as a statement, so it must continue the prelude.
            let is_css = !matches!(after_word, b'(' | b'.' | b'$' | b'&') || is_among(word, "url layer supports");
            let is_closed = || self.source[next..line_end(self.bytes, next)].contains(';');
            return is_css && !self.is_statement(next) && (is_empty || is_closed());
        }
        let is_condition = self.byte(next) == b'(' || (is_connective(word) && after_word.is_ascii_whitespace());
        let is_unfinished = needs_block(name) || (is_empty && name.eq_ignore_ascii_case("layer"));
        let is_statement = || {
            self.byte(next) == b'@'
                || (self.is_interrupting_declaration(next) && !(is_unfinished && self.is_interrupting_rule(next)))
                || self.is_assignment(next)
                || self.is_keyword(next)
        };
        is_condition || ((is_unfinished || self.is_deeper(rule, next)) && !is_statement())
    }

    /// Whether all that the innermost bracket holds before `end` is one name, as in `(min-width`.
    fn follows_feature_name(&self, brackets: &Brackets, end: usize) -> bool {
        let in_selector = brackets
            .iter()
            .any(|&opened| self.bytes[opened.saturating_sub(8)..opened].eq_ignore_ascii_case(b"selector"));
        let Some(&opened) = brackets.last().filter(|&opened| !in_selector && end - opened < FEATURE_BYTES) else {
            return false;
        };
        let start = skip_gap(self.bytes, opened + 1).0;
        start < end && self.skip_word(start) == end
    }

    /// Whether the part of a feature that starts at `start` is an expression with a variable in it.
    fn is_computed_value(&self, start: usize) -> bool {
        let (mut at, mut depth, mut has_variable) = (start, 0, false);
        if self.byte(start) == b'(' && matches!(self.byte(self.skip_enclosed(start)), b')') {
            return false;
        }
        while let Some(&byte) = self.bytes.get(at) {
            match byte {
                b'"' | b'\'' | b'`' => at = self.skip_enclosed(at) - 1,
                b'#' if self.is_interpolation(at) => at = self.skip_enclosed(at) - 1,
                b':' if self.byte(at + 1) == b':' => at += 1,
                b':' | b'<' | b'>' | b'=' if depth > 0 => return false,
                b')' | b':' | b'<' | b'>' | b'=' | b',' if depth == 0 => break,
                b'{' | b'}' | b';' => break,
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'$' => has_variable = true,
                _ if depth == 0 && is_name_byte(byte) => {
                    let end = self.name_end(at);
                    if is_connective(&self.source[at..end]) && self.byte(at - 1) != b'$' {
                        return false;
                    }
                    at = end - 1;
                }
                _ => {}
            }
            at += 1;
        }
        has_variable
    }

    fn feature_slash(&self, brackets: &Brackets) -> SlashRole {
        let Some(&opened) = brackets.last() else { return SlashRole::Divides };
        let start = skip_gap(self.bytes, opened + 1).0;
        let feature = &self.source[start..self.source.floor_char_boundary(start + FEATURE_BYTES)];
        let is_ratio = feature.split_once(") ").map_or(feature, |(own, _)| own).contains("aspect-ratio");
        if is_ratio { SlashRole::Separates } else { slash_role(self.name_at(start)) }
    }
}
