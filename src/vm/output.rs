//! The instructions that build the document.

use super::machine::{Frame, Machine, malformed};
use super::step::text_of;
use crate::bytecode::{Count, Op, Reg, RunId};
use crate::diagnostics::{Error, MAX_NESTING, Result, too_deep};
use crate::syntax::selector_marks;
use crate::value::{Block, Head, Node, Place, Property, Value};

impl<'a> Frame<'a> {
    /// The source offset of the instruction that is running.
    #[inline]
    pub fn offset(&self) -> u32 {
        self.function.offsets.get(self.pc.wrapping_sub(1)).copied().unwrap_or(0)
    }

    /// Where the running instruction was written. Code in an `eval` counts as written where it is evaluated.
    #[inline(always)]
    pub fn place(&self) -> Place {
        let linked = self.env.linked;
        linked.evaluated_at.map_or_else(|| Place::new(linked.source, self.offset()), |(_, place)| place)
    }

    #[inline]
    fn run(&self, id: RunId) -> (&'a str, Place) {
        let linked = self.env.linked;
        let run = linked.module.runs[id.0 as usize];
        (&linked.module.rendered[run.start as usize..run.end as usize], Place::listed(linked.source, run.first_offset))
    }
}

impl<'a> Machine<'_, 'a> {
    #[inline]
    pub(super) fn current_block(&self) -> Result<&'a Block<'a>> {
        self.blocks.last().copied().ok_or_else(malformed)
    }

    #[inline(always)]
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

    /// Adds a rule or an at-rule to the current block, and makes it current.
    #[inline(always)]
    fn open(&mut self, head: Head<'a>, place: Place, size: Count) -> Result<()> {
        self.check_depth()?;
        if let (Some(stream), []) = (&mut self.stream, &self.blocks[..]) {
            return stream.open(head, place);
        }
        let block = Block::new(self.heap, head, place, size.0.into())?;
        self.current_block()?.push(self.heap, Node::Block(block))?;
        self.blocks.push(block);
        Ok(())
    }

    #[inline(always)]
    fn close_block(&mut self) -> Result<()> {
        match (self.blocks.pop(), &mut self.stream) {
            (None, Some(stream)) => stream.close(&self.origins),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, op: &Op, frame: &Frame<'a>, registers: &[Value<'a>]) -> Result<()> {
        let (heap, linked) = (self.heap, frame.env.linked);
        let get = |register: Reg| registers[register.index()];
        let node = match *op {
            Op::OpenRule { size, selector } => {
                return self.open(Head::Rule { selector: linked.string(selector) }, frame.place(), size);
            }
            Op::OpenComputedRule { size, selector } => {
                return self.open(Head::Rule { selector: self.computed_selector(get(selector))? }, frame.place(), size);
            }
            Op::OpenAtRule { has_body, size, name, prelude } => {
                let (name, prelude) =
                    (self.name(get(name), "An at-rule's name")?, text_of(heap, get(prelude), "A prelude")?);
                let head = Head::AtRule { name, prelude, has_body };
                if has_body {
                    return self.open(head, frame.place(), size);
                }
                Node::Block(Block::new(heap, head, frame.place(), 0)?)
            }
            Op::CloseBlock {} => return self.close_block(),
            Op::Declare { value, name } => Node::Property(Property {
                name: linked.string(name),
                value: self.declared(get(value))?,
                place: frame.place(),
            }),
            Op::DeclareComputed { conditional, name, value } => {
                let name = self.name(get(name), "A property's name")?;
                if conditional && self.current_block()?.get(heap, name)?.is_some_and(|old| !matches!(old, Value::Null))
                {
                    return Ok(());
                }
                Node::Property(Property { name, value: self.declared(get(value))?, place: frame.place() })
            }
            Op::DeclareStatic { run } => {
                let (text, place) = frame.run(run);
                Node::Static(text, place)
            }
            Op::Verbatim { run } => {
                let (text, place) = frame.run(run);
                Node::Verbatim(text, place)
            }
            Op::Comment { text } => Node::Comment(linked.string(text)),
            _ => return Err(malformed()),
        };
        match (self.blocks.last(), &mut self.stream) {
            (Some(block), _) => block.push(heap, node),
            (None, Some(stream)) => stream.push(node),
            (None, None) => Err(malformed()),
        }
    }

    /// A declaration prints later, and must show the value that it was given.
    #[inline(always)]
    fn declared(&self, value: Value<'a>) -> Result<Value<'a>> {
        value.copy(self.heap)
    }

    #[inline(always)]
    fn name(&self, value: Value<'a>, what: &str) -> Result<&'a str> {
        let name = text_of(self.heap, value, what)?;
        if name.is_empty() { Err(Error::value(format!("{what} is empty"))) } else { Ok(name) }
    }

    #[inline(always)]
    fn computed_selector(&self, value: Value<'a>) -> Result<&'a str> {
        let selector = text_of(self.heap, value, "A selector")?;
        if selector.trim_ascii().is_empty() {
            return Err(Error::value("This selector is empty"));
        }
        if memchr::memchr2(b',', b'&', selector.as_bytes()).is_none() {
            return Ok(selector);
        }
        self.heap.build_str(|out| {
            selector_marks::mark(selector, out);
            Ok(())
        })
    }
}
