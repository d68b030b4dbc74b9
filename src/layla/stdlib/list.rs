//! The methods of lists.

use std::cmp::Ordering;

use super::arithmetic::{arithmetic, compare};
use super::call::{Call, count};
use super::position::slice_bounds;
use super::sequence::each_leaf;
use super::{text, unique};
use crate::bytecode::{BinaryOp, Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::format::write_text;
use crate::layla::value::{Heap, List, Value};

pub fn call<'a>(call: &Call<'_, 'a>, list: &'a List<'a>) -> Result<Value<'a>> {
    let (heap, length) = (call.heap, list.len());
    let or_null = |item: Option<Value<'a>>| item.map_or(Value::Null, Value::plain);
    // These few leave a frozen list as it is, so that a loop may use them on one that it is growing.
    use Method::{Contains, First, IndexOf, Join, Last, Length, Push, Unshift};
    if !matches!(call.method, Length | First | Last | Push | Unshift | Contains | IndexOf | Join) {
        list.thaw(heap)?;
    }
    Ok(match call.method {
        Method::Length => count(length),
        Method::First => or_null(list.item(heap, 0)?),
        Method::Last => or_null(list.item(heap, length.saturating_sub(1))?),
        Method::Random => or_null(list.get((heap.random() * length as f64) as usize)),
        Method::Contains => Value::Bool(find(heap, list, call.argument(0))?.is_some()),
        Method::IndexOf => or_null(find(heap, list, call.argument(0))?.map(count)),
        Method::Min => or_null(extreme(heap, list, Ordering::Less)?),
        Method::Max => or_null(extreme(heap, list, Ordering::Greater)?),
        Method::IsUnique => Value::Bool(unique::distinct(heap, list)?.len() == length),
        Method::Sum => {
            heap.charge_work(length * 8)?;
            list.iter().try_fold(count(0), |sum, item| arithmetic(heap, BinaryOp::Add, sum, item))?
        }
        Method::Join => join(heap, list, call.optional(0, Call::text)?.unwrap_or(""))?,

        Method::Pop => or_null(list.pop()),
        Method::Shift => or_null(list.pop_front()),
        Method::Push => {
            call.arguments.iter().try_for_each(|item| list.push(heap, item.plain()))?;
            Value::List(list)
        }
        Method::Unshift => {
            call.arguments.iter().rev().try_for_each(|item| list.push_front(heap, item.plain()))?;
            Value::List(list)
        }
        Method::Empty => {
            list.clear();
            Value::List(list)
        }

        Method::Commas => Value::List(list.share(heap, Separator::Comma, 0..length)),
        Method::Spaces => Value::List(list.share(heap, Separator::Space, 0..length)),
        Method::Values => Value::List(list.shallow_copy(heap)),
        Method::Keys => Value::List(List::from_fn(heap, Separator::Space, length, count)?),
        Method::Slice => {
            let (start, end) = slice_bounds(call, length as f64)?;
            Value::List(list.share(heap, list.separator, start as usize..end as usize))
        }
        Method::Reverse => rearranged(heap, list, |at| length - 1 - at)?,
        Method::Sort => sorted(call, list)?,
        Method::Unique => Value::List(unique::distinct(heap, list)?),
        Method::Flatten => {
            let flat = List::new(heap, list.separator, &[])?;
            each_leaf(heap, Value::List(list), 0, &mut |item| flat.push(heap, item))?;
            Value::List(flat)
        }
        _ => return Err(call.unavailable()),
    })
}

fn find<'a>(heap: &Heap<'a>, list: &List<'a>, wanted: Value<'a>) -> Result<Option<usize>> {
    for (at, item) in list.iter().enumerate() {
        if item.equals(wanted, heap)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// The first item that no other lies `beyond`.
fn extreme<'a>(heap: &Heap<'a>, list: &List<'a>, beyond: Ordering) -> Result<Option<Value<'a>>> {
    heap.charge_work(list.len() * 4)?;
    let operator = if beyond.is_lt() { BinaryOp::Less } else { BinaryOp::Greater };
    let mut items = list.iter();
    let Some(mut best) = items.next() else {
        return Ok(None);
    };
    for item in items {
        if compare(heap, operator, item.unimportant(), best.unimportant())? == beyond {
            best = item;
        }
    }
    Ok(Some(best))
}

fn join<'a>(heap: &Heap<'a>, list: &List<'a>, separator: &str) -> Result<Value<'a>> {
    heap.charge_work(list.len() * 4)?;
    let joined = heap.build_str(|out| {
        list.iter().enumerate().try_for_each(|(at, item)| {
            heap.check_room(out.len() + separator.len())?;
            out.push_str(if at > 0 { separator } else { "" });
            write_text(out, item, heap)
        })
    })?;
    Ok(text::wrap(heap, Quoting::Quoted, joined))
}

/// The same items in another order: `source` gives the old position for each new one.
fn rearranged<'a>(heap: &Heap<'a>, list: &List<'a>, source: impl Fn(usize) -> usize) -> Result<Value<'a>> {
    List::from_fn(heap, list.separator, list.len(), |at| list.get(source(at)).unwrap_or(Value::Null)).map(Value::List)
}

/// Sorts by keys in one unit, because `<` is not a total order: 2 is less than 3mm, and 3mm is less than 1in.
fn sorted<'a>(call: &Call<'_, 'a>, list: &List<'a>) -> Result<Value<'a>> {
    let heap = call.heap;
    let rounds = list.len().max(2).ilog2() as usize;
    heap.check_room(list.len() * size_of::<(f64, &str, usize)>())?;
    let numbers = list.iter().filter_map(|item| item.unimportant().as_number());
    let unit = numbers.map(|number| number.unit).min_by_key(|unit| unit.is_none());
    let mut keys = Vec::with_capacity(list.len());
    for (at, item) in list.iter().enumerate() {
        let (value, text) = match (item.unimportant(), unit) {
            (Value::Str(_, text), None) => (0.0, text.get(heap)?),
            (item, Some(unit)) if let Some(number) = item.as_number() => (number.convert(unit, heap)?.value + 0.0, ""),
            _ => return Err(call.bad_receiver("a list of numbers or a list of strings")),
        };
        heap.charge_work(rounds * (4 + text.len() / 8))?;
        keys.push((value, text, at));
    }
    keys.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(b.1)));
    rearranged(heap, list, |at| keys[at].2)
}
