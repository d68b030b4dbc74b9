//! Statements: rules, declarations, at-rules and control flow.

use super::{Context, Parser, sass_hints, take};
use crate::bytecode::Quoting;
use crate::css::names::{FunctionKind, free_descriptor};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::ast::{Body, Expr, ExprKind, For, Statement, StatementKind, StepKind};
use crate::layla::syntax::lexer::{Token, comment_end};

impl<'t> Parser<'t> {
    /// Parses a file's statements, up to the first that ends after `until`.
    pub(super) fn file_statements(&mut self, until: usize) -> Result<Body<'t>> {
        let body = self.scope(|parser| parser.statement_list(until));
        self.check_searches()?;
        let body = body?;
        if self.at(Token::CloseBrace) {
            return Err(Error::syntax("This `}` closes nothing")
                .with_help("remove it, or add the missing {")
                .at(self.here()));
        }
        Ok(body)
    }

    /// Parses `{ … }` as a scope of its own.
    pub(super) fn body(&mut self) -> Result<&'t Body<'t>> {
        let body = self.inner_scope(Self::braced_statements)?;
        Ok(self.arena.alloc(body))
    }

    pub(super) fn braced_statements(&mut self) -> Result<&'t [Statement<'t>]> {
        let opened = self.current.start;
        if !self.at(Token::OpenBrace) {
            return Err(self.unexpected("`{`"));
        }
        let statements = self.nested(Context::default(), |parser| {
            parser.advance();
            parser.statement_list(usize::MAX)
        })?;
        if self.at(Token::End) {
            return Err(self.unclosed(self.likely_unclosed(opened), true));
        }
        self.advance();
        Ok(statements)
    }

    fn statement_list(&mut self, until: usize) -> Result<&'t [Statement<'t>]> {
        let mark = self.statements.len();
        // The last statement was a declaration that only a line break ended.
        let mut after_open_value = false;
        loop {
            if self.previous_end > until && !after_open_value && !self.at(Token::End) && !self.at(Token::CloseBrace) {
                break;
            }
            if self.current.gap.kept_comment {
                self.kept_comments();
            }
            match self.current.token {
                Token::End | Token::CloseBrace => break,
                Token::Semicolon => {
                    self.advance();
                    after_open_value = false;
                }
                _ => {
                    let at = self.here();
                    let kind = self.statement().map_err(|error| self.with_help_for_hack(error, at as usize))?;
                    if after_open_value && matches!(kind, StatementKind::Expression(value) if is_only_a_value(value)) {
                        let error = Error::syntax("This line is not part of the declaration before it");
                        return Err(error.with_help("to continue the value, indent this line deeper").at(at));
                    }
                    after_open_value = matches!(kind, StatementKind::Declaration { .. });
                    self.statements.push(Statement { kind, at });
                }
            }
        }
        Ok(take(self.arena, &mut self.statements, mark))
    }

    #[cold]
    fn kept_comments(&mut self) {
        let mut at = self.previous_end;
        while at < self.current.start {
            let end = comment_end(self.bytes, at).unwrap_or(at + 1);
            if self.bytes[at..].starts_with(b"/*!") {
                self.statements.push(Statement { kind: StatementKind::Comment(&self.source[at..end]), at: at as u32 });
            }
            at = end;
        }
    }

    fn statement(&mut self) -> Result<StatementKind<'t>> {
        let start = self.current.start;
        match self.current.token {
            // By far the most common statement, so it is spared the look-aheads.
            Token::Word if self.byte(self.current.end) == b':' && self.is_followed_by_space(self.current.end) => {
                return self.declaration();
            }
            Token::At => return self.at_rule(),
            Token::Variable => return self.expression_statement(),
            Token::Word => {
                if let Some(statement) = self.keyword_statement()? {
                    return Ok(statement);
                }
            }
            _ => {}
        }
        let is_custom_property = self.bytes[start..].starts_with(b"--") && self.is_declaration(start);
        if !is_custom_property && self.is_rule(start) {
            let selector = self.selector()?;
            return Ok(StatementKind::Rule { selector: self.arena.alloc(selector), body: self.body()? });
        }
        if self.is_declaration(start) { self.declaration() } else { self.expression_statement() }
    }

    fn expression_statement(&mut self) -> Result<StatementKind<'t>> {
        self.statement_start = self.current.start;
        let value = self.expression()?;
        if let (ExprKind::Name(name), Token::Colon) = (value.kind, self.current.token) {
            if self.current.gap.newline {
                let error = Error::syntax("A property's colon must be on the line of its name").at(self.here());
                return Err(error.with_help(format!("write `{name}: …`")));
            }
            let error = Error::syntax("A variable is assigned with `=`, not `:`").at(self.here());
            return Err(error.with_help(format!("write `{name} = …`, or `#{{{name}}}: …` for a property of that name")));
        }
        self.end_statement()?;
        if let ExprKind::List(_, [Expr { kind: ExprKind::Name(name), .. }, second, ..]) = value.kind
            && self.depth > 0
        {
            let help = if name.starts_with('$') { format!("`{name} = …`") } else { format!("`{name}: …`") };
            let error = Error::syntax("This is a list of values, with nothing to assign it to").at(second.at);
            return Err(error.with_help(format!("write {help}; a line that continues a value must be indented deeper")));
        }
        Ok(StatementKind::Expression(self.arena.alloc(value)))
    }

    #[inline]
    fn at_statement_end(&self) -> bool {
        self.current.gap.newline || matches!(self.current.token, Token::Semicolon | Token::CloseBrace | Token::End)
    }

    #[inline]
    fn end_statement(&mut self) -> Result<()> {
        if self.at_statement_end() { Ok(()) } else { Err(self.unexpected("`;` or a new line")) }
    }

    #[inline]
    fn property_names(&mut self) -> Result<&'t [Expr<'t>]> {
        if self.at(Token::Word) && self.byte(self.current.end) == b':' {
            let name =
                self.arena.alloc([Expr { kind: ExprKind::Text(Quoting::Unquoted, self.text()), at: self.here() }]);
            self.advance();
            return Ok(name);
        }
        let mark = self.items.len();
        loop {
            let name = self.property_name()?;
            self.items.push(name);
            if !self.eat(Token::Comma) {
                return Ok(self.take_items(mark));
            }
        }
    }

    fn declaration(&mut self) -> Result<StatementKind<'t>> {
        let start = self.current.start;
        let names = self.property_names()?;
        let conditional = self.at(Token::PipeColon);
        if !conditional && !self.at(Token::Colon) {
            return Err(self.unexpected("`:`"));
        }
        let value = match self.custom_property_value(start)? {
            Some(value) => value,
            None => {
                self.advance();
                let context = Context { declaration: Some(start), ..Context::default() };
                let outer = std::mem::replace(&mut self.context, context);
                let value = self.expression();
                self.context = outer;
                value?
            }
        };
        self.end_statement()?;
        Ok(StatementKind::Declaration { names, value: self.arena.alloc(value), conditional })
    }

    fn property_name(&mut self) -> Result<Expr<'t>> {
        let (start, at) = (self.current.start, self.here());
        match self.current.token {
            Token::Quote => self.string(true),
            // The `*zoom` hack for old Internet Explorer.
            Token::Star => {
                self.seek(self.name_end(start + 1));
                Ok(Expr { kind: ExprKind::Text(Quoting::Css, &self.source[start..self.previous_end]), at })
            }
            _ => self.word(start),
        }
    }

    fn at_rule(&mut self) -> Result<StatementKind<'t>> {
        let start = self.current.start;
        let end = self.skip_word(start + 1);
        if end == start + 1 {
            return Err(Error::syntax("An at-rule needs a name right after its `@`").at(self.here()));
        }
        let written = &self.source[start + 1..end];
        let name = self.word(start + 1)?;
        if let Some(error) = sass_hints::for_at_rule(written, &self.source[self.current.start..]) {
            return Err(error.at(start as u32));
        }
        let prelude = self.prelude(start, written)?;
        let outer = self.free_descriptor;
        self.free_descriptor = free_descriptor(written).or(outer);
        let body = if self.at(Token::OpenBrace) { Some(self.body()?) } else { None };
        self.free_descriptor = outer;
        Ok(StatementKind::AtRule { name: self.arena.alloc(name), prelude: self.arena.alloc(prelude), body })
    }

    fn keyword_statement(&mut self) -> Result<Option<StatementKind<'t>>> {
        let keyword = self.text();
        if !matches!(keyword, "if" | "else" | "while" | "for" | "return" | "break" | "continue" | "include") {
            return Ok(None);
        }
        let is_name = matches!(self.peek().token, Token::Colon | Token::PipeColon | Token::Assign | Token::PipeAssign);
        if is_name || self.word_goes_on(self.current.end) {
            return Ok(None);
        }
        let at = self.here();
        self.advance();
        Ok(Some(match keyword {
            "if" => self.conditional()?,
            "while" => {
                StatementKind::While { condition: self.arena.alloc(self.condition()?), body: self.braced_statements()? }
            }
            "for" => self.for_loop()?,
            "return" => StatementKind::Return(self.optional_argument()?),
            "break" => StatementKind::Break(self.optional_argument()?),
            "continue" => StatementKind::Continue(self.optional_argument()?),
            "include" => self.include()?,
            _ => return Err(Error::syntax("This `else` follows no `if`").at(at)),
        }))
    }

    fn condition(&mut self) -> Result<Expr<'t>> {
        if self.current.gap.newline && !self.at(Token::End) {
            return Err(Error::syntax("A condition must start on the line of its keyword").at(self.here()));
        }
        let outer = std::mem::replace(&mut self.context, Context { in_condition: true, ..Context::default() });
        let condition = self.expression();
        self.context = outer;
        condition
    }

    fn conditional(&mut self) -> Result<StatementKind<'t>> {
        let mut arms = smallvec::SmallVec::<[_; 2]>::new();
        let otherwise = loop {
            arms.push((self.condition()?, self.braced_statements()?));
            if self.at(Token::At) && self.name_at(self.current.end) == "else" {
                return Err(sass_hints::at_rule_error("else", "write `else` without the `@`").at(self.here()));
            }
            if self.at_word("elseif") || self.at_word("elif") {
                return Err(self.unexpected("`else if`"));
            }
            if !self.at_word("else") || self.peek().token == Token::Colon {
                break &[][..];
            }
            self.advance();
            if !self.at_word("if") {
                break self.braced_statements()?;
            }
            self.advance();
        };
        Ok(StatementKind::If { arms: self.arena.alloc_slice_copy(&arms), otherwise })
    }

    fn for_loop(&mut self) -> Result<StatementKind<'t>> {
        let first = self.bound_name()?;
        let (key, item) = if self.eat(Token::Comma) { (Some(first), self.bound_name()?) } else { (None, first) };
        if !self.at_word("in") {
            return Err(self
                .unexpected("`in`")
                .with_help("a loop reads `for $n in 1..10 { … }` or `for $item in $list { … }`"));
        }
        self.advance();
        let (sequence, body) = (self.condition()?, self.braced_statements()?);
        Ok(StatementKind::For(self.arena.alloc(For { key, item, sequence, body })))
    }

    /// Parses the name of a parameter or a loop variable, which the current scope binds.
    pub(super) fn bound_name(&mut self) -> Result<&'t str> {
        if !matches!(self.current.token, Token::Word | Token::Variable) {
            return Err(self.unexpected("a variable's name"));
        }
        let at = self.here();
        let name = self.name();
        if matches!(name, "true" | "false" | "null") {
            return Err(Error::reference(format!("`{name}` cannot be assigned")).at(at));
        }
        self.assigned.push(name);
        Ok(name)
    }

    fn optional_argument(&mut self) -> Result<Option<&'t Expr<'t>>> {
        if self.at_statement_end() {
            return Ok(None);
        }
        let value = self.expression()?;
        self.end_statement()?;
        Ok(Some(self.arena.alloc(value)))
    }

    fn include(&mut self) -> Result<StatementKind<'t>> {
        if self.at_statement_end() {
            return Err(Error::syntax("`include` needs a path on the same line").at(self.previous_end as u32));
        }
        self.note_dynamic_code();
        let mark = self.items.len();
        loop {
            let path = self.space_list()?;
            self.items.push(path);
            if !self.eat(Token::Comma) {
                break;
            }
        }
        self.end_statement()?;
        Ok(StatementKind::Include(self.take_items(mark)))
    }
}

/// Whether a statement does nothing but look like a piece of a CSS value.
fn is_only_a_value(value: &Expr) -> bool {
    match value.kind {
        ExprKind::Name(name) => !name.starts_with('$'),
        ExprKind::Call(call) => matches!(call.kind, FunctionKind::Calc | FunctionKind::KnownColor),
        ExprKind::Number(..) | ExprKind::Color(_) | ExprKind::Text(..) | ExprKind::Url(_) | ExprKind::List(..) => true,
        ExprKind::Bool(_) | ExprKind::Null => true,
        ExprKind::Unary(_, operand) | ExprKind::Group(operand) => is_only_a_value(operand),
        ExprKind::Chain(first, steps) => {
            is_only_a_value(first) && steps.iter().all(|step| matches!(step.kind, StepKind::Binary(..)))
        }
        _ => false,
    }
}
