//! Reading and writing by position or name, with `::`.

use super::call::{as_whole, describe_with_kind, refusal};
use super::position::{position, whole};
use super::sequence::each_leaf;
use super::{block, text};
use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::value::{Heap, List, Range, Value};

/// `target::key`
#[inline]
pub fn get<'a>(heap: &Heap<'a>, target: Value<'a>, key: Value<'a>) -> Result<Value<'a>> {
    match (target, key) {
        (Value::Str(quoting, text), Value::List(_) | Value::Range(_)) => substring(heap, quoting, text.get(heap)?, key),
        (Value::List(_) | Value::Range(_) | Value::Block(_), Value::List(_) | Value::Range(_)) => {
            get_many(heap, target, key)
        }
        _ => get_one(heap, target, key),
    }
}

#[inline]
fn get_one<'a>(heap: &Heap<'a>, target: Value<'a>, key: Value<'a>) -> Result<Value<'a>> {
    let item = match (target, key) {
        (Value::Block(block), Value::Str(_, name)) => block.get(heap, name.get(heap)?)?,
        (Value::List(list), _) => {
            position(whole(heap, key)?, list.len() as f64).map_or(Ok(None), |at| list.item(heap, at as usize))?
        }
        (Value::Range(range), _) => position(whole(heap, key)?, range.count()).map(|at| range.get(at).into()),
        (Value::Block(block), _) => block::item(heap, block, whole(heap, key)?)?,
        (Value::Str(quoting, text), _) => {
            let (text, index) = (text.get(heap)?, whole(heap, key)?);
            heap.charge_work(text.len().min(index.abs() as usize) / 8)?;
            let character = match index {
                ..0.0 => text::characters(text).nth_back((-index - 1.0) as usize),
                _ => text::characters(text::skip(text, index as usize)).next(),
            };
            character.map(|character| text::wrap(heap, quoting, character))
        }
        _ => return Err(refusal(target, format!("Cannot look inside {} with `::`", describe_with_kind(heap, target)))),
    };
    Ok(item.map_or(Value::Null, Value::plain))
}

fn get_many<'a>(heap: &Heap<'a>, target: Value<'a>, keys: Value<'a>) -> Result<Value<'a>> {
    let separator = if let Value::List(list) = target { list.separator } else { Separator::Space };
    let items = List::new(heap, separator, &[])?;
    if let Value::Range(range) = keys {
        heap.check_room((range.count() as usize).saturating_mul(size_of::<Value>()))?;
    }
    each_leaf(heap, keys, 0, &mut |key| items.push(heap, get_one(heap, target, key)?))?;
    Ok(Value::List(items))
}

/// The characters at `keys`, leaving out those that the text does not have.
fn substring<'a>(heap: &Heap<'a>, quoting: Quoting, text: &'a str, mut keys: Value<'a>) -> Result<Value<'a>> {
    heap.charge_work(text.len())?;
    heap.check_room(text.len() * size_of::<char>())?;
    let characters: Vec<char> = text.chars().collect();
    let length = characters.len() as f64;
    if let Value::Range(range) = keys {
        // A huge range is a way to say "to the end".
        let last = range.last.clamp(range.first.min(-length), range.first.max(length));
        keys = Value::Range(heap.alloc(Range { last, ..*range }));
    }
    let picked = heap.build_str(|out| {
        each_leaf(heap, keys, 0, &mut |key| {
            out.extend(position(whole(heap, key)?, length).map(|at| characters[at as usize]));
            heap.check_room(out.len())
        })
    })?;
    Ok(text::wrap(heap, quoting, picked))
}

/// In `block::name`, `name` may also be a variable. This tells whether its `value` cannot be a key, in which case the
/// property called `name` is meant.
pub fn hides_name<'a>(heap: &Heap<'a>, target: Value<'a>, value: Value<'a>) -> Result<bool> {
    let is_key = |key: Value| match key.unimportant().plain() {
        Value::Str(quoting, _) => quoting != Quoting::Css,
        Value::Number(unit, position) => unit.is_none() && as_whole(position).is_some(),
        Value::Range(_) | Value::List(_) => true,
        _ => false,
    };
    Ok(match (target.unimportant(), value.unimportant()) {
        (Value::Block(_), Value::List(keys)) => heap.charge_work(keys.len()).map(|()| !keys.iter().all(is_key))?,
        (Value::Block(_), key) => !is_key(key),
        _ => false,
    })
}

/// `target::key = value`, where `value` is already a copy. False if the position is out of reach, and nothing changes.
pub fn set_index<'a>(heap: &Heap<'a>, target: Value<'a>, key: Value<'a>, value: Value<'a>) -> Result<bool> {
    match (target.unimportant(), key.unimportant()) {
        (Value::Block(block), Value::Str(_, name)) => block.set(heap, name.get(heap)?, value).map(|()| true),
        (Value::Block(block), key) => block::set_item(heap, block, whole(heap, key)?, value),
        (Value::List(list), key) => match whole(heap, key)? {
            index if index == list.len() as f64 => list.push(heap, value).map(|()| true),
            index => position(index, list.len() as f64)
                .map_or(Ok(false), |at| list.set(heap, at as usize, value).map(|()| true)),
        },
        (other, _) => Err(refusal(other, format!("Cannot change a part of {}", describe_with_kind(heap, other)))
            .with_help("`::` assigns only into a list or a block")),
    }
}
