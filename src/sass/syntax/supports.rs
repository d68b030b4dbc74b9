//! `@supports` conditions, which are flattened into the text that they print as.

use super::ast::{Expression, ExpressionKind, Interpolation, Part, StatementKind};
use super::buffer::Buffer;
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::statements::BlockKind;
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::release::Change;

/// What a condition is at its top level, which decides whether it needs parentheses as an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Atom,
    Negation,
    /// With the operator and the spaces around it.
    Operation(&'static str),
}

#[derive(Clone, Copy)]
struct Condition<'t> {
    shape: Shape,
    text: Interpolation<'t>,
}

fn write_operand<'t>(buffer: &mut Buffer<'t>, operand: Condition<'t>, outer: Shape) {
    let is_bare = operand.shape == Shape::Atom || (operand.shape == outer && outer != Shape::Negation);
    buffer.push(if is_bare { "" } else { "(" });
    buffer.append(operand.text);
    buffer.push(if is_bare { "" } else { ")" });
}

impl<'t> Parser<'t> {
    pub fn supports_rule(&mut self) -> Result<StatementKind<'t>> {
        self.space()?;
        let condition = self.supports_condition(false)?.text;
        self.space()?;
        Ok(StatementKind::Supports { condition, body: self.block(BlockKind::Block)? })
    }

    /// Reads the parentheses after `supports` in an `@import`.
    pub fn import_supports(&mut self, buffer: &mut Buffer<'t>) -> Result<()> {
        self.expect(b'(')?;
        self.space_lines()?;
        let start = self.position;
        let is_condition = self.peek() == b'(' || self.eat_word("not");
        let mut is_function = false;
        if !is_condition && self.at_interpolated_identifier() {
            self.interpolated_identifier()?;
            is_function = self.peek() == b'(';
        }
        self.position = start;
        if is_condition || is_function {
            let condition = if is_function { self.supports_operand()? } else { self.supports_condition(true)? };
            // A lone declaration brings its own parentheses.
            let is_bare = condition.shape == Shape::Atom
                && matches!(condition.text.parts, [Part::Text("("), Part::SupportsValue(_), ..]);
            buffer.push(if is_bare { "" } else { "(" });
            // As a string of its own, the condition loses its line breaks.
            let kind = ExpressionKind::String { text: condition.text, is_quoted: false };
            buffer.add(Part::Interpolated(self.bump.alloc(Expression { kind, span: condition.text.span })));
            buffer.push(if is_bare { "" } else { ")" });
        } else {
            let name = self.multiline_expression()?;
            self.expect(b':')?;
            buffer.push("(");
            self.supports_declaration(buffer, name)?;
            buffer.push(")");
        }
        self.space_lines()?;
        self.expect(b')')
    }

    fn supports_condition(&mut self, is_enclosed: bool) -> Result<Condition<'t>> {
        let start = self.position;
        if self.eat_word("not") {
            self.space_crossing(is_enclosed)?;
            let mut buffer = self.buffer();
            buffer.push("not ");
            write_operand(&mut buffer, self.supports_operand()?, Shape::Negation);
            return Ok(Condition { shape: Shape::Negation, text: buffer.finish(self.span_from(start)) });
        }
        let first = self.supports_operand()?;
        self.supports_operation(first, start, is_enclosed)
    }

    /// Reads the operators and operands, if any, that follow the first operand.
    fn supports_operation(&mut self, first: Condition<'t>, start: usize, is_enclosed: bool) -> Result<Condition<'t>> {
        self.space_crossing(is_enclosed)?;
        if !self.at_identifier() {
            return Ok(first);
        }
        let joiner = if matches!(self.peek(), b'o' | b'O') { " or " } else { " and " };
        let shape = Shape::Operation(joiner);
        let mut buffer = self.buffer();
        write_operand(&mut buffer, first, shape);
        while self.at_identifier() {
            self.expect_word(joiner.trim_ascii())?;
            self.space_crossing(is_enclosed)?;
            buffer.push(joiner);
            write_operand(&mut buffer, self.supports_operand()?, shape);
            self.space_crossing(is_enclosed)?;
        }
        Ok(Condition { shape, text: buffer.finish(self.span_from(start)) })
    }

    fn supports_operand(&mut self) -> Result<Condition<'t>> {
        let start = self.position;
        if !self.at_interpolated_identifier() {
            self.expect(b'(')?;
            self.space_lines()?;
            let condition = self.nested(|parser| parser.enclosed_supports_condition())?;
            self.space_lines()?;
            self.expect(b')')?;
            return Ok(condition);
        }
        let mut text = self.interpolated_identifier()?;
        if is_word(text, "not") {
            return fail("\"not\" is not a valid identifier here.", text.span);
        }
        if self.peek() == b'(' {
            let mut buffer = self.buffer();
            buffer.append(text);
            self.raw_arguments(&mut buffer, TokenOptions::ARGUMENTS)?;
            text = buffer.finish(self.span_from(start));
        } else if !matches!(text.parts, [Part::Interpolated(_)]) {
            return fail("Expected @supports condition.", text.span);
        }
        Ok(Condition { shape: Shape::Atom, text })
    }

    fn enclosed_supports_condition(&mut self) -> Result<Condition<'t>> {
        let (start, inside) = (self.position, self.inside);
        if self.peek() == b'(' || self.eat_word("not") {
            self.position = start;
            return self.supports_condition(true);
        }
        let mut buffer = self.buffer();
        buffer.push("(");
        match self.multiline_expression().and_then(|name| self.expect(b':').map(|()| name)) {
            Ok(name) => self.supports_declaration(&mut buffer, name)?,
            Err(error) if self.is_too_deep => return Err(error),
            Err(error) => {
                (self.position, self.inside) = (start, inside);
                let text = self.interpolated_identifier()?;
                let after_name = self.position;
                self.space_lines()?;
                let is_operation =
                    matches!(text.parts, [Part::Interpolated(_)]) && (self.eat_word("and") || self.eat_word("or"));
                self.position = after_name;
                if is_operation {
                    return self.supports_operation(Condition { shape: Shape::Atom, text }, start, true);
                }
                buffer.append(text);
                self.tokens(&mut buffer, TokenOptions { stops: b":", ..TokenOptions::ARGUMENTS })?;
                // With a colon it was meant as a declaration.
                if self.peek() == b':' {
                    return Err(error);
                }
            }
        }
        buffer.push(")");
        Ok(Condition { shape: Shape::Atom, text: buffer.finish(self.span_from(start)) })
    }

    /// Reads the value after the colon, and writes the declaration.
    fn supports_declaration(&mut self, buffer: &mut Buffer<'t>, name: Expression<'t>) -> Result<()> {
        buffer.add(Part::SupportsValue(self.alloc(name)));
        let is_custom = matches!(
            name.kind,
            ExpressionKind::String { text, is_quoted: false } if text.initial_plain().starts_with("--")
        );
        let value = if is_custom && self.has(Change::SupportsCustomProperties) {
            buffer.push(":");
            let start = self.position;
            let mut raw = self.buffer();
            self.tokens(&mut raw, TokenOptions { crosses_lines: true, ..TokenOptions::VALUE })?;
            let span = self.span_from(start);
            Expression { kind: ExpressionKind::String { text: raw.finish(span), is_quoted: false }, span }
        } else {
            buffer.push(": ");
            self.space_lines()?;
            self.multiline_expression()?
        };
        buffer.add(Part::SupportsValue(self.alloc(value)));
        Ok(())
    }
}
