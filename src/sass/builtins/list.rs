//! The module `sass:list`.

use std::iter::once;

use smallvec::SmallVec;

use super::{Builtin, Overload, overload};
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Context, List, Separator, Value, argument_error};

const LENGTH: &[Overload] = &[overload(&["list"], length)];
const NTH: &[Overload] = &[overload(&["list", "n"], nth)];
const SET_NTH: &[Overload] = &[overload(&["list", "n", "value"], set_nth)];
const JOIN: &[Overload] = &[overload(&["list1", "list2", "separator?", "bracketed?"], join)];
const APPEND: &[Overload] = &[overload(&["list", "val", "separator?"], append)];
const ZIP: &[Overload] = &[overload(&["lists..."], zip)];
const INDEX: &[Overload] = &[overload(&["list", "value"], index)];
const IS_BRACKETED: &[Overload] = &[overload(&["list"], is_bracketed)];
const SEPARATOR: &[Overload] = &[overload(&["list"], separator)];
const SLASH: &[Overload] = &[overload(&["elements..."], slash)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("length", LENGTH),
    Builtin::new("nth", NTH),
    Builtin::new("set-nth", SET_NTH),
    Builtin::new("join", JOIN),
    Builtin::new("append", APPEND),
    Builtin::new("zip", ZIP),
    Builtin::new("index", INDEX),
    Builtin::new("is-bracketed", IS_BRACKETED),
    Builtin::new("separator", SEPARATOR),
    Builtin::new("slash", SLASH),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::deprecated("length", "list.length", LENGTH),
    Builtin::deprecated("nth", "list.nth", NTH),
    Builtin::deprecated("set-nth", "list.set-nth", SET_NTH),
    Builtin::deprecated("join", "list.join", JOIN),
    Builtin::deprecated("append", "list.append", APPEND),
    Builtin::deprecated("zip", "list.zip", ZIP),
    Builtin::deprecated("index", "list.index", INDEX),
    Builtin::deprecated("is-bracketed", "list.is-bracketed", IS_BRACKETED),
    Builtin::deprecated("list-separator", "list.separator", SEPARATOR),
];

fn length<'a>(_: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::unitless(arguments[0].list_length() as f64))
}

/// The position from 0 of the index `n`, which counts from 1, or from the end if it is negative.
#[inline]
fn position<'a>(cx: &Context<'a>, n: Value<'a>, length: usize) -> Result<usize> {
    let unit = n.expect_number(cx, "n")?.unit;
    if !unit.is_none() {
        cx.deprecate_case(Deprecation::FunctionUnits, ("n", unit), || {
            let (name, code) = (cx.units.describe(unit), cx.units.code_to_remove(unit, "n", ""));
            format!("$n: An index with a unit ({name}) is deprecated.\nFor the same result, pass {code}")
        });
    }
    let index = n.expect_integer(cx, "n")?;
    match usize::try_from(index.unsigned_abs()) {
        Ok(0) => Err(argument_error("n", "List index may not be 0")),
        Ok(distance) if distance <= length => Ok(if index < 0 { length - distance } else { distance - 1 }),
        _ => Err(argument_error("n", format!("Invalid index {} for a list with {length} elements", n.describe(cx)))),
    }
}

fn nth<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let at = position(cx, arguments[1], arguments[0].list_length())?;
    match arguments[0] {
        Value::List(list) => Ok(list.get(at).unwrap_or(Value::Null)),
        Value::Map(map) => {
            cx.charge_work(at)?;
            Ok(map.nth(at).map_or(Value::Null, |entry| Value::List(List::pair(cx, entry))))
        }
        single => Ok(single),
    }
}

fn set_nth<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let list = arguments[0].as_list(cx)?;
    let changed = position(cx, arguments[1], list.len())?;
    list.with_item(cx, changed, arguments[2]).map(Value::List)
}

/// The separator that a `$separator` argument names. `auto` is the first of `inherited` that is decided.
#[inline]
fn chosen_separator<'a>(cx: &Context<'a>, argument: Value<'a>, inherited: &[Separator]) -> Result<Separator> {
    if !matches!(argument, Value::Unset) {
        match argument.expect_str(cx, "separator")? {
            "auto" => {}
            "space" => return Ok(Separator::Space),
            "comma" => return Ok(Separator::Comma),
            "slash" => return Ok(Separator::Slash),
            _ => return Err(argument_error("separator", r#"Must be "space", "comma", "slash", or "auto""#)),
        }
    }
    Ok(inherited.iter().copied().find(|&separator| separator != Separator::Undecided).unwrap_or(Separator::Space))
}

fn join<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (first, second) = (arguments[0].as_list(cx)?, arguments[1].as_list(cx)?);
    let separator = chosen_separator(cx, arguments[2], &[first.separator, second.separator])?;
    let is_bracketed = match arguments[3] {
        Value::Unset => first.is_bracketed,
        Value::String { text, .. } if text.as_str() == "auto" => first.is_bracketed,
        other => other.is_truthy(),
    };
    first.extended(cx, second.iter(), separator, is_bracketed).map(Value::List)
}

fn append<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let list = arguments[0].as_list(cx)?;
    let separator = chosen_separator(cx, arguments[2], &[list.separator])?;
    list.extended(cx, once(arguments[1]), separator, list.is_bracketed).map(Value::List)
}

fn zip<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let mut lists = SmallVec::<[&'a List<'a>; 4]>::new();
    for list in arguments[0].as_list(cx)?.iter() {
        lists.push(list.as_list(cx)?);
    }
    let shortest = lists.iter().map(|list| list.len()).min().unwrap_or(0);
    let mut rows = SmallVec::<[Value<'a>; 16]>::new();
    for row in 0..shortest {
        let item = |column: usize| lists[column].get(row).unwrap_or(Value::Null);
        rows.push(Value::List(List::from_fn(cx, lists.len(), item, Separator::Space, false)?));
    }
    List::new(cx, rows.as_slice(), Separator::Comma, false).map(Value::List)
}

fn index<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (list, wanted) = (arguments[0].as_list(cx)?, arguments[1]);
    for (at, item) in list.iter().enumerate() {
        if item.equals(wanted, cx)? {
            cx.charge_work(4 * at)?;
            return Ok(Value::unitless((at + 1) as f64));
        }
    }
    cx.charge_work(4 * list.len())?;
    Ok(Value::Null)
}

fn is_bracketed<'a>(_: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(Value::Bool(arguments[0].is_bracketed()))
}

fn separator<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(cx.unquoted(match arguments[0].separator() {
        Separator::Comma => "comma",
        Separator::Slash => "slash",
        Separator::Space | Separator::Undecided => "space",
    }))
}

fn slash<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    cx.deprecate(Deprecation::ListSlash, || {
        "list.slash() is deprecated.\nWrite the items with / between them".to_owned()
    });
    let elements = arguments[0].as_list(cx)?;
    if elements.len() < 2 {
        return Err(argument_error("", "At least two elements are required"));
    }
    let item = |at: usize| elements.get(at).unwrap_or(Value::Null);
    List::from_fn(cx, elements.len(), item, Separator::Slash, false).map(Value::List)
}
