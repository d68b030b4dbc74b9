//! Style rules, keyframe blocks, `&` and `@extend`.

use super::builder::{Builder, OpenBlock, error_in_rule};
use super::tree::{NodeId, NodeKind};
use crate::diagnostics::{Error, Result};
use crate::sass::deprecation::Deprecation;
use crate::sass::extend::ExtendError;
use crate::sass::place::Place;
use crate::sass::release::Change;
use crate::sass::selector::Simple;
use crate::sass::selector::{self, ComplexSelector, Format, ParseOptions, SelectorList};
use crate::sass::value::Value;

impl<'a> Builder<'_, 'a> {
    pub fn begin_rule(&mut self, text: &'a str, is_plain_css: bool, place: Place) -> Result<(), ExtendError> {
        let is_plain_css = is_plain_css && self.cx.release.has(Change::PlainCssNesting);
        self.check_may_hold_rule()?;
        if self.surroundings.is_in_keyframes {
            let selectors =
                selector::parse_keyframe_selectors(self.cx, text).map_err(|error| error_in_rule(error, place))?;
            return Ok(self.begin_keyframe_block(selectors, place)?);
        }
        let options = ParseOptions { allow_parent: true, plain_css: is_plain_css };
        let parsed = selector::parse(self.cx, text, options).map_err(|error| error_in_rule(error, place))?;
        if parsed.adjacent_compounds {
            self.cx.deprecate_case(Deprecation::AdjacentCompounds, text, || {
                format!("Compound selectors will need a space between them: write `{}`", parsed.list)
            });
        }
        self.begin_parsed_rule(parsed.list, is_plain_css, place)
    }

    pub(super) fn check_may_hold_rule(&self) -> Result<()> {
        self.check_outside_properties("Style rules")?;
        if self.surroundings.is_in_keyframes
            && matches!(self.tree[self.parent()?].kind, NodeKind::KeyframeBlock(_))
            && self.cx.release.has(Change::StrictKeyframes)
        {
            return Err(Error::runtime("Style rules may not be used within keyframe blocks"));
        }
        Ok(())
    }

    pub(super) fn begin_keyframe_block(&mut self, selectors: &'a [&'a str], place: Place) -> Result<()> {
        let node = self.tree.add(self.cx, NodeKind::KeyframeBlock(selectors), place)?;
        self.add_through(node, |_, kind| kind.is_style_rule())?;
        self.open_block(OpenBlock::Parent)?;
        self.surroundings.parent = Some(node);
        Ok(())
    }

    pub(super) fn begin_parsed_rule(
        &mut self,
        mut list: SelectorList<'a>,
        is_plain_css: bool,
        place: Place,
    ) -> Result<(), ExtendError> {
        // Plain CSS keeps its nesting for the browser.
        let is_flattened = match self.style_rule().map(|rule| self.tree[rule].kind) {
            None => true,
            Some(NodeKind::StyleRule { is_plain_css: true, .. }) => false,
            Some(_) => !(is_plain_css && list.contains_parent() && self.cx.release.has(Change::PlainCssParent)),
        };
        if is_flattened {
            if is_plain_css && list.complexes().iter().any(|complex| complex.has_leading_combinator()) {
                return Err(Error::syntax("Top-level leading combinators aren't allowed in plain CSS").into());
            }
            let outer = self.surroundings.rule.map(|(_, selector)| selector);
            list = list.nest_within(self.cx, outer, !self.surroundings.has_left_rule, is_plain_css)?;
        }
        let selector = self.extensions.add_selector(self.cx, list, self.surroundings.media.map(|id| id.0), place)?;
        let node = self.tree.add(self.cx, NodeKind::StyleRule { selector, is_plain_css }, place)?;
        if is_flattened {
            self.add_through(node, |_, kind| kind.is_style_rule())?;
        } else {
            self.tree.append(self.parent()?, node)?;
        }
        self.open_block(OpenBlock::StyleRule(node))?;
        (self.surroundings.parent, self.surroundings.rule, self.surroundings.has_left_rule) =
            (Some(node), Some((node, list)), false);
        Ok(())
    }

    /// Moves the start of the rule that has just begun, for a source map. A keyframe block stays where it is.
    pub fn move_rule_start(&mut self, offset: u32) -> Result<()> {
        let rule = self.parent()?;
        if self.tree[rule].kind.is_style_rule() {
            self.tree[rule].place.span.start = offset;
        }
        Ok(())
    }

    /// Runs once the surroundings around the rule is back.
    pub(super) fn end_rule(&mut self, rule: NodeId) -> Result<()> {
        if !self.cx.ignored.contains(Deprecation::BogusCombinators)
            && let NodeKind::StyleRule { selector, is_plain_css } = self.tree[rule].kind
            && self.tree.children(rule).any(|child| !self.tree.is_invisible(child, false))
        {
            let complexes = selector.get().complexes();
            for (position, &complex) in complexes.iter().enumerate() {
                let fault = match complex {
                    _ if self.cx.release.has(Change::StrictCombinators)
                        && complex.simples().any(|simple| matches!(simple, Simple::Placeholder(_))) =>
                    {
                        continue;
                    }
                    _ if complex.is_useless() => "is invalid CSS, so its rule is left out",
                    _ if complex.has_leading_combinator() && !is_plain_css => "is invalid CSS",
                    _ if complex.is_bogus_other_than_leading_combinator() => {
                        "is only valid for nesting, so all but the rules inside it is left out"
                    }
                    _ => continue,
                };
                self.warn_of_bogus(complex, fault);
                self.cx.narrow_warning(position, complexes.len());
            }
        }
        if self.style_rule().is_none()
            && let Some(last) = self.tree[self.parent()?].last_child
        {
            self.tree[last].is_group_end = true;
        }
        Ok(())
    }

    #[cold]
    fn warn_of_bogus(&self, complex: ComplexSelector, fault: &str) {
        let mut text = String::new();
        complex.write(&mut text, Format::INSPECT);
        self.cx.deprecate_case(Deprecation::BogusCombinators, (&text, fault), || {
            format!("The selector \"{}\" {fault}. This will be an error.", text.trim())
        });
    }

    /// The value of `&`.
    pub fn parent_selector(&self) -> Result<Value<'a>> {
        self.surroundings.rule.map_or(Ok(Value::Null), |(_, list)| list.to_value(self.cx))
    }

    pub fn extend(&mut self, text: &'a str, is_optional: bool, place: Place) -> Result<(), ExtendError> {
        let rule = self.style_rule().filter(|_| self.surroundings.property.is_none()).map(|rule| self.tree[rule].kind);
        let (Some(NodeKind::StyleRule { selector, .. }), Some((_, written))) = (rule, self.surroundings.rule) else {
            return Err(Error::runtime("@extend may only be used within style rules").into());
        };
        for &complex in written.complexes().iter().filter(|complex| complex.is_bogus()) {
            self.warn_of_bogus(complex, "is invalid CSS, and should not extend anything");
        }
        let options = ParseOptions { allow_parent: false, plain_css: false };
        let targets = selector::parse(self.cx, text, options)
            .map_err(|error| error_in_rule(error, place))?
            .list
            .extend_targets()?;
        let media = self.surroundings.media.map(|id| id.0);
        targets.into_iter().try_for_each(|target| {
            self.guard.add_target(target)?;
            self.extensions.add_extension(self.cx, selector.get(), target, is_optional, media, place)
        })
    }
}
