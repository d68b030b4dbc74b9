//! The VM's own errors, and the trace of calls that every error gets.

use super::env::Env;
use super::link::LinkedModule;
use super::machine::{Frame, MAX_FILE_DEPTH, Machine};
use crate::bytecode::layla::Fault;
use crate::bytecode::{Count, Op, Slot, StringId};
use crate::css::names::{FunctionKind, function_kind};
use crate::diagnostics::{Error, Result, closest};
use crate::layla::value::{Heap, Value, format};

/// A longer trace shows only this many steps at each end.
const TRACE_ENDS: usize = 6;

impl<'a> Machine<'_, 'a> {
    /// Gives an error the place of the instruction that failed, and the calls and includes that led there.
    #[cold]
    pub(super) fn with_trace(&self, mut error: Error, failed: &Frame<'a>) -> Error {
        let location = |frame: &Frame| Some(frame.env.linked.module.source.location(frame.offset()));
        if error.location().is_none() {
            error = error.at_instead(failed.offset()).in_source(&failed.env.linked.module.source);
        } else if self.is_including(failed) {
            error = error.through("included from", location(failed));
        }
        let count = self.core.frames().len();
        for (depth, caller) in self.core.frames().iter().enumerate().rev() {
            if (TRACE_ENDS..count.saturating_sub(TRACE_ENDS)).contains(&depth) {
                if depth == TRACE_ENDS {
                    error = error.through(format!("and {} more", count - 2 * TRACE_ENDS), None);
                }
                continue;
            }
            let callee = self.core.frames().get(depth + 1).unwrap_or(failed);
            let step = match callee.env.linked.string(callee.function().name) {
                _ if self.is_including(caller) => "included from".to_owned(),
                _ if self.nested_files.contains(&depth) => "evaluated at".to_owned(),
                "" => "in a function called from".to_owned(),
                name => format!("in {name}(), called from"),
            };
            error = error.through(step, location(caller));
        }
        error
    }

    fn is_including(&self, frame: &Frame) -> bool {
        matches!(frame.instruction(), Some(Op::Include { .. }))
    }

    /// The names that a misspelt one might have been. Registers keep no names, so any of the module's strings that
    /// starts with `$` counts.
    fn known_names(&self, env: &Env<'a>) -> impl Iterator<Item = &'a str> {
        let linked = env.linked;
        let strings = (0..linked.module.strings.len() as u32).map(move |id| linked.string(StringId(id)));
        self.global_names().chain(strings.filter(|name| name.starts_with('$')))
    }

    #[cold]
    pub(super) fn unknown_variable(&self, env: &Env<'a>, slot: Slot) -> Error {
        let name = env.linked.string(env.name(slot));
        let error = Error::reference(format!("`{name}` is not defined"));
        let subtracts = name.match_indices('-').map(|(at, _)| name.split_at(at)).take(8).find(|(left, right)| {
            right[1..].starts_with(|c: char| c == '$' || c.is_ascii_digit())
                && self.known_names(env).any(|known| known == *left)
        });
        match subtracts {
            Some((left, right)) => {
                error.with_help(format!("a dash is part of a name; to subtract, write `{left} - {}`", &right[1..]))
            }
            None if self.known_names(env).any(|known| known == &name[1..]) => error.with_suggestion(Some(&name[1..])),
            None => error.with_suggestion(closest(name, self.known_names(env))),
        }
    }

    #[cold]
    pub(super) fn unknown_function(&self, env: &Env<'a>, name: &str) -> Error {
        let error = Error::reference(format!("There is no function called `{name}`"));
        let with_dollar = format!("${name}");
        if let Some(Value::Function(_)) = self.global(&with_dollar) {
            return error.with_suggestion(Some(&with_dollar));
        }
        let module = env.linked.module;
        let defined = module.functions.iter().map(|function| module.strings.get(function.name));
        if defined.clone().any(|known| known == name) {
            return error.with_help("a function can be called only after its definition, and inside the same scope");
        }
        if function_kind(name) != FunctionKind::Unknown {
            return error.with_help("if this line continues the value above it, indent it deeper");
        }
        let global = self.global_names().filter(|name| matches!(self.global(name), Some(Value::Function(_))));
        error.with_suggestion(closest(name, global.chain(defined).chain(["debug", "warn", "error"])))
    }

    #[cold]
    pub(super) fn files_too_deep(&self, frame: &Frame<'a>, next: &LinkedModule<'a>) -> Error {
        let error =
            |more: String| Error::limit(format!("Includes and `eval` may nest {MAX_FILE_DEPTH} deep, and {more}"));
        let waiting = self.nested_files.iter().map(|&depth| &self.core.frames()[depth]).chain([frame]);
        let files: Vec<&str> =
            waiting.map(|frame| frame.env.linked.module.source.name()).chain([next.module.source.name()]).collect();
        let cycle = (1..files.len())
            .find_map(|end| Some(&files[files[..end].iter().position(|file| *file == files[end])?..=end]));
        match cycle {
            Some(cycle) if next.evaluated_at.is_none() => error(format!("these form a cycle: {}", cycle.join(" -> "))),
            _ => error("this is deeper".to_owned()),
        }
    }
}

#[cold]
pub(super) fn missing_arguments(callee: &Frame, given: usize) -> Error {
    let (function, linked) = (callee.function(), callee.env.linked);
    let names: Vec<&str> = function.parameters.iter().map(|&name| linked.string(name)).collect();
    let missing = names.get(given).unwrap_or(&"");
    let at_least = if names.len() > usize::from(function.required) { "at least " } else { "" };
    let (name, required) = (linked.string(function.name), function.required);
    let plural = if required == 1 { "" } else { "s" };
    Error::reference(format!(
        "`{name}({})` takes {at_least}{required} argument{plural}, but got {given}",
        names.join(", ")
    ))
    .with_help(format!("pass a value for `{missing}`, or give it a default: `{missing}: …`"))
}

pub(super) fn check_depth<'a>(heap: &Heap<'a>, depth: Value<'a>, loops: Count) -> Result<()> {
    let Some(number) = depth.as_number().filter(|number| number.value >= 1.0 && number.value.fract() == 0.0) else {
        let shown = format::describe(depth, heap);
        return Err(Error::value(format!(
            "The depth of `break` and `continue` is a whole number from 1 up, not {shown}"
        )));
    };
    match loops.0 {
        0 => Err(Error::runtime("`break` and `continue` can stand only inside a loop")),
        loops if number.value > loops.into() => {
            Err(Error::runtime(format!("Cannot leave {} loops: only {loops} can be left from here", number.value)))
        }
        _ => Ok(()),
    }
}

#[cold]
pub(super) fn fault(fault: Fault) -> Error {
    match fault {
        Fault::ReturnOutsideFunction => Error::runtime("`return` can stand only inside a function"),
        Fault::AssignToConstant => Error::reference("`true`, `false` and `null` cannot be assigned"),
        Fault::AssignToExpression => Error::reference("Only a name or an item such as `$list::0` can be assigned")
            .with_help("to compare, write `==`; a declaration takes `:`"),
    }
}
