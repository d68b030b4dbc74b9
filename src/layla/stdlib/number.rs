//! The methods of numbers.

use std::cmp::Ordering;

use super::arithmetic::arithmetic;
use super::call::{Call, as_whole};
use super::text;
use super::units::{unit_argument, unit_name};
use crate::bytecode::{BinaryOp, Quoting};
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::value::number::{nearly_equal, round_to};
use crate::layla::value::{Heap, Value};
use crate::value::{Number, Unit, elementary};

/// Above this, not every whole number can be told from the next.
const LAST_EXACT: f64 = (1u64 << 53) as f64;

pub fn call<'a>(call: &Call<'_, 'a>, number: Number) -> Result<Value<'a>> {
    let (heap, Number { value, unit }) = (call.heap, number);
    let same_unit = |value| Value::Number(unit, value);
    let finite = |value, unit| Number::finite(value, unit).map(Value::from);
    let pure = || if unit.is_none() { Ok(value) } else { Err(call.bad_receiver("a number without a unit")) };
    let to_whole = |round: fn(f64) -> f64| same_unit(as_whole(value).unwrap_or_else(|| round(value)));
    Ok(match call.method {
        Method::Number => number.into(),
        Method::Abs | Method::Positive => same_unit(value.abs()),
        Method::Negative => same_unit(-value.abs()),
        Method::Negate => same_unit(-value),
        Method::Sign => Number::pure(if value == 0.0 { 0.0 } else { value.signum() }).into(),
        Method::IsPositive => Value::Bool(value > 0.0),
        Method::IsNegative => Value::Bool(value < 0.0),
        Method::IsZero => Value::Bool(value == 0.0),
        Method::IsInteger => Value::Bool(as_whole(value).is_some()),
        Method::IsDecimal => Value::Bool(as_whole(value).is_none()),
        Method::IsEven => Value::Bool(divides(2.0, value)),
        Method::IsOdd => Value::Bool(!divides(2.0, value)),
        Method::IsDivisibleBy => Value::Bool(call.number(0)?.value_in(unit, heap).is_some_and(|by| divides(by, value))),
        Method::IsPrime => Value::Bool(is_prime(heap, value)?),

        Method::Round => same_unit(round_to(value, call.optional(0, Call::whole)?.unwrap_or(0.0) as i32)),
        Method::Ceil => to_whole(f64::ceil),
        Method::Floor => to_whole(f64::floor),
        Method::Int => to_whole(f64::trunc),
        Method::Between | Method::IsBetween => {
            let [min, max] = bounds(call, number)?;
            Value::Bool(order(value, min).is_ge() && order(value, max).is_le())
        }
        Method::Clamp => match bounds(call, number)? {
            [min, max] if order(min, max).is_gt() => return Err(call.bad_argument(1, "a maximum above its minimum")),
            [min, max] => finite(value.max(min).min(max), unit)?,
        },

        Method::Mod => arithmetic(heap, BinaryOp::Modulo, number.into(), call.argument(0))?,
        Method::Sq => finite(value * value, unit)?,
        Method::Pow => finite(elementary::pow(value, call.optional(0, Call::pure)?.unwrap_or(2.0)), unit)?,
        Method::Sqrt | Method::Root if value < 0.0 => return Err(call.bad_receiver("a number that is not negative")),
        Method::Sqrt | Method::Root => match call.optional(0, Call::pure)?.unwrap_or(2.0) {
            0.0 => return Err(call.bad_argument(0, "a degree other than 0")),
            2.0 => same_unit(value.sqrt()),
            degree => finite(elementary::pow(value, degree.recip()), unit)?,
        },
        Method::Exp => finite(elementary::exp(pure()?), Unit::NONE)?,
        Method::Log => match call.optional(0, Call::pure)? {
            Some(base) if base <= 0.0 => return Err(call.bad_argument(0, "a base above 0")),
            base => finite(elementary::ln(pure()?) / base.map_or(1.0, elementary::ln), Unit::NONE)?,
        },
        Method::Sin => Number::pure(of_angle(call, number, elementary::sin)?).into(),
        Method::Cos => Number::pure(of_angle(call, number, elementary::cos)?).into(),
        Method::Tan => {
            finite(of_angle(call, number, elementary::sin)? / of_angle(call, number, elementary::cos)?, Unit::NONE)?
        }
        Method::Asin => finite(elementary::asin(pure()?), Unit::RAD)?,
        Method::Acos => finite(elementary::acos(pure()?), Unit::RAD)?,
        Method::Atan => Value::Number(Unit::RAD, elementary::atan(pure()?)),
        Method::Random => same_unit(value * heap.random()),

        Method::Unit => unit_name(heap, unit)?,
        Method::HasUnit => Value::Bool(!unit.is_none()),
        Method::IsPure => Value::Bool(unit.is_none()),
        Method::Pure => Number::pure(value).into(),
        Method::Convert => number.convert(unit_argument(call)?, heap)?.into(),
        Method::Base => in_base(call, number)?,
        Method::Roman => roman(call, number)?,
        _ => return Err(call.unavailable()),
    })
}

/// The order of two values in one unit, as `<` sees it.
pub fn order(a: f64, b: f64) -> Ordering {
    if a == b || nearly_equal(a, b) { Ordering::Equal } else { a.total_cmp(&b) }
}

/// The two arguments, in the unit of `number`.
fn bounds(call: &Call, number: Number) -> Result<[f64; 2]> {
    let bound = |at| call.number(at)?.convert(number.unit, call.heap).map(|bound| bound.value);
    Ok([bound(0)?, bound(1)?])
}

#[inline]
fn divides(divisor: f64, value: f64) -> bool {
    match (as_whole(divisor), as_whole(value)) {
        _ if divisor == 0.0 => false,
        (Some(divisor), Some(value)) if value.abs() <= LAST_EXACT => value as i64 % divisor as i64 == 0,
        (Some(divisor), Some(value)) => value % divisor == 0.0,
        _ => as_whole(value / divisor).is_some(),
    }
}

/// The sine or cosine. A result that is nonzero only because π is rounded becomes zero.
fn of_angle(call: &Call, angle: Number, function: fn(f64) -> f64) -> Result<f64> {
    let radians = angle.value_in(Unit::RAD, call.heap).ok_or_else(|| call.bad_receiver("an angle"))?;
    let result = function(Number::finite(radians, Unit::RAD)?.value);
    Ok(if result.abs() < (radians.abs() * 1e-15).min(1e-12) { 0.0 } else { result })
}

/// The Miller–Rabin test, which these witnesses make certain for every whole number that a float holds exactly.
fn is_prime(heap: &Heap, value: f64) -> Result<bool> {
    const WITNESSES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    let Some(n) = as_whole(value).filter(|whole| (2.0..LAST_EXACT).contains(whole)).map(|whole| whole as u64) else {
        return Ok(false);
    };
    if let Some(&factor) = WITNESSES.iter().find(|&&factor| n.is_multiple_of(factor)) {
        return Ok(n == factor);
    }
    heap.charge_work(n.ilog2() as usize * 256)?;
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(n)) as u64;
    let twos = (n - 1).trailing_zeros();
    let odd_part = (n - 1) >> twos;
    Ok(WITNESSES.iter().all(|&witness| {
        let bits = (0..=odd_part.ilog2()).rev().map(|bit| odd_part >> bit & 1 == 1);
        let power = bits.fold(1, |power, set| times(times(power, power), if set { witness } else { 1 }));
        let squares = std::iter::successors(Some(power), |&square| Some(times(square, square)));
        power == 1 || squares.take(twos as usize).any(|square| square == n - 1)
    }))
}

fn in_base<'a>(call: &Call<'_, 'a>, number: Number) -> Result<Value<'a>> {
    let radix = call.optional(0, Call::whole)?.unwrap_or(10.0);
    if !(2.0..=16.0).contains(&radix) {
        return Err(call.bad_argument(0, "a base from 2 to 16"));
    } else if radix == 10.0 {
        return Ok(number.into());
    } else if number.value.abs() >= u128::MAX as f64 {
        return Err(call.bad_receiver("a number that fits in 128 bits"));
    }
    // As many places as tell ten decimals apart.
    let size = number.value.abs();
    let places = if as_whole(size).is_some() { 0 } else { (10.0 / elementary::log10(radix)).ceil() as usize };
    let mut rest = (size * radix.powi(places as i32)).round() as u128;
    let is_negative = number.value < 0.0 && rest != 0;
    let mut digits = Vec::new();
    while rest > 0 || digits.len() <= places {
        digits.extend(char::from_digit((rest % radix as u128) as u32, 16));
        rest /= radix as u128;
    }
    let (fraction, whole) = digits.split_at(places);
    let fraction = &fraction[fraction.iter().take_while(|&&digit| digit == '0').count()..];
    text::build(call.heap, Quoting::Raw, |out| {
        out.extend(is_negative.then_some('-'));
        out.extend(whole.iter().rev());
        out.extend((!fraction.is_empty()).then_some('.'));
        out.extend(fraction.iter().rev());
        call.heap.units.write_name(out, number.unit);
    })
}

fn roman<'a>(call: &Call<'_, 'a>, number: Number) -> Result<Value<'a>> {
    #[rustfmt::skip]
    const NUMERALS: [(&str, u32); 13] = [
        ("M", 1000), ("CM", 900), ("D", 500), ("CD", 400), ("C", 100), ("XC", 90), ("L", 50), ("XL", 40),
        ("X", 10), ("IX", 9), ("V", 5), ("IV", 4), ("I", 1),
    ];
    let whole = as_whole(number.value).filter(|whole| number.unit.is_none() && (1.0..=3000.0).contains(whole));
    let mut rest = whole.ok_or_else(|| call.bad_receiver("a whole number from 1 to 3000 without a unit"))? as u32;
    text::build(call.heap, Quoting::Unquoted, |out| {
        for (numeral, worth) in NUMERALS {
            out.extend(std::iter::repeat_n(numeral, (rest / worth) as usize));
            rest %= worth;
        }
    })
}
