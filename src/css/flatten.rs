//! Walks a document and prints its nested rules side by side.

use std::borrow::Cow;

use super::layout::Layout;
use super::selectors::{Joined, Selectors};
use super::{Origin, at_rules};
use crate::diagnostics::{Error, Result};
use crate::syntax::escape;
use crate::value::format::{self, ZeroUnit};
use crate::value::{Block, Head, Heap, Node, Place, Property, Value, descend};

/// What visiting a block costs, so that blocks that hold each other many times over meet the step limit.
const WORK_PER_BLOCK: usize = 16;

pub struct Printer<'p, 'a> {
    pub layout: Layout<'p>,
    pub selectors: Selectors,
    pub heap: &'p Heap<'a>,
    pub origins: &'p [Origin<'a>],
    /// Leave out the document's own `@charset` rules.
    pub drops_charset: bool,
}

/// The rule around what is being printed.
#[derive(Clone, Copy)]
struct Parent {
    selectors: Joined,
    place: Place,
}

impl<'a> Printer<'_, 'a> {
    pub fn document(&mut self, document: &Block<'a>) -> Result<()> {
        self.body(document, None, 0)?;
        self.layout.finish().map_err(|error| self.placed(error, document.place))
    }

    #[cold]
    fn placed(&self, error: Error, place: Place) -> Error {
        match self.origins.get(place.source as usize) {
            Some(origin) => error.at(place.offset(origin.offsets)).in_source(origin.source),
            None => error,
        }
    }

    /// Prints what `block` holds. It has `depth` blocks around it, counting itself but not the document.
    fn body(&mut self, block: &Block<'a>, parent: Option<Parent>, depth: usize) -> Result<()> {
        let nodes = block.nodes();
        self.heap.charge_work(WORK_PER_BLOCK + nodes.len())?;
        let mut remaining = &nodes[..];
        if let Some(parent) = parent
            && let Some(first) = nodes.iter().position(stays_in_rule)
        {
            self.heap.charge_work(parent.selectors.bytes())?;
            let checkpoint = self.layout.checkpoint();
            self.layout.open_rule(self.selectors.iter(parent.selectors), parent.place)?;
            let mut holds_more = first > 0;
            for node in &nodes[first..] {
                if stays_in_rule(node) {
                    self.node(node, None, depth)?;
                } else {
                    holds_more = true;
                }
            }
            self.layout.close_or_drop(checkpoint);
            if !holds_more {
                remaining = &[];
            }
        }
        for node in remaining {
            if parent.is_none() || !stays_in_rule(node) {
                self.node(node, parent, depth)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn node(&mut self, node: &Node<'a>, parent: Option<Parent>, depth: usize) -> Result<()> {
        let (printed, place) = match *node {
            Node::Static(lines, place) => (self.static_lines(lines, place), place),
            Node::Property(ref property) => (self.property(property, depth), property.place),
            Node::Block(block) => (descend(depth, || self.block(block, parent, depth + 1)), block.place),
            Node::Verbatim(text, place) => (self.verbatim(text, place, parent.map(|parent| parent.selectors)), place),
            Node::Comment(text) => return self.layout.comment(text),
        };
        printed.map_err(|error| self.placed(error, place))
    }

    fn block(&mut self, block: &Block<'a>, parent: Option<Parent>, depth: usize) -> Result<()> {
        match block.head {
            Head::None => self.body(block, parent, depth),
            Head::Rule { selector } => {
                let selectors = self.selectors.push(selector, parent.map(|parent| parent.selectors), self.heap)?;
                self.body(block, Some(Parent { selectors, place: block.place }), depth)?;
                self.selectors.pop(selectors);
                Ok(())
            }
            Head::AtRule { name, .. } if self.drops_charset && at_rules::is_charset(name) => Ok(()),
            Head::AtRule { name, prelude, has_body } => {
                let checkpoint = self.layout.checkpoint();
                self.heap.charge_work(name.len() + prelude.len())?;
                self.heap.with_buffer(|head| {
                    head.push('@');
                    escape::write_identifier(head, name, true);
                    if !prelude.is_empty() {
                        head.extend([" ", prelude]);
                    }
                    self.layout.at_rule(head, has_body, block.place)
                })?;
                if has_body {
                    self.body(block, parent.filter(|_| at_rules::takes_selector(name)), depth)?;
                    if at_rules::is_dropped_when_empty(name) {
                        self.layout.close_or_drop(checkpoint);
                    } else {
                        self.layout.close();
                    }
                }
                Ok(())
            }
        }
    }

    #[inline]
    fn static_lines(&mut self, lines: &str, place: Place) -> Result<()> {
        if self.layout.takes_whole(1) && !lines.is_empty() {
            return self.layout.copy(lines, false);
        }
        for (count, (name, value)) in declarations(lines).enumerate() {
            self.layout.text_declaration(name, value, place.later(count))?;
        }
        Ok(())
    }

    #[inline]
    fn property(&mut self, property: &Property<'a>, depth: usize) -> Result<()> {
        self.declare(&escaped(property.name), property.value, property.place, depth)
    }

    #[inline]
    fn declare(&mut self, name: &str, value: Value<'a>, place: Place, depth: usize) -> Result<()> {
        if let Value::Block(block) = value.unimportant() {
            return descend(depth, || self.expand(name, block, matches!(value, Value::Important(_)), depth + 1));
        }
        let heap = self.heap;
        self.layout.declaration(name, place, |out| format::write_css(out, value, ZeroUnit::AsNeededIn(name), heap))
    }

    /// Prints `margin: { top: 0 }` as `margin-top: 0`.
    #[cold]
    fn expand(&mut self, outer: &str, block: &Block<'a>, important: bool, depth: usize) -> Result<()> {
        let nodes = block.nodes();
        // Every level holds its own, longer name.
        self.heap.check_room(outer.len().saturating_mul(depth))?;
        self.heap.charge_work(WORK_PER_BLOCK + nodes.len().saturating_mul(outer.len() + 1))?;
        for node in nodes.iter() {
            match *node {
                Node::Property(Property { name, value, place }) => {
                    let value = if important { value.important(self.heap) } else { value };
                    self.declare(&format!("{outer}-{}", escaped(name)), value, place, depth)
                        .map_err(|error| self.placed(error, place))?;
                }
                Node::Static(lines, place) => {
                    for (count, (name, value)) in declarations(lines).enumerate() {
                        let flag = if important && !value.ends_with("!important") { " !important" } else { "" };
                        let (name, value) = (format!("{outer}-{name}"), format!("{value}{flag}"));
                        self.layout.text_declaration(&name, &value, place.later(count))?;
                    }
                }
                Node::Comment(text) => self.layout.comment(text)?,
                Node::Block(_) | Node::Verbatim(..) => {
                    let error = Error::type_error(format!("The value of `{outer}` is a block that holds a rule"));
                    return Err(error.with_help("a block that is a property's value can hold only properties"));
                }
            }
        }
        Ok(())
    }
}

/// Whether a node prints between its rule's braces, rather than after them.
#[inline]
fn stays_in_rule(node: &Node) -> bool {
    match node {
        Node::Property(_) | Node::Static(..) | Node::Comment(_) => true,
        Node::Block(block) => {
            matches!(block.head, Head::AtRule { name, has_body: false, .. } if at_rules::stays_in_rule(name))
        }
        Node::Verbatim(..) => false,
    }
}

/// The names and values in the text of a [`Node::Static`].
fn declarations(lines: &str) -> impl Iterator<Item = (&str, &str)> {
    lines.split_terminator('\n').map(|line| {
        let line = line.strip_suffix(';').unwrap_or(line).trim_ascii_start();
        let colon = line.as_bytes().windows(2).position(|pair| pair == b": ");
        colon.map_or((line, ""), |colon| (&line[..colon], &line[colon + 2..]))
    })
}

#[inline]
fn escaped(name: &str) -> Cow<'_, str> {
    // The star of `*zoom`, a hack for old browsers, only works unescaped.
    if escape::is_plain_name(name.strip_prefix('*').unwrap_or(name)) {
        return Cow::Borrowed(name);
    }
    let mut out = String::new();
    escape::write_word(&mut out, name);
    Cow::Owned(out)
}
