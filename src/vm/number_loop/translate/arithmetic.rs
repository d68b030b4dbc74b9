//! Picks the instruction for an operation, once the units of its operands are known.

use super::{Operand, Translator};
use crate::bytecode::{BinaryOp, Op, Reg};
use crate::value::Number;
use crate::vm::number_loop::kernel::{CellId, Evaluation, NumberOp};
use crate::vm::number_loop::variables::Kind;
use crate::vm::{Conversion, Frame, Language};

impl<'a, L: Language<'a>> Translator<'_, 'a, L> {
    pub(super) fn binary(&mut self, operator: BinaryOp, to: CellId, left: Operand, right: Operand) -> Option<()> {
        let Conversion { factors, unit } = self.runtime.conversion(operator, left.1, right.1)?;
        self.release(to);
        let op = match (operator, factors) {
            (BinaryOp::Add, [1.0, 1.0]) => match self.last_first(left.0, right.0) {
                (None, right) => NumberOp::AddToLast { to, right },
                (Some(left), right) => NumberOp::Add { to, left, right },
            },
            (BinaryOp::Add, [factor, 1.0]) => self.scale_and_add(to, left.0, factor, right.0)?,
            (BinaryOp::Add, [1.0, factor]) => self.scale_and_add(to, right.0, factor, left.0)?,
            (BinaryOp::Subtract, [1.0, factor]) if factor != 1.0 || self.last == Some(right.0) => {
                self.scale_and_add(to, right.0, -factor, left.0)?
            }
            _ => {
                let [left, right] = self.converted([left.0, right.0], factors)?;
                match (operator, self.last_first(left, right)) {
                    (BinaryOp::Multiply, (None, right)) => NumberOp::MultiplyLast { to, right },
                    (BinaryOp::Multiply, _) => NumberOp::Multiply { to, left, right },
                    (BinaryOp::Divide, _) if self.last == Some(left) => NumberOp::DivideLast { to, right },
                    (BinaryOp::Divide, _) => NumberOp::Divide { to, left, right },
                    (BinaryOp::Subtract, _) => NumberOp::Subtract { to, left, right },
                    (BinaryOp::Modulo, _) => NumberOp::Remainder { to, left, right },
                    _ => return None,
                }
            }
        };
        self.compute(op, to);
        self.assign(to, Kind::Number(unit), to)
    }

    /// Two operands whose order does not matter. The first is `None` if it is the latest result.
    fn last_first(&self, one: CellId, other: CellId) -> (Option<CellId>, CellId) {
        let (first, second) = if self.last == Some(other) { (other, one) } else { (one, other) };
        (Some(first).filter(|_| self.last != Some(first)), second)
    }

    fn scale_and_add(&mut self, to: CellId, left: CellId, factor: f64, right: CellId) -> Option<NumberOp> {
        let factor = self.variables.constant(factor)?;
        Some(match self.last == Some(left) {
            true => NumberOp::ScaleLastAndAdd { to, factor, right },
            false => NumberOp::ScaleAndAdd { to, left, factor, right },
        })
    }

    pub(super) fn converted(&mut self, mut cells: [CellId; 2], factors: [f64; 2]) -> Option<[CellId; 2]> {
        for (cell, factor) in cells.iter_mut().zip(factors).filter(|&(_, factor)| factor != 1.0) {
            let (to, right) = (self.variables.spare()?, self.variables.constant(factor)?);
            let is_last = self.last == Some(*cell);
            let left = std::mem::replace(cell, to);
            self.compute(
                if is_last { NumberOp::MultiplyLast { to, right } } else { NumberOp::Multiply { to, left, right } },
                to,
            );
        }
        Some(cells)
    }

    pub(super) fn evaluate(&mut self, frame: &Frame<'a, L::Env>, op: &'a Op, to: Reg, operands: &[Reg]) -> Option<()> {
        let operands: Vec<_> = operands.iter().map(|&operand| self.number(frame, operand)).collect::<Option<_>>()?;
        // A trial gives the unit to expect, and each real result is checked against that.
        let trial: Vec<_> =
            (1..).zip(&operands).map(|(value, &(_, unit))| L::number(Number::new(f64::from(value), unit))).collect();
        let (unit, to) =
            (L::as_number(&self.runtime.evaluate(op, frame.env, &trial)?)?.unit, self.register(frame, to)?);
        self.release(to);
        self.compute(NumberOp::Evaluate { to, evaluation: self.evaluations.len() as u16 }, to);
        self.evaluations.push(Evaluation { op, env: frame.env, operands, unit });
        self.assign(to, Kind::Number(unit), to)
    }
}
