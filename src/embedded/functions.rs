//! Calls the functions that the host defines.

use super::callbacks::HostCallbacks;
use super::protocol::inbound::{FunctionCallResponse, FunctionResult, Inbound, text};
use super::protocol::outbound::{FunctionCallRequest, FunctionIdentifier, Outbound, ProtocolError};
use super::values::{Converter, Refusal};
use crate::diagnostics::{Error, Result};
use crate::sass::value::{Context, Value};
use crate::sass::{HostFunction, HostFunctions};

impl HostFunctions for HostCallbacks<'_> {
    fn signature(&self, name: &str) -> Option<&str> {
        self.signatures.get(name).copied()
    }

    fn call<'a>(
        &self,
        cx: &Context<'a>,
        function: &HostFunction<'a>,
        arguments: &[Value<'a>],
        handles: &mut Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let mut converter = Converter::new(cx, handles);
        let arguments = converter.encode_all(arguments.iter().copied(), 0)?;
        let identifier = Some(match function.id {
            Some(id) => FunctionIdentifier::FunctionId(id),
            None => FunctionIdentifier::Name(function.name.to_owned()),
        });
        let response = self.ask(
            |id| Outbound::FunctionCallRequest(FunctionCallRequest { id, identifier, arguments }),
            |response| if let Inbound::FunctionCallResponse(response) = response { Some(response) } else { None },
        )?;
        result_of(response, &converter).map_err(|refusal| match refusal {
            Refusal::Sass(error) => error,
            Refusal::Protocol(error) => self.channel.refuse(error),
        })
    }
}

pub fn result_of<'a>(response: FunctionCallResponse, converter: &Converter<'_, 'a>) -> Result<Value<'a>, Refusal> {
    response.accessed_argument_lists.iter().try_for_each(|&id| converter.mark_accessed(id))?;
    match response.result.ok_or_else(|| ProtocolError::missing("FunctionCallResponse.result"))? {
        FunctionResult::Success(value) => converter.decode(Some(&value)),
        FunctionResult::Error(message) => Err(Error::runtime(text(message)).into()),
    }
}
