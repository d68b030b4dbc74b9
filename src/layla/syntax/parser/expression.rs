//! Lists and operators.

use super::{Context, Parser};
use crate::bytecode::{BinaryOp, Quoting, Separator, UnaryOp};
use crate::css::names::{FunctionKind, SlashRole, function_kind, is_among, slash_role};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Assign, Expr, ExprKind, Step, StepKind};
use crate::layla::syntax::lexer::{Lexeme, Token};

const LONGEST_WORD_OPERATOR: usize = "isnt".len();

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
                    self.hide_css_function(name);
                }
                Expr { kind: ExprKind::Name(name), ..target }
            }
            _ => target,
        };
        self.facts.assigns_midway |= target.at as usize != self.statement_start;
        let value = self.right_operand(Self::expression)?;
        Ok(Expr { kind: ExprKind::Assign(self.arena.alloc(Assign { target, value, conditional })), at })
    }

    /// Notes that calls of `name` no longer follow CSS's grammar, if a function is being assigned to it.
    fn hide_css_function(&mut self, name: &str) {
        // The list is searched at every call, so it must stay short.
        let has_room = self.findings.hidden_functions.len() < 256;
        if has_room && !self.is_hidden(name) && self.is_function(self.current.start) {
            self.findings.hidden_functions.push(name.into());
        }
    }

    pub(super) fn is_hidden(&self, function: &str) -> bool {
        self.findings.hidden_functions.iter().any(|hidden| **hidden == *function)
    }

    /// Applies any `!important` and `!unimportant` that follow. Only the last one counts.
    #[inline(always)]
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

    #[inline(always)]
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
    fn list_or_item(&mut self, separator: Separator, mark: usize) -> Expr<'t> {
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

    #[inline(always)]
    fn list_item(&mut self) -> Result<Expr<'t>> {
        let plain = self.plain_operand();
        match plain {
            // Most items are one word or number, and need not pass through the operators.
            Some(operand) if self.surely_ends_item() => Ok(operand),
            _ => self.computed_item(plain),
        }
    }

    #[inline(always)]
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

    /// Most values hold no slash, so a declaration's name is looked at only here.
    fn slash_role(&self) -> SlashRole {
        self.context.declaration.map_or(self.context.slash, |start| slash_role(self.known_name(start)))
    }

    fn slash_separator(&self, slash: usize) -> Separator {
        let spaced = self.is_followed_by_space(slash) || self.byte(slash - 1).is_ascii_whitespace();
        if spaced { Separator::SpacedSlash } else { Separator::Slash }
    }

    /// Parses the rest of `a / b`, where CSS's grammar has the slash.
    fn separated(&mut self, first: Expr<'t>) -> Result<Expr<'t>> {
        let mark = self.steps.len();
        while self.at(Token::Slash) && !self.line_ends() {
            let at = self.here();
            self.advance();
            let kind = StepKind::Binary(BinaryOp::Divide, self.operation(Level::Or)?);
            self.steps.push(Step { kind, at });
        }
        let steps = super::take(self.arena, &mut self.steps, mark);
        Ok(self.slash_list(first, steps))
    }

    /// Whether a chain is nothing but slashes that separate: between literals and tight, or beside `var()`.
    fn slashes_separate(&self, first: &Expr, steps: &[Step]) -> bool {
        let is_literal = |operand: &Expr| matches!(operand.kind, ExprKind::Number(..));
        let is_opaque = |operand: &Expr| match operand.kind {
            ExprKind::Call(call) => call.kind == FunctionKind::Substitution,
            ExprKind::Text(quoting, _) => quoting == Quoting::Css,
            ExprKind::Template(template) => matches!(template.quoting, Quoting::Css | Quoting::Unquoted),
            _ => false,
        };
        let (mut all_tight, mut any_opaque) = (is_literal(first), is_opaque(first));
        for step in steps {
            let (StepKind::Binary(BinaryOp::Divide, right) | StepKind::RadiusSlash(_, right)) = &step.kind else {
                return false;
            };
            all_tight &= is_literal(right) && self.slash_separator(step.at as usize) == Separator::Slash;
            any_opaque |= is_opaque(right);
        }
        !self.context.in_group && (all_tight || any_opaque)
    }

    /// Turns a chain of divisions into tight lists inside a spaced one.
    fn slash_list(&mut self, first: Expr<'t>, steps: &[Step<'t>]) -> Expr<'t> {
        let outer = self.items.len();
        let mut inner = outer;
        self.items.push(first);
        for step in steps {
            if self.slash_separator(step.at as usize) == Separator::SpacedSlash {
                let finished = self.list_or_item(Separator::Slash, inner);
                self.items.push(finished);
                inner = self.items.len();
            }
            if let StepKind::Binary(_, right) | StepKind::RadiusSlash(_, right) = step.kind {
                self.items.push(right);
            }
        }
        let last = self.list_or_item(Separator::Slash, inner);
        self.items.push(last);
        self.list_or_item(Separator::SpacedSlash, outer)
    }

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

    fn operators(&mut self, first: Expr<'t>, loosest: Level) -> Result<Expr<'t>> {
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
        let is_minified = |start| !self.is_followed_by_space(start + self.known_name(start).len());
        match before.kind {
            ExprKind::Url(_) | ExprKind::Text(Quoting::Css, _) => true,
            ExprKind::Call(call) => call.kind != FunctionKind::Unknown && !self.is_hidden(call.name),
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
        // As in `1px -2px`, where the sign belongs to the next item. A comment parts tokens as a space does.
        let leans_right =
            || !self.is_adjacent() && !self.is_followed_by_space(end - 1) && !self.bytes[end..].starts_with(b"/*");
        let (operator, level) = match token {
            Token::Word if end - self.current.start <= LONGEST_WORD_OPERATOR => return self.word_infix(),
            Token::Plus if !leans_right() => (Add, Level::Sum),
            Token::Minus if !leans_right() => (Subtract, Level::Sum),
            Token::Star => (Multiply, Level::Product),
            Token::Slash if self.slash_role() == SlashRole::Separates => return None,
            Token::Slash if !(leans_right() && self.is_regex_item()) => (Divide, Level::Product),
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
