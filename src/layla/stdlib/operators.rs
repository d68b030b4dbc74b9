//! Which type's code each operator runs, and what to say when there is none.

use std::cmp::Ordering;

use super::call::{introduce, refusal};
use super::{block, calc, common, index, list, range, regex, string, url};
use crate::bytecode::{BinaryOp, Method, Quoting, UnaryOp};
use crate::diagnostics::{Error, Result};
use crate::layla::value::format::describe;
use crate::layla::value::{Heap, Range, Value};
use crate::value::Unit;

pub fn binary<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    use BinaryOp::*;
    let (a, b) = (left.unimportant().plain(), right.unimportant().plain());
    let ordered = |holds: fn(Ordering) -> bool| compare(heap, operator, a, b).map(holds);
    let is = || match (a.as_number(), b.as_number()) {
        (Some(a), Some(b)) => Ok(a.is(b, heap)),
        _ => a.equals(b, heap),
    };
    Ok(Value::Bool(match operator {
        Add | Subtract | Multiply | Divide | Modulo | Power | Xor | Range => {
            return Ok(as_important_as(heap, left, arithmetic(heap, operator, a, b)?));
        }
        Index => return index::get(heap, a, b),
        Match => {
            return match (a, b) {
                (Value::Str(quoting, text), Value::Regex(flags, source))
                | (Value::Regex(flags, source), Value::Str(quoting, text)) => {
                    regex::matches(heap, flags, source, quoting, text.get(heap)?)
                }
                _ => Err(mismatch(heap, operator, a, b)),
            };
        }
        Less => ordered(Ordering::is_lt)?,
        LessOrEqual => ordered(Ordering::is_le)?,
        Greater => ordered(Ordering::is_gt)?,
        GreaterOrEqual => ordered(Ordering::is_ge)?,
        Equal => a.equals(b, heap)?,
        NotEqual => !a.equals(b, heap)?,
        Is => is()?,
        Isnt => !is()?,
        Has => return super::call_method(heap, Method::Contains, a, &[b]),
        In => return super::call_method(heap, Method::Contains, b, &[a]),
    }))
}

/// `left + right` for `x = x + y`. Unlike [`binary`], it leaves the lists inside `left` uncopied.
pub fn append<'a>(heap: &Heap<'a>, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    match (left.unimportant(), right.unimportant()) {
        (Value::List(list), right @ (Value::List(_) | Value::Range(_))) => {
            Ok(as_important_as(heap, left, list::extended(heap, list.shallow_copy(heap), right)?))
        }
        _ => binary(heap, BinaryOp::Add, left, right),
    }
}

fn as_important_as<'a>(heap: &Heap<'a>, operand: Value<'a>, result: Value<'a>) -> Value<'a> {
    if let Value::Important(_) = operand { result.important(heap) } else { result }
}

fn arithmetic<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    use BinaryOp::{Add, Divide, Multiply, Subtract};
    use Value::{Block, Calc, List, Number, Regex, Str, Url};
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return match a.arithmetic(operator, b, heap) {
            Some(result) => result.map(Value::from),
            None => Ok(Value::Range(heap.alloc(Range::between(a, b, heap)?))),
        };
    }
    match (left, operator, right) {
        (Calc(calc), Add | Subtract | Multiply | Divide, Number(..) | Calc(_) | Str(Quoting::Css, _))
        | (Number(..) | Str(Quoting::Css, _), Add | Subtract | Multiply | Divide, Calc(calc)) => {
            calc::combine(heap, calc.name, left, operator, right)
        }
        (Str(Quoting::Css, _), ..) | (Number(..), _, Str(Quoting::Css, _)) => {
            Err(mismatch(heap, operator, left, right))
        }
        (Url(base), Add, Url(link) | Str(Quoting::Quoted | Quoting::Unquoted | Quoting::Raw, link))
        | (Str(_, base), Add, Url(link)) => url::resolve(heap, base.get(heap)?, link.get(heap)?),
        (Str(quoting, text), Add, Str(_, more)) => Ok(Str(quoting, text.join(more, heap)?)),
        (Str(quoting, text), Add, _) => Ok(Str(quoting, text.join(heap.text(string::text_of(heap, right)?), heap)?)),
        (Str(quoting, text), Multiply, Number(unit, times)) | (Number(unit, times), Multiply, Str(quoting, text))
            // A word times a length is a variable that is not there, which the general error points out.
            if unit.is_none() || quoting != Quoting::Unquoted =>
        {
            string::repeat(heap, quoting, text.get(heap)?, crate::value::Number::new(times, unit))
        }
        (Str(quoting, text), Divide, Str(Quoting::Quoted | Quoting::Unquoted | Quoting::Raw, _) | Regex(..)) => {
            string::split(heap, quoting, text.get(heap)?, right, usize::MAX)
        }
        (List(_) | Value::Range(_), Add, List(_) | Value::Range(_)) => {
            let copy = match left.copy(heap)? {
                List(copy) => copy,
                range => super::loop_items(heap, range)?,
            };
            list::extended(heap, copy, right)
        }
        (Value::Range(range), Divide, Number(unit, step)) => {
            range::with_step(heap, range, crate::value::Number::new(step, unit))
        }
        (Block(_), Add, Block(_) | Value::Property(_)) => block::joined(heap, left, right),
        _ => Err(mismatch(heap, operator, left, right)),
    }
}

/// The order of two numbers or two strings. `operator` is for the message if they have none.
pub fn compare<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Ordering> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return a.compare(b, heap).ok_or_else(|| a.refusal(operator, b, heap));
    }
    match (left, right) {
        (Value::Str(a_quoting, a), Value::Str(b_quoting, b)) if ![a_quoting, b_quoting].contains(&Quoting::Css) => {
            heap.charge_work(a.byte_length().min(b.byte_length()) / 8)?;
            Ok(a.get(heap)?.cmp(b.get(heap)?))
        }
        _ => Err(mismatch(heap, operator, left, right)),
    }
}

#[cold]
fn mismatch<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Error {
    use BinaryOp::{Add, Divide, Match, Modulo, Multiply, Subtract};
    let (sign, a, b) = (operator.text(), introduce(heap, left), introduce(heap, right));
    let error = match operator {
        Modulo => Error::type_error(format!("`%` and `mod` work on numbers, and not on {a} and {b}")),
        _ => refusal(left, format!("`{sign}` does not work on {a} and {b}")),
    };
    let help = match (left, operator, right) {
        (_, Match, _) => "put a string on one side and a regular expression on the other".into(),
        (Value::Str(Quoting::Css, _), Add | Subtract | Multiply | Divide, _)
        | (_, Add | Subtract | Multiply | Divide, Value::Str(Quoting::Css, _)) => {
            format!(
                "to leave it to the browser, write `calc({} {sign} {})`",
                describe(left, heap),
                describe(right, heap)
            )
        }
        (Value::Color(_), Add | Subtract | Multiply | Divide, _) => {
            "change a colour with its methods, such as `.lighten(10%)` or `.mix(white)`".into()
        }
        (Value::List(_), Add, _) => "to add one item, use `.push(item)` or `+ (item,)`".into(),
        (Value::Number(..), Add, Value::Str(Quoting::Quoted, _)) => {
            "to join them, start with a string; to add them, use the string's `.number`".into()
        }
        (word @ Value::Str(Quoting::Unquoted, _), ..) | (.., word @ Value::Str(Quoting::Unquoted, _)) => {
            format!("no variable is called `{}`, so it is a word", describe(word, heap))
        }
        _ => return error,
    };
    error.with_help(help)
}

pub fn unary<'a>(heap: &Heap<'a>, operator: UnaryOp, value: Value<'a>) -> Result<Value<'a>> {
    let inner = value.unimportant();
    let signed = match (operator, inner.plain()) {
        (UnaryOp::Not, _) => return Ok(Value::Bool(!inner.is_truthy())),
        (UnaryOp::Bang, _) => return Ok(Value::Bool(!inner.is_truthy() || common::is_empty(heap, inner)?)),
        (UnaryOp::Important, _) => return Ok(value.important(heap)),
        (UnaryOp::Unimportant, _) => return Ok(inner),
        (UnaryOp::Plus, same @ (Value::Number(..) | Value::Calc(_))) => same,
        (UnaryOp::Negate, Value::Number(unit, number)) => Value::Number(unit, -number),
        (UnaryOp::Negate, Value::Calc(calc)) => calc::negate(heap, calc)?,
        (UnaryOp::Plus | UnaryOp::Negate, other) => {
            let error = Error::value(format!("`{}` does not work on {}", operator.text(), introduce(heap, other)));
            return Err(match (operator, other) {
                (UnaryOp::Negate, Value::Str(Quoting::Css, _)) => {
                    error.with_help(format!("to leave it to the browser, write `calc(-1 * {})`", describe(other, heap)))
                }
                _ => error,
            });
        }
    };
    Ok(as_important_as(heap, value, signed))
}

/// `(value)unit`. [`Unit::NONE`] removes the unit.
pub fn cast<'a>(heap: &Heap<'a>, value: Value<'a>, unit: Unit) -> Result<Value<'a>> {
    let converted = match value.unimportant() {
        Value::Range(range) => range::convert(heap, range, unit)?,
        other => match other.as_number() {
            Some(number) => number.convert(unit, heap)?.into(),
            None => {
                let found = introduce(heap, other);
                return Err(Error::value(format!("Only a number or a range takes a unit, and this is {found}")));
            }
        },
    };
    Ok(as_important_as(heap, value, converted))
}
