//! Calculations: `calc()` and CSS's other mathematical functions, simplified as far as their numbers allow.
//!
//! An operand is a number, an unquoted string, a [`Calculation`] or an [`Operation`]. In the releases where
//! interpolation made an argument text, that text is a quoted string.

mod compatibility;
mod functions;
mod operands;
mod round;
mod serialize;

pub use functions::{call, warn_of_abs_percent};
pub use operands::{juxtapose, operand, operate, parenthesize};

use super::{Context, Operator, Value};
use crate::diagnostics::Result;

pub struct Calculation<'a> {
    /// In lower case.
    pub name: &'a str,
    pub arguments: &'a [Value<'a>],
}

pub struct Operation<'a> {
    /// One of `+`, `-`, `*` and `/`.
    pub operator: Operator,
    pub left: Value<'a>,
    pub right: Value<'a>,
}

impl<'a> Calculation<'a> {
    pub fn equals(&self, other: &Self, cx: &Context<'a>, depth: usize) -> Result<bool> {
        if self.name != other.name || self.arguments.len() != other.arguments.len() {
            return Ok(false);
        }
        for (&left, &right) in self.arguments.iter().zip(other.arguments) {
            cx.charge_work(16)?;
            if !left.equals_at(right, cx, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<'a> Operation<'a> {
    pub fn equals(&self, other: &Self, cx: &Context<'a>, depth: usize) -> Result<bool> {
        cx.charge_work(32)?;
        Ok(self.operator == other.operator
            && self.left.equals_at(other.left, cx, depth)?
            && self.right.equals_at(other.right, cx, depth)?)
    }
}

/// The number that a word stands for in a calculation.
pub fn constant(word: &str) -> Option<f64> {
    CONSTANTS.into_iter().find(|constant| constant.0.eq_ignore_ascii_case(word)).map(|constant| constant.1)
}

const CONSTANTS: [(&str, f64); 5] = [
    ("pi", std::f64::consts::PI),
    ("e", std::f64::consts::E),
    ("infinity", f64::INFINITY),
    ("-infinity", f64::NEG_INFINITY),
    ("nan", f64::NAN),
];

/// A call that is left for the browser to work out.
fn unresolved<'a>(cx: &Context<'a>, name: &'a str, arguments: &[Value<'a>]) -> Result<Value<'a>> {
    let arguments = cx.young().copy_slice(arguments)?;
    Ok(Value::Calculation(cx.young().alloc(Calculation { name, arguments })))
}

fn is_sum(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract)
}

/// Whether `text` begins with `prefix`, in any case.
fn has_prefix(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
