//! Sass's embedded protocol, by which a host program such as Vite or Hugo drives the compiler over two pipes.
//!
//! The main thread reads each `packet`. A request to compile goes to one of the `workers`, where a `compilation` runs
//! the VM and asks the host, over the `connection`, for what its `importers` and `functions` need.

mod cache;
mod compilation;
mod connection;
mod functions;
mod importers;
mod packet;
mod places;
pub mod presentation;
mod protocol;
mod read_ahead;
mod values;
mod workers;

use std::io::{self, BufReader, Write};
use std::time::Duration;

use self::cache::Cache;
use self::connection::Connection;
pub use self::functions::read_function_results;
use self::packet::Packet;
use self::protocol::inbound::Inbound;
use self::protocol::outbound::{Outbound, ProtocolError, ProtocolErrorType, VersionResponse};
use self::protocol::{PROTOCOL_VERSION, UNKNOWN_ID};
use self::workers::Workers;
use crate::sass::deprecation_options::SASS_VERSION;

const IMPLEMENTATION_NAME: &str = "laysass";

/// How long the compilations that are still running get, once the input has closed.
const GRACE: Duration = Duration::from_secs(1);

/// The capacity of a pipe on Linux.
const READ_BUFFER_BYTES: usize = 64 << 10;

struct Server {
    connection: Connection,
    workers: Workers,
    cache: Cache,
}

/// Serves the host on standard input and output until the input closes. A protocol error ends the process.
pub fn serve() {
    let server =
        Server { connection: Connection::new(raw_stdout()), workers: Workers::default(), cache: Cache::default() };
    // The workers are never joined, so that a long compilation cannot keep the process alive.
    let server: &Server = Box::leak(Box::new(server));
    let mut input = BufReader::with_capacity(READ_BUFFER_BYTES, io::stdin().lock());
    while let Some(Packet { compilation, message }) = packet::read(&mut input) {
        if let Err(error) = message.and_then(|message| server.receive(compilation, message)) {
            server.connection.abort(compilation, error);
        }
    }
    server.connection.close();
    server.workers.drain(GRACE);
}

/// What `--embedded --version` prints.
pub fn version_json() -> String {
    format!(
        "{{\n  \"protocolVersion\": \"{PROTOCOL_VERSION}\",\n  \"compilerVersion\": \"{SASS_VERSION}\",\n  \
         \"implementationVersion\": \"{SASS_VERSION}\",\n  \"implementationName\": \"{IMPLEMENTATION_NAME}\",\n  \
         \"id\": 0\n}}\n"
    )
}

/// The standard handle would split a packet at its last line break, and so wake the host twice.
fn raw_stdout() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
}

impl Server {
    fn receive(&'static self, compilation: u32, message: Inbound) -> Result<(), ProtocolError> {
        let id = match message {
            Inbound::VersionRequest(request) if compilation == 0 => {
                let response = VersionResponse {
                    protocol_version: PROTOCOL_VERSION.into(),
                    compiler_version: SASS_VERSION.into(),
                    implementation_version: SASS_VERSION.into(),
                    implementation_name: IMPLEMENTATION_NAME.into(),
                    id: request.id,
                };
                self.connection.send(compilation, Outbound::VersionResponse(response));
                return Ok(());
            }
            Inbound::VersionRequest(request) => {
                let error = ProtocolError::params("A VersionRequest must have the compilation id 0");
                return Err(ProtocolError { id: request.id, ..error });
            }
            _ if compilation == 0 || compilation == UNKNOWN_ID => {
                return Err(ProtocolError::params(format!("The compilation id {compilation} is reserved")));
            }
            Inbound::CompileRequest(request) => {
                let channel = self.connection.open(compilation)?;
                let started = self.workers.run(move |workspace| {
                    let response = compilation::run(request, &channel, &self.cache, workspace);
                    channel.finish(response);
                });
                return started.map_err(|error| ProtocolError {
                    kind: ProtocolErrorType::Internal.into(),
                    ..ProtocolError::params(format!("Cannot start a thread: {error}"))
                });
            }
            Inbound::CanonicalizeResponse(ref response) | Inbound::FileImportResponse(ref response) => response.id,
            Inbound::ImportResponse(ref response) => response.id,
            Inbound::FunctionCallResponse(ref response) => response.id,
        };
        self.connection.deliver(compilation, id, message)
    }
}
