//! URLs and data URIs.

use super::{Heap, Value};
use crate::diagnostics::Result;

/// The value of `url(address)`.
pub fn new<'a>(heap: &Heap<'a>, address: &'a str) -> Result<Value<'a>> {
    Ok(Value::Url(heap.text(address)))
}
