//! Calls the host's functions from Layla.

use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::{Error, Result};
use crate::driver::native::{NativeFunction, Value, check_unit, clamp_color};
use crate::layla::value::{self as vm, Color, Heap, List, descend, format, url};
use crate::value::Number;

pub fn call<'a>(function: &NativeFunction, heap: &Heap<'a>, arguments: &[vm::Value<'a>]) -> Result<vm::Value<'a>> {
    let mut export = Export { heap, bytes: 0 };
    let arguments = arguments.iter().map(|&argument| export.value(argument, 0)).collect::<Result<Vec<_>>>()?;
    import(heap, &function(&arguments).map_err(Error::runtime)?, 0)
}

/// Copies values out of the arena. It counts the bytes, because lists that share items can be far larger once copied.
struct Export<'h, 'a> {
    heap: &'h Heap<'a>,
    bytes: usize,
}

impl<'a> Export<'_, 'a> {
    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        self.heap.charge_work(bytes)?;
        self.heap.check_room(self.bytes)
    }

    fn text(&mut self, text: &str) -> Result<String> {
        self.charge(text.len())?;
        Ok(text.to_owned())
    }

    fn value(&mut self, value: vm::Value<'a>, depth: usize) -> Result<Value> {
        let heap = self.heap;
        self.charge(size_of::<Value>())?;
        Ok(match value.unimportant() {
            vm::Value::Null | vm::Value::Unset => Value::Null,
            vm::Value::Bool(value) => Value::Bool(value),
            vm::Value::Number(unit, value) | vm::Value::Literal(unit, value) => {
                Value::Number(value, self.text(&heap.units.name(unit))?)
            }
            vm::Value::Str(Quoting::Quoted, text) => Value::String(self.text(text.get(heap)?)?),
            vm::Value::Str(Quoting::Unquoted, text) => Value::Word(self.text(text.get(heap)?)?),
            vm::Value::Str(Quoting::Raw | Quoting::Css, text) => Value::Css(self.text(text.get(heap)?)?),
            vm::Value::Color(color) => Value::Color(color.rgb, color.alpha),
            vm::Value::Url(address) => Value::Url(self.text(address.get(heap)?)?),
            calc @ vm::Value::Calc(_) => {
                let mut text = String::new();
                format::write_text(&mut text, calc, heap)?;
                Value::Css(self.text(&text)?)
            }
            vm::Value::List(list) => {
                let items = descend(depth, || list.iter().map(|item| self.value(item, depth + 1)).collect())?;
                match list.separator {
                    Separator::Space => Value::SpaceList(items),
                    Separator::Comma => Value::CommaList(items),
                    Separator::Slash | Separator::SpacedSlash => Value::SlashList(items),
                }
            }
            other => return Err(Error::type_error(format!("A native function cannot take {}", other.kind()))),
        })
    }
}

fn import<'a>(heap: &Heap<'a>, value: &Value, depth: usize) -> Result<vm::Value<'a>> {
    let list = |separator, items: &[Value]| {
        let items: Vec<_> = descend(depth, || items.iter().map(|item| import(heap, item, depth + 1)).collect())?;
        Ok(vm::Value::List(List::new(heap, separator, &items)?))
    };
    match value {
        Value::Null => Ok(vm::Value::Null),
        Value::Bool(value) => Ok(vm::Value::Bool(*value)),
        Value::Number(value, unit) => Number::finite(*value, heap.units.get(check_unit(unit)?)).map(Into::into),
        Value::String(text) => heap.string(Quoting::Quoted, text),
        Value::Word(text) => heap.string(Quoting::Unquoted, text),
        Value::Css(text) => heap.string(Quoting::Css, text),
        Value::Color(rgb, alpha) => {
            clamp_color(*rgb, *alpha).map(|(rgb, alpha)| heap.color(Color::from_rgb(rgb, alpha)))
        }
        Value::Url(address) => url::new(heap, heap.alloc_str(address)?),
        Value::SpaceList(items) => list(Separator::Space, items),
        Value::CommaList(items) => list(Separator::Comma, items),
        Value::SlashList(items) => list(Separator::SpacedSlash, items),
    }
}
