//! Statements, and the rules that load other files.

use super::Compiler;
use super::scope::ScopeKind;
use super::variable::Assignment;
use crate::bytecode::sass::{self, Load, LoadKind, MemberKind, ReportKind, Role};
use crate::bytecode::{Count, LoadId, Op, Reg};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Error, Result, Span};
use crate::sass::syntax::ast::{Block, ConfiguredVariable, Expression, Import, Statement, StatementKind};

impl<'t> Compiler<'t> {
    pub(super) fn statements(&mut self, block: Block<'t>) -> Result<()> {
        block.iter().try_for_each(|statement| self.statement(statement).map_err(|error| error.spanning(statement.span)))
    }

    /// The body of a rule, in a scope of its own.
    pub(super) fn block(&mut self, body: Block<'t>) -> Result<()> {
        self.in_scope(self.block_scope_kind(body), |this| this.statements(body))
    }

    fn statement(&mut self, &Statement { kind, span }: &Statement<'t>) -> Result<()> {
        if let StatementKind::Variable { name, value, is_default, is_global } = kind {
            // A declaration's register outlasts the statement.
            return self.assign(Assignment { name, value, is_default, is_global, span });
        }
        self.with_temporaries(|this| match kind {
            StatementKind::Variable { .. } => Ok(()),
            StatementKind::StyleRule { selector, body } => this.style_rule(selector, body, span),
            StatementKind::Declaration { name, value, body } => this.declaration(name, value, body, span),
            StatementKind::CustomDeclaration { name, value } => this.custom_declaration(name, value, span),
            StatementKind::Comment(text) => this.comment(text, span),
            StatementKind::Extend { selector, is_optional } => this.extend(selector, is_optional, span),
            StatementKind::AtRoot { query, body } => this.at_root(query, body, span),
            StatementKind::Media { query, body } => this.media(query, body, span),
            StatementKind::Supports { condition, body } => this.supports(condition, body, span),
            StatementKind::AtRule { name, value, body } => this.at_rule(name, value, body, span),

            StatementKind::If { clauses, otherwise } => this.if_rule(clauses, otherwise),
            StatementKind::Each { variables, list, body } => this.each_rule(variables, list, body),
            StatementKind::For { variable, from, to, is_inclusive, body } => {
                this.for_rule(variable, [from, to], is_inclusive, body)
            }
            StatementKind::While { condition, body } => this.while_rule(condition, body),

            StatementKind::Function(callable) => this.define(MemberKind::Function, callable, Role::Function),
            StatementKind::Mixin(callable) => {
                let role = if callable.accepts_content { Role::MixinWithContent } else { Role::Mixin };
                this.define(MemberKind::Mixin, callable, role)
            }
            StatementKind::Return(value) => this.value_operand(value).map(|value| this.return_value(value)),
            StatementKind::Include { name, arguments, content, call } => this.include(name, arguments, content, call),
            StatementKind::Content(arguments) => this.content(arguments, span),

            StatementKind::Use(rule) => {
                this.builtin_namespaces.extend(rule.namespace.filter(|_| rule.url.starts_with("sass:")));
                let alias = rule.namespace.map(|namespace| this.pools.string(namespace));
                let load = Load { alias, ..this.new_load(LoadKind::Use, rule.url, span) };
                this.load(load, rule.configuration)
            }
            StatementKind::Forward(rule) => {
                let alias = Some(this.pools.string(rule.prefix));
                let members = rule.members.iter().map(|name| this.pools.string(name)).collect();
                let load =
                    Load { alias, shows: rule.shows, members, ..this.new_load(LoadKind::Forward, rule.url, span) };
                this.load(load, rule.configuration)
            }
            StatementKind::Import(imports) => imports.iter().try_for_each(|&import| this.import(import)),

            StatementKind::Debug(value) => this.report(ReportKind::Debug, value, span),
            StatementKind::Warn(value) => this.report(ReportKind::Warn, value, span),
            StatementKind::Error(value) => this.report(ReportKind::Error, value, span),
        })
    }

    fn report(&mut self, kind: ReportKind, value: &'t Expression<'t>, span: Span) -> Result<()> {
        let value = self.operand(value)?;
        self.emit(Op::Report { kind, value }, span);
        Ok(())
    }

    fn import(&mut self, import: Import<'t>) -> Result<()> {
        self.with_temporaries(|this| match import {
            Import::Css { url, modifiers, span } => this.css_import(url, modifiers, span),
            Import::Sass { url, span } => {
                let kind =
                    if this.scopes.kind() == ScopeKind::Global { LoadKind::Import } else { LoadKind::NestedImport };
                let load = this.new_load(kind, url, span);
                this.load(load, &[]).map(|()| this.reveal_all())
            }
        })
    }

    pub(super) fn new_load(&mut self, kind: LoadKind, url: &str, span: Span) -> Load {
        let url = self.pools.string(url);
        Load { kind, url, alias: None, shows: false, members: Vec::new(), configuration: Vec::new(), span }
    }

    fn load(&mut self, mut load: Load, configuration: &'t [ConfiguredVariable<'t>]) -> Result<()> {
        let (id, span) = (LoadId(self.tables.loads.len() as u32), load.span);
        let first = self.function.code.take_registers(configuration.len().max(1))?;
        for (position, variable) in configuration.iter().enumerate() {
            let (to, position) = (first.plus(position as u16), Count(position as u16));
            let skip = if variable.is_default { Some(self.skip_if_configured(id, position, to)?) } else { None };
            self.assigned_to(&variable.value, to)?;
            self.land(skip);
            let name = self.pools.string(variable.name);
            load.configuration.push(sass::ConfiguredVariable { name, span: variable.span });
        }
        self.tables.loads.push(load);
        self.emit(Op::LoadFile { first, load: id }, span);
        Ok(())
    }

    fn skip_if_configured(&mut self, load: LoadId, variable: Count, to: Reg) -> Result<usize> {
        let too_many = |_| Error::limit("A `@forward` with `!default` may follow 65,535 other loads at most");
        self.emit_here(Op::PeekForwarded { to, load: Count(load.0.try_into().map_err(too_many)?), variable });
        Ok(self.emit_here(Op::JumpIfPresent { value: to, target: UNKNOWN }))
    }
}
