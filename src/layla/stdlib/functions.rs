//! The functions and names that every stylesheet starts with.

use std::f64::consts;

use super::call::describe_with_kind;
use super::regex::make_regex;
use super::text;
use crate::bytecode::Quoting;
use crate::diagnostics::{Error, Result};
use crate::layla::value::format::{describe, write_call};
use crate::layla::value::{Heap, Value, color};
use crate::value::Number;

/// Calls a built-in function, or gives `None` if the call prints as written. `debug` and `warn` are the VM's.
pub fn call_function<'a>(heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    match name {
        "regexp" => regexp(heap, arguments).map(Some),
        "error" => Err(error(heap, arguments)),
        _ => match color::from_call(heap, name, arguments) {
            Ok(color) => Ok(color.map(|color| heap.color(color))),
            Err(error) => with_open_alpha(heap, arguments)?.ok_or(error).map(Some),
        },
    }
}

/// Respells `rgba(color, var(--alpha))` with the colour's channels, which is the form that a browser knows.
fn with_open_alpha<'a>(heap: &Heap<'a>, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    let [color, alpha @ (Value::Str(Quoting::Css, _) | Value::Calc(_))] = *arguments else {
        return Ok(None);
    };
    let Some(color) = color.as_color(heap)? else {
        return Ok(None);
    };
    let [red, green, blue] = color.bytes().map(|byte| Number::pure(byte.into()).into());
    let text = heap.build_str(|out| write_call(out, "rgba", &[red, green, blue, alpha], heap))?;
    Ok(Some(Value::Str(Quoting::Css, heap.text(text))))
}

/// The value that a built-in name such as `PI` starts with.
pub fn constant<'a>(heap: &Heap<'a>, name: &str) -> Option<Value<'a>> {
    match name {
        "PI" | "π" => Some(Number::pure(consts::PI).into()),
        "E" => Some(Number::pure(consts::E).into()),
        "LAYLA-VERSION" => Some(text::wrap(heap, Quoting::Quoted, env!("CARGO_PKG_VERSION"))),
        _ => None,
    }
}

fn regexp<'a>(heap: &Heap<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let text = |argument: Value<'a>| match argument.unimportant() {
        Value::Str(_, text) | Value::Regex(_, text) => text.get(heap),
        other => Err(Error::value(format!("`regexp()` takes a string, and got {}", describe_with_kind(heap, other)))),
    };
    match *arguments {
        [source] => make_regex(heap, text(source)?, ""),
        [source, flags] => make_regex(heap, text(source)?, text(flags)?),
        _ => Err(Error::reference(format!("`regexp()` takes 1 or 2 arguments, and got {}", arguments.len()))
            .with_help("write `regexp(source, [flags])`")),
    }
}

#[cold]
fn error<'a>(heap: &Heap<'a>, arguments: &[Value<'a>]) -> Error {
    let text = |&argument: &Value<'a>| match text::text_of(heap, argument) {
        Ok(text) => text[..text.floor_char_boundary(4096)].to_owned(),
        Err(_) => describe(argument, heap),
    };
    match arguments {
        [] => Error::runtime("The stylesheet called `error()`"),
        _ => Error::runtime(arguments.iter().map(text).collect::<Vec<_>>().join(" ")),
    }
}
