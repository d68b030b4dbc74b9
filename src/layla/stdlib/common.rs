//! The methods that every value has.

use super::call::Call;
use super::sequence::loop_items;
use super::text;
use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::format::write_repr;
use crate::layla::value::{Head, Heap, List, Value};

pub fn call<'a>(call: &Call<'_, 'a>) -> Result<Value<'a>> {
    let (heap, receiver) = (call.heap, call.receiver.plain());
    let value = receiver.unimportant();
    let is_enumerable = matches!(value, Value::List(_) | Value::Range(_) | Value::Block(_));
    let as_string = |quoting| match value {
        Value::Str(_, text) => Ok(Value::Str(quoting, text)),
        other => Ok(text::wrap(heap, quoting, text::text_of(heap, other)?)),
    };
    Ok(match call.method {
        Method::Boolean | Method::IsTrue => Value::Bool(value.is_truthy()),
        Method::IsFalse => Value::Bool(!value.is_truthy()),
        Method::IsNull => Value::Bool(matches!(value, Value::Null)),
        Method::IsEmpty => Value::Bool(is_empty(heap, value)?),
        Method::IsEnumerable => Value::Bool(is_enumerable),
        Method::IsImportant => Value::Bool(matches!(receiver, Value::Important(_))),
        Method::Important => value.copy(heap)?.important(heap),
        Method::Unimportant => value.copy(heap)?,
        Method::Copy => receiver.copy(heap)?,
        Method::List if is_enumerable => Value::List(loop_items(heap, value)?),
        Method::List => Value::List(List::new(heap, Separator::Space, &[value])?),
        Method::Type => text::wrap(heap, Quoting::Unquoted, type_name(value)),
        Method::Repr => text::wrap(heap, Quoting::Quoted, heap.build_str(|out| write_repr(out, receiver, heap))?),
        Method::String if matches!(value, Value::Str(..)) => value,
        Method::String | Method::Str | Method::Quoted | Method::Quote => as_string(Quoting::Quoted)?,
        Method::Raw => as_string(Quoting::Raw)?,
        Method::Unquoted | Method::Unquote => match value {
            // Their text is CSS already, which escaping would spoil.
            Value::Number(..) | Value::Color(_) | Value::Calc(_) | Value::Range(_) => as_string(Quoting::Raw)?,
            Value::Str(Quoting::Css, _) => value,
            _ => as_string(Quoting::Unquoted)?,
        },
        _ => return Err(call.unavailable()),
    })
}

pub fn is_empty<'a>(heap: &Heap<'a>, value: Value<'a>) -> Result<bool> {
    Ok(match value {
        Value::Null => true,
        Value::Number(_, value) | Value::Literal(_, value) => value == 0.0,
        Value::Str(_, text) | Value::Url(text) => text.byte_length() == 0,
        Value::Color(color) => color.alpha == 0.0,
        Value::List(list) => list.is_empty(),
        Value::Block(block) => block.item_count(heap)? == 0,
        _ => false,
    })
}

fn type_name(value: Value) -> &'static str {
    match value {
        Value::Number(..) | Value::Literal(..) => "number",
        Value::Unset | Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Str(..) => "string",
        Value::Color(_) => "color",
        Value::Url(_) => "url",
        Value::Regex(..) => "regexp",
        Value::Calc(_) => "calc",
        Value::Range(_) => "range",
        Value::List(_) => "list",
        Value::Block(block) => match block.head {
            Head::None => "block",
            Head::Rule { .. } => "rule",
            Head::AtRule { .. } => "at-rule",
        },
        Value::Property(_) => "property",
        Value::Function(_) => "function",
        Value::Important(inner) => type_name(*inner),
    }
}
