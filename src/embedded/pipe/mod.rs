//! The protocol over standard input and output, as `laysass --embedded` speaks it.
//!
//! The main thread reads each `packet`. A request to compile goes to one of the workers, and the `connection` carries
//! its questions to the host and the answers back.

mod connection;
mod fuzz;
mod packet;

use std::io::{self, BufReader, Write};
use std::sync::Arc;
use std::time::Duration;

use self::connection::Connection;
pub use self::fuzz::read_function_results;
use self::packet::Packet;
use super::Service;
use super::channel::Channel;
use super::compilation::Job;
use super::protocol::inbound::Inbound;
use super::protocol::outbound::{Outbound, ProtocolError, ProtocolErrorType, VersionResponse};
use super::protocol::{PROTOCOL_VERSION, UNKNOWN_ID};
use super::workers::Workers;
use crate::driver::environment::Environment;
use crate::driver::file_system::NativeFileSystem;
use crate::sass::Release;

const IMPLEMENTATION_NAME: &str = "laysass";

/// How long the compilations that are still running get, once the input has closed.
const GRACE: Duration = Duration::from_secs(1);

/// The capacity of a pipe on Linux.
const READ_BUFFER_BYTES: usize = 64 << 10;

struct Server {
    connection: Connection,
    workers: Workers,
    service: Service,
    environment: Environment,
}

/// Serves the host on standard input and output until the input closes. A protocol error ends the process.
pub fn serve(environment: Environment) {
    let service = Service::new(Arc::new(NativeFileSystem));
    let server =
        Server { connection: Connection::new(raw_stdout()), workers: Workers::default(), service, environment };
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
pub fn version_json(release: Release) -> String {
    format!(
        "{{\n  \"protocolVersion\": \"{PROTOCOL_VERSION}\",\n  \"compilerVersion\": \"{release}\",\n  \
         \"implementationVersion\": \"{release}\",\n  \"implementationName\": \"{IMPLEMENTATION_NAME}\",\n  \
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
                let release = self.environment.release.unwrap_or_default();
                let response = VersionResponse {
                    protocol_version: PROTOCOL_VERSION.into(),
                    compiler_version: release.to_string(),
                    implementation_version: release.to_string(),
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
                let channel = self.connection.open(compilation, &self.workers)?;
                let requested_at = self.service.cache.now();
                self.workers.run(move |free_cores| match free_cores {
                    Ok(helpers) => {
                        let job = Job {
                            service: &self.service,
                            environment: &self.environment,
                            channel: &channel,
                            helpers,
                            requested_at,
                        };
                        let response = job.run(request);
                        channel.finish(response);
                    }
                    Err(error) => drop(channel.refuse(ProtocolError {
                        kind: ProtocolErrorType::Internal.into(),
                        ..ProtocolError::params(format!("Cannot start a thread: {error}"))
                    })),
                });
                return Ok(());
            }
            Inbound::CanonicalizeResponse(ref response) | Inbound::FileImportResponse(ref response) => response.id,
            Inbound::ImportResponse(ref response) => response.id,
            Inbound::FunctionCallResponse(ref response) => response.id,
        };
        self.connection.deliver(compilation, id, message)
    }
}
