//! Operators, by precedence climbing.

use super::{Context, Parser};
use crate::bytecode::{BinaryOp, Quoting, UnaryOp};
use crate::css::names::{FunctionKind, SlashRole};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, Step, StepKind};
use crate::layla::syntax::lexer::{Lexeme, Token};

pub(super) const LONGEST_WORD_OPERATOR: usize = "isnt".len();

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Match,
    Equality,
    Order,
    Xor,
    Range,
    Sum,
    Product,
    Power,
}

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Binary(BinaryOp),
}

impl Level {
    fn tighter(self) -> Self {
        match self {
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Match,
            Self::Match => Self::Equality,
            Self::Equality => Self::Order,
            Self::Order => Self::Xor,
            Self::Xor => Self::Range,
            Self::Range => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product | Self::Power => Self::Power,
        }
    }
}

impl<'t> Parser<'t> {
    /// Parses operators that bind at least as tightly as `loosest`.
    pub(super) fn operation(&mut self, loosest: Level) -> Result<Expr<'t>> {
        let first = if self.at_word("not") && self.operand_follows() {
            let at = self.here();
            self.advance();
            let operand = self.right_operand(|parser| parser.operation(loosest.max(Level::Not)))?;
            Expr { kind: ExprKind::Unary(UnaryOp::Not, self.arena.alloc(operand)), at }
        } else {
            self.postfix()?
        };
        self.operators(first, loosest)
    }

    pub(super) fn operators(&mut self, first: Expr<'t>, loosest: Level) -> Result<Expr<'t>> {
        let mark = self.steps.len();
        while let Some((infix, level)) = self.infix()
            && level >= loosest
            && !self.line_ends()
            && !(self.at(Token::Minus) && self.steps.len() == mark && self.is_minified_sign(&first))
        {
            let at = self.here();
            self.advance();
            let right = match level {
                Level::Power => self.right_operand(|parser| parser.operation(level))?,
                _ => self.operation(level.tighter())?,
            };
            let kind = match infix {
                Infix::Or => StepKind::Or(right),
                Infix::And => StepKind::And(right),
                Infix::Binary(BinaryOp::Divide) if self.slash_role() == SlashRole::Radius => {
                    StepKind::RadiusSlash(self.slash_separator(at as usize), right)
                }
                Infix::Binary(operator) => StepKind::Binary(operator, right),
            };
            self.steps.push(Step { kind, at });
        }
        Ok(self.chain(first, mark))
    }

    /// Whether the current `-` is the sign of a number that a minifier has moved up to the item `before` it, as in
    /// `margin:0-1px` or `url(a)-1px`.
    fn is_minified_sign(&self, before: &Expr) -> bool {
        let Context { declaration, function, in_group, .. } = self.context;
        if in_group || !self.is_adjacent() || (declaration.is_none() && function.is_none()) {
            return false;
        }
        let number = self.peek();
        if number.token != Token::Decimal || number.gap.space {
            return false;
        }
        let is_minified = |start| !self.is_followed_by_space(start + self.name_at(start).len());
        match before.kind {
            ExprKind::Url(_) | ExprKind::Text(Quoting::Css, _) => true,
            ExprKind::Call(call) => call.kind != FunctionKind::Unknown && !self.is_shadowed(call.name),
            ExprKind::Number(0.0, "") if self.unit_end(number.end) > number.end => true,
            ExprKind::Number(_, "" | "%") => {
                declaration.is_some_and(is_minified)
                    || matches!(function, Some(FunctionKind::KnownColor | FunctionKind::OtherColor))
            }
            _ => false,
        }
    }

    /// Whether the word operator at the current token has an operand after it. If not, it is just a word.
    fn operand_follows(&self) -> bool {
        let next = self.peek();
        let starts_block = next.token == Token::OpenBrace && !self.context.in_condition;
        (self.starts_operand(next) || starts_block)
            && !self.is_custom_name()
            && !(next.gap.newline && !self.context.in_brackets && self.is_statement(next.start))
    }

    #[inline]
    fn infix(&self) -> Option<(Infix, Level)> {
        use BinaryOp::*;
        let Lexeme { token, gap, end, .. } = self.current;
        // With a space before it and none after, as in `1px -2px`, it starts the next item. A comment counts as a
        // space.
        let is_sign =
            || !self.is_adjacent() && !self.is_followed_by_space(end - 1) && !self.bytes[end..].starts_with(b"/*");
        let (operator, level) = match token {
            Token::Word if end - self.current.start <= LONGEST_WORD_OPERATOR => return self.word_infix(),
            Token::Plus if !is_sign() => (Add, Level::Sum),
            Token::Minus if !is_sign() => (Subtract, Level::Sum),
            Token::Star => (Multiply, Level::Product),
            Token::Slash if self.slash_role() == SlashRole::Separates => return None,
            Token::Slash if !(is_sign() && self.is_regex_item()) => (Divide, Level::Product),
            Token::Percent if gap.space && matches!(self.byte(end), b' ' | b'\t') => (Modulo, Level::Product),
            Token::DoubleStar => (Power, Level::Power),
            Token::DoubleDot => (Range, Level::Range),
            Token::Caret => (Xor, Level::Xor),
            Token::Less => (Less, Level::Order),
            Token::LessOrEqual => (LessOrEqual, Level::Order),
            Token::Greater => (Greater, Level::Order),
            Token::GreaterOrEqual => (GreaterOrEqual, Level::Order),
            Token::Equal => (Equal, Level::Equality),
            Token::NotEqual => (NotEqual, Level::Equality),
            Token::Tilde => (Match, Level::Match),
            _ => return None,
        };
        Some((Infix::Binary(operator), level))
    }

    fn word_infix(&self) -> Option<(Infix, Level)> {
        let infix = match self.text() {
            "or" => (Infix::Or, Level::Or),
            "and" => (Infix::And, Level::And),
            "is" => (Infix::Binary(BinaryOp::Is), Level::Equality),
            "isnt" => (Infix::Binary(BinaryOp::Isnt), Level::Equality),
            "has" => (Infix::Binary(BinaryOp::Has), Level::Order),
            "in" if self.context.function != Some(FunctionKind::Interpolating) => {
                (Infix::Binary(BinaryOp::In), Level::Order)
            }
            _ => return None,
        };
        (!self.word_goes_on(self.current.end) && self.operand_follows()).then_some(infix)
    }

    /// Whether `a /b/ c` holds a regular expression rather than two divisions.
    fn is_regex_item(&self) -> bool {
        let start = self.current.start;
        self.slash_role() == SlashRole::Divides
            && !matches!(self.byte(start + 1), b'0'..=b'9' | b'$')
            && self.regex_end(start).is_some_and(|end| {
                self.byte(end - 1) != b' '
                    && !matches!(self.byte(end + 1), b'0'..=b'9' | b'$' | b'(' | b'/' | b'*')
                    && !self.source[start..end].contains(';')
            })
    }
}
