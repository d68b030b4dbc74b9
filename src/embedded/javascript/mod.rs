//! The compiler's half of the npm package, which the Node addon and the WebAssembly module both wrap.
//!
//! Every message is one string: a line of JSON, and then any long text as it is. That costs one crossing of the
//! boundary, and JavaScript parses JSON faster than it could build the same objects through calls. `tools/npm/lib` is
//! the other half, and the two change together, so this is no part of the library's API.

mod messages;
mod values;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, LazyLock};

use self::messages::Request;
use super::Service;
use super::channel::Channel;
use super::compilation::Job;
use super::protocol::inbound::Inbound;
use super::protocol::outbound::{LogEvent, Outbound, ProtocolError};
use super::service::CORES;
use super::workers::Workers;
use crate::diagnostics::{Error, Result};
pub use crate::driver::file_system::{FileKind, FileSystem, NativeFileSystem};
pub use crate::driver::memory::set_trimmer;
use crate::driver::sass::Tick;

static WORKERS: LazyLock<Workers> = LazyLock::new(Workers::default);

/// The compiler that all of a process's calls share.
pub struct Compiler(Service);

/// What a compilation on another thread has for JavaScript.
pub enum Event {
    /// A message that needs no answer.
    Log(String),
    /// A request, which the compilation waits on.
    Ask(String, Reply),
    /// The response. No event follows it.
    Done(String),
}

/// Takes the answer to one request. Dropping it fails the compilation.
pub struct Reply(SyncSender<String>);

impl Reply {
    /// Lets the compilation go on.
    pub fn send(self, answer: String) {
        self.0.try_send(answer).ok();
    }
}

impl Compiler {
    /// A compiler with an empty cache.
    pub fn new(files: Arc<dyn FileSystem>) -> Self {
        Self(Service::new(files))
    }

    /// The release that `request` would match, and its deprecations.
    pub fn describe(&self, request: &str) -> String {
        Request::read(request, &*self.0.files).map_or_else(messages::refusal, |request| messages::description(&request))
    }

    /// Compiles on this thread. `host` answers each message, or gives `None` if JavaScript can no longer run.
    pub fn compile(&self, request: &str, host: &dyn Fn(String) -> Option<String>) -> String {
        let log = |message| drop(host(message));
        let run = |request| self.run(request, &Calls { log: &log, ask: host }, *CORES - 1, self.0.cache.now());
        Request::read(request, &*self.0.files).map_or_else(messages::refusal, run)
    }

    /// Compiles on another thread, which passes each event to `send`.
    pub fn start(&'static self, request: &str, send: impl Fn(Event) + Send + 'static) {
        let request = match Request::read(request, &*self.0.files) {
            Ok(request) => request,
            Err(fault) => return send(Event::Done(messages::refusal(fault))),
        };
        let requested_at = self.0.cache.now();
        WORKERS.run(move |free_cores| {
            let log = |message| send(Event::Log(message));
            let ask = |message| {
                let (reply, answers) = sync_channel(1);
                send(Event::Ask(message, Reply(reply)));
                WORKERS.wait_for(&answers)
            };
            send(Event::Done(match free_cores {
                Ok(helpers) => self.run(request, &Calls { log: &log, ask: &ask }, helpers, requested_at),
                Err(error) => messages::refusal(format!("Cannot start a thread: {error}")),
            }));
        });
    }

    fn run(
        &self,
        Request { compile, environment }: Request,
        channel: &Calls,
        helpers: usize,
        requested_at: Tick,
    ) -> String {
        let job = Job { service: &self.0, environment: &environment, channel, helpers, requested_at };
        unless_it_panics(|| messages::response(job.run(compile)))
    }
}

/// We live in the user's process, so a fault of ours must fail only its own compilation. Whatever that held is
/// dropped, and the cache takes a file in only once it is whole.
fn unless_it_panics(work: impl FnOnce() -> String) -> String {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<&str>().copied().or_else(|| Some(panic.downcast_ref::<String>()?));
        messages::refusal(format!(
            "laysass has a bug, and could not compile this: {}",
            cause.unwrap_or("no cause given")
        ))
    })
}

struct Calls<'c> {
    log: &'c dyn Fn(String),
    ask: &'c dyn Fn(String) -> Option<String>,
}

impl Channel for Calls<'_> {
    fn log(&self, event: LogEvent) {
        (self.log)(messages::log(&event));
    }

    fn ask(&self, _: u32, request: Outbound) -> Result<Inbound> {
        let answer = (self.ask)(messages::request(&request)).ok_or_else(|| Error::runtime("The host has stopped"))?;
        messages::answer(&request, answer).ok_or_else(|| Error::runtime("The host's answer nests too deep to be read"))
    }

    fn refuse(&self, error: ProtocolError) -> Error {
        Error::runtime(error.message)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    const REQUEST: &str = "{\"functions\":[\"f($a)\"]}\na { b: f(1px) }";

    #[test]
    fn a_panic_fails_one_compilation() {
        let compiler = Compiler::new(Arc::new(NativeFileSystem));
        let response = compiler.compile(REQUEST, &|_| panic!("out of order"));
        assert!(response.starts_with("{\"refusal\":") && response.contains("out of order"), "{response}");
        let response = compiler.compile(REQUEST, &|_| Some(r#"[["n","-0.5",["em"],[]]]"#.into()));
        assert!(response.ends_with("\na {\n  b: -0.5em;\n}"), "{response}");
    }

    #[test]
    fn any_number_of_compilations_can_wait_at_once() {
        let compiler: &Compiler = Box::leak(Box::new(Compiler::new(Arc::new(NativeFileSystem))));
        let (sender, events) = channel();
        for sender in vec![sender; 150] {
            compiler.start(REQUEST, move |event| drop(sender.send(event)));
        }
        for event in events.iter().take(150).collect::<Vec<_>>() {
            let Event::Ask(_, reply) = event else { panic!("a compilation ended before its answer") };
            reply.send("[true]".into());
        }
        let is_right = |event: &Event| matches!(event, Event::Done(response) if response.ends_with("b: true;\n}"));
        assert_eq!(events.iter().filter(is_right).count(), 150);
    }
}
