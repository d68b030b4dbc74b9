//! One line of the interactive shell: a `@use` rule, an assignment or an expression.

use std::sync::Arc;

use bumpalo::Bump;

use super::{Compiler, Placement};
use crate::bytecode::Module;
use crate::diagnostics::{Error, Result, Source, Span};
use crate::sass::release::Release;
use crate::sass::syntax::ast::{Expression, ExpressionKind, Statement, StatementKind, Stylesheet};
use crate::sass::syntax::{self, Syntax, is_identifier};

/// The module's top level returns the value to show, if the second result says that there is one.
pub fn compile_line(source: Arc<Source>, release: Release) -> Result<(Module, bool)> {
    let bump = Bump::new();
    let compiled = parse(&bump, source.text(), release).and_then(|(stylesheet, shown)| {
        let mut compiler = Compiler::new(source.text(), Syntax::Scss, Placement::Root, release);
        compiler.stylesheet(&stylesheet, shown)?;
        Ok((compiler.pools, compiler.tables, shown.is_some()))
    });
    let (pools, tables, has_value) = compiled.map_err(|error| error.in_file(&source))?;
    Ok((pools.into_module(source, Some(tables))?, has_value))
}

fn parse<'t>(bump: &'t Bump, text: &'t str, release: Release) -> Result<(Stylesheet<'t>, Option<&'t Expression<'t>>)> {
    let start = text.trim_start();
    let variable = start.strip_prefix('$').and_then(|rest| rest.split_once(':'));
    if !start.starts_with('@') && !variable.is_some_and(|(name, _)| is_identifier(name.trim_end())) {
        let expression = bump.alloc(syntax::parse_expression(bump, text, release)?);
        return Ok((Stylesheet { statements: &[], warnings: Vec::new() }, Some(expression)));
    }
    let stylesheet = syntax::parse(bump, text, Syntax::Scss, release)?;
    match *stylesheet.statements {
        [Statement { kind: StatementKind::Use(_), .. }] => Ok((stylesheet, None)),
        [Statement { kind: StatementKind::Variable { name, .. }, span }] => {
            Ok((stylesheet, Some(bump.alloc(Expression { kind: ExpressionKind::Variable(name), span }))))
        }
        _ => Err(Error::syntax("A line is one expression, assignment or @use rule").spanning(Span::new(0, text.len()))),
    }
}
