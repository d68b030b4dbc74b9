//! Mixins and functions: their definitions, parameters and arguments.

use std::collections::HashSet;

use smallvec::SmallVec;

use super::ast::{Arguments, Callable, Expression, ExpressionKind, Interpolation, MemberName, StatementKind};
use super::expressions::Until;
use super::scanner::{Parser, fail};
use super::statements::BlockKind;
use super::words::unprefixed;
use crate::diagnostics::{Result, Span};
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

/// The named parameters with their defaults, and the rest parameter.
type ParameterList<'t> = (&'t [(&'t str, Option<Expression<'t>>)], Option<&'t str>);

/// A set of names that allocates only when it grows long.
#[derive(Default)]
pub(super) struct NameSet<'t> {
    first: SmallVec<[&'t str; 16]>,
    others: Option<HashSet<&'t str>>,
}

impl<'t> NameSet<'t> {
    /// Whether the name is new.
    pub fn insert(&mut self, name: &'t str) -> bool {
        if self.first.contains(&name) {
            return false;
        }
        if self.first.len() < self.first.inline_size() {
            self.first.push(name);
            return true;
        }
        self.others.get_or_insert_with(HashSet::new).insert(name)
    }
}

impl<'t> Parser<'t> {
    fn check_definition_place(&self, what: &str, start: usize) -> Result<()> {
        let encloser = if self.inside.mixin || self.inside.content_block {
            "Mixins"
        } else if self.inside.control_rule {
            "Control directives"
        } else {
            return Ok(());
        };
        fail(format!("{encloser} may not contain {what} declarations."), self.span_from(start))
    }

    pub fn function_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        let name_start = self.position;
        let name = self.identifier()?;
        let span = self.span_from(name_start);
        if name.eq_ignore_ascii_case("type") {
            let message = "This name is reserved for the plain-CSS function.";
            if self.has(Change::TypeFunction) {
                return fail(message, span);
            }
            self.warn(Some(Deprecation::TypeFunction), message, span);
        }
        self.warn_of_dashed_name(name, name_start);
        if matches!(name, "expression" | "url" | "and" | "or" | "not") || unprefixed(name) == "element" {
            return fail("Invalid function name.", span);
        }
        if name.eq_ignore_ascii_case("expression")
            || name.eq_ignore_ascii_case("url")
            || unprefixed(name).eq_ignore_ascii_case("element")
        {
            let message = "Custom functions with this name are deprecated, as no call can reach them.";
            self.warn(Some(Deprecation::FunctionName), message, span);
        }
        self.space_lines()?;
        let (parameters, rest) = self.parameters()?;
        self.check_definition_place("function", start)?;
        self.space()?;
        let body = self.block(BlockKind::Function)?;
        let (name, span) = (self.normalize(name), self.span_from(start));
        Ok(StatementKind::Function(self.alloc(Callable { name, parameters, rest, body, accepts_content: false, span })))
    }

    pub fn mixin_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        self.space_lines()?;
        let name_start = self.position;
        let name = self.identifier()?;
        self.check_mixin_name(name, name_start)?;
        self.space()?;
        let (parameters, rest) = if self.peek() == b'(' { self.parameters()? } else { ParameterList::default() };
        self.check_definition_place("mixin", start)?;
        self.space()?;
        (self.inside.mixin, self.has_seen_content) = (true, false);
        let body = self.block(BlockKind::Block)?;
        self.inside.mixin = false;
        let (name, accepts_content, span) = (self.normalize(name), self.has_seen_content, self.span_from(start));
        Ok(StatementKind::Mixin(self.alloc(Callable { name, parameters, rest, body, accepts_content, span })))
    }

    fn warn_of_dashed_name(&mut self, name: &str, start: usize) {
        if name.starts_with("--") && !self.has(Change::CssFunctions) {
            let message = "CSS will use names that begin with -- for its own functions and mixins.";
            self.warn(Some(Deprecation::CssFunctionMixin), message, self.span_from(start));
        }
    }

    fn check_mixin_name(&mut self, name: &str, start: usize) -> Result<()> {
        self.warn_of_dashed_name(name, start);
        if name.starts_with("--") && self.has(Change::CssFunctions) {
            return fail(
                "Sass @mixin names beginning with -- are forbidden: CSS reserves them.",
                self.span_from(start),
            );
        }
        Ok(())
    }

    pub fn include_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        self.space_lines()?;
        let mut name_start = self.position;
        let (mut namespace, mut name) = (None, self.identifier()?);
        if self.eat(b'.') {
            name_start = self.position;
            namespace = Some(name);
            name = self.identifier()?;
            self.require_public(name, name_start)?;
        }
        self.check_mixin_name(name, name_start)?;
        let (arguments, end) = self.optional_mixin_arguments()?;
        let content_start = self.position;
        let mut using = None;
        if self.eat_word("using") {
            self.space_lines()?;
            using = Some(self.parameters()?);
            self.space()?;
        }
        let content = if using.is_some() || self.at_block()? {
            let (parameters, rest) = using.unwrap_or_default();
            let outer = std::mem::replace(&mut self.inside.content_block, true);
            let body = self.block(BlockKind::Block)?;
            self.inside.content_block = outer;
            let span = self.span_from(content_start);
            Some(self.alloc(Callable { name: "", parameters, rest, body, accepts_content: false, span }))
        } else {
            self.end_statement("an @include rule")?;
            None
        };
        let name = MemberName { namespace, name: self.normalize(name) };
        Ok(StatementKind::Include { name, arguments, content, call: Span::new(start, end) })
    }

    pub fn content_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        if !self.inside.mixin {
            return fail("@content is only allowed within mixin declarations.", self.span_from(start));
        }
        self.has_seen_content = true;
        let (arguments, _) = self.optional_mixin_arguments()?;
        self.end_statement("a @content rule")?;
        Ok(StatementKind::Content(arguments))
    }

    /// Also gives the place where the call ends.
    fn optional_mixin_arguments(&mut self) -> Result<(&'t Arguments<'t>, usize)> {
        let (mut arguments, mut end) = (Arguments::default(), self.position);
        self.space()?;
        if self.peek() == b'(' {
            arguments = self.arguments(Until::Comma, false)?;
            end = self.position;
            self.space()?;
        }
        Ok((self.alloc(arguments), end))
    }

    pub fn parameters(&mut self) -> Result<ParameterList<'t>> {
        self.expect(b'(')?;
        self.space_lines()?;
        let mut parameters: SmallVec<[(&'t str, Option<Expression<'t>>); 4]> = SmallVec::new();
        let (mut names, mut rest) = (NameSet::default(), None);
        while self.peek() == b'$' {
            let start = self.position;
            let name = self.variable_name()?;
            self.space_lines()?;
            let mut default = None;
            if self.eat(b':') {
                self.space_lines()?;
                default = Some(self.expression_until(Until::Comma, true)?);
            } else if self.eat_ellipsis()? {
                self.eat_comma()?;
                rest = Some(name);
                break;
            }
            if !names.insert(name) {
                return fail("Duplicate parameter.", self.span_from(start));
            }
            parameters.push((name, default));
            if !self.eat_comma()? {
                break;
            }
        }
        self.expect(b')')?;
        Ok((self.alloc_slice(parameters.as_slice()), rest))
    }

    fn eat_ellipsis(&mut self) -> Result<bool> {
        if !self.eat(b'.') {
            return Ok(false);
        }
        self.expect(b'.')?;
        self.expect(b'.')?;
        self.space_lines()?;
        Ok(true)
    }

    /// Reads a comma, if one is next, and the whitespace after it.
    pub fn eat_comma(&mut self) -> Result<bool> {
        let found = self.eat(b',');
        if found {
            self.space_lines()?;
        }
        Ok(found)
    }

    /// With `is_var`, the second argument may be empty, as in `var(--name,)`.
    pub fn arguments(&mut self, until: Until, is_var: bool) -> Result<Arguments<'t>> {
        self.expect(b'(')?;
        self.space_lines()?;
        let mut positional: SmallVec<[Expression<'t>; 4]> = SmallVec::new();
        let mut named: SmallVec<[(&'t str, Expression<'t>); 2]> = SmallVec::new();
        let mut names = NameSet::default();
        let (mut rest, mut keyword_rest) = (None, None);
        let mut has_warned = false;
        while self.at_expression() || (self.is_css() && self.peek() != b')') {
            let argument = self.expression_until(until, true)?;
            let is_misplaced = rest.is_some() && !has_warned;
            if let ExpressionKind::Variable(variable) = argument.kind
                && self.eat(b':')
            {
                self.space_lines()?;
                if !names.insert(variable.name) {
                    return fail("Duplicate argument.", argument.span);
                }
                named.push((variable.name, self.expression_until(until, true)?));
            } else if !self.is_css() && self.eat_ellipsis()? {
                if rest.is_some() {
                    keyword_rest = Some(self.alloc(argument));
                    self.eat_comma()?;
                    break;
                }
                rest = Some(self.alloc(argument));
            } else if named.is_empty() {
                positional.push(argument);
            } else {
                return fail("Positional arguments must come before keyword arguments.", argument.span);
            }
            if is_misplaced {
                has_warned = true;
                let message = "Other arguments must come before rest arguments.";
                self.warn(Some(Deprecation::MisplacedRest), message, argument.span);
            }
            if !self.eat_comma()? {
                break;
            }
            if is_var && positional.len() == 1 && named.is_empty() && rest.is_none() && self.peek() == b')' {
                if !self.has(Change::EmptyFallback) {
                    break;
                }
                let span = self.span_from(self.position);
                let text = Interpolation { parts: &[], span };
                positional.push(Expression { kind: ExpressionKind::String { text, is_quoted: false }, span });
            } else if self.is_css() && self.peek() == b')' {
                return self.expected("expression");
            }
        }
        self.expect(b')')?;
        let (positional, named) = (self.alloc_slice(positional.as_slice()), self.alloc_slice(named.as_slice()));
        Ok(Arguments { positional, named, rest, keyword_rest })
    }
}
