//! `@at-root` queries whose interpolation is resolved.

use bumpalo::Bump;

use super::Syntax;
use super::scanner::Parser;
use crate::diagnostics::Result;
use crate::sass::release::Release;

pub struct AtRootQuery {
    /// Whether the query is `with`, and not `without`.
    pub includes: bool,
    /// In lower case.
    pub names: Vec<String>,
}

pub fn parse_at_root_query(text: &str) -> Result<AtRootQuery> {
    let bump = Bump::new();
    let mut parser = Parser::new(&bump, text, Syntax::Scss, Release::DEFAULT);
    parser.expect(b'(')?;
    parser.space()?;
    let includes = parser.eat_word("with");
    if !includes && !parser.eat_word("without") {
        return parser.expected("\"with\" or \"without\"");
    }
    parser.space()?;
    parser.expect(b':')?;
    parser.space()?;
    let mut names = Vec::new();
    while names.is_empty() || parser.at_identifier() {
        names.push(parser.identifier()?.to_ascii_lowercase());
        parser.space()?;
    }
    parser.expect(b')')?;
    parser.expect_end()?;
    Ok(AtRootQuery { includes, names })
}
