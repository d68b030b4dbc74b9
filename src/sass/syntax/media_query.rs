//! Media queries whose interpolation is resolved.

use bumpalo::Bump;
use smallvec::SmallVec;

use super::Syntax;
use super::raw_text::TokenOptions;
use super::scanner::Parser;
use crate::diagnostics::Result;
use crate::sass::release::Release;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MediaQuery<'t> {
    pub modifier: Option<&'t str>,
    pub media_type: Option<&'t str>,
    /// Each with its parentheses. `not (a)` is stored as `(not (a))`.
    pub conditions: &'t [&'t str],
    /// Whether `and` joins the conditions, and not `or`.
    pub is_conjunction: bool,
}

pub fn parse_media_queries<'t>(bump: &'t Bump, text: &'t str, release: Release) -> Result<Vec<MediaQuery<'t>>> {
    let mut parser = Parser::new(bump, text, Syntax::Scss, release);
    let mut queries = Vec::new();
    loop {
        parser.space()?;
        queries.push(parser.resolved_query()?);
        parser.space()?;
        if !parser.eat(b',') {
            parser.expect_end()?;
            return Ok(queries);
        }
    }
}

impl<'t> Parser<'t> {
    fn resolved_query(&mut self) -> Result<MediaQuery<'t>> {
        let mut query = MediaQuery { modifier: None, media_type: None, conditions: &[], is_conjunction: true };
        if self.peek() == b'(' {
            (query.conditions, query.is_conjunction) = self.resolved_conditions(true)?;
            return Ok(query);
        }
        let first = self.identifier()?;
        if first.eq_ignore_ascii_case("not") {
            self.space_after_media_keyword()?;
            if !self.at_identifier() {
                query.conditions = self.negated_condition()?;
                return Ok(query);
            }
        }
        query.media_type = Some(first);
        self.space()?;
        if !self.at_identifier() {
            return Ok(query);
        }
        if !self.eat_word("and") {
            (query.modifier, query.media_type) = (Some(first), Some(self.identifier()?));
            self.space()?;
            if !self.eat_word("and") {
                return Ok(query);
            }
        }
        self.space_after_media_keyword()?;
        query.conditions = if self.eat_word("not") {
            self.space_after_media_keyword()?;
            self.negated_condition()?
        } else {
            self.resolved_conditions(false)?.0
        };
        Ok(query)
    }

    fn negated_condition(&mut self) -> Result<&'t [&'t str]> {
        let negated = format!("(not {})", self.resolved_condition()?);
        Ok(self.alloc_slice(&[self.alloc_str(&negated)]))
    }

    /// Also gives whether `and` joins them.
    fn resolved_conditions(&mut self, allows_or: bool) -> Result<(&'t [&'t str], bool)> {
        let mut conditions: SmallVec<[&'t str; 4]> = SmallVec::new();
        conditions.push(self.resolved_condition()?);
        self.space()?;
        let is_conjunction = !(allows_or && matches!(self.peek(), b'o' | b'O'));
        while self.eat_word(if is_conjunction { "and" } else { "or" }) {
            self.space_after_media_keyword()?;
            conditions.push(self.resolved_condition()?);
            self.space()?;
        }
        Ok((self.alloc_slice(conditions.as_slice()), is_conjunction))
    }

    fn resolved_condition(&mut self) -> Result<&'t str> {
        if self.peek() != b'(' {
            return self.missing("expected media condition in parentheses.");
        }
        let mut buffer = self.buffer();
        self.raw_arguments(
            &mut buffer,
            TokenOptions { has_silent_comments: false, interpolates: false, ..TokenOptions::VALUE },
        )?;
        Ok(buffer.take_text())
    }
}
