//! Lists that `/` separates, as from Dart Sass 2.0. It binds more loosely than a space, and more tightly than a comma.

use super::ast::Expression;
use super::operands::unquoted;
use super::scanner::Parser;
use crate::bytecode::sass::Separator;
use crate::diagnostics::Result;

impl<'t> Parser<'t> {
    /// Reads a slash and any more after it. Between two of them stands an item that is one space.
    pub fn eat_slashes(&mut self, items: &mut Vec<Expression<'t>>) -> Result<()> {
        loop {
            self.position += 1;
            let start = self.position;
            self.space_lines()?;
            if self.peek() != b'/' {
                return Ok(());
            }
            items.push(Expression { kind: unquoted(self.plain(" ", start)), span: self.span_from(start) });
        }
    }

    /// Empties `items` into a list that ends with `last`, which stands alone if there are none.
    #[inline]
    pub fn slash_list(
        &self,
        items: &mut Vec<Expression<'t>>,
        last: Expression<'t>,
        is_bracketed: bool,
    ) -> Expression<'t> {
        if items.is_empty() {
            return last;
        }
        items.push(last);
        self.list_of(&std::mem::take(items), Separator::Slash, is_bracketed)
    }
}
