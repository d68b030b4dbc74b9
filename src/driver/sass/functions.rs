//! Calls the host's functions from Sass.

use rustc_hash::FxHashMap;

use crate::css::escape::{is_plain_name, write_word};
use crate::diagnostics::{Error, MAX_NESTING, Result, with_stack};
use crate::driver::native::{NativeFunction, NativeFunctions, Value, check_unit, clamp_color};
use crate::sass::value::color::ColorSpace;
use crate::sass::value::{self as vm, Color, Context, List, Number, Separator, write_quoted};
use crate::sass::{HostFunction, HostFunctions};

/// Goes one level into a value that crosses to or from a host. Its copy is dropped by recursion, so it may not nest as
/// deep as Sass's own values.
pub fn descend_for_host<T>(depth: usize, walk: impl FnOnce() -> Result<T>) -> Result<T> {
    if depth > MAX_NESTING {
        return Err(Error::limit(format!("A host's function takes and gives values up to {MAX_NESTING} levels deep")));
    }
    with_stack(depth, walk)
}

/// Each function and its signature, by the name that Sass knows it by.
pub struct Functions(FxHashMap<String, (NativeFunction, String)>);

impl Functions {
    pub fn new(functions: &NativeFunctions) -> Option<Self> {
        let named = functions.iter().map(|(name, function)| {
            let name = name.replace('_', "-");
            (name.clone(), (function.clone(), format!("{name}($arguments...)")))
        });
        (!functions.is_empty()).then(|| Self(named.collect()))
    }
}

impl HostFunctions for Functions {
    fn signature(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|(_, signature)| signature.as_str())
    }

    fn call<'a>(
        &self,
        cx: &Context<'a>,
        function: &HostFunction<'a>,
        arguments: &[vm::Value<'a>],
        _: &mut Vec<vm::Value<'a>>,
    ) -> Result<vm::Value<'a>> {
        let (Some((function, _)), [vm::Value::List(arguments)]) = (self.0.get(function.name), arguments) else {
            return Err(crate::vm::malformed());
        };
        let mut export = Export { cx, bytes: 0 };
        let arguments = arguments.iter().map(|argument| export.value(argument, 0)).collect::<Result<Vec<_>>>()?;
        import(cx, &function(&arguments).map_err(Error::runtime)?, 0)
    }
}

/// Copies values out of the arena. Lists that share their items can be far larger as copies, so it counts the bytes.
struct Export<'h, 'a> {
    cx: &'h Context<'a>,
    bytes: usize,
}

impl<'a> Export<'_, 'a> {
    fn value(&mut self, value: vm::Value<'a>, depth: usize) -> Result<Value> {
        let cx = self.cx;
        let size =
            size_of::<Value>() + if let vm::Value::String { text, .. } = value { text.as_str().len() } else { 0 };
        self.bytes += size;
        cx.charge_work(size)?;
        cx.check_room(self.bytes)?;
        if let Some(number) = value.as_number().filter(|number| number.value.is_finite())
            && !cx.units.is_compound(number.unit)
        {
            return Ok(Value::Number(number.value, cx.units.name(number.unit).unwrap_or_default().into()));
        }
        Ok(match value {
            vm::Value::Null => Value::Null,
            vm::Value::Bool(truth) => Value::Bool(truth),
            vm::Value::String { is_quoted: true, text } => Value::String(text.as_str().into()),
            vm::Value::String { text, .. } => unquoted(text.as_str()),
            vm::Value::Color(color) if color.is_legacy() => {
                Value::Color(color.values_in(ColorSpace::Rgb), color.alpha())
            }
            vm::Value::Number(..) | vm::Value::Slash(_) | vm::Value::Color(_) | vm::Value::Calculation(_) => {
                Value::Css(value.to_css(cx)?.into())
            }
            vm::Value::List(list) if !list.is_bracketed => {
                let items = descend_for_host(depth, || list.iter().map(|item| self.value(item, depth + 1)).collect())?;
                match list.separator {
                    Separator::Space | Separator::Undecided => Value::SpaceList(items),
                    Separator::Comma => Value::CommaList(items),
                    Separator::Slash => Value::SlashList(items),
                }
            }
            other => return Err(Error::type_error(format!("A native function cannot take {}", other.describe(cx)))),
        })
    }
}

/// Sass keeps words, `url()`s and other CSS alike as unquoted strings.
fn unquoted(text: &str) -> Value {
    let address = text
        .strip_prefix("url(")
        .and_then(|rest| rest.strip_suffix(')'))
        .map(|address| address.strip_prefix('"').and_then(|quoted| quoted.strip_suffix('"')).unwrap_or(address));
    match address.filter(|address| !address.contains(['\\', '"', '\'', '(', ')'])) {
        Some(address) => Value::Url(address.into()),
        None if is_plain_name(text) => Value::Word(text.into()),
        None => Value::Css(text.into()),
    }
}

fn import<'a>(cx: &Context<'a>, value: &Value, depth: usize) -> Result<vm::Value<'a>> {
    let list = |separator, items: &[Value]| {
        let items: Vec<_> = descend_for_host(depth, || items.iter().map(|item| import(cx, item, depth + 1)).collect())?;
        Ok(vm::Value::List(List::new(cx, &items, separator, false)?))
    };
    let mut css = String::new();
    match value {
        Value::Null => Ok(vm::Value::Null),
        Value::Bool(truth) => Ok(vm::Value::Bool(*truth)),
        Value::Number(value, unit) => Number::finite(*value, cx.units.named(check_unit(unit)?)?).map(Into::into),
        Value::String(text) => cx.copy_string(text, true),
        Value::Word(text) => {
            write_word(&mut css, text);
            cx.copy_string(&css, false)
        }
        Value::Css(text) => cx.copy_string(text, false),
        Value::Color(rgb, alpha) => clamp_color(*rgb, *alpha).map(|(rgb, alpha)| cx.color(Color::rgb(rgb, alpha))),
        Value::Url(address) => {
            write_quoted(&mut css, address, false);
            cx.copy_string(&format!("url({css})"), false)
        }
        Value::SpaceList(items) => list(Separator::Space, items),
        Value::CommaList(items) => list(Separator::Comma, items),
        Value::SlashList(items) => list(Separator::Slash, items),
    }
}
