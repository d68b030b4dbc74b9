//! Reads and assigns variables. A move writes no instruction until it must, so most write none.

use super::{Operand, Translator};
use crate::bytecode::{Reg, Slot};
use crate::value::Number;
use crate::vm::number_loop::kernel::{CellId, NumberOp};
use crate::vm::number_loop::variables::{Kind, Known, Place};
use crate::vm::{Frame, Language};

impl<'a, L: Language<'a>> Translator<'_, 'a, L> {
    pub(super) fn position(&mut self, position: usize) -> Option<CellId> {
        self.variables.cell(Place::Register(position), *self.stack.get(position)?)
    }

    pub(super) fn register(&mut self, frame: &Frame<'a, L::Env>, register: Reg) -> Option<CellId> {
        self.position(frame.base + register.index())
    }

    pub(super) fn slot(&mut self, &Frame { env, .. }: &Frame<'a, L::Env>, slot: Slot) -> Option<CellId> {
        self.variables
            .cell(Place::Slot { address: L::slot_address(env, slot)?, env, slot }, self.runtime.get_slot(env, slot)?)
    }

    pub(super) fn constant(&mut self, number: Number) -> Option<Operand> {
        Some((self.variables.constant(number.value)?, number.unit))
    }

    fn read(&mut self, cell: CellId) -> Option<Known> {
        self.variables.complete(&mut self.state);
        let known = self.state[usize::from(cell)];
        (!matches!(known.kind, Kind::Mixed | Kind::Dead)).then_some(())?;
        self.variables.all[usize::from(cell)].is_input |= known.is_carried;
        Some(known)
    }

    pub(super) fn number(&mut self, frame: &Frame<'a, L::Env>, register: Reg) -> Option<Operand> {
        match self.register(frame, register).and_then(|cell| self.read(cell))? {
            Known { kind: Kind::Number(unit), at, .. } => Some((at, unit)),
            _ => None,
        }
    }

    /// The variable's value, or for a number any number.
    pub(super) fn sample(&mut self, cell: CellId) -> Option<L::Value> {
        Some(match self.read(cell)?.kind {
            Kind::Number(unit) => L::number(Number::new(1.0, unit)),
            Kind::Other(first) => self.variables.all[usize::from(first)].first_value,
            _ => L::UNSET,
        })
    }

    pub(super) fn set_slot(&mut self, frame: &Frame<'a, L::Env>, slot: Slot, from: Reg) -> Option<()> {
        let (to, from) = (self.slot(frame, slot)?, self.register(frame, from)?);
        let value = self.variables.all[usize::from(to)].first_value;
        // Setting it to what it has tells whether it can be set at the end.
        self.runtime.set_slot(frame.env, slot, value).then_some(())?;
        self.copy(to, from)
    }

    pub(super) fn copy(&mut self, to: CellId, from: CellId) -> Option<()> {
        (!L::needs_copy(&self.sample(from)?)).then_some(())?;
        let Known { kind, at, .. } = self.read(from)?;
        self.assign(to, kind, if matches!(kind, Kind::Number(_)) { at } else { to })
    }

    pub(super) fn unset(&mut self, frame: &Frame<'a, L::Env>, register: Reg) -> Option<()> {
        let cell = self.register(frame, register)?;
        self.assign(cell, Kind::Unset, cell)
    }

    pub(super) fn assign(&mut self, cell: CellId, kind: Kind, at: CellId) -> Option<()> {
        if at != cell {
            // Its cell will be written later, so no other variable may be waiting to read that.
            self.release(cell);
        }
        self.variables.complete(&mut self.state);
        self.state[usize::from(cell)] = Known { kind, at, is_carried: false };
        self.variables.all[usize::from(cell)].is_written = true;
        if let Some(to) = self.variables.all[usize::from(cell)].tag {
            let from = self.variables.tag_of(kind)?;
            self.code.push(NumberOp::Move { to, from });
        }
        Some(())
    }

    /// A call has ended, whose arguments started at `base`.
    pub(super) fn kill_from(&mut self, base: usize) {
        self.variables.complete(&mut self.state);
        for ((at, known), variable) in (0..=CellId::MAX).zip(&mut self.state).zip(&self.variables.all) {
            if matches!(variable.place, Place::Register(position) if position >= base) {
                *known = Known { kind: Kind::Dead, at, is_carried: false };
            }
        }
    }

    pub(super) fn compute(&mut self, op: NumberOp, to: CellId) {
        self.code.push(op);
        self.last = Some(to);
    }

    /// Makes the moves that have been put off and that read `cell`, which is about to be written.
    pub(super) fn release(&mut self, cell: CellId) {
        self.make_moves(|from| from == cell);
    }

    /// Makes all the moves that have been put off.
    pub(super) fn settle(&mut self) {
        self.variables.complete(&mut self.state);
        self.make_moves(|_| true);
    }

    fn make_moves(&mut self, is_due: impl Fn(CellId) -> bool) {
        for (to, known) in
            (0..=CellId::MAX).zip(&mut self.state).filter(|(to, known)| known.at != *to && is_due(known.at))
        {
            self.code.push(NumberOp::Move { to, from: std::mem::replace(&mut known.at, to) });
            self.last = self.last.filter(|&last| last != to);
        }
    }
}
