//! Sass's values as JSON, in the form that `tools/npm/lib/values.js` writes and reads.
//!
//! `null`, `true` and `false` are themselves. A number with one unit or none is a string such as `"1.5 px"`, which is
//! the quickest to read. Any other value is an array that starts with a letter for its type. A float is always text,
//! since JSON has no NaN, no infinity and no negative zero.

use std::fmt::Write;

use serde_json::Value as Json;

use super::messages::{bytes, id, items, strings};
use crate::embedded::protocol::value::{
    ArgumentList, Calculation, CalculationValue, Color, Handle, HostFunction, Keyword, Kind, List, Map, MapEntry,
    Number, Operand, Operation, Singleton, Text, Value,
};

/// Writes each value after a comma, and closes the array.
pub fn write_items<'v>(out: &mut String, values: impl IntoIterator<Item = &'v Value>) {
    for value in values {
        out.push(',');
        write(out, value);
    }
    out.push(']');
}

pub fn needs_escapes(text: &str) -> bool {
    text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'))
}

pub fn write_text(out: &mut String, text: &str) {
    if needs_escapes(text) {
        *out += &Json::from(text).to_string();
    } else {
        out.extend(["\"", text, "\""]);
    }
}

fn write(out: &mut String, value: &Value) {
    match &value.kind {
        Some(Kind::Number(number)) => write_number(out, number),
        Some(Kind::String(string)) => write_string(out, &String::from_utf8_lossy(&string.text), string.quoted),
        Some(Kind::Color(color)) => {
            write!(out, "[\"c\",\"{}\"", color.space).ok();
            [color.channel1, color.channel2, color.channel3, color.alpha]
                .into_iter()
                .for_each(|at| write_float(out, at));
            out.push(']');
        }
        Some(Kind::List(list)) => {
            write!(out, "[\"l\",{},{}", list.separator, list.has_brackets).ok();
            write_items(out, &list.contents);
        }
        Some(Kind::ArgumentList(list)) => {
            let names = Json::from_iter(list.keywords.iter().map(|keyword| keyword.name.as_str()));
            write!(out, "[\"a\",{},{},{names}", list.separator, list.id).ok();
            write_items(out, list.keywords.iter().flat_map(|keyword| &keyword.value).chain(&list.contents));
        }
        Some(Kind::Map(map)) => {
            *out += "[\"m\"";
            write_items(out, map.entries.iter().flat_map(|entry| entry.key.iter().chain(&entry.value)));
        }
        Some(Kind::Calculation(calculation)) => write_calculation(out, calculation),
        Some(Kind::CompilerFunction(handle)) => drop(write!(out, "[\"f\",{}]", handle.id)),
        Some(Kind::CompilerMixin(handle)) => drop(write!(out, "[\"x\",{}]", handle.id)),
        Some(Kind::Singleton(singleton)) if *singleton == Singleton::True as i32 => *out += "true",
        Some(Kind::Singleton(singleton)) if *singleton == Singleton::False as i32 => *out += "false",
        Some(Kind::Singleton(_) | Kind::HostFunction(_)) | None => *out += "null",
    }
}

fn write_float(out: &mut String, float: Option<f64>) {
    let Some(float) = float else { return *out += ",null" };
    *out += ",\"";
    write_digits(out, float);
    out.push('"');
}

fn write_digits(out: &mut String, float: f64) {
    match float {
        f64::INFINITY => *out += "Infinity",
        f64::NEG_INFINITY => *out += "-Infinity",
        _ if f64::from(float as i32).to_bits() == float.to_bits() => *out += itoa::Buffer::new().format(float as i32),
        _ => *out += ryu::Buffer::new().format(float),
    }
}

fn write_number(out: &mut String, number: &Number) {
    let unit = number.numerators.first().map_or("", String::as_str);
    if number.numerators.len() < 2 && number.denominators.is_empty() && !needs_escapes(unit) {
        out.push('"');
        write_digits(out, number.value);
        return out.extend([" ", unit, "\""]);
    }
    *out += "[\"n\"";
    write_float(out, Some(number.value));
    for units in [&number.numerators, &number.denominators] {
        *out += ",[";
        for (position, unit) in units.iter().enumerate() {
            *out += if position == 0 { "" } else { "," };
            write_text(out, unit);
        }
        out.push(']');
    }
    out.push(']');
}

fn write_string(out: &mut String, text: &str, is_quoted: bool) {
    *out += "[\"s\",";
    write_text(out, text);
    *out += if is_quoted { ",true]" } else { ",false]" };
}

fn write_calculation(out: &mut String, calculation: &Calculation) {
    *out += "[\"k\",";
    write_text(out, &calculation.name);
    write_operands(out, &calculation.arguments);
}

fn write_operands<'v>(out: &mut String, operands: impl IntoIterator<Item = &'v CalculationValue>) {
    for operand in operands.into_iter().flat_map(|value| &value.operand) {
        out.push(',');
        match operand {
            Operand::Number(number) => write_number(out, number),
            Operand::String(text) | Operand::Interpolation(text) => write_string(out, text, false),
            Operand::Calculation(calculation) => write_calculation(out, calculation),
            Operand::Operation(operation) => {
                write!(out, "[\"o\",{}", operation.operator).ok();
                write_operands(out, operation.left.iter().chain(&operation.right));
            }
        }
    }
    out.push(']');
}

/// serde_json limits how deep a document nests, which bounds this recursion.
pub fn read(json: &Json) -> Option<Value> {
    let parts = match json {
        Json::Null => return Some(singleton(Singleton::Null)),
        Json::Bool(truth) => return Some(singleton(if *truth { Singleton::True } else { Singleton::False })),
        Json::String(text) => return read_short_number(text),
        _ => items(json),
    };
    let read_from = |start: usize| parts.get(start..)?.iter().map(read).collect::<Option<Vec<_>>>();
    let kind = match json[0].as_str()? {
        "n" => Kind::Number(read_number(json)?),
        "s" => Kind::String(Text { text: bytes(&json[1])?, quoted: json[2] == true }),
        "c" => {
            let [channel1, channel2, channel3, alpha] = [2, 3, 4, 5].map(|at| read_float(&json[at]));
            Kind::Color(Color { space: json[1].as_str()?.into(), channel1, channel2, channel3, alpha })
        }
        "l" => {
            Kind::List(List { separator: id(&json[1])? as i32, has_brackets: json[2] == true, contents: read_from(3)? })
        }
        "a" => {
            let mut values = read_from(4)?.into_iter();
            let keywords = strings(&json[3]).into_iter().map(|name| Keyword { name, value: values.next() }).collect();
            let (separator, contents) = (id(&json[1])? as i32, values.collect());
            Kind::ArgumentList(ArgumentList { id: id(&json[2])?, separator, contents, keywords })
        }
        "m" => {
            let mut values = read_from(1)?.into_iter();
            let entries = std::iter::from_fn(|| Some(MapEntry { key: Some(values.next()?), value: values.next() }));
            Kind::Map(Map { entries: entries.collect() })
        }
        "k" => Kind::Calculation(read_calculation(json)?),
        "f" => Kind::CompilerFunction(Handle { id: id(&json[1])? }),
        "x" => Kind::CompilerMixin(Handle { id: id(&json[1])? }),
        "h" => Kind::HostFunction(HostFunction { id: id(&json[1])?, signature: json[2].as_str()?.into() }),
        _ => return None,
    };
    Some(Value { kind: Some(kind) })
}

fn singleton(which: Singleton) -> Value {
    Value { kind: Some(Kind::Singleton(which.into())) }
}

fn read_float(json: &Json) -> Option<f64> {
    json.as_str()?.parse().ok()
}

/// What stands between the quotes of a number's short form.
pub fn read_short_number(text: &str) -> Option<Value> {
    short_number(text).map(|number| Value { kind: Some(Kind::Number(number)) })
}

fn short_number(text: &str) -> Option<Number> {
    let (digits, unit) = text.split_once(' ')?;
    let numerators = if unit.is_empty() { Vec::new() } else { vec![unit.into()] };
    Some(Number { value: digits.parse().ok()?, numerators, denominators: Vec::new() })
}

fn read_number(json: &Json) -> Option<Number> {
    Some(Number { value: read_float(&json[1])?, numerators: strings(&json[2]), denominators: strings(&json[3]) })
}

fn read_calculation(json: &Json) -> Option<Calculation> {
    let arguments = items(json).iter().skip(2).map(read_operand).collect::<Option<_>>()?;
    Some(Calculation { name: json[1].as_str()?.into(), arguments })
}

fn read_operand(json: &Json) -> Option<CalculationValue> {
    if let Some(text) = json.as_str() {
        return Some(CalculationValue { operand: Some(Operand::Number(short_number(text)?)) });
    }
    let operand = match json[0].as_str()? {
        "n" => Operand::Number(read_number(json)?),
        "s" => Operand::String(json[1].as_str()?.into()),
        "i" => Operand::Interpolation(json[1].as_str()?.into()),
        "k" => Operand::Calculation(read_calculation(json)?),
        "o" => {
            let (left, right) = (read_operand(&json[2]), read_operand(&json[3]));
            Operand::Operation(Box::new(Operation { operator: id(&json[1])? as i32, left, right }))
        }
        _ => return None,
    };
    Some(CalculationValue { operand: Some(operand) })
}
