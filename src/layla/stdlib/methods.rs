//! Which type's file runs a method, and what to say when the receiver has no such method.

use std::mem::discriminant;

use super::call::{Call, describe_with_kind};
use super::{block, color, common, data_uri, list, number, range, regex, string, text, url};
use crate::bytecode::Quoting;
use crate::diagnostics::{Error, Result, closest};
use crate::layla::method::{Method, receivers};
use crate::layla::value::format::describe;
use crate::layla::value::{Heap, Value};
use crate::value::Number;

/// `eval` and `invoke` arrive here only by a computed name, or on a receiver of the wrong type.
pub fn call_method<'a>(
    heap: &Heap<'a>,
    method: Method,
    receiver: Value<'a>,
    arguments: &[Value<'a>],
) -> Result<Value<'a>> {
    let signature = method.signature();
    if signature.receivers & type_bit(receiver) == 0 {
        return call_indirectly(heap, method, receiver, arguments);
    }
    let call = Call { heap, method, receiver, arguments };
    let count = arguments.len().min(u16::MAX.into()) as u16;
    if count < signature.fewest_arguments || count > signature.most_arguments {
        return Err(call.wrong_count());
    }
    match receiver {
        _ if signature.receivers == receivers::ANY => common::call(&call),
        Value::Number(unit, value) | Value::Literal(unit, value) => number::call(&call, Number { value, unit }),
        Value::Str(quoting, text) => string::call(&call, quoting, text),
        Value::Color(color) => color::call(&call, color),
        Value::List(list) => list::call(&call, list),
        Value::Range(range) => range::call(&call, range),
        Value::Block(block) => block::call(&call, block),
        Value::Property(property) => block::call_on_property(&call, property),
        Value::Url(address) if data_uri::has_method(method) => data_uri::call(&call, address.get(heap)?),
        Value::Url(address) => url::call(&call, address.get(heap)?),
        Value::Regex(flags, source) => regex::call(&call, flags, source),
        Value::Function(closure) if method == Method::Name => Ok(text::wrap(heap, Quoting::Quoted, closure.name)),
        _ => Err(call.unavailable()),
    }
}

/// Calls a method on the value that `receiver` stands for: what is inside `!important`, or a name's colour.
#[inline(never)]
fn call_indirectly<'a>(
    heap: &Heap<'a>,
    method: Method,
    receiver: Value<'a>,
    arguments: &[Value<'a>],
) -> Result<Value<'a>> {
    if let Value::Important(inner) = receiver {
        let result = call_method(heap, method, *inner, arguments)?;
        // A result of the same type, such as a lighter colour, stays important. Any other, such as a length, does not.
        let is_copy = discriminant(&result) == discriminant(&inner.plain()) || matches!(result, Value::Color(_));
        return Ok(if is_copy { result.important(heap) } else { result });
    }
    match receiver.as_color(heap)? {
        Some(color) if method.signature().receivers & receivers::COLOR != 0 => {
            call_method(heap, method, heap.color(color), arguments)
        }
        _ => Err(unknown_method(heap, receiver, method.text())),
    }
}

#[inline]
fn type_bit(value: Value) -> u16 {
    match value {
        Value::Number(..) | Value::Literal(..) => receivers::NUMBER,
        Value::Str(..) => receivers::STRING,
        Value::Color(_) => receivers::COLOR,
        Value::List(_) => receivers::LIST,
        Value::Range(_) => receivers::RANGE,
        Value::Block(_) => receivers::BLOCK,
        Value::Property(_) => receivers::PROPERTY,
        Value::Url(_) => receivers::URL,
        Value::Regex(..) => receivers::REGEX,
        Value::Function(_) => receivers::FUNCTION,
        Value::Unset | Value::Null | Value::Bool(_) | Value::Calc(_) | Value::Important(_) => receivers::OTHER,
    }
}

/// The error for a method that `receiver` does not have.
#[cold]
pub fn unknown_method<'a>(heap: &Heap<'a>, receiver: Value<'a>, name: &str) -> Error {
    let receiver = receiver.unimportant();
    let name = &name[..name.floor_char_boundary(80)];
    let error = Error::type_error(format!("There is no method `{name}` for {}", describe_with_kind(heap, receiver)));
    let is_color = matches!(receiver.as_color(heap), Ok(Some(_)));
    let types = type_bit(receiver) | if is_color { receivers::COLOR } else { 0 };
    let own = Method::ALL.iter().filter(|method| method.signature().receivers & types != 0);
    let owners = Method::named(name).map_or(0, |method| method.signature().receivers);
    let help = match receiver {
        Value::Block(block) if matches!(block.get(heap, name), Ok(Some(_))) => {
            format!("to read the property, write `::{name}`")
        }
        Value::Str(Quoting::Css, _) | Value::Calc(_) if owners != 0 => "only a browser knows its value".into(),
        Value::Range(_) if owners & receivers::LIST != 0 => "make a list of it first, with `.list`".into(),
        Value::Str(Quoting::Unquoted, word)
            if matches!(word.get(heap), Ok("math" | "color" | "map" | "list" | "string" | "meta")) =>
        {
            "there are no modules as in Sass; call a method of the value itself, as in `$x.round`".into()
        }
        Value::Str(Quoting::Unquoted, _) if owners != 0 && !is_color => {
            format!("no variable is called `{}`, so it is a word", describe(receiver, heap))
        }
        _ => return error.with_suggestion(closest(name, own.map(|method| method.text()))),
    };
    error.with_help(help)
}
