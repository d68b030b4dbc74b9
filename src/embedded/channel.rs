//! One compilation's way to its host.

use super::protocol::inbound::Inbound;
use super::protocol::outbound::{LogEvent, Outbound, ProtocolError};
use crate::diagnostics::{Error, Result};

pub trait Channel {
    fn log(&self, event: LogEvent);

    /// Sends a request and waits for its response. A compilation has one request open at a time.
    fn ask(&self, id: u32, request: Outbound) -> Result<Inbound>;

    /// The host has broken the protocol. Gives the error that fails the compilation, unless it ends the process.
    fn refuse(&self, error: ProtocolError) -> Error;
}
