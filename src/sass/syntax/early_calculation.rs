//! Calculations as they were until Dart Sass 1.67: a grammar of their own, in which interpolation makes all that
//! stands between the same parentheses text.

use smallvec::SmallVec;

use super::ast::{Arguments, BinaryOperator, Call, Expression, ExpressionKind, MemberName};
use super::characters::is_space;
use super::raw_text::TokenOptions;
use super::scanner::Parser;
use crate::bytecode::sass::Operator;
use crate::diagnostics::Result;
use crate::sass::release::Change;

const MATH_FUNCTIONS: [&str; 17] = [
    "abs", "acos", "asin", "atan", "atan2", "cos", "exp", "hypot", "log", "mod", "pow", "rem", "round", "sign", "sin",
    "sqrt", "tan",
];

impl<'t> Parser<'t> {
    /// Reads the parentheses after `name`, if they make it a calculation.
    pub fn early_calculation(&mut self, name: &'t str) -> Result<Option<ExpressionKind<'t>>> {
        let is_one_of = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let is_calculation = is_one_of(&["calc", "clamp"])
            || (is_one_of(&["min", "max"]) && self.calculates_min_max())
            || (self.has(Change::EarlyMathFunctions) && is_one_of(&MATH_FUNCTIONS));
        let before = (self.position, self.inside);
        if !is_calculation || self.cache.sass_calls.contains(&before.0) {
            return Ok(None);
        }
        self.inside.calculation = true;
        let positional = self.nested(|parser| parser.calculation_arguments());
        self.inside = before.1;
        let positional = match positional {
            Ok(positional) => positional,
            Err(error) if self.is_too_deep || !is_one_of(&["min", "max", "round", "abs"]) => return Err(error),
            Err(_) => {
                self.position = before.0;
                self.cache.sass_calls.insert(before.0);
                return Ok(None);
            }
        };
        let arguments = Arguments { positional, ..Arguments::default() };
        let call = Call { name: MemberName { namespace: None, name }, original_name: name, arguments };
        Ok(Some(ExpressionKind::Calculation(self.alloc(call))))
    }

    fn calculation_arguments(&mut self) -> Result<&'t [Expression<'t>]> {
        self.expect(b'(')?;
        let mut arguments = SmallVec::<[Expression; 3]>::new();
        if let Some(text) = self.calculation_text()? {
            arguments.push(text);
        } else {
            self.space_lines()?;
            while arguments.is_empty() || self.eat_comma()? {
                arguments.push(self.calculation_sum()?);
            }
        }
        self.expect(b')')?;
        Ok(self.alloc_slice(&arguments))
    }

    /// Reads up to the closing parenthesis as text, if interpolation stands there outside any others.
    fn calculation_text(&mut self) -> Result<Option<Expression<'t>>> {
        let (start, mut depth) = (self.position, 0_usize);
        while !(self.at_end() || depth == 0 && (self.peek() == b')' || self.at("#{"))) {
            match self.peek() {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'\\' => self.position += 1,
                b'"' | b'\'' => {
                    self.raw_string(&mut self.buffer(), true)?;
                    continue;
                }
                b'/' if self.skip_comment()? => continue,
                _ => {}
            }
            self.take_char();
        }
        let has_interpolation = self.at("#{");
        self.position = start;
        if !has_interpolation && (self.has(Change::OwnInterpolationOnly) || !self.precedes_interpolation_as_deep()) {
            return Ok(None);
        }
        let mut buffer = self.buffer();
        self.tokens(&mut buffer, TokenOptions { stops: b";", ..TokenOptions::ARGUMENTS })?;
        let span = self.span_from(start);
        Ok(Some(Expression { kind: ExpressionKind::String { text: buffer.finish(span), is_quoted: true }, span }))
    }

    fn calculation_sum(&mut self) -> Result<Expression<'t>> {
        let mut sum = self.calculation_product()?;
        while let sign @ (b'+' | b'-') = self.peek() {
            if !is_space(self.previous()) || !is_space(self.peek_at(1)) {
                return self.fail("\"+\" and \"-\" must be surrounded by whitespace in calculations.");
            }
            let operator = if sign == b'+' { Operator::Add } else { Operator::Subtract };
            sum = self.calculation_operation(sum, operator, Self::calculation_product)?;
        }
        Ok(sum)
    }

    fn calculation_product(&mut self) -> Result<Expression<'t>> {
        let mut product = self.calculation_value()?;
        while let sign @ (b'*' | b'/') = self.peek() {
            let operator = if sign == b'*' { Operator::Multiply } else { Operator::Divide };
            product = self.calculation_operation(product, operator, Self::calculation_value)?;
        }
        Ok(product)
    }

    fn calculation_operation(
        &mut self,
        left: Expression<'t>,
        operator: Operator,
        read_right: fn(&mut Self) -> Result<Expression<'t>>,
    ) -> Result<Expression<'t>> {
        self.position += 1;
        self.space_lines()?;
        let (left, right) = (self.alloc(left), read_right(self).map(|right| self.alloc(right))?);
        let kind =
            ExpressionKind::Binary { operator: BinaryOperator::Eager(operator), left, right, allows_slash: false };
        Ok(Expression { kind, span: left.span.to(right.span) })
    }

    /// Reads an operand and the whitespace after it.
    fn calculation_value(&mut self) -> Result<Expression<'t>> {
        let start = self.position;
        let value = if self.eat(b'(') {
            let inner = self.nested(|parser| match parser.calculation_text()? {
                Some(text) => Ok(text),
                None => parser.space_lines().and_then(|()| parser.calculation_sum()),
            })?;
            self.expect(b')')?;
            // Only a `var()` keeps its parentheses, since it may stand for an operation.
            let is_var =
                matches!(inner.kind, ExpressionKind::Call(call) if call.original_name.eq_ignore_ascii_case("var"));
            let kind = if is_var && self.has(Change::VarParentheses) {
                ExpressionKind::Parenthesized(self.alloc(inner))
            } else {
                inner.kind
            };
            Expression { kind, span: self.span_from(start) }
        } else {
            let operand = self.nested(|parser| parser.operand())?;
            match operand.kind {
                ExpressionKind::Number { .. }
                | ExpressionKind::Variable(_)
                | ExpressionKind::String { is_quoted: false, .. }
                | ExpressionKind::Call(_)
                | ExpressionKind::Calculation(_)
                | ExpressionKind::LegacyIf(_) => operand,
                _ => return self.expected("number, variable, function, or calculation"),
            }
        };
        self.space_lines().map(|()| value)
    }
}
