//! Memoises the results of functions, so that a call with the same arguments need not run again.
//!
//! Nothing is assumed of a function: each call is watched. Its result is kept only if the call had no effect and read
//! nothing but its arguments and named members, and is used only while no such member has changed.
//!
//! A list that holds a NaN equals itself and no copy of itself, so a stylesheet could tell a kept one from a new one.
//! Such a result is never reused.

use std::cell::Cell;
use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};

use super::Runtime;
use crate::diagnostics::Result;
use crate::sass::value::callable::Credit;
use crate::sass::value::{Saver, Value};

/// How many values may be searched for a NaN in one run, and how many more for each step. Past that, a result that has
/// not been searched is not reused, so the searches cannot make a loop quadratic.
const FREE_SEARCH: usize = 1 << 22;
const SEARCH_PER_STEP: usize = 16;

#[derive(Clone, Copy)]
struct CallKey<'a> {
    /// Each run of a `@function` rule makes a new credit, so the address identifies the function and its scope.
    function: &'a Credit,
    arguments: &'a [Value<'a>],
    /// The version of the named members when the call began.
    version: u64,
}

struct FinishedCall<'a> {
    call: CallKey<'a>,
    result: Value<'a>,
    steps: i32,
    effort: u32,
    /// The result is known to hold no NaN. That is checked when it is first wanted again, which most never are.
    is_reusable: Cell<bool>,
}

#[derive(Clone)]
struct RunningCall<'a> {
    call: CallKey<'a>,
    hash: u64,
    /// How many frames wait below its caller.
    depth: usize,
    effects: u64,
    steps: u64,
    effort: u64,
}

#[derive(Clone, Default)]
pub struct Memo<'a> {
    /// By hash. A later call with the same hash takes an earlier one's place.
    finished: FxHashMap<u64, &'a FinishedCall<'a>>,
    running: Vec<RunningCall<'a>>,
    /// How many values have been searched for a NaN.
    searched: usize,
}

impl<'a> Memo<'a> {
    /// A copy of what can still be recalled at `version`, whose cells go to `saver`.
    pub fn save(&self, saver: &mut Saver<'a>, version: u64) -> Self {
        let current = self.finished.iter().filter(|(_, finished)| finished.call.version == version);
        let finished: FxHashMap<_, _> = current.map(|(&hash, &finished)| (hash, finished)).collect();
        for FinishedCall { call, result, steps: _, effort: _, is_reusable } in finished.values().copied() {
            call.arguments.iter().chain([result]).for_each(|&value| saver.value(value));
            saver.cell(is_reusable);
        }
        Self { finished, running: Vec::new(), searched: self.searched }
    }

    /// Whether the result of the running call is to be recorded. `depth` frames wait below its caller.
    #[inline]
    pub fn watches(&self, depth: usize) -> bool {
        self.running.last().is_some_and(|running| running.depth == depth)
    }

    /// Drops every result and every watched call, since their values are about to move.
    pub fn forget(&mut self) {
        *self = Self { searched: self.searched, ..Self::default() };
    }

    /// Drops the calls that an error has ended.
    pub fn abandon_calls(&mut self) {
        self.running.clear();
    }
}

impl<'a> Runtime<'_, 'a> {
    /// The result of an earlier call that was just the same. If there is none, the call that starts now is watched.
    #[inline(never)]
    pub(super) fn recall(&mut self, function: &'a Credit, arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
        let mut hasher = FxHasher::default();
        hasher.write_usize(std::ptr::from_ref(function).addr());
        arguments.iter().for_each(|&argument| hasher.write_u64(fingerprint(argument)));
        let (hash, version) = (hasher.finish(), self.names.version);
        if let Some(&finished @ &FinishedCall { call, result, steps, .. }) = self.memo.finished.get(&hash)
            && call.version == version
            // A result from outside `@supports` may have been simplified.
            && self.supports_depth.is_none()
            && std::ptr::eq(call.function, function)
            && call.arguments.iter().zip(arguments).all(|(&left, &right)| is_identical(left, right))
            && (finished.is_reusable.get() || self.check_reusable(finished))
        {
            function.count_hit(steps);
            if self.replay.is_speculative() {
                self.cx.charge_steps(steps.unsigned_abs().into())?;
                self.cx.charge_work(finished.effort as usize)?;
            }
            return Ok(Some(result));
        }
        function.count_miss();
        let call = CallKey { function, arguments: self.cx.young().copy_slice(arguments)?, version };
        let (depth, effects, steps) = (self.core.frames().len(), self.cx.effects.get(), self.steps_taken());
        self.memo.running.push(RunningCall { call, hash, depth, effects, steps, effort: self.cx.effort() });
        Ok(None)
    }

    #[inline(never)]
    fn check_reusable(&mut self, finished: &FinishedCall<'a>) -> bool {
        let allowed = (self.steps_taken() as usize).saturating_mul(SEARCH_PER_STEP).saturating_add(FREE_SEARCH);
        let mut left = allowed.saturating_sub(self.memo.searched);
        finished.is_reusable.set(finished.result.equals_a_copy(&mut left));
        self.memo.searched = allowed - left;
        finished.is_reusable.get()
    }

    /// Takes note of what the running function returns, if its call is watched.
    pub(super) fn remember(&mut self, result: Value<'a>) {
        let depth = self.core.frames().len().checked_sub(1);
        let Some(RunningCall { call, hash, effects, steps, effort, .. }) =
            self.memo.running.pop_if(|top| Some(top.depth) == depth)
        else {
            return;
        };
        if call.version == self.names.version && effects == self.cx.effects.get() {
            let steps = self.steps_taken().wrapping_sub(steps).try_into().unwrap_or(i32::MAX);
            let effort = self.cx.effort().wrapping_sub(effort).try_into().unwrap_or(u32::MAX);
            let is_reusable = Cell::new(!matches!(result, Value::List(_) | Value::Map(_) | Value::Calculation(_)));
            // The table's own entry goes when the memo is emptied, so it is counted as the nursery's too.
            let bytes = size_of::<FinishedCall>() + 4 * size_of::<u64>();
            self.cx.count_memory(bytes);
            let finished =
                self.cx.young().bump_for(bytes).alloc(FinishedCall { call, result, steps, effort, is_reusable });
            self.memo.finished.insert(hash, finished);
        }
    }

    fn steps_taken(&self) -> u64 {
        self.core.steps_taken(self.cx)
    }
}

/// Identical values have the same fingerprint.
#[inline]
fn fingerprint(value: Value) -> u64 {
    match value {
        Value::Number(unit, value) => value.to_bits().swap_bytes() ^ u64::from(unit.0) << 32,
        Value::String { text, .. } if !text.is_long() => text.hash().into(),
        Value::Bool(value) => 1 + u64::from(value),
        other => other.address().map_or(0, |address| address as u64),
    }
}

/// Whether no stylesheet could tell the two apart. That is stricter than `==`, to which `1in` is `96px`.
#[inline]
fn is_identical<'a>(left: Value<'a>, right: Value<'a>) -> bool {
    match (left, right) {
        (Value::Number(unit, value), Value::Number(other_unit, other)) => {
            unit == other_unit && value.to_bits() == other.to_bits()
        }
        (Value::String { is_quoted, text }, Value::String { is_quoted: is_other_quoted, text: other }) => {
            is_quoted == is_other_quoted && (std::ptr::eq(text, other) || text.quick_equals(other) == Some(true))
        }
        (Value::Bool(left), Value::Bool(right)) => left == right,
        (Value::Null, Value::Null) | (Value::Unset, Value::Unset) => true,
        _ => left.address().is_some_and(|left| Some(left) == right.address()),
    }
}

#[cfg(test)]
mod tests;
