//! Writes selectors as text, and as values.

use std::fmt::{self, Display};

use smallvec::SmallVec;

use super::simple::{Attribute, QualifiedName};
use super::{ComplexSelector, Pseudo, SelectorList, Simple, SimpleSelector};
use crate::css::escape::push_spaces;
use crate::diagnostics::Result;
use crate::sass::value::{Context, List, Separator, Value, write_quoted};

#[derive(Clone, Copy, Debug, Default)]
pub struct Format {
    pub compressed: bool,
    /// Whether to write the complex selectors that are left out of CSS too.
    pub inspect: bool,
    /// Whether to write selectors with stray combinators, as old releases did.
    pub keeps_bogus: bool,
    /// The number of spaces after a kept line break.
    pub indentation: usize,
}

impl Format {
    /// How messages and SassScript values show a selector.
    pub const INSPECT: Self = Self { compressed: false, inspect: true, keeps_bogus: false, indentation: 0 };

    fn optional_space(self, out: &mut String) {
        if !self.compressed {
            out.push(' ');
        }
    }
}

impl SelectorList<'_> {
    /// The selector as SassScript sees it: a list of lists of strings.
    pub fn to_value<'a>(self, cx: &Context<'a>) -> Result<Value<'a>> {
        let (mut complexes, mut parts) = (SmallVec::<[Value; 8]>::new(), SmallVec::<[Value; 8]>::new());
        for complex in self.complexes() {
            parts.clear();
            let add = |part: &str| cx.copy_string(part, false).map(|part| parts.push(part));
            cx.with_buffer(|buffer| complex.for_each_part(buffer, add))?;
            complexes.push(Value::List(List::new(cx, &parts, Separator::Space, false)?));
        }
        List::new(cx, &complexes, Separator::Comma, false).map(Value::List)
    }

    /// [`Self::write`] for a list that is known not to be invisible.
    #[inline]
    pub fn write_visible(self, out: &mut String, format: Format) {
        if let [only] = self.complexes() { only.write(out, format) } else { self.write(out, format) }
    }

    pub fn write(self, out: &mut String, format: Format) {
        let shown =
            self.complexes().iter().filter(|complex| format.inspect || !complex.is_invisible(format.keeps_bogus));
        for (position, complex) in shown.enumerate() {
            if position > 0 {
                out.push(',');
                if complex.line_break && !format.compressed {
                    out.push('\n');
                    push_spaces(out, format.indentation);
                } else {
                    format.optional_space(out);
                }
            }
            complex.write(out, format);
        }
    }
}

impl ComplexSelector<'_> {
    pub fn write(self, out: &mut String, format: Format) {
        for (position, combinator) in self.leading.iter().enumerate() {
            if position > 0 {
                format.optional_space(out);
            }
            out.push_str(combinator.as_str());
        }
        let mut previous = self.leading;
        for (position, component) in self.components.iter().enumerate() {
            if !previous.is_empty() {
                format.optional_space(out);
            } else if position > 0 {
                out.push(' ');
            }
            write_compound(component.compound, out, format);
            for combinator in component.combinators {
                format.optional_space(out);
                out.push_str(combinator.as_str());
            }
            previous = component.combinators;
        }
    }

    /// Visits the text of each compound selector and each combinator. `buffer` is for building them in.
    fn for_each_part(self, buffer: &mut String, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.leading.iter().try_for_each(|combinator| visit(combinator.as_str()))?;
        for component in self.components {
            buffer.clear();
            write_compound(component.compound, buffer, Format::INSPECT);
            visit(buffer)?;
            component.combinators.iter().try_for_each(|combinator| visit(combinator.as_str()))?;
        }
        Ok(())
    }
}

#[inline]
fn write_compound(compound: &[SimpleSelector], out: &mut String, format: Format) {
    let start = out.len();
    for simple in compound {
        if let Simple::Class(name) = simple {
            out.push('.');
            out.push_str(name);
        } else {
            simple.write(out, format);
        }
    }
    if out.len() == start {
        out.push('*');
    }
}

impl Simple<'_> {
    fn write(&self, out: &mut String, format: Format) {
        let (sigil, name) = match *self {
            Self::Class(name) => ('.', name),
            Self::Id(name) => ('#', name),
            Self::Placeholder(name) => ('%', name),
            Self::Parent(suffix) => ('&', suffix),
            Self::Element(name) => return name.write(out),
            Self::Attribute(attribute) => return attribute.write(out, format),
            Self::Pseudo(pseudo) => return pseudo.write(out, format),
        };
        out.push(sigil);
        out.push_str(name);
    }
}

impl QualifiedName<'_> {
    fn write(&self, out: &mut String) {
        if let Some(namespace) = self.namespace {
            out.extend([namespace, "|"]);
        }
        out.push_str(self.name);
    }
}

impl Attribute<'_> {
    fn write(&self, out: &mut String, format: Format) {
        out.push('[');
        self.name.write(out);
        out.push_str(self.operator);
        if self.needs_quotes {
            write_quoted(out, self.value, format.compressed);
        } else {
            out.push_str(self.value);
        }
        if let Some(modifier) = self.modifier {
            if !(self.needs_quotes && format.compressed) {
                out.push(' ');
            }
            out.push(modifier);
        }
        out.push(']');
    }
}

impl Pseudo<'_> {
    fn write(&self, out: &mut String, format: Format) {
        // `:not()` of a selector that matches nothing is always true, so it is left out.
        if self.selector.is_some_and(|list| self.name == "not" && list.is_invisible(format.keeps_bogus)) {
            return;
        }
        if self.has_two_colons {
            out.push_str("::")
        } else {
            out.push(':')
        }
        out.push_str(self.name);
        if self.argument.is_none() && self.selector.is_none() {
            return;
        }
        out.push('(');
        out.push_str(self.argument.unwrap_or_default());
        if let Some(selector) = self.selector {
            if self.argument.is_some() {
                out.push(' ');
            }
            self.descend(|| selector.write(out, format));
        }
        out.push(')');
    }
}

fn inspect(formatter: &mut fmt::Formatter, write: impl FnOnce(&mut String, Format)) -> fmt::Result {
    let mut text = String::new();
    write(&mut text, Format::INSPECT);
    formatter.write_str(&text)
}

impl Display for Simple<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        inspect(formatter, |out, format| self.write(out, format))
    }
}

impl Display for ComplexSelector<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        inspect(formatter, |out, format| self.write(out, format))
    }
}

impl Display for SelectorList<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        inspect(formatter, |out, format| self.write(out, format))
    }
}
