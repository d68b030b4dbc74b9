//! The built-in members that only some releases have.

use super::{Builtin, BuiltinModule, globals};
use crate::sass::release::{Change, Release};

/// A change, the module that it touches, and names there. The module `""` is the global functions.
type Members = (Change, &'static str, &'static [&'static str]);

#[rustfmt::skip]
const ADDED: &[Members] = &[
    (Change::MathDiv, "math", &["div"]),
    (Change::MathDiv, "list", &["slash"]),
    (Change::Calculations, "meta", &["calc-args", "calc-name"]),
    (Change::NumberLimits, "math", &["epsilon", "max-number", "max-safe-integer", "min-number", "min-safe-integer"]),
    (Change::StringSplit, "string", &["split"]),
    (Change::MixinValues, "meta", &["accepts-content", "apply", "get-mixin", "module-mixins"]),
    (Change::MixinValues, "", &["get-mixin", "module-mixins"]),
    (Change::ColorSpaces, "color", &[
        "channel", "is-in-gamut", "is-legacy", "is-missing", "is-powerless", "same", "space", "to-gamut", "to-space",
    ]),
    (Change::ColorSpaces, "", &["color", "hwb", "lab", "lch", "oklab", "oklch"]),
    (Change::ModuleValues, "meta", &["css", "get-module", "load"]),
    (Change::ModuleValues, "", &["get-module", "load"]),
];

#[rustfmt::skip]
const REMOVED: &[Members] = &[
    (Change::FeatureExistsRemoved, "meta", &["feature-exists"]),
    (Change::FeatureExistsRemoved, "", &["feature-exists"]),
    (Change::LegacyColorFunctionsRemoved, "", &[
        "adjust-hue", "blue", "darken", "desaturate", "fade-in", "fade-out", "green", "hue", "lighten", "lightness",
        "opacify", "red", "saturate", "saturation", "transparentize",
    ]),
];

/// Whether the release has a member that is in the tables of `module`.
pub fn is_available(release: &Release, module: &str, name: &str) -> bool {
    let lacks = |table: &[Members], is_made: bool| {
        table
            .iter()
            .any(|&(change, owner, names)| release.has(change) == is_made && owner == module && names.contains(&name))
    };
    !lacks(ADDED, false) && !lacks(REMOVED, true)
}

pub fn global(release: &Release, name: &str) -> Option<&'static Builtin> {
    globals().find(|builtin| builtin.name == name).filter(|_| is_available(release, "", name))
}

/// The order that `meta.module-functions()` shows. Before colour spaces, `complement` came just before `adjust-hue`.
pub fn functions_in_order(release: &Release, module: &BuiltinModule) -> impl Iterator<Item = &'static Builtin> {
    let mut functions: Vec<_> = module.functions.iter().collect();
    let position = |name| module.functions.iter().position(|function| function.name == name);
    if !release.has(Change::ColorSpaces)
        && let (Some(old), Some(new)) = (position("adjust-hue"), position("complement"))
    {
        functions[old..=new].rotate_right(1);
    }
    functions.into_iter()
}
