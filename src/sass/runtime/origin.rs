//! Follows a variable back to the expression that was assigned or passed to it, where a source map points.

use super::link::call_site;
use super::{Frame, Runtime};
use crate::bytecode::sass::ValueOrigin;
use crate::bytecode::{Op, Slot};
use crate::diagnostics::Result;
use crate::sass::place::Place;
use crate::sass::value::Value;

/// The origins of the values that an instruction takes.
fn origins_at<'a>(frame: &Frame<'a>, position: usize) -> impl Iterator<Item = ValueOrigin> + use<'a> {
    let origins = &frame.function().sass.origins;
    let first = origins.partition_point(|&(at, _)| (at as usize) < position);
    origins[first..].iter().take_while(move |&&(at, _)| at as usize == position).map(|&(_, origin)| origin)
}

impl<'a> Runtime<'_, 'a> {
    #[inline]
    pub(super) fn follows_origins(&self) -> bool {
        self.settings.print.source_map
    }

    /// Where the running instruction's value number `index` was written, if a source map is wanted.
    pub fn origin(&self, frame: &Frame<'a>, stack: &[Value<'a>], index: usize) -> Option<Place> {
        let mut origin = self.follows_origins().then(|| origins_at(frame, frame.position()).nth(index))??;
        let mut frame = *frame;
        // Each turn moves to a caller or to an earlier parameter, so only damaged bytecode could reach this bound.
        for _ in 0..=self.core.frames().len() + usize::from(u8::MAX) {
            (frame, origin) = match origin {
                ValueOrigin::Expression(offset) => return Some(Place::at(frame.env.linked.file, offset)),
                ValueOrigin::Member(slot) => return frame.env.slots.get(slot.0 as usize)?.get().written_at.get(),
                ValueOrigin::Parameter { function, position } => {
                    self.argument_origin(owner(frame, stack, function)?, position.into())?
                }
            };
        }
        None
    }

    /// The origin of what a parameter was given, and the frame whose code that is in.
    fn argument_origin(&self, callee: Frame<'a>, position: usize) -> Option<(Frame<'a>, ValueOrigin)> {
        let waiting = self.core.frames();
        let caller = *waiting[..waiting.partition_point(|frame| frame.base() < callee.base())].last()?;
        let (&Op::CallMixin { site, .. } | &Op::CallContent { site, .. }) = caller.instruction()? else { return None };
        let (site, function) = (call_site(&caller, site), callee.function());
        let (given, name) =
            (usize::from(site.positional), callee.env.linked.string(*function.parameters.get(position)?));
        let keyword = site.names.iter().position(|&keyword| caller.env.linked.string(keyword) == name);
        let argument = match keyword {
            _ if position >= function.sass.has_default.len() => {
                return Some((caller, ValueOrigin::Expression(caller.offset())));
            }
            _ if position < given => position,
            Some(keyword) => given + keyword,
            None if site.has_rest => given + site.names.len(),
            None => return default_origin(&callee, position).map(|origin| (callee, origin)),
        };
        origins_at(&caller, caller.position()).nth(argument).map(|origin| (caller, origin))
    }

    /// Notes the origin of what the running instruction has assigned to a slot.
    pub(super) fn note_assignment(&mut self, frame: &Frame<'a>, stack: &[Value<'a>], slot: Slot) -> Result<()> {
        if let Some(origin) = self.origin(frame, stack, 0)
            && let Some(binding) = self.resolve(frame.env, slot)?
        {
            binding.written_at.set(Some(origin));
        }
        Ok(())
    }
}

/// The frame, or the one that its content block is written in, whose code has `depth` functions around it.
fn owner<'a>(frame: Frame<'a>, stack: &[Value<'a>], depth: u16) -> Option<Frame<'a>> {
    let outer = |inner: &Frame<'a>| match stack.get(inner.base() - 1) {
        Some(Value::Content(content)) if content.owner.base() < inner.base() => Some(content.owner),
        _ => None,
    };
    std::iter::successors(Some(frame), outer).find(|frame| frame.function().sass.depth == depth)
}

/// Each default is noted at the `JumpIfSet` that skips it.
fn default_origin(callee: &Frame, position: usize) -> Option<ValueOrigin> {
    let skips = |op: &Op| matches!(op, Op::JumpIfSet { value, .. } if value.index() == position);
    origins_at(callee, callee.function().code.iter().position(skips)?).next()
}
