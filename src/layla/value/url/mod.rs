//! URLs and data URIs. A value is only the address as text, which is taken apart when a method needs it.

mod data;
mod parts;

pub use data::DataUri;
pub use parts::Parts;

use super::{Heap, Value};
use crate::diagnostics::Result;

/// The value of `url(address)`.
pub fn new<'a>(heap: &Heap<'a>, address: &'a str) -> Result<Value<'a>> {
    let Some(uri) = DataUri::parse(address) else {
        return Ok(Value::Url(heap.text(address)));
    };
    let tidied = heap.build_str(|out| {
        uri.write_tidied(out);
        Ok(())
    })?;
    Ok(Value::Url(heap.text(tidied)))
}
