//! The fuzzer's way into the packets.

use bumpalo::Bump;

use super::packet;
use crate::embedded::functions::result_of;
use crate::embedded::protocol::inbound::Inbound;
use crate::embedded::values::Converter;
use crate::sass::deprecation::Deprecations;
use crate::sass::value::Context;
use crate::value::{Arena, Budget};

/// Reads packets up to the first damaged one, and prints each function result among them that is a
/// valid value. Nothing is compiled, so no file is read.
pub fn read_function_results(mut input: &[u8]) -> Vec<String> {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget::default());
    let (cx, mut handles) = (Context::new(&arena, Default::default(), Deprecations::ALL), Vec::new());
    let mut converter = Converter::new(&cx, &mut handles);
    let print = |message| {
        let Inbound::FunctionCallResponse(response) = message else { return None };
        let value = result_of(response, &converter).ok()?;
        converter.encode_all([value].into_iter(), 0).ok()?;
        Some(value.inspect(&cx).ok()?.to_owned())
    };
    std::iter::from_fn(|| packet::read(&mut input)?.message.ok()).filter_map(print).collect()
}
