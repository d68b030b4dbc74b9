//! Replays the CSS of rules and mixins that an earlier run has printed, where they would read the same again.
//!
//! A *unit* is a style rule, or an `@include` with no block, that starts outside every style rule. Its [`Record`] holds
//! all that it read and its printed CSS. Records hold no values, so they stay with the compiled file and serve every
//! thread. A file is first recorded on its second run, so a single build records nothing.
//!
//! These rules make it sound:
//!
//! 1. A unit is recorded only if its one effect is to add blocks of CSS where it stands. Any instruction that
//!    `recording.rs` does not know to be harmless ends the recording.
//! 2. Every read is checked again, in order and in full: arguments, local variables, members, and with a source map
//!    their origins. A function or a mixin must be the same code of the same compiled file.
//! 3. A unit that earns a deprecation warning is replayed only where that would be counted and not shown.
//! 4. Printed CSS cannot be extended or nested. So no record is made or used that names the target of an `@extend`.
//! 5. Recording and replaying change what is memoised and which lists grow in place, and so the counts towards the
//!    budget. From the first of either, the run is *speculative*. It has an eighth of the budget, and is charged as if
//!    nothing were memoised or replayed, and as if each unit copied all that it reads.
//! 6. A speculative run that fails is done again without replay, and the journal holds back what the host has seen. It
//!    fails before it would extend or nest printed CSS, or call a host's function. So every error is an exact run's.

mod observed;
mod record;
mod recording;
mod shelf;
#[cfg(test)]
mod tests;
mod unit;

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::observed::Observer;
use self::recording::{Recorded, Recording};
use self::shelf::{Conditions, FileRecords, View};
use self::unit::Unit;
use super::link::call_site;
use super::{Callable, Flow, Frame, Linked, Runtime, Settings, Stack};
use crate::bytecode::{CompiledId, Module, Op, Reg, SiteId};
use crate::diagnostics::{Error, Result};
use crate::sass::value::Value;
use crate::value::Budget;

/// A speculative run may use one part in this many of each limit.
const BUDGET_SHARE: u16 = 8;

/// Steps are checked a few thousand at a time, so below these limits a share would leave too little to spare.
const LEAST_BUDGET: Budget = Budget { steps: 1 << 20, memory_bytes: 16 << 20 };

/// A unit starts and stays within this many calls, so it cannot be what meets the limit on their depth.
const MAX_CALL_DEPTH: usize = 256;

/// How far a run can be trusted. It outlasts the run, so that the caller knows whether to believe an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attempt {
    Exact,
    Speculative,
    /// It was speculative, and has failed because an `@extend` names a selector in replayed CSS.
    Extended,
}

#[derive(Default)]
pub(super) struct Replay<'m, 'a> {
    /// Present while units may be recorded or replayed.
    attempt: Option<&'m Cell<Attempt>>,
    /// How many of the loads under way will have their CSS copied or moved.
    pub copied_loads: u32,
    recording: Option<Box<Recording<'a>>>,
    recorded: Recorded,
    observer: Observer,
    /// The records of each file that has had a unit, by its position.
    views: Vec<Option<Rc<View>>>,
    positions: FxHashMap<CompiledId, u32>,
}

impl<'m> Replay<'m, '_> {
    pub fn new(attempt: Option<&'m Cell<Attempt>>) -> Self {
        Self { attempt, ..Self::default() }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.attempt.is_some()
    }

    #[inline]
    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Values are about to move, and the count of memory to fall. So a unit that is running gets no record.
    pub fn forget_values(&mut self) {
        self.recording = None;
        self.observer.forget();
    }

    #[inline]
    pub fn is_speculative(&self) -> bool {
        self.attempt.is_some_and(|attempt| attempt.get() != Attempt::Exact)
    }
}

pub(super) fn may_replay(entry: &Module, settings: &Settings) -> bool {
    let Budget { steps, memory_bytes } = settings.budget;
    steps >= LEAST_BUDGET.steps && memory_bytes >= LEAST_BUDGET.memory_bytes && !FileRecords::of(entry).runs_exactly()
}

/// Keeps an entry whose speculative run failed for no fault of its own from running twice again.
pub(super) fn give_up_on(entry: &Module) {
    FileRecords::of(entry).run_exactly();
}

impl<'a> Runtime<'_, 'a> {
    /// Whether a style rule or an `@include` here goes to [`Self::step_with_replay`].
    #[inline]
    pub(super) fn may_start_unit(&self) -> bool {
        self.replay.is_on()
            && !self.replay.is_recording()
            && self.replay.copied_loads == 0
            && self.css.position().is_some()
    }

    /// Runs an instruction that starts a unit, and only watches any other.
    #[inline(never)]
    pub(super) fn step_with_replay(
        &mut self,
        op: &Op,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
    ) -> Result<Option<Flow<'a>>> {
        match *op {
            _ if self.replay.is_recording() => {
                self.watch(op, frame, stack);
                Ok(None)
            }
            Op::BeginRule { selector } => match self.replay_or_record(Unit::Rule { frame: *frame, selector }, stack)? {
                Some(flow) => Ok(Some(flow)),
                None => self.begin_rule(frame, stack[frame.base() + selector.index()]),
            },
            Op::CallMixin { base, site } if self.may_start_unit() => self.include(frame, stack, base, site).map(Some),
            _ => Ok(None),
        }
    }

    fn include(&mut self, frame: &Frame<'a>, stack: &mut Stack<'a>, base: Reg, site: SiteId) -> Result<Flow<'a>> {
        let flow = match self.call_mixin_in_frame(frame, &mut stack[frame.base()..], base, site)? {
            Some(flow) => self.core.check_depth(0).map(|()| flow)?,
            None => self.call_mixin(frame, stack, base, site)?,
        };
        self.next_after_warnings(frame)?;
        let site = call_site(frame, site);
        if let Flow::Call(callee) = flow
            && stack[callee.base() - 1].is_null()
            && matches!(frame.env.cached(site.callee), Value::Mixin(Callable::User { .. }))
            && let Some(flow) = self.replay_or_record(Unit::Include { frame: callee, caller: *frame, site }, stack)?
        {
            return Ok(flow);
        }
        Ok(flow)
    }

    /// How to go on after the unit, if it was replayed.
    fn replay_or_record(&mut self, unit: Unit<'a>, stack: &[Value<'a>]) -> Result<Option<Flow<'a>>> {
        let (view, Some(position)) = (self.view(unit.frame().env.linked), self.css.position()) else { return Ok(None) };
        if self.core.depth() > MAX_CALL_DEPTH {
            return Ok(None);
        }
        let key = unit.site_key(position);
        let site = view.site(key);
        let is_due = view.is_due(site);
        if (!is_due && site.is_none_or(|site| site.is_empty())) || !self.speculate() {
            return Ok(None);
        }
        let found;
        let extent = match site {
            Some(site) => &site.extent,
            None => {
                found = unit.extent();
                &found
            }
        };
        let Some(inputs) = self.inputs(&unit, extent, &stack[unit.frame().base()..]) else { return Ok(None) };
        for record in site.into_iter().flat_map(|site| site.records(&inputs)) {
            if self.reads_the_same(record, &unit, stack) {
                return Ok((self.may_play(record) && self.play(record)?).then(|| unit.skip(extent)));
            }
        }
        if is_due {
            self.start_recording(unit, key, extent, inputs);
        }
        Ok(None)
    }

    /// Makes the run speculative. If it has spent too much for that, it stays exact to its end.
    pub(super) fn speculate(&mut self) -> bool {
        let Some(attempt) = self.replay.attempt else { return false };
        if attempt.get() == Attempt::Exact {
            if self.cx.try_to_lower_budget(BUDGET_SHARE) {
                attempt.set(Attempt::Speculative);
            } else {
                self.replay.attempt = None;
            }
        }
        self.replay.is_on()
    }

    /// A host's function must be called once, so a run that calls one cannot be done again.
    pub(super) fn stay_exact(&mut self) -> Result<()> {
        if self.replay.is_speculative() {
            return Err(Error::runtime("A speculative run cannot call the host"));
        }
        self.replay.attempt = None;
        Ok(())
    }

    /// Stores what a run that has ended well has recorded, or notes why one has failed.
    pub(super) fn end_replay(&mut self, has_failed: bool) {
        match self.replay.attempt {
            Some(attempt) if has_failed && self.css.has_extended_a_fragment() => attempt.set(Attempt::Extended),
            Some(_) if !has_failed => self.publish(),
            _ => {}
        }
    }

    /// Drops the records that this run's extensions would reach.
    pub(super) fn forget_extended_records(&self) {
        for file in &self.files {
            FileRecords::of(file.module).retain(|record| !self.css.would_extend(&record.simples));
        }
    }

    fn conditions(&self) -> Conditions {
        let Settings { release, print, .. } = *self.settings;
        Conditions { release, style: print.style, source_map: print.source_map, ignored: self.cx.ignored }
    }

    fn view(&mut self, file: &Linked<'a>) -> Rc<View> {
        if let Some(Some(view)) = self.replay.views.get(file.file as usize) {
            return view.clone();
        }
        let view = Rc::new(FileRecords::of(file.module).open(self.conditions()));
        self.replay.views.resize(self.files.len(), None);
        self.replay.views[file.file as usize].insert(view).clone()
    }

    /// The position of a compiled file among this run's.
    fn position_of(&mut self, module: CompiledId) -> Option<u32> {
        let positions = &mut self.replay.positions;
        positions.extend(self.files[positions.len()..].iter().map(|file| (file.module.id(), file.file)));
        positions.get(&module).copied()
    }
}
