//! Callables, and the general way to call one, for any arguments.

use super::arguments::{Arguments, Parameters, check_keywords_were_read};
use super::intrinsics::Outcome;
use super::memo::Credit;
use super::step::without_slash;
use super::{Env, Flow, Frame, HostFunction, Linked, Runtime, Stack};
use crate::bytecode::sass::{CallSite, Role};
use crate::bytecode::{Function, Reg, SiteId};
use crate::diagnostics::{Error, Result};
use crate::sass::builtins::meta::Intrinsic;
use crate::sass::builtins::{Body, Builtin, Overload};
use crate::sass::value::{Heap, Serializer, Value};
use crate::vm::{Routine, make_room, malformed};

/// A function or a mixin, as a value.
#[derive(Clone, Copy)]
pub enum Callable<'a> {
    User {
        routine: &'a Routine<'a>,
        env: &'a Env<'a>,
        /// Present if its results may be remembered.
        credit: Option<&'a Credit>,
    },
    Builtin(&'static Builtin),
    /// A CSS function, by name.
    Css(&'a str),
    Host(&'a HostFunction<'a>),
}

/// A content block. It runs only while its `@include` does, so it reaches the variables around it in their registers.
pub struct Content<'a> {
    pub(super) routine: &'a Routine<'a>,
    pub(super) env: &'a Env<'a>,
    /// The frame that it is written in.
    pub(super) owner: Frame<'a>,
}

impl<'a> Callable<'a> {
    pub fn name(&self) -> &'a str {
        match *self {
            Self::User { routine, env, .. } => env.linked.string(routine.function().name),
            Self::Builtin(builtin) => builtin.name,
            Self::Css(name) => name,
            Self::Host(function) => function.name,
        }
    }

    /// Whether both are the same function or mixin.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Builtin(left), Self::Builtin(right)) => std::ptr::eq(*left, *right),
            (Self::Css(left), Self::Css(right)) => left == right,
            (Self::Host(left), Self::Host(right)) => (left.id, left.name) == (right.id, right.name),
            _ => std::ptr::eq(self, other),
        }
    }

    pub fn accepts_content(&self) -> bool {
        match self {
            Self::User { routine, .. } => routine.function().sass.role == Role::MixinWithContent,
            Self::Builtin(builtin) => {
                matches!(builtin.overloads, [Overload { body: Body::Intrinsic(Intrinsic::Apply), .. }])
            }
            Self::Css(_) | Self::Host(_) => false,
        }
    }
}

pub(super) struct UserParameters<'a>(pub &'a Function, pub &'a Linked<'a>);

impl Parameters for UserParameters<'_> {
    fn count(&self) -> usize {
        self.0.sass.has_default.len()
    }

    fn name(&self, position: usize) -> &str {
        self.1.string(self.0.parameters[position])
    }

    fn is_optional(&self, position: usize) -> bool {
        self.0.sass.has_default[position]
    }

    fn has_rest(&self) -> bool {
        self.0.has_rest
    }

    fn required(&self) -> usize {
        self.0.required.into()
    }

    fn address(&self) -> *const () {
        std::ptr::from_ref(self.0).cast()
    }
}

impl Parameters for Overload {
    fn count(&self) -> usize {
        self.parameters.len() - usize::from(self.has_rest)
    }

    fn name(&self, position: usize) -> &str {
        let name = self.parameters[position];
        name.strip_suffix('?').unwrap_or(name)
    }

    fn is_optional(&self, position: usize) -> bool {
        position >= self.required
    }

    fn has_rest(&self) -> bool {
        self.has_rest
    }

    fn required(&self) -> usize {
        self.required
    }
}

#[inline]
pub(super) fn call_site<'a>(frame: &Frame<'a>, site: SiteId) -> &'a CallSite {
    &frame.env.linked.tables.call_sites[site.0 as usize]
}

#[inline]
fn registers<'s, 'a>(frame: &Frame<'a>, stack: &'s [Value<'a>], base: Reg, count: usize) -> &'s [Value<'a>] {
    &stack[frame.base() + base.index() + 1..][..count]
}

impl<'a> Runtime<'_, 'a> {
    #[inline]
    pub(super) fn call_function(
        &mut self,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
        base: Reg,
        id: SiteId,
    ) -> Result<Flow<'a>> {
        let site = call_site(frame, id);
        match self.resolve(frame.env, site.callee)?.map(|binding| binding.value.get()) {
            Some(Value::Function(callable)) => self.call(frame, stack, base, site, *callable),
            Some(_) => {
                let name = frame.env.linked.string(site.written_name);
                stack[frame.base() + base.index()] = self.call_css(frame, stack, name, base, id)?;
                Ok(Flow::Next)
            }
            None => Err(self.undefined(frame.env, site.callee, [])),
        }
    }

    #[inline]
    pub(super) fn call_mixin(
        &mut self,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
        base: Reg,
        site: SiteId,
    ) -> Result<Flow<'a>> {
        let site = call_site(frame, site);
        let Some(Value::Mixin(callable)) = self.resolve(frame.env, site.callee)?.map(|binding| binding.value.get())
        else {
            return Err(self.undefined(frame.env, site.callee, []));
        };
        check_content(callable, stack[frame.base() + base.index()])?;
        self.call(frame, stack, base, site, *callable)
    }

    #[inline]
    pub(super) fn call_content(
        &mut self,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
        base: Reg,
        site: SiteId,
    ) -> Result<Flow<'a>> {
        let Value::Content(&Content { routine, env, .. }) = stack[frame.base() + base.index()] else {
            return Err(malformed());
        };
        self.call(frame, stack, base, call_site(frame, site), Callable::User { routine, env, credit: None })
    }

    #[inline]
    fn enter(
        &self,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
        base: Reg,
        routine: &'a Routine<'a>,
        env: &'a Env<'a>,
    ) -> Result<Frame<'a>> {
        self.core.check_depth(0)?;
        let callee = frame.callee(base, routine, env);
        make_room(&callee, stack, Value::Null, self.heap)?;
        Ok(callee)
    }

    #[inline(never)]
    fn call(
        &mut self,
        frame: &Frame<'a>,
        stack: &mut Stack<'a>,
        base: Reg,
        site: &CallSite,
        mut callable: Callable<'a>,
    ) -> Result<Flow<'a>> {
        let (heap, result) = (self.heap, frame.base() + base.index());
        let mut arguments = Arguments::new();
        arguments.collect(heap, frame.env.linked, site, registers(frame, stack, base, site.registers()))?;
        // `meta.call()` and `meta.apply()` hand their arguments on, and so go round again.
        loop {
            let builtin = match callable {
                Callable::User { routine, env, .. } => {
                    arguments.bind(heap, &UserParameters(routine.function(), env.linked))?;
                    let callee = self.enter(frame, stack, base, routine, env)?;
                    stack[callee.base()..][..arguments.positional.len()].copy_from_slice(&arguments.positional);
                    return Ok(Flow::Call(callee));
                }
                Callable::Css(name) => {
                    stack[result] = css_function(heap, name, &arguments.positional, !arguments.named.is_empty())?;
                    return Ok(Flow::Next);
                }
                Callable::Host(function) => {
                    heap.note_effect();
                    stack[result] = self.call_host(frame, function, &mut arguments)?;
                    return Ok(Flow::Next);
                }
                Callable::Builtin(builtin) => builtin,
            };
            let overload = choose_overload(builtin, &arguments).ok_or_else(malformed)?;
            arguments.bind(heap, overload)?;
            self.warn_if_global(frame, builtin);
            let outcome = match overload.body {
                Body::Function(run) => Outcome::Value(run(heap, &arguments.positional)?),
                Body::Intrinsic(intrinsic) => self.intrinsic(frame, stack, intrinsic, &arguments.positional)?,
            };
            match outcome {
                Outcome::Value(value) => {
                    if let (true, Some(&rest)) = (overload.has_rest, arguments.positional.last()) {
                        check_keywords_were_read(rest)?;
                    }
                    stack[result] = without_slash(heap, value);
                    return Ok(Flow::Next);
                }
                Outcome::Call { callee, rest } => {
                    if matches!(overload.body, Body::Intrinsic(Intrinsic::Apply)) {
                        check_content(&callee, stack[result])?;
                    }
                    (callable, arguments) = (callee, Arguments::new());
                    arguments.spread(heap, rest)?;
                }
            }
        }
    }

    /// A rest argument is written as one more argument.
    pub(super) fn call_css(
        &self,
        frame: &Frame<'a>,
        stack: &[Value<'a>],
        name: &str,
        base: Reg,
        site: SiteId,
    ) -> Result<Value<'a>> {
        let site = call_site(frame, site);
        css_function(
            self.heap,
            name,
            registers(frame, stack, base, site.registers()),
            !site.names.is_empty() || site.has_keyword_rest,
        )
    }
}

#[inline]
pub(super) fn check_content(mixin: &Callable, content: Value) -> Result<()> {
    if matches!(content, Value::Content(_)) && !mixin.accepts_content() {
        return Err(Error::runtime(format!("The mixin `{}` doesn't accept a content block", mixin.name())));
    }
    Ok(())
}

/// The first overload that fits, or else the nearest in length, whose error will say what is wrong.
fn choose_overload(builtin: &'static Builtin, arguments: &Arguments) -> Option<&'static Overload> {
    let distance =
        |overload: &&Overload| (overload.count().abs_diff(arguments.positional.len()), usize::MAX - overload.count());
    match builtin.overloads {
        [only] => Some(only),
        overloads => overloads
            .iter()
            .find(|overload| arguments.fits(*overload))
            .or_else(|| overloads.iter().rev().min_by_key(distance)),
    }
}

fn css_function<'a>(heap: &Heap<'a>, name: &str, arguments: &[Value<'a>], has_keywords: bool) -> Result<Value<'a>> {
    if has_keywords {
        return Err(Error::reference(format!(
            "Plain CSS functions don't support keyword arguments, and nothing defines `{name}()`"
        )));
    }
    let text = heap.build_str(|out| {
        let mut css = Serializer::css(heap, out);
        css.out.push_str(name);
        css.out.push('(');
        for (position, &argument) in arguments.iter().enumerate() {
            if position > 0 {
                css.write_comma();
            }
            css.write(argument)?;
        }
        css.out.push(')');
        Ok(())
    })?;
    Ok(heap.unquoted(text))
}
