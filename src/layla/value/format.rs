//! Values as CSS, as plain text, and as messages show them.

use super::decimal::{write_decimal, write_exact};
use super::{Head, Heap, List, Node, Range, Value, descend};
use crate::bytecode::Quoting;
use crate::css::{escape, names};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::selector_list::SelectorList;
use crate::value::unit::Dimension;
use crate::value::{Number, Unit};

/// How many decimals a number keeps when it is turned into text.
pub const TEXT_DECIMALS: u8 = 10;

/// Whether a zero is written with its unit.
#[derive(Clone, Copy)]
pub enum ZeroUnit<'n> {
    Keep,
    /// Only where CSS needs it in the property of this name.
    AsNeededIn(&'n str),
    /// Always, as an argument of the CSS function of this name.
    InCall(&'n str),
}

/// Writes a value as it stands in a declaration, with `!important` last if any part of it is.
#[inline]
pub fn write_css<'a>(out: &mut String, value: Value<'a>, zero: ZeroUnit, heap: &Heap<'a>) -> Result<()> {
    if let Value::Number(unit, value) = value {
        Writer { out, heap, form: Form::Css(zero), important: false }.number(Number { value, unit });
        return Ok(());
    }
    Writer { out, heap, form: Form::Css(zero), important: false }.finish(value)
}

/// Writes a value as interpolation does: strings without quotes or escapes, and numbers with their units.
#[inline]
pub fn write_text<'a>(out: &mut String, value: Value<'a>, heap: &Heap<'a>) -> Result<()> {
    Writer { out, heap, form: Form::Text, important: false }.finish(value)
}

/// Writes any value so that a reader can tell what it is, for `repr`, `debug` and the prompt.
pub fn write_repr<'a>(out: &mut String, value: Value<'a>, heap: &Heap<'a>) -> Result<()> {
    Writer { out, heap, form: Form::Repr { limit: usize::MAX }, important: false }.finish(value)
}

/// A value as a message shows it, cut short if it is long.
#[cold]
pub fn describe<'a>(value: Value<'a>, heap: &Heap<'a>) -> String {
    const LIMIT: usize = 60;
    let mut out = String::new();
    let written = Writer { out: &mut out, heap, form: Form::Repr { limit: LIMIT }, important: false }.finish(value);
    if written.is_err() || out.len() > LIMIT {
        out.truncate(out.floor_char_boundary(LIMIT));
        out.push('…');
    }
    out
}

/// Writes the call of a CSS function.
pub fn write_call<'a>(out: &mut String, name: &str, arguments: &[Value<'a>], heap: &Heap<'a>) -> Result<()> {
    escape::write_word(out, name);
    out.push('(');
    for (at, &argument) in arguments.iter().enumerate() {
        if at > 0 {
            out.push_str(", ");
        }
        write_css(out, argument, ZeroUnit::InCall(name), heap)?;
    }
    out.push(')');
    Ok(())
}

#[derive(Clone, Copy)]
enum Form<'n> {
    Css(ZeroUnit<'n>),
    Text,
    /// Stops early once the text is `limit` bytes long.
    Repr {
        limit: usize,
    },
}

struct Writer<'w, 'a> {
    out: &'w mut String,
    heap: &'w Heap<'a>,
    form: Form<'w>,
    important: bool,
}

impl<'a> Writer<'_, 'a> {
    #[inline]
    fn finish(mut self, value: Value<'a>) -> Result<()> {
        self.value(value, 0)?;
        if self.important {
            self.out.push_str(" !important");
        }
        Ok(())
    }

    /// The commonest values are written without a call.
    #[inline(always)]
    fn value(&mut self, value: Value<'a>, depth: usize) -> Result<()> {
        match (value, self.form) {
            (Value::Number(unit, value), _) => self.number(Number { value, unit }),
            (Value::Str(_, text), Form::Text) => self.out.push_str(self.within_limit(text.get(self.heap)?)?),
            _ => return self.any_value(value, depth),
        }
        Ok(())
    }

    fn any_value(&mut self, value: Value<'a>, depth: usize) -> Result<()> {
        match value {
            Value::Number(unit, value) => self.number(Number { value, unit }),
            Value::Literal(unit, value) => {
                let is_zero = write_exact(self.out, value);
                self.unit(unit, is_zero);
            }
            Value::Unset | Value::Null => self.out.push_str("null"),
            Value::Bool(value) => self.out.push_str(if value { "true" } else { "false" }),
            Value::Str(quoting, text) => {
                let text = self.within_limit(text.get(self.heap)?)?;
                match (self.form, quoting) {
                    (Form::Text, _) | (_, Quoting::Raw | Quoting::Css) => self.out.push_str(text),
                    (_, Quoting::Quoted) => escape::write_quoted(self.out, text),
                    (_, Quoting::Unquoted) => escape::write_word(self.out, text),
                }
            }
            Value::Color(color)
                if let Form::Css(ZeroUnit::InCall(function)) = self.form
                    && color.has_hidden_hue()
                    && names::is_among(function, "hsl hsla hwb color-mix") =>
            {
                color.write_with_hue(self.out, self.decimals());
            }
            Value::Color(color) => color.write(self.out, self.decimals()),
            Value::Url(text) | Value::Regex(_, text) => {
                let text = self.within_limit(text.get(self.heap)?)?;
                if let Form::Text = self.form {
                    self.out.push_str(text);
                } else {
                    self.out.push_str(if let Value::Url(_) = value { "url(" } else { "regexp(" });
                    escape::write_quoted(self.out, text);
                    self.out.push(')');
                }
            }
            Value::Calc(calc) => {
                let body = self.within_limit(calc.body)?;
                self.out.extend([calc.name, "(", body, ")"]);
            }
            Value::Range(range) => self.range(range)?,
            Value::List(list) => descend(depth, || self.list(list, depth))?,
            Value::Important(inner) => {
                self.important = true;
                self.any_value(*inner, depth)?;
            }
            Value::Block(_) | Value::Property(_) | Value::Function(_) => self.structure(value, depth)?,
        }
        Ok(())
    }

    #[inline]
    fn within_limit<'t>(&self, text: &'t str) -> Result<&'t str> {
        if let Form::Repr { limit } = self.form
            && text.len() > limit
        {
            return Ok(&text[..text.ceil_char_boundary(limit + 1)]);
        }
        self.heap.check_room(self.out.len() + text.len())?;
        Ok(text)
    }

    /// Charges for one more item of a collection, and tells whether it is still wanted.
    #[inline]
    fn wants_item(&self) -> Result<bool> {
        self.heap.charge_work(8)?;
        self.heap.check_room(self.out.len())?;
        Ok(!matches!(self.form, Form::Repr { limit } if self.out.len() > limit))
    }

    fn decimals(&self) -> u8 {
        if let Form::Css(_) = self.form { self.heap.precision } else { TEXT_DECIMALS.max(self.heap.precision) }
    }

    // Forced inline, with `unit` and `value`: calls would add 4% to the instructions of the `themes` benchmark.
    #[inline(always)]
    fn number(&mut self, number: Number) {
        let is_zero = write_decimal(self.out, number.value, self.decimals());
        self.unit(number.unit, is_zero);
    }

    #[inline(always)]
    fn unit(&mut self, unit: Unit, is_zero: bool) {
        if !unit.is_none() && (!is_zero || self.zero_keeps_unit(unit)) {
            self.heap.units.write_name(self.out, unit);
        }
    }

    #[inline(never)]
    fn zero_keeps_unit(&self, unit: Unit) -> bool {
        let Form::Css(ZeroUnit::AsNeededIn(property)) = self.form else { return true };
        match self.heap.units.measure(unit).dimension {
            Dimension::Own(id) if id == Unit::FR.0 => true,
            Dimension::Angle if property.eq_ignore_ascii_case("font") => true,
            _ => names::needs_zero_unit(property),
        }
    }

    fn range(&mut self, range: &Range) -> Result<()> {
        if !matches!(self.form, Form::Repr { .. }) {
            self.heap.check_room((range.count() * 2.0) as usize)?;
        }
        let mut index = 0.0;
        while index < range.count() && self.wants_item()? {
            if index > 0.0 {
                self.out.push(' ');
            }
            self.number(range.get(index));
            index += 1.0;
        }
        Ok(())
    }

    fn list(&mut self, list: &List<'a>, depth: usize) -> Result<()> {
        let bracketed = matches!(self.form, Form::Repr { .. }) && (depth > 0 || list.len() < 2);
        if bracketed {
            self.out.push('(');
        }
        let mut previous = None;
        for item in list.iter() {
            if !self.wants_item()? {
                break;
            }
            if matches!((self.form, item), (Form::Css(_), Value::List(inner)) if inner.is_empty()) {
                continue;
            }
            if let Some(previous) = previous {
                if let (Form::Css(_), Value::Str(Quoting::Unquoted, word)) = (self.form, previous)
                    && escape::ends_in_hex_escape(word.get(self.heap)?)
                {
                    self.out.push(' ');
                }
                escape::push_short(self.out, list.separator.text());
            }
            self.value(item, depth + 1)?;
            previous = Some(item);
        }
        if bracketed {
            self.out.push_str(if list.len() == 1 { ",)" } else { ")" });
        }
        Ok(())
    }

    /// The values that have no form in CSS.
    #[cold]
    fn structure(&mut self, value: Value<'a>, depth: usize) -> Result<()> {
        match (self.form, value) {
            (Form::Repr { .. }, Value::Function(closure)) => self.out.extend(["function ", closure.name, "()"]),
            (Form::Repr { .. }, Value::Property(property)) => {
                self.out.extend([self.within_limit(property.name)?, ": "]);
                descend(depth, || self.value(property.value, depth + 1))?;
            }
            (Form::Repr { .. }, Value::Block(block)) => {
                match block.head {
                    Head::None => {}
                    Head::Rule { selector } => {
                        SelectorList::from_encoded(self.within_limit(selector.encoded())?).write(self.out)
                    }
                    Head::AtRule { name, prelude, .. } => {
                        self.out.extend(["@", name, " ", self.within_limit(prelude)?])
                    }
                }
                self.out.push_str(if let Head::None = block.head { "{" } else { " {" });
                for node in block.parsed_nodes(self.heap)? {
                    let item = match node {
                        Node::Property(property) => Value::Property(self.heap.alloc(property)),
                        Node::Block(block) => Value::Block(block),
                        _ => continue,
                    };
                    if !self.wants_item()? {
                        break;
                    }
                    self.out.push_str(if self.out.ends_with('{') { " " } else { "; " });
                    descend(depth, || self.structure(item, depth + 1))?;
                }
                self.out.push_str(if self.out.ends_with('{') { "}" } else { " }" });
            }
            // A mixin named `flex` must not break `display: flex`.
            (_, Value::Function(closure)) if !closure.name.is_empty() && !closure.name.starts_with('$') => {
                escape::write_word(self.out, closure.name);
            }
            (_, Value::Function(closure)) => {
                let error = Error::type_error("A function cannot be written as CSS");
                return Err(error.with_help(format!("to call it, write `{}(…)`", closure.name)));
            }
            _ => {
                let error = Error::type_error(format!("Cannot write {} as part of a value", value.kind()));
                return Err(error.with_help("read a block's property with `::name`, and a property's with `.value`"));
            }
        }
        Ok(())
    }
}
