//! `@at-root`, whose body leaves some of the rules around it.

use super::builder::{Builder, OpenBlock, error_in_rule};
use super::tree::{NodeId, NodeKind};
use crate::diagnostics::Result;
use crate::sass::place::Place;
use crate::sass::syntax::{AtRootQuery, parse_at_root_query};

fn excludes_name(query: &AtRootQuery, name: &str) -> bool {
    query.names.iter().any(|listed| listed == "all" || listed.eq_ignore_ascii_case(name)) != query.includes
}

fn excludes(query: &AtRootQuery, kind: NodeKind) -> bool {
    match kind {
        NodeKind::StyleRule { .. } => excludes_name(query, "rule"),
        NodeKind::Media(_) => excludes_name(query, "media"),
        NodeKind::Supports(_) => excludes_name(query, "supports"),
        NodeKind::AtRule { name, .. } => excludes_name(query, name),
        _ => !query.includes && query.names.iter().any(|listed| listed == "all"),
    }
}

impl Builder<'_, '_> {
    pub fn begin_at_root(&mut self, query: Option<&str>, place: Place) -> Result<()> {
        let query = match query {
            Some(text) => parse_at_root_query(text).map_err(|error| error_in_rule(error, place))?,
            None => AtRootQuery { includes: false, names: vec!["rule".to_owned()] },
        };
        let mut ancestors: Vec<NodeId> = self.tree.ancestry(self.parent()?).collect();
        ancestors.reverse();
        let is_excluded = |&node: &NodeId| excludes(&query, self.tree[node].kind);
        // The ancestors outside the first excluded one stay as they are, and the kept ones inside it are copied.
        let Some(last_shared) = ancestors[1..].iter().position(is_excluded) else {
            return self.open_block(OpenBlock::Transparent);
        };
        let copied: Vec<NodeId> =
            ancestors[last_shared + 1..].iter().copied().filter(|node| !is_excluded(node)).collect();
        self.open_block(OpenBlock::Parent)?;
        let mut parent = ancestors[last_shared];
        for &node in &copied {
            let copy = self.tree.copy_without_children(self.cx, node)?;
            self.tree.append(parent, copy)?;
            parent = copy;
        }
        let surroundings = &mut self.surroundings;
        surroundings.parent = Some(parent);
        surroundings.has_left_rule |= excludes_name(&query, "rule");
        surroundings.is_in_keyframes &= !excludes_name(&query, "keyframes");
        surroundings.is_in_unknown_at_rule &=
            copied.iter().any(|&node| matches!(self.tree[node].kind, NodeKind::AtRule { .. }));
        if excludes_name(&query, "media") {
            (surroundings.media, surroundings.media_sources) = (None, &[]);
        }
        Ok(())
    }
}
