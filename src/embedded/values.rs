//! Turns Sass's values into the protocol's, and back.

use std::cell::Cell;

use super::protocol::outbound::ProtocolError;
use super::protocol::value::{self as wire, CalculationOperator, Kind, ListSeparator, Operand, Singleton};
use crate::diagnostics::{Error, Result};
use crate::driver::sass::descend_for_host;
use crate::sass::value::color::ColorSpace;
use crate::sass::value::{Calculation, Color, Context, List, Map, Number, Operator, Separator, Unit, Value};
use crate::sass::value::{calculation, number};
use crate::sass::{HostFunction, calculation_arity};

/// Why a value from the host is refused.
pub enum Refusal {
    /// The call fails.
    Sass(Error),
    /// The host has broken the protocol.
    Protocol(ProtocolError),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Sass(error)
    }
}

impl From<ProtocolError> for Refusal {
    fn from(error: ProtocolError) -> Self {
        Self::Protocol(error)
    }
}

/// The values of one call.
pub struct Converter<'c, 'a> {
    cx: &'c Context<'a>,
    /// The host knows a function or a mixin by its position here.
    handles: &'c mut Vec<Value<'a>>,
    /// The host knows an argument list by its position here, counted from 1.
    argument_lists: Vec<&'a List<'a>>,
    /// About how large the request has grown.
    request_bytes: Cell<usize>,
}

impl<'c, 'a> Converter<'c, 'a> {
    pub fn new(cx: &'c Context<'a>, handles: &'c mut Vec<Value<'a>>) -> Self {
        Self { cx, handles, argument_lists: Vec::new(), request_bytes: Cell::new(0) }
    }

    /// Values share their parts and messages do not, so a small value can make a message that is over the limit.
    fn grow(&self, bytes: usize) -> Result<()> {
        self.request_bytes.update(|total| total.saturating_add(bytes));
        self.cx.check_room(self.request_bytes.get())
    }

    pub fn encode_all(&mut self, values: impl Iterator<Item = Value<'a>>, depth: usize) -> Result<Vec<wire::Value>> {
        values.map(|value| self.encode(value, depth)).collect()
    }

    fn encode(&mut self, value: Value<'a>, depth: usize) -> Result<wire::Value> {
        self.grow(size_of::<wire::Value>())?;
        let kind = descend_for_host(depth, || self.encode_kind(value, depth + 1))?;
        Ok(wire::Value { kind: Some(kind) })
    }

    fn encode_kind(&mut self, value: Value<'a>, depth: usize) -> Result<Kind> {
        Ok(match value {
            Value::Number(unit, value) => Kind::Number(self.encode_number(Number { value, unit })?),
            Value::Slash(slash) => Kind::Number(self.encode_number(slash.quotient)?),
            Value::Bool(true) => Kind::Singleton(Singleton::True.into()),
            Value::Bool(false) => Kind::Singleton(Singleton::False.into()),
            Value::Null | Value::Unset | Value::Operation(_) | Value::Content(_) => {
                Kind::Singleton(Singleton::Null.into())
            }
            Value::String { is_quoted, text } => {
                Kind::String(wire::Text { text: self.copy(text.as_str())?.into(), quoted: is_quoted })
            }
            Value::Color(color) => {
                let ([channel1, channel2, channel3], alpha) = (color.channels(), color.alpha_channel());
                Kind::Color(wire::Color { space: color.space().name().into(), channel1, channel2, channel3, alpha })
            }
            Value::List(list) => self.encode_list(list, depth)?,
            Value::Map(map) => {
                let entries = map.iter().map(|(key, value)| {
                    Ok(wire::MapEntry { key: Some(self.encode(key, depth)?), value: Some(self.encode(value, depth)?) })
                });
                Kind::Map(wire::Map { entries: entries.collect::<Result<_>>()? })
            }
            Value::Calculation(calculation) => Kind::Calculation(self.encode_calculation(calculation, depth)?),
            Value::Function(_) => Kind::CompilerFunction(self.handle(value)?),
            Value::Mixin(_) => Kind::CompilerMixin(self.handle(value)?),
            Value::Module(_) => return Err(Error::value("A module can't be passed to the host")),
        })
    }

    fn copy(&self, text: &str) -> Result<String> {
        self.grow(text.len()).map(|()| text.to_owned())
    }

    fn encode_number(&self, number: Number) -> Result<wire::Number> {
        let (numerators, denominators) = self.cx.units.factors(number.unit);
        let names = |units: &[Unit]| -> Result<Vec<String>> {
            units.iter().filter_map(|&unit| self.cx.units.name(unit)).map(|name| self.copy(name)).collect()
        };
        Ok(wire::Number { value: number.value, numerators: names(&numerators)?, denominators: names(&denominators)? })
    }

    fn encode_list(&mut self, list: &'a List<'a>, depth: usize) -> Result<Kind> {
        let separator = match list.separator {
            Separator::Comma => ListSeparator::Comma,
            Separator::Space => ListSeparator::Space,
            Separator::Slash => ListSeparator::Slash,
            Separator::Undecided => ListSeparator::Undecided,
        };
        let (separator, contents) = (separator.into(), self.encode_all(list.iter(), depth)?);
        let Some(keywords) = list.keywords else {
            return Ok(Kind::List(wire::List { separator, has_brackets: list.is_bracketed, contents }));
        };
        let keywords = keywords.entries.iter().map(|&(name, value)| {
            Ok(wire::Keyword { name: self.copy(name)?, value: Some(self.encode(value, depth)?) })
        });
        let keywords = keywords.collect::<Result<_>>()?;
        self.argument_lists.push(list);
        Ok(Kind::ArgumentList(wire::ArgumentList {
            id: self.argument_lists.len() as u32,
            separator,
            contents,
            keywords,
        }))
    }

    fn encode_calculation(&self, calculation: &Calculation<'a>, depth: usize) -> Result<wire::Calculation> {
        let arguments = calculation.arguments.iter().map(|&argument| self.encode_operand(argument, depth));
        Ok(wire::Calculation { name: calculation.name.to_owned(), arguments: arguments.collect::<Result<_>>()? })
    }

    fn encode_operand(&self, value: Value<'a>, depth: usize) -> Result<wire::CalculationValue> {
        self.grow(size_of::<wire::CalculationValue>())?;
        let operand = descend_for_host(depth, || {
            Ok(match value {
                Value::Number(unit, value) => Operand::Number(self.encode_number(Number { value, unit })?),
                Value::Calculation(inner) => Operand::Calculation(self.encode_calculation(inner, depth + 1)?),
                Value::Operation(operation) => {
                    let operator = match operation.operator {
                        Operator::Add => CalculationOperator::Plus,
                        Operator::Subtract => CalculationOperator::Minus,
                        Operator::Multiply => CalculationOperator::Times,
                        _ => CalculationOperator::Divide,
                    };
                    Operand::Operation(Box::new(wire::Operation {
                        operator: operator.into(),
                        left: Some(self.encode_operand(operation.left, depth + 1)?),
                        right: Some(self.encode_operand(operation.right, depth + 1)?),
                    }))
                }
                text => Operand::String(self.copy(text.expect_str(self.cx, "")?)?),
            })
        })?;
        Ok(wire::CalculationValue { operand: Some(operand) })
    }

    /// Equal callables get one id, since that is how the host compares them.
    fn handle(&mut self, callable: Value<'a>) -> Result<wire::Handle> {
        self.cx.charge_work(self.handles.len())?;
        for (id, known) in self.handles.iter().enumerate() {
            if known.equals(callable, self.cx)? {
                return Ok(wire::Handle { id: id as u32 });
            }
        }
        self.handles.push(callable);
        Ok(wire::Handle { id: self.handles.len() as u32 - 1 })
    }

    /// Notes that the host has read the keywords of an argument list.
    pub fn mark_accessed(&self, id: u32) -> Result<(), ProtocolError> {
        self.argument_list(id)?.keywords.inspect(|keywords| keywords.were_read.set(true));
        Ok(())
    }

    fn argument_list(&self, id: u32) -> Result<&'a List<'a>, ProtocolError> {
        let list = (id as usize).checked_sub(1).and_then(|position| self.argument_lists.get(position).copied());
        list.ok_or_else(|| ProtocolError::params(format!("This call has no argument list with the id {id}")))
    }

    /// prost limits how deep a message nests, which bounds this recursion.
    pub fn decode(&self, value: Option<&wire::Value>) -> Result<Value<'a>, Refusal> {
        let cx = self.cx;
        Ok(match value.and_then(|value| value.kind.as_ref()).ok_or_else(|| ProtocolError::missing("Value.value"))? {
            Kind::String(string) => cx.copy_string(&String::from_utf8_lossy(&string.text), string.quoted)?,
            Kind::Number(number) => self.decode_number(number)?,
            Kind::Color(color) => cx.color(decode_color(color)?),
            &Kind::Singleton(singleton) => match known(singleton, "SingletonValue")? {
                Singleton::True => Value::Bool(true),
                Singleton::False => Value::Bool(false),
                Singleton::Null => Value::Null,
            },
            Kind::List(list) => {
                let (items, separator) = self.decode_items(&list.contents, list.separator)?;
                Value::List(List::new(cx, &items, separator, list.has_brackets)?)
            }
            Kind::ArgumentList(list) if list.id != 0 => Value::List(self.argument_list(list.id)?),
            Kind::ArgumentList(list) => {
                let (items, separator) = self.decode_items(&list.contents, list.separator)?;
                let mut keywords = Vec::new();
                for keyword in &list.keywords {
                    keywords.push((cx.alloc_str(&keyword.name)?, self.decode(keyword.value.as_ref())?));
                }
                let list = List::arguments(cx, &items, separator, &keywords)?;
                list.keywords.inspect(|keywords| keywords.were_read.set(true));
                Value::List(list)
            }
            Kind::Map(wire::Map { entries }) => {
                let mut map = Map::with_capacity(cx, entries.len())?;
                for entry in entries {
                    map.insert(cx, self.decode(entry.key.as_ref())?, self.decode(entry.value.as_ref())?)?;
                }
                map.finish(cx)
            }
            Kind::Calculation(calculation) => self.decode_calculation(calculation)?,
            Kind::HostFunction(function) => HostFunction::value(cx, &function.signature, Some(function.id))?,
            Kind::CompilerFunction(handle) => self.callable(handle, "function")?,
            Kind::CompilerMixin(handle) => self.callable(handle, "mixin")?,
        })
    }

    fn callable(&self, &wire::Handle { id }: &wire::Handle, type_name: &str) -> Result<Value<'a>, ProtocolError> {
        let callable = self.handles.get(id as usize).copied().filter(|callable| callable.type_name() == type_name);
        callable.ok_or_else(|| ProtocolError::params(format!("This compilation has no {type_name} with the id {id}")))
    }

    fn decode_number(&self, number: &wire::Number) -> Result<Value<'a>> {
        let units = &self.cx.units;
        let named = |names: &[String]| -> Result<Vec<Unit>> {
            names.iter().filter(|name| !name.is_empty()).map(|name| units.named(name)).collect()
        };
        let (numerators, denominators) = (named(&number.numerators)?, named(&number.denominators)?);
        let dividend = Number { value: number.value, unit: units.compound(&numerators, &[])? };
        // Dividing cancels the units that a host has left uncancelled.
        let divisor = Number { value: 1.0, unit: units.compound(&denominators, &[])? };
        number::divide(self.cx, dividend, divisor).map(Value::from)
    }

    fn decode_items(&self, items: &[wire::Value], separator: i32) -> Result<(Vec<Value<'a>>, Separator), Refusal> {
        let separator = match known(separator, "ListSeparator")? {
            ListSeparator::Comma => Separator::Comma,
            ListSeparator::Space => Separator::Space,
            ListSeparator::Slash => Separator::Slash,
            ListSeparator::Undecided if items.len() < 2 => Separator::Undecided,
            ListSeparator::Undecided => {
                return Err(ProtocolError::params("A list of several items must have a separator").into());
            }
        };
        Ok((items.iter().map(|item| self.decode(Some(item))).collect::<Result<_, _>>()?, separator))
    }

    fn decode_calculation(&self, calculation: &wire::Calculation) -> Result<Value<'a>, Refusal> {
        let wire::Calculation { name, arguments } = calculation;
        let most = calculation_arity(name)
            .ok_or_else(|| ProtocolError::params(format!("\"{name}\" is not a recognized calculation type")))?;
        if !(1..=most).contains(&arguments.len()) {
            return Err(ProtocolError::params(format!("{name}() cannot have {} arguments", arguments.len())).into());
        }
        let arguments = arguments.iter().map(|argument| self.decode_operand(Some(argument)));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        Ok(calculation::call(self.cx, self.cx.alloc_str(name)?, &arguments, true)?)
    }

    fn decode_operand(&self, value: Option<&wire::CalculationValue>) -> Result<Value<'a>, Refusal> {
        let operand = value.and_then(|value| value.operand.as_ref());
        Ok(match operand.ok_or_else(|| ProtocolError::missing("CalculationValue.value"))? {
            Operand::Number(number) => self.decode_number(number)?,
            Operand::String(text) => self.cx.copy_string(text, false)?,
            Operand::Interpolation(text) => self.cx.copy_string(&format!("({text})"), false)?,
            Operand::Calculation(calculation) => self.decode_calculation(calculation)?,
            Operand::Operation(operation) => {
                let operator = match known(operation.operator, "CalculationOperator")? {
                    CalculationOperator::Plus => Operator::Add,
                    CalculationOperator::Minus => Operator::Subtract,
                    CalculationOperator::Times => Operator::Multiply,
                    CalculationOperator::Divide => Operator::Divide,
                };
                let left = self.decode_operand(operation.left.as_ref())?;
                let right = self.decode_operand(operation.right.as_ref())?;
                calculation::operate(self.cx, operator, left, right, None, true)?
            }
        })
    }
}

fn known<Enum: TryFrom<i32>>(number: i32, name: &str) -> Result<Enum, ProtocolError> {
    Enum::try_from(number).map_err(|_| ProtocolError::params(format!("{number} is not a {name}")))
}

fn decode_color<'a>(color: &wire::Color) -> Result<Color<'a>, ProtocolError> {
    let space = ColorSpace::from_name(&color.space)
        .ok_or_else(|| ProtocolError::params(format!("\"{}\" is not a color space", color.space)))?;
    if color.alpha.is_some_and(|alpha| !(0.0..=1.0).contains(&alpha)) {
        return Err(ProtocolError::params("Color.alpha must be between 0 and 1"));
    }
    Ok(Color::new(space, [color.channel1, color.channel2, color.channel3], color.alpha))
}
