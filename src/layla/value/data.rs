//! Which calls may stand in a value from `-D` or a theme: a colour function or `var()`, with CSS's math inside.

use crate::bytecode::{BinaryOp, Quoting};
use crate::css::escape::is_name_byte;
use crate::css::names::{FunctionKind, is_color_function};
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
            let is_name = name.starts_with("--") && name.bytes().all(|byte| is_name_byte(byte) || !byte.is_ascii());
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
        ExprKind::Text(Quoting::Css, text) => is_color_as_written(text),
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

/// The parser keeps a colour inside a mix or a relative colour as text.
fn is_color_as_written(text: &str) -> bool {
    let in_call =
        || text.strip_suffix(')')?.split_once('(').filter(|(name, _)| is_color_function(name)).map(|parts| parts.1);
    let inside = text.strip_prefix('#').or_else(in_call);
    inside.is_some_and(|inside| inside.bytes().all(|byte| byte.is_ascii_alphanumeric() || b" %+,-./".contains(&byte)))
}
