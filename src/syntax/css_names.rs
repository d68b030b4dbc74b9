//! What the parser and the compiler know about CSS's own names.

use std::borrow::Cow;

/// `name` without a vendor prefix such as `-webkit-`.
#[inline]
pub fn without_prefix(name: &str) -> &str {
    name.strip_prefix('-').and_then(|rest| rest.split_once('-')).map_or(name, |(_, rest)| rest)
}

/// `name` as CSS compares it: in lower case, and here without a vendor prefix.
#[inline]
pub fn canonical(name: &str) -> Cow<'_, str> {
    let name = if name.starts_with("--") { name } else { without_prefix(name) };
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) { name.to_ascii_lowercase().into() } else { name.into() }
}

/// What a `/` outside parentheses does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SlashRole {
    #[default]
    Divides,
    Separates,
    /// It separates, unless a pure non-zero number is on its right.
    Radius,
}

pub fn slash_role(property: &str) -> SlashRole {
    match &*canonical(property) {
        "font" | "aspect-ratio" | "background" | "border-image" | "offset" | "container" | "content"
        | "animation-trigger" | "timeline-trigger" => SlashRole::Separates,
        "border-radius"
        | "border-top-radius"
        | "border-right-radius"
        | "border-bottom-radius"
        | "border-left-radius" => SlashRole::Radius,
        name if name.starts_with("grid") || name.starts_with("mask") => SlashRole::Separates,
        _ => SlashRole::Divides,
    }
}

/// Whether the property's value may hold names that its author makes up, such as a font called `Salt and Pepper`.
pub fn takes_custom_names(property: &str) -> bool {
    const FAMILIES: [&str; 8] =
        ["animation", "grid", "transition", "counter", "container", "list-style", "view-transition", "page"];
    let name = canonical(property);
    matches!(&*name, "font" | "font-family" | "will-change") || FAMILIES.iter().any(|family| name.starts_with(family))
}

/// The families of CSS functions that are read or compiled in their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// `calc()`, which is a value of its own.
    Calc,
    /// The other math functions.
    Math,
    /// `rgb()`, `hsl()` and `hwb()`, which make a colour when they can.
    KnownColor,
    /// The colour functions that always print as written.
    OtherColor,
    /// Gradients and `color-mix()`, where `in` is a word.
    Interpolating,
    /// The basic shapes that take `round` and radii.
    Shape,
    /// `var()` and `env()`.
    Substitution,
    Attr,
    /// Functions whose arguments are not values.
    FreeForm,
    /// Any other function that CSS defines.
    Plain,
    Unknown,
}

pub fn function_kind(name: &str) -> FunctionKind {
    match &*canonical(name) {
        "calc" => FunctionKind::Calc,
        "min" | "max" | "clamp" | "round" | "mod" | "rem" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan"
        | "atan2" | "pow" | "sqrt" | "hypot" | "log" | "exp" | "abs" | "sign" => FunctionKind::Math,
        "calc-size" | "progress" | "random" => FunctionKind::FreeForm,
        "rgb" | "rgba" | "hsl" | "hsla" | "hwb" | "hwba" if !name.starts_with('-') => FunctionKind::KnownColor,
        "lab" | "lch" | "oklab" | "oklch" | "color" | "device-cmyk" => FunctionKind::OtherColor,
        "color-mix"
        | "palette-mix"
        | "linear-gradient"
        | "radial-gradient"
        | "conic-gradient"
        | "repeating-linear-gradient"
        | "repeating-radial-gradient"
        | "repeating-conic-gradient" => FunctionKind::Interpolating,
        "inset" | "rect" | "xywh" => FunctionKind::Shape,
        "var" | "env" => FunctionKind::Substitution,
        "attr" => FunctionKind::Attr,
        "if" | "element" | "expression" | "alpha" => FunctionKind::FreeForm,
        "translate" | "translatex" | "translatey" | "translatez" | "translate3d" | "scale" | "scalex" | "scaley"
        | "scalez" | "scale3d" | "rotate" | "rotatex" | "rotatey" | "rotatez" | "rotate3d" | "skew" | "skewx"
        | "skewy" | "matrix" | "matrix3d" | "perspective" | "cubic-bezier" | "steps" | "linear" | "repeat"
        | "minmax" | "fit-content" | "blur" | "brightness" | "contrast" | "drop-shadow" | "grayscale"
        | "hue-rotate" | "invert" | "opacity" | "saturate" | "sepia" | "format" | "local" | "counter" | "counters"
        | "circle" | "ellipse" | "polygon" | "path" | "image-set" | "light-dark" => FunctionKind::Plain,
        _ if name.starts_with('-') && name.ends_with("-calc") => FunctionKind::Calc,
        _ => FunctionKind::Unknown,
    }
}

/// Whether `a:name` is more likely a selector than a declaration with no space after its colon.
pub fn is_pseudo_class(name: &str) -> bool {
    const FAMILIES: [&str; 8] = ["nth-", "first-", "last-", "only-", "focus", "read-", "user-", "placeholder"];
    const NAMES: [&str; 27] = [
        "hover",
        "active",
        "visited",
        "link",
        "any-link",
        "target",
        "checked",
        "disabled",
        "enabled",
        "empty",
        "root",
        "not",
        "is",
        "where",
        "has",
        "lang",
        "dir",
        "before",
        "after",
        "valid",
        "invalid",
        "required",
        "optional",
        "indeterminate",
        "open",
        "modal",
        "defined",
    ];
    NAMES.contains(&name) || FAMILIES.iter().any(|family| name.starts_with(family))
}
