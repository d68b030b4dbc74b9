//! Functions that the host program defines. A name means one only if no stylesheet and no built-in function has it.

use std::cell::Cell;
use std::sync::Arc;

use super::arguments::{Arguments, check_keywords_were_read};
use super::operands::without_slash;
use super::parameters::Parameters;
use super::{Callable, Frame, Runtime};
use crate::diagnostics::{Error, Result, Source};
use crate::sass::syntax::{Syntax, parse_signature};
use crate::sass::value::callable::{HostFunction, HostParameter};
use crate::sass::value::{Context, Value};
use crate::sass::{Placement, compile};
use crate::vm;

/// About what the syntax tree of a signature takes for each byte of its text.
const TREE_BYTES_PER_BYTE: usize = 32;

pub trait HostFunctions {
    /// The signature of the global function with this name, in which each `_` has become `-`.
    fn signature(&self, name: &str) -> Option<&str>;

    /// There is one argument for each parameter. `handles` lasts as long as the entry, for the functions and mixins
    /// that the host knows by their positions in it.
    fn call<'a>(
        &self,
        cx: &Context<'a>,
        function: &HostFunction<'a>,
        arguments: &[Value<'a>],
        handles: &mut Vec<Value<'a>>,
    ) -> Result<Value<'a>>;
}

impl<'a> HostFunction<'a> {
    /// The function with a signature such as `name($a, $b: 1, $c...)`, as a value.
    pub fn value(cx: &Context<'a>, signature: &str, id: Option<u32>) -> Result<Value<'a>> {
        cx.charge_memory(signature.len().saturating_mul(TREE_BYTES_PER_BYTE))?;
        let text = cx.alloc_str(signature)?;
        let parsed = parse_signature(cx.arena.bump(), text).map_err(|error| invalid(signature, &error))?;
        let parameters = cx.alloc_slice(parsed.parameters.len(), |at| {
            let (name, default) = &parsed.parameters[at];
            let default =
                default.as_ref().and_then(|value| text.get(value.span.start as usize..value.span.end as usize));
            HostParameter { name, default, code: Cell::new(None) }
        })?;
        let name = text.split('(').next().unwrap_or(text);
        let function = cx.alloc(Self { name, id, parameters, has_rest: parsed.rest.is_some() });
        Ok(Value::Function(cx.alloc(Callable::Host(function))))
    }

    /// The name that [`HostFunctions::signature`] will be asked for, unless the signature is not valid.
    pub fn name_in(signature: &str) -> Result<String> {
        let bump = bumpalo::Bump::new();
        let name = parse_signature(&bump, signature).map(|parsed| parsed.name.to_owned());
        name.map_err(|error| invalid(signature, &error))
    }
}

fn invalid(signature: &str, cause: &Error) -> Error {
    Error::syntax(format!("Invalid signature \"{signature}\": {}", cause.message()))
}

impl Parameters for HostFunction<'_> {
    fn count(&self) -> usize {
        self.parameters.len()
    }

    fn name(&self, position: usize) -> &str {
        self.parameters[position].name
    }

    fn is_optional(&self, position: usize) -> bool {
        self.parameters[position].default.is_some()
    }

    fn has_rest(&self) -> bool {
        self.has_rest
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn host_function(&self, name: &str) -> Option<Value<'a>> {
        HostFunction::value(self.cx, self.host.functions()?.signature(name)?, None).ok()
    }

    #[cold]
    pub(super) fn call_host(
        &mut self,
        frame: &Frame<'a>,
        function: &'a HostFunction<'a>,
        arguments: &mut Arguments<'a>,
    ) -> Result<Value<'a>> {
        arguments.bind(self.cx, function)?;
        for (argument, parameter) in arguments.positional.iter_mut().zip(function.parameters) {
            if matches!(argument, Value::Unset) {
                *argument = self.default_value(frame, parameter)?;
            }
        }
        let functions = self.host.functions().ok_or_else(vm::malformed)?;
        let result = functions.call(self.cx, function, &arguments.positional, &mut self.handles)?;
        if let (true, Some(&rest)) = (function.has_rest, arguments.positional.last()) {
            check_keywords_were_read(rest)?;
        }
        self.cx.count_memory(size_of::<Value>());
        self.unique_ids.host_results.push(result);
        Ok(result)
    }

    /// As in Dart Sass, a default sees the caller's modules and global names, and not the other parameters.
    fn default_value(&mut self, caller: &Frame<'a>, parameter: &HostParameter<'a>) -> Result<Value<'a>> {
        let linked = match parameter.code.get() {
            Some(linked) => linked,
            None => {
                let text = format!("@function default() {{ @return {}; }}", parameter.default.unwrap_or("null"));
                let source = Arc::new(Source::new(format!("the default of ${}", parameter.name), text));
                self.link(self.keep(Arc::new(compile(source, Syntax::Scss, Placement::Root, self.cx.release)?)))?
            }
        };
        parameter.code.set(Some(linked));
        let env = self.new_env(linked, caller.env.scope, caller.env.uses, None)?;
        let routine = linked.routines.first().ok_or_else(vm::malformed)?;
        let result = self.nested_in(Some(caller), |this| vm::execute(this, Frame::new(routine, env, 1)))?;
        Ok(without_slash(self.cx, result))
    }
}
