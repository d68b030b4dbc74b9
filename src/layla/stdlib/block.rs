//! The methods of blocks, rules, at-rules and properties.
//!
//! A block's items are its properties and rules. Kept comments and included `.css` files stay where they are, but
//! a stylesheet does not see them.

use rustc_hash::FxHashSet;

use super::call::{Call, count};
use super::concat::{as_node, push_items};
use super::position::position;
use super::sequence::{as_value, block_items, select};
use super::{list, text};
use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::{Block, Head, Heap, List, Node, Property, Value};

pub fn call<'a>(call: &Call<'_, 'a>, block: &'a Block<'a>) -> Result<Value<'a>> {
    let heap = call.heap;
    let quoted = |text| text::wrap(heap, Quoting::Quoted, text);
    let at = |index| item(heap, block, index).map(|item| item.unwrap_or(Value::Null));
    let has_property = |name| block.has(heap, name).map(Value::Bool);
    Ok(match (call.method, block.head) {
        (Method::Selector, Head::Rule { selector }) => text::build(heap, Quoting::Quoted, |out| selector.write(out))?,
        (Method::Name, Head::AtRule { name, .. }) => quoted(name),
        (Method::Prelude, Head::AtRule { prelude, .. }) => quoted(prelude),
        (Method::Selector | Method::Name | Method::Prelude, _) => Value::Null,

        (Method::Length, _) => count(block.item_count(heap)?),
        (Method::First, _) => at(0.0)?,
        (Method::Last, _) => at(-1.0)?,
        (Method::Random, _) => at((heap.random() * block.item_count(heap)? as f64).floor())?,
        (Method::HasProperty, _) => has_property(call.text(0)?)?,
        (Method::Contains, _) if matches!(call.argument(0), Value::Str(..)) => has_property(call.text(0)?)?,
        (Method::Properties, _) => Value::List(select(heap, block, |node| matches!(node, Node::Property(_)))?),
        (Method::Rules, _) => Value::List(select(heap, block, |node| matches!(node, Node::Block(_)))?),
        (Method::Keys, _) => each_name(heap, block, |name| Ok(quoted(name)))?,
        (Method::Values, _) => {
            each_name(heap, block, |name| Ok(block.get(heap, name)?.unwrap_or(Value::Null).plain()))?
        }
        (Method::Push | Method::Unshift | Method::Pop | Method::Shift | Method::Remove | Method::Empty, _) => {
            change(call, block)?
        }

        _ => match list::call(call, block_items(heap, block)?)? {
            Value::List(items) => {
                let copy = Block::new(heap, block.head, block.place, items.len())?;
                items.iter().try_for_each(|item| push_items(heap, copy, item))?;
                Value::Block(copy)
            }
            fact => fact,
        },
    })
}

pub fn call_on_property<'a>(call: &Call<'_, 'a>, property: &Property<'a>) -> Result<Value<'a>> {
    match call.method {
        Method::Name => Ok(text::wrap(call.heap, Quoting::Quoted, property.name)),
        Method::Value => Ok(property.value.plain()),
        _ => Err(call.unavailable()),
    }
}

/// The methods that change a block in place.
fn change<'a>(call: &Call<'_, 'a>, block: &'a Block<'a>) -> Result<Value<'a>> {
    let heap = call.heap;
    match call.method {
        Method::Pop | Method::Shift => {
            let removed = if call.method == Method::Pop { block.pop(heap)? } else { block.shift(heap)? };
            return Ok(removed.and_then(|node| as_value(heap, node)).unwrap_or(Value::Null));
        }
        Method::Remove => block.remove(heap, call.text(0)?)?,
        Method::Empty => block.edit(heap, |nodes| nodes.clear())?,
        Method::Unshift => {
            block.thaw(heap)?;
            let before = block.item_count(heap).map(|_| block.node_count())?;
            call.arguments.iter().try_for_each(|&item| push_items(heap, block, item))?;
            block.edit(heap, |nodes| nodes.rotate_left(before))?;
        }
        _ => call.arguments.iter().try_for_each(|&item| push_items(heap, block, item))?,
    }
    Ok(Value::Block(block))
}

pub fn item<'a>(heap: &Heap<'a>, block: &Block<'a>, index: f64) -> Result<Option<Value<'a>>> {
    let Some(index) = position(index, block.item_count(heap)? as f64) else { return Ok(None) };
    Ok(block.item(heap, index as usize)?.and_then(|node| as_value(heap, node)))
}

/// `block::index = item`. False if the position is out of reach.
pub fn set_item<'a>(heap: &Heap<'a>, block: &Block<'a>, index: f64, item: Value<'a>) -> Result<bool> {
    let (node, count) = (as_node(heap, item.unimportant())?, block.item_count(heap)? as f64);
    match position(index, count) {
        Some(index) => block.set_item(heap, index as usize, node)?,
        None if index == count => block.push(heap, node)?,
        None => return Ok(false),
    }
    Ok(true)
}

/// A list of what `item` makes of each property's name, once for each name.
fn each_name<'a>(heap: &Heap<'a>, block: &Block<'a>, item: impl Fn(&'a str) -> Result<Value<'a>>) -> Result<Value<'a>> {
    let list = List::new(heap, Separator::Space, &[])?;
    let mut seen = FxHashSet::default();
    for node in block.parsed_nodes(heap)? {
        if let Node::Property(Property { name, .. }) = node {
            heap.charge_work(16 + name.len() / 8)?;
            if seen.insert(name) {
                list.push(heap, item(name)?)?;
            }
        }
    }
    Ok(Value::List(list))
}
