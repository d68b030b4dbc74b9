//! Writes values as CSS, or as `meta.inspect()` shows them.

use super::serialize_string::{write_quoted, write_unquoted};
use super::{Context, List, Map, Separator, Value, descend};
use crate::diagnostics::{Error, Result};
use crate::sass::release::Change;

/// A value in a message is cut off after this many bytes.
const LONGEST_DESCRIPTION: usize = 2000;

pub struct Serializer<'s, 'a> {
    pub cx: &'s Context<'a>,
    pub out: &'s mut String,
    pub is_compressed: bool,
    /// Whether to write SassScript, which can show every value, and not CSS.
    pub inspects: bool,
    /// Whether quoted strings keep their quotes. They lose them in an interpolation.
    pub keeps_quotes: bool,
    /// How many values are around the one being written.
    depth: usize,
}

impl<'s, 'a> Serializer<'s, 'a> {
    /// Writes expanded CSS.
    #[inline]
    pub fn css(cx: &'s Context<'a>, out: &'s mut String) -> Self {
        Self { cx, out, is_compressed: false, inspects: false, keeps_quotes: true, depth: 0 }
    }

    pub fn inspecting(cx: &'s Context<'a>, out: &'s mut String) -> Self {
        Self { inspects: true, ..Self::css(cx, out) }
    }

    #[inline]
    pub fn interpolating(cx: &'s Context<'a>, out: &'s mut String) -> Self {
        Self { keeps_quotes: false, ..Self::css(cx, out) }
    }

    pub fn write(&mut self, value: Value<'a>) -> Result<()> {
        match value {
            Value::Number(unit, value) => self.write_number(super::Number { value, unit }),
            Value::String { is_quoted, text } => {
                self.cx.check_room(self.out.len() + text.len())?;
                let keeps_private_use = self.is_compressed || !self.cx.release.has(Change::PrivateUseEscapes);
                if is_quoted && self.keeps_quotes {
                    write_quoted(self.out, text.as_str(), keeps_private_use);
                } else {
                    write_unquoted(self.out, text.as_str(), keeps_private_use);
                }
            }
            Value::Color(color) => color.write(self)?,
            Value::Bool(value) => self.out.push_str(if value { "true" } else { "false" }),
            Value::Null | Value::Unset | Value::Content(_) => {
                self.out.push_str(if self.inspects { "null" } else { "" })
            }
            Value::Slash(slash) => self.nested(|this| {
                this.write(slash.left)?;
                this.out.push('/');
                this.write(slash.right)
            })?,
            Value::List(list) => self.nested(|this| this.write_list(list))?,
            Value::Calculation(calculation) => self.nested(|this| calculation.write(this))?,
            Value::Operation(operation) => self.nested(|this| operation.write(this))?,
            Value::Map(_) | Value::Function(_) | Value::Mixin(_) | Value::Module(_) if !self.inspects => {
                return Err(self.not_css(value));
            }
            Value::Map(map) => self.nested(|this| this.write_map(map))?,
            Value::Module(module) => {
                self.out.push_str("get-module(");
                module.name.into_iter().for_each(|name| write_quoted(self.out, name, false));
                self.out.push(')');
            }
            Value::Function(callable) | Value::Mixin(callable) => {
                self.out.push_str(if matches!(value, Value::Mixin(_)) { "get-mixin(" } else { "get-function(" });
                write_quoted(self.out, callable.name(), false);
                self.out.push(')');
            }
        }
        Ok(())
    }

    /// Writes what is inside a value, within the limits on nesting, work and memory.
    #[inline]
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cx.check_room(self.out.len())?;
        self.cx.charge_work(16)?;
        self.depth += 1;
        let result = descend(self.depth - 1, || write(self));
        self.depth -= 1;
        result
    }

    /// `, `, or `,` in compressed CSS.
    #[inline]
    pub fn write_comma(&mut self) {
        self.out.push_str(if self.is_compressed { "," } else { ", " });
    }

    #[cold]
    fn not_css(&self, value: Value<'a>) -> Error {
        Error::value(format!("{} isn't a valid CSS value", value.describe(self.cx)))
    }

    fn write_list(&mut self, list: &'a List<'a>) -> Result<()> {
        if list.is_empty() && !list.is_bracketed && !self.inspects {
            return Err(self.not_css(Value::List(list)));
        }
        let is_singleton =
            self.inspects && list.len() == 1 && matches!(list.separator, Separator::Comma | Separator::Slash);
        let (open, close) = match list.is_bracketed {
            true => ("[", "]"),
            false if is_singleton || list.is_empty() => ("(", ")"),
            false => ("", ""),
        };
        self.out.push_str(open);
        self.write_items(list)?;
        if is_singleton {
            self.out.push(if list.separator == Separator::Comma { ',' } else { '/' });
        }
        self.out.push_str(close);
        Ok(())
    }

    /// Leaves out the items that are blank, and says whether any other was there.
    fn write_items(&mut self, list: &'a List<'a>) -> Result<bool> {
        self.cx.charge_work(8 * list.len())?;
        let mut has_items = false;
        for item in list.iter() {
            let start = self.out.len();
            match list.separator {
                _ if !has_items => {}
                Separator::Comma => self.write_comma(),
                Separator::Slash if self.is_compressed => self.out.push('/'),
                // The gap in `1 / / 2` is an item that is one space, and the separators around it add none.
                Separator::Slash if self.cx.release.has(Change::SlashLists) => {
                    self.out.push_str(if self.out.ends_with("/ ") { "/" } else { " /" });
                    self.out.push_str(if item.as_unquoted() == Some(" ") { "" } else { " " });
                }
                Separator::Slash => self.out.push_str(" / "),
                Separator::Space | Separator::Undecided => self.out.push(' '),
            }
            let is_written = match item {
                _ if self.inspects => {
                    self.write_grouped(item, needs_parentheses(list.separator, item)).map(|()| true)?
                }
                // Asking first whether it is blank would walk a deeply nested list once for each level.
                Value::List(inner) if !inner.is_bracketed => self.nested(|this| this.write_items(inner))?,
                _ => !item.is_blank(self.cx)? && self.write(item).map(|()| true)?,
            };
            if !is_written {
                self.out.truncate(start);
            }
            has_items |= is_written;
        }
        Ok(has_items)
    }

    fn write_map(&mut self, map: &Map<'a>) -> Result<()> {
        let is_comma_list =
            |value| matches!(value, Value::List(list) if list.separator == Separator::Comma && !list.is_bracketed);
        self.out.push('(');
        for (position, (key, value)) in map.iter().enumerate() {
            self.out.push_str(if position == 0 { "" } else { ", " });
            self.write_grouped(key, is_comma_list(key))?;
            self.out.push_str(": ");
            self.write_grouped(value, is_comma_list(value))?;
        }
        self.out.push(')');
        Ok(())
    }

    #[inline]
    fn write_grouped(&mut self, value: Value<'a>, in_parentheses: bool) -> Result<()> {
        if !in_parentheses {
            return self.write(value);
        }
        self.out.push('(');
        self.write(value)?;
        self.out.push(')');
        Ok(())
    }
}

/// Whether an item would run into the list around it.
fn needs_parentheses(around: Separator, item: Value) -> bool {
    let Value::List(list) = item else { return false };
    let is_looser = match around {
        Separator::Comma => list.separator == Separator::Comma,
        Separator::Slash => matches!(list.separator, Separator::Comma | Separator::Slash),
        Separator::Space | Separator::Undecided => list.separator != Separator::Undecided,
    };
    is_looser && list.len() > 1 && !list.is_bracketed
}

impl<'a> Value<'a> {
    /// The value as expanded CSS.
    pub fn to_css(self, cx: &Context<'a>) -> Result<&'a str> {
        cx.young().build_str(|out| Serializer::css(cx, out).write(self))
    }

    /// The value as `meta.inspect()` shows it.
    pub fn inspect(self, cx: &Context<'a>) -> Result<&'a str> {
        cx.young().build_str(|out| Serializer::inspecting(cx, out).write(self))
    }

    /// The value as `@error` shows it: as it is inspected, with parentheses around a list.
    pub fn describe_whole(self, cx: &Context<'a>) -> Result<String> {
        let mut text = String::new();
        self.write_description(cx, &mut text).map(|()| text)
    }

    /// The value for a message: as `@error` shows it, but cut off if it is very long.
    pub fn describe(self, cx: &Context<'a>) -> String {
        let mut text = String::new();
        if self.write_description(cx, &mut text).is_err() || text.len() > LONGEST_DESCRIPTION {
            text.truncate(text.floor_char_boundary(LONGEST_DESCRIPTION));
            text.push('…');
        }
        text
    }

    fn write_description(self, cx: &Context<'a>, out: &mut String) -> Result<()> {
        let in_parentheses = matches!(self, Self::List(list) if !list.is_bracketed
            && (list.len() > 1 || (list.len() == 1 && list.separator != Separator::Comma)));
        Serializer::inspecting(cx, out).write_grouped(self, in_parentheses)
    }
}
