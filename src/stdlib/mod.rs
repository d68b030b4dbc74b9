//! Operators, methods and built-in functions: a file for each type.

use crate::bytecode::Method;
use crate::diagnostics::{Error, Result};
use crate::syntax::operator::{BinaryOp, UnaryOp};
use crate::value::{Heap, List, Unit, Value};

fn missing<T>() -> Result<T> {
    Err(Error::runtime("The library is not written yet"))
}

pub fn binary<'a>(_heap: &Heap<'a>, _operator: BinaryOp, _left: Value<'a>, _right: Value<'a>) -> Result<Value<'a>> {
    missing()
}

/// `left + right` for `x = x + y`. Unlike [`binary`], it leaves the lists inside `left` uncopied.
pub fn append<'a>(_heap: &Heap<'a>, _left: Value<'a>, _right: Value<'a>) -> Result<Value<'a>> {
    missing()
}

pub fn unary<'a>(_heap: &Heap<'a>, _operator: UnaryOp, _value: Value<'a>) -> Result<Value<'a>> {
    missing()
}

/// `(value)unit`. [`Unit::NONE`] removes the unit.
pub fn cast<'a>(_heap: &Heap<'a>, _value: Value<'a>, _unit: Unit) -> Result<Value<'a>> {
    missing()
}

/// `target::key = value`, where `value` is already a copy.
pub fn set_index<'a>(_heap: &Heap<'a>, _target: Value<'a>, _key: Value<'a>, _value: Value<'a>) -> Result<()> {
    missing()
}

/// What `for` walks over in anything but a range. Later changes to `value` do not reach it.
pub fn loop_items<'a>(_heap: &Heap<'a>, _value: Value<'a>) -> Result<&'a List<'a>> {
    missing()
}

/// The literal `/source/flags`.
pub fn make_regex<'a>(_heap: &Heap<'a>, _source: &'a str, _flags: &str) -> Result<Value<'a>> {
    missing()
}

/// `eval` and `invoke` arrive here only by a computed name, or on a receiver of the wrong type.
pub fn call_method<'a>(
    _heap: &Heap<'a>,
    _method: Method,
    _receiver: Value<'a>,
    _arguments: &[Value<'a>],
) -> Result<Value<'a>> {
    missing()
}

/// The error for a method that `receiver` does not have.
pub fn unknown_method<'a>(_heap: &Heap<'a>, _receiver: Value<'a>, name: &str) -> Error {
    Error::type_error(name)
}

/// Calls a built-in function, or gives `None` if the call prints as written. `debug` and `warn` are the VM's.
pub fn call_function<'a>(_heap: &Heap<'a>, _name: &str, _arguments: &[Value<'a>]) -> Result<Option<Value<'a>>> {
    Ok(None)
}

/// The value that a built-in name such as `PI` starts with.
pub fn constant<'a>(_heap: &Heap<'a>, _name: &str) -> Option<Value<'a>> {
    None
}
