//! Operands: literals, names, brackets and functions, with their prefixes and suffixes.

use super::operator::Level;
use super::{ARGUMENTS, Context, GROUP, Parser};
use crate::bytecode::{BinaryOp, Quoting, Separator, UnaryOp};
use crate::css::escape::is_name_byte;
use crate::css::names::SlashRole;
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::ast::{BUILT_IN_NAMES, Expr, ExprKind, Function, Step, StepKind};
use crate::layla::syntax::lexer::{Token, number_value};

impl<'t> Parser<'t> {
    /// Parses an operand with its methods, calls and indices.
    #[inline]
    pub(super) fn postfix(&mut self) -> Result<Expr<'t>> {
        let first = self.signed(true)?;
        if matches!(self.current.token, Token::Dot | Token::DoubleColon | Token::OpenParen) {
            self.suffixes(first, true)
        } else {
            Ok(first)
        }
    }

    /// Parses an operand with its signs, which bind tighter than a method but not than a call or an index.
    /// `whole` is false for the key after `::`, which takes no suffix of its own.
    #[inline]
    fn signed(&mut self, whole: bool) -> Result<Expr<'t>> {
        let operator = match self.current.token {
            Token::Minus => UnaryOp::Negate,
            Token::Plus => UnaryOp::Plus,
            // Old Internet Explorer takes any word for `important`, and stylesheets usually wrote this one.
            Token::Bang if self.context.declaration.is_some() && self.name_at(self.current.end) == "ie" => {
                return self.raw_word(self.current.start, self.current.end);
            }
            Token::Bang if self.starts_operand(self.current) => UnaryOp::Bang,
            _ => return self.primary(whole),
        };
        let at = self.here();
        self.advance();
        let operand = self.right_operand(|parser| {
            let operand = parser.signed(whole)?;
            if whole { parser.suffixes(operand, false) } else { Ok(operand) }
        })?;
        let kind = match (operator, operand.kind) {
            (UnaryOp::Negate, ExprKind::Number(value, unit)) => ExprKind::Number(-value, unit),
            (UnaryOp::Plus, ExprKind::Number(..)) => operand.kind,
            _ => ExprKind::Unary(operator, self.arena.alloc(operand)),
        };
        Ok(Expr { kind, at })
    }

    pub(super) fn suffixes(&mut self, first: Expr<'t>, with_methods: bool) -> Result<Expr<'t>> {
        let mark = self.steps.len();
        loop {
            let (token, at) = (self.current.token, self.here());
            let step = match token {
                Token::OpenParen if self.is_adjacent() => {
                    let at = if self.steps.len() == mark { first.at } else { at };
                    Step { kind: StepKind::Call(self.arguments(ARGUMENTS)?), at }
                }
                Token::Dot if with_methods && !self.line_ends() => self.method()?,
                Token::DoubleColon if !self.line_ends() => {
                    self.advance();
                    Step { kind: StepKind::Binary(BinaryOp::Index, self.signed(false)?), at }
                }
                _ => return Ok(self.chain(first, mark)),
            };
            self.steps.push(step);
        }
    }

    fn method(&mut self) -> Result<Step<'t>> {
        self.advance();
        let at = self.here();
        let name = match self.current.token {
            Token::Word if !self.word_goes_on(self.current.end) => {
                Expr { kind: ExprKind::Text(Quoting::Unquoted, self.name()), at }
            }
            Token::Word | Token::WordStart => self.word(self.current.start)?,
            Token::OpenParen | Token::Variable | Token::Quote | Token::Decimal => self.primary(false)?,
            _ => return Err(self.unexpected("a method's name")),
        };
        let has_arguments = self.at(Token::OpenParen) && self.is_adjacent();
        let arguments = if has_arguments { self.arguments(GROUP)? } else { &[] };
        let (ExprKind::Text(_, name) | ExprKind::Group(&Expr { kind: ExprKind::Text(_, name), .. })) = name.kind else {
            return Ok(Step { kind: StepKind::ComputedMethod(self.arena.alloc(name), arguments), at });
        };
        if name == "eval" {
            self.note_dynamic_code();
        }
        let mut name = name;
        if self.byte(self.previous_end) == b'?' {
            name = bumpalo::format!(in self.arena, "{}?", name).into_bump_str();
            self.seek(self.previous_end + 1);
        }
        Ok(Step { kind: StepKind::Method(name, arguments), at })
    }

    /// Takes a word or a variable, with the `?` or `!` that may end it.
    #[inline]
    pub(super) fn name(&mut self) -> &'t str {
        let (start, end) = (self.current.start, self.suffix_end(self.current.end, self.at(Token::Word)));
        self.seek(end);
        &self.source[start..end]
    }

    /// The end of the `?` and `!` marks that belong to the word that ends at `end`.
    #[inline]
    pub(super) fn suffix_end(&self, mut end: usize, is_bare: bool) -> usize {
        loop {
            match self.byte(end) {
                b'?' => end += 1,
                b'!' if is_bare && self.bang_ends_word(end) => end += 1,
                _ => return end,
            }
        }
    }

    fn bang_ends_word(&self, at: usize) -> bool {
        let next = self.byte(at + 1);
        !next.is_ascii_alphabetic() && next != b'=' && self.importance_at(at).is_none()
    }

    /// Takes a word, variable or decimal number, if nothing in it or right after it needs a closer look.
    #[inline]
    pub(super) fn plain_operand(&mut self) -> Option<Expr<'t>> {
        let (token, at) = (self.current.token, self.here());
        let end = if token == Token::Decimal { self.unit_end(self.current.end) } else { self.current.end };
        if !matches!(token, Token::Word | Token::Variable | Token::Decimal)
            || !matches!(self.byte(end), b';' | b',' | b')' | b' ' | b'\n')
        {
            return None;
        }
        let kind = match self.text() {
            digits if token == Token::Decimal => {
                let value = Some(number_value(digits)).filter(|value| value.is_finite())?;
                ExprKind::Number(value, &self.source[self.current.end..end])
            }
            "true" | "false" | "null" | "not" | "E" | "PI" | "π" | "LAYLA-VERSION" => return None,
            name => ExprKind::Name(name),
        };
        self.seek(end);
        Some(Expr { kind, at })
    }

    fn primary(&mut self, whole: bool) -> Result<Expr<'t>> {
        let (start, end, at) = (self.current.start, self.current.end, self.here());
        let kind = match self.current.token {
            Token::Word => match self.byte(end) {
                b'(' if whole || self.text() == "url" => return self.call(),
                b':' if self.text().eq_ignore_ascii_case("progid") => return self.filter_hack(),
                _ if self.word_goes_on(end) => return self.word(start),
                // A grid area called `E` is not Euler's number.
                _ if BUILT_IN_NAMES.contains(&self.text()) && self.is_custom_name() && !self.is_an_operand() => {
                    return self.word(start);
                }
                _ => match self.name() {
                    "true" => ExprKind::Bool(true),
                    "false" => ExprKind::Bool(false),
                    "null" => ExprKind::Null,
                    name => ExprKind::Name(name),
                },
            },
            Token::Variable => ExprKind::Name(self.name()),
            Token::WordStart => return self.word(start),
            Token::Decimal | Token::Radix => return self.number(),
            Token::Hash => return self.hash(),
            Token::Quote => return self.string(false),
            Token::UnicodeRange => {
                self.advance();
                ExprKind::Text(Quoting::Raw, &self.source[start..end])
            }
            Token::Ampersand => {
                self.advance();
                ExprKind::CurrentBlock
            }
            Token::OpenParen if self.is_function(start) => self.function()?,
            Token::OpenParen if let Some(count) = self.old_grid_count(start) => {
                return self.free_bracket(start, count, Quoting::Raw);
            }
            Token::OpenParen => return self.group(whole),
            Token::OpenBrace => ExprKind::Block(self.body()?),
            Token::OpenBracket => return self.free_bracket(start, start, Quoting::Raw),
            Token::Slash => {
                let Some(close) = self.regex_end(start) else { return Err(self.unexpected("a value")) };
                let flags = self.bytes[close + 1..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                self.seek(close + 1 + flags);
                ExprKind::Regex(
                    self.arena.alloc((&self.source[end..close], &self.source[close + 1..self.previous_end])),
                )
            }
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr { kind, at })
    }

    /// Where the `[2]` of `(1fr 8px)[2]` starts. Internet Explorer's grid repeats its tracks that way.
    fn old_grid_count(&self, open: usize) -> Option<usize> {
        self.context.declaration.filter(|&start| self.bytes[start..].starts_with(b"-ms-grid"))?;
        Some(self.skip_enclosed(open)).filter(|&end| self.byte(end) == b'[')
    }

    /// The end of the unit, if any, that starts at `start`. A unit has no dash, so `1px-2px` subtracts.
    #[inline]
    pub(super) fn unit_end(&self, start: usize) -> usize {
        if self.byte(start) == b'%' {
            return start + 1;
        }
        let mut end = start;
        if self.byte(start).is_ascii_alphabetic() || self.byte(start) >= 0x80 {
            while is_name_byte(self.byte(end)) && self.byte(end) != b'-' {
                end += 1;
            }
        }
        end
    }

    fn number(&mut self) -> Result<Expr<'t>> {
        let (start, at) = (self.current.start, self.here());
        let end = self.unit_end(self.current.end);
        if self.word_goes_on(end) {
            return self.raw_word(start, end);
        }
        let value = number_value(self.text());
        if !value.is_finite() {
            return Err(Error::type_error("This number is too large").at(at));
        }
        let kind = ExprKind::Number(value, &self.source[self.current.end..end]);
        self.seek(end);
        Ok(Expr { kind, at })
    }

    fn hash(&mut self) -> Result<Expr<'t>> {
        let (start, end, at) = (self.current.start, self.current.end, self.here());
        match hex_color(&self.text()[1..]) {
            Some(rgba) if !self.word_goes_on(end) => {
                self.advance();
                Ok(Expr { kind: ExprKind::Color(rgba), at })
            }
            None if !self.word_goes_on(end) && self.text()[1..].bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                Err(Error::syntax("A colour has 1, 2, 3, 4, 6 or 8 hex digits").at(at))
            }
            _ => self.raw_word(start, end),
        }
    }

    fn group(&mut self, may_cast: bool) -> Result<Expr<'t>> {
        let (opened, at) = (self.current.start, self.here());
        let kind = self.nested(GROUP, |parser| {
            parser.advance();
            if matches!(parser.current.token, Token::CloseParen | Token::End) {
                return Ok(ExprKind::List(Separator::Space, &[]));
            }
            Ok(ExprKind::Group(parser.arena.alloc(parser.expression()?)))
        })?;
        self.find_closer(Token::CloseParen, opened)?;
        self.advance();
        let group = Expr { kind, at };
        if !may_cast || !self.is_adjacent() {
            return Ok(group);
        }
        let (start, at) = (self.current.start, self.here());
        let unit = if self.byte(start) == b'`' {
            let ExprKind::Text(_, unit) = self.string(false)?.kind else {
                return Err(Error::syntax("A unit cannot be interpolated").with_help("use `.convert($unit)`").at(at));
            };
            let unit = unit.trim();
            if unit != "%" && !unit.bytes().all(is_name_byte) {
                return Err(Error::syntax("A unit is a name or `%`").at(at));
            }
            unit
        } else {
            let end = self.unit_end(start);
            if matches!(&self.source[start..end], "" | "and" | "or" | "is" | "isnt" | "has") {
                return Ok(group);
            }
            self.seek(end);
            &self.source[start..end]
        };
        let mark = self.steps.len();
        self.steps.push(Step { kind: StepKind::Cast(unit), at });
        Ok(self.chain(group, mark))
    }

    fn function(&mut self) -> Result<ExprKind<'t>> {
        let (opened, mut parameters, mut has_rest) = (self.current.start, Vec::new(), false);
        let body = self.inner_scope(|parser| {
            parser.nested(GROUP, |parser| {
                parser.advance();
                while !parser.at(Token::CloseParen) && !has_rest {
                    let name = parser.bound_name()?;
                    has_rest = parser.eat(Token::Ellipsis);
                    let default = if !has_rest && parser.eat(Token::Colon) { Some(parser.space_list()?) } else { None };
                    parameters.push((name, default));
                    if !parser.eat(Token::Comma) {
                        break;
                    }
                }
                parser.find_closer(Token::CloseParen, opened)
            })?;
            parser.advance();
            if !parser.at(Token::OpenBrace) {
                let help = "`(name: value)` starts a function; a map is a block, as in `{ name: value; other: value }`";
                return Err(parser.unexpected("the `{` of the function's body").with_help(help));
            }
            parser.braced_statements()
        })?;
        self.facts.is_captured = true;
        let parameters = self.arena.alloc_slice_copy(&parameters);
        Ok(ExprKind::Function(self.arena.alloc(Function { parameters, has_rest, body })))
    }

    /// Parses an expression inside free CSS, from `start`. `in_brackets` lets it hold arithmetic.
    pub(super) fn embedded(&mut self, start: usize, in_brackets: bool, slash: SlashRole) -> Result<Expr<'t>> {
        self.seek(start);
        self.nested(Context { slash, in_brackets, ..Context::default() }, |parser| {
            if in_brackets {
                return parser.operation(Level::Sum);
            }
            let first = parser.primary(true)?;
            if parser.is_adjacent() { parser.suffixes(first, true) } else { Ok(first) }
        })
    }
}

/// Red, green, blue and alpha from 1, 2, 3, 4, 6 or 8 hex digits.
fn hex_color(digits: &str) -> Option<u32> {
    let bits = digits.chars().try_fold(0u32, |bits, digit| Some(bits << 4 | digit.to_digit(16)?))?;
    let doubled = |bits: u32| (0..4).fold(0, |rgba, digit| rgba | ((bits >> (4 * digit) & 15) * 17) << (8 * digit));
    Some(match digits.len() {
        1 => (bits * 0x1111_1100) | 0xff,
        2 => (bits * 0x0101_0100) | 0xff,
        3 => doubled(bits << 4 | 15),
        4 => doubled(bits),
        6 => bits << 8 | 0xff,
        8 => bits,
        _ => return None,
    })
}
