//! Statements, rules and includes.

use super::compiler::Compiler;
use crate::bytecode::layla::{CallUse, ConstantInclude};
use crate::bytecode::{Count, Op};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Body, Expr, ExprKind, Statement, StatementKind};

impl<'t> Compiler<'_, '_, 't> {
    pub(super) fn statements(&mut self, mut statements: &[Statement<'t>]) -> Result<()> {
        loop {
            statements = self.constant_declarations(statements)?;
            let Some((statement, rest)) = statements.split_first() else { return Ok(()) };
            self.nested(|compiler| compiler.statement(statement))?;
            self.function.check_size()?;
            statements = rest;
        }
    }

    fn statement(&mut self, statement: &Statement<'t>) -> Result<()> {
        let at = statement.at;
        if let Some(to) = self.result {
            if let StatementKind::Expression(value) = statement.kind {
                let value = self.operand(value)?;
                self.function.move_register(to, value);
                return Ok(());
            }
            self.function.emit(Op::LoadNull { to }, at);
        }
        match statement.kind {
            StatementKind::Expression(value) => self.for_effect(value)?,
            StatementKind::Declaration { names, value, conditional } => self.declaration(names, value, conditional)?,
            StatementKind::Rule { selector, body } => {
                let size = body.size_hint();
                let open = match selector.kind {
                    ExprKind::Text(_, text) => Op::OpenRule { size, selector: self.pools.string(text) },
                    _ => Op::OpenComputedRule { size, selector: self.nested(|compiler| compiler.operand(selector))? },
                };
                self.function.emit(open, at);
                self.block_body(body)?;
            }
            StatementKind::AtRule { name, prelude, body } => {
                let (name, prelude) =
                    self.nested(|compiler| Ok((compiler.operand(name)?, compiler.operand(prelude)?)))?;
                let size = body.map_or(Count(0), Body::size_hint);
                self.function.emit(Op::OpenAtRule { has_body: body.is_some(), size, name, prelude }, at);
                if let Some(body) = body {
                    self.block_body(body)?;
                }
            }
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise)?,
            StatementKind::While { condition, body } => self.while_loop(condition, body, at)?,
            StatementKind::For(for_loop) => self.for_loop(for_loop, at)?,
            StatementKind::Break(depth) => self.leave_loop(depth, true, at)?,
            StatementKind::Continue(depth) => self.leave_loop(depth, false, at)?,
            StatementKind::Return(value) => self.return_statement(value, at)?,
            StatementKind::Include(paths) => {
                paths.iter().try_for_each(|path| self.nested(|compiler| compiler.include(path)))?
            }
            StatementKind::Comment(text) => {
                let text = self.pools.string(&text.replace("\r\n", "\n").replace('\r', "\n"));
                self.function.emit(Op::Comment { text }, at);
            }
        }
        Ok(())
    }

    fn for_effect(&mut self, value: &Expr<'t>) -> Result<()> {
        match value.kind {
            ExprKind::Assign(assign) => self.assignment(assign, None, value.at),
            ExprKind::Call(call) => {
                let to = self.function.temporary()?;
                self.plain_call(call, CallUse::Statement, to, value.at)
            }
            _ => self.operand(value).map(drop),
        }
    }

    /// Compiles the body of the block that was just opened, and closes it.
    pub(super) fn block_body(&mut self, body: &Body<'t>) -> Result<()> {
        let result = self.result.take();
        self.control.exits.push(Op::CloseBlock {});
        self.in_scope(body, &[], |compiler| compiler.statements(body.statements))?;
        self.control.exits.pop();
        self.function.emit_here(Op::CloseBlock {});
        self.result = result;
        Ok(())
    }

    fn include(&mut self, path: &Expr<'t>) -> Result<()> {
        let constant = match path.kind {
            ExprKind::Text(_, text) | ExprKind::Url(&Expr { kind: ExprKind::Text(_, text), .. }) => Some(text),
            ExprKind::Group(&Expr { kind: ExprKind::Text(_, text), .. }) => Some(text),
            ExprKind::Name(name) if self.is_word(name) => Some(name),
            _ => None,
        };
        match constant {
            Some(text) => {
                let include = ConstantInclude {
                    path: self.pools.string(text),
                    offset: path.at,
                    conditional: self.conditional_depth > 0,
                };
                self.pools.layla.links.includes.push(include);
            }
            None => self.pools.layla.links.runs_unknown_code = true,
        }
        let register = self.in_new_register(path)?;
        self.function.emit(Op::Include { path: register }, path.at);
        Ok(())
    }
}
