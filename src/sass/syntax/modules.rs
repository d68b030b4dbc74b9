//! `@use` and `@forward`.

use smallvec::SmallVec;

use percent_encoding::percent_decode_str;

use super::ast::{ConfiguredVariable, ForwardRule, StatementKind, UseRule};
use super::callables::NameSet;
use super::expressions::Until;
use super::is_identifier;
use super::scanner::{Parser, fail};
use super::words::is_private;
use crate::diagnostics::{Result, Span};
use crate::sass::deprecation::Deprecation;

/// The last segment of the URL's path, without its extensions or a partial's underscore.
pub fn default_namespace<'t>(url: &'t str, alloc: impl FnOnce(&str) -> &'t str) -> &'t str {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let path = path.split_once(':').filter(|(scheme, _)| !scheme.contains('/')).map_or(path, |(_, rest)| rest);
    let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let file = if file.contains('%') { alloc(&percent_decode_str(file).decode_utf8_lossy()) } else { file };
    let stem = file.split('.').next().unwrap_or(file);
    stem.strip_prefix('_').unwrap_or(stem)
}

impl<'t> Parser<'t> {
    fn module_url(&mut self) -> Result<&'t str> {
        self.space_lines()?;
        let url = self.plain_string()?;
        self.space()?;
        Ok(url)
    }

    fn end_module_rule(&mut self, name: &str, start: usize) -> Result<()> {
        self.space()?;
        if !self.allows_use {
            return fail(format!("{name} rules must be written before any other rules."), self.span_from(start));
        }
        self.end_statement(if name == "@use" { "a @use rule" } else { "a @forward rule" })
    }

    pub fn use_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        let url = self.module_url()?;
        let namespace = if self.eat_word("as") {
            self.space_lines()?;
            if self.eat(b'*') { None } else { Some(self.identifier()?) }
        } else {
            let namespace = default_namespace(url, |text| self.bump.alloc_str(text));
            if !is_identifier(namespace) {
                let message = format!("The default namespace \"{namespace}\" is not a valid Sass identifier.");
                return fail(message, self.span_from(start));
            }
            Some(namespace)
        };
        let configuration = self.configuration(false)?;
        self.end_module_rule("@use", start)?;
        Ok(StatementKind::Use(self.alloc(UseRule { url, namespace, configuration })))
    }

    pub fn forward_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        let url = self.module_url()?;
        let mut prefix = "";
        if self.eat_word("as") {
            self.space_lines()?;
            prefix = self.normalized_identifier()?;
            self.expect(b'*')?;
            self.space()?;
        }
        let shows = self.eat_word("show");
        let mut members: SmallVec<[&'t str; 8]> = SmallVec::new();
        if shows || self.eat_word("hide") {
            loop {
                self.space_lines()?;
                let is_variable = self.eat(b'$');
                if !self.at_identifier() {
                    return self.expected("variable, mixin, or function name");
                }
                let name = self.normalized_identifier()?;
                members.push(if is_variable { self.alloc_str(&format!("${name}")) } else { name });
                self.space()?;
                if !self.eat(b',') {
                    break;
                }
            }
        }
        let configuration = self.configuration(true)?;
        self.end_module_rule("@forward", start)?;
        let members = self.alloc_slice(members.as_slice());
        Ok(StatementKind::Forward(self.alloc(ForwardRule { url, prefix, shows, members, configuration })))
    }

    fn configuration(&mut self, allows_default: bool) -> Result<&'t [ConfiguredVariable<'t>]> {
        self.space()?;
        if !self.eat_word("with") {
            return Ok(&[]);
        }
        self.space_lines()?;
        self.expect(b'(')?;
        self.space_lines()?;
        let (mut variables, mut names) = (Vec::new(), NameSet::default());
        loop {
            let start = self.position;
            let name = self.variable_name()?;
            if is_private(name) {
                let message = "Configuring private variables is deprecated.";
                self.warn(Some(Deprecation::WithPrivate), message, self.span_from(start));
            }
            self.space_lines()?;
            self.expect(b':')?;
            self.space_lines()?;
            let value = self.expression_until(Until::Comma, true)?;
            let mut span = Span::new(start, value.span.end as usize);
            let flag_start = self.position;
            let is_default = allows_default && self.eat(b'!');
            if is_default {
                if self.identifier()? != "default" {
                    return fail("Invalid flag name.", self.span_from(flag_start));
                }
                span = self.span_from(start);
                self.space_lines()?;
            }
            if !names.insert(name) {
                return fail("The same variable may only be configured once.", span);
            }
            variables.push(ConfiguredVariable { name, value, is_default, span });
            if !self.eat_comma()? || !self.at_expression() {
                break;
            }
        }
        self.expect(b')')?;
        Ok(self.alloc_slice(variables.as_slice()))
    }
}
