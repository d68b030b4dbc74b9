//! `sass:meta`, and the global `if()`.

use super::{Body, Builtin, Intrinsic, Overload, overload};
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::{Context, List, Map, Separator, Value};

const fn intrinsic(parameters: &'static [&'static str], intrinsic: Intrinsic) -> Overload {
    Overload::new(parameters, Body::Intrinsic(intrinsic))
}

const FEATURE_EXISTS: &[Overload] = &[overload(&["feature"], feature_exists)];
const INSPECT: &[Overload] = &[overload(&["value"], inspect)];
const TYPE_OF: &[Overload] = &[overload(&["value"], type_of)];
const KEYWORDS: &[Overload] = &[overload(&["args"], keywords)];
const GLOBAL_VARIABLE_EXISTS: &[Overload] = &[intrinsic(&["name", "module?"], Intrinsic::GlobalVariableExists)];
const VARIABLE_EXISTS: &[Overload] = &[intrinsic(&["name"], Intrinsic::VariableExists)];
const FUNCTION_EXISTS: &[Overload] = &[intrinsic(&["name", "module?"], Intrinsic::FunctionExists)];
const MIXIN_EXISTS: &[Overload] = &[intrinsic(&["name", "module?"], Intrinsic::MixinExists)];
const CONTENT_EXISTS: &[Overload] = &[intrinsic(&[], Intrinsic::ContentExists)];
const GET_FUNCTION: &[Overload] = &[intrinsic(&["name", "css?", "module?"], Intrinsic::GetFunction)];
const GET_MIXIN: &[Overload] = &[intrinsic(&["name", "module?"], Intrinsic::GetMixin)];
const MODULE_VARIABLES: &[Overload] = &[intrinsic(&["module"], Intrinsic::ModuleVariables)];
const MODULE_FUNCTIONS: &[Overload] = &[intrinsic(&["module"], Intrinsic::ModuleFunctions)];
const MODULE_MIXINS: &[Overload] = &[intrinsic(&["module"], Intrinsic::ModuleMixins)];
const GET_MODULE: &[Overload] = &[intrinsic(&["module"], Intrinsic::GetModule)];
const LOAD: &[Overload] = &[intrinsic(&["url", "with?"], Intrinsic::Load)];
const CALL: &[Overload] = &[intrinsic(&["function", "args..."], Intrinsic::Call)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("feature-exists", FEATURE_EXISTS),
    Builtin::new("inspect", INSPECT),
    Builtin::new("type-of", TYPE_OF),
    Builtin::new("keywords", KEYWORDS),
    Builtin::new("calc-name", &[overload(&["calc"], calc_name)]),
    Builtin::new("calc-args", &[overload(&["calc"], calc_args)]),
    Builtin::new("accepts-content", &[overload(&["mixin"], accepts_content)]),
    Builtin::new("global-variable-exists", GLOBAL_VARIABLE_EXISTS),
    Builtin::new("variable-exists", VARIABLE_EXISTS),
    Builtin::new("function-exists", FUNCTION_EXISTS),
    Builtin::new("mixin-exists", MIXIN_EXISTS),
    Builtin::new("content-exists", CONTENT_EXISTS),
    Builtin::new("module-variables", MODULE_VARIABLES),
    Builtin::new("module-functions", MODULE_FUNCTIONS),
    Builtin::new("module-mixins", MODULE_MIXINS),
    Builtin::new("get-function", GET_FUNCTION),
    Builtin::new("get-mixin", GET_MIXIN),
    Builtin::new("get-module", GET_MODULE),
    Builtin::new("load", LOAD),
    Builtin::new("call", CALL),
];

pub static MIXINS: &[Builtin] = &[
    Builtin::new("css", &[intrinsic(&["module"], Intrinsic::Css)]),
    Builtin::new("load-css", &[intrinsic(&["url", "with?"], Intrinsic::LoadCss)]),
    Builtin::new("apply", &[intrinsic(&["mixin", "args..."], Intrinsic::Apply)]),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::deprecated("type-of", "meta.type-of", TYPE_OF),
    Builtin::deprecated("inspect", "meta.inspect", INSPECT),
    Builtin::deprecated("keywords", "meta.keywords", KEYWORDS),
    Builtin::deprecated("feature-exists", "meta.feature-exists", FEATURE_EXISTS),
    Builtin::deprecated("global-variable-exists", "meta.global-variable-exists", GLOBAL_VARIABLE_EXISTS),
    Builtin::deprecated("variable-exists", "meta.variable-exists", VARIABLE_EXISTS),
    Builtin::deprecated("function-exists", "meta.function-exists", FUNCTION_EXISTS),
    Builtin::deprecated("mixin-exists", "meta.mixin-exists", MIXIN_EXISTS),
    Builtin::deprecated("content-exists", "meta.content-exists", CONTENT_EXISTS),
    Builtin::deprecated("get-function", "meta.get-function", GET_FUNCTION),
    Builtin::deprecated("get-mixin", "meta.get-mixin", GET_MIXIN),
    Builtin::deprecated("module-variables", "meta.module-variables", MODULE_VARIABLES),
    Builtin::deprecated("module-functions", "meta.module-functions", MODULE_FUNCTIONS),
    Builtin::deprecated("module-mixins", "meta.module-mixins", MODULE_MIXINS),
    Builtin::deprecated("get-module", "meta.get-module", GET_MODULE),
    Builtin::deprecated("load", "meta.load", LOAD),
    Builtin::deprecated("call", "meta.call", CALL),
    Builtin::new("if", &[overload(&["condition", "if-true", "if-false"], choose)]),
];

const FEATURES: [&str; 5] =
    ["global-variable-shadowing", "extend-selector-pseudoclass", "units-level-3", "at-error", "custom-property"];

fn choose<'a>(_: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(arguments[if arguments[0].is_truthy() { 1 } else { 2 }])
}

fn feature_exists<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    cx.deprecate(Deprecation::FeatureExists, || {
        "feature-exists() is deprecated: every feature that it knows exists".to_owned()
    });
    Ok(Value::Bool(FEATURES.contains(&arguments[0].expect_str(cx, "feature")?)))
}

fn inspect<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(cx.unquoted(arguments[0].inspect(cx)?))
}

fn type_of<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(cx.unquoted(arguments[0].type_name()))
}

fn keywords<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let Value::List(List { keywords: Some(keywords), .. }) = arguments[0] else {
        return Err(arguments[0].is_not(cx, "an argument list", "args"));
    };
    keywords.were_read.set(true);
    let mut map = Map::with_capacity(cx, keywords.entries.len())?;
    for &(name, value) in keywords.entries {
        map.insert(cx, cx.unquoted(name), value)?;
    }
    Ok(map.finish(cx))
}

fn calc_name<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    Ok(cx.string(arguments[0].expect_calculation(cx, "calc")?.name, !cx.release.has(Change::UnquotedNames)))
}

fn calc_args<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let visible = |&operand: &Value<'a>| match operand {
        Value::Operation(_) => operand.inspect(cx).map(|text| cx.unquoted(text)),
        Value::String { text, .. } => Ok(Value::String { is_quoted: false, text }),
        other => Ok(other),
    };
    let items =
        arguments[0].expect_calculation(cx, "calc")?.arguments.iter().map(visible).collect::<Result<Vec<_>>>()?;
    Ok(Value::List(List::new(cx, &items, Separator::Comma, false)?))
}

fn accepts_content<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    match arguments[0] {
        Value::Mixin(mixin) => Ok(Value::Bool(mixin.accepts_content())),
        other => Err(other.is_not(cx, "a mixin reference", "mixin")),
    }
}
