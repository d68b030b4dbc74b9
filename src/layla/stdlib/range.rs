//! The methods of ranges. A range becomes a list only for a result that needs all its numbers.

use super::arithmetic::with_step;
use super::call::{Call, as_whole};
use super::position::slice_bounds;
use super::sequence::range_items;
use super::units::{unit_argument, unit_name};
use super::{list, number};
use crate::bytecode::Separator;
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::{Heap, List, Range, Value};
use crate::value::{Number, Unit};

pub fn call<'a>(call: &Call<'_, 'a>, range: &'a Range) -> Result<Value<'a>> {
    let (heap, count) = (call.heap, range.count());
    let (first, last) = (range.first, last_number(range));
    let in_unit = |value| Value::Number(range.unit, value);
    let argument = || call.argument(0).as_number().and_then(|number| number.value_in(range.unit, heap));
    Ok(match call.method {
        Method::Length => Number::pure(count).into(),
        Method::First => in_unit(first),
        Method::Last => in_unit(last),
        Method::Min => in_unit(first.min(last)),
        Method::Max => in_unit(first.max(last)),
        Method::Sum => Number::finite((first + last) * count / 2.0, range.unit)?.into(),
        Method::Random => range.get((heap.random() * count).floor()).into(),
        Method::Contains => Value::Bool(argument().is_some_and(|value| {
            let (from_first, from_last) = (number::order(value, first), number::order(value, range.last));
            from_first.is_eq() || from_first != from_last
        })),
        Method::IndexOf => argument()
            .and_then(|value| as_whole((value - first) / range.signed_step()))
            .filter(|at| (0.0..count).contains(at))
            .map_or(Value::Null, |at| Number::pure(at).into()),
        Method::IsReverse => Value::Bool(range.last < first),
        Method::Reverse => Value::Range(heap.alloc(Range { first: last, last: first, ..*range })),
        Method::Step => match call.optional(0, Call::number)? {
            Some(step) => with_step(heap, range, step)?,
            None => in_unit(range.step),
        },
        Method::Slice => {
            let (start, end) = slice_bounds(call, count)?;
            let item = |at| range.get(start + at as f64).into();
            Value::List(List::from_fn(heap, Separator::Space, (end - start) as usize, item)?)
        }
        Method::Unit => unit_name(heap, range.unit)?,
        Method::HasUnit => Value::Bool(!range.unit.is_none()),
        Method::IsPure => Value::Bool(range.unit.is_none()),
        Method::Pure => convert(heap, range, Unit::NONE)?,
        Method::Convert => convert(heap, range, unit_argument(call)?)?,
        Method::IsUnique => Value::Bool(true),
        _ => list::call(call, range_items(heap, range)?)?,
    })
}

/// The range's last number. It is clamped because rounding can take it past the bound, even to infinity.
fn last_number(range: &Range) -> f64 {
    range.get(range.count() - 1.0).value.clamp(range.first.min(range.last), range.first.max(range.last))
}

/// The same numbers in another unit.
pub fn convert<'a>(heap: &Heap<'a>, range: &Range, unit: Unit) -> Result<Value<'a>> {
    let converted = |value| Number::new(value, range.unit).convert(unit, heap).map(|number| number.value);
    let (first, last) = (converted(range.first)?, converted(range.last)?);
    let step = converted(range.step)?.max(f64::MIN_POSITIVE);
    Ok(Value::Range(heap.alloc(Range { first, last, step, unit })))
}
