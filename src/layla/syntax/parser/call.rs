//! Calls and their arguments. CSS's own functions each read theirs by their own grammar.

use super::{ARGUMENTS, Context, GROUP, Parser};
use crate::bytecode::{Quoting, UnaryOp};
use crate::css::names::{FunctionKind, SlashRole, function_kind};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::ast::{Expr, ExprKind, NamedCall};
use crate::layla::syntax::lexer::{self, Token};

impl<'t> Parser<'t> {
    pub(super) fn arguments(&mut self, context: Context) -> Result<&'t [Expr<'t>]> {
        let (opened, mark) = (self.current.start, self.items.len());
        self.nested(context, |parser| {
            parser.advance();
            parser.remaining_arguments(opened)
        })?;
        self.advance();
        Ok(self.take_items(mark))
    }

    /// Pushes arguments up to the `)` that closes `opened`, and stays on it.
    fn remaining_arguments(&mut self, opened: usize) -> Result<()> {
        while !matches!(self.current.token, Token::CloseParen | Token::End) {
            let argument = self.space_list()?;
            let argument = self.importance(argument);
            self.items.push(argument);
            if !self.eat(Token::Comma) {
                break;
            }
        }
        self.find_closer(Token::CloseParen, opened)
    }

    /// Parses `name(…)`, whose arguments follow the grammar of CSS's function of that name if there is one.
    pub(super) fn call(&mut self) -> Result<Expr<'t>> {
        let (name, start, open, at) = (self.text(), self.current.start, self.current.end, self.here());
        if name.eq_ignore_ascii_case("url") {
            let address = self.url_address(open)?;
            return Ok(Expr { kind: ExprKind::Url(self.arena.alloc(address)), at });
        }
        if name.eq_ignore_ascii_case("-calc") && !self.is_shadowed(name) {
            // CSS has no such function: the dash is a sign.
            self.seek(start + 1);
            return Ok(Expr { kind: ExprKind::Unary(UnaryOp::Negate, self.arena.alloc(self.call()?)), at });
        }
        let css_kind = function_kind(name);
        let kind = if self.is_shadowed(name) { FunctionKind::Unknown } else { css_kind };
        let in_function = Context { function: Some(kind), ..ARGUMENTS };
        let context = match kind {
            FunctionKind::Calc | FunctionKind::Math => GROUP,
            FunctionKind::KnownColor | FunctionKind::OtherColor if self.contents(open).has_comma => GROUP,
            FunctionKind::KnownColor | FunctionKind::OtherColor => {
                Context { slash: SlashRole::Separates, ..in_function }
            }
            FunctionKind::Substitution | FunctionKind::Attr | FunctionKind::FreeForm
                if self.is_free_form(name, kind, open)? =>
            {
                return self.free_bracket(start, open, Quoting::Css);
            }
            FunctionKind::Unknown => ARGUMENTS,
            _ => in_function,
        };
        self.advance();
        let arguments = match kind {
            FunctionKind::Substitution | FunctionKind::Attr => self.substitution_arguments(context)?,
            FunctionKind::KnownColor | FunctionKind::OtherColor | FunctionKind::Interpolating => {
                let arguments = self.arguments(context)?;
                self.with_colors_as_written(arguments, kind, name)?
            }
            _ => self.arguments(context)?,
        };
        Ok(Expr { kind: ExprKind::Call(self.arena.alloc(NamedCall { name, kind: css_kind, arguments })), at })
    }

    /// Whether a call's arguments are CSS that an expression would misread.
    fn is_free_form(&self, name: &str, kind: FunctionKind, open: usize) -> Result<bool> {
        let contents = self.contents(open);
        Ok(match kind {
            FunctionKind::Attr => contents.has_punctuation || self.source[open..self.skip_enclosed(open)].contains('<'),
            // A statement calls a mixin, which another file may have defined.
            _ if self.current.start == self.statement_start => false,
            _ if name == "if" && contents.has_comma && !contents.has_colon => {
                let error = Error::syntax("`if()` with commas belongs to Sass, and is not part of Layla");
                return Err(error.with_help("write `condition and a or b`").at(self.here()));
            }
            // `alpha(#f00)` can only be a function of the stylesheet.
            _ if name == "alpha" && self.byte(open + 1) == b'#' => false,
            _ if name.eq_ignore_ascii_case("if") || name.eq_ignore_ascii_case("calc-size") => true,
            _ => contents.has_punctuation && !contents.has_variable,
        })
    }

    /// Parses the arguments of `var()`, `env()` and `attr()`: the first is a name and never a variable, and a
    /// fallback may be empty.
    fn substitution_arguments(&mut self, context: Context) -> Result<&'t [Expr<'t>]> {
        let (opened, mark) = (self.current.start, self.items.len());
        self.nested(context, |parser| {
            parser.advance();
            let (start, end) = (parser.current.start, parser.name_end(parser.current.start));
            let next = lexer::read(parser.bytes, end).token;
            if end > start && !parser.byte(start).is_ascii_digit() && matches!(next, Token::Comma | Token::CloseParen) {
                let word = |text| Expr { kind: ExprKind::Text(Quoting::Raw, text), at: start as u32 };
                parser.items.push(word(&parser.source[start..end]));
                parser.seek(end);
                if parser.eat(Token::Comma) && parser.at(Token::CloseParen) {
                    parser.items.push(word(""));
                }
            }
            parser.remaining_arguments(opened)
        })?;
        self.advance();
        Ok(self.take_items(mark))
    }
}
