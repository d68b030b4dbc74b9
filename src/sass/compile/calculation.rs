//! `calc()` and CSS's other math functions.
//!
//! A stylesheet's own function of the same name wins, so such a call is compiled both ways. The calls inside it are
//! compiled once, before the two ways part: otherwise nested calculations would double the code at each level.

use super::Compiler;
use super::call::NO_CALLEE;
use super::operation::{ChainLink, chain};
use crate::bytecode::sass::{CalculationContext, MemberKind, Operator};
use crate::bytecode::{Count, Op, Reg};
use crate::diagnostics::{Result, Span, with_stack};
use crate::sass::release::Change;
use crate::sass::syntax::ast::{BinaryOperator, Call, Expression, ExpressionKind, MemberName, UnaryOperator};
use crate::sass::value::{Separator, calculation};

const ANY: usize = usize::MAX;

/// Each with the most arguments that it takes, and the context of its operations.
#[rustfmt::skip]
static CALCULATIONS: [(&str, usize, CalculationContext); 22] = {
    use CalculationContext::{Abs, Max, Min, Plain, Round};
    [
        ("calc", 1, Plain), ("min", ANY, Min), ("max", ANY, Max), ("round", 3, Round), ("abs", 1, Abs),
        ("clamp", 3, Plain), ("hypot", ANY, Plain), ("sqrt", 1, Plain), ("exp", 1, Plain), ("sign", 1, Plain),
        ("sin", 1, Plain), ("cos", 1, Plain), ("tan", 1, Plain), ("asin", 1, Plain), ("acos", 1, Plain),
        ("atan", 1, Plain), ("atan2", 2, Plain), ("mod", 2, Plain), ("rem", 2, Plain), ("pow", 2, Plain),
        ("log", 2, Plain), ("calc-size", 2, Plain),
    ]
};

/// The most arguments that the calculation with this name takes.
pub fn calculation_arity(name: &str) -> Option<usize> {
    CALCULATIONS.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn find(call: &Call) -> Option<(&'static str, usize, CalculationContext)> {
    let MemberName { namespace: None, name } = call.name else { return None };
    CALCULATIONS.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).copied()
}

pub(super) fn is_arithmetic(operator: BinaryOperator) -> bool {
    matches!(
        operator,
        BinaryOperator::Eager(Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide)
    )
}

/// Whether the expression has only the syntax that a calculation allows.
fn is_safe<'t>(expression: &'t Expression<'t>, depth: usize) -> bool {
    let is_safe = |inner| with_stack(depth, || is_safe(inner, depth + 1));
    match expression.kind {
        ExpressionKind::Binary { operator, .. } if is_arithmetic(operator) => {
            let (first, links) = chain(expression, is_arithmetic);
            is_safe(first) && links.iter().all(|link| is_safe(link.right))
        }
        ExpressionKind::Parenthesized(inner) => is_safe(inner),
        ExpressionKind::List {
            items: items @ [_, _, ..],
            separator: Separator::Space | Separator::Slash,
            is_bracketed: false,
        } => items.iter().all(is_safe),
        ExpressionKind::String { text, is_quoted: false } => {
            // These are `!important`, an id, a unicode range and `url()`.
            !matches!(text.initial_plain().as_bytes(), [b'!' | b'#', ..] | [_, b'+', ..] | [_, _, _, b'(', ..])
        }
        ExpressionKind::Number { .. } | ExpressionKind::Variable(_) => true,
        kind => is_call(kind),
    }
}

fn is_call(kind: ExpressionKind) -> bool {
    matches!(
        kind,
        ExpressionKind::Call(_)
            | ExpressionKind::Calculation(_)
            | ExpressionKind::InterpolatedCall { .. }
            | ExpressionKind::LegacyIf(_)
            | ExpressionKind::If(_)
    )
}

impl<'t> Compiler<'t> {
    /// The calculation that an ordinary call names. In older releases the parser has told the two apart already.
    fn find_overridable(&self, call: &Call) -> Option<(&'static str, usize, CalculationContext)> {
        find(call).filter(|entry| {
            self.release.has(if entry.0 == "calc-size" { Change::CalcSize } else { Change::CalculationsAsCalls })
        })
    }

    /// Whether the name is a calculation's, and not also that of one of Sass's own functions.
    pub(super) fn is_only_a_calculation(&self, call: &Call) -> bool {
        matches!(self.find_overridable(call), Some((.., CalculationContext::Plain)))
    }

    /// Whether the call is a calculation, unless the stylesheet defines the function.
    pub(super) fn is_calculation(&self, call: &Call) -> bool {
        match self.find_overridable(call) {
            None => false,
            Some((.., CalculationContext::Plain)) => true,
            Some(_) => {
                let arguments = &call.arguments;
                arguments.named.is_empty()
                    && arguments.rest.is_none()
                    && arguments.positional.iter().all(|argument| is_safe(argument, 0))
            }
        }
    }

    pub(super) fn calculation(&mut self, call: &'t Call<'t>, to: Reg, span: Span) -> Result<()> {
        if self.tables.is_plain_css {
            return self.calculate(call, to, span);
        }
        let mut hoisted = Vec::new();
        for argument in call.arguments.positional {
            self.hoist(argument, &mut hoisted)?;
        }
        let (is_defined, slot) = (self.temporary()?, self.slot(MemberKind::Function, call.name, false));
        self.emit(Op::IsDefined { to: is_defined, slot }, span);
        let overridden = self.jump_on(is_defined, true);
        self.with_temporaries(|this| this.calculate(call, to, span))?;
        let done = self.jump();
        self.land([overridden]);
        self.function_call(call, to, span)?;
        self.land([done]);
        for expression in hoisted {
            self.hoisted.remove(&expression);
        }
        Ok(())
    }

    /// Evaluates the parts that are the same both ways and that may hold more calculations.
    fn hoist(&mut self, expression: &'t Expression<'t>, hoisted: &mut Vec<*const Expression<'t>>) -> Result<()> {
        let mut pending = vec![expression];
        while let Some(expression) = pending.pop() {
            match expression.kind {
                ExpressionKind::Binary { operator, left, right, .. } if is_arithmetic(operator) => {
                    pending.extend([right, left])
                }
                ExpressionKind::Parenthesized(inner) => pending.push(inner),
                ExpressionKind::List { items, .. } => pending.extend(items.iter().rev()),
                ExpressionKind::String { text, .. } if text.as_plain().is_some() => {}
                kind if is_call(kind) || matches!(kind, ExpressionKind::String { .. }) => {
                    let register = self.operand(expression)?;
                    self.hoisted.insert(expression, register);
                    hoisted.push(expression);
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn calculate(&mut self, call: &'t Call<'t>, to: Reg, span: Span) -> Result<()> {
        let Some((name, most, context)) = find(call) else { return Ok(()) };
        let (arguments, count) = (&call.arguments, call.arguments.positional.len());
        let fault = match count {
            _ if !arguments.named.is_empty() => "Keyword arguments can't be used with calculations".to_owned(),
            _ if arguments.rest.is_some() => "Rest arguments can't be used with calculations".to_owned(),
            0 => "Missing argument".to_owned(),
            _ if count > most => {
                format!("Only {most} argument{} allowed, but {count} were passed", if most == 1 { "" } else { "s" })
            }
            _ => String::new(),
        };
        if !fault.is_empty() {
            self.raise(&fault, span);
            return Ok(());
        }
        let base = self.top_register(to)?;
        for argument in arguments.positional {
            let register = self.temporary()?;
            self.calculation_operand(argument, register, context)?;
        }
        let site = self.positional_site(NO_CALLEE, name, count);
        let site = self.site_id(site);
        self.emit(Op::CalcCall { base, site }, span);
        self.move_register(to, base);
        Ok(())
    }

    pub(super) fn calculation_operand(
        &mut self,
        expression: &'t Expression<'t>,
        to: Reg,
        context: CalculationContext,
    ) -> Result<()> {
        let span = expression.span;
        self.with_temporaries(|this| {
            match expression.kind {
                ExpressionKind::Parenthesized(inner) => {
                    this.calculation_operand(inner, to, context)?;
                    this.emit(Op::CalcGroup { value: to }, span);
                }
                ExpressionKind::Binary { operator, .. } if is_arithmetic(operator) => {
                    let (first, links) = chain(expression, is_arithmetic);
                    this.calculation_operand(first, to, context)?;
                    let right = this.temporary()?;
                    links.into_iter().try_for_each(|link| this.calculation_link(link, to, right, context))?;
                }
                ExpressionKind::Binary { .. } => this.raise("This operation can't be used in a calculation", span),
                ExpressionKind::List {
                    items: items @ [_, _, ..],
                    separator: Separator::Space,
                    is_bracketed: false,
                } => {
                    this.juxtapose(items, to, context, span)?;
                }
                ExpressionKind::List { separator: Separator::Slash, is_bracketed: false, .. } => {
                    this.divide_slash_list(expression, to, context)?
                }
                ExpressionKind::String { is_quoted: true, .. } if !this.release.has(Change::CalculationsAsCalls) => {
                    this.expression_to(expression, to)?
                }
                _ if !is_safe(expression, 0) => this.raise("This expression can't be used in a calculation", span),
                ExpressionKind::String { text, .. } => match text.as_plain().and_then(calculation::constant) {
                    Some(value) => {
                        let number = this.number(value, "");
                        this.emit(Op::LoadNumber { to, number }, span);
                    }
                    None => this.expression_to(expression, to)?,
                },
                ExpressionKind::Number { .. } => this.expression_to(expression, to)?,
                _ => {
                    this.expression_to(expression, to)?;
                    this.emit(Op::CalcOperand { value: to }, span);
                }
            }
            Ok(())
        })
    }

    fn calculation_link(
        &mut self,
        link: ChainLink<'t>,
        left: Reg,
        right: Reg,
        context: CalculationContext,
    ) -> Result<()> {
        let BinaryOperator::Eager(operator) = link.operator else { return Ok(()) };
        self.check_spacing(operator, link);
        self.calculation_operand(link.right, right, context)?;
        self.operate_in_calculation(operator, [left, right], context, link.span);
        Ok(())
    }

    pub(super) fn operate_in_calculation(
        &mut self,
        operator: Operator,
        [left, right]: [Reg; 2],
        context: CalculationContext,
        span: Span,
    ) {
        self.emit(Op::CalcOperate { operator, left, right, context, is_interpolated: self.is_interpolated }, span);
    }

    pub(super) fn check_spacing(&mut self, operator: Operator, link: ChainLink<'t>) {
        let between = self.source.get(link.left.span.end as usize..link.right.span.start as usize).unwrap_or_default();
        let is_space = |byte: u8| byte.is_ascii_whitespace() || byte == b'/';
        let is_spaced = matches!(between.as_bytes(), [first, .., last] if is_space(*first) && is_space(*last));
        if matches!(operator, Operator::Add | Operator::Subtract) && !is_spaced {
            self.raise(NEEDS_WHITESPACE, link.span);
        }
    }

    fn juxtapose(
        &mut self,
        items: &'t [Expression<'t>],
        to: Reg,
        context: CalculationContext,
        span: Span,
    ) -> Result<()> {
        let (first, count) = (self.function.code.take_registers(2 * items.len())?, Count(items.len() as u16));
        for (position, item) in (0..).zip(items) {
            if position > 0
                && matches!(
                    item.kind,
                    ExpressionKind::Unary { operator: UnaryOperator::Plus | UnaryOperator::Minus, .. }
                )
            {
                self.raise(NEEDS_WHITESPACE, item.span);
            }
            self.calculation_operand(item, first.plus(position), context)?;
            let value = matches!(item.kind, ExpressionKind::Parenthesized(_));
            self.emit_here(Op::LoadBool { value, to: first.plus(count.0 + position) });
        }
        self.emit(Op::CalcJuxtapose { first, count }, span);
        self.move_register(to, first);
        Ok(())
    }
}

const NEEDS_WHITESPACE: &str = "\"+\" and \"-\" must be surrounded by whitespace in calculations";
