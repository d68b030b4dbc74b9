//! Lists, and the argument lists that rest parameters hold.
//!
//! A list is a prefix of a buffer. Appending writes into the buffer's spare cells if no other list has taken them,
//! so growing a list in a loop takes linear time and memory.

use std::cell::Cell;

use super::{Context, Saver, Separator, Value};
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
        let cells = cx.alloc_slice(length, |at| Cell::new(item(at)))?;
        Ok(cx.alloc(Self { cells, length: length as u32, separator, is_bracketed, keywords: None }))
    }

    /// A map's entry as a list.
    #[inline]
    pub fn pair(cx: &Context<'a>, (key, value): (Value<'a>, Value<'a>)) -> &'a Self {
        let cells = cx.alloc([Cell::new(key), Cell::new(value)]);
        cx.alloc(Self { cells, length: 2, separator: Separator::Space, is_bracketed: false, keywords: None })
    }

    pub fn arguments(
        cx: &Context<'a>,
        items: &[Value<'a>],
        separator: Separator,
        keywords: &[(&'a str, Value<'a>)],
    ) -> Result<&'a Self> {
        let cells = cx.alloc_slice(items.len(), |at| Cell::new(items[at]))?;
        let keywords = Some(cx.alloc(Keywords { entries: cx.copy_slice(keywords)?, were_read: Cell::new(false) }));
        Ok(cx.alloc(Self { cells, length: items.len() as u32, separator, is_bracketed: false, keywords }))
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
        let is_spare = self.cells.get(start).is_none_or(|cell| matches!(cell.get(), Value::Unset));
        let cells = if end <= self.cells.len() && is_spare {
            self.cells
        } else {
            cx.alloc_slice(end + start / 2 + 2, |at| Cell::new(self.get(at).unwrap_or(Value::Unset)))?
        };
        cells[start..end].iter().zip(more).for_each(|(cell, item)| cell.set(item));
        Ok(cx.alloc(Self { cells, length: end as u32, separator, is_bracketed, keywords: None }))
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
