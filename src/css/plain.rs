//! Prints `.css` files, in which only the layout changes.

use super::flatten::Printer;
use super::layout::Layout;
use super::selectors::{Joined, with_marks};
use super::{Style, at_rules};
use crate::diagnostics::{Error, Result};
use crate::syntax::css::{Item, Reader, at_rule_name, split_list};
use crate::value::Place;

/// Indentation can make a deeply nested file hundreds of times larger.
const MAX_LAID_OUT: usize = 1024 << 20;

/// A `.css` file laid out for [`crate::value::Node::Verbatim`], and the source offset of each of its items.
pub fn lay_out(source: &str) -> Result<(String, Vec<u32>)> {
    let check_room = |bytes| match bytes {
        ..=MAX_LAID_OUT => Ok(()),
        _ => Err(Error::limit(format!("This file takes more than {} MiB once it is laid out", MAX_LAID_OUT >> 20))),
    };
    let out = String::with_capacity(source.len() + source.len() / 8);
    let mut layout = Layout::new(out, Style::Expanded, false, &check_room);
    let mut offsets = Vec::with_capacity(source.len() / 32);
    let mut reader = Reader::new(source);
    while let Some((item, offset)) = reader.next_item()? {
        if item != Item::End {
            offsets.push(offset);
        }
        write_item(&mut layout, item, Place::default()).map_err(|error| error.at(offset))?;
    }
    Ok((layout.out, offsets))
}

#[inline(always)]
fn write_item(layout: &mut Layout, item: Item, place: Place) -> Result<()> {
    match item {
        Item::Rule(selectors) if selectors.contains(',') => layout.open_rule(split_list(selectors).enumerate(), place),
        Item::Rule(selector) => layout.open_rule([(0, selector)].into_iter(), place),
        Item::AtRule { head, has_body } => layout.at_rule(head, has_body, place),
        Item::Declaration { name, value } => layout.text_declaration(name, value, place),
        Item::Comment(text) => layout.comment(text),
        Item::End => {
            layout.close();
            Ok(())
        }
    }
}

impl Printer<'_, '_> {
    /// Prints what [`lay_out`] made. Its outermost rules are joined to `parent`; those nested in them stay nested.
    pub(super) fn verbatim(&mut self, text: &str, place: Place, parent: Option<Joined>) -> Result<()> {
        self.heap.charge_work(text.len())?;
        if parent.is_none() && self.layout.takes_whole(0) && !self.drops_charset && !text.is_empty() {
            return self.layout.copy(text, !text.ends_with("*/\n"));
        }
        // What applies inside each block that is open.
        let mut parents = Vec::new();
        let mut reader = Reader::new(text);
        let mut count = 0;
        // The text was read once before, so it can only be faulty in a forged bytecode file.
        let damaged = |error: Error| Error::bytecode(format!("The stored CSS is damaged: {}", error.message()));
        while let Some((item, _)) = reader.next_item().map_err(damaged)? {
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
                let joined = self.selectors.push(&with_marks(selectors), parent, self.heap)?;
                self.layout.open_rule(self.selectors.iter(joined), place)?;
                self.selectors.pop(joined);
            } else {
                write_item(&mut self.layout, item, place)?;
            }
        }
        Ok(())
    }
}
