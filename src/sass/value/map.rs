//! Maps, which keep their keys in order.
//!
//! A map is a prefix of a log of writes. Setting a key adds to the log if no other map has done so since, and
//! otherwise starts a new log. So growing or updating a map in a loop takes linear time and memory, and every older
//! map still reads as it did.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Context, List, Mover, Saver, Separator, Value};
use crate::diagnostics::Result;
use crate::value::Arena;

/// A log that holds no more writes than this is searched from its start.
const LARGEST_UNINDEXED: usize = 8;

/// When more maps than this move with one log, all its values are kept. Sorting them out would take quadratic time.
const MOST_SORTED_OUT: usize = 8;

#[derive(Clone, Copy)]
pub struct Map<'a> {
    log: &'a WriteLog<'a>,
    /// How many of the log's writes belong to this map.
    end: u32,
    length: u32,
}

struct WriteLog<'a> {
    writes: &'a [Write<'a>],
    used: Cell<u32>,
    /// An open-addressed table of each key's first write, counted from 1. It is written here because the arena runs
    /// no destructors, and because every map on the log shares it.
    index: &'a [Cell<u32>],
    /// The entries of the map that was last looped over, and how many of the log's writes that map has.
    pairs: Cell<Option<(&'a List<'a>, u32)>>,
}

struct Write<'a> {
    /// Unset in a write that replaces the value of an earlier one.
    key: Cell<Value<'a>>,
    value: Cell<Value<'a>>,
    hash: Cell<u32>,
    /// In a key's first write, its latest one. In a later write, the one before it.
    link: Cell<u32>,
}

/// The copy of a log. Its keys and values are unset until a map that reads them moves.
pub(super) struct MovedLog<'a> {
    log: &'a WriteLog<'a>,
    /// The ends of the first maps that have moved.
    ends: SmallVec<[u32; 2]>,
    /// All the writes before this one are kept.
    kept: u32,
}

impl<'a> Write<'a> {
    #[inline(always)]
    fn has_key(&self, key: Value<'a>, cx: &Context<'a>, depth: usize) -> Result<bool> {
        match (self.key.get(), key) {
            // Nearly every key is a short string. This saves 1% of Bulma's instructions.
            (Value::String { text: own, .. }, Value::String { text, .. })
                if let Some(is_equal) = own.quick_equals(text) =>
            {
                Ok(is_equal)
            }
            (own, _) => own.equals_at(key, cx, depth),
        }
    }
}

impl<'a> WriteLog<'a> {
    fn new(writes: &'a [Write<'a>], index: &'a [Cell<u32>]) -> Self {
        Self { writes, used: Cell::new(0), index, pairs: Cell::new(None) }
    }

    #[inline]
    fn add(&self, key: Value<'a>, hash: u32, value: Value<'a>, link: u32) {
        let write = &self.writes[self.used.get() as usize];
        write.key.set(key);
        write.value.set(value);
        write.hash.set(hash);
        write.link.set(link);
        self.used.set(self.used.get() + 1);
    }

    #[inline]
    fn add_key(&self, key: Value<'a>, hash: u32, value: Value<'a>) {
        self.add(key, hash, value, self.used.get());
        if let Some(mask) = self.index.len().checked_sub(1) {
            let mut bucket = hash as usize & mask;
            while self.index[bucket].get() != 0 {
                bucket = (bucket + 1) & mask;
            }
            self.index[bucket].set(self.used.get());
        }
    }
}

impl<'a> Map<'a> {
    pub(super) fn empty(arena: &Arena<'a>) -> &'a Self {
        arena.alloc(Self { log: arena.alloc(WriteLog::new(&[], &[])), end: 0, length: 0 })
    }

    /// An empty map with room for `capacity` writes, to fill with [`Self::insert`] and end with [`Self::finish`].
    pub fn with_capacity(cx: &Context<'a>, capacity: usize) -> Result<Self> {
        let unset = || Cell::new(Value::Unset);
        let writes = cx.young().alloc_slice(capacity, |_| Write {
            key: unset(),
            value: unset(),
            hash: 0.into(),
            link: 0.into(),
        })?;
        let buckets = if capacity > LARGEST_UNINDEXED { (capacity + capacity / 2).next_power_of_two() } else { 0 };
        let index = cx.young().alloc_slice(buckets, |_| Cell::new(0))?;
        Ok(Self { log: cx.young().alloc(WriteLog::new(writes, index)), end: 0, length: 0 })
    }

    #[inline]
    pub fn finish(self, cx: &Context<'a>) -> Value<'a> {
        Value::Map(cx.young().alloc(self))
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
    pub fn get(&self, cx: &Context<'a>, key: Value<'a>) -> Result<Option<Value<'a>>> {
        self.get_at(cx, key, 0)
    }

    /// [`Self::get`] from inside a comparison of nested values.
    #[inline]
    pub(super) fn get_at(&self, cx: &Context<'a>, key: Value<'a>, depth: usize) -> Result<Option<Value<'a>>> {
        Ok(self.find(cx, key, key.hash(cx), depth)?.map(|first| self.value_of(first)))
    }

    /// The first write of `key`.
    #[inline]
    fn find(&self, cx: &Context<'a>, key: Value<'a>, hash: u32, depth: usize) -> Result<Option<&'a Write<'a>>> {
        let (writes, index) = (&self.log.writes[..self.end as usize], self.log.index);
        let Some(mask) = index.len().checked_sub(1) else {
            for write in writes {
                if write.hash.get() == hash && write.has_key(key, cx, depth)? {
                    return Ok(Some(write));
                }
            }
            return Ok(None);
        };
        let mut bucket = hash as usize & mask;
        while let Some(position) = index[bucket].get().checked_sub(1) {
            if let Some(write) = writes.get(position as usize)
                && write.hash.get() == hash
            {
                if write.has_key(key, cx, depth)? {
                    return Ok(Some(write));
                }
                cx.charge_work(16)?;
            }
            bucket = (bucket + 1) & mask;
        }
        Ok(None)
    }

    #[inline]
    fn value_of(&self, first: &Write<'a>) -> Value<'a> {
        self.log.writes[self.latest_write(first)].value.get()
    }

    /// The position of this map's last write of a key.
    #[inline]
    fn latest_write(&self, first: &Write<'a>) -> usize {
        let mut latest = first.link.get();
        while latest >= self.end {
            latest = self.log.writes[latest as usize].link.get();
        }
        latest as usize
    }

    /// Makes sure that `count` more writes fit on this map's log. It changes only this copy of the map.
    #[inline]
    pub fn reserve(&mut self, cx: &Context<'a>, count: usize) -> Result<()> {
        let fits = self.end == self.log.used.get() && self.end as usize + count <= self.log.writes.len();
        if fits && cx.may_change(self.log) { Ok(()) } else { self.start_log(cx, count) }
    }

    fn start_log(&mut self, cx: &Context<'a>, count: usize) -> Result<()> {
        // A map that has filled its log is probably growing in a loop. One that branches off another seldom grows
        // further.
        let spare = if self.end == self.log.used.get() { self.len() / 2 + 2 } else { 2 };
        let mut copy = Self::with_capacity(cx, self.len() + count + spare)?;
        for first in self.first_writes() {
            copy.log.add_key(first.key.get(), first.hash.get(), self.value_of(first));
        }
        (copy.end, copy.length) = (self.length, self.length);
        *self = copy;
        Ok(())
    }

    /// A copy without this key. `None` if it has no such key.
    pub fn without(&self, cx: &Context<'a>, key: Value<'a>) -> Result<Option<Self>> {
        let Some(removed) = self.find(cx, key, key.hash(cx), 0)? else { return Ok(None) };
        let copy = Self::with_capacity(cx, self.len())?;
        for first in self.first_writes().filter(|&first| !std::ptr::eq(first, removed)) {
            copy.log.add_key(first.key.get(), first.hash.get(), self.value_of(first));
        }
        Ok(Some(Self { end: self.length - 1, length: self.length - 1, ..copy }))
    }

    /// Sets a key, and says whether it is new. It changes only this copy of the map.
    pub fn insert(&mut self, cx: &Context<'a>, key: Value<'a>, value: Value<'a>) -> Result<bool> {
        self.reserve(cx, 1)?;
        let hash = key.hash(cx);
        let known = self.find(cx, key, hash, 0)?;
        match known {
            Some(first) => self.log.add(Value::Unset, 0, value, first.link.replace(self.end)),
            None => {
                self.log.add_key(key, hash, value);
                self.length += 1;
            }
        }
        self.end += 1;
        Ok(known.is_none())
    }

    #[inline]
    fn first_writes(&self) -> impl Iterator<Item = &'a Write<'a>> + Clone + use<'a> {
        self.log.writes[..self.end as usize].iter().filter(|write| !matches!(write.key.get(), Value::Unset))
    }

    /// The keys and their values, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Value<'a>, Value<'a>)> + Clone + use<'a> {
        let map = *self;
        self.first_writes().map(move |first| (first.key.get(), map.value_of(first)))
    }

    #[inline]
    pub fn keys(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        self.first_writes().map(|first| first.key.get())
    }

    /// The key and the value at a position.
    pub fn nth(&self, index: usize) -> Option<(Value<'a>, Value<'a>)> {
        if self.end != self.length {
            return self.iter().nth(index);
        }
        self.log.writes[..self.end as usize].get(index).map(|first| (first.key.get(), first.value.get()))
    }

    /// The values that only other maps on its log read are left behind, unless those maps move too.
    pub(super) fn moved(&self, mover: &mut Mover<'_, 'a>) -> &'a Self {
        let Some(address) = mover.taken(self.log) else { return mover.alloc(*self) };
        let WriteLog { writes, used, index, pairs: _ } = self.log;
        let position = mover.position(address).unwrap_or_else(|| {
            let writes = mover.alloc_slice(writes.len(), |_, at| {
                let Write { hash, link, .. } = &writes[at];
                Write { key: Value::Unset.into(), value: Value::Unset.into(), hash: hash.clone(), link: link.clone() }
            });
            let index = mover.alloc_slice(index.len(), |_, at| index[at].clone());
            let log = mover.alloc(WriteLog { used: used.clone(), ..WriteLog::new(writes, index) });
            mover.set_position(address, mover.logs.len());
            mover.logs.push(MovedLog { log, ends: SmallVec::new(), kept: 0 });
            mover.logs.len() - 1
        });
        let MovedLog { log, ref mut ends, ref mut kept } = mover.logs[position];
        let mut keep = |new: &'a Cell<Value<'a>>, old: &Cell<Value<'a>>| {
            if matches!(new.get(), Value::Unset) {
                new.set(old.get());
                if !matches!(old.get(), Value::Number(..) | Value::Unset) {
                    mover.stale_cells.push(std::slice::from_ref(new));
                }
            }
        };
        if ends.contains(&self.end) {
            // Another copy of this map has moved.
        } else if ends.len() < MOST_SORTED_OUT {
            ends.push(self.end);
            for (new, old) in log.writes.iter().zip(&writes[..self.end as usize]) {
                if !matches!(old.key.get(), Value::Unset) {
                    let latest = self.latest_write(old);
                    keep(&new.key, &old.key);
                    keep(&log.writes[latest].value, &writes[latest].value);
                }
            }
        } else {
            let end = ends.iter().copied().fold(self.end.max(*kept), u32::max);
            for at in std::mem::replace(kept, end) as usize..end as usize {
                keep(&log.writes[at].key, &writes[at].key);
                keep(&log.writes[at].value, &writes[at].value);
            }
        }
        mover.alloc(Self { log, ..*self })
    }

    pub(super) fn save(&self, saver: &mut Saver<'a>) {
        if !saver.is_new(self.log) {
            return;
        }
        let WriteLog { writes, used, index, pairs } = self.log;
        let writes = &writes[..used.get() as usize];
        let restore_index = saver.restorer(index, Cell::get, Cell::set);
        let restore_writes = saver.restorer(
            writes,
            |Write { key, value, hash, link }| (key.get(), value.get(), hash.get(), link.get()),
            |write, (key, value, hash, link)| {
                write.key.set(key);
                write.value.set(value);
                write.hash.set(hash);
                write.link.set(link);
            },
        );
        let (saved_used, saved_pairs) = (used.get(), pairs.get());
        let restore_log = move || {
            restore_index();
            restore_writes();
            used.set(saved_used);
        };
        saver.on_switch(restore_log);
        saver.on_restore(move || {
            pairs.set(saved_pairs);
            if used.get() != saved_used {
                restore_log();
            }
        });
        let values = writes.iter().flat_map(|write| [write.key.get(), write.value.get()]);
        values.chain(pairs.get().map(|(pairs, _)| Value::List(pairs))).for_each(|value| saver.value(value));
    }

    /// The map as a list of two-item lists.
    pub fn pairs(&self, cx: &Context<'a>) -> Result<&'a List<'a>> {
        if let Some((pairs, _)) = self.log.pairs.get().filter(|&(_, end)| end == self.end) {
            return Ok(pairs);
        }
        let pairs = self.iter().map(|entry| Value::List(List::pair(cx, entry)));
        let separator = if self.is_empty() { Separator::Undecided } else { Separator::Comma };
        let pairs = List::from_iter(cx, self.len(), pairs, separator)?;
        if cx.may_change(self.log) {
            self.log.pairs.set(Some((pairs, self.end)));
        }
        Ok(pairs)
    }
}
