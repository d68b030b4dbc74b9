//! Parsers for Sass's three syntaxes: SCSS, the indented syntax and plain CSS.
//!
//! What a character means in Sass depends on where it stands, so one recursive-descent parser reads the bytes itself.

pub mod ast;
mod at_root_query;
mod at_rules;
mod buffer;
mod callables;
pub(super) mod characters;
mod control;
mod css_if;
mod declarations;
mod early_calculation;

mod expressions;
mod functions;
mod imports;
mod indented;
mod media;
mod media_query;
mod modules;
mod operands;
mod raw_text;
mod scanner;
mod slash_lists;
mod statements;
mod supports;
mod text_calculation;
mod words;

use bumpalo::Bump;

pub use at_root_query::{AtRootQuery, parse_at_root_query};
pub use media_query::{MediaQuery, parse_media_queries};
pub(super) use modules::default_namespace;
pub(super) use words::unprefixed;

use crate::diagnostics::Result;
use crate::sass::release::Release;
use ast::{Callable, Expression, Stylesheet};
use scanner::Parser;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    Scss,
    Indented,
    Css,
}

/// Parses a file, whose text has no byte order mark.
pub fn parse<'t>(bump: &'t Bump, text: &'t str, syntax: Syntax, release: Release) -> Result<Stylesheet<'t>> {
    let mut parser = Parser::new(bump, text, syntax, release);
    let statements = parser.stylesheet()?;
    Ok(Stylesheet { statements, warnings: parser.warnings })
}

/// Parses a text that is one expression.
pub fn parse_expression<'t>(bump: &'t Bump, text: &'t str, release: Release) -> Result<Expression<'t>> {
    let mut parser = Parser::new(bump, text, Syntax::Scss, release);
    parser.space()?;
    let expression = parser.expression()?;
    parser.expect_end()?;
    Ok(expression)
}

/// Parses a host function's signature, such as `name($a, $b: 1, $c...)`.
pub fn parse_signature<'t>(bump: &'t Bump, text: &'t str) -> Result<Callable<'t>> {
    let mut parser = Parser::new(bump, text, Syntax::Scss, Release::DEFAULT);
    let name = parser.normalized_identifier()?;
    let (parameters, rest) = parser.parameters()?;
    parser.expect_end()?;
    Ok(Callable { name, parameters, rest, body: &[], accepts_content: false, span: parser.span_from(0) })
}

/// Whether the whole text is a CSS identifier.
pub fn is_identifier(text: &str) -> bool {
    let bump = Bump::new();
    let mut parser = Parser::new(&bump, text, Syntax::Scss, Release::DEFAULT);
    parser.at_identifier() && parser.identifier().is_ok() && parser.at_end()
}
