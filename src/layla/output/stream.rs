//! Printing while the program runs. If no code reads a block of the document, no tree of blocks is needed: items
//! wait in one flat buffer until their outermost rule ends. A large document then touches far less memory.

use super::flatten::{Element, ElementKind, OpenAtRule, Printer};
use crate::css::layout::Layout;
use crate::css::{Origin, Place, PrintOptions, Printed};
use crate::diagnostics::Result;
use crate::layla::value::{Head, Heap, Node};

#[repr(u64)]
enum Item<'a> {
    Node(Node<'a>),
    /// A rule or an at-rule, which holds the next `length` items.
    Open {
        head: Head<'a>,
        place: Place,
        length: usize,
    },
}

impl<'a> Element<'a> for Item<'a> {
    #[inline]
    fn kind(&self) -> ElementKind<'_, 'a> {
        match self {
            Self::Node(node) => ElementKind::Node(node),
            Self::Open { head, place, length } => ElementKind::Open { head, place: *place, length: *length },
        }
    }
}

pub struct Stream<'p, 'a> {
    printer: Printer<'p, 'a>,
    items: Vec<Item<'a>>,
    /// The open at-rules that are outside any rule. Their heads are printed already, so their contents need not wait
    /// for them to close.
    printed_at_rules: Vec<OpenAtRule>,
    /// Where each other open block starts in `items`.
    open: Vec<usize>,
}

impl<'p, 'a> Stream<'p, 'a> {
    /// `None` if these options need the whole document. The text goes into the buffer of `printed`.
    pub fn new(
        heap: &'p Heap<'a>,
        check_room: &'p dyn Fn(usize) -> Result<()>,
        options: PrintOptions,
        printed: &mut Printed,
    ) -> Option<Self> {
        (!options.charset).then(|| {
            let layout = Layout::new(std::mem::take(&mut printed.css), options.style, options.source_map, check_room);
            Self {
                printer: Printer::new(layout, heap, false),
                items: Vec::new(),
                printed_at_rules: Vec::new(),
                open: Vec::new(),
            }
        })
    }

    /// How many blocks are open.
    #[inline]
    pub fn depth(&self) -> usize {
        self.printed_at_rules.len() + self.open.len()
    }

    #[inline(always)]
    fn add(&mut self, item: Item<'a>) -> Result<()> {
        if self.items.len() == self.items.capacity() {
            self.grow()?;
        }
        self.items.push(item);
        Ok(())
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let more = self.items.len().max(64);
        self.printer.heap.charge_memory(more * size_of::<Item>())?;
        self.items.reserve_exact(more);
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node<'a>) -> Result<()> {
        self.add(Item::Node(node))
    }

    #[inline(always)]
    pub fn open(&mut self, head: Head<'a>, place: Place, origins: &[Origin]) -> Result<()> {
        if let (Head::AtRule { name, prelude, .. }, []) = (head, &self.open[..]) {
            self.flush(origins)?;
            self.printed_at_rules.push(self.printer.start_at_rule(name, prelude, true, place)?);
            return Ok(());
        }
        self.open.push(self.items.len());
        self.add(Item::Open { head, place, length: 0 })
    }

    /// Ends the innermost block, and prints what has been waiting if that was the last.
    #[inline]
    pub fn close(&mut self, origins: &[Origin]) -> Result<()> {
        let Some(start) = self.open.pop() else { return self.close_printed_at_rule(origins) };
        let end = self.items.len();
        if let Item::Open { length, .. } = &mut self.items[start] {
            *length = end - start - 1;
        }
        if self.open.is_empty() { self.flush(origins) } else { Ok(()) }
    }

    fn close_printed_at_rule(&mut self, origins: &[Origin]) -> Result<()> {
        self.flush(origins)?;
        if let Some(at_rule) = self.printed_at_rules.pop() {
            self.printer.close_at_rule(at_rule);
        }
        Ok(())
    }

    fn flush(&mut self, origins: &[Origin]) -> Result<()> {
        if !self.items.is_empty() {
            self.printer.top_level(&self.items, self.printed_at_rules.len(), origins)?;
            self.items.clear();
        }
        Ok(())
    }

    pub fn finish(mut self, origins: &[Origin], printed: &mut Printed) -> Result<()> {
        self.flush(origins)?;
        printed.set(self.printer.finish(origins)?, origins);
        Ok(())
    }
}
