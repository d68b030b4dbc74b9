//! The text of a string.
//!
//! Adding to a long text makes a rope, which is flattened when it is first read, so that growing a string in a loop
//! takes linear time and memory.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::{Context, Mover, Saver, Value};
use crate::diagnostics::Result;
use crate::value::Arena;

/// Below this length, copying both halves is cheaper than keeping them apart.
const SHORTEST_ROPE: usize = 256;

/// A shorter text is copied on its own when it moves, even if it is a slice of another.
const SHORTEST_SHARED: usize = 48;

pub struct Text<'a> {
    flat: Cell<&'a str>,
    rope: Cell<Option<&'a Rope<'a>>>,
    /// Zero until it is needed.
    hash: Cell<u32>,
    /// One more than the number of code points, and zero until that is needed.
    code_points: Cell<u32>,
}

struct Rope<'a> {
    left: &'a Text<'a>,
    right: &'a Text<'a>,
    length: usize,
    arena: &'a Arena<'a>,
}

/// Where a code point was last found in a text that is not ASCII, so that walking along one takes linear time.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark<'a> {
    text: &'a str,
    count: usize,
    offset: usize,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self { flat: Cell::new(text), rope: Cell::new(None), hash: Cell::new(0), code_points: Cell::new(0) }
    }

    pub fn concat(cx: &Context<'a>, left: &'a Self, right: &'a Self) -> Result<&'a Self> {
        let length = left.len() + right.len();
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { right } else { left });
        }
        if length < SHORTEST_ROPE {
            cx.charge_memory(length)?;
            let mut joined = bumpalo::collections::String::with_capacity_in(length, cx.young().bump_for(length));
            joined.push_str(left.as_str());
            joined.push_str(right.as_str());
            return Ok(cx.young().alloc(Self::new(joined.into_bump_str())));
        }
        cx.check_room(length)?;
        let text = Self::new("");
        text.rope.set(Some(cx.young().alloc(Rope { left, right, length, arena: cx.arena })));
        if let (left @ 1.., right) = (left.code_points.get(), right) {
            text.code_points.set(left.saturating_add(right.code_points() as u32));
        }
        Ok(cx.young().alloc(text))
    }

    pub(super) fn moved(&self, mover: &mut Mover<'_, 'a>) -> &'a Self {
        let Self { flat, rope, hash, code_points } = self;
        let copy =
            Self { flat: flat.clone(), rope: rope.clone(), hash: hash.clone(), code_points: code_points.clone() };
        let copy = mover.alloc(copy);
        if rope.get().is_some() {
            mover.stale_ropes.push(copy);
        } else if flat.get().len() < SHORTEST_SHARED {
            copy.flat.set(mover.str(flat.get()));
        } else if mover.taken(flat.get()).is_some() {
            mover.stale_texts.push(copy);
        }
        copy
    }

    pub(super) fn move_rope(&self, mover: &mut Mover<'_, 'a>) {
        let Some(rope) = self.rope.get() else { return };
        let [left, right] =
            [rope.left, rope.right].map(|text| match mover.value(Value::String { is_quoted: false, text }) {
                Value::String { text, .. } => text,
                _ => text,
            });
        self.rope.set(Some(mover.alloc(Rope { left, right, ..*rope })));
    }

    /// Texts that overlap are copied as one, or the slices of a string could take quadratic memory.
    pub(super) fn move_long_texts(mover: &mut Mover<'_, 'a>) {
        let span = |text: &Self| text.flat.get().as_ptr().addr()..text.flat.get().as_ptr().addr() + text.len();
        let mut texts = std::mem::take(&mut mover.stale_texts);
        texts.sort_unstable_by_key(|text| span(text).start);
        let mut rest = &texts[..];
        while let Some(first) = rest.first() {
            let (mut whole, mut count) = (span(first), 0);
            while let Some(next) = rest.get(count).map(|text| span(text)).filter(|next| next.start < whole.end) {
                (whole.end, count) = (whole.end.max(next.end), count + 1);
            }
            let group;
            (group, rest) = rest.split_at(count);
            let mut joined = bumpalo::collections::String::with_capacity_in(whole.len(), mover.bump_for(whole.len()));
            for text in group {
                joined.push_str(text.flat.get().get(whole.start + joined.len() - span(text).start..).unwrap_or(""));
            }
            let joined = joined.into_bump_str();
            group.iter().for_each(|text| text.flat.set(&joined[span(text).start - whole.start..][..text.len()]));
        }
    }

    pub(super) fn save(&'a self, saver: &mut Saver<'a>) {
        if !saver.is_new(self) {
            return;
        }
        let Self { flat, rope, hash, code_points } = self;
        let saved = (flat.get(), rope.get(), hash.get(), code_points.get());
        saver.on_restore(move || {
            self.flat.set(saved.0);
            self.rope.set(saved.1);
            self.hash.set(saved.2);
            self.code_points.set(saved.3);
        });
        for text in rope.get().into_iter().flat_map(|rope| [rope.left, rope.right]) {
            saver.value(Value::String { is_quoted: false, text });
        }
    }

    /// Whether adding to this text shares it, and does not copy it.
    #[inline]
    pub fn is_long(&self) -> bool {
        self.len() >= SHORTEST_ROPE
    }

    #[inline]
    pub fn as_str(&self) -> &'a str {
        match self.rope.get() {
            None => self.flat.get(),
            Some(rope) => self.flatten(rope),
        }
    }

    #[cold]
    fn flatten(&self, rope: &Rope<'a>) -> &'a str {
        // This cannot fail here, so the memory is only counted, and the next check of the budget reports any excess.
        rope.arena.count_memory(rope.length);
        let bump =
            if rope.arena.may_change(self) { rope.arena.young().bump_for(rope.length) } else { rope.arena.bump() };
        let mut flat = bumpalo::collections::String::with_capacity_in(rope.length, bump);
        let mut pending = vec![rope.right, rope.left];
        while let Some(piece) = pending.pop() {
            match piece.rope.get() {
                Some(inner) => pending.extend([inner.right, inner.left]),
                None => flat.push_str(piece.flat.get()),
            }
        }
        self.flat.set(flat.into_bump_str());
        self.rope.set(None);
        self.flat.get()
    }

    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.rope.get().map_or(self.flat.get().len(), |rope| rope.length)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The length that Sass counts in. It is counted once.
    #[inline]
    pub fn code_points(&self) -> usize {
        if self.code_points.get() == 0 {
            let count = self.as_str().chars().count();
            let Ok(stored) = u32::try_from(count + 1) else { return count };
            self.code_points.set(stored);
        }
        self.code_points.get() as usize - 1
    }

    /// How many bytes the first `count` code points take. There must be that many.
    #[inline]
    pub fn byte_offset(&self, cx: &Context<'a>, count: usize) -> Result<usize> {
        let (text, length) = (self.as_str(), self.code_points());
        if length == text.len() {
            return Ok(count);
        }
        let ends = [Bookmark { text, count: 0, offset: 0 }, Bookmark { text, count: length, offset: text.len() }];
        let marks = ends.into_iter().chain(Some(cx.bookmark.get()).filter(|mark| std::ptr::eq(mark.text, text)));
        let nearest = marks.min_by_key(|mark| mark.count.abs_diff(count)).unwrap_or_default();
        let (distance, (before, after)) = (nearest.count.abs_diff(count), text.split_at(nearest.offset));
        cx.charge_work(distance)?;
        let offset = match count < nearest.count {
            true => nearest.offset - before.chars().rev().take(distance).map(char::len_utf8).sum::<usize>(),
            false => nearest.offset + after.chars().take(distance).map(char::len_utf8).sum::<usize>(),
        };
        if distance > 0 {
            cx.bookmark.set(Bookmark { text, count, offset });
        }
        Ok(offset)
    }

    /// These code points, which share the text.
    #[inline]
    pub fn slice(&self, cx: &Context<'a>, range: Range<usize>) -> Result<&'a Self> {
        let slice = Self::new(&self.as_str()[self.byte_offset(cx, range.start)?..self.byte_offset(cx, range.end)?]);
        slice.code_points.set(u32::try_from(range.len() + 1).unwrap_or(0));
        Ok(cx.young().alloc(slice))
    }

    #[inline]
    pub fn hash(&self) -> u32 {
        match self.hash.get() {
            0 => self.compute_hash(),
            hash => hash,
        }
    }

    fn compute_hash(&self) -> u32 {
        self.hash.set((FxBuildHasher.hash_one(self.as_str()) as u32).max(1));
        self.hash.get()
    }

    /// [`Self::equals`], unless the text is long.
    #[inline]
    pub fn quick_equals(&self, other: &Self) -> Option<bool> {
        let (left, right) = (self.flat.get(), other.flat.get());
        let is_short = self.rope.get().is_none() && other.rope.get().is_none() && left.len() < SHORTEST_ROPE;
        is_short.then(|| std::ptr::eq(left, right) || left == right)
    }

    #[inline]
    pub fn equals(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.len() == other.len() && self.as_str() == other.as_str())
    }
}
