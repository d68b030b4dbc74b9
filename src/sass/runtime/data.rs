//! The values of `-D` and of themes. They are data: Sass's literals, and nothing that would have to be evaluated.
//!
//! A colour function and `var()` count as literals, and so does CSS's math inside them. No value is ever copied from
//! the text: each is built from parsed parts and printed by Sass, so none can end the declaration that it stands in.

use std::borrow::Cow;

use bumpalo::Bump;

use crate::css::names::is_color_function;
use crate::diagnostics::{Error, Result, with_stack};
use crate::sass::builtins::{self, Body};
use crate::sass::compile::calculation_arity;
use crate::sass::deprecation::Deprecations;
use crate::sass::syntax::ast::{BinaryOperator, Call, Expression, ExpressionKind};
use crate::sass::syntax::parse_expression;
use crate::sass::value::{Color, Context, List, Operator, Slash, Value, calculation, operators};
use crate::value::{Arena, Budget};

/// Fails unless the text is a value that can configure a Sass entry.
pub fn check_data(text: &str) -> Result<()> {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget::default());
    read(&Context::new(&arena, Default::default(), Deprecations::ALL), text).map(drop)
}

pub fn read<'a>(cx: &Context<'a>, text: &str) -> Result<Value<'a>> {
    let expression = parse_expression(cx.arena.bump(), cx.alloc_str(&without_interpolation(text.trim()))?, cx.release)?;
    let value = Reader { cx, within: Within::Nothing, depth: 0 }.value(&expression, false);
    // A value has no line in a stylesheet for a warning to point at.
    while cx.next_warning().is_some() {}
    value
}

/// Escapes each `#{` between quotes, which makes it text.
fn without_interpolation(text: &str) -> Cow<'_, str> {
    if !text.contains("#{") {
        return text.into();
    }
    let (mut escaped, mut quote, mut follows_backslash) = (String::new(), None, false);
    for (at, c) in text.char_indices() {
        match c {
            _ if follows_backslash => {}
            '"' | '\'' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            '#' if quote.is_some() && text[at..].starts_with("#{") => escaped.push('\\'),
            _ => {}
        }
        follows_backslash = c == '\\' && !follows_backslash;
        escaped.push(c);
    }
    escaped.into()
}

/// The innermost function that restricts or widens what is data.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Nothing,
    /// The fallback of a `var()`, which may also hold math.
    Fallback,
    /// A colour function or math, which hold no quoted string and no `url()`.
    Color,
}

#[derive(Clone, Copy)]
struct Reader<'r, 'a> {
    cx: &'r Context<'a>,
    within: Within,
    depth: usize,
}

pub const DATA_HELP: &str =
    "a value is a number, a colour, a word, a quoted string, a url() or a var(), or a list of those";

fn not_data(expression: &Expression) -> Error {
    Error::syntax("This is code, and not data").with_help(DATA_HELP).spanning(expression.span)
}

impl<'a> Reader<'_, 'a> {
    fn deeper<T>(self, read: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        // A chain of operators nests deeper than the parser's own limit.
        if self.depth > 256 {
            return Err(Error::limit("The value is nested too deeply"));
        }
        with_stack(self.depth, || read(Self { depth: self.depth + 1, ..self }))
    }

    fn values(self, items: &[Expression<'a>], keeps_slash: bool) -> Result<Vec<Value<'a>>> {
        self.deeper(|inner| items.iter().map(|item| inner.value(item, keeps_slash)).collect())
    }

    /// With `keeps_slash`, a `/` here separates, as in `12px/1.5 serif`. Elsewhere it would divide.
    fn value(self, expression: &Expression<'a>, keeps_slash: bool) -> Result<Value<'a>> {
        let (cx, not_data) = (self.cx, || not_data(expression));
        Ok(match expression.kind {
            ExpressionKind::Null if self.within == Within::Nothing => Value::Null,
            ExpressionKind::Bool(value) => Value::Bool(value),
            ExpressionKind::Number { value, unit } => Value::Number(cx.units.named(unit)?, value),
            ExpressionKind::Color(text) => cx.color(Color::from_literal(text).ok_or_else(not_data)?),
            ExpressionKind::String { text, is_quoted } => {
                let text = text.as_plain().ok_or_else(not_data)?;
                // The parser gives `url()`, `expression()` and their like as unquoted strings.
                let is_function = !is_quoted && text.ends_with(')') && !text.ends_with("\\)");
                if (is_function && !text.starts_with("url("))
                    || (self.within == Within::Color && (is_quoted || is_function))
                {
                    return Err(not_data());
                }
                cx.string(text, is_quoted)
            }
            ExpressionKind::List { items, separator, is_bracketed } => {
                Value::List(List::new(cx, &self.values(items, true)?, separator, is_bracketed)?)
            }
            ExpressionKind::Call(call) => self.call(call)?.ok_or_else(not_data)?,
            ExpressionKind::Binary { operator: BinaryOperator::Eager(Operator::Divide), left, right, allows_slash } => {
                let halves = self.values(&[*left, *right], false)?;
                let (left, right) = (halves[0], halves[1]);
                let joined = operators::binary(cx, Operator::Divide, left, right)?;
                match joined.as_number() {
                    Some(quotient) if keeps_slash && allows_slash => {
                        Value::Slash(cx.young().alloc(Slash { quotient, left, right }))
                    }
                    None if (keeps_slash && self.within != Within::Nothing) || halves.iter().any(is_var) => joined,
                    _ => return Err(not_data()),
                }
            }
            _ => return Err(not_data()),
        })
    }

    /// `None` if the call is not data.
    fn call(self, call: &Call<'a>) -> Result<Option<Value<'a>>> {
        let (cx, name, arguments) = (self.cx, call.original_name, call.arguments.positional);
        if call.name.namespace.is_some() || !call.arguments.named.is_empty() || call.arguments.rest.is_some() {
            return Ok(None);
        }
        let (in_color, lowercase) = (Self { within: Within::Color, ..self }, name.to_ascii_lowercase());
        let arguments = match arguments {
            [Expression { kind: ExpressionKind::String { .. }, .. }]
                if name == "url" && self.within != Within::Color =>
            {
                self.values(arguments, false)?
            }
            [Expression { kind: ExpressionKind::String { text, is_quoted: false }, .. }, ..]
                if lowercase == "var" && text.initial_plain().starts_with("--") =>
            {
                let within = if self.within == Within::Color { Within::Color } else { Within::Fallback };
                Self { within, ..self }.values(arguments, true)?
            }
            [_, ..] if is_color_function(name) => match builtins::global(&cx.release, name) {
                Some(builtin) => {
                    let arguments = in_color.values(arguments, false)?;
                    let overload =
                        builtin.overloads.iter().find(|overload| overload.parameters.len() == arguments.len());
                    let Some(Body::Function(make)) = overload.map(|overload| overload.body) else { return Ok(None) };
                    return make(cx, &arguments).map(Some);
                }
                None => in_color.values(arguments, true)?,
            },
            [_, ..]
                if self.within != Within::Nothing
                    && calculation_arity(&lowercase).is_some_and(|most| arguments.len() <= most) =>
            {
                let operands: Result<Vec<_>> = arguments.iter().map(|argument| in_color.operand(argument)).collect();
                return calculation::call(cx, cx.alloc_str(&lowercase)?, &operands?, true).map(Some);
            }
            _ => return Ok(None),
        };
        let printed: Result<Vec<_>> = arguments.iter().map(|argument| argument.to_css(cx)).collect();
        cx.copy_string(&format!("{name}({})", printed?.join(", ")), false).map(Some)
    }

    /// An argument of `calc()` or its like, or a part of one.
    fn operand(self, expression: &Expression<'a>) -> Result<Value<'a>> {
        use Operator::{Add, Divide, Multiply, Subtract};
        let cx = self.cx;
        self.deeper(|inner| match expression.kind {
            ExpressionKind::Parenthesized(group) => calculation::parenthesize(cx, inner.operand(group)?),
            ExpressionKind::Binary {
                operator: BinaryOperator::Eager(operator @ (Add | Subtract | Multiply | Divide)),
                left,
                right,
                ..
            } => calculation::operate(cx, operator, inner.operand(left)?, inner.operand(right)?, None, true),
            ExpressionKind::String { text, is_quoted: false }
                if let Some(value) = text.as_plain().and_then(calculation::constant) =>
            {
                Ok(Value::unitless(value))
            }
            _ => calculation::operand(cx, inner.value(expression, false)?),
        })
    }
}

fn is_var(value: &Value) -> bool {
    value.as_unquoted().is_some_and(|text| text.starts_with("var("))
}
