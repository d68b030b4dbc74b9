//! Style rules, property declarations and variable declarations, and telling them apart.

use super::ast::{Expression, Interpolation, MemberName, StatementKind};
use super::buffer::Buffer;
use super::characters::is_newline;
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::statements::BlockKind;
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

impl<'t> Parser<'t> {
    pub fn variable_declaration(&mut self, namespace: Option<&'t str>, start: usize) -> Result<StatementKind<'t>> {
        let name = self.variable_name()?;
        if namespace.is_some() {
            self.require_public(name, start)?;
        }
        self.refuse_in_css("Sass variables aren't", start)?;
        self.space_lines()?;
        self.expect(b':')?;
        self.space_lines()?;
        let value = self.expression()?;
        let (mut is_default, mut is_global) = (false, false);
        while self.peek() == b'!' {
            let flag_start = self.position;
            self.position += 1;
            let flag = self.identifier()?;
            let span = self.span_from(flag_start);
            let is_set = match flag {
                "default" => &mut is_default,
                "global" if namespace.is_some() => {
                    return fail("!global isn't allowed for variables in other modules.", span);
                }
                "global" => &mut is_global,
                _ => return fail("Invalid flag name.", span),
            };
            if std::mem::replace(is_set, true) {
                let message = format!("!{flag} should only be written once for each variable.");
                self.warn(Some(Deprecation::DuplicateVarFlags), message, span);
            }
            self.space()?;
        }
        self.end_statement("a variable declaration")?;
        let name = MemberName { namespace, name };
        Ok(StatementKind::Variable { name, value: self.alloc(value), is_default, is_global })
    }

    /// Reads `namespace.$name: value` if it is next.
    pub fn namespaced_variable_declaration(&mut self) -> Result<Option<StatementKind<'t>>> {
        let start = self.position;
        if self.at_identifier() {
            let namespace = self.identifier()?;
            if self.at(".$") {
                self.position += 1;
                return self.variable_declaration(Some(namespace), start).map(Some);
            }
            self.position = start;
        }
        Ok(None)
    }

    pub fn style_rule(&mut self) -> Result<StatementKind<'t>> {
        let buffer = self.buffer();
        self.finish_style_rule(buffer, self.position)
    }

    /// Reads a style rule, of whose selector `buffer` holds the start.
    fn finish_style_rule(&mut self, mut buffer: Buffer<'t>, start: usize) -> Result<StatementKind<'t>> {
        self.prelude(&mut buffer, !self.is_indented())?;
        while self.is_indented() && is_newline(self.peek()) && ends_with_comma(buffer.trailing()) {
            self.blanks(true);
            buffer.push("\n");
            self.prelude(&mut buffer, false)?;
        }
        if buffer.is_empty() && !self.is_indented() {
            return self.missing("expected selector.");
        }
        let selector = buffer.finish(self.span_from(start));
        let outer = std::mem::replace(&mut self.inside.style_rule, true);
        let body = self.block(BlockKind::Block)?;
        self.inside.style_rule = outer;
        if self.is_indented() && body.is_empty() {
            self.warn(None, "This selector doesn't have any properties and won't be rendered.", selector.span);
        }
        Ok(StatementKind::StyleRule { selector, body })
    }

    /// Whether one of the characters that old browsers let stand before a property's name is next.
    fn at_property_hack(&self) -> bool {
        matches!(self.peek(), b':' | b'*' | b'.' | b'#') && !self.at("#{")
    }

    /// Reads a property's name. Gives `None` if no identifier follows a hack's character.
    fn property_name(&mut self) -> Result<Option<Interpolation<'t>>> {
        let start = self.position;
        if self.at_property_hack() {
            self.position += 1;
            self.space()?;
        }
        if !self.at_interpolated_identifier() {
            return Ok(None);
        }
        let hack = self.text_from(start);
        let name = self.interpolated_identifier()?;
        if self.has(Change::EscapesByValue) && name.as_plain().is_some() && self.text_from(start).contains('\\') {
            return Ok(Some(self.plain(self.text_from(start), start)));
        }
        if hack.is_empty() && !self.at("/*") {
            return Ok(Some(name));
        }
        let mut buffer = self.buffer();
        buffer.push(hack);
        buffer.append(name);
        if self.at("/*") {
            buffer.push(self.raw_loud_comment()?);
        }
        Ok(Some(buffer.finish(self.span_from(start))))
    }

    pub fn declaration_or_style_rule(&mut self) -> Result<StatementKind<'t>> {
        let start = self.position;
        let Some(name) = self.property_name()? else {
            self.position = start;
            return self.style_rule();
        };
        let name_end = self.position;
        if self.at(".$") {
            self.position = start;
            if let Some(variable) = self.namespaced_variable_declaration()? {
                return Ok(variable);
            }
            self.position = name_end;
        }
        self.space()?;
        if self.eat(b':')
            && let Some(declaration) = self.declaration_after_colon(name)?
        {
            return Ok(declaration);
        }
        self.position = name_end;
        let mut buffer = self.buffer();
        buffer.append(name);
        self.finish_style_rule(buffer, start)
    }

    /// Gives `None` if the colon turns out to belong to a selector.
    fn declaration_after_colon(&mut self, name: Interpolation<'t>) -> Result<Option<StatementKind<'t>>> {
        let start = self.position;
        let is_custom = name.initial_plain().starts_with("--");
        if is_custom || (self.inside.css_function && is_word(name, "result")) {
            let mut buffer = self.buffer();
            self.tokens(&mut buffer, TokenOptions::CUSTOM_PROPERTY)?;
            let value = buffer.finish(self.span_from(start));
            self.end_statement(if is_custom { "a custom property" } else { "a @function result" })?;
            return Ok(Some(StatementKind::CustomDeclaration { name, value }));
        }
        if self.peek() == b':' || (self.is_indented() && self.at_interpolated_identifier()) {
            return Ok(None);
        }
        self.space()?;
        if self.position > start || !self.at_interpolated_identifier() {
            return self.property_value(name).map(Some);
        }
        if self.is_simple_selector_ahead() {
            return Ok(None);
        }
        let inside = self.inside;
        let error = match self.expression() {
            Ok(_) if self.peek() == b'{' => return Ok(None),
            Ok(value) => match self.end_statement("a declaration") {
                Ok(()) => return self.finish_property(name, Some(value)).map(Some),
                Err(error) => error,
            },
            Err(error) if self.is_too_deep => return Err(error),
            Err(error) => error,
        };
        (self.inside, self.position) = (inside, start);
        self.selector()?;
        if self.peek() == b';' { Err(error) } else { Ok(None) }
    }

    /// Whether a `{` comes before anything that could end a declaration or hide its end.
    fn is_simple_selector_ahead(&self) -> bool {
        let mut previous = 0_u8;
        for &byte in self.rest() {
            match byte {
                b'{' => return previous != b'#',
                b';' | b'}' | b'"' | b'\'' | b'/' | b'\\' | b'!' => return false,
                // An unquoted URL may hold a brace.
                b'(' if previous.eq_ignore_ascii_case(&b'l') => return false,
                _ => previous = byte,
            }
        }
        false
    }

    pub fn nested_property(&mut self) -> Result<StatementKind<'t>> {
        if let Some(variable) = self.namespaced_variable_declaration()? {
            return Ok(variable);
        }
        let Some(name) = self.property_name()? else { return self.expected("identifier") };
        self.space()?;
        self.expect(b':')?;
        if name.initial_plain().starts_with("--") {
            return fail("Declarations whose names begin with \"--\" may not be nested.", name.span);
        }
        self.space()?;
        self.property_value(name)
    }

    fn property_value(&mut self, name: Interpolation<'t>) -> Result<StatementKind<'t>> {
        let value = if self.at_block()? { None } else { Some(self.expression()?) };
        self.finish_property(name, value)
    }

    fn finish_property(&mut self, name: Interpolation<'t>, value: Option<Expression<'t>>) -> Result<StatementKind<'t>> {
        let value = value.map(|value| self.alloc(value));
        let body = if self.at_block()? {
            self.refuse_in_css("Nested declarations aren't", self.position)?;
            Some(self.block(BlockKind::NestedProperties)?)
        } else {
            self.end_statement("a declaration")?;
            None
        };
        Ok(StatementKind::Declaration { name, value, body })
    }
}

fn ends_with_comma(text: &str) -> bool {
    text.trim_ascii_end().ends_with(',')
}
