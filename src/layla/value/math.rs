//! Writing out the arguments of `calc()` and CSS's other math functions, which are never folded.

use super::calc::{Precedence, is_math_word};
use super::decimal::write_exact;
use crate::bytecode::{BinaryOp, Hole, Quoting, UnaryOp};
use crate::css::names::FunctionKind;
use crate::diagnostics::with_stack;
use crate::layla::syntax::ast::{Expr, ExprKind, NamedCall, Step, StepKind};

/// What stands between a math function's parentheses, with holes for the parts that must be evaluated.
#[derive(Default)]
pub struct MathTemplate<'t> {
    pub text: String,
    /// Each hole's offset in `text`.
    pub holes: Vec<(usize, Hole, Expr<'t>)>,
}

/// `is_word` tells whether a bare name is known not to be a variable or a function of the stylesheet.
pub fn to_template<'t>(arguments: &[Expr<'t>], is_word: &mut dyn FnMut(&str) -> bool) -> MathTemplate<'t> {
    let as_written = arguments.iter().any(|argument| holds_substitution(argument, 0));
    let mut writer = MathWriter { template: MathTemplate::default(), is_word, as_written, depth: 0 };
    writer.separated(arguments, ", ", Precedence::Sum);
    writer.template
}

/// Whether there is a `var()` or the like inside. It may stand for any part of a sum, so dropping parentheses near it
/// could change the meaning, and the calculation is left as it was written.
fn holds_substitution(expr: &Expr, depth: usize) -> bool {
    let holds = |inner: &Expr| with_stack(depth, || holds_substitution(inner, depth + 1));
    match expr.kind {
        ExprKind::Text(quoting, _) => quoting == Quoting::Css,
        ExprKind::Template(_) => true,
        ExprKind::Call(call) => call.kind == FunctionKind::Substitution || call.arguments.iter().any(holds),
        ExprKind::List(_, items) => items.iter().any(holds),
        ExprKind::Group(inner) | ExprKind::Unary(_, inner) => holds(inner),
        ExprKind::Chain(first, steps) => {
            holds(first) || steps.iter().filter_map(arithmetic).any(|(_, right)| holds(right))
        }
        _ => false,
    }
}

fn arithmetic<'s, 't>(step: &'s Step<'t>) -> Option<(BinaryOp, &'s Expr<'t>)> {
    use BinaryOp::{Add, Divide, Multiply, Subtract};
    match &step.kind {
        StepKind::Binary(operator @ (Add | Subtract | Multiply | Divide), right) => Some((*operator, right)),
        _ => None,
    }
}

fn precedence_of(step: &Step) -> Precedence {
    match arithmetic(step) {
        Some((BinaryOp::Add | BinaryOp::Subtract, _)) => Precedence::Sum,
        _ => Precedence::Product,
    }
}

struct MathWriter<'t, 'w> {
    template: MathTemplate<'t>,
    is_word: &'w mut dyn FnMut(&str) -> bool,
    as_written: bool,
    depth: usize,
}

impl<'t> MathWriter<'t, '_> {
    fn push(&mut self, text: &str) {
        self.template.text.push_str(text);
    }

    fn hole(&mut self, kind: Hole, value: Expr<'t>) {
        self.template.holes.push((self.template.text.len(), kind, value));
    }

    fn separated(&mut self, items: &[Expr<'t>], separator: &str, needed: Precedence) {
        for (at, item) in items.iter().enumerate() {
            self.push(if at == 0 { "" } else { separator });
            self.operand(item, needed);
        }
    }

    fn operand(&mut self, expr: &Expr<'t>, needed: Precedence) {
        self.depth += 1;
        with_stack(self.depth, || self.write(expr, needed));
        self.depth -= 1;
    }

    fn bracketed(&mut self, name: &str, items: &[Expr<'t>]) {
        self.template.text.extend([name, "("]);
        self.separated(items, ", ", Precedence::Sum);
        self.push(")");
    }

    fn write(&mut self, expr: &Expr<'t>, needed: Precedence) {
        match expr.kind {
            ExprKind::Number(value, unit) => {
                write_exact(&mut self.template.text, value);
                self.push(unit);
            }
            // In CSS these two are its own constants, in any case, and not the built-in variables.
            ExprKind::Name(name @ ("PI" | "E")) => self.push(name),
            ExprKind::Name(name) if is_math_word(name) && (self.is_word)(name) => self.push(name),
            ExprKind::Group(inner) if self.as_written || matches!(inner.kind, ExprKind::List(..)) => {
                self.bracketed("", &[*inner])
            }
            ExprKind::Group(inner) => self.operand(inner, needed),
            ExprKind::Unary(UnaryOp::Negate, Expr { kind: ExprKind::Group(inner), .. }) if needs_browser(inner) => {
                // CSS has no sign for anything but a number.
                self.push(if needed == Precedence::Atom { "(" } else { "" });
                self.bracketed("-1 * ", &[**inner]);
                self.push(if needed == Precedence::Atom { ")" } else { "" });
            }
            ExprKind::List(separator, items) if !items.is_empty() => {
                self.separated(items, separator.text(), Precedence::Sum)
            }
            ExprKind::Template(template) if template.quoting == Quoting::Unquoted => {
                for &(before, _, value) in template.holes {
                    self.push(before);
                    self.hole(Hole::Contained, value);
                }
                self.push(template.tail);
            }
            ExprKind::Call(call) if self.is_math(call) => match call.arguments {
                [only] if !self.as_written && call.kind == FunctionKind::Calc => self.operand(only, needed),
                arguments => self.bracketed(call.name, arguments),
            },
            ExprKind::Chain(first, steps) if steps.last().and_then(arithmetic).is_some() => {
                self.chain(first, steps, needed)
            }
            _ => {
                let kind = match needed {
                    Precedence::Sum => Hole::Term,
                    Precedence::Product => Hole::Factor,
                    Precedence::Atom => Hole::Atom,
                };
                self.hole(kind, *expr);
            }
        }
    }

    fn is_math(&mut self, call: &NamedCall) -> bool {
        matches!(call.kind, FunctionKind::Calc | FunctionKind::Math) && (self.is_word)(call.name)
    }

    /// Writes a chain that ends in arithmetic. Whatever comes before that is evaluated.
    fn chain(&mut self, first: &'t Expr<'t>, steps: &'t [Step<'t>], needed: Precedence) {
        let (evaluated, steps) =
            steps.split_at(steps.iter().rposition(|step| arithmetic(step).is_none()).map_or(0, |at| at + 1));
        let first = Expr::chain(first, evaluated);
        let bracketed = precedence_of(&steps[steps.len() - 1]) < needed;
        self.push(if bracketed { "(" } else { "" });
        self.operand(&first, precedence_of(&steps[0]));
        for (step, (operator, right)) in steps.iter().zip(steps.iter().filter_map(arithmetic)) {
            let is_tight = self.as_written && precedence_of(step) == Precedence::Product && right.at == step.at + 1;
            let space = if is_tight { "" } else { " " };
            self.template.text.extend([space, operator.text(), space]);
            let needed = match operator {
                BinaryOp::Add if !matches!(right.kind, ExprKind::Call(_)) => Precedence::Sum,
                BinaryOp::Divide => Precedence::Atom,
                _ => Precedence::Product,
            };
            self.operand(right, needed);
        }
        self.push(if bracketed { ")" } else { "" });
    }
}

/// Whether a negated group is itself a calculation, rather than one value to negate here.
fn needs_browser(inner: &Expr) -> bool {
    matches!(inner.kind, ExprKind::Chain(_, steps) if steps.last().and_then(arithmetic).is_some())
        || holds_substitution(inner, 0)
}
