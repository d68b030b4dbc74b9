//! `@media`, `@supports` and the at-rules that Sass does not know. Each moves out of the style rules around it.

use super::builder::{Builder, OpenBlock, error_in_rule};
use super::media::MediaId;
use super::tree::{NodeId, NodeKind};
use crate::diagnostics::Result;
use crate::sass::place::Place;
use crate::sass::release::Change;

fn is_keyframes(name: &str) -> bool {
    let unprefixed = name.strip_prefix('-').filter(|rest| !rest.starts_with('-')).and_then(|rest| rest.split_once('-'));
    unprefixed.map_or(name, |(_, rest)| rest) == "keyframes"
}

impl<'a> Builder<'_, 'a> {
    /// Whether the current style rule is nested in another in the output, which happens only in plain CSS.
    fn is_in_css_nesting(&self) -> bool {
        self.cx.release.has(Change::AtRulesInCssNesting)
            && self
                .style_rule()
                .is_some_and(|rule| self.tree.ancestry(rule).skip(1).any(|node| self.tree[node].kind.is_style_rule()))
    }

    /// Makes `node` the current parent. With `repeats_rule`, the style rule that it has left is opened again inside it.
    fn enter(&mut self, node: NodeId, repeats_rule: bool) -> Result<()> {
        self.open_block(OpenBlock::Parent)?;
        self.surroundings.parent = Some(node);
        if let Some(rule) = self.style_rule().filter(|_| repeats_rule) {
            let copy = self.tree.copy_without_children(self.cx, rule)?;
            self.tree.append(node, copy)?;
            self.surroundings.parent = Some(copy);
        }
        Ok(())
    }

    fn begin_outside_rules(&mut self, kind: NodeKind<'a>, repeats_rule: bool, place: Place) -> Result<()> {
        let node = self.tree.add(self.cx, kind, place)?;
        if self.is_in_css_nesting() {
            self.tree.append(self.parent()?, node)?;
            return self.enter(node, false);
        }
        self.add_through(node, |_, kind| kind.is_style_rule())?;
        self.enter(node, repeats_rule)
    }

    pub fn add_at_rule(&mut self, name: &'a str, value: Option<&'a str>, place: Place) -> Result<()> {
        self.check_outside_properties("At-rules")?;
        self.add_leaf(NodeKind::AtRule { name, value, has_body: false }, place).map(drop)
    }

    pub fn begin_at_rule(&mut self, name: &'a str, value: Option<&'a str>, place: Place) -> Result<()> {
        self.begin_any_at_rule(name, value, name != "font-face" || !self.cx.release.has(Change::BareFontFace), place)
    }

    pub(super) fn begin_any_at_rule(
        &mut self,
        name: &'a str,
        value: Option<&'a str>,
        repeats_rule: bool,
        place: Place,
    ) -> Result<()> {
        self.check_outside_properties("At-rules")?;
        let is_keyframes = is_keyframes(name);
        let repeats_rule = repeats_rule && !is_keyframes && !self.surroundings.is_in_keyframes;
        self.begin_outside_rules(NodeKind::AtRule { name, value, has_body: true }, repeats_rule, place)?;
        *if is_keyframes {
            &mut self.surroundings.is_in_keyframes
        } else {
            &mut self.surroundings.is_in_unknown_at_rule
        } = true;
        Ok(())
    }

    pub fn begin_supports(&mut self, condition: &'a str, place: Place) -> Result<()> {
        self.check_outside_properties("Supports rules")?;
        self.begin_outside_rules(NodeKind::Supports(condition), true, place)
    }

    /// False if no medium matches both the queries and those around them, in which case nothing begins.
    pub fn begin_media(&mut self, text: &'a str, place: Place) -> Result<bool> {
        let queries = self.media.parse(self.cx, text).map_err(|error| error_in_rule(error, place))?;
        self.begin_parsed_media(queries, place)
    }

    pub(super) fn begin_parsed_media(&mut self, queries: MediaId, place: Place) -> Result<bool> {
        self.check_outside_properties("Media rules")?;
        if self.is_in_css_nesting() {
            return self.begin_outside_rules(NodeKind::Media(queries), false, place).map(|()| true);
        }
        let (merged, sources) = match self.surroundings.media {
            Some(outer) if let Some(merged) = self.media.merge(self.cx, outer, queries)? => {
                let sources =
                    [self.surroundings.media_sources, self.media.get(outer), self.media.get(queries)].concat();
                (merged, self.cx.copy_slice(&sources)?)
            }
            _ => (queries, &[][..]),
        };
        if self.media.get(merged).is_empty() {
            return Ok(false);
        }
        self.cx.charge_work(sources.len().saturating_mul(sources.len()))?;
        let node = self.tree.add(self.cx, NodeKind::Media(merged), place)?;
        self.add_through(node, |this, kind| match kind {
            NodeKind::Media(outer) => {
                let was_merged = || this.media.get(outer).iter().all(|query| sources.contains(query));
                !sources.is_empty() && (was_merged() || !this.cx.release.has(Change::UnmergedMediaKept))
            }
            other => other.is_style_rule(),
        })?;
        self.enter(node, true)?;
        (self.surroundings.media, self.surroundings.media_sources) = (Some(merged), sources);
        Ok(true)
    }
}
