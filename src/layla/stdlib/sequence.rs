//! Walking over the items of lists, ranges and blocks.

use super::call::describe_with_kind;
use crate::bytecode::Separator;
use crate::diagnostics::{Error, Result};
use crate::layla::value::{Block, Heap, List, Node, Range, Value, descend};

/// What `for` walks over in anything but a range. Later changes to `value` do not reach it.
pub fn loop_items<'a>(heap: &Heap<'a>, value: Value<'a>) -> Result<&'a List<'a>> {
    match value.unimportant() {
        Value::List(list) => list.thaw(heap).map(|()| list.shallow_copy(heap)),
        Value::Range(range) => range_items(heap, range),
        Value::Block(block) => block_items(heap, block),
        other => {
            let error = Error::value(format!("Cannot loop over {}", describe_with_kind(heap, other)));
            Err(error.with_help(match other {
                Value::Number(..) | Value::Literal(..) => "to count, use a range, such as `1..5`",
                Value::Str(..) => "loop over its `.characters` or `.words`, or make a list of one with `.list`",
                _ => "`for` takes a list, a range or a block",
            }))
        }
    }
}

/// Visits everything in `value` that is neither a list nor a range, in order.
pub fn each_leaf<'a>(
    heap: &Heap<'a>,
    value: Value<'a>,
    depth: usize,
    visit: &mut dyn FnMut(Value<'a>) -> Result<()>,
) -> Result<()> {
    heap.charge_work(8)?;
    match value.unimportant() {
        Value::List(list) => {
            list.thaw(heap)?;
            descend(depth, || list.iter().try_for_each(|item| each_leaf(heap, item, depth + 1, visit)))
        }
        Value::Range(range) => {
            heap.charge_work((range.count() * 16.0) as usize)?;
            (0..range.count() as u64).try_for_each(|at| visit(range.get(at as f64).into()))
        }
        _ => visit(value),
    }
}

pub fn range_items<'a>(heap: &Heap<'a>, range: &Range) -> Result<&'a List<'a>> {
    List::from_fn(heap, Separator::Space, range.count() as usize, |at| range.get(at as f64).into())
}

pub fn block_items<'a>(heap: &Heap<'a>, block: &Block<'a>) -> Result<&'a List<'a>> {
    select(heap, block, |node| node.is_item())
}

/// The items of a block that are `wanted`.
pub fn select<'a>(heap: &Heap<'a>, block: &Block<'a>, wanted: fn(&Node) -> bool) -> Result<&'a List<'a>> {
    block.thaw(heap)?;
    let mut items = block.parsed_nodes(heap)?.filter(wanted);
    heap.charge_work(block.node_count())?;
    let length = items.clone().count();
    List::from_fn(heap, Separator::Space, length, |_| {
        items.next().and_then(|node| as_value(heap, node)).unwrap_or(Value::Null)
    })
}

/// A property or a rule as a value.
pub fn as_value<'a>(heap: &Heap<'a>, node: Node<'a>) -> Option<Value<'a>> {
    match node {
        Node::Property(property) => Some(Value::Property(heap.alloc(property))),
        Node::Block(block) => Some(Value::Block(block)),
        _ => None,
    }
}
