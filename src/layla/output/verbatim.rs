//! Prints an included `.css` file.

use super::flatten::Printer;
use super::nesting::Joined;
use super::preamble::Preamble;
use crate::css::plain::write_item;
use crate::css::syntax::{Item, PullParser, at_rule_name, split_list};
use crate::css::{Place, at_rules};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::selector_list::Selector;

impl Printer<'_, '_> {
    /// Prints what [`crate::css::lay_out`] made. Its outermost rules are joined to `parent`; those nested in them stay nested.
    pub(super) fn verbatim(&mut self, text: &str, place: Place, parent: Option<Joined>) -> Result<()> {
        self.heap.charge_work(text.len())?;
        // In an entry that is itself a `.css` file, nothing moves.
        let is_included = place.source != 0;
        let is_plain =
            || !self.drops_charset && !text.is_empty() && (!is_included || !Preamble::may_be_needed_for(text));
        if parent.is_none() && self.layout.can_copy_at(0) && is_plain() {
            return self.layout.copy(text, !text.ends_with("*/\n"));
        }
        // What applies inside each block that is open.
        let mut parents = Vec::new();
        let mut parser = PullParser::new(text);
        let mut count = 0;
        // The text was read once before, so it can only be faulty in a forged bytecode file.
        let damaged = |error: Error| Error::bytecode(format!("The stored CSS is damaged: {}", error.message()));
        while let Some((item, _)) = parser.next_item().map_err(damaged)? {
            let parent = parents.last().copied().unwrap_or(parent);
            let place = place.later(count);
            count += usize::from(item != Item::End);
            match item {
                Item::Rule(_) => parents.push(None),
                Item::AtRule { head, has_body: true } => {
                    let name = at_rule_name(head);
                    let prelude = head.get(1 + name.len()..).unwrap_or_default().trim_ascii_start();
                    if let Some(joined) = self.selectors.join_scope(name, prelude, parent, self.heap)? {
                        parents.push(None);
                        self.layout.at_rule(&format!("@{name} {joined}"), true, place)?;
                        continue;
                    }
                    parents.push(parent.filter(|_| at_rules::takes_selector(name)));
                }
                Item::AtRule { head, .. } if self.drops_charset && at_rules::is_charset(at_rule_name(head)) => continue,
                Item::End => _ = parents.pop(),
                _ => {}
            }
            if let (Item::Rule(selectors), Some(_)) = (item, parent) {
                let joined = self.selectors.push(split_list(selectors).map(Selector::from_css), parent, self.heap)?;
                self.layout.open_rule(self.selectors.iter(joined), place)?;
                self.selectors.pop(joined);
            } else if let (Item::AtRule { head, has_body }, true) = (item, is_included) {
                self.preamble.write_at_rule(&mut self.layout, at_rule_name(head), head, has_body, place)?;
            } else {
                write_item(&mut self.layout, item, place)?;
            }
        }
        Ok(())
    }
}
