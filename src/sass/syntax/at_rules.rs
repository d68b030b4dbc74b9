//! Telling at-rules apart, and those with little syntax of their own.

use logos::Logos;

use super::ast::{Expression, Interpolation, Part, Statement, StatementKind};
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::statements::BlockKind;
use super::words::is_word;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
enum Keyword {
    #[token("at-root")]
    AtRoot,
    #[token("charset")]
    Charset,
    #[token("content")]
    Content,
    #[token("debug")]
    Debug,
    #[token("each")]
    Each,
    #[token("else")]
    Else,
    #[token("error")]
    Fail,
    #[token("extend")]
    Extend,
    #[token("for")]
    For,
    #[token("forward")]
    Forward,
    #[token("function")]
    Function,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("include")]
    Include,
    #[token("media")]
    Media,
    #[token("mixin")]
    Mixin,
    #[token("-moz-document")]
    MozDocument,
    #[token("return")]
    Return,
    #[token("supports")]
    Supports,
    #[token("use")]
    Use,
    #[token("warn")]
    Warn,
    #[token("while")]
    While,
}

impl Keyword {
    fn of(name: &str) -> Option<Self> {
        let mut lexer = Self::lexer(name);
        let keyword = lexer.next()?.ok()?;
        (lexer.span().end == name.len()).then_some(keyword)
    }

    fn is_allowed(self, block_kind: BlockKind) -> bool {
        match self {
            Self::Debug | Self::Each | Self::Fail | Self::For | Self::If | Self::Warn | Self::While => true,
            Self::Else => false,
            Self::Return => block_kind == BlockKind::Function,
            Self::Content | Self::Include => block_kind != BlockKind::Function,
            Self::Charset | Self::Use | Self::Forward => block_kind == BlockKind::Root,
            _ => matches!(block_kind, BlockKind::Root | BlockKind::Block),
        }
    }
}

impl<'t> Parser<'t> {
    pub fn at_rule(&mut self, block_kind: BlockKind) -> Result<Option<StatementKind<'t>>> {
        let start = self.position;
        self.position += 1;
        let name = self.interpolated_identifier()?;
        let mut keyword = name.as_plain().and_then(Keyword::of);
        if keyword == Some(Keyword::Function) {
            self.space_lines()?;
            if self.at("--")
                && self.has(Change::CssFunctions)
                && matches!(block_kind, BlockKind::Root | BlockKind::Block)
            {
                keyword = None;
            }
        }
        if keyword == Some(Keyword::MozDocument) && self.has(Change::MozDocumentOrdinary) {
            keyword = None;
        }
        if self.is_css() {
            match keyword {
                Some(Keyword::Use | Keyword::Forward | Keyword::Else) => keyword = None,
                Some(Keyword::Charset) if block_kind != BlockKind::Root => keyword = None,
                Some(
                    Keyword::Charset | Keyword::Import | Keyword::Media | Keyword::MozDocument | Keyword::Supports,
                )
                | None => {}
                Some(_) => self.refuse_in_css("This at-rule isn't", start)?,
            }
        }
        if !keyword
            .map_or(matches!(block_kind, BlockKind::Root | BlockKind::Block), |keyword| keyword.is_allowed(block_kind))
        {
            self.space()?;
            self.selector()?;
            return fail("This at-rule is not allowed here.", self.span_from(start));
        }
        let Some(keyword) = keyword else { return self.unknown_at_rule(name).map(Some) };
        let inner = if block_kind == BlockKind::Root { BlockKind::Block } else { block_kind };
        let kind = match keyword {
            Keyword::Charset => {
                self.space()?;
                self.plain_string()?;
                return Ok(None);
            }
            Keyword::AtRoot => self.at_root_rule(),
            Keyword::Content => self.content_rule(start),
            Keyword::Debug => self.rule_value("a @debug rule").map(StatementKind::Debug),
            Keyword::Each => self.each_rule(inner),
            Keyword::Fail => self.rule_value("an @error rule").map(StatementKind::Error),
            Keyword::Extend => self.extend_rule(start),
            Keyword::For => self.for_rule(inner),
            Keyword::Forward => self.forward_rule(start),
            Keyword::Function => self.function_rule(start),
            Keyword::If | Keyword::Else => self.if_rule(inner),
            Keyword::Import => self.import_rule(start),
            Keyword::Include => self.include_rule(start),
            Keyword::Media => self.media_rule(),
            Keyword::Mixin => self.mixin_rule(start),
            Keyword::MozDocument => self.moz_document_rule(name, start),
            Keyword::Return => self.rule_value("a @return rule").map(StatementKind::Return),
            Keyword::Supports => self.supports_rule(),
            Keyword::Use => self.use_rule(start),
            Keyword::Warn => self.rule_value("a @warn rule").map(StatementKind::Warn),
            Keyword::While => self.while_rule(inner),
        };
        kind.map(Some)
    }

    fn rule_value(&mut self, what: &str) -> Result<&'t Expression<'t>> {
        self.space_lines()?;
        let value = self.expression()?;
        self.end_statement(what)?;
        Ok(self.alloc(value))
    }

    fn unknown_at_rule(&mut self, name: Interpolation<'t>) -> Result<StatementKind<'t>> {
        let outer = self.inside;
        self.inside.unknown_at_rule = true;
        self.inside.css_function |= is_word(name, "function") && self.has(Change::CssFunctions);
        self.space()?;
        let mut value = None;
        if self.peek() != b'!' && !self.at_statement_end() {
            let start = self.position;
            let mut buffer = self.buffer();
            if self.has(Change::SilentCommentsInText) {
                self.tokens(&mut buffer, TokenOptions { stops: b";{", ..TokenOptions::VALUE })?;
            } else {
                self.prelude(&mut buffer, true)?;
            }
            value = Some(buffer.finish(self.span_from(start)));
        }
        let body = if self.at_block()? {
            Some(self.block(BlockKind::Block)?)
        } else {
            self.end_statement("an at-rule")?;
            None
        };
        self.inside = outer;
        Ok(StatementKind::AtRule { name, value, body })
    }

    fn extend_rule(&mut self, start: usize) -> Result<StatementKind<'t>> {
        self.space_lines()?;
        if !(self.inside.style_rule || self.inside.mixin || self.inside.content_block) {
            return fail("@extend may only be used within style rules.", self.span_from(start));
        }
        let selector = self.selector()?;
        let is_optional = self.eat(b'!');
        if is_optional {
            self.expect_word("optional")?;
            self.space()?;
        }
        self.end_statement("an @extend rule")?;
        Ok(StatementKind::Extend { selector, is_optional })
    }

    fn at_root_rule(&mut self) -> Result<StatementKind<'t>> {
        self.space()?;
        let start = self.position;
        let mut query = None;
        if self.eat(b'(') {
            let mut buffer = self.buffer();
            buffer.push("(");
            self.space_lines()?;
            let name = self.multiline_expression()?;
            buffer.add(Part::Interpolated(self.alloc(name)));
            if self.eat(b':') {
                self.space_lines()?;
                buffer.push(": ");
                let value = self.multiline_expression()?;
                buffer.add(Part::Interpolated(self.alloc(value)));
            }
            self.expect(b')')?;
            buffer.push(")");
            query = Some(buffer.finish(self.span_from(start)));
            self.space()?;
        } else if !(self.at_block()? || (self.is_indented() && self.at_statement_end())) {
            let kind = self.style_rule()?;
            let body = self.alloc_slice(&[Statement { kind, span: self.span_from(start) }]);
            return Ok(StatementKind::AtRoot { query, body });
        }
        Ok(StatementKind::AtRoot { query, body: self.block(BlockKind::Block)? })
    }

    fn moz_document_rule(&mut self, name: Interpolation<'t>, start: usize) -> Result<StatementKind<'t>> {
        self.space()?;
        let value_start = self.position;
        let mut buffer = self.buffer();
        let mut is_deprecated = false;
        loop {
            let function_start = self.position;
            if self.at("#{") {
                self.interpolate(&mut buffer)?;
                is_deprecated = true;
            } else {
                let function = self.identifier()?;
                if !matches!(function, "url" | "url-prefix" | "domain" | "regexp") {
                    return fail("Invalid function name.", self.span_from(function_start));
                }
                let url = if function == "regexp" { None } else { self.unquoted_url(function)? };
                if let Some(url) = url {
                    buffer.append(url);
                } else {
                    self.expect(b'(')?;
                    self.space()?;
                    if !matches!(self.peek(), b'"' | b'\'') {
                        return self.expected("string");
                    }
                    buffer.push(function);
                    buffer.push("(");
                    self.raw_string(&mut buffer, true)?;
                    self.expect(b')')?;
                    buffer.push(")");
                }
                // Firefox still reads an empty prefix, which stylesheets use to single it out.
                let empty = ["url-prefix()", "url-prefix('')", "url-prefix(\"\")"];
                is_deprecated |= !empty.iter().any(|&call| buffer.trailing().ends_with(call));
            }
            self.space()?;
            let comma = self.position;
            if !self.eat(b',') {
                break;
            }
            self.space()?;
            buffer.push(self.text_from(comma));
        }
        let value = Some(buffer.finish(self.span_from(value_start)));
        let body = Some(self.block(BlockKind::Block)?);
        if is_deprecated {
            self.warn(Some(Deprecation::MozDocument), "@-moz-document is deprecated.", self.span_from(start));
        }
        Ok(StatementKind::AtRule { name, value, body })
    }
}
