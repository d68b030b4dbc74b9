//! `if()`: CSS's function with its conditions, and Sass's older one with three arguments.

use smallvec::SmallVec;

use super::ast::{Expression, ExpressionKind, IfCondition, Interpolation, Part};
use super::buffer::Buffer;
use super::expressions::Until;
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

/// Whether the condition may turn into any tokens at all, operators included.
fn is_substitution(condition: IfCondition<'_>) -> bool {
    let IfCondition::Css(text) = condition else { return false };
    let initial = text.initial_plain();
    let name = initial.split_once('(').map(|(name, _)| name);
    matches!(text.parts, [Part::Interpolated(_)])
        || name.is_some_and(|name| {
            name.starts_with("--") || ["var", "attr", "if"].iter().any(|known| name.eq_ignore_ascii_case(known))
        })
}

impl<'t> Parser<'t> {
    pub fn if_function(&mut self, name: &str, start: usize) -> Result<ExpressionKind<'t>> {
        if name == "if" && !self.is_css() && !self.cache.css_ifs.contains(&start) {
            let before = (self.position, self.inside);
            match self.arguments(Until::Argument, false) {
                Ok(arguments) => {
                    let message = "The Sass if() syntax is deprecated in favor of the modern CSS syntax.";
                    self.warn(Some(Deprecation::IfFunction), message, self.span_from(start));
                    return Ok(ExpressionKind::LegacyIf(self.alloc(arguments)));
                }
                Err(error) if self.is_too_deep || !self.has(Change::CssIf) => return Err(error),
                Err(_) => (self.position, self.inside) = before,
            }
            self.cache.css_ifs.insert(start);
        }
        self.expect(b'(')?;
        self.space_lines()?;
        let mut branches: SmallVec<[(Option<IfCondition<'t>>, Expression<'t>); 2]> = SmallVec::new();
        loop {
            let condition = if self.eat_word("else") { None } else { Some(self.if_condition()?) };
            self.space_lines()?;
            self.expect(b':')?;
            self.space_lines()?;
            branches.push((condition, self.multiline_expression()?));
            if !self.eat(b';') {
                break;
            }
            self.space_lines()?;
            if self.peek() == b')' {
                break;
            }
        }
        self.expect(b')')?;
        Ok(ExpressionKind::If(self.alloc_slice(branches.as_slice())))
    }

    fn eat_condition_operator(&mut self, word: &str) -> Result<bool> {
        if !self.eat_word(word) {
            return Ok(false);
        }
        if self.peek() == b'(' {
            return self.fail(format!("Whitespace is required between \"{word}\" and \"(\""));
        }
        self.space_lines()?;
        Ok(true)
    }

    fn if_condition(&mut self) -> Result<IfCondition<'t>> {
        let start = self.position;
        if self.eat_condition_operator("not")? {
            let operand = self.condition_group()?;
            return Ok(IfCondition::Not(self.alloc(operand)));
        }
        let mut last = self.condition_group()?;
        // Each group, with what joins it to the one before: an operator, or just a space beside a substitution.
        let mut groups: SmallVec<[(&'static str, IfCondition<'t>); 4]> = SmallVec::new();
        groups.push(("", last));
        let (mut operator, mut is_raw) = ("", false);
        loop {
            self.space_lines()?;
            if operator != " or " && self.eat_condition_operator("and")? {
                operator = " and ";
            } else if operator != " and " && self.eat_condition_operator("or")? {
                operator = " or ";
            } else {
                let may_follow = is_substitution(last) && (self.peek() == b'(' || self.at_interpolated_identifier());
                if !may_follow && !self.at_substitution() {
                    break;
                }
                is_raw = true;
                last = self.condition_group()?;
                groups.push((" ", last));
                continue;
            }
            last = self.condition_group()?;
            groups.push((operator, last));
        }
        if is_raw {
            let mut buffer = self.buffer();
            for &(joiner, group) in groups.as_slice() {
                buffer.push(joiner);
                self.write_condition(&mut buffer, group, start)?;
            }
            return Ok(IfCondition::Css(buffer.finish(self.span_from(start))));
        }
        if operator.is_empty() {
            return Ok(last);
        }
        let operands: SmallVec<[IfCondition<'t>; 4]> = groups.iter().map(|&(_, group)| group).collect();
        let operands = self.alloc_slice(operands.as_slice());
        Ok(if operator == " and " { IfCondition::And(operands) } else { IfCondition::Or(operands) })
    }

    fn at_substitution(&mut self) -> bool {
        let start = self.position;
        let found = self.at("#{")
            || self.at("--")
            || ((self.eat_word("var") || self.eat_word("attr") || self.eat_word("if")) && self.peek() == b'(');
        self.position = start;
        found
    }

    fn condition_group(&mut self) -> Result<IfCondition<'t>> {
        let start = self.position;
        if self.eat(b'(') {
            self.space_lines()?;
            let inner = self.nested(|parser| parser.if_condition())?;
            self.space_lines()?;
            self.expect(b')')?;
            return Ok(IfCondition::Parenthesized(self.alloc(inner)));
        }
        let name: Interpolation<'t> = self.interpolated_identifier()?;
        if name.as_plain() == Some("sass") {
            self.expect(b'(')?;
            self.space_lines()?;
            let expression = self.multiline_expression()?;
            self.expect(b')')?;
            self.refuse_in_css("sass() conditions aren't", start)?;
            return Ok(IfCondition::Sass(self.alloc(expression)));
        }
        if self.peek() != b'(' && matches!(name.parts, [Part::Interpolated(_)]) {
            return Ok(IfCondition::Css(name));
        }
        if self.peek() == b'(' && ["and", "or", "not"].iter().any(|word| is_word(name, word)) {
            return self.fail(format!("Whitespace is required between \"{}\" and \"(\"", name.initial_plain()));
        }
        let mut buffer = self.buffer();
        buffer.append(name);
        self.expect(b'(')?;
        buffer.push("(");
        self.space_lines()?;
        self.tokens(&mut buffer, TokenOptions { keeps_escapes: false, ..TokenOptions::ARGUMENTS })?;
        self.expect(b')')?;
        buffer.push(")");
        Ok(IfCondition::Css(buffer.finish(self.span_from(start))))
    }

    /// Writes a part of the condition at `start` as text.
    fn write_condition(&mut self, buffer: &mut Buffer<'t>, condition: IfCondition<'t>, start: usize) -> Result<()> {
        match condition {
            IfCondition::Sass(_) => {
                let message = "if() conditions with arbitrary substitutions may not contain sass() expressions.";
                return fail(message, self.span_from(start));
            }
            IfCondition::Css(text) => buffer.append(text),
            IfCondition::Parenthesized(inner) => {
                buffer.push("(");
                self.nested(|parser| parser.write_condition(buffer, *inner, start))?;
                buffer.push(")");
            }
            IfCondition::Not(inner) => {
                buffer.push("not ");
                self.write_condition(buffer, *inner, start)?;
            }
            IfCondition::And(operands) | IfCondition::Or(operands) => {
                let joiner = if matches!(condition, IfCondition::And(_)) { " and " } else { " or " };
                for (index, &operand) in operands.iter().enumerate() {
                    buffer.push(if index == 0 { "" } else { joiner });
                    self.write_condition(buffer, operand, start)?;
                }
            }
        }
        Ok(())
    }
}
