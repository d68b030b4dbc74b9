//! The steps of CSS's `if()`.
//!
//! A condition is a boolean or its text. Text that is in parentheses of its own is marked as quoted, since those
//! parentheses go once nothing stands beside it.

use crate::bytecode::sass::IfStep;
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::{Context, List, Separator, Value};

/// `result` is the value of the branch whose condition is `other`.
pub(super) fn step<'a>(
    cx: &Context<'a>,
    step: IfStep,
    value: Value<'a>,
    other: Value<'a>,
    result: Value<'a>,
) -> Result<Value<'a>> {
    match (step, value, other) {
        (IfStep::Not, Value::Bool(holds), _) => Ok(Value::Bool(!holds)),
        (IfStep::Not, Value::String { text, .. }, _) => cx.copy_string(&format!("not {}", text.as_str()), false),
        (IfStep::Parenthesize, Value::String { text, .. }, _) => cx.copy_string(&format!("({})", text.as_str()), true),
        (IfStep::And, _, Value::Bool(false)) | (IfStep::Or, _, Value::Bool(true)) => Ok(other),
        (IfStep::And | IfStep::Or, _, Value::String { .. }) => append(cx, value, other),
        (IfStep::JoinAnd | IfStep::JoinOr, Value::List(list), _) => match list.get(0) {
            Some(Value::String { is_quoted: true, text }) if list.len() == 1 => {
                let inner = text.as_str().strip_prefix('(').and_then(|text| text.strip_suffix(')'));
                Ok(cx.unquoted(inner.unwrap_or(text.as_str())))
            }
            _ => cx.copy_string(&join(list, if step == IfStep::JoinAnd { " and " } else { " or " }), false),
        },
        // Brackets tell the result of the only branch from a list of undecided ones.
        (IfStep::Branch, Value::Null, Value::Bool(_)) => {
            Ok(Value::List(List::new(cx, &[result], Separator::Space, true)?))
        }
        (IfStep::Branch, ..) => {
            let condition = if let Value::String { text, .. } = other { text.as_str() } else { "else" };
            let is_css = cx.release.has(Change::CssIfValuesAsCss);
            let result = if is_css { result.to_css(cx)? } else { &result.describe_whole(cx)? };
            append(cx, value, cx.copy_string(&format!("{condition}: {result}"), false)?)
        }
        (IfStep::Finish, Value::List(list), _) if list.is_bracketed => Ok(list.get(0).unwrap_or(Value::Null)),
        (IfStep::Finish, Value::List(list), _) => cx.copy_string(&format!("if({})", join(list, "; ")), false),
        _ => Ok(value),
    }
}

fn append<'a>(cx: &Context<'a>, texts: Value<'a>, text: Value<'a>) -> Result<Value<'a>> {
    match texts {
        Value::List(list) => list.extended(cx, [text].into_iter(), Separator::Space, false),
        _ => List::new(cx, &[text], Separator::Space, false),
    }
    .map(Value::List)
}

fn join(texts: &List, separator: &str) -> String {
    let text = |item| if let Value::String { text, .. } = item { text.as_str() } else { "" };
    texts.iter().map(text).collect::<Vec<_>>().join(separator)
}
