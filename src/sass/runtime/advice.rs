//! What a deprecation warning adds to its message: the user's code as it should be written, and a page to read.
//!
//! The code is parsed again from the source when a warning is shown, so one that is not shown costs nothing.

use bumpalo::Bump;

use crate::diagnostics::Span;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Release;
use crate::sass::syntax::ast::{Arguments, BinaryOperator, Expression, ExpressionKind, UnaryOperator};
use crate::sass::syntax::parse_expression;
use crate::sass::value::Operator;

/// Longer code is no help in a message. This also bounds the recursion here.
const MAX_CODE_BYTES: usize = 1000;

const DIVIDE: BinaryOperator = BinaryOperator::Eager(Operator::Divide);

/// Sass's own page, or else the deprecation's entry in Sass's list of them all.
pub fn page(deprecation: Deprecation) -> String {
    use Deprecation::*;
    match deprecation {
        GlobalBuiltin => page(Import),
        MozDocument | SlashDiv | BogusCombinators | StrictUnary | FunctionUnits | AbsPercent | FeatureExists
        | ColorFunctions | Import | IfFunction | FunctionName | AdjacentCompounds => {
            format!("https://sass-lang.com/d/{}", deprecation.id())
        }
        _ => format!("https://sass-lang.com/documentation/js-api/interfaces/deprecations/#{}", deprecation.id()),
    }
}

pub fn code_at(source: &str, span: Span) -> Option<&str> {
    source.get(span.start as usize..span.end as usize)
}

/// One or two lines that say what to write in place of the expression `code`.
pub fn rewrite(deprecation: Deprecation, code: &str, release: Release) -> Option<String> {
    use Deprecation::{FunctionName, IfFunction, SlashDiv, StrictUnary};
    if code.len() > MAX_CODE_BYTES || !matches!(deprecation, SlashDiv | StrictUnary | IfFunction | FunctionName) {
        return None;
    }
    let bump = Bump::new();
    let expression = parse_expression(&bump, code, release).ok()?;
    let code = Code(code);
    match (deprecation, expression.kind) {
        (SlashDiv, ExpressionKind::Binary { operator: DIVIDE, .. }) => {
            let or_calc = code.in_calc(&expression).map(|calc| format!(" or calc({calc})"));
            Some(format!("Write {}{}", code.with_math_div(&expression), or_calc.unwrap_or_default()))
        }
        (StrictUnary, ExpressionKind::Binary { operator: BinaryOperator::Eager(operator), left, right, .. }) => {
            let (left, sign, right) = (code.of(left), symbol(operator)?, code.of(right));
            Some(format!("For the operation, write {left} {sign} {right}\nFor a list, write {left} ({sign}{right})"))
        }
        (IfFunction, ExpressionKind::LegacyIf(arguments)) => Some(format!("Write {}", code.as_css_if(arguments)?)),
        (FunctionName, ExpressionKind::String { text, .. }) if code.0.contains('(') => {
            Some(format!("For the same result, write {}", as_text(text.as_plain().unwrap_or(code.0))))
        }
        _ => None,
    }
}

/// An interpolation that prints `css` as it stands.
fn as_text(css: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for (at, c) in css.char_indices() {
        match c {
            '{' if depth > 0 || css[..at].ends_with('#') => depth += 1,
            '}' if depth > 0 => depth -= 1,
            '"' | '\\' if depth == 0 => text.push('\\'),
            _ => {}
        }
        text.push(if c == '\n' { ' ' } else { c });
    }
    format!("#{{\"{text}\"}}")
}

fn symbol(operator: Operator) -> Option<char> {
    match operator {
        Operator::Add => Some('+'),
        Operator::Subtract => Some('-'),
        Operator::Multiply => Some('*'),
        Operator::Divide => Some('/'),
        _ => None,
    }
}

/// The text that the spans of an expression refer to.
#[derive(Clone, Copy)]
struct Code<'c>(&'c str);

impl<'c> Code<'c> {
    fn of(self, expression: &Expression) -> &'c str {
        code_at(self.0, expression.span).unwrap_or_default().trim()
    }

    fn with_math_div(self, expression: &Expression) -> String {
        match expression.kind {
            ExpressionKind::Binary { operator: DIVIDE, left, right, .. } => {
                format!("math.div({}, {})", self.with_math_div(left), self.with_math_div(right))
            }
            ExpressionKind::Parenthesized(inner) => self.with_math_div(inner),
            _ => self.of(expression).into(),
        }
    }

    /// `None` if `calc()` has no way to say it.
    fn in_calc(self, expression: &Expression) -> Option<String> {
        Some(match expression.kind {
            ExpressionKind::Binary { operator: BinaryOperator::Eager(operator), left, right, .. } => {
                format!("{} {} {}", self.in_calc(left)?, symbol(operator)?, self.in_calc(right)?)
            }
            ExpressionKind::Parenthesized(inner) => format!("({})", self.in_calc(inner)?),
            ExpressionKind::Unary { operator: UnaryOperator::Minus, operand } => {
                format!("(-1 * {})", self.in_calc(operand)?)
            }
            ExpressionKind::Number { .. }
            | ExpressionKind::Variable(_)
            | ExpressionKind::Call(_)
            | ExpressionKind::LegacyIf(_) => self.of(expression).into(),
            _ => return None,
        })
    }

    fn as_css_if(self, arguments: &Arguments) -> Option<String> {
        let argument = |position: usize, name: &str| {
            let named = || arguments.named.iter().find(|named| named.0 == name).map(|named| &named.1);
            arguments.positional.get(position).or_else(named)
        };
        let (condition, yes, no) =
            (self.of(argument(0, "condition")?), argument(1, "if-true")?, argument(2, "if-false")?);
        if arguments.rest.is_some() || arguments.positional.len() + arguments.named.len() != 3 {
            return None;
        }
        // With no branch taken, CSS's `if()` gives null.
        Some(match (yes.kind, no.kind) {
            (_, ExpressionKind::Null) => format!("if(sass({condition}): {})", self.of(yes)),
            (ExpressionKind::Null, _) => format!("if(not sass({condition}): {})", self.of(no)),
            _ => format!("if(sass({condition}): {}; else: {})", self.of(yes), self.of(no)),
        })
    }
}

/// The span of the selector at `position` in a list of `length`, or of the whole list if nesting or interpolation has
/// changed how many there are.
pub fn span_of_selector(source: &str, list: Span, (position, length): (usize, usize)) -> Span {
    let Some(code) = code_at(source, list) else { return list };
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        c == ',' && depth == 0
    };
    let selectors: Vec<&str> = code.split(is_separator).collect();
    let selector = selectors.get(position).filter(|_| selectors.len() == length).unwrap_or(&code).trim();
    let start = list.start + (selector.as_ptr().addr() - code.as_ptr().addr()) as u32;
    Span { start, end: start + selector.len() as u32 }
}
