//! How a built-in function declares its parameters.
//!
//! ```text
//! const APPEND: &[Overload] = &[overload(&["list", "val", "separator?"], append)];
//! pub static FUNCTIONS: &[Builtin] = &[Builtin::new("append", APPEND)];
//! pub static GLOBALS: &[Builtin] = &[Builtin::deprecated("append", "list.append", APPEND)];
//! ```

use crate::diagnostics::Result;
use crate::sass::value::{Context, Value};

/// It gets one value for each parameter. An optional one that was left out is [`Value::Unset`], and a rest parameter
/// is an argument list, whose keywords are an error unless the function marks them as read.
pub type Function = for<'a> fn(&Context<'a>, &[Value<'a>]) -> Result<Value<'a>>;

pub struct Builtin {
    pub name: &'static str,
    /// A call runs the first that its arguments fit.
    pub overloads: &'static [Overload],
    /// For a global function that is deprecated, the module's member to use, such as `map.get`.
    pub replacement: Option<&'static str>,
}

pub struct Overload {
    /// The names have no `$`. An optional one ends in `?`, and a rest parameter in `...`.
    pub parameters: &'static [&'static str],
    /// How many come before the first optional one.
    pub required: usize,
    pub has_rest: bool,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub enum Body {
    Function(Function),
    /// It looks at the running stylesheet, so the runtime runs it.
    Intrinsic(Intrinsic),
}

/// A built-in function or mixin that looks at the running stylesheet.
#[derive(Clone, Copy)]
pub enum Intrinsic {
    VariableExists,
    GlobalVariableExists,
    FunctionExists,
    MixinExists,
    ContentExists,
    ModuleVariables,
    ModuleFunctions,
    ModuleMixins,
    GetFunction,
    GetMixin,
    Call,
    Apply,
    LoadCss,
    Load,
    GetModule,
    Css,
    UniqueId,
}

impl Builtin {
    pub const fn new(name: &'static str, overloads: &'static [Overload]) -> Self {
        Self { name, overloads, replacement: None }
    }

    pub const fn deprecated(name: &'static str, replacement: &'static str, overloads: &'static [Overload]) -> Self {
        Self { name, overloads, replacement: Some(replacement) }
    }
}

pub const fn overload(parameters: &'static [&'static str], function: Function) -> Overload {
    Overload::new(parameters, Body::Function(function))
}

impl Overload {
    pub const fn new(parameters: &'static [&'static str], body: Body) -> Self {
        let mut required = 0;
        while required < parameters.len() && !matches!(parameters[required].as_bytes(), [.., b'?' | b'.']) {
            required += 1;
        }
        let has_rest = matches!(parameters, [.., last] if matches!(last.as_bytes(), [.., b'.']));
        Self { parameters, required, has_rest, body }
    }
}
