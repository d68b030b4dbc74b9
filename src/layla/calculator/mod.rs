//! The calculator's operators and functions. Only the calculator's host offers them, so no stylesheet can call one.

mod functions;
pub mod parser;
mod quantity;
mod units;

use smallvec::SmallVec;

use self::functions::{CONSTANTS, FUNCTIONS};
use self::quantity::{Quantity, without_noise_unless_whole};
use self::units::Compound;
use crate::bytecode::Quoting;
use crate::diagnostics::{Error, Result};
use crate::layla::calculator::parser::{BASES, Operation, Vocabulary};
use crate::layla::value::{Heap, Value};
use crate::value::{Number, elementary};

/// The largest number whose factorial is finite.
const MAX_FACTORIAL: u32 = 170;

/// The names that the calculator knows.
pub struct BuiltIns;

impl Vocabulary for BuiltIns {
    fn constant(&self, name: &str) -> Option<f64> {
        CONSTANTS.iter().find(|constant| constant.0 == name).map(|constant| constant.1)
    }

    fn arity(&self, name: &str) -> Option<(usize, usize)> {
        FUNCTIONS.iter().find(|function| function.0 == name).map(|&(_, least, most)| (least, most))
    }

    fn unit(&self, name: &str) -> Option<String> {
        units::symbol(name)
    }

    fn names(&self) -> Vec<String> {
        let names = CONSTANTS.iter().map(|constant| constant.0).chain(FUNCTIONS.iter().map(|function| function.0));
        names.chain(BASES.iter().map(|base| base.0)).map(str::to_owned).chain(units::common_names()).collect()
    }
}

/// Makes one of the calls that the calculator's parser writes.
pub fn call<'a>(heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let table = &heap.units;
    let quantities = (arguments.iter().filter_map(|argument| argument.as_number()))
        .map(|Number { value, unit }| Ok(Quantity { value, unit: Compound::of(unit, table)?, table }))
        .collect::<Result<SmallVec<[_; 2]>>>()?;
    let Some((first, rest)) = quantities.split_first() else {
        return Err(Error::type_error(format!("`{name}` takes a number")));
    };
    let last = rest.last().unwrap_or(first);
    let result = match Operation::ALL.iter().find(|operation| operation.text() == name) {
        Some(&operation) => match operate(operation, first, last)? {
            Outcome::Quantity(quantity) => quantity,
            Outcome::Answer(text) => return heap.string(Quoting::Raw, &text),
        },
        None => functions::call(name, first, rest)?,
    };
    Ok(Number::finite(result.value, heap.unit(&result.unit.short_name(table))?)?.into())
}

enum Outcome<'u> {
    Quantity(Quantity<'u>),
    Answer(String),
}

/// An operation with one operand ignores `right`.
fn operate<'u>(operation: Operation, left: &Quantity<'u>, right: &Quantity<'u>) -> Result<Outcome<'u>> {
    let answer = |text| Ok(Outcome::Answer(text));
    let bitwise = |taker, work: fn(i64, i64) -> i64| {
        let right_bits = right.with(right.value_like(left)?).bits(taker)?;
        let bits = work(left.bits(taker)?, right_bits);
        left.combine(right, |_, _| bits as f64)
    };
    Ok(Outcome::Quantity(match operation {
        Operation::Add => left.plus(right, 1.0)?,
        Operation::Subtract => left.plus(right, -1.0)?,
        Operation::Multiply => left.times(right)?,
        Operation::Divide => left.over(right)?,
        Operation::Power => power(left, right.unitless("An exponent")?)?,
        Operation::And => bitwise("`&`", |a, b| a & b)?,
        Operation::Or => bitwise("`|`", |a, b| a | b)?,
        Operation::Not => left.with(!left.bits("`!`")? as f64),
        Operation::Negate => left.with(-left.value),
        Operation::Factorial => factorial(left)?,
        Operation::Percent => left.with(left.value / 100.0),
        Operation::Of => right.with(left.unitless("`of`")? * right.value),
        Operation::Attach if left.unit.is_none() => right.with(left.value),
        Operation::Attach => {
            let error = Error::type_error(format!("{} already has a unit", left.short()));
            return Err(error.with_help(format!("to convert it, write `in {}`", right.unit.short_name(left.table))));
        }
        Operation::Convert => right.with(left.value_like(right)?),
        Operation::Equal => return answer(if left.equals(right) { "True" } else { "False" }.to_owned()),
        Operation::Short => return answer(left.short()),
        Operation::Long => return answer(left.long()),
        Operation::Hex => return answer(left.in_base("hex", |number| format!("{number:#X}"))?),
        Operation::Binary => return answer(left.in_base("binary", |number| format!("{number:#b}"))?),
        Operation::Octal => return answer(left.in_base("octal", |number| format!("{number:#o}"))?),
    }))
}

fn power<'u>(base: &Quantity<'u>, exponent: f64) -> Result<Quantity<'u>> {
    let exponent = without_noise_unless_whole(exponent);
    if exponent < 0.0 {
        base.divisor()?;
    }
    if base.value < 0.0 && exponent.fract() != 0.0 {
        return Err(Error::type_error("A negative number can be raised only to a whole power"));
    }
    base.raised(elementary::pow(base.value, exponent), exponent)
}

fn factorial<'u>(number: &Quantity<'u>) -> Result<Quantity<'u>> {
    let taker = "A factorial";
    number.unitless(taker)?;
    let last = number.whole(taker)?;
    if !(0.0..=MAX_FACTORIAL.into()).contains(&last) {
        return Err(number.refused(taker, &format!("a number from 0 to {MAX_FACTORIAL}")));
    }
    Ok(number.pure((2..=last as u32).map(f64::from).product()))
}
