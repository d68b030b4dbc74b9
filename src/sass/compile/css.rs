//! The statements that write CSS.

use super::Compiler;
use crate::bytecode::sass::{Interpolated, Role};
use crate::bytecode::{Op, Reg};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Result, Span};
use crate::sass::syntax::ast::{Block, Expression, Interpolation, Part};

impl<'t> Compiler<'t> {
    fn text(&mut self, text: Interpolation<'t>, kind: Interpolated) -> Result<Reg> {
        let to = self.temporary()?;
        self.text_to(text, kind, to)?;
        Ok(to)
    }

    /// The text, or null if there is none.
    fn optional_text(&mut self, text: Option<Interpolation<'t>>, kind: Interpolated) -> Result<Reg> {
        let Some(text) = text else {
            let to = self.temporary()?;
            self.emit_here(Op::LoadNull { to });
            return Ok(to);
        };
        self.text(text, kind)
    }

    fn with_parent(&mut self, begin: Op, body: Block<'t>, span: Span) -> Result<()> {
        self.emit(begin, span);
        self.block(body)?;
        self.emit(Op::End {}, span);
        Ok(())
    }

    pub(super) fn style_rule(&mut self, selector: Interpolation<'t>, body: Block<'t>, span: Span) -> Result<()> {
        let starts_with_hole = matches!(selector.parts.first(), Some(Part::Interpolated(_)));
        self.selector_start = starts_with_hole.then_some(selector.span.start);
        let (selector_span, selector) = (selector.span, self.text(selector, Interpolated::Name)?);
        self.emit(Op::BeginRule { selector }, span);
        // The indented syntax may have a backslash before a selector.
        let is_escaped = !starts_with_hole && selector_span.start != span.start;
        if is_escaped {
            self.note_origin(Op::MarkOrigin { to: selector }, selector_span.start);
        }
        if starts_with_hole || is_escaped {
            self.note_origin(Op::RuleOrigin { selector }, 0);
        }
        self.block(body)?;
        // The end of a rule is where its selector is found to be bogus.
        self.emit(Op::End {}, selector_span);
        Ok(())
    }

    pub(super) fn declaration(
        &mut self,
        name: Interpolation<'t>,
        value: Option<&'t Expression<'t>>,
        body: Option<Block<'t>>,
        span: Span,
    ) -> Result<()> {
        if let (Some(name), Some(value), None) = (name.as_plain(), value, body) {
            let (name, value) = (self.pools.string(name), self.tracked_operand(value)?);
            self.emit(Op::AddDeclaration { value, name }, span);
            return Ok(());
        }
        let name = self.text(name, Interpolated::Name)?;
        if let Some(value) = value {
            let (span, value) = (span.to(value.span), self.tracked_operand(value)?);
            self.emit(Op::AddComputedDeclaration { is_custom: false, name, value }, span);
        }
        body.map_or(Ok(()), |body| self.with_parent(Op::BeginProperties { name }, body, span))
    }

    pub(super) fn custom_declaration(
        &mut self,
        name: Interpolation<'t>,
        value: Interpolation<'t>,
        span: Span,
    ) -> Result<()> {
        let (name, text) = (self.text(name, Interpolated::Name)?, self.temporary()?);
        self.string_to(value, false, text)?;
        self.note_origin(Op::MarkOrigin { to: text }, value.span.start);
        self.emit(Op::AddComputedDeclaration { is_custom: true, name, value: text }, span);
        Ok(())
    }

    pub(super) fn comment(&mut self, text: Interpolation<'t>, span: Span) -> Result<()> {
        if self.function.details.role != Role::Function {
            let text = self.text(text, Interpolated::Other)?;
            self.emit(Op::AddComment { text }, span);
        }
        Ok(())
    }

    pub(super) fn extend(&mut self, selector: Interpolation<'t>, is_optional: bool, span: Span) -> Result<()> {
        let selector = self.text(selector, Interpolated::Name)?;
        self.emit(Op::Extend { is_optional, selector }, span);
        Ok(())
    }

    pub(super) fn at_root(&mut self, query: Option<Interpolation<'t>>, body: Block<'t>, span: Span) -> Result<()> {
        let query = self.optional_text(query, Interpolated::Name)?;
        self.with_parent(Op::BeginAtRoot { query }, body, span)
    }

    pub(super) fn media(&mut self, query: Interpolation<'t>, body: Block<'t>, span: Span) -> Result<()> {
        let query = self.text(query, Interpolated::Name)?;
        self.emit(Op::BeginMedia { query }, span);
        let skip = self.emit_here(Op::JumpUnless { value: query, target: UNKNOWN });
        self.block(body)?;
        self.emit(Op::End {}, span);
        self.land([skip]);
        Ok(())
    }

    pub(super) fn supports(&mut self, condition: Interpolation<'t>, body: Block<'t>, span: Span) -> Result<()> {
        let condition = self.text(condition, Interpolated::Other)?;
        self.with_parent(Op::BeginSupports { condition }, body, span)
    }

    pub(super) fn at_rule(
        &mut self,
        name: Interpolation<'t>,
        value: Option<Interpolation<'t>>,
        body: Option<Block<'t>>,
        span: Span,
    ) -> Result<()> {
        let (name, value) = (self.text(name, Interpolated::Other)?, self.optional_text(value, Interpolated::Name)?);
        match body {
            Some(body) => self.with_parent(Op::BeginAtRule { name, value }, body, span)?,
            None => drop(self.emit(Op::AddAtRule { name, value }, span)),
        }
        Ok(())
    }

    pub(super) fn css_import(
        &mut self,
        url: Interpolation<'t>,
        modifiers: Option<Interpolation<'t>>,
        span: Span,
    ) -> Result<()> {
        let (url, modifiers) =
            (self.text(url, Interpolated::Other)?, self.optional_text(modifiers, Interpolated::Other)?);
        self.emit(Op::AddImport { url, modifiers }, span);
        Ok(())
    }
}
