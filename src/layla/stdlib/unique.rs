//! Finding equal items without comparing every pair.
//!
//! No single hash fits `==`: `1in` equals both `1` and `96px`, and `red` equals both `"red"` and `#f00`. So an item has
//! two hashes, of how it is spelt and of what it measures, and is compared with the items that share either.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::diagnostics::Result;
use crate::layla::value::{Head, Heap, List, Node, Value};

/// A hash looks this deep into lists and blocks, and at this many items of each.
const DEPTH: u8 = 3;
const WIDTH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum View {
    Spelling,
    Measure,
}

/// The items that equal none of those kept before them.
pub fn distinct<'a>(heap: &Heap<'a>, list: &List<'a>) -> Result<&'a List<'a>> {
    type Bucket<'a> = SmallVec<[Value<'a>; 1]>;
    heap.check_room(list.len() * 4 * size_of::<(u64, Bucket)>())?;
    let kept = List::new(heap, list.separator, &[])?;
    let mut buckets = FxHashMap::<u64, Bucket>::default();
    'items: for item in list.iter() {
        let hashes = [hash(heap, item, View::Spelling)?, hash(heap, item, View::Measure)?];
        for earlier in hashes.iter().filter_map(|hash| buckets.get(hash)).flatten() {
            if earlier.equals(item, heap)? {
                continue 'items;
            }
        }
        kept.push(heap, item)?;
        for hash in hashes {
            buckets.entry(hash).or_default().push(item);
        }
    }
    Ok(kept)
}

fn hash<'a>(heap: &Heap<'a>, value: Value<'a>, view: View) -> Result<u64> {
    let mut hasher = FxHasher::default();
    view.hash(&mut hasher);
    feed(heap, &mut hasher, value, view, DEPTH)?;
    Ok(hasher.finish())
}

fn feed<'a>(heap: &Heap<'a>, hasher: &mut FxHasher, value: Value<'a>, view: View, depth: u8) -> Result<()> {
    heap.charge_work(16)?;
    let feed_text = |hasher: &mut FxHasher, text: &str| heap.charge_work(text.len() / 8).map(|()| text.hash(hasher));
    match value.unimportant() {
        Value::Number(unit, value) | Value::Literal(unit, value) => {
            let size = if view == View::Measure { heap.units.measure(unit).size } else { 1.0 };
            // Without the sign of a zero, and rounded well above floating-point error.
            (((value * size + 0.0).to_bits() + (1 << 17)) >> 18).hash(hasher);
        }
        Value::Color(color) => (color.bytes(), (color.alpha * 1e6).round() as u32).hash(hasher),
        name @ Value::Str(..)
            if view == View::Measure
                && let Some(color) = name.as_color(heap)? =>
        {
            feed(heap, hasher, heap.color(color), view, depth)?;
        }
        Value::Str(_, text) | Value::Url(text) | Value::Regex(_, text) => feed_text(hasher, text.get(heap)?)?,
        Value::Calc(calc) => feed_text(hasher, calc.body)?,
        Value::Function(closure) => closure.id.hash(hasher),
        _ if depth == 0 => {}
        Value::Property(property) => {
            feed_text(hasher, property.name)?;
            feed(heap, hasher, property.value, view, depth - 1)?;
        }
        Value::List(list) => list.iter().take(WIDTH).try_for_each(|item| feed(heap, hasher, item, view, depth - 1))?,
        Value::Range(range) => (0..WIDTH.min(range.count() as usize))
            .try_for_each(|at| feed(heap, hasher, range.get(at as f64).into(), view, depth - 1))?,
        Value::Block(block) => {
            match block.head {
                Head::Rule { selector } => feed_text(hasher, selector.encoded())?,
                Head::AtRule { prelude, .. } => feed_text(hasher, prelude)?,
                Head::None => {}
            }
            for node in block.parsed_nodes(heap)?.take(WIDTH) {
                if let Node::Property(property) = node {
                    feed_text(hasher, property.name)?;
                    feed(heap, hasher, property.value, view, depth - 1)?;
                }
            }
        }
        _ => {}
    }
    Ok(())
}
