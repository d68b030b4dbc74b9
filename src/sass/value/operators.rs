//! SassScript's operators, on values of every type.

use super::{Context, Number, Operator, Serializer, Text, Value, fuzzy, number};
use crate::diagnostics::{Error, Result};

pub fn binary<'a>(cx: &Context<'a>, operator: Operator, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>> {
    match operator {
        Operator::Equal => return Ok(Value::Bool(left.equals(right, cx)?)),
        Operator::NotEqual => return Ok(Value::Bool(!left.equals(right, cx)?)),
        Operator::SingleEquals => return joined(cx, left, "=", right),
        _ => {}
    }
    if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
        return on_numbers(cx, operator, left, right);
    }
    let is_numeric = |value| matches!(value, Value::Number(..) | Value::Slash(_) | Value::Color(_));
    let is_calculation = |value| matches!(value, Value::Calculation(_));
    let is_colour_arithmetic = is_numeric(left) && is_numeric(right);
    match (operator, left, right) {
        (Operator::Add, Value::String { is_quoted, .. }, _) | (Operator::Add, _, Value::String { is_quoted, .. }) => {
            Ok(Value::String { is_quoted, text: Text::concat(cx, css_text(cx, left)?, css_text(cx, right)?)? })
        }
        (Operator::Add | Operator::Subtract, ..)
            if !is_colour_arithmetic && !is_calculation(left) && !is_calculation(right) =>
        {
            joined(cx, left, if operator == Operator::Add { "" } else { "-" }, right)
        }
        (Operator::Divide, ..) if !is_colour_arithmetic || left.as_number().is_some() => joined(cx, left, "/", right),
        _ => Err(undefined(cx, operator, left, right)),
    }
}

#[inline]
fn on_numbers<'a>(cx: &Context<'a>, operator: Operator, left: Number, right: Number) -> Result<Value<'a>> {
    let compare = |holds: fn(f64, f64) -> bool| {
        number::in_common_unit(cx, left, right).map(|(left, right, _)| Value::Bool(holds(left, right)))
    };
    match operator {
        Operator::Add => number::add(cx, left, right).map(Value::from),
        Operator::Subtract => number::subtract(cx, left, right).map(Value::from),
        Operator::Multiply => number::multiply(cx, left, right).map(Value::from),
        Operator::Divide => number::divide(cx, left, right).map(Value::from),
        Operator::Modulo => number::modulo(cx, left, right).map(Value::from),
        Operator::Less => compare(fuzzy::less),
        Operator::LessOrEqual => compare(fuzzy::less_or_equal),
        Operator::Greater => compare(|left, right| fuzzy::less(right, left)),
        Operator::GreaterOrEqual => compare(|left, right| fuzzy::less_or_equal(right, left)),
        Operator::Equal | Operator::NotEqual | Operator::SingleEquals => {
            binary(cx, operator, left.into(), right.into())
        }
    }
}

/// A string's own text, or any other value as CSS.
fn css_text<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<&'a Text<'a>> {
    match value {
        Value::String { text, .. } => Ok(text),
        other => Ok(cx.young().alloc(Text::new(other.to_css(cx)?))),
    }
}

fn joined<'a>(cx: &Context<'a>, left: Value<'a>, between: &str, right: Value<'a>) -> Result<Value<'a>> {
    let text = cx.young().build_str(|out| {
        let mut css = Serializer::css(cx, out);
        css.write(left)?;
        css.out.push_str(between);
        css.write(right)
    })?;
    Ok(cx.unquoted(text))
}

/// Unary `+`, `-` or `/`.
pub fn unary<'a>(cx: &Context<'a>, operator: Operator, operand: Value<'a>) -> Result<Value<'a>> {
    match (operator, operand, operand.as_number()) {
        (Operator::Add, _, Some(_)) => Ok(operand),
        (Operator::Subtract, _, Some(number)) => Ok(Value::Number(number.unit, -number.value)),
        (Operator::Add | Operator::Subtract, Value::Calculation(_), _) => {
            Err(Error::type_error(format!("Undefined operation \"{}{}\"", operator.text(), operand.describe(cx))))
        }
        _ => joined(cx, cx.unquoted(""), operator.text(), operand),
    }
}

#[cold]
fn undefined<'a>(cx: &Context<'a>, operator: Operator, left: Value<'a>, right: Value<'a>) -> Error {
    let (left, right) = (left.describe(cx), right.describe(cx));
    Error::type_error(format!("Undefined operation \"{left} {} {right}\"", operator.text()))
}
