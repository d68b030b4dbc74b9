//! The protocol's messages. They are declared here, and not generated, so that building needs no `protoc`.

pub mod inbound;
pub mod outbound;
pub mod value;

use self::outbound::{ProtocolError, ProtocolErrorType};

pub const PROTOCOL_VERSION: &str = "3.2.0";

/// Stands for a compilation or a request whose id is not known.
pub const UNKNOWN_ID: u32 = u32::MAX;

impl ProtocolError {
    /// The bytes are not a message.
    pub fn parse(message: impl Into<String>) -> Self {
        Self { kind: ProtocolErrorType::Parse.into(), id: UNKNOWN_ID, message: message.into() }
    }

    /// The message breaks one of the protocol's rules.
    pub fn params(message: impl Into<String>) -> Self {
        Self { kind: ProtocolErrorType::Params.into(), ..Self::parse(message) }
    }

    pub fn missing(field: &str) -> Self {
        Self::params(format!("Missing mandatory field {field}"))
    }
}
