//! Blocks, and telling which statement comes next.

use super::ast::{Block, Statement, StatementKind};
use super::characters::is_newline;
use super::scanner::{Parser, fail};
use crate::diagnostics::{Result, Span};

/// What kind of block a statement stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BlockKind {
    Root,
    Block,
    NestedProperties,
    Function,
}

impl<'t> Parser<'t> {
    pub fn stylesheet(&mut self) -> Result<Block<'t>> {
        if self.is_indented() {
            self.indented_stylesheet()?;
        } else {
            self.braced_statements(BlockKind::Root)?;
        }
        Ok(self.alloc_slice(self.statements.as_slice()))
    }

    pub fn block(&mut self, block_kind: BlockKind) -> Result<Block<'t>> {
        let base = self.statements.len();
        self.nested(|parser| {
            if parser.is_indented() {
                return parser.indented_statements(block_kind);
            }
            parser.expect(b'{')?;
            parser.braced_statements(block_kind)
        })?;
        let block = self.alloc_slice(self.statements.get(base..).unwrap_or_default());
        self.statements.truncate(base);
        Ok(block)
    }

    fn braced_statements(&mut self, block_kind: BlockKind) -> Result<()> {
        loop {
            self.blanks(true);
            match self.peek() {
                0 if self.at_end() => return if block_kind == BlockKind::Root { Ok(()) } else { self.expect(b'}') },
                b'}' if block_kind == BlockKind::Root => return self.fail("unmatched \"}\"."),
                b'}' => return self.expect(b'}'),
                b';' => self.position += 1,
                b'/' if self.at("//") => {
                    self.skip_comment()?;
                }
                _ => self.statement(block_kind)?,
            }
        }
    }

    /// Reads a statement and adds it to the open block.
    pub fn statement(&mut self, block_kind: BlockKind) -> Result<()> {
        let start = self.position;
        let Some(kind) = self.statement_kind(block_kind)? else { return Ok(()) };
        match kind {
            StatementKind::Comment(_) if block_kind == BlockKind::Function => return Ok(()),
            StatementKind::Comment(_)
            | StatementKind::Variable { .. }
            | StatementKind::Use(_)
            | StatementKind::Forward(_) => {}
            _ => self.allows_use = false,
        }
        let span = Span::new(start, start + self.text_from(start).trim_ascii_end().len());
        self.statements.push(Statement { kind, span });
        Ok(())
    }

    fn statement_kind(&mut self, block_kind: BlockKind) -> Result<Option<StatementKind<'t>>> {
        let start = self.position;
        let kind = match self.peek() {
            b'$' => self.variable_declaration(None, start),
            b'/' if self.at("/*") && self.is_indented() => self.indented_comment(),
            b'/' if self.at("/*") => self.loud_comment(),
            b'@' => return self.at_rule(block_kind),
            _ if block_kind == BlockKind::Function => self.function_statement(),
            _ if block_kind == BlockKind::NestedProperties => self.nested_property(),
            b'+' if self.is_indented() => {
                self.position += 1;
                if self.at_identifier() {
                    self.include_rule(start)
                } else {
                    self.position = start;
                    self.style_rule()
                }
            }
            b'=' if self.is_indented() => {
                self.position += 1;
                self.mixin_rule(start)
            }
            // In the indented syntax, a backslash marks a selector.
            b'\\' if self.is_indented() => {
                self.position += 1;
                self.style_rule()
            }
            b'+' | b'=' => self.style_rule(),
            _ => {
                let inside = self.inside;
                if inside.style_rule || inside.unknown_at_rule || inside.mixin || inside.content_block {
                    self.declaration_or_style_rule()
                } else if let Some(variable) = self.namespaced_variable_declaration()? {
                    Ok(variable)
                } else {
                    self.style_rule()
                }
            }
        };
        kind.map(Some)
    }

    fn function_statement(&mut self) -> Result<StatementKind<'t>> {
        let start = self.position;
        if let Some(variable) = self.namespaced_variable_declaration()? {
            return Ok(variable);
        }
        let what = match self.declaration_or_style_rule() {
            Ok(StatementKind::StyleRule { .. }) => "style rules",
            Ok(_) => "declarations",
            Err(error) if self.is_too_deep => return Err(error),
            Err(_) => {
                self.position = start;
                self.identifier()?;
                return self.missing("expected \".\".");
            }
        };
        fail(format!("@function rules may not contain {what}."), self.span_from(start))
    }

    fn loud_comment(&mut self) -> Result<StatementKind<'t>> {
        let start = self.position;
        let mut buffer = self.buffer();
        self.position += 2;
        buffer.push(self.text_from(start));
        loop {
            match self.peek() {
                0 if self.at_end() => return self.missing("expected more input."),
                b'*' if self.at("*/") => break,
                b'#' if self.at("#{") => self.interpolate(&mut buffer)?,
                b'\r' | 0x0C => {
                    self.position += if self.at("\r\n") { 2 } else { 1 };
                    buffer.push("\n");
                }
                _ => buffer.push(self.take_run(|byte| !matches!(byte, b'*' | b'#' | b'\r' | 0x0C))),
            }
        }
        self.position += 2;
        buffer.push("*/");
        Ok(StatementKind::Comment(buffer.finish(self.span_from(start))))
    }

    pub fn at_statement_end(&self) -> bool {
        let byte = self.peek();
        self.at_end() || if self.is_indented() { is_newline(byte) } else { matches!(byte, b';' | b'}' | b'{') }
    }

    pub fn at_block(&mut self) -> Result<bool> {
        if !self.is_indented() {
            return Ok(self.peek() == b'{');
        }
        Ok(self.at_statement_end() && self.peek_indentation()? > self.indentation.current)
    }

    /// Checks that a statement with no block ends here. `what` names it in errors.
    pub fn end_statement(&mut self, what: &str) -> Result<()> {
        if self.is_indented() {
            return self.end_indented_statement(what);
        }
        self.blanks(true);
        if self.at_end() || matches!(self.peek(), b';' | b'}') { Ok(()) } else { self.expect(b';') }
    }

    /// In plain CSS, refuses what has been read since `start`. `subject` ends in "isn't" or "aren't".
    #[inline]
    pub fn refuse_in_css(&self, subject: &str, start: usize) -> Result<()> {
        if self.is_css() { fail(format!("{subject} allowed in plain CSS."), self.span_from(start)) } else { Ok(()) }
    }
}
