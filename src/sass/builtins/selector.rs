//! `sass:selector`.

use super::{Builtin, Overload, overload};
use crate::diagnostics::{Error, Result};
use crate::sass::deprecation::Deprecation;
use crate::sass::extend::{extend_selector, replace_selector};
use crate::sass::release::Change;
use crate::sass::selector::{self, ParseOptions, SelectorList};
use crate::sass::value::{Context, List, Separator, Value, argument_error};

const APPEND: &[Overload] = &[overload(&["selectors..."], append)];
const EXTEND: &[Overload] = &[overload(&["selector", "extendee", "extender"], extend)];
const IS_SUPERSELECTOR: &[Overload] = &[overload(&["super", "sub"], is_superselector)];
const NEST: &[Overload] = &[overload(&["selectors..."], nest)];
const PARSE: &[Overload] = &[overload(&["selector"], parse)];
const REPLACE: &[Overload] = &[overload(&["selector", "original", "replacement"], replace)];
const SIMPLE_SELECTORS: &[Overload] = &[overload(&["selector"], simple_selectors)];
const UNIFY: &[Overload] = &[overload(&["selector1", "selector2"], unify)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("is-superselector", IS_SUPERSELECTOR),
    Builtin::new("simple-selectors", SIMPLE_SELECTORS),
    Builtin::new("parse", PARSE),
    Builtin::new("nest", NEST),
    Builtin::new("append", APPEND),
    Builtin::new("extend", EXTEND),
    Builtin::new("replace", REPLACE),
    Builtin::new("unify", UNIFY),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::deprecated("is-superselector", "selector.is-superselector", IS_SUPERSELECTOR),
    Builtin::deprecated("simple-selectors", "selector.simple-selectors", SIMPLE_SELECTORS),
    Builtin::deprecated("selector-parse", "selector.parse", PARSE),
    Builtin::deprecated("selector-nest", "selector.nest", NEST),
    Builtin::deprecated("selector-append", "selector.append", APPEND),
    Builtin::deprecated("selector-extend", "selector.extend", EXTEND),
    Builtin::deprecated("selector-replace", "selector.replace", REPLACE),
    Builtin::deprecated("selector-unify", "selector.unify", UNIFY),
];

fn append<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    fold(cx, arguments[0], false, |parent, child| parent.map_or(Ok(child), |parent| parent.append(cx, child)))
}

fn nest<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    fold(cx, arguments[0], true, |parent, child| child.nest_within(cx, parent, true, false))
}

fn fold<'a>(
    cx: &Context<'a>,
    selectors: Value<'a>,
    allow_parent: bool,
    combine: impl Fn(Option<SelectorList<'a>>, SelectorList<'a>) -> Result<SelectorList<'a>>,
) -> Result<Value<'a>> {
    let mut combined = None;
    for value in selectors.as_list(cx)?.iter() {
        combined = Some(combine(combined, to_selector(cx, value, "", allow_parent)?)?);
    }
    combined.ok_or_else(|| argument_error("selectors", "At least one selector must be passed"))?.to_value(cx)
}

fn extend<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let list = operand(cx, arguments[0], "selector")?;
    let (targets, extender) = (operand(cx, arguments[1], "extendee")?, operand(cx, arguments[2], "extender")?);
    extend_selector(cx, list, targets, extender)?.to_value(cx)
}

fn replace<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let list = operand(cx, arguments[0], "selector")?;
    let (targets, new) = (operand(cx, arguments[1], "original")?, operand(cx, arguments[2], "replacement")?);
    replace_selector(cx, list, targets, new)?.to_value(cx)
}

fn is_superselector<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (wide, narrow) = (operand(cx, arguments[0], "super")?, operand(cx, arguments[1], "sub")?);
    let answer = wide.is_superselector(cx, narrow);
    // This fails if the comparison was cut short.
    cx.charge_work(1)?;
    Ok(Value::Bool(answer))
}

fn unify<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let (left, right) = (operand(cx, arguments[0], "selector1")?, operand(cx, arguments[1], "selector2")?);
    left.unify(cx, right)?.map_or(Ok(Value::Null), |unified| unified.to_value(cx))
}

fn parse<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    to_selector(cx, arguments[0], "selector", false)?.to_value(cx)
}

fn simple_selectors<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let text = to_text(cx, arguments[0], "selector")?;
    let compound = selector::parse_compound(cx, text).map_err(|error| in_argument(&error, text, "selector"))?;
    list_of(cx, compound.iter().map(|simple| cx.copy_string(&simple.to_string(), false)), Separator::Comma)
}

/// An argument of a set operation, where a bogus selector is deprecated.
fn operand<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<SelectorList<'a>> {
    let list = to_selector(cx, value, name, false)?;
    // Dart Sass 2 refuses less here than Dart Sass 1 warns of.
    let may_lead = name.starts_with("selector") && cx.release.has(Change::StrictCombinators);
    if list
        .complexes()
        .iter()
        .any(|complex| if may_lead { complex.is_bogus_other_than_leading_combinator() } else { complex.is_bogus() })
    {
        cx.deprecate_case(Deprecation::BogusCombinators, (name, list.to_string()), || {
            format!("${name}: {list} is not valid CSS, since a combinator lacks a selector on one side.")
        });
    }
    Ok(list)
}

fn to_selector<'a>(cx: &Context<'a>, value: Value<'a>, name: &str, allow_parent: bool) -> Result<SelectorList<'a>> {
    let text = to_text(cx, value, name)?;
    let options = ParseOptions { allow_parent, plain_css: false };
    let parsed = selector::parse(cx, text, options).map_err(|error| in_argument(&error, text, name))?;
    if parsed.adjacent_compounds {
        cx.deprecate_case(Deprecation::AdjacentCompounds, (name, text), || {
            format!("Compound selectors need whitespace between them: write `{}`.", parsed.list)
        });
    }
    Ok(parsed.list)
}

/// Restates an error without its span, which is not in the stylesheet.
fn in_argument(error: &Error, text: &str, name: &str) -> Error {
    let message = error.message();
    let restated =
        Error::new(error.class(), if name.is_empty() { message.into() } else { format!("${name}: {message}") });
    if text.len() > 200 { restated } else { restated.with_help(format!("the selector is `{text}`")) }
}

/// A selector is a string, a space-separated list of strings, or a comma-separated list of those.
fn to_text<'a>(cx: &Context<'a>, value: Value<'a>, name: &str) -> Result<&'a str> {
    if let Value::String { text, .. } = value {
        return Ok(text.as_str());
    }
    let invalid = || value.is_not(cx, "a valid selector: a string, a list of strings, or a list of such lists", name);
    let Value::List(list) = value else { return Err(invalid()) };
    if list.is_empty() || list.separator == Separator::Slash {
        return Err(invalid());
    }
    let has_commas = list.separator == Separator::Comma;
    cx.young().build_str(|out| {
        let mut write = |separator: &str, part: Value<'a>| {
            let Value::String { text, .. } = part else { return Err(invalid()) };
            cx.check_room(out.len() + text.len())?;
            out.extend([separator, text.as_str()]);
            Ok(())
        };
        let between = if has_commas { ", " } else { " " };
        for (position, item) in list.iter().enumerate() {
            let separator = if position == 0 { "" } else { between };
            match item {
                Value::List(parts) if has_commas && parts.separator == Separator::Space && !parts.is_empty() => {
                    let separators = [separator].into_iter().chain(std::iter::repeat(" "));
                    separators.zip(parts.iter()).try_for_each(|(separator, part)| write(separator, part))?;
                }
                _ => write(separator, item)?,
            }
        }
        Ok(())
    })
}

/// A selector as SassScript sees it: a comma-separated list of space-separated lists of unquoted strings.
fn list_of<'a>(
    cx: &Context<'a>,
    items: impl Iterator<Item = Result<Value<'a>>>,
    separator: Separator,
) -> Result<Value<'a>> {
    Ok(Value::List(List::new(cx, &items.collect::<Result<Vec<_>>>()?, separator, false)?))
}
