//! The module `sass:map`.
//!
//! A function with a rest parameter first has an overload without it, so that the usual call makes no argument list.

use smallvec::SmallVec;

use super::{Builtin, Overload, overload};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::{Context, List, Map, Separator, Value, argument_error, descend};

/// The work that hashing and storing one entry takes.
const WORK_PER_ENTRY: usize = 16;
/// The same for an entry whose hash is known.
const WORK_PER_COPIED_ENTRY: usize = 2;

type Keys<'a> = SmallVec<[Value<'a>; 8]>;

const GET: &[Overload] = &[overload(&["map", "key"], get), overload(&["map", "key", "keys..."], get_nested)];
const HAS_KEY: &[Overload] =
    &[overload(&["map", "key"], has_key), overload(&["map", "key", "keys..."], has_nested_key)];
const SET: &[Overload] = &[overload(&["map", "key", "value"], set), overload(&["map", "args..."], set_nested)];
const MERGE: &[Overload] = &[overload(&["map1", "map2"], merge), overload(&["map1", "args..."], merge_nested)];
const REMOVE: &[Overload] = &[
    overload(&["map"], remove_none),
    overload(&["map", "key"], remove),
    overload(&["map", "key", "keys..."], remove_several),
];
const KEYS: &[Overload] = &[overload(&["map"], keys)];
const VALUES: &[Overload] = &[overload(&["map"], values)];
const DEEP_MERGE: &[Overload] = &[overload(&["map1", "map2"], deep_merge)];
const DEEP_REMOVE: &[Overload] = &[overload(&["map", "key", "keys..."], deep_remove)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("get", GET),
    Builtin::new("set", SET),
    Builtin::new("merge", MERGE),
    Builtin::new("remove", REMOVE),
    Builtin::new("keys", KEYS),
    Builtin::new("values", VALUES),
    Builtin::new("has-key", HAS_KEY),
    Builtin::new("deep-merge", DEEP_MERGE),
    Builtin::new("deep-remove", DEEP_REMOVE),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::deprecated("map-get", "map.get", GET),
    Builtin::deprecated("map-merge", "map.merge", MERGE),
    Builtin::deprecated("map-remove", "map.remove", REMOVE),
    Builtin::deprecated("map-keys", "map.keys", KEYS),
    Builtin::deprecated("map-values", "map.values", VALUES),
    Builtin::deprecated("map-has-key", "map.has-key", HAS_KEY),
];

fn get<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(arguments[0].expect_map(cx, "map")?.get(cx, arguments[1])?.unwrap_or(Value::Null))
}

fn has_key<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(arguments[0].expect_map(cx, "map")?.get(cx, arguments[1])?.is_some()))
}

fn get_nested<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(follow(cx, arguments)?.unwrap_or(Value::Null))
}

fn has_nested_key<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(follow(cx, arguments)?.is_some()))
}

/// The value that the arguments `$map, $key, $keys...` lead to.
fn follow<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    let mut found = arguments[0].expect_map(cx, "map")?.get(cx, arguments[1])?;
    for key in arguments[2].as_list(cx)?.iter() {
        let Some(map) = found.and_then(|value| value.as_map(cx)) else { return Ok(None) };
        found = map.get(cx, key)?;
    }
    Ok(found)
}

#[inline]
fn with_entry<'a>(cx: &Context<'a>, map: &Map<'a>, key: Value<'a>, value: Value<'a>) -> Result<Value<'a>> {
    let mut result = *map;
    result.insert(cx, key, value)?;
    Ok(result.finish(cx))
}

/// `map` with the value at the end of `path` changed. Whatever is not a map along the way becomes one, and a value
/// that is missing counts as null.
fn update<'a>(
    cx: &Context<'a>,
    map: &'a Map<'a>,
    path: &[Value<'a>],
    change: impl FnOnce(Value<'a>) -> Result<Value<'a>>,
) -> Result<Value<'a>> {
    let mut parents = SmallVec::<[&'a Map<'a>; 8]>::new();
    let mut value = Value::Map(map);
    for &key in path {
        let parent = value.as_map(cx).unwrap_or(cx.empty_map);
        parents.push(parent);
        value = parent.get(cx, key)?.unwrap_or(Value::Null);
    }
    value = change(value)?;
    for (&parent, &key) in parents.iter().zip(path).rev() {
        value = with_entry(cx, parent, key, value)?;
    }
    Ok(value)
}

/// Splits `$args...` into a path of at least one key and the argument after it, which is `what`.
fn path_and_last<'a>(cx: &Context<'a>, rest: Value<'a>, what: &str) -> Result<(Keys<'a>, Value<'a>)> {
    let mut path: Keys<'a> = rest.as_list(cx)?.iter().collect();
    match path.pop() {
        None => Err(argument_error("", "Expected $args to contain a key")),
        Some(_) if path.is_empty() => Err(argument_error("", format!("Expected $args to contain {what}"))),
        Some(last) => Ok((path, last)),
    }
}

fn set<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    with_entry(cx, arguments[0].expect_map(cx, "map")?, arguments[1], arguments[2])
}

fn set_nested<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    let (path, value) = path_and_last(cx, arguments[1], "a value")?;
    update(cx, map, path.as_slice(), |_| Ok(value))
}

fn merged<'a>(cx: &Context<'a>, base: &'a Map<'a>, additions: &'a Map<'a>) -> Result<Value<'a>> {
    if base.is_empty() || additions.is_empty() {
        return Ok(Value::Map(if base.is_empty() { additions } else { base }));
    }
    cx.charge_work(WORK_PER_ENTRY * additions.len())?;
    let mut result = *base;
    result.reserve(cx, additions.len())?;
    for (key, value) in additions.iter() {
        result.insert(cx, key, value)?;
    }
    Ok(result.finish(cx))
}

fn merge<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    merged(cx, arguments[0].expect_map(cx, "map1")?, arguments[1].expect_map(cx, "map2")?)
}

fn merge_nested<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map1")?;
    let (path, last) = path_and_last(cx, arguments[1], "a map")?;
    let additions = last.expect_map(cx, "map2")?;
    update(cx, map, path.as_slice(), |old| merged(cx, old.as_map(cx).unwrap_or(cx.empty_map), additions))
}

fn deep_merge<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    deeply_merged(cx, arguments[0].expect_map(cx, "map1")?, arguments[1].expect_map(cx, "map2")?, 0)
}

fn deeply_merged<'a>(cx: &Context<'a>, base: &'a Map<'a>, additions: &'a Map<'a>, depth: usize) -> Result<Value<'a>> {
    if base.is_empty() {
        return Ok(Value::Map(additions));
    }
    if !cx.release.has(Change::DeepMergeOrder) {
        return merged_additions_first(cx, base, additions, depth);
    }
    cx.charge_work(2 * WORK_PER_ENTRY * additions.len())?;
    let mut result = *base;
    result.reserve(cx, additions.len())?;
    for (key, value) in additions.iter() {
        let old = base.get(cx, key)?.and_then(|old| old.as_map(cx));
        let value = match (old, value.as_map(cx)) {
            (Some(_), Some(new)) if new.is_empty() => continue,
            (Some(old), Some(new)) => descend(depth, || deeply_merged(cx, old, new, depth + 1))?,
            _ => value,
        };
        result.insert(cx, key, value)?;
    }
    Ok(result.finish(cx))
}

fn merged_additions_first<'a>(
    cx: &Context<'a>,
    base: &'a Map<'a>,
    additions: &'a Map<'a>,
    depth: usize,
) -> Result<Value<'a>> {
    cx.charge_work(2 * WORK_PER_ENTRY * base.len())?;
    let mut result = *additions;
    result.reserve(cx, base.len())?;
    for (key, value) in base.iter() {
        let value = match (value.as_map(cx), additions.get(cx, key)?.map(|new| new.as_map(cx))) {
            (_, None) => value,
            (Some(old), Some(Some(new))) => descend(depth, || deeply_merged(cx, old, new, depth + 1))?,
            _ => continue,
        };
        result.insert(cx, key, value)?;
    }
    Ok(result.finish(cx))
}

/// A copy of `map` without the keys that `is_removed` picks.
fn filtered<'a>(cx: &Context<'a>, map: &Map<'a>, is_removed: impl Fn(Value<'a>) -> Result<bool>) -> Result<Value<'a>> {
    cx.charge_work(WORK_PER_ENTRY * map.len())?;
    let mut result = Map::with_capacity(cx, map.len())?;
    for (key, value) in map.iter() {
        if !is_removed(key)? {
            result.insert(cx, key, value)?;
        }
    }
    Ok(result.finish(cx))
}

/// `None` if the map does not have the key.
fn without<'a>(cx: &Context<'a>, map: &Map<'a>, removed: Value<'a>) -> Result<Option<Value<'a>>> {
    let Some(smaller) = map.without(cx, removed)? else { return Ok(None) };
    cx.charge_work(WORK_PER_COPIED_ENTRY * map.len())?;
    Ok(Some(smaller.finish(cx)))
}

fn remove_none<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    arguments[0].expect_map(cx, "map").map(Value::Map)
}

fn remove<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    Ok(without(cx, map, arguments[1])?.unwrap_or(Value::Map(map)))
}

fn remove_several<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    let others = arguments[2].as_list(cx)?;
    let mut removed = Map::with_capacity(cx, others.len() + 1)?;
    removed.insert(cx, arguments[1], Value::Null)?;
    for key in others.iter() {
        removed.insert(cx, key, Value::Null)?;
    }
    filtered(cx, map, |key| removed.get(cx, key).map(|found| found.is_some()))
}

fn deep_remove<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    let mut path = Keys::new();
    let mut removed = arguments[1];
    for key in arguments[2].as_list(cx)?.iter() {
        path.push(std::mem::replace(&mut removed, key));
    }
    // The path's last key is not checked, because Dart Sass sets it to null if it is missing.
    let mut parent = map;
    for &key in &path[..path.len().saturating_sub(1)] {
        match parent.get(cx, key)?.and_then(|value| value.as_map(cx)) {
            Some(nested) => parent = nested,
            None => return Ok(Value::Map(map)),
        }
    }
    update(cx, map, path.as_slice(), |old| match old.as_map(cx) {
        Some(nested) => without(cx, nested, removed).map(|smaller| smaller.unwrap_or(old)),
        None => Ok(old),
    })
}

fn keys<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    List::from_iter(cx, map.len(), map.keys(), Separator::Comma).map(Value::List)
}

fn values<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let map = arguments[0].expect_map(cx, "map")?;
    List::from_iter(cx, map.len(), map.iter().map(|(_, value)| value), Separator::Comma).map(Value::List)
}
