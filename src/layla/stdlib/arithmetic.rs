//! Arithmetic and comparison: which types each operator takes, and the errors for other types.

use std::cmp::Ordering;

use super::call::{describe_with_kind, refusal};
use super::concat::{join_blocks, join_lists};
use super::{calc, string, text, url};
use crate::bytecode::{BinaryOp, Quoting};
use crate::diagnostics::{Error, Result};
use crate::layla::value::format::describe;
use crate::layla::value::{Heap, Range, Value};
use crate::value;

/// `result`, made important if `operand` is.
pub fn as_important_as<'a>(heap: &Heap<'a>, operand: Value<'a>, result: Value<'a>) -> Value<'a> {
    if let Value::Important(_) = operand { result.important(heap) } else { result }
}

/// `left operator right`, for an operator that does not compare or search.
pub fn arithmetic<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    let result = on_plain_values(heap, operator, left.unimportant().plain(), right.unimportant().plain())?;
    Ok(as_important_as(heap, left, result))
}

fn on_plain_values<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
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
        (Str(quoting, text), Add, _) => Ok(Str(quoting, text.join(heap.text(text::text_of(heap, right)?), heap)?)),
        (Str(quoting, text), Multiply, Number(unit, times)) | (Number(unit, times), Multiply, Str(quoting, text))
            // `gap * 2px` is most likely a missing variable, so it gets the general error and does not repeat the word.
            if unit.is_none() || quoting != Quoting::Unquoted =>
        {
            string::repeat(heap, quoting, text.get(heap)?, value::Number::new(times, unit))
        }
        (Str(quoting, text), Divide, Str(Quoting::Quoted | Quoting::Unquoted | Quoting::Raw, _) | Regex(..)) => {
            string::split(heap, quoting, text.get(heap)?, right, usize::MAX)
        }
        (List(_) | Value::Range(_), Add, List(_) | Value::Range(_)) => join_lists(heap, left, right),
        (Value::Range(range), Divide, Number(unit, step)) => {
            with_step(heap, range, value::Number::new(step, unit))
        }
        (Block(_), Add, Block(_) | Value::Property(_)) => join_blocks(heap, left, right),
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
pub fn mismatch<'a>(heap: &Heap<'a>, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Error {
    use BinaryOp::{Add, Divide, Match, Modulo, Multiply, Subtract};
    let (sign, a, b) = (operator.text(), describe_with_kind(heap, left), describe_with_kind(heap, right));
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

/// `range / step`. A pure range takes the step's unit.
pub fn with_step<'a>(heap: &Heap<'a>, range: &Range, step: value::Number) -> Result<Value<'a>> {
    let unit = if range.unit.is_none() { step.unit } else { range.unit };
    let size = step.convert(unit, heap)?.value;
    if size <= 0.0 {
        return Err(Error::value(format!(
            "A range's step is above 0, and this is {}",
            describe_with_kind(heap, step.into())
        ))
        .with_help("to count down, put the greater bound first"));
    }
    Ok(Value::Range(heap.alloc(Range { step: size, unit, ..*range })))
}
