//! Sass's built-in modules and global functions.
//!
//! Each file declares two tables: `FUNCTIONS`, the members of its module, and `GLOBALS`, those that need no `@use`.

mod availability;
mod color;
mod list;
mod map;
mod math;
mod meta;
mod selector;
mod string;

pub use self::availability::{functions_in_order, global, is_available};
pub use super::value::callable::{Body, Builtin, Function, Intrinsic, Overload, overload};

/// A module that `@use "sass:…"` loads.
pub struct BuiltinModule {
    pub name: &'static str,
    pub functions: &'static [Builtin],
    pub mixins: &'static [Builtin],
    pub variables: &'static [(&'static str, f64)],
}

const fn functions(name: &'static str, functions: &'static [Builtin]) -> BuiltinModule {
    BuiltinModule { name, functions, mixins: &[], variables: &[] }
}

pub static MODULES: [BuiltinModule; 7] = [
    functions("color", color::FUNCTIONS),
    functions("list", list::FUNCTIONS),
    functions("map", map::FUNCTIONS),
    BuiltinModule { variables: math::VARIABLES, ..functions("math", math::FUNCTIONS) },
    BuiltinModule { mixins: meta::MIXINS, ..functions("meta", meta::FUNCTIONS) },
    functions("selector", selector::FUNCTIONS),
    functions("string", string::FUNCTIONS),
];

pub fn globals() -> impl Iterator<Item = &'static Builtin> {
    [map::GLOBALS, list::GLOBALS, meta::GLOBALS, string::GLOBALS, math::GLOBALS, color::GLOBALS, selector::GLOBALS]
        .into_iter()
        .flatten()
}
