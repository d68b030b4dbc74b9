//! Lists and binary operators, which are parsed in loops so that long chains need no recursion.

use smallvec::SmallVec;

use super::ast::{BinaryOperator, Expression, ExpressionKind};
use super::characters::{is_name_start, is_space};
use super::scanner::{Parser, fail};
use crate::diagnostics::{Result, Span};
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::{Operator, Separator};

/// What ends an expression, besides a character that cannot continue it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    End,
    Comma,
    /// A comma, in the arguments of a function, where `=` is an operator.
    Argument,
    /// The `]` of a bracketed list.
    Bracket,
    /// `to` or `through`.
    RangeKeyword,
    /// A comparison in a media query.
    Comparison,
}

const DIVIDE: BinaryOperator = BinaryOperator::Eager(Operator::Divide);

type Items<'t> = SmallVec<[Expression<'t>; 4]>;

/// What follows an operand.
enum Next {
    /// An operator, and how long it is.
    Operator(BinaryOperator, usize),
    Operand,
    /// A `/` that separates the items of a list.
    Slash,
    Comma,
    End,
}

/// The operations that wait for their right operands.
struct Operations<'t> {
    pending: SmallVec<[(Expression<'t>, BinaryOperator); 2]>,
    /// Whether the list item has had no operator but slashes that print as written.
    allows_slash: bool,
}

/// The parser's state where a list began.
struct ListStart {
    start: usize,
    was_in_parentheses: bool,
    forced_divisions: usize,
}

fn precedence(operator: BinaryOperator) -> u8 {
    match operator {
        BinaryOperator::Eager(Operator::SingleEquals) => 0,
        BinaryOperator::Or => 1,
        BinaryOperator::And => 2,
        BinaryOperator::Eager(Operator::Equal | Operator::NotEqual) => 3,
        BinaryOperator::Eager(Operator::Add | Operator::Subtract) => 5,
        BinaryOperator::Eager(Operator::Multiply | Operator::Divide | Operator::Modulo) => 6,
        BinaryOperator::Eager(_) => 4,
    }
}

fn is_slash_operand(expression: &Expression<'_>) -> bool {
    matches!(
        expression.kind,
        ExpressionKind::Number { .. }
            | ExpressionKind::Call(_)
            | ExpressionKind::Calculation(_)
            | ExpressionKind::Binary { allows_slash: true, .. }
    )
}

impl<'t> Parser<'t> {
    pub fn expression(&mut self) -> Result<Expression<'t>> {
        self.expression_until(Until::End, false)
    }

    pub fn multiline_expression(&mut self) -> Result<Expression<'t>> {
        self.expression_until(Until::End, true)
    }

    pub fn at_expression(&self) -> bool {
        match self.peek() {
            b'.' => self.peek_at(1) != b'.',
            b'!' => self.at_important() || self.rest().len() == 1,
            b'(' | b'/' | b'[' | b'\'' | b'"' | b'#' | b'+' | b'-' | b'\\' | b'$' | b'&' | b'%' => true,
            byte => is_name_start(byte) || byte.is_ascii_digit(),
        }
    }

    fn at_important(&self) -> bool {
        matches!(self.peek_at(1), b'i' | b'I') || is_space(self.peek_at(1))
    }

    /// Reads an expression and the whitespace after it.
    pub fn expression_until(&mut self, until: Until, crosses_lines: bool) -> Result<Expression<'t>> {
        let outer = std::mem::replace(&mut self.inside.expression, true);
        let result = self.nested(|parser| parser.list(until, crosses_lines));
        self.inside.expression = outer;
        result
    }

    fn list(&mut self, until: Until, crosses_lines: bool) -> Result<Expression<'t>> {
        let start = self.position;
        let (was_in_parentheses, forced_divisions) = (self.inside.parentheses, self.cache.forced_divisions);
        if was_in_parentheses && self.cache.lists.contains(&start) {
            self.inside.parentheses = false;
        }
        if until == Until::RangeKeyword && self.at_range_keyword() {
            return self.expected("expression");
        }
        let first = self.operand()?;
        self.space_crossing(crosses_lines)?;
        // Most expressions are a single operand.
        match (self.peek(), until) {
            (b';' | b')' | b':' | b'}' | b'{', Until::End | Until::Comma | Until::Argument)
            | (b',', Until::Comma | Until::Argument) => Ok(first),
            _ => self.rest_of_list(
                first,
                ListStart { start, was_in_parentheses, forced_divisions },
                until,
                crosses_lines,
            ),
        }
    }

    #[inline(never)]
    fn rest_of_list(
        &mut self,
        mut operand: Expression<'t>,
        ListStart { start, was_in_parentheses, forced_divisions }: ListStart,
        until: Until,
        crosses_lines: bool,
    ) -> Result<Expression<'t>> {
        let (mut commas, mut slashes, mut spaces) = (Items::new(), Vec::new(), Items::new());
        let mut operations = Operations { pending: SmallVec::new(), allows_slash: true };
        let mut has_trailing_comma = false;
        loop {
            self.space_crossing(crosses_lines)?;
            let mut next = self.next_after_operand(until)?;
            if let Next::Operator(operator, length) = next {
                let operator_start = self.position;
                self.position += length;
                self.space_lines()?;
                if operator == BinaryOperator::Eager(Operator::Modulo) && !self.at_expression() {
                    // With nothing to its right, `%` is a value.
                    self.position = operator_start;
                    next = Next::Operand;
                } else {
                    self.check_operator(operator, Span::new(operator_start, operator_start + length))?;
                    operations.allows_slash &= operator == DIVIDE;
                    let left = self.reduce(&mut operations, operand, precedence(operator));
                    operations.pending.push((left, operator));
                    operand = self.operand()?;
                    continue;
                }
            }
            if matches!(next, Next::End) {
                break;
            }
            // Slashes do not divide in parentheses that hold a list, so the items read so far are read again.
            if std::mem::take(&mut self.inside.parentheses)
                && operations.allows_slash
                && self.cache.forced_divisions != forced_divisions
            {
                self.cache.lists.insert(start);
                self.position = start;
                operations.pending.clear();
                operand = self.operand()?;
                continue;
            }
            operand = self.reduce(&mut operations, operand, 0);
            operations.allows_slash = true;
            if matches!(next, Next::Operand) {
                spaces.push(operand);
            } else if matches!(next, Next::Slash) {
                slashes.push(self.space_list(&mut spaces, operand));
                self.eat_slashes(&mut slashes)?;
            } else {
                let item = self.space_list(&mut spaces, operand);
                commas.push(self.slash_list(&mut slashes, item, false));
                self.position += 1;
                self.space_crossing(crosses_lines)?;
                if self.peek() == b',' {
                    return self.expected("expression");
                }
                if !self.at_expression() || (until == Until::RangeKeyword && self.at_range_keyword()) {
                    has_trailing_comma = true;
                    break;
                }
            }
            operand = self.operand()?;
        }
        let is_bracketed = until == Until::Bracket;
        if !has_trailing_comma {
            operand = self.reduce(&mut operations, operand, 0);
            if commas.is_empty() && slashes.is_empty() && is_bracketed {
                let separator = if spaces.is_empty() { Separator::Undecided } else { Separator::Space };
                spaces.push(operand);
                return Ok(self.list_of(&spaces, separator, true));
            }
            operand = self.space_list(&mut spaces, operand);
            operand = self.slash_list(&mut slashes, operand, is_bracketed && commas.is_empty());
            if commas.is_empty() {
                return Ok(operand);
            }
            commas.push(operand);
        }
        self.inside.parentheses = was_in_parentheses;
        Ok(self.list_of(&commas, Separator::Comma, is_bracketed))
    }

    /// Empties `items` into a list that ends with `last`, which stands alone if there are none.
    #[inline]
    fn space_list(&self, items: &mut Items<'t>, last: Expression<'t>) -> Expression<'t> {
        if items.is_empty() {
            return last;
        }
        items.push(last);
        let list = self.list_of(items.as_slice(), Separator::Space, false);
        items.clear();
        list
    }

    pub fn list_of(&self, items: &[Expression<'t>], separator: Separator, is_bracketed: bool) -> Expression<'t> {
        let span = items.first().zip(items.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default();
        Expression { kind: ExpressionKind::List { items: self.alloc_slice(items), separator, is_bracketed }, span }
    }

    fn at_range_keyword(&mut self) -> bool {
        let start = self.position;
        let found = self.eat_word("to") || self.eat_word("through");
        self.position = start;
        found
    }

    fn next_after_operand(&mut self, until: Until) -> Result<Next> {
        let eager = |operator: Operator, length: usize| Next::Operator(BinaryOperator::Eager(operator), length);
        let second = self.peek_at(1);
        Ok(match self.peek() {
            b',' if matches!(until, Until::Comma | Until::Argument) => Next::End,
            b',' => Next::Comma,
            b'=' if second == b'=' => eager(Operator::Equal, 2),
            b'=' | b'<' | b'>' if until == Until::Comparison => Next::End,
            b'=' if until == Until::Argument => eager(Operator::SingleEquals, 1),
            b'=' => {
                self.position += 1;
                return self.missing("expected \"=\".");
            }
            b'!' if second == b'=' => eager(Operator::NotEqual, 2),
            b'<' if second == b'=' => eager(Operator::LessOrEqual, 2),
            b'<' => eager(Operator::Less, 1),
            b'>' if second == b'=' => eager(Operator::GreaterOrEqual, 2),
            b'>' => eager(Operator::Greater, 1),
            b'*' => eager(Operator::Multiply, 1),
            b'+' => eager(Operator::Add, 1),
            b'/' if self.has(Change::SlashLists) => Next::Slash,
            b'/' => eager(Operator::Divide, 1),
            b'%' => eager(Operator::Modulo, 1),
            b'-' => {
                let is_number = matches!(second, b'0'..=b'9' | b'.') && is_space(self.previous());
                if is_number || self.at_interpolated_identifier() {
                    Next::Operand
                } else {
                    eager(Operator::Subtract, 1)
                }
            }
            b'a' | b'o' if !self.is_css() => {
                let start = self.position;
                let operator = if self.eat_word("and") {
                    Some(BinaryOperator::And)
                } else {
                    self.eat_word("or").then_some(BinaryOperator::Or)
                };
                let length = self.position - start;
                self.position = start;
                operator.map_or(Next::Operand, |operator| Next::Operator(operator, length))
            }
            _ => {
                let is_keyword = until == Until::RangeKeyword && self.at_range_keyword();
                if !is_keyword && self.at_expression() { Next::Operand } else { Next::End }
            }
        })
    }

    /// Plain CSS has arithmetic in calculations, which only evaluation can tell from other uses.
    fn check_operator(&self, operator: BinaryOperator, span: Span) -> Result<()> {
        use Operator::{Add, Divide, Multiply, SingleEquals, Subtract};
        if self.is_css()
            && !matches!(operator, BinaryOperator::Eager(SingleEquals | Add | Subtract | Multiply | Divide))
        {
            return fail("Operators aren't allowed in plain CSS.", span);
        }
        Ok(())
    }

    /// Applies the pending operators that bind at least as tightly as `minimum`.
    #[inline]
    fn reduce(&mut self, operations: &mut Operations<'t>, right: Expression<'t>, minimum: u8) -> Expression<'t> {
        if operations.pending.is_empty() { right } else { self.reduce_pending(operations, right, minimum) }
    }

    fn reduce_pending(
        &mut self,
        operations: &mut Operations<'t>,
        mut right: Expression<'t>,
        minimum: u8,
    ) -> Expression<'t> {
        while let Some(&(left, operator)) = operations.pending.last()
            && precedence(operator) >= minimum
        {
            operations.pending.pop();
            let span = left.span.to(right.span);
            operations.allows_slash &= operator == DIVIDE && is_slash_operand(&left) && is_slash_operand(&right);
            let is_forced = operations.allows_slash && self.inside.parentheses;
            self.cache.forced_divisions += usize::from(is_forced);
            let allows_slash = operations.allows_slash && !is_forced;
            operations.allows_slash = allows_slash;
            if matches!(operator, BinaryOperator::Eager(Operator::Add | Operator::Subtract))
                && matches!(self.byte_at((right.span.start as usize).wrapping_sub(1)), b'+' | b'-')
                && is_space(self.byte_at(left.span.end as usize))
            {
                let message = "This is parsed as a binary operation, though it looks like a list with a unary \
                               operator. Add a space after the operator, or put the second item in parentheses.";
                self.warn(Some(Deprecation::StrictUnary), message, span);
            }
            let kind =
                ExpressionKind::Binary { operator, left: self.alloc(left), right: self.alloc(right), allows_slash };
            right = Expression { kind, span };
        }
        right
    }
}
