//! The operands of expressions: literals, variables, brackets and unary operators.

use logos::Logos;
use smallvec::SmallVec;

use super::ast::{Expression, ExpressionKind, Interpolation, MemberName, UnaryOperator};
use super::characters::is_name_start;
use super::expressions::Until;
use super::scanner::{Parser, fail};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::{Separator, math};

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(utf8 = false)]
enum Numeral {
    #[regex(r"[+-]?([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Decimal,
}

pub(super) fn unquoted(text: Interpolation<'_>) -> ExpressionKind<'_> {
    ExpressionKind::String { text, is_quoted: false }
}

fn is_hex_color(digits: &str) -> bool {
    matches!(digits.len(), 3 | 4 | 6 | 8) && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A number's value as the sum of its whole part and its fraction, times its power of ten.
fn read_in_parts(digits: &str) -> Option<f64> {
    let (decimal, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, fraction) = decimal.split_at(decimal.find('.').unwrap_or(decimal.len()));
    let size = |part: &str| part.parse().map_or(0.0, f64::abs);
    let value = (size(whole) + size(fraction)) * math::power(10.0, exponent.parse().ok()?);
    Some(if decimal.starts_with('-') { -value } else { value })
}

impl<'t> Parser<'t> {
    pub fn operand(&mut self) -> Result<Expression<'t>> {
        let start = self.position;
        let second = self.peek_at(1);
        let kind = match self.peek() {
            b'$' => {
                let name = self.variable_name()?;
                self.refuse_in_css("Sass variables aren't", start)?;
                ExpressionKind::Variable(MemberName { namespace: None, name })
            }
            b'0'..=b'9' | b'.' => self.number()?,
            b'+' | b'-' if matches!(second, b'0'..=b'9' | b'.') => self.number()?,
            b'-' if self.at_interpolated_identifier() => self.word_or_call()?,
            b'+' => self.unary(UnaryOperator::Plus)?,
            b'-' => self.unary(UnaryOperator::Minus)?,
            b'/' => self.unary(UnaryOperator::Divide)?,
            b'(' => self.parenthesized()?,
            b'[' => self.bracketed()?,
            b'"' | b'\'' => {
                let mut buffer = self.buffer();
                self.string_contents(&mut buffer, true)?;
                ExpressionKind::String { text: buffer.finish(self.span_from(start)), is_quoted: true }
            }
            b'#' if second == b'{' => self.word_or_call()?,
            b'#' => self.hash()?,
            b'&' => {
                self.position += 1;
                self.refuse_in_css("The parent selector isn't", start)?;
                if second == b'&' {
                    let message = "In Sass, \"&&\" means two copies of the parent selector. Did you mean \"and\"?";
                    self.warn(None, message, self.span_from(start));
                }
                ExpressionKind::ParentSelector
            }
            b'%' => {
                self.position += 1;
                unquoted(self.plain("%", start))
            }
            b'!' => {
                self.position += 1;
                self.space_lines()?;
                self.expect_word("important")?;
                unquoted(self.plain("!important", start))
            }
            b'u' | b'U' if second == b'+' => self.unicode_range()?,
            byte if is_name_start(byte) || byte == b'\\' => self.word_or_call()?,
            _ => return self.expected("expression"),
        };
        Ok(Expression { kind, span: self.span_from(start) })
    }

    fn unary(&mut self, operator: UnaryOperator) -> Result<ExpressionKind<'t>> {
        self.position += 1;
        if operator != UnaryOperator::Divide {
            self.refuse_in_css("Operators aren't", self.position - 1)?;
        }
        self.unary_operand(operator)
    }

    pub fn unary_operand(&mut self, operator: UnaryOperator) -> Result<ExpressionKind<'t>> {
        self.space_lines()?;
        let operand = self.nested(|parser| parser.operand())?;
        Ok(ExpressionKind::Unary { operator, operand: self.alloc(operand) })
    }

    pub fn number(&mut self) -> Result<ExpressionKind<'t>> {
        let value = self.short_integer().map_or_else(|| self.numeral(), Ok)?;
        let unit = if self.eat(b'%') {
            "%"
        } else if self.at_identifier() && !self.at("--") {
            self.identifier_or_unit(true)?
        } else {
            ""
        };
        Ok(ExpressionKind::Number { value, unit })
    }

    /// Reads a whole number with no sign, as most are, without the lexer. That halves the instructions of the average
    /// number.
    #[inline]
    fn short_integer(&mut self) -> Option<f64> {
        let (mut value, mut length) = (0, 0);
        while length < 9 && self.peek_at(length).is_ascii_digit() {
            value = value * 10 + u32::from(self.peek_at(length) - b'0');
            length += 1;
        }
        (length > 0 && !matches!(self.peek_at(length), b'0'..=b'9' | b'.' | b'e' | b'E')).then(|| {
            self.position += length;
            value.into()
        })
    }

    fn numeral(&mut self) -> Result<f64> {
        let start = self.position;
        let mut lexer = Numeral::lexer(self.rest());
        if !matches!(lexer.next(), Some(Ok(Numeral::Decimal))) {
            return self.fail("Expected digit.");
        }
        self.position += lexer.span().end;
        let digits = self.text_from(start);
        let has_empty_exponent =
            matches!((self.peek(), self.peek_at(1)), (b'e' | b'E', b'+' | b'-')) && !digits.contains(['e', 'E']);
        let (Ok(value), false) = (digits.parse::<f64>(), has_empty_exponent) else {
            return self.fail("Expected digit.");
        };
        Ok(if self.has(Change::ExactLiterals) { value } else { read_in_parts(digits).unwrap_or(value) })
    }

    /// Reads a hex colour, or an ID such as `#main`.
    fn hash(&mut self) -> Result<ExpressionKind<'t>> {
        let start = self.position;
        self.position += 1;
        if self.peek().is_ascii_digit() {
            let length = self.rest().iter().take(8).take_while(|byte| byte.is_ascii_hexdigit()).count();
            self.position += length;
            if !matches!(length, 3 | 4 | 6 | 8) {
                return self.fail("Expected hex digit.");
            }
            return Ok(ExpressionKind::Color(self.text_from(start)));
        }
        let name = self.interpolated_identifier()?;
        if name.as_plain().is_some() && is_hex_color(self.text_from(start + 1)) {
            return Ok(ExpressionKind::Color(self.text_from(start)));
        }
        let mut buffer = self.buffer();
        buffer.push("#");
        buffer.append(name);
        Ok(unquoted(buffer.finish(self.span_from(start))))
    }

    fn unicode_range(&mut self) -> Result<ExpressionKind<'t>> {
        let start = self.position;
        self.position += 2;
        self.skip_while(|byte| byte.is_ascii_hexdigit());
        let has_wildcard = self.peek() == b'?';
        self.skip_while(|byte| byte == b'?');
        self.check_range_digits(start + 2)?;
        if !has_wildcard {
            if self.eat(b'-') {
                let second = self.position;
                self.skip_while(|byte| byte.is_ascii_hexdigit());
                self.check_range_digits(second)?;
            }
            if self.at_identifier_body() || self.at("#{") {
                return self.fail("Expected end of identifier.");
            }
        }
        Ok(unquoted(self.plain(self.text_from(start), start)))
    }

    fn check_range_digits(&self, start: usize) -> Result<()> {
        match self.position - start {
            0 => self.fail("Expected hex digit."),
            1..=6 => Ok(()),
            _ => fail("Expected at most 6 digits.", self.span_from(start)),
        }
    }

    fn bracketed(&mut self) -> Result<ExpressionKind<'t>> {
        self.position += 1;
        self.space_lines()?;
        let list = if self.peek() == b']' {
            self.list_of(&[], Separator::Undecided, true)
        } else {
            self.expression_until(Until::Bracket, true)?
        };
        self.expect(b']')?;
        Ok(list.kind)
    }

    fn parenthesized(&mut self) -> Result<ExpressionKind<'t>> {
        let outer = std::mem::replace(&mut self.inside.parentheses, true);
        self.position += 1;
        self.space_lines()?;
        let kind = self.parenthesized_contents()?;
        self.inside.parentheses = outer;
        self.expect(b')')?;
        Ok(kind)
    }

    fn parenthesized_contents(&mut self) -> Result<ExpressionKind<'t>> {
        // Plain CSS has parentheses only to group the terms of a calculation.
        if !self.is_css() && !self.at_expression() {
            return Ok(self.list_of(&[], Separator::Undecided, false).kind);
        }
        let first = self.expression_until(Until::Comma, true)?;
        if self.is_css() || !matches!(self.peek(), b':' | b',') {
            return Ok(ExpressionKind::Parenthesized(self.alloc(first)));
        }
        if self.peek() == b':' {
            return self.map(first);
        }
        let mut items: SmallVec<[Expression<'t>; 8]> = SmallVec::new();
        items.push(first);
        while self.eat_comma()? && self.at_expression() {
            items.push(self.expression_until(Until::Comma, true)?);
        }
        let list = self.list_of(items.as_slice(), Separator::Comma, false);
        Ok(ExpressionKind::Parenthesized(self.alloc(list)))
    }

    fn map(&mut self, mut key: Expression<'t>) -> Result<ExpressionKind<'t>> {
        let mut entries: SmallVec<[(Expression<'t>, Expression<'t>); 4]> = SmallVec::new();
        loop {
            self.expect(b':')?;
            self.space_lines()?;
            entries.push((key, self.expression_until(Until::Comma, true)?));
            if !self.eat_comma()? || !self.at_expression() {
                return Ok(ExpressionKind::Map(self.alloc_slice(entries.as_slice())));
            }
            key = self.expression_until(Until::Comma, true)?;
        }
    }
}
