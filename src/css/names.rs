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
        "border-radius" | "outline-radius" | "corner" | "corners" => SlashRole::Radius,
        name if is_side_radius(name) => SlashRole::Radius,
        name if name.starts_with("grid") || name.starts_with("mask") => SlashRole::Separates,
        _ => SlashRole::Divides,
    }
}

/// Whether the property sets both corners of one side, as `border-top-radius` does.
fn is_side_radius(property: &str) -> bool {
    let side = property.strip_prefix("border-").and_then(|rest| rest.strip_suffix("-radius"));
    side.is_some_and(|side| is_among(side, "top right bottom left block-start block-end inline-start inline-end"))
}

/// Whether the property's value may hold names that its author makes up, such as a font called `Salt and Pepper`.
pub fn takes_custom_names(property: &str) -> bool {
    const FAMILIES: &str = "animation grid transition counter container list-style view-transition page \
        view-timeline scroll-timeline timeline- flow-";
    let name = canonical(property);
    is_among(&name, "font font-family will-change symbols additive-symbols system fallback speak-as negative pad")
        || is_among(&name, "prefix suffix types string-set bookmark-label color-scheme voice-family")
        || FAMILIES.split(' ').any(|family| name.starts_with(family))
}

/// The descriptor of this at-rule whose value may be any tokens, as a custom property's may.
#[inline]
pub fn free_descriptor(at_rule: &str) -> Option<&'static str> {
    let known = [("property", "initial-value"), ("function", "result")];
    known.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(at_rule)).map(|(_, descriptor)| descriptor)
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
    /// The basic shapes, in which a `/` separates what follows `round` or `with`.
    Shape,
    /// Functions that take names which the author makes up.
    Naming,
    /// `var()` and `env()`.
    Substitution,
    Attr,
    /// Functions whose arguments are not values.
    FreeForm,
    /// Any other function that CSS defines.
    Plain,
    Unknown,
}

/// Whether the function is one of CSS's ways to write a colour.
pub fn is_color_function(name: &str) -> bool {
    let has_channels = matches!(function_kind(name), FunctionKind::KnownColor | FunctionKind::OtherColor);
    (has_channels && !name.starts_with('-')) || is_among(name, "color-mix light-dark contrast-color")
}

pub fn function_kind(name: &str) -> FunctionKind {
    match &*canonical(name) {
        "calc" => FunctionKind::Calc,
        "min" | "max" | "clamp" | "round" | "mod" | "rem" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan"
        | "atan2" | "pow" | "sqrt" | "hypot" | "log" | "exp" | "abs" | "sign" => FunctionKind::Math,
        "calc-size" | "progress" | "random" => FunctionKind::FreeForm,
        "rgb" | "rgba" | "hsl" | "hsla" | "hwb" | "hwba" if !name.starts_with('-') => FunctionKind::KnownColor,
        "lab" | "lch" | "oklab" | "oklch" | "color" | "device-cmyk" | "ictcp" | "jzazbz" | "jzczhz" => {
            FunctionKind::OtherColor
        }
        "color-mix"
        | "palette-mix"
        | "linear-gradient"
        | "radial-gradient"
        | "conic-gradient"
        | "repeating-linear-gradient"
        | "repeating-radial-gradient"
        | "repeating-conic-gradient" => FunctionKind::Interpolating,
        "inset" | "rect" | "xywh" | "shape" => FunctionKind::Shape,
        "local" | "counter" | "counters" | "symbols" | "stylistic" | "styleset" | "character-variant" | "swash"
        | "ornaments" | "annotation" | "running" | "string" | "target-counter" | "target-counters" | "reversed"
        | "paint" => FunctionKind::Naming,
        "var" | "env" => FunctionKind::Substitution,
        "attr" => FunctionKind::Attr,
        "if" | "element" | "expression" | "alpha" | "random-item" | "calc-interpolate" | "color-interpolate" => {
            FunctionKind::FreeForm
        }
        "translate" | "translatex" | "translatey" | "translatez" | "translate3d" | "scale" | "scalex" | "scaley"
        | "scalez" | "scale3d" | "rotate" | "rotatex" | "rotatey" | "rotatez" | "rotate3d" | "skew" | "skewx"
        | "skewy" | "matrix" | "matrix3d" | "perspective" | "cubic-bezier" | "steps" | "linear" | "repeat"
        | "minmax" | "fit-content" | "blur" | "brightness" | "contrast" | "drop-shadow" | "grayscale"
        | "hue-rotate" | "invert" | "opacity" | "saturate" | "sepia" | "format" | "circle" | "ellipse" | "polygon"
        | "path" | "image-set" | "light-dark" => FunctionKind::Plain,
        _ if name.starts_with('-') && name.ends_with("-calc") => FunctionKind::Calc,
        _ if name.starts_with("--") => FunctionKind::FreeForm,
        _ => FunctionKind::Unknown,
    }
}

/// Whether `name` is one of the words in `names`, which have a space between them, in any case.
pub fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether `name` is more likely an HTML element than a property or a variable.
pub fn is_element(name: &str) -> bool {
    is_among(name, "article aside body button dialog div form html img input li nav ol option section select span")
        || is_among(name, "audio details fieldset h1 h2 h3 h4 h5 h6 iframe tbody td textarea th tr ul video")
}

/// Whether `subject:name` is more likely a selector than a declaration with no space after its colon.
pub fn is_pseudo_class(subject: &str, name: &str) -> bool {
    const FAMILIES: &str = "nth- first- last- only- focus read- user- placeholder any- active- target- host popover-";
    const NAMES: &str = "active after autofill before blank buffering checked defined dir disabled empty enabled \
        fullscreen future has hover in-range indeterminate invalid is lang link local-link matches modal muted not \
        open optional out-of-range past picture-in-picture playing required root scope seeking stalled state target \
        valid visited volume-locked where";
    let name = canonical(name);
    is_element(subject) || is_among(&name, NAMES) || FAMILIES.split(' ').any(|family| name.starts_with(family))
}

/// Whether the at-rule is nothing without a block.
pub fn needs_block(at_rule: &str) -> bool {
    const NAMES: &str = "color-profile container counter-style document font-face font-feature-values \
        font-palette-values function keyframes media page position-try property scope starting-style supports";
    is_among(&canonical(at_rule), NAMES)
}

/// Whether a bare 0 is invalid in this property, or means something other than zero of a unit.
pub fn needs_zero_unit(property: &str) -> bool {
    const FAMILIES: [&str; 11] = [
        "transition",
        "animation",
        "offset",
        "pause",
        "rest",
        "voice",
        "interest",
        "font-style",
        "font-stretch",
        "font-width",
        "glyph-orientation",
    ];
    const NAMES: [&str; 18] = [
        "flex",
        "flex-basis",
        "flex-preferred-size",
        "rotate",
        "initial-value",
        "result",
        "image-orientation",
        "image-resolution",
        "azimuth",
        "elevation",
        "pitch",
        "columns",
        "zoom",
        "text-size-adjust",
        "size-adjust",
        "ascent-override",
        "descent-override",
        "line-gap-override",
    ];
    if property.starts_with("--") {
        return true;
    }
    let name = canonical(property);
    NAMES.contains(&&*name) || FAMILIES.iter().any(|family| name.starts_with(family))
}
