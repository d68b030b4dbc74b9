//! The methods of regular expressions, and matching and replacing with them.

use regex::Captures;

use super::call::Call;
use super::text;
use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::regex::Flags;
use crate::layla::value::{Heap, List, Text, Value};

/// The literal `/source/flags`.
pub fn make_regex<'a>(heap: &Heap<'a>, source: &'a str, flags: &str) -> Result<Value<'a>> {
    heap.charge_work(flags.len())?;
    let flags = Flags::parse(flags)?;
    // Compiled now, so that a mistake shows where it is written.
    heap.regexes.get(heap, source, flags)?;
    Ok(Value::Regex(flags, heap.text(source)))
}

pub fn call<'a>(call: &Call<'_, 'a>, flags: Flags, source: &'a Text<'a>) -> Result<Value<'a>> {
    Ok(match call.method {
        Method::Flags => text::build(call.heap, Quoting::Quoted, |out| out.extend(flags.letters()))?,
        Method::IsGlobal => Value::Bool(flags.has(Flags::GLOBAL)),
        Method::IsInsensitive => Value::Bool(flags.has(Flags::INSENSITIVE)),
        Method::IsSensitive => Value::Bool(!flags.has(Flags::INSENSITIVE)),
        Method::IsMultiline => Value::Bool(flags.has(Flags::MULTILINE)),
        Method::Global => Value::Regex(flags.with(Flags::GLOBAL, true), source),
        Method::Insensitive => Value::Regex(flags.with(Flags::INSENSITIVE, true), source),
        Method::Sensitive => Value::Regex(flags.with(Flags::INSENSITIVE, false), source),
        Method::Multiline => Value::Regex(flags.with(Flags::MULTILINE, true), source),
        _ => return Err(call.unavailable()),
    })
}

/// The `~` operator: the first match and its groups, or every match of a global expression, or null.
pub fn matches<'a>(
    heap: &Heap<'a>,
    flags: Flags,
    source: &Text<'a>,
    quoting: Quoting,
    text: &'a str,
) -> Result<Value<'a>> {
    let compiled = heap.regexes.get(heap, source.get(heap)?, flags)?;
    let mut all = compiled.find_all(heap, text)?;
    if flags.has(Flags::GLOBAL) {
        let list = text::collect(heap, quoting, all.map(|found| found.map(|found| &text[found])))?;
        return Ok(if list.is_empty() { Value::Null } else { Value::List(list) });
    }
    let Some(groups) = all.next().map(|found| compiled.groups(heap, text, found?)).transpose()?.flatten() else {
        return Ok(Value::Null);
    };
    let group = |at| groups.get(at).map_or(Value::Null, |group| text::wrap(heap, quoting, group.as_str()));
    List::from_fn(heap, Separator::Space, groups.len(), group).map(Value::List)
}

/// `text` with the first match replaced, or every match of a global expression.
pub fn replace<'a>(heap: &Heap<'a>, flags: Flags, source: &Text<'a>, text: &str, replacement: &str) -> Result<&'a str> {
    let compiled = heap.regexes.get(heap, source.get(heap)?, flags)?;
    let limit = if flags.has(Flags::GLOBAL) { usize::MAX } else { 1 };
    let names_groups = replacement.contains('$');
    heap.build_str(|out| {
        let mut copied = 0;
        for found in compiled.find_all(heap, text)?.take(limit) {
            let found = found?;
            heap.check_room(out.len() + replacement.len())?;
            out.push_str(&text[copied..found.start]);
            copied = found.end;
            match if names_groups { compiled.groups(heap, text, found)? } else { None } {
                Some(groups) => expand(heap, out, replacement, &groups)?,
                None => out.push_str(replacement),
            }
        }
        out.push_str(&text[copied..]);
        Ok(())
    })
}

/// Writes a replacement, in which `$1` is a group, `$&` the match and `$$` a dollar sign. The crate's own would
/// read `$1px` as a group called `1px`.
fn expand(heap: &Heap, out: &mut String, replacement: &str, groups: &Captures) -> Result<()> {
    heap.charge_work(replacement.len())?;
    let group = |number: usize| groups.get(number).map_or("", |group| group.as_str());
    let mut rest = replacement;
    while let Some((before, after)) = rest.split_once('$') {
        let numbered = |length: usize| {
            let digits = after.get(..length).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
            digits.parse().ok().filter(|&number| number < groups.len()).map(|number| (group(number), length))
        };
        let (piece, length) = match after.bytes().next() {
            Some(b'$') => ("$", 1),
            Some(b'&') => (group(0), 1),
            _ => numbered(2).or_else(|| numbered(1)).unwrap_or(("$", 0)),
        };
        heap.check_room(out.len() + piece.len())?;
        out.extend([before, piece]);
        rest = &after[length..];
    }
    out.push_str(rest);
    Ok(())
}
