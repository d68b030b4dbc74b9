//! The calls that the fast loop does not handle: those with too many or too few arguments, built-in and CSS functions,
//! `include` and `eval`.

use std::sync::Arc;

use super::host::LogLevel;
use super::link::LinkedModule;
use super::machine::{Frame, MAX_FILE_DEPTH, Machine};
use super::report;
use super::step::text_of;
use crate::bytecode::layla::CallUse;
use crate::bytecode::{Count, Quoting, Reg, Separator};
use crate::diagnostics::{Error, Result, Source};
use crate::layla::compile::{BoundWords, Language, compile};
use crate::layla::method::Method;
use crate::layla::stdlib;
use crate::layla::value::{List, Value, format, sass_functions};
use crate::vm::{make_room, malformed};

/// An `eval` is charged this much memory and work for each byte of its source, and a fixed amount for its module.
const COMPILED_BYTES_PER_BYTE: usize = 64;
const EMPTY_MODULE_BYTES: usize = 2048;

impl<'a> Machine<'_, 'a> {
    /// The frame for a call of the closure in `base`, with `count` arguments fitted to its parameters. Extra ones are
    /// dropped, and missing ones left unset.
    #[inline]
    pub(super) fn prepare_call(
        &self,
        frame: &Frame<'a>,
        base: Reg,
        count: Count,
        stack: &mut Vec<Value<'a>>,
    ) -> Result<Frame<'a>> {
        let Value::Function(closure) = stack[frame.base() + base.index()] else { return Err(malformed()) };
        let (routine, env) = self.closures[closure.id];
        let (callee, function, count) = (frame.callee(base, routine, env), routine.function(), usize::from(count.0));
        self.core.check_depth(self.nested_files.len())?;
        if count < usize::from(function.required) {
            return Err(report::missing_arguments(&callee, count));
        }
        if count > function.parameters.len() && !function.has_rest {
            self.warn_of_arguments(frame, &callee, count)?;
        }
        make_room(&callee, stack, Value::Null, self.heap)?;
        let registers = &mut stack[callee.base()..];
        for argument in &mut registers[..count] {
            *argument = argument.plain();
        }
        let named = function.parameters.len().saturating_sub(function.has_rest.into());
        registers[count.min(named)..named].fill(Value::Unset);
        if named < function.parameters.len() {
            registers[named] =
                Value::List(List::new(self.heap, Separator::Comma, &registers[named..count.max(named)])?);
        }
        Ok(callee)
    }

    /// Calls what is not a function of the stylesheet: the host's, a built-in one, or else CSS's.
    pub(super) fn call_word(
        &self,
        frame: &Frame<'a>,
        callee: Value<'a>,
        arguments: &[Value<'a>],
        used_as: CallUse,
    ) -> Result<Value<'a>> {
        let heap = self.heap;
        let Value::Str(Quoting::Unquoted, name) = callee else {
            return Err(Error::type_error(format!(
                "Only a function can be called, and {} is {}",
                format::describe(callee, heap),
                callee.kind()
            )));
        };
        let name = name.get(heap)?;
        if let Some(result) = self.host.call_native(heap, name, arguments) {
            return result;
        }
        match name {
            "debug" => return self.log(frame, LogLevel::Debug, arguments),
            "warn" => return self.log(frame, LogLevel::Warning, arguments),
            _ => {}
        }
        if let Some(result) = stdlib::call_function(heap, name, arguments)? {
            return Ok(result);
        }
        let replacement = sass_functions::replacement(heap, name, arguments);
        if used_as == CallUse::Statement {
            let error = self.unknown_function(frame.env, name);
            return Err(replacement.into_iter().fold(error, Error::with_help));
        }
        if let Some(replacement) = replacement {
            self.warn_of_sass_function(frame, name, replacement)?;
        }
        Ok(Value::Str(Quoting::Css, heap.text(heap.build_str(|out| format::write_call(out, name, arguments, heap))?)))
    }

    #[cold]
    fn log(&self, frame: &Frame<'a>, level: LogLevel, arguments: &[Value<'a>]) -> Result<Value<'a>> {
        let mut message = String::new();
        for (at, &argument) in arguments.iter().enumerate() {
            message.push_str(if at == 0 { "" } else { ", " });
            match argument {
                Value::Str(..) => format::write_text(&mut message, argument, self.heap)?,
                _ => format::write_repr(&mut message, argument, self.heap)?,
            }
        }
        self.send_to_host(frame, level, &message)?;
        Ok(Value::Null)
    }

    /// The frame of the file that `path` names. `register` is free to take its result.
    pub(super) fn include(&mut self, frame: &Frame<'a>, path: Value<'a>, register: Reg) -> Result<Frame<'a>> {
        let path = text_of(self.heap, &path, "A path")?;
        // Looking a file up is far more work than a step.
        self.heap.charge_work(4096 + path.len())?;
        let module = self.host.include(frame.env.linked.file(), path)?;
        let linked = match self.linked.get(&Arc::as_ptr(&module)) {
            Some(linked) => linked,
            None => {
                let linked = self.link(self.keep(module), None)?;
                self.linked.insert(linked.module, linked);
                linked
            }
        };
        self.file_frame(frame, linked, register)
    }

    pub(super) fn eval(&mut self, frame: &Frame<'a>, code: Value<'a>, register: Reg) -> Result<Frame<'a>> {
        let Value::Str(_, text) = code.unimportant() else {
            return Err(stdlib::unknown_method(self.heap, code, Method::Eval.text()));
        };
        let (text, place) = (text.get(self.heap)?, frame.place());
        let key = (text, place.source, place.offset(&[]));
        self.heap.charge_work(text.len())?;
        let linked = match self.snippets.get(&key) {
            Some(linked) => linked,
            None => {
                let cost = text.len().saturating_mul(COMPILED_BYTES_PER_BYTE) + EMPTY_MODULE_BYTES;
                self.heap.charge_memory(cost)?;
                self.heap.charge_work(cost)?;
                let module = compile(Arc::new(Source::new("<eval>", text)), Language::Snippet, &BoundWords::Any)
                    .map_err(|error| {
                        error.through("evaluated at", Some(frame.env.linked.module.source.location(frame.offset())))
                    })?;
                let linked = self.link(self.keep(Arc::new(module)), Some((frame.env.linked.file(), place)))?;
                self.snippets.insert(key, linked);
                linked
            }
        };
        self.file_frame(frame, linked, register)
    }

    /// A frame that runs a module in the current scope, and returns into `register`, the last one in use.
    fn file_frame(&mut self, frame: &Frame<'a>, linked: &'a LinkedModule<'a>, register: Reg) -> Result<Frame<'a>> {
        if self.nested_files.len() >= MAX_FILE_DEPTH {
            return Err(self.files_too_deep(frame, linked));
        }
        let namespace = self.namespace_of(frame.env)?;
        let env = self.bind_file(linked, namespace)?;
        let file = frame.callee(register, linked.main()?, env);
        self.nested_files.push(self.core.frames().len());
        Ok(file)
    }
}
