//! `@debug`, `@warn` and `@error`, and which of the compiler's own warnings reach the host.

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice;
use super::link::{running_call, span_of};
use super::trace::member_name;
use super::{Callable, Flow, Frame, Linked, Message, MessageKind, Runtime};
use crate::bytecode::Op;
use crate::bytecode::sass::ReportKind;
use crate::diagnostics::{Error, Result, Span, StackFrame};
use crate::sass::builtins::Builtin;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Serializer, Value};

/// How many warnings of one deprecation are reported, unless all are asked for.
const MAX_REPETITIONS: usize = 5;

/// What writing a value costs when nobody listens. It is written all the same, since that can fail.
const INSTRUCTIONS_PER_UNREAD_BYTE: u64 = 8;

#[derive(Clone, Default)]
pub(super) struct Reported {
    /// Each warning so far, by its kind, its case, its file and its span.
    places: FxHashSet<(Option<Deprecation>, u64, u32, Span)>,
    /// The instructions that have called a deprecated global function. Each warns only the first time it runs.
    global_calls: FxHashSet<*const Op>,
    counts: FxHashMap<Deprecation, usize>,
}

impl Reported {
    /// How near each deprecation is to being only counted, in a fixed order.
    pub fn standing(&self) -> Vec<(&'static str, usize)> {
        let mut counts: Vec<_> =
            self.counts.iter().map(|(kind, &count)| (kind.id(), count.min(MAX_REPETITIONS))).collect();
        counts.sort_unstable();
        counts
    }

    /// What has been added to `earlier`, without the places in the entry's top level.
    pub fn since(&self, earlier: &Self, entry: &Linked) -> Self {
        let Self { mut places, mut global_calls, mut counts } = self.clone();
        places.retain(|&(_, _, file, _)| file != entry.file);
        if let Some(main) = entry.routines.last() {
            global_calls.retain(|call| !main.function().code.as_ptr_range().contains(call));
        }
        counts.iter_mut().for_each(|(kind, count)| *count -= earlier.counts.get(kind).unwrap_or(&0));
        Self { places, global_calls, counts }
    }

    pub fn add(&mut self, more: &Self) {
        let own = std::mem::replace(self, more.clone());
        self.places.extend(own.places);
        self.global_calls.extend(own.global_calls);
        own.counts.into_iter().for_each(|(kind, count)| *self.counts.entry(kind).or_default() += count);
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn report(&mut self, frame: &Frame<'a>, kind: ReportKind, value: Value<'a>) -> Result<()> {
        let cx = self.cx;
        cx.note_effect();
        // The text stays out of the arena, so that an endless loop of messages ends at the limit on steps.
        let mut text = String::new();
        match (kind, value) {
            (ReportKind::Error, _) => return Err(Error::runtime(value.describe_whole(cx)?)),
            (_, Value::String { .. }) if self.settings.warnings.is_quiet => {}
            (_, Value::String { text: string, .. }) => text.push_str(string.as_str()),
            (ReportKind::Debug, _) => Serializer::inspecting(cx, &mut text).write(value)?,
            (ReportKind::Warn, _) => Serializer::css(cx, &mut text).write(value)?,
        }
        if self.settings.warnings.is_quiet {
            return cx.charge_instructions(INSTRUCTIONS_PER_UNREAD_BYTE * text.len() as u64);
        }
        cx.charge_message(&text)?;
        let kind = if kind == ReportKind::Debug { MessageKind::Debug } else { MessageKind::Warn };
        self.host.log(Message { kind, text, stack: self.stack(Some(frame)) });
        Ok(())
    }

    #[inline]
    pub(super) fn warn_if_global(&mut self, frame: &Frame<'a>, builtin: &Builtin) {
        if !self.cx.ignored.contains(Deprecation::GlobalBuiltin)
            && let Some(replacement) = builtin.replacement
        {
            self.warn_of_global(frame, replacement);
        }
    }

    #[inline(never)]
    fn warn_of_global(&mut self, frame: &Frame<'a>, replacement: &str) {
        let is_first = frame.instruction().is_none_or(|call| self.reported.global_calls.insert(call));
        // A record needs the warning even so. The same one again changes nothing, but `meta.call()` can earn another.
        let is_direct = || {
            let callee = running_call(frame).map(|site| frame.env.cached(site.callee));
            matches!(callee, Some(Value::Function(Callable::Builtin(named))) if named.replacement == Some(replacement))
        };
        if is_first || (self.replay.is_recording() && is_direct()) {
            self.cx.deprecate_case(Deprecation::GlobalBuiltin, replacement, || {
                format!("Global built-in functions are deprecated: use {replacement}")
            });
        }
    }

    /// Goes on after an instruction that may have warned.
    #[inline]
    pub(super) fn next_after_warnings(&mut self, frame: &Frame<'a>) -> Result<Option<Flow<'a>>> {
        if self.cx.has_warnings.get() {
            self.report_pending_warnings(frame)?;
        }
        Ok(Some(Flow::Next))
    }

    #[cold]
    pub fn report_pending_warnings(&mut self, frame: &Frame<'a>) -> Result<()> {
        while let Some(warning) = self.cx.next_warning() {
            if self.should_report(warning.deprecation, warning.case, frame.env.linked, span_of(frame))? {
                let mut stack = self.stack(Some(frame));
                if let Some((place, selector)) = stack.first_mut().zip(warning.selector) {
                    place.span = advice::span_of_selector(place.source.text(), place.span, selector);
                }
                // The code of a call that is given `1/2` is no division, and its message has the rewrite already.
                let is_division = matches!(frame.instruction(), Some(Op::Operate { .. }));
                self.report_warning(warning.deprecation, warning.message.to_string(), stack, is_division)?;
            }
        }
        Ok(())
    }

    /// Reports the warnings that the parser found in a file that is about to run.
    pub(super) fn report_parse_warnings(&mut self, linked: &'a Linked<'a>) -> Result<()> {
        for warning in linked.tables.warnings.iter().filter(|_| !linked.has_warned.get()) {
            let deprecation = warning.deprecation.and_then(|id| Deprecation::from_id(linked.string(id)));
            if !deprecation.is_some_and(|id| self.cx.ignored.contains(id))
                && self.should_report(deprecation, 0, linked, warning.span)?
            {
                let mut stack = self.stack(None);
                let (member, source) = (member_name(None, self.outer_frames.last()), linked.module.source.clone());
                stack.insert(0, StackFrame { member, source, span: warning.span });
                self.report_warning(deprecation, warning.message.clone(), stack, true)?;
            }
        }
        linked.has_warned.set(true);
        Ok(())
    }

    /// Whether a warning would at most be counted.
    pub(super) fn is_silent(&self, deprecation: Option<Deprecation>, case: u64, linked: &Linked, span: Span) -> bool {
        let policy = self.settings.warnings;
        deprecation.map_or(policy.is_quiet, |deprecation| self.cx.exhausted.get().contains(deprecation))
            || self.reported.places.contains(&(deprecation, case, linked.file, span))
            || (policy.quiets_dependencies && self.host.is_dependency(&linked.module.source))
    }

    /// Counts a warning, and says whether it should reach the host.
    pub(super) fn should_report(
        &mut self,
        deprecation: Option<Deprecation>,
        case: u64,
        linked: &Linked,
        span: Span,
    ) -> Result<bool> {
        let policy = self.settings.warnings;
        self.note_warning(deprecation, case, linked, span);
        if deprecation.is_some_and(|deprecation| deprecation.is_refused_in(self.cx.release)) {
            return Ok(true);
        }
        if (policy.quiets_dependencies && self.host.is_dependency(&linked.module.source))
            || !self.reported.places.insert((deprecation, case, linked.file, span))
        {
            return Ok(false);
        }
        // A loop can earn a new case on every turn.
        self.cx.charge_memory(64)?;
        let Some(deprecation) = deprecation else { return Ok(!policy.is_quiet) };
        let count = self.reported.counts.entry(deprecation).or_default();
        *count += 1;
        if *count == MAX_REPETITIONS && !policy.is_verbose {
            self.cx.exhausted.set(self.cx.exhausted.get().with(deprecation));
        }
        Ok(*count <= MAX_REPETITIONS || policy.is_verbose)
    }

    /// With `may_rewrite`, the code at the top of the stack is the deprecated expression itself.
    fn report_warning(
        &self,
        deprecation: Option<Deprecation>,
        mut text: String,
        stack: Vec<StackFrame>,
        may_rewrite: bool,
    ) -> Result<()> {
        if let Some(deprecation) = deprecation {
            let place = stack.first().filter(|_| may_rewrite);
            let code = place.and_then(|place| advice::code_at(place.source.text(), place.span));
            text.extend(
                code.and_then(|code| advice::rewrite(deprecation, code, self.cx.release))
                    .map(|advice| format!("\n{advice}")),
            );
            text += &format!("\nMore: {}", advice::page(deprecation));
        }
        if let Some(change) =
            deprecation.and_then(Deprecation::refused_by).filter(|&change| self.cx.release.has(change))
        {
            return Err(Error::runtime(text)
                .with_help(format!("this is an error from Dart Sass {} on", change.since()))
                .with_stack(stack));
        }
        // Like the stylesheet's own messages, these count as output.
        self.cx.charge_memory(text.len())?;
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

    pub(super) fn report_omitted_warnings(&self) {
        let omitted: usize = self.reported.counts.values().map(|count| count.saturating_sub(MAX_REPETITIONS)).sum();
        if omitted > 0 && !self.settings.warnings.is_verbose {
            self.warn(format!("{omitted} repetitive deprecation warnings omitted. --verbose shows them all."));
        }
    }
}
