//! The general way to call a function, a mixin or a content block, for any arguments.

use super::arguments::{Arguments, check_content, check_keywords_were_read};
use super::intrinsics::Outcome;
use super::link::call_site;
use super::operands::without_slash;
use super::parameters::{Parameters, UserParameters};
use super::{Callable, Content, Env, Flow, Frame, Runtime, Stack};
use crate::bytecode::sass::CallSite;
use crate::bytecode::{Reg, SiteId};
use crate::diagnostics::{Error, Result};
use crate::sass::builtins::{Body, Builtin, Intrinsic, Overload};
use crate::sass::release::Change;
use crate::sass::value::{Context, Serializer, Value};
use crate::vm::{Routine, make_room, malformed};

/// Calling a built-in function this way takes as long as several steps.
const WORK_PER_GENERAL_CALL: usize = 512;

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
        make_room(&callee, stack, Value::Null, self.cx)?;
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
        let (cx, result) = (self.cx, frame.base() + base.index());
        let mut arguments = Arguments::new();
        arguments.collect(cx, frame.env.linked, site, registers(frame, stack, base, site.registers()))?;
        self.origins.positional_arguments = arguments.positional.len();
        // `meta.call()` and `meta.apply()` hand their arguments on, and so go round again.
        loop {
            let builtin = match callable {
                Callable::User { routine, env, .. } => {
                    arguments.bind(cx, &UserParameters(routine.function(), env.linked))?;
                    if !cx.release.has(Change::SlashlessArguments) {
                        arguments.positional.iter_mut().for_each(|value| *value = without_slash(cx, *value));
                    }
                    let callee = self.enter(frame, stack, base, routine, env)?;
                    stack[callee.base()..][..arguments.positional.len()].copy_from_slice(&arguments.positional);
                    return Ok(Flow::Call(callee));
                }
                Callable::Css(name) => {
                    stack[result] = css_function(cx, name, &arguments.positional, !arguments.named.is_empty())?;
                    return Ok(Flow::Next);
                }
                Callable::Host(function) => {
                    cx.note_effect();
                    self.stay_exact()?;
                    stack[result] = self.call_host(frame, function, &mut arguments)?;
                    return Ok(Flow::Next);
                }
                Callable::Builtin(builtin) => builtin,
            };
            cx.charge_work(WORK_PER_GENERAL_CALL)?;
            let overload = choose_overload(builtin, &arguments).ok_or_else(malformed)?;
            arguments.bind(cx, overload)?;
            self.warn_if_global(frame, builtin);
            let outcome = match overload.body {
                Body::Function(run) => Outcome::Value(run(cx, &arguments.positional)?),
                Body::Intrinsic(intrinsic) => self.intrinsic(frame, stack, intrinsic, &arguments.positional)?,
            };
            match outcome {
                Outcome::Value(value) => {
                    if let (true, Some(&rest)) = (overload.has_rest, arguments.positional.last()) {
                        check_keywords_were_read(rest)?;
                    }
                    stack[result] = without_slash(cx, value);
                    return Ok(Flow::Next);
                }
                Outcome::Call { callee, rest } => {
                    if matches!(overload.body, Body::Intrinsic(Intrinsic::Apply)) {
                        check_content(&callee, stack[result])?;
                    }
                    (callable, arguments) = (callee, Arguments::new());
                    arguments.spread(cx, rest)?;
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
            self.cx,
            name,
            registers(frame, stack, base, site.registers()),
            !site.names.is_empty() || site.has_keyword_rest,
        )
    }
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

fn css_function<'a>(cx: &Context<'a>, name: &str, arguments: &[Value<'a>], has_keywords: bool) -> Result<Value<'a>> {
    if has_keywords {
        return Err(Error::reference(format!(
            "Plain CSS functions don't support keyword arguments, and nothing defines `{name}()`"
        )));
    }
    let text = cx.young().build_str(|out| {
        let mut css = Serializer::css(cx, out);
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
    Ok(cx.unquoted(text))
}
