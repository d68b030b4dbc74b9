//! CSS's colour functions.

use smallvec::SmallVec;

use super::{Channel, Color, Space};
use crate::bytecode::{Quoting, Separator};
use crate::diagnostics::{Error, Result};
use crate::layla::value::format::describe;
use crate::layla::value::{Heap, Value};

/// The colour that `rgb()`, `hsl()`, `hwb()` or their forms with an `a` make, with the name in any case. `None` means
/// that the call prints as written: it has another name, or an argument that only a browser can work out.
#[inline]
pub fn from_call<'a>(heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Result<Option<Color>> {
    let ([a, b, c] | [a, b, c, b'a' | b'A']) = *name.as_bytes() else {
        return Ok(None);
    };
    let space = match &[a, b, c].map(|letter| letter.to_ascii_lowercase()) {
        b"rgb" => Space::Rgb,
        b"hsl" => Space::Hsl,
        b"hwb" => Space::Hwb,
        _ => return Ok(None),
    };
    make(heap, name, space, arguments)
}

fn make<'a>(heap: &Heap<'a>, name: &str, space: Space, arguments: &[Value<'a>]) -> Result<Option<Color>> {
    let mut parts = SmallVec::<[Value; 8]>::new();
    match *arguments {
        [only] => spread(heap, only, 2, &mut parts)?,
        _ => parts.extend(arguments.iter().map(|argument| argument.unimportant())),
    }
    for &part in &parts {
        // A browser does not know the form with a colour and an alpha.
        if needs_browser(heap, part)? && !(parts.len() == 2 && parts[0].as_color(heap)?.is_some()) {
            return Ok(None);
        }
    }
    let refusal = |wanted: &str, found: Value<'a>| {
        Error::value(format!("`{name}()` takes {wanted} here, and got {}", describe(found, heap)))
    };
    let (color, alpha) = match parts[..] {
        [first, second, third] | [first, second, third, _] => {
            let mut channels = [0.0; 4];
            for (index, part) in [first, second, third].into_iter().enumerate() {
                let scale = Channel { space, index }.scale();
                let value = part.as_number().and_then(|number| scale.read(number, heap));
                channels[index] = scale.limit(value.ok_or_else(|| refusal(scale.accepts(), part))?);
            }
            (Color::BLACK.with_channels(space, channels), parts.get(3).copied())
        }
        [color, alpha] if let Some(color) = color.as_color(heap)? => (color, Some(alpha)),
        [other, _] if other.as_number().is_none() => return Err(refusal("a colour that is known", other)),
        _ => {
            let count = parts.len();
            let takes = "three channels and an optional alpha, or a colour and an alpha";
            return Err(Error::reference(format!("`{name}()` takes {takes}, and got {count}")));
        }
    };
    let Some(alpha) = alpha else {
        return Ok(Some(color));
    };
    color.with_alpha(alpha).map(Some).ok_or_else(|| refusal("an alpha from 0 to 1 or a percentage", alpha))
}

/// Collects the parts of the space syntax, `a b c / d`, whose lists nest `levels` deep.
fn spread<'a>(heap: &Heap<'a>, value: Value<'a>, levels: u8, parts: &mut SmallVec<[Value<'a>; 8]>) -> Result<()> {
    match value.unimportant() {
        Value::List(list) if levels > 0 && (levels == 2 || list.separator != Separator::Comma) => {
            heap.charge_work(list.len())?;
            heap.check_room((parts.len() + list.len()) * size_of::<Value>())?;
            list.iter().try_for_each(|item| spread(heap, item, levels - 1, parts))
        }
        other => {
            parts.push(other);
            Ok(())
        }
    }
}

fn needs_browser<'a>(heap: &Heap<'a>, part: Value<'a>) -> Result<bool> {
    let is_open = |value: Value<'a>| {
        Ok(match value {
            Value::Calc(_) | Value::Str(Quoting::Css, _) => true,
            Value::Str(Quoting::Unquoted | Quoting::Raw, text) => {
                let text = text.get(heap)?;
                text.eq_ignore_ascii_case("none") || text.eq_ignore_ascii_case("from") || text.ends_with(')')
            }
            _ => false,
        })
    };
    let Value::List(list) = part else {
        return is_open(part);
    };
    heap.charge_work(list.len())?;
    list.iter().try_fold(false, |found, item| Ok(found || is_open(item)?))
}

impl<'a> Value<'a> {
    /// The colour that this value is, or is the name of.
    #[inline]
    pub fn as_color(self, heap: &Heap<'a>) -> Result<Option<Color>> {
        Ok(match self {
            Self::Color(color) => Some(*color),
            Self::Str(Quoting::Unquoted, name) => Color::named(name.get(heap)?),
            _ => None,
        })
    }
}
