//! CSS that is kept as written: custom properties, `[names]`, and functions such as `if()`.

use super::Parser;
use super::text::TemplateBuilder;
use crate::bytecode::{Hole, Quoting, UnaryOp};
use crate::css::escape::is_name_byte;
use crate::css::names::SlashRole;
use crate::diagnostics::{Error, MAX_NESTING, Result, too_deep};
use crate::layla::syntax::ast::{Expr, ExprKind};
use crate::layla::syntax::lexer::{comment_end, skip_gap};

/// The brackets that are open, by offset.
pub(super) type Brackets = smallvec::SmallVec<[usize; 8]>;

impl<'t> Parser<'t> {
    /// Keeps `brackets` in step with the byte at `at`.
    pub(super) fn track_bracket(&mut self, brackets: &mut Brackets, at: usize) -> Result<()> {
        let opener = match self.byte(at) {
            b'(' | b'[' | b'{' if self.depth + brackets.len() >= MAX_NESTING => return Err(too_deep().at(at as u32)),
            b'(' | b'[' | b'{' => {
                brackets.push(at);
                return Ok(());
            }
            b')' => b'(',
            b']' => b'[',
            b'}' => b'{',
            _ => return Ok(()),
        };
        match brackets.pop() {
            Some(opened) if self.byte(opened) == opener => Ok(()),
            Some(opened) => Err(self.unclosed(opened, false)),
            None => Err(Error::syntax(format!("This `{}` closes nothing", self.byte(at) as char)).at(at as u32)),
        }
    }

    pub(super) fn is_variable(&self, at: usize) -> bool {
        self.byte(at) == b'$' && is_name_byte(self.byte(at + 1))
    }

    /// Whether `url(` with an address that has no quotes starts at `at`.
    fn is_bare_url(&self, at: usize) -> bool {
        self.bytes.get(at..at + 4).is_some_and(|name| name.eq_ignore_ascii_case(b"url("))
            && !self.source[at + 4..].trim_ascii_start().starts_with(['"', '\'', '$'])
    }

    fn bare_url_end(&self, mut at: usize) -> usize {
        while at < self.bytes.len() && self.byte(at) != b')' {
            at += if self.byte(at) == b'\\' { 2 } else { 1 };
        }
        (at + 1).min(self.bytes.len())
    }

    /// With the current token on a declaration's colon, parses its value if the declaration is a custom property,
    /// or a descriptor like one, and the value holds no variable.
    #[inline]
    pub(super) fn custom_property_value(&mut self, declaration: usize) -> Result<Option<Expr<'t>>> {
        let is_custom = self.byte(declaration) == b'-' && self.byte(declaration + 1) == b'-';
        if !is_custom && !self.free_descriptor.is_some_and(|name| self.name_at(declaration).eq_ignore_ascii_case(name))
        {
            return Ok(None);
        }
        let mut start = self.current.end;
        // `--host: //example.org` is an address, and not an empty value with a comment.
        if self.bytes[start..].starts_with(b" //") && self.byte(start + 3).is_ascii_alphanumeric() {
            start += 1;
        }
        let Some((end, importance)) = self.custom_value_end(declaration, start)? else { return Ok(None) };
        let value = self.free_css(start, importance.unwrap_or(end))?.finish(Quoting::Raw);
        self.seek(end);
        let important =
            |value| Expr { kind: ExprKind::Unary(UnaryOp::Important, self.arena.alloc(value)), at: start as u32 };
        Ok(Some(if importance.is_some() { important(value) } else { value }))
    }

    /// Where a custom property's value ends, and where its `!important` starts. `None` if it holds a variable.
    fn custom_value_end(&mut self, declaration: usize, start: usize) -> Result<Option<(usize, Option<usize>)>> {
        let (mut brackets, mut at, mut end, mut importance) = (Brackets::new(), start, start, None);
        while let Some(&byte) = self.bytes.get(at) {
            match byte {
                b';' | b'}' if brackets.is_empty() => break,
                b'$' if self.is_variable(at) => return Ok(None),
                _ if self.starts_free_gap(at) => {
                    let (next, gap) = skip_gap(self.bytes, at);
                    if next == at {
                        return Err(self.unclosed(at, true));
                    }
                    let awaits_more = (end == start || self.byte(end - 1) == b',') && !self.is_statement(next);
                    if gap.newline
                        && brackets.is_empty()
                        && !awaits_more
                        && !self.continues_statement(declaration, next)
                    {
                        break;
                    }
                    at = next;
                    continue;
                }
                b'\\' => at = self.read_escape(at).1,
                b'"' | b'\'' => at = self.skip_enclosed(at),
                b'#' if self.is_interpolation(at) => at = self.skip_enclosed(at),
                b'!' if brackets.is_empty()
                    && let Some((true, after)) = self.importance_at(at) =>
                {
                    importance = Some(at);
                    (at, end) = (after, after);
                    continue;
                }
                b'u' | b'U' if self.is_bare_url(at) => at = self.bare_url_end(at),
                _ if is_name_byte(byte) => at = self.name_end(at),
                _ => {
                    self.track_bracket(&mut brackets, at)?;
                    at += 1;
                }
            }
            (end, importance) = (at, None);
        }
        match brackets.pop() {
            Some(opened) => Err(self.unclosed(opened, true)),
            None => Ok(Some((end, importance))),
        }
    }

    /// Whether white space or a comment starts at `at`. `//` is a comment only after a space, unlike in `http://`.
    fn starts_free_gap(&self, at: usize) -> bool {
        self.byte(at).is_ascii_whitespace() || (self.byte(at) == b'/' && self.byte(at + 1) == b'*')
    }

    /// Parses the text from `start` to the end of the bracket that opens at `open`.
    pub(super) fn free_bracket(&mut self, start: usize, open: usize, quoting: Quoting) -> Result<Expr<'t>> {
        let end = self.skip_enclosed(open);
        let value = self.free_css(start, end)?.finish(quoting);
        self.seek(end);
        Ok(value)
    }

    /// Parses `progid:Some.Filter(…)`, which old Internet Explorer takes.
    pub(super) fn filter_hack(&mut self) -> Result<Expr<'t>> {
        let (start, mut end) = (self.current.start, self.current.end + 1);
        while is_name_byte(self.byte(end)) || self.byte(end) == b'.' {
            end += 1;
        }
        if self.byte(end) == b'(' {
            return self.free_bracket(start, end, Quoting::Css);
        }
        self.seek(end);
        Ok(Expr { kind: ExprKind::Text(Quoting::Raw, &self.source[start..end]), at: start as u32 })
    }

    /// Copies the text from `start` to `end` onto one line, with variables and interpolations as holes.
    pub(super) fn free_css(&mut self, start: usize, end: usize) -> Result<TemplateBuilder<'t>> {
        let at = if self.starts_free_gap(start) { skip_gap(self.bytes, start).0 } else { start };
        let mut builder = TemplateBuilder::new(self.arena, at.min(end));
        self.add_free_css(&mut builder, at, end)?;
        Ok(builder)
    }

    pub(super) fn add_free_css(&mut self, builder: &mut TemplateBuilder<'t>, mut at: usize, end: usize) -> Result<()> {
        let mut brackets = Brackets::new();
        while at < end {
            at = match self.byte(at) {
                byte if self.starts_free_gap(at) && (byte != b'/' || comment_end(self.bytes, at).is_some()) => {
                    self.free_gap(builder, at, end)
                }
                b'$' if self.is_variable(at) => {
                    builder.hole(Hole::Value, self.embedded(at, false, SlashRole::Separates)?);
                    self.previous_end
                }
                b'"' | b'\'' => self.free_string(builder, at)?,
                b'u' | b'U' if self.is_bare_url(at) => self.free_url(builder, at)?,
                byte if is_name_byte(byte) => self.copy(builder, at, self.name_end(at)),
                _ if self.word_goes_on(at) => self.free_escape_or_interpolation(builder, at)?,
                _ => {
                    self.track_bracket(&mut brackets, at)?;
                    self.copy(builder, at, at + 1)
                }
            };
        }
        match brackets.pop() {
            Some(opened) => Err(self.unclosed(opened, end == self.bytes.len())),
            None => Ok(()),
        }
    }

    // Each of the rest adds the piece that starts at `start`, and returns its end.

    pub(super) fn copy(&self, builder: &mut TemplateBuilder<'t>, start: usize, end: usize) -> usize {
        builder.text.push_str(&self.source[start..end]);
        end
    }

    fn free_gap(&self, builder: &mut TemplateBuilder<'t>, start: usize, value_end: usize) -> usize {
        let (end, gap) = skip_gap(self.bytes, start);
        match &self.source[start..end] {
            _ if end >= value_end => {}
            spaces if spaces.bytes().all(|byte| byte == b' ') => builder.text.push_str(spaces),
            _ if gap.space => builder.text.push(' '),
            // A comment with no space around it still keeps two tokens apart.
            _ => builder.text.push_str("/**/"),
        }
        end
    }

    fn free_string(&mut self, builder: &mut TemplateBuilder<'t>, start: usize) -> Result<usize> {
        let (string, end) = self.string_at(start, false)?;
        let written = &self.source[start..end];
        let closes_style = written.as_bytes().windows(7).any(|part| part.eq_ignore_ascii_case(b"</style"));
        if matches!(string.kind, ExprKind::Template(_)) || written.contains(['\n', '\r']) || closes_style {
            builder.push_quoted(string);
            return Ok(end);
        }
        Ok(self.copy(builder, start, end))
    }

    fn free_url(&mut self, builder: &mut TemplateBuilder<'t>, start: usize) -> Result<usize> {
        let end = self.bare_url_end(start);
        let written = &self.source[start..end];
        if written.contains(['\n', '\r']) || written.contains("#{") {
            builder.text.push_str("url");
            return self.quoted_address(builder, start + "url".len());
        }
        Ok(self.copy(builder, start, end))
    }

    pub(super) fn quoted_address(&mut self, builder: &mut TemplateBuilder<'t>, start: usize) -> Result<usize> {
        builder.text.push('(');
        builder.push_quoted(self.url_address(start)?);
        builder.text.push(')');
        Ok(self.previous_end)
    }

    pub(super) fn free_escape_or_interpolation(
        &mut self,
        builder: &mut TemplateBuilder<'t>,
        start: usize,
    ) -> Result<usize> {
        if self.is_interpolation(start) {
            let (value, end) = self.interpolation(start)?;
            builder.hole(Hole::Contained, value);
            return Ok(end);
        }
        let (character, end) = self.read_escape(start);
        Ok(if character.is_some() { self.copy(builder, start, end) } else { end })
    }
}
