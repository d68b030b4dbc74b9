//! The two kinds of unit, and what each is given from outside.

use std::hash::BuildHasher;
use std::ptr;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::observed::Observed;
use crate::bytecode::sass::CallSite;
use crate::bytecode::{Op, Operand, OperandKind, Reg};
use crate::sass::output::Position;
use crate::sass::place::Place;
use crate::sass::runtime::{Flow, Frame, Runtime};
use crate::sass::value::Value;

#[derive(Clone, Copy)]
pub(super) enum Unit<'a> {
    /// The frame is at its `BeginRule`.
    Rule { frame: Frame<'a>, selector: Reg },
    /// The frame is the mixin's, with its arguments in place.
    Include { frame: Frame<'a>, caller: Frame<'a>, site: &'a CallSite },
}

/// The address of a unit's first instruction, and where its CSS goes.
pub(super) type SiteKey = (usize, bool, Position);

/// What a rule's code shows. A mixin's is empty.
#[derive(Clone, Default)]
pub(super) struct Extent {
    /// The position after its `End`.
    end: usize,
    /// The variables around it that it names. Its own registers come after its selector's.
    registers: SmallVec<[Reg; 8]>,
}

/// The values that a unit starts with.
#[derive(PartialEq)]
pub(super) struct Inputs {
    pub hash: u64,
    pub values: SmallVec<[Observed; 4]>,
}

impl<'a> Unit<'a> {
    pub fn frame(&self) -> &Frame<'a> {
        let (Self::Rule { frame, .. } | Self::Include { frame, .. }) = self;
        frame
    }

    pub fn site_key(&self, position: Position) -> SiteKey {
        match self {
            Self::Rule { frame, .. } => {
                (ptr::from_ref(&frame.function().code[frame.position()]).addr(), true, position)
            }
            Self::Include { frame, .. } => (frame.function().code.as_ptr().addr(), false, position),
        }
    }

    /// Everything in the stack below this is outside the unit.
    pub fn floor(&self) -> usize {
        match self {
            Self::Rule { frame, selector } => frame.base() + selector.index(),
            Self::Include { frame, .. } => frame.base() - 1,
        }
    }

    pub fn extent(&self) -> Extent {
        let Self::Rule { frame, selector } = self else { return Extent::default() };
        let (mut extent, mut open) = (Extent { end: frame.position(), ..Extent::default() }, 0usize);
        for op in &frame.function().code[frame.position()..] {
            op.operands(|kind, bits| {
                let register = Reg::from_bits(bits).filter(|_| kind == OperandKind::Register);
                extent.registers.extend(register.filter(|register| register.index() < selector.index()));
            });
            extent.end += 1;
            open = open + usize::from(opens_block(op)) - usize::from(matches!(op, Op::End {}));
            if open == 0 {
                break;
            }
        }
        extent.registers.sort_unstable_by_key(|register| register.index());
        extent.registers.dedup();
        extent
    }

    /// How many instructions it has.
    pub fn length(&self, extent: &Extent) -> usize {
        match self {
            Self::Rule { frame, .. } => extent.end - frame.position(),
            Self::Include { frame, .. } => frame.function().code.len(),
        }
    }

    pub fn skip(&self, extent: &Extent) -> Flow<'a> {
        match self {
            Self::Rule { .. } => Flow::Jump(extent.end),
            Self::Include { .. } => Flow::Next,
        }
    }
}

fn opens_block(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        BeginRule { .. }
            | BeginAtRule { .. }
            | BeginMedia { .. }
            | BeginSupports { .. }
            | BeginAtRoot { .. }
            | BeginProperties { .. }
    )
}

impl<'a> Runtime<'_, 'a> {
    /// `registers` are those of the unit's frame. It gives nothing if one of the values cannot be observed.
    pub(super) fn inputs(&mut self, unit: &Unit<'a>, extent: &Extent, registers: &[Value<'a>]) -> Option<Inputs> {
        let mut values = SmallVec::new();
        match *unit {
            Unit::Rule { ref frame, selector } => {
                self.observe_variables(frame, extent, registers, &mut values)?;
                if matches!(frame.function().code.get(frame.position() + 1), Some(Op::RuleOrigin { .. })) {
                    values.extend(self.observe_origin(self.origin(frame, selector)));
                }
                // A constant selector is the same wherever the site is.
                let is_constant = frame.position().checked_sub(1).is_some_and(
                    |before| matches!(frame.function().code[before], Op::LoadString { to, .. } if to == selector),
                );
                if !is_constant {
                    values.push(self.replay.observer.observe(self.cx, registers[selector.index()])?);
                }
            }
            Unit::Include { ref frame, ref caller, site } => {
                for &argument in registers.get(..frame.function().parameters.len())? {
                    values.push(self.replay.observer.observe(self.cx, argument)?);
                }
                if self.follows_origins() {
                    values.push(Observed::Place(caller.env.linked.module.id(), caller.offset()));
                    let origins = (0..site.registers()).map(|at| self.origin_at(frame.base() + at));
                    values.extend(origins.filter_map(|origin| self.observe_origin(origin)));
                    let positional = site.has_keyword_rest.then_some(self.origins.positional_arguments);
                    values.extend(positional.map(|count| Observed::Number(0, count as u64)));
                }
            }
        }
        Some(Inputs { hash: FxBuildHasher.hash_one(&values), values })
    }

    /// Adds the variables around a rule that it names. They come first among its inputs.
    pub(super) fn observe_variables(
        &mut self,
        frame: &Frame<'a>,
        extent: &Extent,
        registers: &[Value<'a>],
        values: &mut SmallVec<[Observed; 4]>,
    ) -> Option<()> {
        for &register in &extent.registers {
            let value = registers[register.index()];
            values.push(self.replay.observer.observe(self.cx, value)?);
            values.extend(self.observe_origin(self.origin(frame, register).filter(|_| !matches!(value, Value::Unset))));
        }
        Some(())
    }

    pub(super) fn observe_origin(&self, origin: Option<Place>) -> Option<Observed> {
        origin.map(|origin| Observed::Place(self.files[origin.file as usize].module.id(), origin.span.start))
    }
}
