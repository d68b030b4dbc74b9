//! `@import`, of Sass files and of CSS.

use smallvec::SmallVec;

use super::ast::{ExpressionKind, Import, Interpolation, Part, StatementKind};
use super::characters::is_newline;
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;

fn is_css_url(url: &str) -> bool {
    url.len() >= 5
        && (url.ends_with(".css") || ["//", "http://", "https://"].iter().any(|&start| url.starts_with(start)))
}

impl<'t> Parser<'t> {
    pub fn import_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        let mut imports: SmallVec<[Import<'t>; 2]> = SmallVec::new();
        loop {
            self.space()?;
            let import = self.import()?;
            if let Import::Sass { span, .. } = import {
                let message = "Sass @import rules are deprecated. Load modules with @use and @forward.";
                self.warn(Some(Deprecation::Import), message, span);
                if self.inside.control_rule || self.inside.mixin {
                    return fail("This at-rule is not allowed here.", self.span_from(start));
                }
            }
            imports.push(import);
            self.space()?;
            if self.is_css() || !self.eat(b',') {
                break;
            }
        }
        self.end_statement("an @import rule")?;
        Ok(StatementKind::Import(self.alloc_slice(imports.as_slice())))
    }

    fn import(&mut self) -> Result<Import<'t>> {
        let start = self.position;
        let is_function = self.eat_word("url") && self.peek() == b'(';
        let url = if is_function {
            self.import_url_function(start)?
        } else {
            self.position = start;
            if self.is_indented() && !matches!(self.peek(), b'"' | b'\'') {
                return Ok(self.unquoted_import());
            }
            if self.is_css() && matches!(self.peek(), b'"' | b'\'') {
                // Reading it as an expression refuses interpolation.
                self.operand()?;
                self.position = start;
            }
            let url = self.plain_string()?;
            let written = self.plain(self.text_from(start), start);
            self.space()?;
            if !(self.is_css() || is_css_url(url) || self.at_interpolated_identifier() || self.peek() == b'(') {
                return Ok(Import::Sass { url, span: written.span });
            }
            written
        };
        self.space()?;
        let modifiers = self.import_modifiers()?;
        Ok(Import::Css { url, modifiers, span: self.span_from(start) })
    }

    fn import_url_function(&mut self, start: usize) -> Result<Interpolation<'t>> {
        self.position = start;
        let call = self.operand()?;
        if let ExpressionKind::String { text, .. } = call.kind {
            return Ok(text);
        }
        if self.is_css() {
            let argument = match call.kind {
                ExpressionKind::Call(function) => function.arguments.positional,
                _ => &[],
            };
            if !matches!(argument, [only] if matches!(only.kind, ExpressionKind::String { .. })) {
                return fail("Unsupported plain CSS import.", call.span);
            }
        }
        Ok(Interpolation { parts: self.alloc_slice(&[Part::Interpolated(self.alloc(call))]), span: call.span })
    }

    fn unquoted_import(&mut self) -> Import<'t> {
        let start = self.position;
        self.skip_while(|byte| byte != b',' && byte != b';' && !is_newline(byte));
        let (url, span) = (self.text_from(start), self.span_from(start));
        if !is_css_url(url) {
            return Import::Sass { url, span };
        }
        let quoted = format!("\"{}\"", url.replace('\\', "\\\\").replace('"', "\\\""));
        Import::Css { url: self.plain(self.alloc_str(&quoted), start), modifiers: None, span }
    }

    fn import_modifiers(&mut self) -> Result<Option<Interpolation<'t>>> {
        let start = self.position;
        let mut buffer = self.buffer();
        while self.at_interpolated_identifier() || self.peek() == b'(' {
            if !buffer.is_empty() {
                buffer.push(" ");
            }
            if self.peek() == b'(' {
                self.media_query_list(&mut buffer)?;
                break;
            }
            let name = self.interpolated_identifier()?;
            buffer.append(name);
            if self.peek() == b'(' && !is_word(name, "and") {
                if is_word(name, "supports") {
                    self.import_supports(&mut buffer)?;
                } else {
                    self.raw_arguments(&mut buffer, TokenOptions::ARGUMENTS)?;
                }
                self.space()?;
                continue;
            }
            self.space()?;
            if self.eat(b',') {
                buffer.push(", ");
                self.media_query_list(&mut buffer)?;
                break;
            }
        }
        Ok(if buffer.is_empty() { None } else { Some(buffer.finish(self.span_from(start))) })
    }
}
