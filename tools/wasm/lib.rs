//! The WebAssembly module. Like the Node addon, it only carries strings, and `tools/npm/lib/wasm.js` is the other side.

mod boundary;
mod files;
mod playground;

use std::sync::{Arc, LazyLock};

use layvm::javascript::Compiler;

use self::boundary::{Question, ask_for_text, serve};

static COMPILER: LazyLock<Compiler> = LazyLock::new(|| Compiler::new(Arc::new(files::HostFiles)));

// SAFETY: no other symbol of the module has the name of one of these three.
#[unsafe(no_mangle)]
pub extern "C" fn describe() {
    serve(|request| COMPILER.describe(request));
}

// SAFETY: as above.
#[unsafe(no_mangle)]
pub extern "C" fn compile() {
    serve(|request| COMPILER.compile(request, &|message| ask_for_text(Question::Message, &message)));
}

// SAFETY: as above.
#[unsafe(no_mangle)]
pub extern "C" fn explore() {
    serve(playground::explore);
}
