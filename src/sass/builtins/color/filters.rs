//! The colour functions that share their names with filters: CSS's, and the `alpha()` of Internet Explorer.
//!
//! A global one is deprecated on a colour, and a member of the module is deprecated as a filter.

use super::arguments::{css_call, is_special_number, legacy_color, warn_of_global};
use super::transform;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;
use crate::sass::value::{Context, Unit, Value, argument_error};

#[inline]
fn is_filter_amount(value: Value, is_global: bool) -> bool {
    value.as_number().is_some() || (is_global && is_special_number(value))
}

fn filter<'a>(cx: &Context<'a>, function: &str, argument: Value<'a>, is_global: bool) -> Result<Value<'a>> {
    if !is_global && matches!(function, "alpha" | "opacity") && cx.release.has(Change::LegacyColorFunctionsRemoved) {
        return Err(argument.is_not(cx, "a color", "color"));
    }
    let call = css_call(cx, function, &[argument])?;
    if !is_global {
        cx.deprecate_case(Deprecation::ColorModuleCompat, call.as_unquoted(), || {
            format!("Using color.{function}() as a filter is deprecated. Write {} instead.", call.describe(cx))
        });
    }
    Ok(call)
}

pub fn invert<'a, const IS_GLOBAL: bool>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let is_filter = is_filter_amount(arguments[0], IS_GLOBAL);
    if IS_GLOBAL && !is_filter {
        warn_of_global(cx, "color.invert");
    }
    let weight = arguments[1].or(Value::Number(Unit::PERCENT, 100.0)).expect_number(cx, "weight")?;
    if !is_filter {
        return transform::invert(cx, arguments[0], weight, arguments[2]);
    }
    if weight.value != 100.0 || weight.unit != Unit::PERCENT {
        return Err(argument_error("", "The plain-CSS invert() function takes only one argument"));
    }
    filter(cx, "invert", arguments[0], IS_GLOBAL)
}

pub fn grayscale<'a, const IS_GLOBAL: bool>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if is_filter_amount(arguments[0], IS_GLOBAL) {
        return filter(cx, "grayscale", arguments[0], IS_GLOBAL);
    }
    if IS_GLOBAL {
        warn_of_global(cx, "color.grayscale");
    }
    Ok(cx.color(transform::grayscale(arguments[0].expect_color(cx, "color")?)))
}

/// The global `saturate()` with one argument.
pub fn saturate<'a>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if !is_filter_amount(arguments[0], true) {
        return Err(arguments[0].is_not(cx, "a number", "amount"));
    }
    css_call(cx, "saturate", arguments)
}

pub fn opacity<'a, const IS_GLOBAL: bool>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if is_filter_amount(arguments[0], IS_GLOBAL) {
        return filter(cx, "opacity", arguments[0], IS_GLOBAL);
    }
    if IS_GLOBAL {
        warn_of_global(cx, "color.opacity");
    }
    warn_of_getter(cx, "opacity");
    Ok(Value::unitless(arguments[0].expect_color(cx, "color")?.alpha()))
}

fn warn_of_getter(cx: &Context, function: &str) {
    cx.deprecate(Deprecation::ColorOpacity, || {
        format!("{function}() of a colour is deprecated.\nWrite color.channel($color, \"alpha\")")
    });
}

/// Whether it starts like `opacity=50`.
fn is_filter_option(value: Value) -> bool {
    value.as_unquoted().is_some_and(|text| {
        let rest = text.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
        rest.len() < text.len() && rest.trim_start().starts_with('=')
    })
}

pub fn alpha<'a, const IS_GLOBAL: bool>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    if is_filter_option(arguments[0]) {
        return filter(cx, "alpha", arguments[0], IS_GLOBAL);
    }
    let color = legacy_color(cx, arguments[0], "color", "use color.channel()")?;
    if IS_GLOBAL {
        warn_of_global(cx, "color.alpha");
    }
    warn_of_getter(cx, "alpha");
    Ok(Value::unitless(color.alpha()))
}

/// `alpha()` with any other number of arguments.
pub fn alpha_options<'a, const IS_GLOBAL: bool>(cx: &Context<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let options = arguments[0].as_list(cx)?;
    if options.is_empty() {
        return Err(argument_error("", "Missing argument $color"));
    }
    if !options.iter().all(is_filter_option) {
        return Err(argument_error("", format!("Only 1 argument allowed, but {} were passed", options.len())));
    }
    filter(cx, "alpha", arguments[0], IS_GLOBAL)
}
