//! The Node addon. It only carries strings between `layvm::javascript` and `tools/npm/lib`.

mod command;

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::sync::{Arc, LazyLock};

use layvm::javascript::{Compiler, Event, NativeFileSystem, Reply};
use napi::bindgen_prelude::{External, FnArgs, Function};
use napi::threadsafe_function::ThreadsafeFunctionCallMode;
use napi::{Env, Result};
use napi_derive::napi;

#[global_allocator]
static ALLOCATOR: layvm::cli::Allocator = layvm::cli::Allocator;

/// Worker threads share it too.
static COMPILER: LazyLock<Compiler> = LazyLock::new(|| {
    layvm::javascript::set_trimmer(layvm::cli::trim);
    Compiler::new(Arc::new(NativeFileSystem))
});

/// A request that waits for its answer. If JavaScript loses it, its compilation fails.
type OpenRequest = External<Cell<Option<Reply>>>;

/// A message, and what it is: `false` for a log event, `true` for the response, or the request to answer.
type Delivery = FnArgs<(String, napi::Either<bool, OpenRequest>)>;

#[napi]
pub fn is_terminal() -> bool {
    io::stdout().is_terminal()
}

#[napi(catch_unwind)]
pub fn describe(request: String) -> String {
    COMPILER.describe(&request)
}

#[napi(catch_unwind)]
pub fn compile(env: Env, request: String, host: Function<String, String>) -> String {
    // Without a scope for each call, every message would stay in memory until the compilation ends.
    // `apply` leaves an exception pending, where `call` would inspect it, and that crashes at the end of the stack.
    COMPILER.compile(&request, &|message| env.run_in_scope(|| host.apply((), message)).ok())
}

/// Node stays alive until `listener` has had the response, and no longer.
#[napi(catch_unwind)]
pub fn start(request: String, listener: Function<'static, (), ()>) -> Result<()> {
    let listener = listener.build_threadsafe_function::<Event>().build_callback(|call| -> Result<Delivery> {
        Ok(FnArgs::from(match call.value {
            Event::Log(message) => (message, napi::Either::A(false)),
            Event::Done(message) => (message, napi::Either::A(true)),
            Event::Ask(message, reply) => (message, napi::Either::B(External::new(Cell::new(Some(reply))))),
        }))
    })?;
    COMPILER.start(&request, move |event| _ = listener.call(event, ThreadsafeFunctionCallMode::NonBlocking));
    Ok(())
}

#[napi(catch_unwind)]
pub fn answer(request: &OpenRequest, message: String) {
    if let Some(reply) = request.take() {
        reply.send(message);
    }
}
