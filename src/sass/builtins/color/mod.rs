//! `sass:color`, and the global colour functions.

mod arguments;
mod components;
mod constructors;
mod filters;
mod legacy;
mod query;
mod transform;
mod update;

use super::{Builtin, Overload, overload};
use crate::sass::value::color::ColorSpace;

const COLOR: &[&str] = &["color"];
const CHANNELS: &[&str] = &["channels"];
const COLOR_AND_AMOUNT: &[&str] = &["color", "amount"];
const COLOR_AND_KEYWORDS: &[&str] = &["color", "kwargs..."];
const INVERT_PARAMETERS: &[&str] = &["color", "weight?", "space?"];

/// A function such as `red()`, which reads one channel of a legacy space.
macro_rules! getter {
    ($space:ident, $index:literal) => {
        &[overload(COLOR, |cx, arguments| legacy::channel(cx, arguments[0], ColorSpace::$space, $index))]
    };
}

/// A global function that the module lacks. Calling it there is an error that says what to use instead.
macro_rules! removed {
    ($name:literal, $channel:literal) => {
        Builtin::new(
            $name,
            &[overload(COLOR_AND_AMOUNT, |cx, arguments| Err(legacy::removed(cx, $name, $channel, arguments)))],
        )
    };
}

/// A function such as `lab()`, which takes its channels as one list.
macro_rules! list_form {
    ($name:literal, $space:ident) => {
        overload(CHANNELS, |cx, arguments| {
            components::parse(cx, $name, arguments[0], Some(ColorSpace::$space), "channels")
        })
    };
}

macro_rules! rgb {
    ($name:literal) => {
        &[
            overload(&["red", "green", "blue", "alpha"], |cx, arguments| {
                constructors::from_arguments(cx, $name, ColorSpace::Rgb, arguments)
            }),
            overload(&["red", "green", "blue"], |cx, arguments| {
                constructors::from_arguments(cx, $name, ColorSpace::Rgb, arguments)
            }),
            overload(&["color", "alpha"], |cx, arguments| constructors::with_alpha(cx, $name, arguments)),
            list_form!($name, Rgb),
        ]
    };
}

macro_rules! hsl {
    ($name:literal) => {
        &[
            overload(&["hue", "saturation", "lightness", "alpha"], |cx, arguments| {
                constructors::from_arguments(cx, $name, ColorSpace::Hsl, arguments)
            }),
            overload(&["hue", "saturation", "lightness"], |cx, arguments| {
                constructors::from_arguments(cx, $name, ColorSpace::Hsl, arguments)
            }),
            overload(&["hue", "saturation"], |cx, arguments| constructors::short_hsl(cx, $name, arguments)),
            list_form!($name, Hsl),
        ]
    };
}

const RED: &[Overload] = getter!(Rgb, 0);
const GREEN: &[Overload] = getter!(Rgb, 1);
const BLUE: &[Overload] = getter!(Rgb, 2);
const HUE: &[Overload] = getter!(Hsl, 0);
const SATURATION: &[Overload] = getter!(Hsl, 1);
const LIGHTNESS: &[Overload] = getter!(Hsl, 2);
const WHITENESS: &[Overload] = getter!(Hwb, 1);
const BLACKNESS: &[Overload] = getter!(Hwb, 2);
const RGB: &[Overload] = rgb!("rgb");
const RGBA: &[Overload] = rgb!("rgba");
const HSL: &[Overload] = hsl!("hsl");
const HSLA: &[Overload] = hsl!("hsla");
const MIX: &[Overload] = &[overload(&["color1", "color2", "weight?", "method?"], transform::mix)];
const COMPLEMENT: &[Overload] = &[overload(&["color", "space?"], transform::complement)];
const ADJUST: &[Overload] = &[overload(COLOR_AND_KEYWORDS, update::adjust)];
const SCALE: &[Overload] = &[overload(COLOR_AND_KEYWORDS, update::scale)];
const CHANGE: &[Overload] = &[overload(COLOR_AND_KEYWORDS, update::change)];
const IE_HEX_STR: &[Overload] = &[overload(COLOR, query::ie_hex_str)];

/// `meta.module-functions()` shows this order.
pub static FUNCTIONS: &[Builtin] = &[
    Builtin::new("red", RED),
    Builtin::new("green", GREEN),
    Builtin::new("blue", BLUE),
    Builtin::new("mix", MIX),
    Builtin::new("invert", &[overload(INVERT_PARAMETERS, filters::invert::<false>)]),
    Builtin::new("hue", HUE),
    Builtin::new("saturation", SATURATION),
    Builtin::new("lightness", LIGHTNESS),
    removed!("adjust-hue", "hue"),
    removed!("lighten", "lightness"),
    removed!("darken", "lightness"),
    removed!("saturate", "saturation"),
    removed!("desaturate", "saturation"),
    Builtin::new("grayscale", &[overload(COLOR, filters::grayscale::<false>)]),
    Builtin::new(
        "hwb",
        &[overload(&["hue", "whiteness", "blackness", "alpha?"], constructors::hwb), list_form!("hwb", Hwb)],
    ),
    Builtin::new("whiteness", WHITENESS),
    Builtin::new("blackness", BLACKNESS),
    removed!("opacify", "alpha"),
    removed!("fade-in", "alpha"),
    removed!("transparentize", "alpha"),
    removed!("fade-out", "alpha"),
    Builtin::new(
        "alpha",
        &[overload(COLOR, filters::alpha::<false>), overload(&["args..."], filters::alpha_options::<false>)],
    ),
    Builtin::new("opacity", &[overload(COLOR, filters::opacity::<false>)]),
    Builtin::new("space", &[overload(COLOR, query::space)]),
    Builtin::new("to-space", &[overload(&["color", "space"], transform::to_space)]),
    Builtin::new("is-legacy", &[overload(COLOR, query::is_legacy)]),
    Builtin::new("is-missing", &[overload(&["color", "channel"], query::is_missing)]),
    Builtin::new("is-in-gamut", &[overload(&["color", "space?"], query::is_in_gamut)]),
    Builtin::new("to-gamut", &[overload(&["color", "space?", "method?"], transform::to_gamut)]),
    Builtin::new("channel", &[overload(&["color", "channel", "space?"], query::channel)]),
    Builtin::new("same", &[overload(&["color1", "color2"], query::same)]),
    Builtin::new("is-powerless", &[overload(&["color", "channel", "space?"], query::is_powerless)]),
    Builtin::new("complement", COMPLEMENT),
    Builtin::new("adjust", ADJUST),
    Builtin::new("scale", SCALE),
    Builtin::new("change", CHANGE),
    Builtin::new("ie-hex-str", IE_HEX_STR),
];

pub static GLOBALS: &[Builtin] = &[
    Builtin::new("rgb", RGB),
    Builtin::new("rgba", RGBA),
    Builtin::new("hsl", HSL),
    Builtin::new("hsla", HSLA),
    Builtin::new("hwb", &[list_form!("hwb", Hwb)]),
    Builtin::new("lab", &[list_form!("lab", Lab)]),
    Builtin::new("lch", &[list_form!("lch", Lch)]),
    Builtin::new("oklab", &[list_form!("oklab", Oklab)]),
    Builtin::new("oklch", &[list_form!("oklch", Oklch)]),
    Builtin::new("color", &[overload(&["description"], constructors::color)]),
    Builtin::new("ie-hex-str", IE_HEX_STR),
    // These are also CSS filters, so they warn only when they are used on a colour.
    Builtin::new("invert", &[overload(INVERT_PARAMETERS, filters::invert::<true>)]),
    Builtin::new("grayscale", &[overload(COLOR, filters::grayscale::<true>)]),
    Builtin::new("saturate", &[overload(&["amount"], filters::saturate), overload(COLOR_AND_AMOUNT, legacy::saturate)]),
    Builtin::new(
        "alpha",
        &[overload(COLOR, filters::alpha::<true>), overload(&["args..."], filters::alpha_options::<true>)],
    ),
    Builtin::new("opacity", &[overload(COLOR, filters::opacity::<true>)]),
    Builtin::deprecated("red", "color.red", RED),
    Builtin::deprecated("green", "color.green", GREEN),
    Builtin::deprecated("blue", "color.blue", BLUE),
    Builtin::deprecated("hue", "color.hue", HUE),
    Builtin::deprecated("saturation", "color.saturation", SATURATION),
    Builtin::deprecated("lightness", "color.lightness", LIGHTNESS),
    Builtin::deprecated("mix", "color.mix", MIX),
    Builtin::deprecated("complement", "color.complement", COMPLEMENT),
    Builtin::deprecated("adjust-color", "color.adjust", ADJUST),
    Builtin::deprecated("scale-color", "color.scale", SCALE),
    Builtin::deprecated("change-color", "color.change", CHANGE),
    Builtin::deprecated("adjust-hue", "color.adjust", &[overload(&["color", "degrees"], legacy::adjust_hue)]),
    Builtin::deprecated("lighten", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::lighten)]),
    Builtin::deprecated("darken", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::darken)]),
    Builtin::deprecated("desaturate", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::desaturate)]),
    Builtin::deprecated("opacify", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::opacify)]),
    Builtin::deprecated("fade-in", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::fade_in)]),
    Builtin::deprecated("transparentize", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::transparentize)]),
    Builtin::deprecated("fade-out", "color.adjust", &[overload(COLOR_AND_AMOUNT, legacy::fade_out)]),
];
