//! Arithmetic on `calc()` values, which writes a longer calculation and folds nothing.

use crate::bytecode::BinaryOp;
use crate::diagnostics::Result;
use crate::layla::value::calc::{Precedence, write_operand};
use crate::layla::value::{Calc, Heap, Value};
use crate::value::Number;

/// `name(left operator right)`, for `+`, `-`, `*` and `/`.
pub fn combine<'a>(
    heap: &Heap<'a>,
    name: &'a str,
    left: Value<'a>,
    operator: BinaryOp,
    right: Value<'a>,
) -> Result<Value<'a>> {
    let (left_needs, right_needs) = match operator {
        BinaryOp::Add => (Precedence::Sum, Precedence::Sum),
        BinaryOp::Subtract => (Precedence::Sum, Precedence::Product),
        BinaryOp::Multiply => (Precedence::Product, Precedence::Product),
        _ => (Precedence::Product, Precedence::Atom),
    };
    let body = heap.build_str(|out| {
        write_operand(out, left, left_needs, heap)?;
        out.extend([" ", operator.text(), " "]);
        write_operand(out, right, right_needs, heap)
    })?;
    Ok(Value::Calc(heap.alloc(Calc { name, body })))
}

/// CSS has no sign for anything but a number.
pub fn negate<'a>(heap: &Heap<'a>, calc: &'a Calc<'a>) -> Result<Value<'a>> {
    combine(heap, calc.name, Number::pure(-1.0).into(), BinaryOp::Multiply, Value::Calc(calc))
}
