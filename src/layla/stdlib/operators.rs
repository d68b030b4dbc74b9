//! The entry points for the operators.

use std::cmp::Ordering;

use super::arithmetic::{arithmetic, as_important_as, compare, mismatch};
use super::call::describe_with_kind;
use super::concat::extend_list;
use super::methods::call_method;
use super::{calc, common, index, range, regex};
use crate::bytecode::{BinaryOp, Quoting, UnaryOp};
use crate::diagnostics::{Error, Result};
use crate::layla::method::Method;
use crate::layla::value::format::describe;
use crate::layla::value::{Heap, Value};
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
            return arithmetic(heap, operator, left, right);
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
        Has => return call_method(heap, Method::Contains, a, &[b]),
        In => return call_method(heap, Method::Contains, b, &[a]),
    }))
}

/// `left + right` for `x = x + y`. Unlike [`binary`], it leaves the lists inside `left` uncopied.
pub fn append<'a>(heap: &Heap<'a>, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    match (left.unimportant(), right.unimportant()) {
        (Value::List(list), right @ (Value::List(_) | Value::Range(_))) => {
            Ok(as_important_as(heap, left, extend_list(heap, list.shallow_copy(heap), right)?))
        }
        _ => binary(heap, BinaryOp::Add, left, right),
    }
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
            let error =
                Error::value(format!("`{}` does not work on {}", operator.text(), describe_with_kind(heap, other)));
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
                let found = describe_with_kind(heap, other);
                return Err(Error::value(format!("Only a number or a range takes a unit, and this is {found}")));
            }
        },
    };
    Ok(as_important_as(heap, value, converted))
}
