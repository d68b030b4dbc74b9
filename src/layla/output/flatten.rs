//! Walks a document and prints its nested rules side by side.

use super::nesting::{Joined, SelectorStack};
use super::preamble::Preamble;
use crate::css::layout::{Checkpoint, Layout};
use crate::css::{Origin, Place, at_rules, escape};
use crate::diagnostics::{Error, Result};
use crate::layla::value::format::{self, ZeroUnit};
use crate::layla::value::{Block, Head, Heap, Node, Property, Value, descend};

/// The work charged for visiting a block, so that printing a block that is shared many times meets the step limit.
const WORK_PER_BLOCK: usize = 16;

pub struct Printer<'p, 'a> {
    pub layout: Layout<'p>,
    pub selectors: SelectorStack,
    pub preamble: Preamble,
    pub heap: &'p Heap<'a>,
    /// Leave out the document's own `@charset` rules.
    pub drops_charset: bool,
    /// The innermost item that could not be printed.
    failed_at: Option<Place>,
}

/// What the printer walks over: the nodes of a tree of blocks, or the items of a [`super::Stream`].
pub trait Element<'a> {
    fn kind(&self) -> ElementKind<'_, 'a>;

    /// How many of the elements after this one are its contents.
    #[inline]
    fn length_inside(&self) -> usize {
        if let ElementKind::Open { length, .. } = self.kind() { length } else { 0 }
    }
}

pub enum ElementKind<'e, 'a> {
    Node(&'e Node<'a>),
    /// The start of a block whose contents are the next `length` elements.
    Open {
        head: &'e Head<'a>,
        place: Place,
        length: usize,
    },
}

impl<'a> Element<'a> for Node<'a> {
    #[inline]
    fn kind(&self) -> ElementKind<'_, 'a> {
        ElementKind::Node(self)
    }
}

/// Each child in `elements`, with the elements that it holds.
#[inline]
fn children<'e, 'a, T: Element<'a>>(mut elements: &'e [T]) -> impl Iterator<Item = (&'e T, &'e [T])> {
    std::iter::from_fn(move || {
        let (child, rest) = elements.split_first()?;
        let inside;
        (inside, elements) = rest.split_at(child.length_inside());
        Some((child, inside))
    })
}

/// The rule around what is being printed.
#[derive(Clone, Copy)]
struct Parent {
    selectors: Joined,
    place: Place,
}

/// An at-rule whose body is being printed.
pub struct OpenAtRule {
    /// What to go back to if it stays empty.
    if_empty: Option<Checkpoint>,
}

impl<'p, 'a> Printer<'p, 'a> {
    pub fn new(layout: Layout<'p>, heap: &'p Heap<'a>, drops_charset: bool) -> Self {
        Self {
            layout,
            selectors: SelectorStack::default(),
            preamble: Preamble::default(),
            heap,
            drops_charset,
            failed_at: None,
        }
    }

    /// Prints items that are in no rule, and inside `depth` at-rules. An error comes with its place.
    pub fn top_level<T: Element<'a>>(&mut self, elements: &[T], depth: usize, origins: &[Origin]) -> Result<()> {
        self.body(elements, None, depth).map_err(|error| self.in_source(error, origins))
    }

    pub fn finish(mut self, origins: &[Origin]) -> Result<Layout<'p>> {
        self.preamble.arrange(&mut self.layout);
        self.layout.finish().map_err(|error| self.in_source(error, origins))?;
        Ok(self.layout)
    }

    #[cold]
    fn placed(&mut self, error: Error, place: Place) -> Error {
        self.failed_at.get_or_insert(place);
        error
    }

    #[cold]
    fn in_source(&self, error: Error, origins: &[Origin]) -> Error {
        let place = self.failed_at.unwrap_or_default();
        match origins.get(place.source as usize) {
            Some(origin) => error.at_instead(place.offset(origin.offsets)).in_source(origin.source),
            None => error,
        }
    }

    /// Prints what a block holds. It has `depth` blocks around it, counting itself but not the document.
    fn body<T: Element<'a>>(&mut self, elements: &[T], parent: Option<Parent>, depth: usize) -> Result<()> {
        self.heap.charge_work(WORK_PER_BLOCK + elements.len())?;
        let rest = match parent {
            Some(parent) => self.own_declarations(elements, parent, depth)?,
            None => elements,
        };
        for (child, inside) in children(rest) {
            if parent.is_none() || !stays_in_rule(child) {
                self.child(child, inside, parent, depth)?;
            }
        }
        Ok(())
    }

    /// Prints a rule with the children that stay between its braces. Returns the rest, from the first child that does
    /// not.
    #[inline]
    fn own_declarations<'e, T: Element<'a>>(
        &mut self,
        elements: &'e [T],
        rule: Parent,
        depth: usize,
    ) -> Result<&'e [T]> {
        let (mut checkpoint, mut rest, mut at) = (None, &[][..], 0);
        while let Some(child) = elements.get(at) {
            if stays_in_rule(child) {
                if checkpoint.is_none() {
                    self.heap.charge_work(rule.selectors.bytes)?;
                    checkpoint = Some(self.layout.checkpoint());
                    self.layout.open_rule(self.selectors.iter(rule.selectors), rule.place)?;
                }
                self.child(child, &[], None, depth)?;
            } else {
                rest = if rest.is_empty() { &elements[at..] } else { rest };
                at += child.length_inside();
            }
            at += 1;
        }
        if let Some(checkpoint) = checkpoint {
            self.layout.close_or_drop(checkpoint);
        }
        Ok(rest)
    }

    // Forced inline, like the functions that it calls: calls would add 3% to the instructions of the `themes`
    // benchmark.
    #[inline(always)]
    fn child<T: Element<'a>>(&mut self, child: &T, inside: &[T], parent: Option<Parent>, depth: usize) -> Result<()> {
        let (printed, place) = match child.kind() {
            ElementKind::Node(&Node::Static(lines, place)) => (self.static_lines(lines, place), place),
            ElementKind::Node(Node::Property(property)) => (self.property(property, depth), property.place),
            ElementKind::Node(&Node::Block(block)) => (
                descend(depth, || self.block(&block.head, block.place, &block.nodes(), parent, depth + 1)),
                block.place,
            ),
            ElementKind::Open { head, place, .. } => {
                (descend(depth, || self.block(head, place, inside, parent, depth + 1)), place)
            }
            ElementKind::Node(&Node::Verbatim(text, place)) => {
                (self.verbatim(text, place, parent.map(|parent| parent.selectors)), place)
            }
            ElementKind::Node(Node::Comment(text)) => return self.layout.comment(text),
            ElementKind::Node(Node::Removed) => return Ok(()),
        };
        printed.map_err(|error| self.placed(error, place))
    }

    fn block<T: Element<'a>>(
        &mut self,
        head: &Head,
        place: Place,
        inside: &[T],
        parent: Option<Parent>,
        depth: usize,
    ) -> Result<()> {
        match *head {
            Head::None => self.body(inside, parent, depth),
            Head::Rule { selector } => {
                let selectors = self.selectors.push_list(selector, parent.map(|parent| parent.selectors), self.heap)?;
                self.body(inside, Some(Parent { selectors, place }), depth)?;
                self.selectors.pop(selectors);
                Ok(())
            }
            Head::AtRule { name, .. } if self.drops_charset && at_rules::is_charset(name) => Ok(()),
            Head::AtRule { name, prelude, has_body } => {
                let joined =
                    self.selectors.join_scope(name, prelude, parent.map(|parent| parent.selectors), self.heap)?;
                let opened = self.start_at_rule(name, joined.as_deref().unwrap_or(prelude), has_body, place)?;
                if has_body {
                    self.body(inside, parent.filter(|_| joined.is_none() && at_rules::takes_selector(name)), depth)?;
                    self.close_at_rule(opened);
                }
                Ok(())
            }
        }
    }

    pub fn start_at_rule(&mut self, name: &str, prelude: &str, has_body: bool, place: Place) -> Result<OpenAtRule> {
        let checkpoint = self.layout.checkpoint();
        self.heap.charge_work(name.len() + prelude.len())?;
        self.heap.with_buffer(|head| {
            head.push('@');
            escape::write_identifier(head, name, true);
            if !prelude.is_empty() {
                head.extend([" ", prelude]);
            }
            self.preamble.write_at_rule(&mut self.layout, name, head, has_body, place)
        })?;
        Ok(OpenAtRule { if_empty: at_rules::is_dropped_when_empty(name).then_some(checkpoint) })
    }

    pub fn close_at_rule(&mut self, opened: OpenAtRule) {
        match opened.if_empty {
            Some(checkpoint) => self.layout.close_or_drop(checkpoint),
            None => self.layout.close(),
        }
    }

    #[inline]
    fn static_lines(&mut self, lines: &str, place: Place) -> Result<()> {
        if self.layout.can_copy_at(1) && !lines.is_empty() {
            return self.layout.copy(lines, false);
        }
        for (count, (name, value)) in declarations(lines).enumerate() {
            self.layout.text_declaration(name, value, place.later(count))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn property(&mut self, property: &Property<'a>, depth: usize) -> Result<()> {
        let Property { name, value, place } = *property;
        if escape::is_plain_name(name) {
            return self.declare(name, value, place, depth);
        }
        self.declare_escaped(name, value, place, depth)
    }

    #[cold]
    fn declare_escaped(&mut self, name: &str, value: Value<'a>, place: Place, depth: usize) -> Result<()> {
        self.declare(&escaped(name), value, place, depth)
    }

    #[inline(always)]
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
        // Every level holds its own, longer name.
        self.heap.check_room(outer.len().saturating_mul(depth))?;
        self.heap.charge_work(WORK_PER_BLOCK + block.node_count().saturating_mul(outer.len() + 1))?;
        for node in block.iter() {
            match node {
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
                Node::Removed => {}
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
fn stays_in_rule<'a>(child: &impl Element<'a>) -> bool {
    let head = match child.kind() {
        ElementKind::Node(Node::Property(_) | Node::Static(..) | Node::Comment(_)) => return true,
        ElementKind::Node(Node::Verbatim(..) | Node::Removed) => return false,
        ElementKind::Node(Node::Block(block)) => &block.head,
        ElementKind::Open { head, .. } => head,
    };
    matches!(head, Head::AtRule { name, has_body: false, .. } if at_rules::stays_in_rule(name))
}

/// The names and values in the text of a [`Node::Static`].
fn declarations(lines: &str) -> impl Iterator<Item = (&str, &str)> {
    lines.split_terminator('\n').map(|line| {
        let line = line.strip_suffix(';').unwrap_or(line).trim_ascii_start();
        let colon = line.as_bytes().windows(2).position(|pair| pair == b": ");
        colon.map_or((line, ""), |colon| (&line[..colon], &line[colon + 2..]))
    })
}

fn escaped(name: &str) -> String {
    // The star of `*zoom`, a hack for old browsers, only works unescaped.
    if name.strip_prefix('*').is_some_and(escape::is_plain_name) {
        return name.into();
    }
    let mut out = String::new();
    escape::write_word(&mut out, name);
    out
}
