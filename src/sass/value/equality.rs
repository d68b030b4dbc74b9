//! Sass's `==`, and the hash that goes with it.

use smallvec::SmallVec;

use super::{Context, List, Map, Value, descend, number};
use crate::diagnostics::Result;

impl<'a> Value<'a> {
    #[inline]
    pub fn equals(self, other: Self, cx: &Context<'a>) -> Result<bool> {
        self.equals_at(other, cx, 0)
    }

    /// [`Self::equals`], if it takes no walk over the values and no conversion.
    #[inline]
    pub fn quick_equals(&self, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::String { text: left, .. }, Self::String { text: right, .. }) => left.quick_equals(right),
            (Self::Bool(left), Self::Bool(right)) => Some(left == right),
            (Self::Null, Self::Null) => Some(true),
            (Self::Null | Self::Bool(_) | Self::String { .. }, _)
            | (_, Self::Null | Self::Bool(_) | Self::String { .. }) => Some(false),
            _ => None,
        }
    }

    /// [`Self::equals`] for values that have `depth` others around them.
    #[inline]
    pub fn equals_at(self, other: Self, cx: &Context<'a>, depth: usize) -> Result<bool> {
        match (self, other) {
            (Self::String { text: left, .. }, Self::String { text: right, .. }) if !left.is_long() => {
                Ok(left.equals(right))
            }
            (Self::Null, _) | (_, Self::Null) => Ok(self.is_null() && other.is_null()),
            _ => self.equals_slowly(other, cx, depth),
        }
    }

    fn equals_slowly(self, other: Self, cx: &Context<'a>, depth: usize) -> Result<bool> {
        Ok(match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Module(left), Self::Module(right)) => left.id == right.id,
            (Self::String { text: left, .. }, Self::String { text: right, .. }) => {
                cx.charge_work(left.len().min(right.len()) / 8)?;
                left.equals(right)
            }
            (Self::Color(left), Self::Color(right)) => left.equals(right),
            // As in Dart Sass, a list, a map or a calculation equals itself even if it holds a NaN.
            (Self::List(left), Self::List(right)) => std::ptr::eq(left, right) || lists_equal(left, right, cx, depth)?,
            (Self::Map(left), Self::Map(right)) => std::ptr::eq(left, right) || maps_equal(left, right, cx, depth)?,
            (Self::List(list), Self::Map(map)) | (Self::Map(map), Self::List(list)) => {
                list.is_empty() && map.is_empty()
            }
            (Self::Calculation(left), Self::Calculation(right)) => {
                std::ptr::eq(left, right) || descend(depth, || left.equals(right, cx, depth + 1))?
            }
            (Self::Operation(left), Self::Operation(right)) => {
                std::ptr::eq(left, right) || descend(depth, || left.equals(right, cx, depth + 1))?
            }
            (Self::Function(left), Self::Function(right)) | (Self::Mixin(left), Self::Mixin(right)) => left.is(right),
            _ => match (self.as_number(), other.as_number()) {
                (Some(left), Some(right)) => number::equals(cx, left, right),
                _ => false,
            },
        })
    }

    /// Whether a copy of it would surely be equal to it, which is so unless it holds a NaN. Each value that is looked
    /// at takes one from `allowance`, and once that is gone the answer is no.
    pub fn equals_a_copy(self, allowance: &mut usize) -> bool {
        let mut pending = SmallVec::<[Self; 16]>::from_elem(self, 1);
        while let Some(value) = pending.pop() {
            let Some(left) = allowance.checked_sub(value.list_length()) else { return false };
            *allowance = left;
            match value {
                Self::List(list) => pending.extend(list.iter()),
                Self::Map(map) => pending.extend(map.iter().flat_map(|(key, value)| [key, value])),
                Self::Calculation(calculation) => pending.extend_from_slice(calculation.arguments),
                Self::Operation(operation) => pending.extend([operation.left, operation.right]),
                Self::Color(color) if !color.equals(color) => return false,
                _ if value.as_number().is_some_and(|number| number.value.is_nan()) => return false,
                _ => {}
            }
        }
        true
    }

    /// Equal values have equal hashes.
    #[inline]
    pub(super) fn hash(self, cx: &Context<'a>) -> u32 {
        match self {
            Self::String { text, .. } => text.hash(),
            Self::List(list) => {
                list.iter().take(8).fold(1, |hash, item| mix(u64::from(hash) << 32 | u64::from(item.shallow_hash(cx))))
            }
            other => other.shallow_hash(cx),
        }
    }

    fn shallow_hash(self, cx: &Context<'a>) -> u32 {
        match self {
            Self::String { text, .. } => text.hash(),
            Self::Bool(value) => 2 + u32::from(value),
            Self::Color(color) => mix(color.hash()),
            Self::List(list) => 1 + list.len() as u32,
            Self::Map(map) => 1 + map.len() as u32,
            other => other.as_number().map_or(4, |number| mix(number::hash(cx, number))),
        }
    }
}

fn mix(bits: u64) -> u32 {
    ((bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

fn lists_equal<'a>(left: &List<'a>, right: &List<'a>, cx: &Context<'a>, depth: usize) -> Result<bool> {
    if (left.len(), left.separator, left.is_bracketed) != (right.len(), right.separator, right.is_bracketed) {
        return Ok(false);
    }
    descend(depth, || {
        for (left, right) in left.iter().zip(right.iter()) {
            cx.charge_work(16)?;
            if !left.equals_at(right, cx, depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

fn maps_equal<'a>(left: &Map<'a>, right: &Map<'a>, cx: &Context<'a>, depth: usize) -> Result<bool> {
    if left.len() != right.len() {
        return Ok(false);
    }
    descend(depth, || {
        for (key, value) in left.iter() {
            cx.charge_work(32)?;
            match right.get_at(cx, key, depth + 1)? {
                Some(other) if value.equals_at(other, cx, depth + 1)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    })
}
