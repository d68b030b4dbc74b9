//! Calls the functions that the host defines.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::connection::Channel;
use super::packet;
use super::protocol::inbound::{FunctionCallResponse, FunctionResult, Inbound};
use super::protocol::outbound::{FunctionCallRequest, FunctionIdentifier, Outbound, ProtocolError};
use super::values::{Converter, Refusal};
use crate::diagnostics::{Error, Result};
use crate::sass::deprecation::Deprecations;
use crate::sass::value::{Heap, Value};
use crate::sass::{HostFunction, HostFunctions};
use crate::value::{Arena, Budget};

pub struct Functions<'f> {
    channel: &'f Channel<'f>,
    signatures: FxHashMap<String, &'f str>,
}

impl<'f> Functions<'f> {
    pub fn new(channel: &'f Channel<'f>, signatures: &'f [String]) -> Result<Self> {
        let named = signatures.iter().map(|signature| Ok((HostFunction::name_in(signature)?, signature.as_str())));
        Ok(Self { channel, signatures: named.collect::<Result<_>>()? })
    }
}

impl HostFunctions for Functions<'_> {
    fn signature(&self, name: &str) -> Option<&str> {
        self.signatures.get(name).copied()
    }

    fn call<'a>(
        &self,
        heap: &Heap<'a>,
        function: &HostFunction<'a>,
        arguments: &[Value<'a>],
        handles: &mut Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let mut converter = Converter::new(heap, handles);
        let arguments = converter.encode_all(arguments.iter().copied(), 0)?;
        let identifier = Some(match function.id {
            Some(id) => FunctionIdentifier::FunctionId(id),
            None => FunctionIdentifier::Name(function.name.to_owned()),
        });
        let response = self.channel.ask(
            |id| Outbound::FunctionCallRequest(FunctionCallRequest { id, identifier, arguments }),
            |response| if let Inbound::FunctionCallResponse(response) = response { Some(response) } else { None },
        )?;
        result_of(response, &converter).map_err(|refusal| match refusal {
            Refusal::Sass(error) => error,
            Refusal::Protocol(error) => self.channel.abort(error),
        })
    }
}

fn result_of<'a>(response: FunctionCallResponse, converter: &Converter<'_, 'a>) -> Result<Value<'a>, Refusal> {
    response.accessed_argument_lists.iter().try_for_each(|&id| converter.mark_accessed(id))?;
    match response.result.ok_or_else(|| ProtocolError::missing("FunctionCallResponse.result"))? {
        FunctionResult::Success(value) => converter.decode(Some(&value)),
        FunctionResult::Error(message) => Err(Error::runtime(message).into()),
    }
}

/// For the fuzzer: reads packets up to the first damaged one, and prints each function result among them that is a
/// valid value. Nothing is compiled, so no file is read.
pub fn read_function_results(mut input: &[u8]) -> Vec<String> {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget::default());
    let (heap, mut handles) = (Heap::new(&arena, Default::default(), Deprecations::ALL), Vec::new());
    let mut converter = Converter::new(&heap, &mut handles);
    let print = |message| {
        let Inbound::FunctionCallResponse(response) = message else { return None };
        let value = result_of(response, &converter).ok()?;
        converter.encode_all([value].into_iter(), 0).ok()?;
        Some(value.inspect(&heap).ok()?.to_owned())
    };
    std::iter::from_fn(|| packet::read(&mut input)?.message.ok()).filter_map(print).collect()
}
