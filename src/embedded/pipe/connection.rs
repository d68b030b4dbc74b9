//! The way to the host, which every compilation shares, and each one's requests and responses.

use std::collections::hash_map::Entry;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::packet;
use crate::diagnostics::{Error, Result};
use crate::embedded::channel::Channel;
use crate::embedded::protocol::inbound::Inbound;
use crate::embedded::protocol::outbound::{CompileResponse, LogEvent, Outbound, ProtocolError};
use crate::embedded::workers::Workers;

/// `EX_PROTOCOL`, as Dart Sass gives it.
const PROTOCOL_ERROR_EXIT_CODE: i32 = 76;

pub struct Connection {
    output: Mutex<Box<dyn Write + Send>>,
    /// The compilations that have been asked for and not yet answered.
    open: Mutex<FxHashMap<u32, Mailbox>>,
}

struct Mailbox {
    /// The request that the compilation waits on. It has at most one at a time.
    awaited: Option<u32>,
    responses: SyncSender<Inbound>,
}

impl Connection {
    pub fn new(output: Box<dyn Write + Send>) -> Self {
        Self { output: Mutex::new(output), open: Mutex::default() }
    }

    /// A failed write means that the host has gone, and then the input ends too.
    pub fn send(&self, compilation: u32, message: Outbound) {
        let packet = packet::encode(compilation, message);
        let mut output = self.output.lock();
        output.write_all(&packet).and_then(|()| output.flush()).ok();
    }

    /// Tells the host what it did wrong, and ends the process: nothing that it sends later can be trusted.
    pub fn abort(&self, compilation: u32, error: ProtocolError) -> ! {
        writeln!(io::stderr(), "laysass: the host broke the embedded protocol: {}", error.message).ok();
        self.send(compilation, Outbound::Error(error));
        self.exit(PROTOCOL_ERROR_EXIT_CODE)
    }

    /// Ends the process between two packets.
    fn exit(&self, code: i32) -> ! {
        let _output = self.output.lock();
        std::process::exit(code)
    }

    pub fn open(&self, compilation: u32, workers: &'static Workers) -> Result<PipeChannel<'_>, ProtocolError> {
        let mut open = self.open.lock();
        let Entry::Vacant(place) = open.entry(compilation) else {
            return Err(ProtocolError::params(format!("A compilation with the id {compilation} is already running")));
        };
        let (sender, responses) = sync_channel(1);
        place.insert(Mailbox { awaited: None, responses: sender });
        Ok(PipeChannel { connection: self, compilation, responses, workers })
    }

    /// Hands a response to the compilation that waits for it.
    pub fn deliver(&self, compilation: u32, id: u32, response: Inbound) -> Result<(), ProtocolError> {
        let mut open = self.open.lock();
        let mailbox = open.get_mut(&compilation).filter(|mailbox| mailbox.awaited == Some(id)).ok_or_else(|| {
            ProtocolError::params(format!("Compilation {compilation} has no open request with the id {id}"))
        })?;
        mailbox.awaited = None;
        mailbox.responses.try_send(response).ok();
        Ok(())
    }

    /// Fails every request, now and from now on, since no response can come.
    pub fn close(&self) {
        self.open.lock().clear();
    }
}

/// One compilation's end of the connection.
pub struct PipeChannel<'c> {
    connection: &'c Connection,
    compilation: u32,
    responses: Receiver<Inbound>,
    workers: &'static Workers,
}

impl Channel for PipeChannel<'_> {
    fn log(&self, event: LogEvent) {
        self.send(Outbound::LogEvent(event));
    }

    fn ask(&self, id: u32, request: Outbound) -> Result<Inbound> {
        let gone = || Error::runtime("The host has closed the connection");
        self.connection.open.lock().get_mut(&self.compilation).ok_or_else(gone)?.awaited = Some(id);
        self.send(request);
        self.workers.wait_for(&self.responses).ok_or_else(gone)
    }

    fn refuse(&self, error: ProtocolError) -> Error {
        self.connection.abort(self.compilation, error)
    }
}

impl PipeChannel<'_> {
    fn send(&self, event: Outbound) {
        self.connection.send(self.compilation, event);
    }

    /// The id is free before the response is sent, since the host may use it again at once.
    pub fn finish(self, response: CompileResponse) {
        self.connection.open.lock().remove(&self.compilation);
        self.send(Outbound::CompileResponse(response));
    }
}
