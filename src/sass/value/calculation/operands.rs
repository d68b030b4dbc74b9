//! The expressions inside a calculation.

use super::compatibility::{are_compatible, check_possibly_compatible};
use super::{Operation, has_prefix, is_sum};
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::{Context, Number, Operator, Serializer, Value, argument_error, fuzzy, number};

/// Checks what a variable or a function call gave.
#[inline]
pub fn operand<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<Value<'a>> {
    match value {
        Value::Number(..) | Value::String { is_quoted: false, .. } | Value::Calculation(_) | Value::Operation(_) => {
            Ok(value)
        }
        Value::Slash(slash) => Ok(Value::from(slash.quotient)),
        _ => Err(argument_error("", format!("Value {} can't be used in a calculation", value.describe(cx)))),
    }
}

/// A string keeps its parentheses, because it may stand for an operation.
pub fn parenthesize<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<Value<'a>> {
    let Some(text) = value.as_unquoted() else { return Ok(value) };
    let text = cx.young().build_str(|out| {
        out.push('(');
        out.push_str(text);
        out.push(')');
        Ok(())
    })?;
    Ok(cx.unquoted(text))
}

/// Operands with only spaces between them, which make sense if a string may hold the missing operator.
pub fn juxtapose<'a>(
    cx: &Context<'a>,
    items: &[Value<'a>],
    is_parenthesized: impl Fn(usize) -> bool,
) -> Result<Value<'a>> {
    if items.windows(2).any(|pair| !pair.iter().any(|item| matches!(item, Value::String { .. }))) {
        return Err(argument_error("", "Missing math operator"));
    }
    let text = cx.young().build_str(|out| {
        // Dart Sass does not round these numbers.
        let mut serializer = Serializer::inspecting(cx, out);
        for (position, &item) in items.iter().enumerate() {
            let is_grouped = matches!(item, Value::Operation(_)) && is_parenthesized(position);
            serializer.out.push_str(if position == 0 { "" } else { " " });
            serializer.out.push_str(if is_grouped { "(" } else { "" });
            serializer.write(item)?;
            serializer.out.push_str(if is_grouped { ")" } else { "" });
        }
        Ok(())
    })?;
    Ok(cx.unquoted(text))
}

/// Applies `+`, `-`, `*` or `/`. `legacy_function` is the enclosing `min`, `max`, `round` or `abs`, which were Sass's
/// own functions first, and so still add a number without a unit to one with.
pub fn operate<'a>(
    cx: &Context<'a>,
    operator: Operator,
    left: Value<'a>,
    right: Value<'a>,
    legacy_function: Option<&str>,
    simplifies: bool,
) -> Result<Value<'a>> {
    if !simplifies {
        return Ok(operation(cx, operator, left, right));
    }
    let (left, right) = (simplify(cx, left)?, simplify(cx, right)?);
    if let (Some(left), Some(right)) = (left.as_number(), right.as_number())
        && (!is_sum(operator) || can_add(cx, left, right, legacy_function))
    {
        let result = match operator {
            Operator::Add => number::add(cx, left, right),
            Operator::Subtract => number::subtract(cx, left, right),
            Operator::Multiply => number::multiply(cx, left, right),
            _ => number::divide(cx, left, right),
        };
        return result.map(Value::from);
    }
    if is_sum(operator) {
        check_possibly_compatible(cx, &[left, right])?;
        if let Value::Number(unit, value) = right
            && fuzzy::less(value, 0.0)
        {
            let opposite = if operator == Operator::Add { Operator::Subtract } else { Operator::Add };
            return Ok(operation(cx, opposite, left, Value::Number(unit, -value)));
        }
    }
    Ok(operation(cx, operator, left, right))
}

fn operation<'a>(cx: &Context<'a>, operator: Operator, left: Value<'a>, right: Value<'a>) -> Value<'a> {
    Value::Operation(cx.young().alloc(Operation { operator, left, right }))
}

fn can_add(cx: &Context, left: Number, right: Number, legacy_function: Option<&str>) -> bool {
    if are_compatible(cx, left, right) {
        return true;
    }
    let Some(name) = legacy_function.filter(|_| left.unit.is_none() || right.unit.is_none()) else { return false };
    cx.deprecate(Deprecation::GlobalBuiltin, || {
        format!(
            "{name}() will become CSS's {name}(), which can't add a number without a unit to one with a unit.\n\
             Use math.{name}() instead."
        )
    });
    true
}

/// Takes an operand out of a nested `calc()`.
#[inline]
pub(super) fn simplify<'a>(cx: &Context<'a>, value: Value<'a>) -> Result<Value<'a>> {
    let is_text = || matches!(value, Value::String { .. }) && !cx.release.has(Change::CalculationsAsCalls);
    let Value::Calculation(calculation) = value else {
        return if is_text() { Ok(value) } else { operand(cx, value) };
    };
    let ("calc", &[inner]) = (calculation.name, calculation.arguments) else { return Ok(value) };
    let Some(text) = inner.as_unquoted().filter(|_| cx.release.has(Change::CalculationsAsCalls)) else {
        return Ok(inner);
    };
    cx.charge_work(text.len())?;
    let may_be_operation =
        has_prefix(text, "var(") || text.bytes().any(|byte| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'*'));
    if may_be_operation { parenthesize(cx, inner) } else { Ok(inner) }
}
