//! What only the indented syntax has: blocks and comments that indentation delimits.

use super::ast::StatementKind;
use super::characters::is_newline;
use super::scanner::{Parser, fail};
use super::statements::BlockKind;
use crate::diagnostics::{Result, Span};
use crate::sass::release::Change;

#[derive(Clone, Copy, Default)]
pub(super) struct Indentation {
    /// The indentation of the line on which the statement began.
    pub current: usize,
    /// The indentation of the next line with text, and where its text starts, once looked at.
    next: Option<(usize, usize)>,
    /// The byte that the file indents with, once known.
    unit: Option<u8>,
}

impl<'t> Parser<'t> {
    pub fn indented_stylesheet(&mut self) -> Result<()> {
        if matches!(self.peek(), b' ' | b'\t') {
            return self.fail("Indenting at the beginning of the document is illegal.");
        }
        while !self.at_end() {
            self.indented_statement(BlockKind::Root)?;
            self.next_line()?;
        }
        Ok(())
    }

    pub fn indented_statements(&mut self, block_kind: BlockKind) -> Result<()> {
        let parent = self.indentation.current;
        let mut first = None;
        while self.peek_indentation()? > parent {
            let indentation = self.next_line()?;
            let expected = *first.get_or_insert(indentation);
            if indentation != expected {
                return self.fail(format!("Inconsistent indentation, expected {expected} spaces."));
            }
            self.indented_statement(block_kind)?;
        }
        Ok(())
    }

    fn indented_statement(&mut self, block_kind: BlockKind) -> Result<()> {
        if is_newline(self.peek()) {
            return Ok(());
        }
        if !self.at("//") {
            return self.statement(block_kind);
        }
        let parent = self.indentation.current;
        self.skip_line();
        while self.peek_indentation()? > parent {
            self.next_line()?;
            self.skip_line();
        }
        Ok(())
    }

    /// Moves to the text of the next line that has any, and gives its indentation.
    pub fn next_line(&mut self) -> Result<usize> {
        self.peek_indentation()?;
        if let Some((indentation, position)) = self.indentation.next.take() {
            (self.indentation.current, self.position) = (indentation, position);
        }
        Ok(self.indentation.current)
    }

    /// At the end of a line, gives the indentation of the next line that has text.
    pub fn peek_indentation(&mut self) -> Result<usize> {
        if let Some((indentation, _)) = self.indentation.next {
            return Ok(indentation);
        }
        if !self.at_statement_end() {
            return self.fail("Expected newline.");
        }
        let start = self.position;
        let mut blanks = "";
        while is_newline(self.peek()) {
            self.position += 1;
            let line = self.position;
            self.blanks(false);
            blanks = self.text_from(line);
        }
        if self.at_end() {
            blanks = "";
        }
        if let Some(first) = blanks.bytes().next() {
            if blanks.bytes().any(|byte| byte != first) {
                return self.fail("Tabs and spaces may not be mixed.");
            }
            if *self.indentation.unit.get_or_insert(first) != first {
                let (expected, found) = if first == b' ' { ("tabs", "spaces") } else { ("spaces", "tabs") };
                return self.fail(format!("Expected {expected}, was {found}."));
            }
        }
        self.indentation.next = Some((blanks.len(), self.position));
        self.position = start;
        Ok(blanks.len())
    }

    pub fn end_indented_statement(&mut self, what: &str) -> Result<()> {
        let has_semicolon = self.eat(b';');
        if has_semicolon {
            self.space()?;
        }
        if !self.at_statement_end() {
            return self.fail(if has_semicolon {
                "multiple statements on one line are not supported in the indented syntax."
            } else {
                "expected newline."
            });
        }
        if self.peek_indentation()? > self.indentation.current {
            self.next_line()?;
            return self.fail(format!("Nothing may be indented beneath {what}."));
        }
        Ok(())
    }

    /// Reads a loud comment, which takes in the lines indented beneath it and needs no `*/`.
    pub fn indented_comment(&mut self) -> Result<StatementKind<'t>> {
        let start = self.position;
        let parent = self.indentation.current;
        let mut buffer = self.buffer();
        self.position += 2;
        buffer.push(self.text_from(start));
        self.blanks(false);
        if is_newline(self.peek()) {
            buffer.push(" ");
            let indentation = self.next_line()?;
            buffer.push(&" ".repeat(indentation.saturating_sub(parent + 3)));
        } else {
            buffer.push(self.text_from(start + 2));
        }
        loop {
            while !self.at_statement_end() {
                if self.at("#{") {
                    self.interpolate(&mut buffer)?;
                } else if self.has(Change::IndentedCommentsClose) && self.eat_str("*/") {
                    buffer.push("*/");
                    let span = self.span_from(start);
                    self.after_closed_comment(parent)?;
                    return Ok(StatementKind::Comment(buffer.finish(span)));
                } else {
                    buffer.push(self.take_run(|byte| byte != b'*' && byte != b'#' && !is_newline(byte)));
                }
            }
            if self.peek_indentation()? <= parent {
                break;
            }
            loop {
                let length = if self.at("\r\n") { 2 } else { 1 };
                if !is_newline(self.peek_at(length)) {
                    break;
                }
                self.position += length;
                buffer.push("\n *");
            }
            let indentation = self.next_line()?;
            buffer.push("\n * ");
            buffer.push(&" ".repeat(indentation.saturating_sub(parent + 3)));
        }
        if self.has(Change::IndentedCommentsClose) || !buffer.trailing().trim_ascii_end().ends_with("*/") {
            buffer.push(" */");
        }
        Ok(StatementKind::Comment(buffer.finish(self.span_from(start))))
    }

    /// Only other comments may follow a `*/` in the lines that belong to its comment.
    fn after_closed_comment(&mut self, parent: usize) -> Result<()> {
        self.space()?;
        while is_newline(self.peek()) && self.peek_indentation()? > parent {
            self.next_line()?;
            self.space()?;
        }
        if self.at_statement_end() {
            return Ok(());
        }
        let start = self.position;
        self.skip_line();
        fail("Unexpected text after end of comment", Span::new(start, self.position))
    }
}
