//! Puts the CSS of a module and of all that it loads in order, and lets their extensions reach upstream.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{Result, with_stack};
use crate::sass::extend::{ExtensionStore, extend_modules};
use crate::sass::modules::{EvaluatedModule, ModuleId};
use crate::sass::output::{NodeId, NodeKind, Replacements};
use crate::sass::runtime::Runtime;

#[derive(Default)]
struct Combined {
    /// CSS's own `@import` rules, with the comments among them, which must come first.
    imports: Vec<NodeId>,
    rest: Vec<NodeId>,
    /// Each module after all that it loads.
    order: Vec<ModuleId>,
    seen: FxHashSet<ModuleId>,
}

impl Combined {
    fn into_nodes(mut self) -> Vec<NodeId> {
        self.imports.append(&mut self.rest);
        self.imports
    }
}

impl<'a> Runtime<'_, 'a> {
    /// The top-level nodes of the entry's output. It uses up the extensions of every module in it.
    pub(super) fn combine_for_output(&mut self, entry: EvaluatedModule<'a>) -> Result<Vec<NodeId>> {
        let root = self.modules.add(entry);
        let combined = self.combine(root)?;
        if self.modules.get(root).has_extensions {
            let stores = combined.order.iter().rev().map(|&module| take(&mut self.modules.get_mut(module).extensions));
            let mut stores: Vec<_> = stores.collect();
            self.extend(&combined.order, &mut stores)?;
        }
        Ok(combined.into_nodes())
    }

    /// Adds a copy of a module's whole CSS where the running rule stands. The modules themselves stay as they are.
    pub fn copy_css(&mut self, root: ModuleId) -> Result<()> {
        let combined = self.combine(root)?;
        let mut replacements = Replacements::default();
        if self.modules.get(root).has_extensions {
            let mut stores = Vec::new();
            for &module in combined.order.iter().rev() {
                let (store, selectors) = self.modules.get(module).extensions.duplicate(self.cx);
                stores.push(store);
                replacements.extend(selectors);
            }
            self.extend(&combined.order, &mut stores)?;
        }
        let copied = combined.into_nodes().into_iter().try_for_each(|node| self.css.copy(node, &replacements, 0));
        copied.map_err(|error| self.extend_error(error))
    }

    /// `stores` are in the reverse of `order`.
    fn extend(&self, order: &[ModuleId], stores: &mut [ExtensionStore<'a>]) -> Result<()> {
        let positions: FxHashMap<ModuleId, usize> = order.iter().rev().copied().zip(0..).collect();
        let upstream_of = |&module: &ModuleId| {
            self.modules.get(module).upstream.iter().filter_map(|upstream| positions.get(upstream).copied()).collect()
        };
        let upstream: Vec<Vec<usize>> = order.iter().rev().map(upstream_of).collect();
        extend_modules(self.cx, stores, &upstream).map_err(|error| self.extend_error(error))
    }

    fn combine(&self, root: ModuleId) -> Result<Combined> {
        let mut combined = Combined::default();
        self.add_module(root, &mut combined, 0)?;
        Ok(combined)
    }

    fn add_module(&self, id: ModuleId, combined: &mut Combined, depth: usize) -> Result<()> {
        if !combined.seen.insert(id) {
            return Ok(());
        }
        let module = self.modules.get(id);
        for &upstream in module.upstream.iter().filter(|&&upstream| self.modules.get(upstream).has_css) {
            if let Some((group, comments)) = &self.modules.get(upstream).comments_above
                && module.comment_group == Some(*group)
            {
                self.cx.charge_memory(size_of_val(&comments[..]))?;
                if combined.rest.is_empty() { &mut combined.imports } else { &mut combined.rest }.extend(comments);
            }
            with_stack(depth, || self.add_module(upstream, combined, depth + 1))?;
        }
        let kinds = module.css.iter().map(|&node| &self.css.tree[node].kind);
        let leading = kinds.take_while(|kind| matches!(kind, NodeKind::Import { .. } | NodeKind::Comment(_)));
        let end = leading
            .zip(1..)
            .filter(|(kind, _)| matches!(kind, NodeKind::Import { .. }))
            .last()
            .map_or(0, |(_, end)| end);
        combined.imports.extend(&module.css[..end]);
        combined.rest.extend(&module.css[end..]);
        combined.order.push(id);
        Ok(())
    }
}
