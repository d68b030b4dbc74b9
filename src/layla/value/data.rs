//! Which calls may stand in a value from `-D` or a theme: a colour function or `var()`, with CSS's math inside.

use crate::bytecode::{BinaryOp, Quoting};
use crate::css::escape::{is_name_byte, is_plain_name};
use crate::css::names::{FunctionKind, function_kind, is_color_function};
use crate::diagnostics::with_stack;
use crate::layla::syntax::ast::{Expr, ExprKind, NamedCall, Step, StepKind};

/// The innermost function that restricts or widens what is data.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    /// The fallback of a `var()`, the only place for a quoted string or a `url()`.
    Fallback,
    Color,
    Math,
}

pub fn is_data_call(call: &NamedCall) -> bool {
    !is_math(call) && call_is_data(call, Within::Fallback, 0)
}

fn is_math(call: &NamedCall) -> bool {
    matches!(call.kind, FunctionKind::Calc | FunctionKind::Math)
}

fn call_is_data(call: &NamedCall, outer: Within, depth: usize) -> bool {
    let all = |items: &[Expr], within| items.iter().all(|item| is_data(item, within, depth + 1));
    match call.arguments {
        [] => false,
        [Expr { kind: ExprKind::Text(Quoting::Raw, name), .. }, fallback @ ..]
            if call.name.eq_ignore_ascii_case("var") =>
        {
            let is_name = name.starts_with("--") && is_plain_name(name);
            is_name && all(fallback, if outer == Within::Math { Within::Color } else { outer })
        }
        arguments if is_math(call) => all(arguments, Within::Math),
        arguments => is_color_function(call.name) && all(arguments, Within::Color),
    }
}

fn is_data(expr: &Expr, within: Within, depth: usize) -> bool {
    use BinaryOp::{Add, Divide, Multiply, Subtract};
    let is_data = |inner: &Expr| is_data(inner, within, depth + 1);
    with_stack(depth, || match expr.kind {
        ExprKind::Number(..) | ExprKind::Color(_) | ExprKind::Name(_) | ExprKind::Bool(_) => true,
        ExprKind::Text(Quoting::Raw, text) => text.is_empty(),
        ExprKind::Text(Quoting::Css, text) => is_data_as_written(text),
        ExprKind::Text(..) | ExprKind::Url(_) => within == Within::Fallback,
        ExprKind::List(_, items) => items.iter().all(is_data),
        ExprKind::Call(call) => call_is_data(call, within, depth),
        ExprKind::Group(inner) => within == Within::Math && is_data(inner),
        ExprKind::Chain(first, steps) => {
            let is_arithmetic = |step: &Step| matches!(&step.kind, StepKind::Binary(Add | Subtract | Multiply | Divide, right) if is_data(right));
            within == Within::Math && is_data(first) && steps.iter().all(is_arithmetic)
        }
        _ => false,
    })
}

/// Checks what the parser keeps as text: a colour inside a mix or a relative colour, and a `var()` with a `#` or a `/`.
/// Such text is printed as it is, so it may hold only characters that cannot end it early.
pub fn is_data_as_written(text: &str) -> bool {
    let is_function = |name: &str| name.eq_ignore_ascii_case("var") || is_color_function(name);
    let is_var = |name: &str, rest: &str| name.eq_ignore_ascii_case("var") && rest.trim_start().starts_with("--");
    if !text.starts_with('#')
        && !text.split_once('(').is_some_and(|(name, rest)| is_color_function(name) || is_var(name, rest))
    {
        return false;
    }
    let (mut depth, mut quote, mut name_start, mut is_in_url) = (0, None, 0, false);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (_, b'\\' | b'<' | ..b' ') => return false,
            (Some(open), _) => quote = Some(open).filter(|&open| open != byte),
            (_, _) if is_name_byte(byte) => continue,
            // Inside an unquoted `url()`, a quote starts no string.
            (_, b'"' | b'\'') if !is_in_url || text[..at].ends_with('(') => quote = Some(byte),
            (_, b'(') if !is_in_url => {
                let name = &text[name_start..at];
                is_in_url = name == "url";
                let is_math = name.is_empty() || matches!(function_kind(name), FunctionKind::Calc | FunctionKind::Math);
                if !(is_in_url || is_math || is_function(name)) {
                    return false;
                }
                depth += 1;
            }
            (_, b')') if depth > 0 => (depth, is_in_url) = (depth - 1, false),
            (_, b'*') if text[..at].ends_with('/') => return false,
            (_, b' ' | b'#' | b'%' | b'*' | b'+' | b',' | b'.' | b'/') => {}
            (_, b':' | b'?' | b'=' | b'&') if is_in_url => {}
            _ => return false,
        }
        name_start = at + 1;
    }
    depth == 0 && quote.is_none()
}
