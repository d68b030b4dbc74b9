//! Jumps, and what is known where two ways meet.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::mem::take;

use super::{Branch, Operand, Translator, Walk};
use crate::bytecode::{BinaryOp, Op, Reg, Target};
use crate::vm::Language;
use crate::vm::fast::satisfies;
use crate::vm::number_loop::kernel::{LEAVE, NumberOp};
use crate::vm::number_loop::variables::Kind;

impl<'a, L: Language<'a>> Translator<'_, 'a, L> {
    pub(super) fn test(
        &mut self,
        walk: &mut Walk<'a, L::Env>,
        operator: BinaryOp,
        operands: [Operand; 2],
        jump_if: bool,
    ) -> Option<()> {
        let position = walk.frame.pc;
        let Op::Jump { target } = *walk.frame.routine.code.get(position)? else { return None };
        (position < walk.end && walk.branches.iter().all(|branch| branch.target != position)).then_some(())?;
        let jumps_if = [Less, Equal, Greater].map(|order| satisfies(operator, order) == Some(jump_if));
        satisfies(operator, Equal)?;
        let factors = self.runtime.conversion(operator, operands[0].1, operands[1].1)?.factors;
        let [left, right] = self.converted(operands.map(|operand| operand.0), factors)?;
        self.branch(walk, target.0 as usize, NumberOp::Test { left, right, jumps_if, target: LEAVE });
        walk.frame.pc += 1;
        Some(())
    }

    /// For a jump that depends only on the type of the value.
    pub(super) fn jump_if(
        &mut self,
        walk: &mut Walk<'a, L::Env>,
        value: Reg,
        target: Target,
        holds: fn(&L::Value) -> bool,
    ) -> Option<()> {
        let value = self.register(&walk.frame, value).and_then(|cell| self.sample(cell))?;
        if holds(&value) { self.jump(walk, target.0 as usize) } else { Some(()) }
    }

    pub(super) fn jump(&mut self, walk: &mut Walk<'a, L::Env>, target: usize) -> Option<()> {
        (walk.frame.pc..=walk.end).contains(&target).then_some(())?;
        if walk.branches.iter().all(|branch| branch.target >= target) {
            // Nothing leads to the code in between.
            walk.frame.pc = target;
        } else {
            self.branch(walk, target, NumberOp::Jump { target: LEAVE });
            self.is_reached = false;
        }
        Some(())
    }

    /// A jump out of the turn keeps [`LEAVE`] as its target.
    fn branch(&mut self, walk: &mut Walk<'a, L::Env>, target: usize, jump: NumberOp) {
        if (walk.frame.pc..=walk.end).contains(&target) {
            self.settle();
            walk.branches.push(Branch { target, jump: self.code.len(), state: self.state.clone() });
            self.open_branches += 1;
        }
        self.code.push(jump);
    }

    pub(super) fn land(&mut self, Branch { jump, mut state, .. }: Branch) {
        self.variables.complete(&mut state);
        if self.is_reached {
            self.settle();
            for (known, other) in state.iter_mut().zip(take(&mut self.state)) {
                known.is_carried |= other.is_carried;
                known.kind = match (known.kind, other.kind) {
                    (Kind::Dead, _) | (_, Kind::Dead) => Kind::Dead,
                    (kind, other) => {
                        if kind == other {
                            kind
                        } else {
                            Kind::Mixed
                        }
                    }
                };
            }
        }
        let here = self.code.len().try_into().unwrap_or(LEAVE);
        if let NumberOp::Jump { target } | NumberOp::Test { target, .. } = &mut self.code[jump] {
            *target = here;
        }
        (self.state, self.is_reached, self.last) = (state, true, None);
        self.open_branches -= 1;
    }
}
