//! The warning of Dart Sass 1.77.7 to 1.91 for a declaration that moves above a nested rule.

use super::{Builder, NodeId, NodeKind};
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

impl Builder<'_, '_> {
    /// Runs when a declaration joins `rule` although something has been written after that.
    #[inline(never)]
    pub(super) fn warn_of_mixed_declaration(&self, rule: NodeId) -> Result<()> {
        if self.cx.ignored.contains(Deprecation::MixedDecls) {
            return Ok(());
        }
        for follower in std::iter::successors(self.tree[rule].next_sibling, |&node| self.tree[node].next_sibling) {
            if !self.cx.release.has(Change::MixedDeclsBySpecificity) || self.may_compete(rule, follower)? {
                self.cx.deprecate(Deprecation::MixedDecls, || {
                    "A declaration after a nested rule will stay after it, as in CSS.\n\
                     For the same result, move it above that rule. For the new one, put it in `& {}`"
                        .to_owned()
                });
                break;
            }
        }
        Ok(())
    }

    /// Whether the order of the two could decide which declaration wins.
    fn may_compete(&self, rule: NodeId, follower: NodeId) -> Result<bool> {
        self.cx.charge_work(16)?;
        Ok(match (self.tree[rule].kind, self.tree[follower].kind) {
            (_, NodeKind::Comment(_)) => false,
            (NodeKind::StyleRule { selector: own, .. }, NodeKind::StyleRule { selector: other, .. }) => {
                let (own, other) = (own.get().complexes(), other.get().complexes());
                self.cx.charge_work(own.len().saturating_mul(other.len()))?;
                own.iter().any(|own| other.iter().any(|other| own.specificity() == other.specificity()))
            }
            _ => true,
        })
    }
}
