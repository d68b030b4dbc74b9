//! Operands, lists and templates.

use super::compiler::{Compiler, Position};
use super::variable::Lookup;
use crate::bytecode::{Count, Hole, Op, Quoting, Reg, Rgba, Separator, Template, UnaryOp};
use crate::css::names::FunctionKind;
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind};
use crate::value::Number;

/// A longer list is built in pieces, so that it needs no more registers than this.
const LIST_PIECE: usize = 32;

impl<'t> Compiler<'_, '_, 't> {
    /// A register that holds the expression's value: a variable's own, or a new one.
    #[inline]
    pub(super) fn operand(&mut self, expr: &Expr<'t>) -> Result<Reg> {
        self.variable_register(expr).map_or_else(|| self.in_new_register(expr), Ok)
    }

    /// [`Self::operand`] for a value in which number literals keep all their digits.
    pub(super) fn literal_operand(&mut self, expr: &Expr<'t>) -> Result<Reg> {
        self.variable_register(expr).map_or_else(|| self.push_value(expr, Position::Written), Ok)
    }

    #[inline]
    pub(super) fn variable_register(&mut self, expr: &Expr<'t>) -> Option<Reg> {
        if let ExprKind::Name(name) = expr.kind { self.assigned_register(name) } else { None }
    }

    #[inline]
    pub(super) fn in_new_register(&mut self, expr: &Expr<'t>) -> Result<Reg> {
        self.push_value(expr, Position::Computed)
    }

    #[inline]
    pub(super) fn push_value(&mut self, expr: &Expr<'t>, position: Position) -> Result<Reg> {
        let to = self.function.temporary()?;
        self.nested(|compiler| compiler.value(expr, position, to))?;
        Ok(to)
    }

    /// Puts the expression's value in `to`. It also takes partial results, so it must not be a variable's register.
    #[inline]
    pub(super) fn evaluate(&mut self, expr: &Expr<'t>, to: Reg) -> Result<()> {
        self.nested(|compiler| compiler.value(expr, Position::Computed, to))
    }

    fn value(&mut self, expr: &Expr<'t>, position: Position, to: Reg) -> Result<()> {
        let at = expr.at;
        let op = match expr.kind {
            ExprKind::Null => Op::LoadNull { to },
            ExprKind::Bool(value) => Op::LoadBool { value, to },
            ExprKind::Number(value, unit) => {
                let number = self.pools.number(Number::new(value, self.heap.units.get(unit)));
                let has_decimals = value != f64::from(value as i32);
                if position == Position::Written && has_decimals {
                    Op::LoadLiteral { to, number }
                } else {
                    Op::LoadNumber { to, number }
                }
            }
            ExprKind::Color(rgba) => Op::LoadColor { to, rgba: Rgba(rgba) },
            ExprKind::Text(quoting, text) => Op::LoadString { quoting, to, string: self.pools.string(text) },
            ExprKind::CurrentBlock => {
                self.pools.layla.links.reads_blocks = true;
                Op::LoadCurrentBlock { to }
            }
            ExprKind::Url(address) => {
                self.evaluate(address, to)?;
                Op::MakeUrl { value: to }
            }
            ExprKind::Regex(&(source, flags)) => {
                self.evaluate(&Expr { kind: ExprKind::Text(Quoting::Raw, source), at }, to)?;
                Op::MakeRegex { value: to, flags: self.pools.string(flags) }
            }
            ExprKind::Unary(operator @ (UnaryOp::Important | UnaryOp::Unimportant), operand) => {
                self.nested(|compiler| compiler.value(operand, position, to))?;
                Op::Unary { operator, to, from: to }
            }
            // Layla defines `-(calc(…))` to copy its sign and its parentheses into the calculation.
            ExprKind::Unary(
                UnaryOp::Negate,
                Expr { kind: ExprKind::Group(Expr { kind: ExprKind::Call(call), .. }), .. },
            ) if call.kind == FunctionKind::Calc && self.is_word(call.name) => {
                return self.math_call(call, true, to, at);
            }
            ExprKind::Unary(operator, operand) => match self.constant(expr) {
                Some(number) => Op::LoadNumber { to, number: self.pools.number(number) },
                None => Op::Unary { operator, to, from: self.operand(operand)? },
            },
            ExprKind::Name(name) => {
                self.load_name(name, Lookup::Value, to, at);
                return Ok(());
            }
            ExprKind::Block(body) => {
                self.function.emit(Op::OpenBlock { size: body.size_hint(), to }, at);
                let outer = std::mem::replace(&mut self.prerenders, false);
                self.block_body(body)?;
                self.prerenders = outer;
                return Ok(());
            }
            ExprKind::Template(template) => {
                return self.template(template.quoting, template.holes, template.tail, to, at);
            }
            ExprKind::List(separator, items) => return self.list(separator, items, position, to, at),
            ExprKind::Group(inner) => return self.evaluate(inner, to),
            ExprKind::Function(function) => return self.closure(function, "", to, at),
            ExprKind::Call(call) => return self.named_call(call, position, to, at),
            ExprKind::Assign(assign) => return self.assignment(assign, Some(to), at),
            ExprKind::Chain(first, steps) => {
                let work = self.function.top_register(to)?;
                return self.chain(first, steps, work, to);
            }
        };
        self.function.emit(op, at);
        Ok(())
    }

    pub(super) fn load_number(&mut self, number: Number, to: Reg, at: u32) {
        let number = self.pools.number(number);
        self.function.emit(Op::LoadNumber { to, number }, at);
    }

    /// Evaluates expressions into consecutive new registers, and returns how many.
    pub(super) fn evaluate_in_sequence(&mut self, items: &[Expr<'t>], position: Position) -> Result<Count> {
        for item in items {
            self.push_value(item, position)?;
        }
        Ok(Count(items.len() as u16))
    }

    fn list(&mut self, separator: Separator, items: &[Expr<'t>], position: Position, to: Reg, at: u32) -> Result<()> {
        let (head, rest) = items.split_at(items.len().min(LIST_PIECE));
        // An empty list's `first` must still be a register.
        let first = if items.is_empty() { to } else { Reg::new(self.function.next_register) };
        let count = self.nested(|compiler| compiler.evaluate_in_sequence(head, position))?;
        self.function.emit(Op::MakeList { separator, to, first, count }, at);
        for piece in rest.chunks(LIST_PIECE) {
            let count = self.nested(|compiler| compiler.evaluate_in_sequence(piece, position))?;
            self.function.emit(Op::ExtendList { list: to, first, count }, at);
        }
        Ok(())
    }

    pub(super) fn template(
        &mut self,
        quoting: Quoting,
        holes: &[(&str, Hole, Expr<'t>)],
        tail: &str,
        to: Reg,
        at: u32,
    ) -> Result<()> {
        let first = self.function.top_register(to)?;
        let mut pieces = Vec::with_capacity(holes.len());
        for (index, (before, hole, value)) in holes.iter().enumerate() {
            let register = if index == 0 { first } else { self.function.temporary()? };
            let position = if *hole == Hole::Value { Position::Written } else { Position::Computed };
            self.nested(|compiler| compiler.value(value, position, register))?;
            pieces.push((self.pools.string(before), *hole));
        }
        let template = Template { quoting, holes: pieces, tail: self.pools.string(tail) };
        let template = self.pools.add_template(template);
        self.function.emit(
            Op::Format { first, template },
            holes.first().map_or(at, |hole| if holes.len() == 1 { hole.2.at } else { at }),
        );
        self.function.move_register(to, first);
        Ok(())
    }
}
