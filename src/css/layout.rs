//! The one place that knows where white space goes in each style.

use super::Style;
use super::source_map::Mark;
use crate::css::Place;
use crate::css::syntax::{Spacing, at_rule_name, write_tidy};
use crate::diagnostics::Result;

/// How much the output may grow between two checks of its size.
const CHECK_EVERY: usize = 16 << 10;

pub struct Layout<'l> {
    pub out: String,
    /// Where each item starts, if a source map is wanted.
    pub marks: Option<Vec<Mark>>,
    compressed: bool,
    depth: usize,
    last: Last,
    scratch: String,
    /// Fails if this many bytes are too many.
    check_room: &'l dyn Fn(usize) -> Result<()>,
    next_check: usize,
}

/// What was written last in the current block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    Declaration,
    Comment,
    /// A rule or an at-rule, which a blank line follows.
    Rule,
}

/// The state to go back to if a block stays empty.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    length: usize,
    marks: usize,
    last: Last,
}

impl<'l> Layout<'l> {
    pub fn new(mut out: String, style: Style, mapped: bool, check_room: &'l dyn Fn(usize) -> Result<()>) -> Self {
        out.clear();
        Self {
            out,
            marks: mapped.then(Vec::new),
            compressed: style == Style::Compressed,
            depth: 0,
            last: Last::Nothing,
            scratch: String::new(),
            check_room,
            next_check: CHECK_EVERY,
        }
    }

    /// Fails unless the output and `more` bytes fit.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if self.out.len() + more < self.next_check { Ok(()) } else { self.check(more) }
    }

    #[cold]
    fn check(&mut self, more: usize) -> Result<()> {
        self.next_check = self.out.len() + CHECK_EVERY;
        (self.check_room)(self.out.len() + more + self.marks.as_deref().map_or(0, size_of_val))
    }

    pub fn is_compressed(&self) -> bool {
        self.compressed
    }

    /// Whether no block is open.
    pub fn is_at_top(&self) -> bool {
        self.depth == 0
    }

    /// Whether text that is laid out for this depth can be copied as it is.
    #[inline]
    pub fn can_copy_at(&self, depth: usize) -> bool {
        self.depth == depth && !self.compressed && self.marks.is_none()
    }

    /// Copies whole items, which [`Self::can_copy_at`] must allow.
    #[inline]
    pub fn copy(&mut self, text: &str, ends_in_rule: bool) -> Result<()> {
        self.reserve(text.len())?;
        if self.last == Last::Rule {
            self.out.push('\n');
        }
        self.out.push_str(text);
        self.last = if ends_in_rule { Last::Rule } else { Last::Declaration };
        Ok(())
    }

    // Forced inline: a call would add 3% to the instructions of the `themes` and `plain` benchmarks.
    #[inline(always)]
    fn start_item(&mut self, kind: Last) -> Result<()> {
        if !self.compressed && self.last == Last::Rule {
            self.out.push('\n');
        }
        self.last = kind;
        self.indent();
        self.reserve(0)
    }

    // Forced inline: a call would add 1% to the instructions of the `themes` benchmark.
    #[inline(always)]
    fn indent(&mut self) {
        // Text of a fixed length is written without a call to `memcpy`.
        match self.depth {
            _ if self.compressed => {}
            0 => {}
            1 => self.out.push_str("  "),
            2 => self.out.push_str("    "),
            depth => (0..depth).for_each(|_| self.out.push_str("  ")),
        }
    }

    #[inline]
    fn mark(&mut self, place: Place, selector: usize) {
        if let Some(marks) = &mut self.marks {
            marks.push(Mark { output: self.out.len(), place, selector, continues: false });
        }
    }

    /// Writes `end`, whose last character is a line break that the compressed style leaves out.
    #[inline]
    fn end_line(&mut self, end: &'static str) {
        self.out.push_str(end);
        if self.compressed {
            self.out.pop();
        }
    }

    /// Writes a declaration whose value `write_value` appends to the text it is given.
    #[inline]
    pub fn declaration(
        &mut self,
        name: &str,
        place: Place,
        write_value: impl FnOnce(&mut String) -> Result<()>,
    ) -> Result<()> {
        self.start_item(Last::Declaration)?;
        self.mark(place, 0);
        self.out.push_str(name);
        if self.compressed {
            self.scratch.clear();
            write_value(&mut self.scratch)?;
            self.compressed_value(name.starts_with("--"));
        } else {
            self.out.push_str(": ");
            write_value(&mut self.out)?;
        }
        self.end_line(";\n");
        Ok(())
    }

    fn compressed_value(&mut self, is_custom: bool) {
        self.out.push(':');
        let start = self.out.len();
        write_tidy(&mut self.out, &self.scratch, if is_custom { Spacing::AsWritten } else { Spacing::TightValue });
        // Older browsers take an empty custom property only with its space.
        if is_custom && self.out.len() == start {
            self.out.push(' ');
        }
    }

    #[inline]
    pub fn text_declaration(&mut self, name: &str, value: &str, place: Place) -> Result<()> {
        self.declaration(name, place, |out| {
            out.push_str(value);
            Ok(())
        })
    }

    pub fn comment(&mut self, text: &str) -> Result<()> {
        self.start_item(Last::Comment)?;
        self.out.push_str(text);
        if !self.compressed {
            self.out.push('\n');
        }
        Ok(())
    }

    /// Starts a rule. Each selector comes with its position in the list that was written at `place`.
    #[inline]
    pub fn open_rule<'s>(&mut self, selectors: impl Iterator<Item = (usize, &'s str)>, place: Place) -> Result<()> {
        self.start_item(Last::Nothing)?;
        for (count, (position, selector)) in selectors.enumerate() {
            if count > 0 {
                self.end_line(",\n");
                self.indent();
            }
            self.reserve(selector.len())?;
            self.mark(place, position);
            if self.compressed {
                write_tidy(&mut self.out, selector, Spacing::TightSelector);
            } else {
                self.out.push_str(selector);
            }
        }
        self.open_body();
        Ok(())
    }

    /// Starts an at-rule, or writes all of one that has no body.
    pub fn at_rule(&mut self, head: &str, has_body: bool, place: Place) -> Result<()> {
        self.start_item(if has_body { Last::Nothing } else { Last::Rule })?;
        self.mark(place, 0);
        if self.compressed {
            // Other preludes can hold selectors, or the text of custom properties.
            let is_query = matches!(at_rule_name(head), "media" | "layer");
            write_tidy(&mut self.out, head, if is_query { Spacing::TightQuery } else { Spacing::AsWritten });
        } else {
            self.out.push_str(head);
        }
        if has_body {
            self.open_body();
        } else {
            self.end_line(";\n");
        }
        Ok(())
    }

    #[inline]
    fn open_body(&mut self) {
        // If the selector ends in the space of an escape, no second one is needed.
        if self.compressed || self.out.ends_with(' ') {
            self.end_line("{\n");
        } else {
            self.out.push_str(" {\n");
        }
        self.depth += 1;
    }

    #[inline]
    pub fn close(&mut self) {
        self.depth -= 1;
        match (self.last, self.compressed) {
            // Drop the last semicolon when compressing, and the line break inside an empty block.
            (Last::Declaration, true) | (Last::Nothing, false) => _ = self.out.pop(),
            _ => self.indent(),
        }
        self.end_line("}\n");
        self.last = Last::Rule;
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { length: self.out.len(), marks: self.marks.as_ref().map_or(0, Vec::len), last: self.last }
    }

    /// Ends the block that was opened just after `checkpoint`, or takes it back if it is empty.
    #[inline]
    pub fn close_or_drop(&mut self, checkpoint: Checkpoint) {
        if self.last != Last::Nothing {
            return self.close();
        }
        self.depth -= 1;
        self.out.truncate(checkpoint.length);
        self.last = checkpoint.last;
        if let Some(marks) = &mut self.marks {
            marks.truncate(checkpoint.marks);
        }
    }

    /// Puts a `@charset` rule before everything else.
    pub fn prepend_charset(&mut self) {
        let rule = if self.compressed { "@charset \"UTF-8\";" } else { "@charset \"UTF-8\";\n\n" };
        self.out.insert_str(0, rule);
        for mark in self.marks.iter_mut().flatten() {
            mark.output += rule.len();
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        if self.compressed && !self.out.is_empty() {
            self.out.push('\n');
        }
        self.check(0)
    }
}
