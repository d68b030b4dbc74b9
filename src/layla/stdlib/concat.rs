//! Adding items to lists and blocks, for `+` and `push`.

use super::call::describe_with_kind;
use super::sequence::{each_leaf, loop_items};
use crate::diagnostics::{Error, Result};
use crate::layla::value::{Block, Head, Heap, List, Node, Value};

/// `left + right`, for lists and ranges. The shorter is added to a copy of the longer, which can share its items.
pub fn join_lists<'a>(heap: &Heap<'a>, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    let joined = match left.copy(heap)? {
        Value::List(copy) => copy,
        range => loop_items(heap, range)?,
    };
    if let Value::List(longer) = right
        && longer.len() > joined.len()
        && let Value::List(copy) = right.copy(heap)?
    {
        let copy = copy.share(heap, joined.separator, 0..copy.len());
        joined.thaw(heap)?;
        heap.charge_work(joined.len())?;
        joined.iter().rev().try_for_each(|item| copy.adopt_front(heap, item))?;
        return Ok(Value::List(copy));
    }
    extend_list(heap, joined, right)
}

/// Adds a copy of each item of `more`, a list or a range, to a list that nothing else holds.
pub fn extend_list<'a>(heap: &Heap<'a>, list: &'a List<'a>, more: Value<'a>) -> Result<Value<'a>> {
    let more = loop_items(heap, more)?;
    heap.charge_work(more.len())?;
    more.iter().try_for_each(|item| list.adopt(heap, item.copy(heap)?))?;
    Ok(Value::List(list))
}

/// `block + more`: a copy of the block with more items.
pub fn join_blocks<'a>(heap: &Heap<'a>, block: Value<'a>, more: Value<'a>) -> Result<Value<'a>> {
    let copy = block.copy(heap)?;
    if let Value::Block(copy) = copy {
        push_items(heap, copy, more)?;
    }
    Ok(copy)
}

/// Adds a copy of a property or a rule, or of each item of a plain block or a list. The copy is what keeps a rule
/// from ending up inside itself.
pub fn push_items<'a>(heap: &Heap<'a>, block: &Block<'a>, items: Value<'a>) -> Result<()> {
    each_leaf(heap, items.copy(heap)?, 0, &mut |item| match item.unimportant() {
        Value::Block(plain) if matches!(plain.head, Head::None) => {
            plain.thaw(heap)?;
            plain.iter().try_for_each(|node| block.adopt(heap, node))
        }
        other => block.adopt(heap, as_node(heap, other)?),
    })
}

pub fn as_node<'a>(heap: &Heap<'a>, item: Value<'a>) -> Result<Node<'a>> {
    match item {
        Value::Property(property) => Ok(Node::Property(*property)),
        Value::Block(rule) if !matches!(rule.head, Head::None) => Ok(Node::Block(rule)),
        _ => Err(Error::value(format!(
            "A block holds properties and rules, and this is {}",
            describe_with_kind(heap, item)
        ))
        .with_help("to set a property, write `$block::name = value`, with quotes around a name that is a number")),
    }
}
