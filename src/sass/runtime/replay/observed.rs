//! What a unit has read, in a form that outlasts the run and can be compared with another run's values.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bytecode::CompiledId;
use crate::sass::runtime::shape::Shape;
use crate::sass::value::{Context, Unit, Value};

/// A larger or a deeper value cannot be observed, and nor can any once a run has encoded `MAX_BYTES_PER_RUN`.
const MAX_BYTES: usize = 256 << 10;
const MAX_DEPTH: usize = 64;
const MAX_BYTES_PER_RUN: usize = 8 << 20;

/// Comparing a longer encoding takes longer than sharing it, after which the addresses are equal.
const LONG_ENCODING: usize = 256;

/// Equal ones cannot be told apart by any stylesheet. That is stricter than `==`, to which `1in` is `96px`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Observed {
    Unset,
    Null,
    Bool(bool),
    /// One of CSS's units, and the bits of the number.
    Number(u32, u64),
    Encoded(Arc<Encoding>),
    /// A function or a mixin by the address of its code, and which of the record's environments it closes over.
    Routine {
        module: CompiledId,
        code: usize,
        env: u32,
    },
    Builtin {
        address: usize,
        is_defined: bool,
    },
    /// A place in a file's source or code.
    Place(CompiledId, u32),
}

#[derive(PartialEq, Eq)]
pub(super) struct Encoding {
    hash: u64,
    bytes: Box<[u8]>,
}

impl Hash for Encoding {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Observed {
    /// The most work that it can be to copy the value.
    pub fn work_to_copy(&self) -> u64 {
        match self {
            Self::Encoded(encoding) => encoding.bytes.len() as u64,
            _ => 0,
        }
    }

    /// About what it holds beyond its own size. A shared encoding is divided among those that hold it.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Encoded(encoding) => (48 + encoding.bytes.len()) / (Arc::strong_count(encoding) - 1).max(1),
            _ => 0,
        }
    }
}

/// Encodes each value once in a run. Values never change, so until a collection one address is one value.
#[derive(Default)]
pub(super) struct Observer {
    encodings: FxHashMap<(usize, bool), Option<Arc<Encoding>>>,
    buffer: Shape,
    bytes: usize,
}

impl Observer {
    pub fn forget(&mut self) {
        self.encodings = FxHashMap::default();
    }

    /// `None` for a value that is more than data, or too large.
    pub fn observe<'a>(&mut self, cx: &Context<'a>, value: Value<'a>) -> Option<Observed> {
        inline(value).or_else(|| match value.address() {
            Some(_) => self.encoding(cx, value)?.clone().map(Observed::Encoded),
            None => encoding_of(cx, value, &mut self.buffer, &mut self.bytes).map(Observed::Encoded),
        })
    }

    pub fn matches<'a>(&mut self, cx: &Context<'a>, value: Value<'a>, expected: &Observed) -> bool {
        let (Observed::Encoded(expected), Some(_)) = (expected, value.address()) else {
            return self.observe(cx, value).as_ref() == Some(expected);
        };
        let Some(Some(own)) = self.encoding(cx, value) else { return false };
        if Arc::ptr_eq(own, expected) {
            return true;
        }
        let is_equal = own == expected;
        if is_equal && own.bytes.len() > LONG_ENCODING {
            *own = expected.clone();
        }
        is_equal
    }

    fn encoding<'a>(&mut self, cx: &Context<'a>, value: Value<'a>) -> Option<&mut Option<Arc<Encoding>>> {
        let Self { encodings, buffer, bytes } = self;
        let key = (value.address()?, matches!(value, Value::String { is_quoted: true, .. }));
        (*bytes < MAX_BYTES_PER_RUN)
            .then(|| encodings.entry(key).or_insert_with(|| encoding_of(cx, value, buffer, bytes)))
    }
}

#[inline]
fn inline(value: Value) -> Option<Observed> {
    match value {
        Value::Unset => Some(Observed::Unset),
        Value::Null => Some(Observed::Null),
        Value::Bool(value) => Some(Observed::Bool(value)),
        Value::Number(unit, value) if unit.0 < Unit::FIRST_CUSTOM => Some(Observed::Number(unit.0, value.to_bits())),
        _ => None,
    }
}

/// `bytes` is how much the run has encoded.
fn encoding_of<'a>(cx: &Context<'a>, value: Value<'a>, buffer: &mut Shape, bytes: &mut usize) -> Option<Arc<Encoding>> {
    if *bytes >= MAX_BYTES_PER_RUN {
        return None;
    }
    buffer.0.clear();
    let encoded = encode(cx, value, buffer, 0);
    *bytes += 64 + buffer.0.len();
    encoded?;
    Some(Arc::new(Encoding { hash: FxBuildHasher.hash_one(&buffer.0), bytes: buffer.0[..].into() }))
}

fn encode<'a>(cx: &Context<'a>, value: Value<'a>, out: &mut Shape, depth: usize) -> Option<()> {
    if out.0.len() > MAX_BYTES || depth > MAX_DEPTH {
        return None;
    }
    let inner = |value, out: &mut Shape| encode(cx, value, out, depth + 1);
    match value {
        Value::Null => out.add(0u8),
        Value::Bool(value) => out.add((1u8, value)),
        // A list that holds a NaN equals itself and no copy of itself.
        Value::Number(_, value) if value.is_nan() => return None,
        Value::Number(unit, value) if unit.0 < Unit::FIRST_CUSTOM => out.add((2u8, unit.0, value.to_bits())),
        Value::Number(unit, value) => {
            let (above, below) = cx.units.factors(unit);
            out.add((3u8, value.to_bits(), above.len(), below.len()));
            above.iter().chain(&below).for_each(|&unit| out.add(cx.units.name(unit)));
        }
        Value::Slash(slash) => {
            out.add(4u8);
            [slash.quotient.into(), slash.left, slash.right].into_iter().try_for_each(|part| inner(part, out))?;
        }
        Value::String { text, .. } if text.len() > MAX_BYTES => return None,
        Value::String { is_quoted, text } => out.add((5u8, is_quoted, text.as_str())),
        Value::Color(color) => out.add((6u8, color.description()?)),
        // Reading an argument list's keywords changes it.
        Value::List(list) if list.keywords.is_some_and(|keywords| !keywords.entries.is_empty()) => return None,
        Value::List(list) => {
            out.add((7u8, list.len() as u32, list.separator as u8, list.is_bracketed, list.keywords.is_some()));
            list.iter().try_for_each(|item| inner(item, out))?;
        }
        Value::Map(map) => {
            out.add((8u8, map.len() as u32));
            map.iter().try_for_each(|(key, value)| inner(key, out).and_then(|()| inner(value, out)))?;
        }
        Value::Calculation(calculation) => {
            out.add((9u8, calculation.name, calculation.arguments.len() as u32));
            calculation.arguments.iter().try_for_each(|&argument| inner(argument, out))?;
        }
        Value::Operation(operation) => {
            out.add((10u8, operation.operator as u8));
            inner(operation.left, out).and_then(|()| inner(operation.right, out))?;
        }
        Value::Unset | Value::Function(_) | Value::Mixin(_) | Value::Module(_) | Value::Content(_) => return None,
    }
    Some(())
}
