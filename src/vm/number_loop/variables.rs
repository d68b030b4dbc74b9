//! Which register, slot or constant each cell stands for, and what is known of it at a point in a turn.

use super::kernel::{CellId, Cells};
use crate::bytecode::Slot;
use crate::value::{Number, Unit};
use crate::vm::Language;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number(Unit),
    Unset,
    /// Any other value that was there when the loop was translated, by the cell that stood for it then.
    Other(CellId),
    /// It depends on the way that the turn has come.
    Mixed,
    /// A call has used the register, so nothing reads it again.
    Dead,
}

#[derive(Clone, Copy)]
pub(super) struct Known {
    pub kind: Kind,
    /// The cell that has its number. A move only changes this, until one of the two is written or the code branches.
    pub at: CellId,
    /// It may still have its value from the turn before.
    pub is_carried: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Place<E> {
    /// A position in the stack.
    Register(usize),
    Slot {
        address: usize,
        env: E,
        slot: Slot,
    },
    Constant(u64),
    /// Something of the translation's own.
    Spare,
}

pub(super) struct Variable<V, E> {
    pub place: Place<E>,
    pub first_value: V,
    pub first_kind: Kind,
    pub is_written: bool,
    /// A turn reads what the one before has left in it.
    pub is_input: bool,
    /// What it holds after any turn.
    pub last_kind: Kind,
    /// If that is mixed, the cell that has its kind's position from 1 in [`Variables::kinds`], or 0 until it is written.
    pub tag: Option<CellId>,
}

/// One for each cell.
pub(super) struct Variables<'a, L: Language<'a>> {
    pub all: Vec<Variable<L::Value, L::Env>>,
    pub kinds: Vec<Kind>,
}

impl<'a, L: Language<'a>> Variables<'a, L> {
    /// The cell for `place`, which holds `value` now. `None` if there are no cells left.
    pub fn cell(&mut self, place: Place<L::Env>, value: L::Value) -> Option<CellId> {
        let known = self.all.iter().position(|variable| match (variable.place, place) {
            (Place::Register(one), Place::Register(other)) => one == other,
            (Place::Slot { address: one, .. }, Place::Slot { address: other, .. }) => one == other,
            (Place::Constant(one), Place::Constant(other)) => one == other,
            _ => false,
        });
        let cell = known.unwrap_or(self.all.len()).try_into().ok()?;
        if known.is_none() {
            let first_kind = match L::as_number(&value) {
                Some(number) => Kind::Number(number.unit),
                None if L::is_unset(&value) => Kind::Unset,
                None => Kind::Other(cell),
            };
            let (is_written, is_input, last_kind, tag) = (false, false, first_kind, None);
            self.all.push(Variable { place, first_value: value, first_kind, is_written, is_input, last_kind, tag });
        }
        Some(cell)
    }

    pub fn constant(&mut self, value: f64) -> Option<CellId> {
        self.cell(Place::Constant(value.to_bits()), L::number(Number::pure(value)))
    }

    pub fn spare(&mut self) -> Option<CellId> {
        self.cell(Place::Spare, L::number(Number::pure(0.0)))
    }

    /// The constant that a tag holds for this kind.
    pub fn tag_of(&mut self, kind: Kind) -> Option<CellId> {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
        self.constant((self.kinds.iter().position(|&known| known == kind)? + 1) as f64)
    }

    /// Adds what is known at the start of a turn about the cells that `state` has not heard of.
    #[inline]
    pub fn complete(&self, state: &mut Vec<Known>) {
        for at in state.len()..self.all.len() {
            state.push(Known { kind: self.all[at].first_kind, at: at as CellId, is_carried: true });
        }
    }

    pub fn first_cells(&self) -> Cells {
        let mut cells = [0.0; _];
        for (cell, variable) in cells.iter_mut().zip(&self.all) {
            *cell = L::as_number(&variable.first_value).map_or(0.0, |number| number.value);
        }
        cells
    }

    /// `cells` are as a whole turn has left them.
    pub fn write_back(&self, runtime: &mut L, stack: &mut [L::Value], cells: &Cells) {
        for (variable, &number) in self.all.iter().zip(cells).filter(|(variable, _)| variable.is_written) {
            let tagged = |tag| self.kinds.get((cells[usize::from(tag)] as usize).checked_sub(1)?).copied();
            let value = match variable.tag.map_or(Some(variable.last_kind), tagged) {
                Some(Kind::Number(unit)) => L::number(Number::new(number, unit)),
                Some(Kind::Unset) => L::UNSET,
                Some(Kind::Other(cell)) => self.all[usize::from(cell)].first_value,
                Some(Kind::Mixed | Kind::Dead) | None => continue,
            };
            match variable.place {
                Place::Register(position) => stack[position] = value,
                Place::Slot { env, slot, .. } => _ = runtime.set_slot(env, slot, value),
                Place::Constant(_) | Place::Spare => {}
            }
        }
    }
}
