//! Lists, and the argument lists that rest parameters hold.
//!
//! A list is a prefix of a buffer. Appending writes into the buffer's spare cells if no other list has taken them,
//! so growing a list in a loop takes linear time and memory.

use std::cell::Cell;

use super::{Context, Mover, Saver, Separator, Value};
use crate::diagnostics::Result;

#[derive(Clone, Copy)]
pub struct List<'a> {
    /// The items, then those of longer lists that share them, then spare cells, which are unset.
    cells: &'a [Cell<Value<'a>>],
    length: u32,
    pub separator: Separator,
    pub is_bracketed: bool,
    /// Present if this is an argument list.
    pub keywords: Option<&'a Keywords<'a>>,
}

/// The keyword arguments that a rest parameter took.
pub struct Keywords<'a> {
    /// The names have no `$`.
    pub entries: &'a [(&'a str, Value<'a>)],
    /// Keywords that nobody reads are an error once the call ends.
    pub were_read: Cell<bool>,
}

/// The copy of a buffer, and how many of its cells are in use.
pub(super) struct MovedBuffer<'a> {
    cells: &'a [Cell<Value<'a>>],
    filled: usize,
}

/// A buffer that starts with `items`. Choosing between an item and a spare cell in one pass took over five times as long.
#[inline]
fn filled<'a>(
    cx: &Context<'a>,
    length: usize,
    items: impl Iterator<Item = Value<'a>>,
) -> Result<&'a [Cell<Value<'a>>]> {
    let cells = cx.young().alloc_slice(length, |_| Cell::new(Value::Unset))?;
    let mut free = cells.iter();
    items.for_each(|item| free.next().into_iter().for_each(|cell| cell.set(item)));
    Ok(cells)
}

impl<'a> List<'a> {
    #[inline]
    pub fn new(cx: &Context<'a>, items: &[Value<'a>], separator: Separator, is_bracketed: bool) -> Result<&'a Self> {
        Self::from_fn(cx, items.len(), |at| items[at], separator, is_bracketed)
    }

    #[inline]
    pub fn from_fn(
        cx: &Context<'a>,
        length: usize,
        mut item: impl FnMut(usize) -> Value<'a>,
        separator: Separator,
        is_bracketed: bool,
    ) -> Result<&'a Self> {
        let cells = cx.young().alloc_slice(length, |at| Cell::new(item(at)))?;
        Ok(cx.young().alloc(Self { cells, length: length as u32, separator, is_bracketed, keywords: None }))
    }

    /// A list of the first `length` of these items.
    #[inline]
    pub fn from_iter(
        cx: &Context<'a>,
        length: usize,
        items: impl Iterator<Item = Value<'a>>,
        separator: Separator,
    ) -> Result<&'a Self> {
        let cells = filled(cx, length, items)?;
        Ok(cx.young().alloc(Self { cells, length: length as u32, separator, is_bracketed: false, keywords: None }))
    }

    /// A map's entry as a list.
    #[inline]
    pub fn pair(cx: &Context<'a>, (key, value): (Value<'a>, Value<'a>)) -> &'a Self {
        let cells = cx.young().alloc([Cell::new(key), Cell::new(value)]);
        cx.young().alloc(Self { cells, length: 2, separator: Separator::Space, is_bracketed: false, keywords: None })
    }

    pub fn arguments(
        cx: &Context<'a>,
        items: &[Value<'a>],
        separator: Separator,
        keywords: &[(&'a str, Value<'a>)],
    ) -> Result<&'a Self> {
        let cells = cx.young().alloc_slice(items.len(), |at| Cell::new(items[at]))?;
        let keywords =
            Some(cx.young().alloc(Keywords { entries: cx.young().copy_slice(keywords)?, were_read: Cell::new(false) }));
        Ok(cx.young().alloc(Self { cells, length: items.len() as u32, separator, is_bracketed: false, keywords }))
    }

    /// A list of these items and then `more`.
    #[inline]
    pub fn extended(
        &self,
        cx: &Context<'a>,
        more: impl ExactSizeIterator<Item = Value<'a>>,
        separator: Separator,
        is_bracketed: bool,
    ) -> Result<&'a Self> {
        let (start, end) = (self.len(), self.len() + more.len());
        let is_spare = |cell: &Cell<Value>| matches!(cell.get(), Value::Unset) && cx.may_change(cell);
        let cells = if end <= self.cells.len() && self.cells.get(start).is_none_or(is_spare) {
            self.cells
        } else {
            filled(cx, end + start / 2 + 2, self.iter())?
        };
        cells[start..end].iter().zip(more).for_each(|(cell, item)| cell.set(item));
        Ok(cx.young().alloc(Self { cells, length: end as u32, separator, is_bracketed, keywords: None }))
    }

    /// A copy with another item at `index`.
    pub fn with_item(&self, cx: &Context<'a>, index: usize, item: Value<'a>) -> Result<&'a Self> {
        let items = &self.cells[..self.len()];
        let cells = cx.young().alloc_slice(items.len(), |at| items[at].clone())?;
        cells[index].set(item);
        Ok(cx.young().alloc(Self { cells, keywords: None, ..*self }))
    }

    /// The items of longer lists in its buffer are left behind, unless those lists move too.
    pub(super) fn moved(&self, mover: &mut Mover<'_, 'a>) -> &'a Self {
        let keywords = self.keywords.map(|Keywords { entries, were_read }| {
            let entry = |mover: &mut Mover<'_, 'a>, at: usize| (mover.str(entries[at].0), mover.value(entries[at].1));
            let entries = mover.alloc_slice(entries.len(), entry);
            mover.alloc(Keywords { entries, were_read: were_read.clone() })
        });
        let Some(address) = mover.taken(self.cells) else {
            let cells = if self.cells.is_empty() { &[] } else { self.cells };
            return mover.alloc(Self { cells, keywords, ..*self });
        };
        let position = mover.position(address).unwrap_or_else(|| {
            let cells = mover.alloc_slice(self.cells.len(), |_, _| Cell::new(Value::Unset));
            mover.set_position(address, mover.buffers.len());
            mover.buffers.push(MovedBuffer { cells, filled: 0 });
            mover.buffers.len() - 1
        });
        let MovedBuffer { cells, filled } = mover.buffers[position];
        if let Some(more) = cells.get(filled..self.len()) {
            more.iter().zip(&self.cells[filled..]).for_each(|(cell, item)| cell.set(item.get()));
            mover.stale_cells.push(more);
            mover.buffers[position].filled = self.len();
        }
        mover.alloc(Self { cells, keywords, ..*self })
    }

    pub(super) fn save(&self, saver: &mut Saver<'a>) {
        if saver.is_new(self.cells) {
            saver.cells(self.cells);
            self.cells.iter().for_each(|cell| saver.value(cell.get()));
        }
        if let Some(keywords) = self.keywords.filter(|&keywords| saver.is_new(keywords)) {
            saver.cell(&keywords.were_read);
            keywords.entries.iter().for_each(|&(_, value)| saver.value(value));
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.length as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value<'a>> {
        if index < self.len() { self.cells.get(index).map(Cell::get) } else { None }
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone + use<'a> {
        self.cells[..self.len()].iter().map(Cell::get)
    }
}
