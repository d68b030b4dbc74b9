//! Tracks where each value was written, so that a source map can point past a variable at its expression.
//!
//! A register's origin is kept beside the stack, and a member's in its binding. An origin is set only for a value that is
//! assigned, passed or declared, by instructions that the code has only when a map is wanted.

use smallvec::SmallVec;

use super::link::running_call;
use super::{Callable, Env, Frame, Runtime};
use crate::bytecode::{Op, Reg, Slot};
use crate::diagnostics::Result;
use crate::sass::place::Place;
use crate::sass::value::Value;

#[derive(Default)]
pub(super) struct Origins {
    /// By position in the running stack.
    registers: Vec<Place>,
    /// How many positional arguments the latest call with a rest argument came to.
    pub positional_arguments: usize,
}

impl Origins {
    fn get(&self, position: usize) -> Place {
        self.registers.get(position).copied().unwrap_or_default()
    }

    #[inline]
    fn set(&mut self, position: usize, origin: Place) {
        match self.registers.get_mut(position) {
            Some(register) => *register = origin,
            None => self.grow_and_set(position, origin),
        }
    }

    #[cold]
    fn grow_and_set(&mut self, position: usize, origin: Place) {
        self.registers.resize(position + 16, Place::default());
        self.registers[position] = origin;
    }
}

/// Where the running instruction starts.
fn here(frame: &Frame) -> Place {
    Place::at(frame.env.linked.file, frame.offset())
}

impl<'a> Runtime<'_, 'a> {
    #[inline]
    pub(super) fn follows_origins(&self) -> bool {
        self.settings.print.source_map
    }

    /// Where a register's value was written, if a source map is wanted.
    #[inline]
    pub(super) fn origin(&self, frame: &Frame<'a>, register: Reg) -> Option<Place> {
        self.origin_at(frame.base() + register.index())
    }

    /// The same for a position in the stack.
    #[inline]
    pub(super) fn origin_at(&self, position: usize) -> Option<Place> {
        self.follows_origins().then(|| self.origins.get(position))
    }

    #[inline]
    pub(super) fn set_origin(&mut self, frame: &Frame<'a>, register: Reg, origin: Option<Place>) {
        if self.follows_origins() {
            self.origins.set(frame.base() + register.index(), origin.unwrap_or_else(|| here(frame)));
        }
    }

    /// Copies a value from one position in the stack to another, with its origin.
    #[inline]
    pub(super) fn copy_with_origin(&mut self, stack: &mut [Value<'a>], to: usize, from: usize) {
        stack[to] = stack[from];
        if self.follows_origins() {
            self.origins.set(to, self.origins.get(from));
        }
    }

    /// Runs one of the instructions that track origins.
    #[inline(never)]
    pub(super) fn track_origin(&mut self, op: &Op, frame: &Frame<'a>) {
        let (to, origin) = match *op {
            Op::MarkOrigin { to } => (to, None),
            Op::CopyOrigin { to, from } => (to, self.origin(frame, from)),
            Op::SlotOrigin { to, slot } => (to, self.member_origin(frame.env, slot)),
            _ => return self.track_arguments(frame),
        };
        self.set_origin(frame, to, origin);
    }

    /// The slot has just been read, so it points at its binding.
    #[inline(never)]
    pub(super) fn member_origin(&self, env: &Env<'a>, slot: Slot) -> Option<Place> {
        let binding = env.slots.get(slot.0 as usize)?.get();
        // Dart Sass keeps no origin for a variable that an `@import` inside a rule forwards.
        for scope in self.names.chain(env.scope).map(|scope| self.names.scope(scope)) {
            if scope.parent.is_some()
                && !scope.imported.is_empty()
                && scope.imported.get(&self.member(env, slot).ok()?.1).is_some_and(|&own| std::ptr::eq(own, binding))
            {
                return None;
            }
        }
        binding.written_at.get()
    }

    /// The arguments' origins are in the callee's first registers, in the order of the call. This puts them in the order
    /// of the parameters. A parameter that takes its default gets an origin when that is evaluated.
    #[inline(never)]
    fn track_arguments(&mut self, callee: &Frame<'a>) {
        let Some(caller) = self.core.frames().last() else { return };
        let Some(site) = running_call(caller) else { return };
        let (function, base, given) = (callee.function(), callee.base(), usize::from(site.positional));
        // What `meta.call()` and `meta.apply()` hand on is mapped to their own call.
        let is_handed_on = !matches!(caller.instruction(), Some(Op::CallContent { .. }))
            && matches!(
                caller.env.cached(site.callee),
                Value::Function(Callable::Builtin(_)) | Value::Mixin(Callable::Builtin(_))
            );
        // So is what comes from a function that tracks no origins, and so still has its notes beside its code.
        let maps_to_call = is_handed_on || !caller.function().sass.origin_notes.is_empty();
        if !maps_to_call && !function.has_rest && site.registers() == given {
            return;
        }
        let origin_of = |(position, &name)| {
            let name = callee.env.linked.string(name);
            let keyword = site.names.iter().position(|&keyword| caller.env.linked.string(keyword) == name);
            let argument = match keyword {
                _ if maps_to_call || position >= function.sass.has_default.len() => return here(caller),
                _ if position < given => position,
                Some(keyword) => given + keyword,
                None if site.has_keyword_rest && position >= self.origins.positional_arguments => site.registers() - 1,
                None => given + site.names.len(),
            };
            self.origins.get(base + argument)
        };
        let origins: SmallVec<[Place; 16]> = function.parameters.iter().enumerate().map(origin_of).collect();
        (base..).zip(origins).for_each(|(position, origin)| self.origins.set(position, origin));
    }

    /// Gives a member the origin of the value that has just been assigned to it.
    #[inline]
    pub(super) fn note_assignment(&mut self, frame: &Frame<'a>, from: Reg, slot: Slot) -> Result<()> {
        self.origin(frame, from).map_or(Ok(()), |origin| self.set_member_origin(frame.env, slot, Some(origin)))
    }

    pub(super) fn set_member_origin(&mut self, env: &'a Env<'a>, slot: Slot, origin: Option<Place>) -> Result<()> {
        if let Some(binding) = self.resolve(env, slot)? {
            self.names.set_origin(binding, origin);
        }
        Ok(())
    }
}
