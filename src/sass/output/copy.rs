//! Adds CSS that another file has already written, for `@import` and `meta.load-css()`.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::fragment::already_printed;
use super::tree::{NodeId, NodeKind};
use crate::diagnostics::{Result, with_stack};
use crate::sass::extend::{ExtendError, RuleSelector};
use crate::sass::selector::SelectorList;

/// For each rule's selector, the one to use in its copy.
pub type Replacements<'a> = FxHashMap<*const Cell<SelectorList<'a>>, RuleSelector<'a>>;

impl<'a> Builder<'_, 'a> {
    /// Writes a node again as though its source stood here, nested in the rules that are open.
    pub fn copy(&mut self, node: NodeId, replacements: &Replacements<'a>, depth: usize) -> Result<(), ExtendError> {
        let (kind, place) = (self.tree[node].kind, self.tree[node].place);
        match kind {
            NodeKind::Root => return Ok(()),
            NodeKind::Fragment(_) => return Err(already_printed().into()),
            NodeKind::Declaration { .. } => {
                let (copy, origin) = (self.add_leaf(kind, place)?, self.value_origins.get(node));
                origin.into_iter().for_each(|origin| self.value_origins.insert(copy, origin));
                return Ok(());
            }
            NodeKind::Comment(text) => return Ok(self.add_comment(text, place)?),
            NodeKind::Import { url, modifiers } => return Ok(self.add_import(url, modifiers, place)?),
            NodeKind::AtRule { name, value, has_body: false } => return Ok(self.add_at_rule(name, value, place)?),
            NodeKind::AtRule { name, value, .. } => self.begin_any_at_rule(name, value, false, place)?,
            NodeKind::KeyframeBlock(selectors) => self.begin_keyframe_block(selectors, place)?,
            NodeKind::Supports(condition) => self.begin_supports(condition, place)?,
            NodeKind::Media(queries) => {
                if !self.begin_parsed_media(queries, place)? {
                    return Ok(());
                }
            }
            NodeKind::StyleRule { selector, is_plain_css } => {
                self.check_may_hold_rule()?;
                let selector = replacements.get(&std::ptr::from_ref(selector)).unwrap_or(&selector);
                self.begin_parsed_rule(selector.get().renewed(self.cx)?, is_plain_css, place)?;
            }
        }
        let mut next = self.tree[node].first_child;
        while let Some(child) = next {
            with_stack(depth, || self.copy(child, replacements, depth + 1))?;
            next = self.tree[child].next_sibling;
        }
        Ok(self.end()?)
    }

    /// Moves in a top-level node of an imported file, which was already written inside the rules that are open.
    pub fn adopt(&mut self, node: NodeId) -> Result<()> {
        match self.tree[node].kind {
            NodeKind::Import { url, modifiers } if self.surroundings.parent == self.root.node => {
                self.add_import(url, modifiers, self.tree[node].place)
            }
            NodeKind::Import { .. }
            | NodeKind::Comment(_)
            | NodeKind::Declaration { .. }
            | NodeKind::AtRule { has_body: false, .. } => self.tree.append(self.parent()?, node),
            NodeKind::Media(queries) => {
                let is_merged = match self.surroundings.media {
                    Some(outer) => self.media.merge(self.cx, outer, queries)?.is_some(),
                    None => true,
                };
                self.add_through(node, |_, kind| {
                    kind.is_style_rule() || (is_merged && matches!(kind, NodeKind::Media(_)))
                })
            }
            _ => self.add_through(node, |_, kind| kind.is_style_rule()),
        }
    }
}
