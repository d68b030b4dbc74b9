//! Calls whose arguments can be fitted to the parameters in the registers where they stand, as nearly all can.

use smallvec::SmallVec;

use super::arguments::check_content;
use super::link::call_site;
use super::operands::without_slash;
use super::parameters::{Parameters, UserParameters};
use super::{Callable, Content, Flow, Frame, Runtime};
use crate::bytecode::sass::CallSite;
use crate::bytecode::{Reg, SiteId};
use crate::diagnostics::Result;
use crate::sass::builtins::{Body, Builtin, Function, Overload};
use crate::sass::release::Change;
use crate::sass::value::callable::KeywordMatch;
use crate::sass::value::{Context, List, Separator, Value};

/// A call of a built-in function counts as about one step.
pub(super) const WORK_PER_BUILTIN: usize = 64;

/// Each gives `None`, with the registers as they were, for a call that needs the general path or is a mistake.
impl<'a> Runtime<'_, 'a> {
    #[inline(always)]
    pub(super) fn call_function_in_frame(
        &mut self,
        frame: &Frame<'a>,
        registers: &mut [Value<'a>],
        base: Reg,
        id: SiteId,
    ) -> Result<Option<Flow<'a>>> {
        let site = call_site(frame, id);
        match self.cached_callee(frame, site) {
            Value::Function(callable) => self.call_in_frame(frame, registers, base, id, site, callable),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    pub(super) fn call_mixin_in_frame(
        &mut self,
        frame: &Frame<'a>,
        registers: &mut [Value<'a>],
        base: Reg,
        id: SiteId,
    ) -> Result<Option<Flow<'a>>> {
        let site = call_site(frame, id);
        let Value::Mixin(callable @ Callable::User { .. }) = self.cached_callee(frame, site) else { return Ok(None) };
        check_content(callable, registers[base.index()])?;
        self.call_in_frame(frame, registers, base, id, site, callable)
    }

    #[inline(always)]
    pub(super) fn call_content_in_frame(
        &mut self,
        frame: &Frame<'a>,
        registers: &mut [Value<'a>],
        base: Reg,
        id: SiteId,
    ) -> Result<Option<Flow<'a>>> {
        let Value::Content(&Content { routine, env, .. }) = registers[base.index()] else { return Ok(None) };
        self.call_in_frame(
            frame,
            registers,
            base,
            id,
            call_site(frame, id),
            &Callable::User { routine, env, credit: None },
        )
    }

    #[inline(always)]
    fn cached_callee(&mut self, frame: &Frame<'a>, site: &CallSite) -> Value<'a> {
        if self.replay.is_recording() {
            self.note_read(frame.env, site.callee);
        }
        frame.env.cached(site.callee)
    }

    #[inline(always)]
    fn call_in_frame(
        &mut self,
        frame: &Frame<'a>,
        registers: &mut [Value<'a>],
        base: Reg,
        id: SiteId,
        site: &CallSite,
        callable: &Callable<'a>,
    ) -> Result<Option<Flow<'a>>> {
        let Some((result, arguments)) = registers[base.index()..].split_first_mut() else { return Ok(None) };
        match *callable {
            Callable::User { routine, env, credit } => {
                let parameters = UserParameters(routine.function(), env.linked);
                if !is_in_place(site, &parameters, arguments) && !self.fit(frame, id, &parameters, arguments)? {
                    return Ok(None);
                }
                if let Some(credit) = credit.filter(|credit| credit.is_left())
                    && let Some(known) = self.recall(credit, &arguments[..parameters.count()])?
                {
                    *result = known;
                    return Ok(Some(Flow::Next));
                }
                Ok(Some(Flow::Call(frame.callee(base, routine, env))))
            }
            Callable::Builtin(builtin) => {
                let (run, count) = match builtin.overloads.first() {
                    Some(first @ &Overload { body: Body::Function(run), .. })
                        if is_in_place(site, first, arguments) =>
                    {
                        (run, first.parameters.len())
                    }
                    _ => match self.fit_builtin(frame, id, builtin, arguments)? {
                        Some(fitted) => fitted,
                        None => return Ok(None),
                    },
                };
                self.warn_if_global(frame, builtin);
                *result = run(self.cx, &arguments[..count])?;
                if let Value::Slash(_) = result {
                    std::hint::cold_path();
                    *result = without_slash(self.cx, *result);
                }
                self.cx.charge_work(WORK_PER_BUILTIN)?;
                self.next_or_rest(frame)
            }
            Callable::Css(_) | Callable::Host(_) => Ok(None),
        }
    }

    /// The function to run and its number of arguments, once they are in place.
    #[inline(never)]
    fn fit_builtin(
        &mut self,
        frame: &Frame<'a>,
        id: SiteId,
        builtin: &Builtin,
        arguments: &mut [Value<'a>],
    ) -> Result<Option<(Function, usize)>> {
        let site = call_site(frame, id);
        for overload in builtin.overloads {
            let Body::Function(run) = overload.body else { break };
            if arguments.len() < overload.parameters.len() {
                break;
            }
            if self.fit(frame, id, overload, arguments)? {
                return Ok(Some((run, overload.parameters.len())));
            }
            // A rest parameter takes keywords that name no other.
            if overload.has_rest && !site.names.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    /// Moves keyword arguments to their parameters' registers and gathers a rest list. False if they do not fit.
    #[inline(never)]
    fn fit<P: Parameters>(
        &mut self,
        frame: &Frame<'a>,
        id: SiteId,
        parameters: &P,
        arguments: &mut [Value<'a>],
    ) -> Result<bool> {
        let (cx, site, count) = (self.cx, call_site(frame, id), parameters.count());
        let (given, has_rest) = (usize::from(site.positional), parameters.has_rest());
        if site.has_rest || (given > count && !has_rest) || arguments.len() < count + usize::from(has_rest) {
            return Ok(false);
        }
        let positions = match site.names.is_empty() {
            true if given >= parameters.required() => &[][..],
            false if let Some(positions) = self.match_keywords(frame, id, parameters)? => positions,
            _ => return Ok(false),
        };
        if site.may_pass_slash {
            if !cx.release.has(Change::SlashlessArguments) {
                return Ok(false);
            }
            arguments[..site.registers()].iter_mut().for_each(|value| *value = without_slash(cx, *value));
            self.next_after_warnings(frame)?;
        }
        let named = SmallVec::<[Value; 8]>::from_slice(&arguments[given..given + positions.len()]);
        arguments[given.min(count)..count].fill(Value::Unset);
        positions.iter().zip(named).for_each(|(&position, value)| arguments[usize::from(position)] = value);
        if has_rest {
            arguments[count] = rest_list(cx, &arguments[count..given.max(count)])?;
        }
        Ok(true)
    }

    /// The parameter of each keyword, unless one has none of its own or a required argument is missing.
    #[inline]
    fn match_keywords<P: Parameters>(
        &self,
        frame: &Frame<'a>,
        id: SiteId,
        parameters: &P,
    ) -> Result<Option<&'a [u16]>> {
        let (linked, site, callee) = (frame.env.linked, call_site(frame, id), parameters.address());
        let cache = &linked.keyword_matches[id.0 as usize];
        if let Some(known) = cache.get().filter(|known| known.callee == callee) {
            return Ok(Some(known.positions));
        }
        let open = usize::from(site.positional)..parameters.count();
        self.cx.charge_work(open.len() * site.names.len())?;
        let position_of =
            |&name| open.clone().find(|&at| parameters.name(at) == linked.string(name)).map(|at| at as u16);
        let Some(positions) = site.names.iter().map(position_of).collect::<Option<SmallVec<[u16; 8]>>>() else {
            return Ok(None);
        };
        if !open.clone().all(|at| parameters.is_optional(at) || positions.contains(&(at as u16))) {
            return Ok(None);
        }
        let positions = self.cx.copy_slice(&positions)?;
        cache.set(Some(self.cx.alloc(KeywordMatch { callee, positions })));
        Ok(Some(positions))
    }
}

/// Whether the arguments are positional and need no more than the left-out ones unset, which this then does.
#[inline(always)]
fn is_in_place(site: &CallSite, parameters: &impl Parameters, arguments: &mut [Value]) -> bool {
    let given = usize::from(site.positional);
    if site.is_simple()
        && !parameters.has_rest()
        && given >= parameters.required()
        && let Some(left_out) = arguments.get_mut(given..parameters.count())
    {
        left_out.fill(Value::Unset);
        return true;
    }
    false
}

fn rest_list<'a>(cx: &Context<'a>, items: &[Value<'a>]) -> Result<Value<'a>> {
    List::arguments(cx, items, Separator::Comma, &[]).map(Value::List)
}
