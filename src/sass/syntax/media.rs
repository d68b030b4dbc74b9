//! `@media` rules, whose queries may hold expressions.

use super::ast::{Part, StatementKind};
use super::buffer::Buffer;
use super::expressions::Until;
use super::scanner::Parser;
use super::statements::BlockKind;
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::release::Change;

impl<'t> Parser<'t> {
    pub fn media_rule(&mut self) -> Result<StatementKind<'t>> {
        self.space()?;
        let start = self.position;
        let mut buffer = self.buffer();
        self.media_query_list(&mut buffer)?;
        let query = buffer.finish(self.span_from(start));
        Ok(StatementKind::Media { query, body: self.block(BlockKind::Block)? })
    }

    pub fn media_query_list(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        loop {
            self.space()?;
            self.interpolated_media_query(buffer)?;
            self.space()?;
            if !self.eat(b',') {
                return Ok(());
            }
            buffer.push(", ");
        }
    }

    pub fn space_after_media_keyword(&mut self) -> Result<()> {
        if self.has(Change::MediaLogic) { self.expect_space() } else { self.space() }
    }

    fn interpolated_media_query(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        if self.peek() == b'(' {
            return self.media_condition(buffer, false);
        }
        let first = self.interpolated_identifier()?;
        if is_word(first, "not") {
            self.space_after_media_keyword()?;
            if !self.at_interpolated_identifier() {
                buffer.push("not ");
                return self.media_operand(buffer);
            }
        }
        buffer.append(first);
        self.space()?;
        if !self.at_interpolated_identifier() {
            return Ok(());
        }
        let second = self.interpolated_identifier()?;
        // Before `and` this makes two spaces, which Dart Sass keeps in an `@import`.
        buffer.push(" ");
        if !is_word(second, "and") {
            buffer.append(second);
            self.space()?;
            if !self.eat_word("and") {
                return Ok(());
            }
        }
        self.space_after_media_keyword()?;
        buffer.push(" and ");
        if self.eat_word("not") {
            self.space_after_media_keyword()?;
            buffer.push("not ");
            return self.media_operand(buffer);
        }
        self.media_operand(buffer)?;
        self.more_media_operands(buffer, " and ", false)
    }

    fn media_condition(&mut self, buffer: &mut Buffer<'t>, is_enclosed: bool) -> Result<()> {
        self.media_operand(buffer)?;
        self.space_crossing(is_enclosed)?;
        let joiner = if matches!(self.peek(), b'o' | b'O') { " or " } else { " and " };
        self.more_media_operands(buffer, joiner, is_enclosed)
    }

    fn more_media_operands(&mut self, buffer: &mut Buffer<'t>, joiner: &str, is_enclosed: bool) -> Result<()> {
        loop {
            self.space_crossing(is_enclosed)?;
            if !self.eat_word(joiner.trim_ascii()) {
                return Ok(());
            }
            self.space_after_media_keyword()?;
            self.space_crossing(is_enclosed)?;
            buffer.push(joiner);
            self.media_operand(buffer)?;
        }
    }

    fn media_operand(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        if self.at("#{") {
            return self.interpolate(buffer);
        }
        if !self.eat(b'(') {
            return self.missing("expected media condition in parentheses.");
        }
        buffer.push("(");
        self.space_lines()?;
        if !self.has(Change::MediaConditions) {
            self.media_feature(buffer)?;
        } else if self.peek() == b'(' {
            self.nested(|parser| parser.media_condition(buffer, true))?;
        } else if self.eat_word("not") {
            self.space_after_media_keyword()?;
            self.space_lines()?;
            buffer.push("not ");
            self.nested(|parser| parser.media_operand(buffer))?;
        } else {
            self.media_feature(buffer)?;
        }
        self.space_lines()?;
        self.expect(b')')?;
        buffer.push(")");
        Ok(())
    }

    fn media_feature(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        self.media_value(buffer, Until::Comparison)?;
        if self.eat(b':') {
            buffer.push(": ");
            return self.media_value(buffer, Until::End);
        }
        let direction = self.peek();
        let comparisons = match direction {
            b'<' | b'>' => 2,
            b'=' => 1,
            _ => 0,
        };
        for _ in 0..comparisons {
            let start = self.position;
            if !self.eat(direction) {
                break;
            }
            if direction != b'=' {
                self.eat(b'=');
            }
            buffer.push(" ");
            buffer.push(self.text_from(start));
            buffer.push(" ");
            self.media_value(buffer, Until::Comparison)?;
        }
        Ok(())
    }

    fn media_value(&mut self, buffer: &mut Buffer<'t>, until: Until) -> Result<()> {
        self.space_lines()?;
        let value = self.expression_until(until, true)?;
        buffer.add(Part::Interpolated(self.alloc(value)));
        Ok(())
    }
}
