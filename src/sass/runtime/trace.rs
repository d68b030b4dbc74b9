//! The trace of calls and loads that errors and warnings come with.

use std::sync::Arc;

use super::link::span_of;
use super::{Frame, Runtime};
use crate::bytecode::Op;
use crate::bytecode::sass::{LoadKind, ReportKind, Role};
use crate::diagnostics::{Error, StackFrame};
use crate::sass::extend::ExtendError;
use crate::sass::place::Place;

/// A deeper stack keeps only this many frames at each end.
const STACK_ENDS: usize = 50;

/// What a trace calls the code that a frame runs. `caller` is the frame below it.
pub(super) fn member_name(frame: Option<&Frame>, caller: Option<&Frame>) -> String {
    match frame.map_or(Role::File, |frame| frame.function().sass.role) {
        Role::File => match caller.map(|caller| (caller.instruction(), caller.env.linked.tables)) {
            None => "root stylesheet",
            Some((Some(&Op::LoadFile { load, .. }), tables)) => match tables.loads[load.0 as usize].kind {
                LoadKind::Use => "@use",
                LoadKind::Forward => "@forward",
                _ => "@import",
            },
            Some(_) => "load-css()",
        }
        .to_owned(),
        Role::ContentBlock => "@content".to_owned(),
        _ => frame.map(|frame| format!("{}()", frame.env.linked.string(frame.function().name))).unwrap_or_default(),
    }
}

impl<'a> Runtime<'_, 'a> {
    /// The frames that wait and then `running`, innermost first.
    pub(super) fn stack(&self, running: Option<&Frame<'a>>) -> Vec<StackFrame> {
        let waiting = if running.is_some() { self.core.frames() } else { &[] };
        let frames: Vec<&Frame> = self.outer_frames.iter().chain(waiting).chain(running).collect();
        let is_kept = |&depth: &usize| depth < STACK_ENDS || depth + STACK_ENDS >= frames.len();
        let describe = |depth: usize| StackFrame {
            member: member_name(Some(frames[depth]), depth.checked_sub(1).map(|below| frames[below])),
            source: frames[depth].env.linked.module.source.clone(),
            span: span_of(frames[depth]),
        };
        (0..frames.len()).rev().filter(is_kept).map(describe).collect()
    }

    #[cold]
    pub(super) fn add_trace(&self, error: Error, failed: &Frame<'a>) -> Error {
        if error.is_traced() {
            return error;
        }
        let mut stack = self.stack(Some(failed));
        if let Some(place) = error.stack().first() {
            if matches!(failed.instruction(), Some(Op::LoadFile { .. } | Op::CallMixin { .. })) {
                stack.insert(0, StackFrame { member: member_name(None, Some(failed)), ..place.clone() });
            } else if !Arc::ptr_eq(&place.source, &stack[0].source) || place.span != stack[0].span {
                // The fault is in a rule that ran before, whose callers are no longer known.
                stack = vec![StackFrame { member: member_name(None, None), ..place.clone() }];
            }
        } else if let Some(Op::CheckKeywords { .. }) = failed.instruction() {
            stack.drain(..1.min(stack.len() - 1));
        } else if let Some(Op::Report { kind: ReportKind::Error, .. }) = failed.instruction() {
            // An `@error` in a function or a mixin blames its caller.
            let callee = stack.iter().position(|frame| frame.member != "@content");
            let is_called =
                |&callee: &usize| stack[callee].member.ends_with("()") && stack[callee].member != "load-css()";
            stack.drain(..callee.filter(is_called).map_or(0, |callee| (callee + 1).min(stack.len() - 1)));
        } else if let Some(span) = error.span() {
            stack[0].span = span;
        }
        error.with_stack(stack)
    }

    /// Gives an error of `@extend` the place of the rule that it is about.
    #[cold]
    pub fn extend_error(&self, ExtendError { error, place }: ExtendError) -> Error {
        place.into_iter().fold(error, |error, place| self.error_at(error, place))
    }

    #[cold]
    pub fn error_at(&self, error: Error, place: Place) -> Error {
        error.spanning_instead(place.span).in_file(&self.files[place.file as usize].module.source)
    }
}
