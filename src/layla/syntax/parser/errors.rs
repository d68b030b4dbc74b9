//! The syntax errors that any part of the parser may give.

use super::{Parser, sass_hints};
use crate::diagnostics::Error;
use crate::layla::syntax::lexer::Token;

impl Parser<'_> {
    #[cold]
    pub(super) fn unclosed(&mut self, opened: usize, at_end: bool) -> Error {
        self.failed_at_end = at_end;
        let (what, closer) = match self.byte(opened) {
            b'(' => ("`(`", ")"),
            b'[' => ("`[`", "]"),
            b'{' => ("`{`", "}"),
            b'#' => ("`#{`", "}"),
            b'/' => ("comment", "*/"),
            _ => ("string", &self.source[opened..=opened]),
        };
        Error::syntax(format!("This {what} is never closed"))
            .with_help(format!("add the missing {closer}"))
            .at(opened as u32)
    }

    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Error {
        let found = match self.current.token {
            Token::UnclosedComment => return self.unclosed(self.current.start, true),
            Token::End => {
                self.failed_at_end = true;
                let error = Error::syntax(format!("Expected {wanted}, but the text ends here"));
                return error.at(self.previous_end as u32);
            }
            _ => {
                &self.source
                    [self.current.start..self.source.floor_char_boundary(self.current.end.min(self.current.start + 40))]
            }
        };
        let error = Error::syntax(format!("Expected {wanted}, but found `{found}`")).at(self.here());
        match sass_hints::for_token(&self.source[..self.previous_end], &self.source[self.current.start..]) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }
}
