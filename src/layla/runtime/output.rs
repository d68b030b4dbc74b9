//! The instructions that build the document.

use super::machine::{Frame, Machine};
use super::step::text_of;
use crate::bytecode::{Count, FragmentId};
use crate::css::Place;
use crate::diagnostics::{Error, MAX_NESTING, Result, too_deep};
use crate::layla::syntax::selector_list::{self, SelectorList};
use crate::layla::value::{Block, Head, Node, Property, Value};
use crate::vm::malformed;

impl<'a> Frame<'a> {
    /// Where the running instruction was written. Code in an `eval` counts as written where it is evaluated.
    #[inline]
    pub fn place(&self) -> Place {
        let linked = self.env.linked;
        linked.evaluated_at.map_or_else(|| Place::new(linked.source, self.offset()), |(_, place)| place)
    }

    /// A stretch of the module's pre-rendered text, and the place of its first item.
    #[inline]
    fn prerendered(&self, id: FragmentId) -> (&'a str, Place) {
        let linked = self.env.linked;
        let fragment = linked.module.layla.fragments[id.0 as usize];
        (
            &linked.module.layla.rendered[fragment.start as usize..fragment.end as usize],
            Place::prerendered(linked.source, fragment.first_offset),
        )
    }
}

impl<'a> Machine<'_, 'a> {
    #[inline]
    pub(super) fn current_block(&self) -> Result<&'a Block<'a>> {
        self.blocks.last().copied().ok_or_else(malformed)
    }

    #[inline]
    fn check_depth(&self) -> Result<()> {
        // The document is one of `blocks`, unless it is streamed.
        let open = self.blocks.len() + self.stream.as_ref().map_or(0, |stream| stream.depth() + 1);
        if open > MAX_NESTING { Err(too_deep()) } else { Ok(()) }
    }

    pub(super) fn open_literal(&mut self, frame: &Frame<'a>, size: Count) -> Result<&'a Block<'a>> {
        self.check_depth()?;
        let block = Block::new(self.heap, Head::None, frame.place(), size.0.into())?;
        self.blocks.push(block);
        Ok(block)
    }

    /// Adds a rule or an at-rule to the current block, and makes it current. Forced inline, with `add`: calls would add
    /// 4% to the instructions of the `themes` benchmark.
    #[inline(always)]
    fn open(&mut self, head: Head<'a>, place: Place, size: Count) -> Result<()> {
        self.check_depth()?;
        if let (Some(stream), []) = (&mut self.stream, &self.blocks[..]) {
            return stream.open(head, place, &self.origins);
        }
        let block = Block::new(self.heap, head, place, size.0.into())?;
        self.current_block()?.push(self.heap, Node::Block(block))?;
        self.blocks.push(block);
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, node: Node<'a>) -> Result<()> {
        match (self.blocks.last(), &mut self.stream) {
            (Some(block), _) => block.push(self.heap, node),
            (None, Some(stream)) => stream.push(node),
            (None, None) => Err(malformed()),
        }
    }

    #[inline(never)]
    pub(super) fn open_rule(&mut self, selector: &'a str, place: Place, size: Count) -> Result<()> {
        self.open(Head::Rule { selector: SelectorList::from_encoded(selector) }, place, size)
    }

    #[inline(never)]
    pub(super) fn open_computed_rule(&mut self, selector: &Value<'a>, place: Place, size: Count) -> Result<()> {
        let mut selector = text_of(self.heap, selector, "A selector")?;
        if selector.trim_ascii().is_empty() {
            return Err(Error::value("This selector is empty"));
        }
        if memchr::memchr2(b',', b'&', selector.as_bytes()).is_some() {
            selector = self.heap.build_str(|out| {
                selector_list::encode(selector, out);
                Ok(())
            })?;
        }
        self.open_rule(selector, place, size)
    }

    /// Adds an at-rule, and opens it if there is a size for its body.
    #[inline(never)]
    pub(super) fn at_rule(
        &mut self,
        name: &Value<'a>,
        prelude: &Value<'a>,
        place: Place,
        body: Option<Count>,
    ) -> Result<()> {
        let (name, prelude) = (self.name(name, "An at-rule's name")?, text_of(self.heap, prelude, "A prelude")?);
        let head = Head::AtRule { name, prelude, has_body: body.is_some() };
        match body {
            Some(size) => self.open(head, place, size),
            None => self.add(Node::Block(Block::new(self.heap, head, place, 0)?)),
        }
    }

    #[inline]
    pub(super) fn close_block(&mut self) -> Result<()> {
        match (self.blocks.pop(), &mut self.stream) {
            (None, Some(stream)) => stream.close(&self.origins),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    pub(super) fn declare(&mut self, name: &'a str, value: &Value<'a>, place: Place) -> Result<()> {
        match *value {
            // A number has just been stored field by field. Loading it as one 16-byte value would have to wait for
            // those stores, so it is copied field by field too.
            Value::Number(unit, number) => {
                self.add(Node::Property(Property { name, value: Value::Number(unit, number), place }))
            }
            // A declaration prints later, and must show the value that it was given.
            _ => self.add(Node::Property(Property { name, value: value.copy(self.heap)?, place })),
        }
    }

    #[inline]
    pub(super) fn declare_computed(
        &mut self,
        name: &Value<'a>,
        value: &Value<'a>,
        place: Place,
        conditional: bool,
    ) -> Result<()> {
        let name = self.name(name, "A property's name")?;
        if conditional && self.current_block()?.get(self.heap, name)?.is_some_and(|old| !matches!(old, Value::Null)) {
            return Ok(());
        }
        self.declare(name, value, place)
    }

    #[inline(never)]
    pub(super) fn declare_static(&mut self, frame: &Frame<'a>, fragment: FragmentId) -> Result<()> {
        let (text, place) = frame.prerendered(fragment);
        self.add(Node::Static(text, place))
    }

    #[inline(never)]
    pub(super) fn verbatim(&mut self, frame: &Frame<'a>, fragment: FragmentId) -> Result<()> {
        let (text, place) = frame.prerendered(fragment);
        self.add(Node::Verbatim(text, place))
    }

    #[inline(never)]
    pub(super) fn comment(&mut self, text: &'a str) -> Result<()> {
        self.add(Node::Comment(text))
    }

    #[inline]
    fn name(&self, value: &Value<'a>, what: &str) -> Result<&'a str> {
        let name = text_of(self.heap, value, what)?;
        if name.is_empty() { Err(Error::value(format!("{what} is empty"))) } else { Ok(name) }
    }
}
