//! Units and numbers, to and from a stylesheet's strings.

use super::call::Call;
use super::text;
use crate::bytecode::Quoting;
use crate::diagnostics::Result;
use crate::layla::syntax::lexer::{self, Lexeme, Token};
use crate::layla::value::{Heap, Value};
use crate::value::{Number, Unit};

pub fn unit_name<'a>(heap: &Heap<'a>, unit: Unit) -> Result<Value<'a>> {
    if unit.is_none() {
        return Ok(Value::Null);
    }
    text::build(heap, Quoting::Raw, |out| heap.units.write_name(out, unit))
}

/// The unit that the first argument names or has. Null and a blank string are no unit.
pub fn unit_argument(call: &Call) -> Result<Unit> {
    let unit = match call.argument(0) {
        Value::Null => Some(Unit::NONE),
        Value::Number(unit, _) | Value::Literal(unit, _) => Some(unit),
        Value::Str(..) => unit_named(call.heap, call.text(0)?.trim())?,
        _ => None,
    };
    unit.ok_or_else(|| call.bad_argument(0, "a unit"))
}

/// A unit is printed unescaped, so only text that is valid as a unit is accepted.
fn unit_named(heap: &Heap, name: &str) -> Result<Option<Unit>> {
    let is_letter = |c: char| c.is_ascii_alphabetic() || !(c.is_ascii() || c.is_whitespace());
    (name == "%" || name.chars().all(is_letter)).then(|| heap.unit(name)).transpose()
}

/// The number that `text` spells, with any white space around it.
pub fn parse_number(heap: &Heap, text: &str) -> Result<Option<Number>> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let Lexeme { token: Token::Decimal | Token::Radix, start: 0, end, .. } = lexer::read(unsigned.as_bytes(), 0) else {
        return Ok(None);
    };
    let value = lexer::number_value(&unsigned[..end]) * if text.starts_with('-') { -1.0 } else { 1.0 };
    Ok(unit_named(heap, &unsigned[end..])?.filter(|_| value.is_finite()).map(|unit| Number::new(value, unit)))
}
