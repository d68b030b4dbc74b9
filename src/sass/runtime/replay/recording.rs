//! Watches a unit while it runs, and makes its record once the whole run has ended well.

use std::ptr;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::observed::Observed;
use super::record::{Css, Envs, Location, Read, Record, Warning, observe_callable};
use super::shelf::{Charge, FileRecords, MAX_VARIANTS, Update, has_room};
use super::unit::{Extent, Inputs, SiteKey, Unit};
use super::{MAX_CALL_DEPTH, Replay};
use crate::bytecode::sass::MemberKind;
use crate::bytecode::{Count, Op, Slot};
use crate::css;
use crate::diagnostics::Span;
use crate::sass::deprecation::Deprecation;
use crate::sass::output::{self, Added, Bookmark};
use crate::sass::place::Place;
use crate::sass::runtime::step::{outer_base, outer_register};
use crate::sass::runtime::{Env, Frame, Linked, Runtime};
use crate::sass::value::Value;
use crate::value::Spent;

/// About what a node takes in a record.
const BYTES_PER_NODE: usize = 48;

pub(super) struct Recording<'a> {
    unit: Unit<'a>,
    key: SiteKey,
    extent: Extent,
    inputs: Inputs,
    envs: Envs<'a>,
    reads: Vec<Read>,
    /// The address of each slot, and the position of each register, that is in `reads`.
    seen: FxHashSet<usize>,
    warnings: IndexSet<Warning, FxBuildHasher>,
    simples: Vec<u32>,
    /// The length of the longest code that it has run.
    longest: usize,
    /// The run's state when it began.
    bookmark: Bookmark,
    frames: usize,
    version: u64,
    effects: u64,
    spent: Spent,
    steps: u64,
}

/// A unit that has run. Its selectors may still be extended.
struct Finished {
    inputs: Inputs,
    reads: Vec<Read>,
    warnings: Box<[Warning]>,
    simples: Box<[u32]>,
    added: Added,
    cost: Spent,
}

/// What a run has recorded or tried to, by file and site.
#[derive(Default)]
pub(super) struct Recorded {
    sites: FxHashMap<(u32, SiteKey), (Extent, Vec<Finished>)>,
    /// How often each site has been recorded with the same inputs.
    repeats: FxHashMap<(SiteKey, u64), usize>,
    bytes: usize,
}

impl Replay<'_, '_> {
    /// Whether a unit is being recorded that has not read the slot yet.
    #[inline]
    pub fn must_see(&self, env: &Env, slot: Slot) -> bool {
        self.recording.as_ref().is_some_and(|recording| !recording.has_seen(env, slot))
    }
}

fn slot_address(env: &Env, slot: Slot) -> usize {
    env.slots.as_ptr().wrapping_add(slot.0 as usize).addr()
}

impl Recording<'_> {
    #[inline(never)]
    fn has_seen(&self, env: &Env, slot: Slot) -> bool {
        self.seen.contains(&slot_address(env, slot))
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn start_recording(&mut self, unit: Unit<'a>, key: SiteKey, extent: &Extent, inputs: Inputs) {
        let recorded = &mut self.replay.recorded;
        recorded.sites.entry((unit.frame().env.linked.file, key)).or_insert_with(|| (extent.clone(), Vec::new()));
        if !has_room(recorded.bytes) {
            return;
        }
        recorded.bytes += size_of::<Record>();
        let repeats = recorded.repeats.entry((key, inputs.hash)).or_default();
        *repeats += 1;
        if *repeats > MAX_VARIANTS {
            return;
        }
        // A memoised result would hide what its call reads.
        self.names.version += 1;
        self.replay.recording = Some(Box::new(Recording {
            key,
            extent: extent.clone(),
            inputs,
            envs: smallvec![unit.frame().env],
            reads: Vec::new(),
            seen: FxHashSet::default(),
            warnings: IndexSet::default(),
            simples: Vec::new(),
            longest: unit.length(extent),
            unit,
            bookmark: self.css.bookmark(),
            frames: self.core.frames().len(),
            version: self.names.version,
            effects: self.cx.effects.get(),
            spent: self.cx.spent(),
            steps: self.core.steps_taken(self.cx),
        }));
    }

    /// Goes on recording only if `watch` gives something.
    fn keep_recording_if(&mut self, watch: impl FnOnce(&mut Self, &mut Recording<'a>) -> Option<()>) {
        if let Some(mut recording) = self.replay.recording.take()
            && watch(self, &mut recording).is_some()
        {
            self.replay.recording = Some(recording);
        }
    }

    /// Sees each instruction that the fast loop leaves, before it runs. Of the others, only those that read a slot or
    /// end a block matter, and each of those calls this module.
    pub(super) fn watch(&mut self, op: &Op, frame: &Frame<'a>, stack: &[Value<'a>]) {
        use Op::*;
        if let GetSlot { slot, .. } | PeekSlot { slot, .. } | IsDefined { slot, .. } = *op {
            return self.note_read(frame.env, slot);
        }
        self.keep_recording_if(|this, recording| {
            let (base, floor, position) = (frame.base(), recording.unit.floor(), recording.key.2);
            let is_harmless = match *op {
                GetOuter { depth, register, .. } => {
                    let position = outer_register(stack, base, depth, register).ok()?;
                    position >= floor || this.note_outer(recording, stack, position).is_some()
                }
                SetOuter { depth, register, .. } => outer_register(stack, base, depth, register).ok()? >= floor,
                LoadContent { depth, .. } => outer_base(stack, base, depth).ok()? > floor,
                // No style rule is open around a unit, so `&` is its own affair.
                LoadParentSelector { .. } => {
                    recording.effects += 1;
                    true
                }
                BeginMedia { .. } => !position.is_in_media,
                BeginAtRoot { .. } => position.depth == 0,
                Return { .. } => {
                    recording.longest = recording.longest.max(frame.function().code.len());
                    let is_over = this.core.frames().len() <= recording.frames + 1;
                    if is_over && matches!(recording.unit, Unit::Include { .. }) {
                        this.finish(recording);
                        return None;
                    }
                    this.core.depth() <= MAX_CALL_DEPTH
                }
                _ => has_no_effect(op),
            };
            is_harmless.then_some(())
        });
    }

    #[inline(never)]
    pub(in crate::sass::runtime) fn note_read(&mut self, env: &'a Env<'a>, slot: Slot) {
        if !self.replay.must_see(env, slot) {
            return;
        }
        self.keep_recording_if(|this, recording| {
            recording.seen.insert(slot_address(env, slot));
            let position = recording.envs.iter().position(|&known| ptr::eq(known, env))?;
            let is_variable = env.linked.tables.members.get(slot.0 as usize)?.kind == MemberKind::Variable;
            let (value, is_defined, origin) = this.read_member(env, slot)?;
            let value = match value {
                Value::Function(callable) | Value::Mixin(callable) if !is_variable => {
                    observe_callable(callable, is_defined, &mut recording.envs)?
                }
                _ => this.replay.observer.observe(this.cx, value)?,
            };
            let location = Location::Member { env: position as u32, slot };
            recording.reads.push(Read { location, value, origin: this.observe_origin(origin) });
            Some(())
        });
    }

    fn note_outer(&mut self, recording: &mut Recording<'a>, stack: &[Value<'a>], position: usize) -> Option<()> {
        if !recording.seen.insert(position) {
            return Some(());
        }
        let base = recording.unit.frame().base();
        let mut bases = (0..=u16::MAX).map_while(|depth| Some((depth, outer_base(stack, base, Count(depth)).ok()?)));
        let (depth, base) = bases.find(|&(_, base)| base <= position)?;
        let location = Location::Outer { depth: Count(depth), register: Count((position - base).try_into().ok()?) };
        let (value, _, origin) = self.read_outer(stack, position);
        let value = self.replay.observer.observe(self.cx, value)?;
        recording.reads.push(Read { location, value, origin: self.observe_origin(origin) });
        Some(())
    }

    #[inline]
    pub(in crate::sass::runtime) fn note_warning(
        &mut self,
        deprecation: Option<Deprecation>,
        case: u64,
        file: &Linked,
        span: Span,
    ) {
        if let Some(recording) = &mut self.replay.recording {
            recording.warnings.insert(Warning { deprecation, case, module: file.module.id(), span });
        }
    }

    /// A style rule has just begun.
    #[inline]
    pub(in crate::sass::runtime) fn note_selector(&mut self) {
        if let Some(recording) = &mut self.replay.recording {
            self.css.hash_rule_simples(&mut recording.simples);
        }
    }

    /// A block has just ended. `registers` are the running frame's.
    #[inline(never)]
    pub(in crate::sass::runtime) fn note_end(&mut self, registers: &[Value<'a>]) {
        self.keep_recording_if(|this, recording| {
            let Unit::Rule { frame, .. } = recording.unit else { return Some(()) };
            if this.css.open_blocks() > recording.key.2.depth.into() {
                return Some(());
            }
            // The rule may have assigned a variable around it.
            let mut variables = SmallVec::new();
            this.observe_variables(&frame, &recording.extent, registers, &mut variables)?;
            if recording.inputs.values.starts_with(&variables) {
                this.finish(recording);
            }
            None
        });
    }

    fn finish(&mut self, recording: &mut Recording<'a>) {
        if (recording.version, recording.effects) != (self.names.version, self.cx.effects.get()) {
            return;
        }
        let Some(added) = self.css.added_since(recording.bookmark) else { return };
        let steps = self.core.steps_taken(self.cx).wrapping_sub(recording.steps) + 1;
        let cost = self.cx.spent().since(recording.spent).with_steps(steps, recording.longest);
        let values = recording.inputs.values.iter().chain(recording.reads.iter().map(|read| &read.value));
        let cost = cost.with_more_work(values.map(Observed::work_to_copy).sum());
        let recorded = &mut self.replay.recorded;
        recorded.bytes += added.nodes * BYTES_PER_NODE + size_of_val(&recording.reads[..]);
        recorded.bytes += size_of_val(&recording.inputs.values[..]) + size_of_val(&recording.simples[..]);
        let Some((_, site)) = recorded.sites.get_mut(&(recording.unit.frame().env.linked.file, recording.key)) else {
            return;
        };
        recording.simples.sort_unstable();
        recording.simples.dedup();
        site.push(Finished {
            simples: recording.simples[..].into(),
            inputs: Inputs { values: std::mem::take(&mut recording.inputs.values), ..recording.inputs },
            reads: std::mem::take(&mut recording.reads),
            warnings: recording.warnings.drain(..).collect(),
            added,
            cost,
        });
    }

    /// Prints each unit that no extension names, and adds the records to their files.
    pub(super) fn publish(&mut self) {
        let Recorded { sites, .. } = std::mem::take(&mut self.replay.recorded);
        if sites.is_empty() {
            return;
        }
        let sources: Vec<_> = self.files.iter().map(|file| &file.module.source).collect();
        let mut updates: FxHashMap<u32, Vec<Update>> = FxHashMap::default();
        for ((file, key), (extent, finished)) in sites {
            let record = |Finished { inputs, reads, warnings, simples, added, cost }| {
                if self.css.would_extend(&simples) {
                    return None;
                }
                let print = |fragment: output::Fragment| self.own(fragment);
                let printed = || output::print_fragment(&self.css, &added, &sources, self.settings.print, print);
                let css = self.cx.free_of_charge(printed).ok()?;
                let values = inputs.values.iter().chain(reads.iter().map(|read| &read.value));
                let bytes = size_of::<Record>()
                    + values.map(|value| size_of::<Read>() + value.bytes()).sum::<usize>()
                    + size_of_val(&*warnings)
                    + size_of_val(&*simples)
                    + css.as_ref().map_or(0, |css| css.text.len() + size_of_val(&*css.marks));
                if !has_room(bytes) {
                    return None;
                }
                let (reads, age, _charge) = (reads.into(), 0.into(), Charge::new(bytes));
                Some(Arc::new(Record { inputs, reads, warnings, css, simples, cost, age, _charge }))
            };
            let records = finished.into_iter().filter_map(record).collect();
            updates.entry(file).or_default().push(Update { key, extent, records });
        }
        for (file, updates) in updates {
            // A file is not copied for the update unless another run is reading it.
            let run = self.replay.views[file as usize].take().map_or(0, |view| view.run);
            FileRecords::of(self.files[file as usize].module).update(self.conditions(), run, updates);
        }
    }

    fn own(&self, output::Fragment { text, marks, last, has_content, is_group_end }: output::Fragment) -> Css {
        let mut files: IndexSet<_, FxBuildHasher> = IndexSet::default();
        let mut position = |file: u32| files.insert_full(self.files[file as usize].module.id()).0 as u32;
        let last = Place { file: position(last.file), ..last };
        let moved = |&mark: &css::source_map::Mark| css::source_map::Mark {
            place: mark.place.in_source(position(mark.place.source)),
            ..mark
        };
        let marks = marks.iter().map(moved).collect();
        Css { text: text.into(), marks, files: files.into_iter().collect(), last, has_content, is_group_end }
    }
}

/// Whether the instruction reads only its registers, and writes only those and the CSS where it stands. A call that
/// does more counts as an effect, which is checked at the unit's end.
fn has_no_effect(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        CallFunction { .. }
            | CallMixin { .. }
            | CallContent { .. }
            | CallCss { .. }
            | Test { .. }
            | TestNumber { .. }
            | LoadColorLiteral { .. }
            | SetConstant { .. }
            | Subtract { .. }
            | Multiply { .. }
            | AddNumber { .. }
            | SubtractNumber { .. }
            | MultiplyNumber { .. }
            | Slash { .. }
            | Prefix { .. }
            | AppendItems { .. }
            | Bracket { .. }
            | ToCss { .. }
            | CssIf { .. }
            | CountLoop { .. }
            | ForNext { .. }
            | CalcOperand { .. }
            | CalcGroup { .. }
            | CalcJuxtapose { .. }
            | CalcOperate { .. }
            | CalcCall { .. }
            | MarkSupports { .. }
            | MarkOriginUnlessBlank { .. }
            | RuleOrigin { .. }
            | BeginAtRule { .. }
            | BeginSupports { .. }
            | BeginProperties { .. }
            | AddAtRule { .. }
            | AddComment { .. }
    )
}
