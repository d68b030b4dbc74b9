//! How copies of a long list or block share the lists and blocks inside it.
//!
//! Assignment copies deeply, so a loop that assigns a growing list of lists would be quadratic. Instead, a long copy
//! is *frozen*: no stylesheet holds the values that it stores, so they never change, and further copies share them.
//!
//! When a stylesheet reads a list or a block out of a frozen container, it gets a copy of that one item, called a
//! *loan*. From then on the container reads the loan at that position, so changes to it show as they should. Any
//! other change, or one loan too many, *thaws* the container: it takes its own copy of every item.

use std::cell::Cell;
use std::ptr;

use super::{Heap, Node, Value, descend};
use crate::diagnostics::Result;

/// Shorter lists and blocks are cheaper to copy than to freeze.
pub(super) const FREEZE_FROM: usize = 32;

/// Loans are searched one by one, so there must be few.
const MAX_LOANS: usize = 64;

/// The loans of one frozen list or block. A clone starts with the same ones.
#[derive(Clone, Default)]
pub(super) struct Loans<'a> {
    latest: Cell<Option<&'a Loan<'a>>>,
    /// How many items have been added at the front.
    prepended: Cell<usize>,
}

struct Loan<'a> {
    /// Its position minus `prepended`, with wrapping. That value stays the same when items are added in front.
    key: usize,
    value: Value<'a>,
    /// The stylesheet added the value itself, and no copy of it has been stored yet.
    is_unstored: Cell<bool>,
    earlier: Option<&'a Loan<'a>>,
}

impl<'a> Loans<'a> {
    #[inline]
    fn iter(&self) -> impl Iterator<Item = &'a Loan<'a>> + use<'a> {
        std::iter::successors(self.latest.get(), |loan| loan.earlier)
    }

    #[inline]
    pub fn get(&self, position: usize) -> Option<Value<'a>> {
        self.iter().find(|loan| self.position(loan) == position).map(|loan| loan.value)
    }

    #[inline]
    fn position(&self, loan: &Loan) -> usize {
        loan.key.wrapping_add(self.prepended.get())
    }

    /// Moves every loan one position on, for a new first item.
    pub fn note_prepended(&self) {
        self.prepended.update(|prepended| prepended + 1);
    }

    pub fn is_empty(&self) -> bool {
        self.latest.get().is_none()
    }

    pub fn is_full(&self) -> bool {
        self.iter().count() >= MAX_LOANS
    }

    pub fn clear(&self) {
        self.latest.set(None);
    }

    fn add(&self, heap: &Heap<'a>, position: usize, value: Value<'a>, is_unstored: bool) {
        let key = position.wrapping_sub(self.prepended.get());
        let loan = Loan { key, value, is_unstored: Cell::new(is_unstored), earlier: self.latest.get() };
        self.latest.set(Some(heap.alloc(loan)));
    }

    /// Lends a copy of `stored`, the item at `position`, unless it is on loan already or cannot change.
    pub fn lend(&self, heap: &Heap<'a>, position: usize, stored: Value<'a>) -> Result<()> {
        if stored.is_container() && self.get(position).is_none() {
            self.add(heap, position, stored.copy(heap)?, false);
        }
        Ok(())
    }

    /// Records a new item that the stylesheet still holds.
    pub fn add_pushed(&self, heap: &Heap<'a>, position: usize, value: Value<'a>) {
        self.add(heap, position, value, true);
    }

    /// Makes the stored items agree with the loans, so that a copy can share them. False if a loan has been changed,
    /// since other copies rely on what is stored in its place.
    pub fn write_back(
        &self,
        heap: &Heap<'a>,
        depth: usize,
        stored: impl Fn(usize) -> Value<'a>,
        store: impl Fn(usize, Value<'a>),
    ) -> Result<bool> {
        for loan in self.iter() {
            if loan.is_unstored.get() {
                store(self.position(loan), loan.value.copy_at(heap, depth)?);
                loan.is_unstored.set(false);
            } else if !is_unchanged(heap, loan.value, stored(self.position(loan)), depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether `copy` is surely still the same as `original`. Unlike `==`, this tells `1in` from `96px`.
fn is_unchanged<'a>(heap: &Heap<'a>, copy: Value<'a>, original: Value<'a>, depth: usize) -> Result<bool> {
    use Value::*;
    heap.charge_work(4)?;
    let all = |pairs: &mut dyn Iterator<Item = (Value<'a>, Value<'a>)>| {
        let mut results = pairs.map(|(a, b)| descend(depth, || is_unchanged(heap, a, b, depth + 1)));
        results.find(|result| !matches!(result, Ok(true))).unwrap_or(Ok(true))
    };
    Ok(match (copy, original) {
        (Null, Null) => true,
        (Bool(a), Bool(b)) => a == b,
        (Number(a_unit, a), Number(b_unit, b)) | (Literal(a_unit, a), Literal(b_unit, b)) => a_unit == b_unit && a == b,
        (Str(a_quoting, a), Str(b_quoting, b)) => a_quoting == b_quoting && ptr::eq(a, b),
        (Regex(a_flags, a), Regex(b_flags, b)) => a_flags == b_flags && ptr::eq(a, b),
        (Url(a), Url(b)) => ptr::eq(a, b),
        (Color(a), Color(b)) => ptr::eq(a, b),
        (Calc(a), Calc(b)) => ptr::eq(a, b),
        (Range(a), Range(b)) => ptr::eq(a, b),
        (Function(a), Function(b)) => ptr::eq(a, b),
        (Important(a), Important(b)) => is_unchanged(heap, *a, *b, depth)?,
        (Property(a), Property(b)) => {
            is_same_slot(Node::Property(*a), Node::Property(*b)) && all(&mut [(a.value, b.value)].into_iter())?
        }
        (List(a), List(b)) => {
            a.separator == b.separator && a.len() == b.len() && (a.has_cells_of(b) || all(&mut a.iter().zip(b.iter()))?)
        }
        (Block(a), Block(b)) => {
            let pairs = || a.iter().zip(b.iter());
            heap.charge_work(a.node_count())?;
            (a.place, a.head, a.node_count()) == (b.place, b.head, b.node_count())
                && pairs().all(|(a, b)| is_same_slot(a, b))
                && all(&mut pairs().filter_map(|(a, b)| a.value().zip(b.value())))?
        }
        _ => false,
    })
}

/// Whether two nodes are the same in all but their values.
fn is_same_slot(a: Node, b: Node) -> bool {
    match (a, b) {
        (Node::Property(a), Node::Property(b)) => ptr::eq(a.name, b.name) && a.place == b.place,
        (Node::Block(_), Node::Block(_)) => true,
        (Node::Static(a, _), Node::Static(b, _))
        | (Node::Verbatim(a, _), Node::Verbatim(b, _))
        | (Node::Comment(a), Node::Comment(b)) => ptr::eq(a, b),
        _ => false,
    }
}
