//! Declarations. Constant ones are rendered now, so that running them is a copy.

use super::compiler::Compiler;
use crate::bytecode::{Op, Quoting, UnaryOp};
use crate::css::escape::is_plain_name;
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::layla::value::format::{ZeroUnit, write_css};
use crate::layla::value::{Value, literal};

impl<'t> Compiler<'_, '_, 't> {
    pub(super) fn declaration(&mut self, names: &[Expr<'t>], value: &Expr<'t>, conditional: bool) -> Result<()> {
        let value = self.literal_operand(value)?;
        self.pools.layla.links.reads_blocks |= conditional;
        for name in names {
            let op = match name.kind {
                ExprKind::Text(_, text) if !conditional => Op::Declare { value, name: self.pools.string(text) },
                _ => Op::DeclareComputed { conditional, name: self.nested(|compiler| compiler.operand(name))?, value },
            };
            self.function.emit(op, name.at);
        }
        Ok(())
    }

    /// Renders the constant declarations that `statements` start with as one piece of text, and returns the rest.
    #[inline]
    pub(super) fn constant_declarations<'s>(&mut self, statements: &'s [Statement<'t>]) -> Result<&'s [Statement<'t>]> {
        if !self.prerenders {
            return Ok(statements);
        }
        let count = statements.iter().take_while(|statement| self.render(statement).is_some()).count();
        if count > 0 {
            let fragment = self.pools.finish_prerendered(count)?;
            self.function.emit(Op::DeclareStatic { fragment }, statements[0].at);
        }
        Ok(&statements[count..])
    }

    /// Adds a line to the rendered text, if the statement is a constant declaration.
    fn render(&mut self, statement: &Statement<'t>) -> Option<()> {
        let StatementKind::Declaration { names: [name], value, conditional: false } = statement.kind else {
            return None;
        };
        let ExprKind::Text(quoting, name) = name.kind else { return None };
        if quoting != Quoting::Css && (name.is_empty() || !is_plain_name(name)) {
            return None;
        }
        let constant = match as_written(value) {
            Some((text, important)) if name.starts_with("--") => {
                let text = Value::Str(Quoting::Raw, self.heap.text(text));
                if important { text.important(self.heap) } else { text }
            }
            _ => literal::constant(self.heap, value, &mut |word| self.scopes.is_word(word, self.pools))?,
        };
        let rendered = &mut self.pools.layla.rendered;
        let start = rendered.len();
        rendered.push_str("  ");
        rendered.push_str(name);
        rendered.push_str(": ");
        // Pre-rendered text is read back line by line, so a value cannot hold a line break.
        if write_css(rendered, constant, ZeroUnit::Keep, self.heap).is_err()
            || memchr::memchr(b'\n', &rendered.as_bytes()[start..]).is_some()
        {
            rendered.truncate(start);
            return None;
        }
        rendered.push_str(";\n");
        self.pools.layla.rendered_offsets.push(statement.at);
        Some(())
    }
}

/// The text of a value that is kept as written, and whether it is important.
fn as_written<'t>(value: &Expr<'t>) -> Option<(&'t str, bool)> {
    match value.kind {
        ExprKind::Text(Quoting::Raw, text) => Some((text, false)),
        ExprKind::Unary(UnaryOp::Important, &Expr { kind: ExprKind::Text(Quoting::Raw, text), .. }) => {
            Some((text, true))
        }
        _ => None,
    }
}
