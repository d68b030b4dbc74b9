//! Whole expressions: assignments, and lists of operations.

use super::Parser;
use super::operator::{LONGEST_WORD_OPERATOR, Level};
use crate::bytecode::{Quoting, Separator, UnaryOp};
use crate::css::names::{FunctionKind, SlashRole, function_kind, is_among};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Assign, Expr, ExprKind};
use crate::layla::syntax::lexer::{Lexeme, Token};

impl<'t> Parser<'t> {
    /// Whether a line break before the current token ends the expression.
    #[inline]
    pub(super) fn line_ends(&mut self) -> bool {
        self.current.gap.newline && !self.context.in_brackets && !self.line_goes_on()
    }

    fn line_goes_on(&mut self) -> bool {
        let next = self.current.start;
        if self.line_start != next
            && self.context.declaration.is_some_and(|start| self.continues_statement(start, next))
        {
            self.current.gap.newline = false;
            return true;
        }
        self.line_start = next;
        false
    }

    #[inline]
    fn eat_on_line(&mut self, token: Token) -> bool {
        self.at(token) && !self.line_ends() && self.eat(token)
    }

    pub(super) fn expression(&mut self) -> Result<Expr<'t>> {
        let target = self.comma_list()?;
        let target = self.importance(target);
        let (conditional, at) = (self.at(Token::PipeAssign), self.here());
        if !self.eat_on_line(Token::Assign) && !self.eat_on_line(Token::PipeAssign) {
            return Ok(target);
        }
        let target = match target.kind {
            ExprKind::Name(name) | ExprKind::Text(Quoting::Raw | Quoting::Unquoted, name) => {
                self.assigned.push(name);
                if self.at(Token::OpenParen) && function_kind(name) != FunctionKind::Unknown {
                    self.shadow_css_function(name);
                }
                Expr { kind: ExprKind::Name(name), ..target }
            }
            _ => target,
        };
        self.facts.has_nested_assignment |= target.at as usize != self.statement_start;
        let value = self.right_operand(Self::expression)?;
        Ok(Expr { kind: ExprKind::Assign(self.arena.alloc(Assign { target, value, conditional })), at })
    }

    /// Notes that calls of `name` no longer follow CSS's grammar, if a function is being assigned to it.
    fn shadow_css_function(&mut self, name: &str) {
        // The list is searched at every call, so it must stay short.
        let has_room = self.memo.shadowed_functions.len() < 256;
        if has_room && !self.is_shadowed(name) && self.is_function(self.current.start) {
            self.memo.shadowed_functions.push(name.into());
        }
    }

    pub(super) fn is_shadowed(&self, function: &str) -> bool {
        self.memo.shadowed_functions.iter().any(|hidden| **hidden == *function)
    }

    /// Applies any `!important` and `!unimportant` that follow. Only the last one counts.
    #[inline]
    pub(super) fn importance(&mut self, value: Expr<'t>) -> Expr<'t> {
        let mut operator = None;
        while self.at(Token::Bang)
            && let Some((important, end)) = self.importance_at(self.current.start)
        {
            operator = Some(if important { UnaryOp::Important } else { UnaryOp::Unimportant });
            self.seek(end);
        }
        operator
            .map_or(value, |operator| Expr { kind: ExprKind::Unary(operator, self.arena.alloc(value)), at: value.at })
    }

    #[inline]
    fn comma_list(&mut self) -> Result<Expr<'t>> {
        let first = self.space_list()?;
        if !self.at(Token::Comma) || self.line_ends() {
            return Ok(first);
        }
        let mark = self.items.len();
        self.items.push(first);
        while self.eat_on_line(Token::Comma) && (self.at(Token::OpenBrace) || self.starts_operand(self.current)) {
            if self.current.gap.newline
                && !self.context.in_brackets
                && self.is_interrupting_declaration(self.current.start)
            {
                break;
            }
            let item = self.space_list()?;
            self.items.push(item);
        }
        Ok(self.list(Separator::Comma, mark))
    }

    fn list(&mut self, separator: Separator, mark: usize) -> Expr<'t> {
        let items = self.take_items(mark);
        Expr { kind: ExprKind::List(separator, items), at: items[0].at }
    }

    /// A list of the items above `mark`, or the item itself if there is just one.
    #[inline]
    pub(super) fn list_or_item(&mut self, separator: Separator, mark: usize) -> Expr<'t> {
        match self.items[mark..] {
            [item] => {
                self.items.truncate(mark);
                item
            }
            _ => self.list(separator, mark),
        }
    }

    pub(super) fn space_list(&mut self) -> Result<Expr<'t>> {
        let mark = self.items.len();
        loop {
            if self.context.function == Some(FunctionKind::Shape) && is_among(self.text(), "round with") {
                self.context.slash = SlashRole::Separates;
            }
            let item = self.list_item()?;
            let is_last = !self.starts_operand(self.current) || self.line_ends();
            if is_last && self.items.len() == mark {
                return Ok(item);
            }
            self.items.push(item);
            if is_last {
                return Ok(self.list(Separator::Space, mark));
            }
        }
    }

    /// Whether the token can start a list's next item. A `{` cannot, because it may open a body.
    #[inline]
    pub(super) fn starts_operand(&self, lexeme: Lexeme) -> bool {
        use Token::*;
        match lexeme.token {
            Word | Variable | WordStart | Decimal | Radix | Hash | UnicodeRange | Quote | OpenParen | Plus | Minus => {
                true
            }
            Ampersand => self.byte(lexeme.end) != b'&',
            OpenBracket => !self.follows_variable(lexeme.start),
            Slash => self.regex_end(lexeme.start).is_some(),
            Bang => {
                let rest = &self.source[lexeme.end..];
                self.importance_at(lexeme.start).is_none()
                    && !rest.starts_with("default")
                    && !rest.starts_with("global")
            }
            _ => false,
        }
    }

    fn follows_variable(&self, at: usize) -> bool {
        self.source[..at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '-' || c == '_').ends_with('$')
    }

    #[inline]
    fn list_item(&mut self) -> Result<Expr<'t>> {
        let plain = self.plain_operand();
        match plain {
            // Most items are one word or number, and need not pass through the operators.
            Some(operand) if self.surely_ends_item() => Ok(operand),
            _ => self.computed_item(plain),
        }
    }

    #[inline]
    fn surely_ends_item(&self) -> bool {
        use Token::{CloseBrace, CloseParen, Comma, Decimal, Hash, Semicolon, Variable, Word};
        let is_longer_than_any_operator = self.current.end - self.current.start > LONGEST_WORD_OPERATOR;
        matches!(self.current.token, Semicolon | Comma | CloseParen | CloseBrace | Decimal | Variable | Hash)
            || (self.at(Word) && is_longer_than_any_operator)
    }

    /// Parses an item, or the rest of one whose first operand has been taken.
    fn computed_item(&mut self, taken: Option<Expr<'t>>) -> Result<Expr<'t>> {
        let first = match taken {
            Some(operand) => self.suffixes(operand, true).and_then(|first| self.operators(first, Level::Or))?,
            None => self.operation(Level::Or)?,
        };
        if self.at(Token::Slash) && self.slash_role() == SlashRole::Separates {
            return self.separated(first);
        }
        match first.kind {
            ExprKind::Chain(left, steps) if self.slashes_separate(left, steps) => Ok(self.slash_list(*left, steps)),
            _ => Ok(first),
        }
    }
}
