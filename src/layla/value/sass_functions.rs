//! Sass's global functions, which Layla would print as if they were CSS's.

use super::{Heap, Value};

/// What to do in Layla, if a call of `name` with these arguments is meant for Sass.
pub fn replacement<'a>(heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Option<&'static str> {
    let takes_color = || matches!(arguments.first().map(|first| first.as_color(heap)), Some(Ok(Some(_))));
    Some(match name {
        // CSS has these too, for numbers.
        "saturate" | "invert" | "grayscale" | "alpha" | "opacity" | "mix" if !takes_color() => return None,
        "saturate" => "write `$color.saturate(10%)`",
        "invert" => "write `$color.invert`",
        "grayscale" => "write `$color.gray`",
        "alpha" | "opacity" => "write `$color.alpha`",
        "mix" => "write `$color.mix($other, 50%)`",

        "darken" => "write `$color.darken(10%)`",
        "lighten" => "write `$color.lighten(10%)`",
        "desaturate" => "write `$color.desaturate(10%)`",
        "adjust-hue" => "write `$color.spin(30deg)`",
        "complement" => "write `$color.spin(180deg)`",
        "opacify" | "fade-in" => "write `$color.alpha($color.alpha + 0.1)`",
        "transparentize" | "fade-out" => "write `$color.alpha($color.alpha - 0.1)`",
        "adjust-color" | "scale-color" | "change-color" => "set a channel with its method, as in `$color.hue(90deg)`",
        "red" => "write `$color.red`",
        "green" => "write `$color.green`",
        "blue" => "write `$color.blue`",
        "hue" => "write `$color.hue`",
        "saturation" => "write `$color.saturation`",
        "lightness" => "write `$color.lightness`",
        "ie-hex-str" => "start from `$color.hex`",

        "percentage" => "write `$number * 100%`",
        "ceil" => "write `$number.ceil`",
        "floor" => "write `$number.floor`",
        "unit" => "write `$number.unit`",
        "unitless" => "write `$number.pure?`",
        "comparable" => "compare each `$number.unit`",

        "quote" => "write `$text.quoted`",
        "unquote" => "write `$text.raw`",
        "str-length" => "write `$text.length`",
        "str-index" => "write `$text.index-of($part)`, which counts from 0",
        "str-slice" | "str-insert" => "use `$text.slice($start, $end)`, which counts from 0",
        "to-upper-case" => "write `$text.upper-case`",
        "to-lower-case" => "write `$text.lower-case`",
        "unique-id" => "write `id-#{(1..999999).random}`",

        "length" => "write `$list.length`",
        "nth" => "write `$list::0`, which counts from 0",
        "set-nth" => "write `$list::0 = $item`, which counts from 0",
        "index" => "write `$list.index-of($item)`, which counts from 0",
        "append" => "write `$list + ($item,)`",
        "join" => "write `$list + $other`",
        "zip" => "write `for $i, $item in $list`, and read `$other::$i`",
        "list-separator" | "is-bracketed" => "set the separator with `$list.commas` or `$list.spaces`",

        "map-get" => "write `$map::key`",
        "map-has-key" => "write `$map has key`",
        "map-merge" => "write `$map + $other`",
        "map-remove" => "write `$map.remove(key)`",
        "map-keys" => "write `$map.keys`",
        "map-values" => "write `$map.values`",

        "type-of" => "write `$value.type`",
        "inspect" => "write `$value.repr`",
        "call" | "get-function" => "a function is a value: write `$function(…)`",
        "keywords" => "arguments have no names: pass a block",
        "variable-exists"
        | "global-variable-exists"
        | "function-exists"
        | "mixin-exists"
        | "content-exists"
        | "feature-exists" => "give the name a default with `|=`, and test its value",
        "selector-nest" | "selector-append" | "selector-extend" | "selector-replace" | "selector-unify"
        | "selector-parse" | "simple-selectors" | "is-superselector" => {
            "nest the rules, or work on `&.selector` as text"
        }
        // Sass takes `_` for `-`.
        _ if name.as_bytes().contains(&b'_') => return replacement(heap, &name.replace('_', "-"), arguments),
        _ => return None,
    })
}
