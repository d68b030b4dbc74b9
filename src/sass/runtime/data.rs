//! The values of `-D` and of themes. They are data: Sass's literals, and nothing that would have to be evaluated.

use bumpalo::Bump;

use crate::diagnostics::{Error, Result, with_stack};
use crate::sass::deprecation::Deprecations;
use crate::sass::syntax::ast::{BinaryOperator, Expression, ExpressionKind};
use crate::sass::syntax::parse_expression;
use crate::sass::value::{Color, Heap, List, Operator, Slash, Value, operators};
use crate::value::{Arena, Budget};

/// Fails unless the text is a value that can configure a Sass entry.
pub fn check_data(text: &str) -> Result<()> {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget::default());
    read(&Heap::new(&arena, Default::default(), Deprecations::ALL), text).map(drop)
}

pub fn read<'a>(heap: &Heap<'a>, text: &str) -> Result<Value<'a>> {
    let expression = parse_expression(heap.arena.bump(), heap.alloc_str(text.trim())?, heap.release)?;
    literal(heap, &expression, 0)
}

fn literal<'a>(heap: &Heap<'a>, expression: &Expression<'a>, depth: usize) -> Result<Value<'a>> {
    let inner = |expression: &Expression<'a>| with_stack(depth, || literal(heap, expression, depth + 1));
    let not_data = || {
        Error::syntax("A value is a number, a colour, a word, a quoted string, a url() or a list of those")
            .spanning(expression.span)
    };
    Ok(match expression.kind {
        ExpressionKind::Null => Value::Null,
        ExpressionKind::Bool(value) => Value::Bool(value),
        ExpressionKind::Number { value, unit } => Value::Number(heap.units.named(unit)?, value),
        ExpressionKind::Color(text) => heap.color(Color::from_literal(text).ok_or_else(not_data)?),
        ExpressionKind::String { text, is_quoted } => heap.string(text.as_plain().ok_or_else(not_data)?, is_quoted),
        ExpressionKind::List { items, separator, is_bracketed } => Value::List(List::new(
            heap,
            &items.iter().map(inner).collect::<Result<Vec<_>>>()?,
            separator,
            is_bracketed,
        )?),
        ExpressionKind::Call(call) if call.original_name == "url" => match call.arguments.positional {
            [address @ Expression { kind: ExpressionKind::String { .. }, .. }] if call.arguments.named.is_empty() => {
                heap.copy_string(&format!("url({})", inner(address)?.to_css(heap)?), false)?
            }
            _ => return Err(not_data()),
        },
        // Inside a list, as in `12px/1.5 serif`, a slash between numbers stays as it is written.
        ExpressionKind::Binary {
            operator: BinaryOperator::Eager(Operator::Divide),
            left,
            right,
            allows_slash: true,
        } if depth > 0 && matches!(left.kind, ExpressionKind::Number { .. }) => {
            let (left, right) = (inner(left)?, inner(right)?);
            let quotient = operators::binary(heap, Operator::Divide, left, right)?.as_number().ok_or_else(not_data)?;
            Value::Slash(heap.alloc(Slash { quotient, left, right }))
        }
        _ => return Err(not_data()),
    })
}
