//! `calc()`, `clamp()`, `min()` and `max()` as they were before Dart Sass made them values: text, with interpolation.

use rustc_hash::FxHashSet;

use super::ast::Interpolation;
use super::buffer::Buffer;
use super::raw_text::TokenOptions;
use super::scanner::Parser;
use crate::diagnostics::Result;
use crate::sass::release::Change;

const ARGUMENTS: TokenOptions = TokenOptions { stops: b";", ..TokenOptions::ARGUMENTS };

fn lowercase_among(names: &[&'static str], name: &str) -> Option<&'static str> {
    names.iter().copied().find(|known| known.eq_ignore_ascii_case(name))
}

impl<'t> Parser<'t> {
    /// Whether `min()` and `max()` are calculations here.
    pub fn calculates_min_max(&self) -> bool {
        self.has(Change::MinMaxCalculations) || self.has(Change::EarlyMinMax) || self.inside.calculation
    }

    /// Reads the parentheses after `name`, if the release takes them as text, and gives the whole call.
    pub fn text_calculation(&mut self, name: &str, start: usize) -> Result<Option<Interpolation<'t>>> {
        let Some(name) = lowercase_among(&["calc", "clamp", "min", "max"], name) else { return Ok(None) };
        let (mut buffer, before) = (self.buffer(), (self.position, self.inside));
        buffer.push(name);
        if matches!(name, "calc" | "clamp") {
            if self.has(Change::Calculations) {
                return Ok(None);
            }
            self.raw_arguments(&mut buffer, ARGUMENTS)?;
        } else if self.calculates_min_max() || !self.css_group(&mut buffer, true)? {
            (self.position, self.inside) = before;
            return Ok(None);
        }
        Ok(Some(buffer.finish(self.span_from(start))))
    }

    /// Reads parentheses in `min()` or `max()` and writes them evenly spaced. False if they hold more than plain CSS.
    fn css_group(&mut self, buffer: &mut Buffer<'t>, are_arguments: bool) -> Result<bool> {
        let start = self.position;
        let is_css = !self.cache.sass_calls.contains(&start)
            && self.nested(|parser| parser.css_operations(buffer, are_arguments))?;
        if !is_css {
            self.cache.sass_calls.insert(start);
        }
        Ok(is_css)
    }

    fn css_operations(&mut self, buffer: &mut Buffer<'t>, are_arguments: bool) -> Result<bool> {
        buffer.push(self.take_char());
        // Until calculations came, a space after an inner parenthesis made the call Sass's own.
        if are_arguments || self.has(Change::Calculations) {
            self.space_lines()?;
        }
        while self.css_operand(buffer)? {
            self.space_lines()?;
            match self.take_char() {
                ")" => {
                    buffer.push(")");
                    return Ok(true);
                }
                "," if are_arguments => buffer.push(", "),
                operator @ ("+" | "-" | "*" | "/") => {
                    [" ", operator, " "].into_iter().for_each(|text| buffer.push(text))
                }
                _ => break,
            }
            self.space_lines()?;
        }
        Ok(false)
    }

    fn css_operand(&mut self, buffer: &mut Buffer<'t>) -> Result<bool> {
        let start = self.position;
        match (self.peek(), self.peek_at(1)) {
            (b'(', _) => return self.css_group(buffer, false),
            (b'#', b'{') => self.interpolate(buffer)?,
            (b'.', _) if !self.has(Change::MinMaxLeadingPoint) => return Ok(false),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') | (b'+' | b'-', b'0'..=b'9' | b'.') => {
                self.number()?;
                buffer.push(self.text_from(start));
            }
            _ => {
                self.skip_while(|byte| byte.is_ascii_alphabetic());
                let name = lowercase_among(&["calc", "clamp", "env", "var", "min", "max"], self.text_from(start));
                let Some(name) = name.filter(|_| self.peek() == b'(') else { return Ok(false) };
                buffer.push(name);
                if matches!(name, "min" | "max") {
                    return self.css_group(buffer, true);
                }
                self.raw_arguments(buffer, ARGUMENTS)?;
            }
        }
        Ok(true)
    }

    /// Whether interpolation stands later in this block inside as many parentheses as are open here, just after
    /// an opening one. The first releases with calculations did not stop looking at the closing parenthesis.
    pub fn precedes_interpolation_as_deep(&mut self) -> bool {
        let text = self.text;
        self.cache
            .before_interpolation
            .get_or_insert_with(|| openings_before_interpolation(text))
            .contains(&self.position)
    }
}

/// One pass from the end of the file answers for every parenthesis, where looking ahead from each would be quadratic.
fn openings_before_interpolation(text: &str) -> FxHashSet<usize> {
    let (bytes, mut depth) = (text.as_bytes(), 0_isize);
    let (mut depths_with_interpolation, mut openings) = (FxHashSet::default(), FxHashSet::default());
    // What follows each block that the pass is in. Only a place before the block can see that.
    let mut after_blocks: Vec<FxHashSet<isize>> = Vec::new();
    for at in (0..bytes.len()).rev().filter(|&at| !bytes[..at].ends_with(b"\\")) {
        match bytes[at..] {
            [b')', ..] => depth += 1,
            [b'(', ..] => {
                openings.extend(depths_with_interpolation.contains(&depth).then_some(at + 1));
                depth -= 1;
            }
            [b'}' | b']', ..] => after_blocks.push(std::mem::take(&mut depths_with_interpolation)),
            [b'{' | b'[', ..] => {
                let mut after = after_blocks.pop().unwrap_or_default();
                if after.len() > depths_with_interpolation.len() {
                    std::mem::swap(&mut after, &mut depths_with_interpolation);
                }
                depths_with_interpolation.extend(after);
            }
            [b'#', b'{', ..] => _ = depths_with_interpolation.insert(depth),
            _ => {}
        }
    }
    openings
}
