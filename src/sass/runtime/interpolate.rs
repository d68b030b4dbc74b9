//! Fills the holes of interpolated text.

use super::{Linked, Runtime};
use crate::bytecode::sass::Interpolated;
use crate::bytecode::{Quoting, Template};
use crate::diagnostics::Result;
use crate::sass::value::{Color, Context, Serializer, Text, Value};

impl<'a> Runtime<'_, 'a> {
    /// In a string, a part that is itself a string goes in just as it is.
    pub(super) fn interpolate(
        &self,
        linked: &Linked<'a>,
        template: &Template,
        values: &[Value<'a>],
        kind: Interpolated,
    ) -> Result<Value<'a>> {
        let (cx, is_quoted) = (self.cx, template.quoting == Quoting::Quoted);
        let is_string = kind == Interpolated::String;
        let tail = linked.string(template.tail);
        // A leading string is shared and not copied, so that `$s: "#{$s}x"` in a loop is linear.
        let shared = match (values.first(), template.holes.first()) {
            (Some(&Value::String { text, .. }), Some(&(before, _)))
                if is_string && linked.string(before).is_empty() =>
            {
                if values.len() == 1 && tail.is_empty() {
                    return Ok(Value::String { is_quoted, text });
                }
                Some(text).filter(|text| text.is_long())
            }
            _ => None,
        };
        let rest = cx.young().build_str(|out| {
            let mut css = Serializer::interpolating(cx, out);
            for (&(before, _), &value) in template.holes.iter().zip(values).skip(shared.is_some().into()) {
                css.out.push_str(linked.string(before));
                match value {
                    Value::String { text, .. } if is_string => {
                        cx.check_room(css.out.len() + text.len())?;
                        css.out.push_str(text.as_str());
                    }
                    Value::Color(color) if kind == Interpolated::Name => {
                        warn_of_color_name(cx, color);
                        css.write(value)?;
                    }
                    other => css.write(other)?,
                }
            }
            css.out.push_str(tail);
            Ok(())
        })?;
        let rest = cx.young().alloc(Text::new(rest));
        Ok(Value::String { is_quoted, text: shared.map_or(Ok(rest), |start| Text::concat(cx, start, rest))? })
    }
}

#[cold]
fn warn_of_color_name(cx: &Context, color: &Color) {
    if let Some(name) = color.name() {
        cx.warn(format!("This is the colour {name}, which may print in another form: write \"{name}\" for the word"));
    }
}
