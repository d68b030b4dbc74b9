//! Numbers, names, calls, groups and units.
//!
//! A unit reaches the tree as one name, made of symbols, `*`, `/` and `^`: `kilometres per hour` is `km/h`.

use super::tokens::{Lexeme, Token};
use super::{BASES, Operation, Parser, shortened};
use crate::diagnostics::{Error, Result, closest};
use crate::layla::syntax::lexer::number_value;

impl<'t> Parser<'t, '_> {
    pub(super) fn operand(&mut self) -> Result<()> {
        let Lexeme { token, text, at, .. } = self.peek(0);
        match token {
            Token::Number => self.number(text, at),
            Token::Word => self.name(text, at),
            Token::Open => {
                self.position += 1;
                self.nested(at, Self::expression)?;
                if self.form.0 == Operation::Long {
                    self.form.0 = Operation::Short;
                }
                self.close(at)
            }
            _ => Err(self.unexpected("a number")),
        }
    }

    fn close(&mut self, opened: u32) -> Result<()> {
        match self.eat(Token::Close) {
            Some(_) => Ok(()),
            None if self.peek(0).token == Token::End => {
                Err(Error::syntax("This `(` is never closed").with_help("add the missing )").at(opened))
            }
            None => Err(self.unexpected("an operator or `)`")),
        }
    }

    fn number(&mut self, text: &str, at: u32) -> Result<()> {
        self.position += 1;
        let next = self.peek(0);
        let names_base = next.is_attached && next.text.starts_with(['x', 'X', 'b', 'B', 'o', 'O']);
        if text == "0" && names_base && self.known_unit(0).is_none_or(|symbol| symbol == "x") {
            let error = Error::syntax(format!("`0{}` is not a number", shortened(next.text)));
            return Err(error.with_help("after `0x` come 0 to F, after `0o` 0 to 7, and after `0b` 0 and 1").at(at));
        }
        let value = number_value(&text.to_ascii_lowercase());
        if !value.is_finite() {
            return Err(Error::type_error("This number is too large").at(at));
        }
        let unit = self.unit_after_value();
        self.push(value, unit.unwrap_or(""), at);
        self.form = (if unit.is_some() { Operation::Long } else { Operation::Short }, at);
        Ok(())
    }

    fn name(&mut self, name: &'t str, at: u32) -> Result<()> {
        if let Some(value) = self.vocabulary.constant(name) {
            self.position += 1;
            self.push(value, "", at);
            self.form = (Operation::Short, at);
            return Ok(());
        }
        let Some((least, most)) = self.vocabulary.arity(name) else { return Err(self.unknown_name()) };
        self.position += 1;
        let Some(opened) = self.eat(Token::Open) else {
            return Err(self.unexpected("`(`").with_help(format!("`{name}` is a function: write `{name}(…)`")));
        };
        let mut count = 0;
        let mut has_more = self.peek(0).token != Token::Close;
        while has_more && count <= most {
            self.nested(opened, Self::expression)?;
            count += 1;
            has_more = self.eat(Token::Comma).is_some();
        }
        if count <= most {
            self.close(opened)?;
        }
        if !(least..=most).contains(&count) {
            let wanted = match most {
                1 => "1 argument".to_owned(),
                _ if least == most => format!("{most} arguments"),
                _ => format!("{least} to {most} arguments"),
            };
            return Err(Error::reference(format!("`{name}` takes {wanted}")).at(at));
        }
        self.apply_named(name, count, at);
        Ok(())
    }

    /// What follows `in`.
    pub(super) fn conversion(&mut self, at: u32) -> Result<()> {
        let target = self.peek(0);
        if let Some(&(_, base)) = BASES.iter().find(|(name, _)| name.eq_ignore_ascii_case(target.text)) {
            self.position += 1;
            self.form = (base, at);
            return Ok(());
        }
        let first = match self.known_unit(0) {
            Some(symbol) => self.unit_term(symbol),
            None if target.token == Token::Divide && self.known_unit(1).is_some() => String::new(),
            None if target.token == Token::Word => return Err(self.unknown_name()),
            None => return Err(self.unexpected("a unit or a base")),
        };
        let unit = self.rest_of_unit(first);
        self.push(1.0, unit, target.at);
        self.apply(Operation::Convert, 2, at);
        Ok(())
    }

    /// The unit that follows a value, if one does.
    pub(super) fn unit_after_value(&mut self) -> Option<&'t str> {
        let next = self.peek(0);
        let is_target = |ahead| matches!(self.peek(ahead).token, Token::Word | Token::In);
        // Of `2 in in cm`, `2 in in` and `2 in cm`, only the first starts with inches.
        let is_inches = next.is_attached || !is_target(1) || (self.peek(1).token == Token::In && is_target(2));
        if next.token == Token::In && (self.position == self.unit_end || !is_inches) {
            return None;
        }
        let symbol = self.known_unit(0).or_else(|| self.own_unit())?;
        let first = self.unit_term(symbol);
        Some(self.rest_of_unit(first))
    }

    /// The symbol of the unit that is `ahead` tokens on, if the table has it.
    pub(super) fn known_unit(&self, ahead: usize) -> Option<String> {
        let word = Some(self.peek(ahead)).filter(|word| matches!(word.token, Token::Word | Token::In))?;
        // `min` is both a function and a unit.
        let is_call = self.peek(ahead + 1).token == Token::Open && self.vocabulary.arity(word.text).is_some();
        if is_call { None } else { self.vocabulary.unit(word.text) }
    }

    /// As in a stylesheet, any other word that touches a number is a unit which converts to no other.
    fn own_unit(&self) -> Option<String> {
        let Lexeme { token, text, is_attached, .. } = self.peek(0);
        let is_unit = token == Token::Word
            && is_attached
            && self.lexemes[self.position - 1].token == Token::Number
            && self.peek(1).token != Token::Open
            && text.chars().all(char::is_alphabetic)
            && self.vocabulary.constant(text).is_none()
            && self.vocabulary.arity(text).is_none();
        is_unit.then(|| text.to_owned())
    }

    /// Takes a unit's word, and the whole exponent that touches it.
    fn unit_term(&mut self, mut symbol: String) -> String {
        self.position += 1;
        let length = if self.peek(1).token == Token::Minus { 3 } else { 2 };
        let exponent = self.peek(length - 1);
        if self.peek(0).token == Token::Power
            && (0..length).all(|ahead| self.peek(ahead).is_attached)
            && exponent.text.bytes().all(|byte| byte.is_ascii_digit())
        {
            symbol.extend([if length == 3 { "^-" } else { "^" }, exponent.text]);
            self.position += length;
        }
        symbol
    }

    /// Takes each further `* unit` and `/ unit`.
    pub(super) fn rest_of_unit(&mut self, mut name: String) -> &'t str {
        while let token @ (Token::Times | Token::Divide) = self.peek(0).token
            && let Some(symbol) = self.known_unit(1)
        {
            self.position += 1;
            name.push(if token == Token::Times { '*' } else { '/' });
            name += &self.unit_term(symbol);
        }
        self.unit_end = self.position;
        self.arena.alloc_str(&name)
    }

    #[cold]
    fn unknown_name(&self) -> Error {
        let Lexeme { text, at, .. } = self.peek(0);
        let name = shortened(text);
        if self.known_unit(0).is_some() {
            return Error::syntax(format!("`{name}` is a unit, and needs a number before it")).at(at);
        }
        let names = self.vocabulary.names();
        let lowercase = name.to_lowercase();
        let suggestion = match names.contains(&lowercase) || self.vocabulary.unit(&lowercase).is_some() {
            true => Some(lowercase.as_str()).filter(|lowercase| *lowercase != name),
            false => closest(name, names.iter().map(String::as_str).filter(|known| known.len() > 1)),
        };
        let kind = match self.position.checked_sub(1).map(|previous| self.lexemes[previous].token) {
            Some(Token::In) => "unit or base",
            _ if self.peek(1).token == Token::Open => "function",
            _ => "constant or unit",
        };
        Error::reference(format!("There is no {kind} called `{name}`")).with_suggestion(suggestion).at(at)
    }
}
