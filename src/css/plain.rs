//! Lays out `.css` files, in which only the layout changes.

use super::Style;
use super::layout::Layout;
use crate::css::Place;
use crate::css::syntax::{Item, PullParser, split_list};
use crate::diagnostics::{Error, Result};

/// Indentation can make a deeply nested file hundreds of times larger.
const MAX_LAID_OUT: usize = 1024 << 20;

/// A `.css` file in the expanded style, and the source offset of each of its items.
pub fn lay_out(source: &str) -> Result<(String, Vec<u32>)> {
    let check_room = |bytes| match bytes {
        ..=MAX_LAID_OUT => Ok(()),
        _ => Err(Error::limit(format!("This file takes more than {} MiB once it is laid out", MAX_LAID_OUT >> 20))),
    };
    let out = String::with_capacity(source.len() + source.len() / 8);
    let mut layout = Layout::new(out, Style::Expanded, false, &check_room);
    let mut offsets = Vec::with_capacity(source.len() / 32);
    let mut parser = PullParser::new(source);
    while let Some((item, offset)) = parser.next_item()? {
        if item != Item::End {
            offsets.push(offset);
        }
        write_item(&mut layout, item, Place::default()).map_err(|error| error.at(offset))?;
    }
    Ok((layout.out, offsets))
}

// As a call, it makes laying out a `.css` file run 4% more instructions.
#[inline(always)]
pub fn write_item(layout: &mut Layout, item: Item, place: Place) -> Result<()> {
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
