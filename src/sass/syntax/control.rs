//! `@if`, `@each`, `@for` and `@while`.

use smallvec::SmallVec;

use super::ast::{Block, Expression, StatementKind};
use super::expressions::Until;
use super::scanner::Parser;
use super::statements::BlockKind;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

impl<'t> Parser<'t> {
    fn control_block(&mut self, block_kind: BlockKind) -> Result<Block<'t>> {
        let outer = std::mem::replace(&mut self.inside.control_rule, true);
        let body = self.block(block_kind)?;
        self.inside.control_rule = outer;
        Ok(body)
    }

    fn expression_and_block(&mut self, block_kind: BlockKind) -> Result<(Expression<'t>, Block<'t>)> {
        self.space_lines()?;
        Ok((self.expression()?, self.control_block(block_kind)?))
    }

    pub fn if_rule(&mut self, block_kind: BlockKind) -> Result<StatementKind<'t>> {
        let indentation = self.indentation.current;
        let mut clauses: SmallVec<[(Expression<'t>, Block<'t>); 2]> = SmallVec::new();
        let mut otherwise = None;
        clauses.push(self.expression_and_block(block_kind)?);
        while self.eat_else(indentation)? {
            self.space()?;
            if !self.eat_word("if") {
                otherwise = Some(self.control_block(block_kind)?);
                break;
            }
            clauses.push(self.expression_and_block(block_kind)?);
        }
        Ok(StatementKind::If { clauses: self.alloc_slice(clauses.as_slice()), otherwise })
    }

    fn eat_else(&mut self, indentation: usize) -> Result<bool> {
        let before = (self.position, self.indentation);
        if !self.is_indented() {
            self.space()?;
        } else if self.peek_indentation()? == indentation {
            self.next_line()?;
        }
        let start = self.position;
        if self.eat(b'@') {
            if self.eat_identifier_if(|name| name == "else") {
                return Ok(true);
            }
            if !self.is_indented()
                && !self.has(Change::ElseifRemoved)
                && self.eat_identifier_if(|name| name == "elseif")
            {
                self.warn(Some(Deprecation::Elseif), "@elseif is deprecated. Write @else if.", self.span_from(start));
                self.position -= "if".len();
                return Ok(true);
            }
        }
        (self.position, self.indentation) = before;
        Ok(false)
    }

    pub fn each_rule(&mut self, block_kind: BlockKind) -> Result<StatementKind<'t>> {
        let mut variables: SmallVec<[&'t str; 4]> = SmallVec::new();
        loop {
            self.space_lines()?;
            variables.push(self.variable_name()?);
            self.space_lines()?;
            if !self.eat(b',') {
                break;
            }
        }
        self.expect_word("in")?;
        let (list, body) = self.expression_and_block(block_kind)?;
        Ok(StatementKind::Each { variables: self.alloc_slice(variables.as_slice()), list: self.alloc(list), body })
    }

    pub fn for_rule(&mut self, block_kind: BlockKind) -> Result<StatementKind<'t>> {
        self.space_lines()?;
        let variable = self.variable_name()?;
        self.space_lines()?;
        self.expect_word("from")?;
        self.space_lines()?;
        let from = self.expression_until(Until::RangeKeyword, true)?;
        let is_inclusive = self.eat_word("through");
        if !is_inclusive && !self.eat_word("to") {
            return self.expected("\"to\" or \"through\"");
        }
        let (to, body) = self.expression_and_block(block_kind)?;
        Ok(StatementKind::For { variable, from: self.alloc(from), to: self.alloc(to), is_inclusive, body })
    }

    pub fn while_rule(&mut self, block_kind: BlockKind) -> Result<StatementKind<'t>> {
        let (condition, body) = self.expression_and_block(block_kind)?;
        Ok(StatementKind::While { condition: self.alloc(condition), body })
    }
}
