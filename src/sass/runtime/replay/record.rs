//! What one run of a unit read and did, and how that is checked and played in another run.

use std::ptr;
use std::sync::atomic::{AtomicU8, Ordering};

use smallvec::{SmallVec, smallvec};

use super::observed::Observed;
use super::shelf::Charge;
use super::unit::{Inputs, Unit};
use crate::bytecode::{CompiledId, Count, Slot};
use crate::css::source_map::Mark;
use crate::diagnostics::{Result, Span};
use crate::sass::deprecation::Deprecation;
use crate::sass::output::Fragment;
use crate::sass::place::Place;
use crate::sass::runtime::step::outer_register;
use crate::sass::runtime::{BindingKind, Callable, Env, Runtime};
use crate::sass::value::Value;
use crate::value::Spent;

pub(super) struct Record {
    pub inputs: Inputs,
    pub reads: Box<[Read]>,
    pub warnings: Box<[Warning]>,
    /// It is missing if the unit added no node.
    pub css: Option<Css>,
    /// The hashes of the simple selectors in its CSS.
    pub simples: Box<[u32]>,
    pub cost: Spent,
    /// How often its site has been recorded since it was last played.
    pub age: AtomicU8,
    pub _charge: Charge,
}

/// A [`Fragment`] that owns its text. Its places name a file by its position in `files`.
pub(super) struct Css {
    pub text: Box<str>,
    pub marks: Box<[Mark]>,
    pub files: Box<[CompiledId]>,
    pub last: Place,
    pub has_content: bool,
    pub is_group_end: bool,
}

#[derive(PartialEq)]
pub(super) struct Read {
    pub location: Location,
    pub value: Observed,
    pub origin: Option<Observed>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Location {
    /// The first environment is the unit's own. Each function or mixin that is read may add another.
    Member { env: u32, slot: Slot },
    /// A register of the frame that is `depth` content blocks outside the unit's.
    Outer { depth: Count, register: Count },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Warning {
    pub deprecation: Option<Deprecation>,
    pub case: u64,
    pub module: CompiledId,
    pub span: Span,
}

pub(super) type Envs<'a> = SmallVec<[&'a Env<'a>; 8]>;

impl<'a> Runtime<'_, 'a> {
    /// What a slot holds and where that was written. `None` if reading it is an error.
    pub(super) fn read_member(&mut self, env: &'a Env<'a>, slot: Slot) -> Option<(Value<'a>, bool, Option<Place>)> {
        let Some(binding) = self.resolve(env, slot).ok()? else { return Some((Value::Unset, false, None)) };
        let origin = if self.follows_origins() { self.member_origin(env, slot) } else { None };
        Some((binding.value.get(), binding.kind != BindingKind::Builtin, origin))
    }

    /// The reads are made in the order that the unit would make them, and stop where it might go another way.
    pub(super) fn reads_the_same(&mut self, record: &Record, unit: &Unit<'a>, stack: &[Value<'a>]) -> bool {
        let mut envs: Envs = smallvec![unit.frame().env];
        record.reads.iter().all(|Read { location, value: expected, origin: expected_origin }| {
            let found = match *location {
                Location::Member { env, slot } => self.read_member(envs[env as usize], slot),
                Location::Outer { depth, register } => outer_register(stack, unit.frame().base(), depth, register)
                    .ok()
                    .map(|position| self.read_outer(stack, position)),
            };
            let Some((value, is_defined, origin)) = found else { return false };
            let is_same = match value {
                Value::Function(callable) | Value::Mixin(callable) => {
                    observe_callable(callable, is_defined, &mut envs).as_ref() == Some(expected)
                }
                _ => self.replay.observer.matches(self.cx, value, expected),
            };
            is_same && (!self.follows_origins() || self.observe_origin(origin) == *expected_origin)
        })
    }

    pub(super) fn read_outer(&self, stack: &[Value<'a>], position: usize) -> (Value<'a>, bool, Option<Place>) {
        let value = stack[position];
        (value, true, self.origin_at(position).filter(|_| !matches!(value, Value::Unset)))
    }

    pub(super) fn may_play(&mut self, record: &Record) -> bool {
        !self.css.would_extend(&record.simples)
            && record.warnings.iter().all(|&Warning { deprecation, case, module, span }| {
                let file = self.position_of(module);
                file.is_some_and(|file| self.is_silent(deprecation, case, self.files[file as usize], span))
            })
    }

    /// It is false, and nothing is done, if the CSS comes from a file that has not run.
    pub(super) fn play(&mut self, record: &Record) -> Result<bool> {
        if let Some(css) = &record.css {
            let files = css.files.iter().map(|&module| self.position_of(module));
            let Some(files) = files.collect::<Option<SmallVec<[u32; 8]>>>() else { return Ok(false) };
            let moved = |at: usize| {
                let mark = css.marks[at];
                Mark { place: mark.place.in_source(files[mark.place.source as usize]), ..mark }
            };
            let fragment = Fragment {
                text: self.cx.alloc_str(&css.text)?,
                marks: self.cx.alloc_slice(css.marks.len(), moved)?,
                last: Place { file: files[css.last.file as usize], ..css.last },
                has_content: css.has_content,
                is_group_end: css.is_group_end,
            };
            self.css.add_fragment(fragment, &record.simples)?;
        }
        for &Warning { deprecation, case, module, span } in &record.warnings {
            if let Some(file) = self.position_of(module) {
                self.should_report(deprecation, case, self.files[file as usize], span)?;
            }
        }
        if record.age.load(Ordering::Relaxed) > 0 {
            record.age.store(0, Ordering::Relaxed);
        }
        #[cfg(test)]
        crate::sass::runtime::test_project::count_replay();
        self.cx.charge(record.cost).map(|()| true)
    }
}

/// Adds the callable's environment to `envs` if it is new. A host's function cannot be observed.
pub(super) fn observe_callable<'a>(callable: &Callable<'a>, is_defined: bool, envs: &mut Envs<'a>) -> Option<Observed> {
    match *callable {
        Callable::User { routine, env, .. } => {
            let position = envs.iter().position(|&known| ptr::eq(known, env)).unwrap_or_else(|| {
                envs.push(env);
                envs.len() - 1
            });
            let code = routine.function().code.as_ptr().addr();
            Some(Observed::Routine { module: env.linked.module.id(), code, env: position as u32 })
        }
        Callable::Builtin(builtin) => Some(Observed::Builtin { address: ptr::from_ref(builtin).addr(), is_defined }),
        Callable::Css(_) | Callable::Host(_) => None,
    }
}
