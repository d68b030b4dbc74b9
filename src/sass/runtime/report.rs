//! Warnings, and the trace of calls and loads that they and errors come with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::link::span_of;
use super::{Frame, Linked, Message, MessageKind, Runtime};
use crate::bytecode::Op;
use crate::bytecode::sass::{LoadKind, ReportKind, Role};
use crate::diagnostics::{Error, Result, Span, StackFrame};
use crate::sass::builtins::Builtin;
use crate::sass::deprecation::Deprecation;
use crate::sass::extend::{ExtendError, Place};
use crate::sass::value::Value;

/// How many places of one deprecation are told, unless all are asked for.
const MOST_TOLD: usize = 5;

/// A deeper stack keeps only this many frames at each end.
const STACK_ENDS: usize = 50;

#[derive(Default)]
pub(super) struct Reported {
    places: FxHashSet<(Option<Deprecation>, u32, Span)>,
    /// The instructions that have called a deprecated global function. Asking this first spares most calls the rest.
    global_calls: FxHashSet<*const Op>,
    counts: FxHashMap<Deprecation, usize>,
}

/// What a trace calls the code that a frame runs. `caller` is the frame below it.
fn member_name(frame: Option<&Frame>, caller: Option<&Frame>) -> String {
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
    fn stack(&self, running: Option<&Frame<'a>>) -> Vec<StackFrame> {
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
            // The fault is in a file that this instruction loads, or in a rule that ran before it.
            stack.insert(0, StackFrame { member: member_name(None, Some(failed)), ..place.clone() });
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
    pub fn placed(&self, ExtendError { error, place }: ExtendError) -> Error {
        place.into_iter().fold(error, |error, place| self.error_at(error, place))
    }

    #[cold]
    pub fn error_at(&self, error: Error, place: Place) -> Error {
        error.spanning_instead(place.span).in_file(&self.files[place.file as usize].module.source)
    }

    pub(super) fn report(&mut self, frame: &Frame<'a>, kind: ReportKind, value: Value<'a>) -> Result<()> {
        let heap = self.heap;
        heap.note_effect();
        let (kind, text) = match (kind, value) {
            (ReportKind::Error, _) => return Err(Error::runtime(value.describe_whole(heap)?)),
            (ReportKind::Debug, Value::String { text, .. }) => (MessageKind::Debug, text.as_str()),
            (ReportKind::Debug, _) => (MessageKind::Debug, value.inspect(heap)?),
            (ReportKind::Warn, Value::String { text, .. }) => (MessageKind::Warn, text.as_str()),
            (ReportKind::Warn, _) => (MessageKind::Warn, value.to_css(heap)?),
        };
        if !self.settings.warnings.is_quiet {
            // Messages count as output, so that an endless loop of them ends at the limit on memory.
            heap.charge_memory(text.len() + 4096)?;
            self.host.log(Message { kind, text: text.to_owned(), stack: self.stack(Some(frame)) });
        }
        Ok(())
    }

    #[inline]
    pub(super) fn warn_if_global(&mut self, frame: &Frame<'a>, builtin: &Builtin) {
        if !self.heap.ignored.contains(Deprecation::GlobalBuiltin)
            && let Some(replacement) = builtin.replacement
        {
            self.warn_of_global(frame, replacement);
        }
    }

    #[inline(never)]
    fn warn_of_global(&mut self, frame: &Frame<'a>, replacement: &str) {
        if frame.instruction().is_none_or(|call| self.reported.global_calls.insert(call)) {
            self.heap.deprecate(Deprecation::GlobalBuiltin, || {
                format!("Global built-in functions are deprecated: use {replacement}()")
            });
        }
    }

    #[cold]
    pub fn tell_pending_warnings(&mut self, frame: &Frame<'a>) -> Result<()> {
        while let Some(warning) = self.heap.next_warning() {
            if self.is_news(warning.deprecation, frame.env.linked, span_of(frame)) {
                self.tell(warning.deprecation, warning.message, self.stack(Some(frame)))?;
            }
        }
        Ok(())
    }

    /// Tells what the parser found in a file that is about to run.
    pub(super) fn tell_stored_warnings(&mut self, linked: &'a Linked<'a>) -> Result<()> {
        for warning in linked.tables.warnings.iter().filter(|_| !linked.has_warned.get()) {
            let deprecation = warning.deprecation.and_then(|id| Deprecation::from_id(linked.string(id)));
            if !deprecation.is_some_and(|id| self.heap.ignored.contains(id))
                && self.is_news(deprecation, linked, warning.span)
            {
                let mut stack = self.stack(None);
                let (member, source) = (member_name(None, self.outer_frames.last()), linked.module.source.clone());
                stack.insert(0, StackFrame { member, source, span: warning.span });
                self.tell(deprecation, warning.message.clone(), stack)?;
            }
        }
        linked.has_warned.set(true);
        Ok(())
    }

    /// Counts a warning, and says whether it is one to tell.
    fn is_news(&mut self, deprecation: Option<Deprecation>, linked: &Linked, span: Span) -> bool {
        let policy = self.settings.warnings;
        if !self.reported.places.insert((deprecation, linked.file, span))
            || (policy.quiets_dependencies && self.host.is_dependency(&linked.module.source))
        {
            return false;
        }
        let Some(deprecation) = deprecation else { return !policy.is_quiet };
        let count = self.reported.counts.entry(deprecation).or_default();
        *count += 1;
        if *count == MOST_TOLD && !policy.is_verbose {
            self.heap.exhausted.set(self.heap.exhausted.get().with(deprecation));
        }
        *count <= MOST_TOLD || policy.is_verbose
    }

    fn tell(&self, deprecation: Option<Deprecation>, text: String, stack: Vec<StackFrame>) -> Result<()> {
        if let Some(deprecation) = deprecation.filter(|&id| self.settings.warnings.fatal.contains(id)) {
            let help = format!("this is an error only because the {} deprecation is fatal", deprecation.id());
            return Err(Error::runtime(text).with_help(help).with_stack(stack));
        }
        self.host.log(Message {
            kind: deprecation.map_or(MessageKind::Warning, MessageKind::Deprecation),
            text,
            stack,
        });
        Ok(())
    }

    /// Warns about the entry as a whole.
    pub fn warn(&self, text: String) {
        if !self.settings.warnings.is_quiet {
            self.host.log(Message { kind: MessageKind::Warning, text, stack: Vec::new() });
        }
    }

    pub(super) fn tell_omitted(&self) {
        let omitted: usize = self.reported.counts.values().map(|count| count.saturating_sub(MOST_TOLD)).sum();
        if omitted > 0 && !self.settings.warnings.is_verbose {
            self.warn(format!("{omitted} repetitive deprecation warnings omitted. --verbose shows them all."));
        }
    }
}
