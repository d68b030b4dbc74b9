//! Renders entries that import one library, with and without the short cuts between runs. Blank lines divide the library
//! and the entries.
#![no_main]

use std::sync::{Arc, Mutex};

use layvm::{Compiler, Error, Output, Renderer};
use layvm_fuzz::options;

fn summary(result: Result<Output, Error>) -> Result<(Option<String>, Vec<String>, String), String> {
    let output = result.map_err(|error| error.to_string())?;
    Ok((output.source_map("out.css", str::to_owned), output.loaded_urls(), output.into_css()))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (library, entries) = text.split_once("\n\n").unwrap_or((text, text));
    let compiler = Compiler::builder().sandbox(true).include_text("_library.scss", library).build();
    let messages = Arc::new(Mutex::new(Vec::new()));
    let log = messages.clone();
    let options = options(text.len()).on_log(move |_, text, _| log.lock().unwrap().push(text.to_owned()));
    // Nothing is replayed under lower limits.
    let options = if text.len().is_multiple_of(5) { options } else { options.max_steps(1 << 20).max_memory_mib(16) };
    let taken = || std::mem::take(&mut *messages.lock().unwrap());
    let opening = if text.len() & 8 == 0 { "@import 'library';" } else { "@use 'library' as *;" };
    let mut renderer = Renderer::new();
    // The third entry is the first that can resume or replay. The last ones give the library's first variable new values.
    let variable = library.split(':').next().filter(|start| start.starts_with('$')).unwrap_or("$n");
    for (rest, value) in entries.split("\n\n").cycle().zip(["", "", "", "2px", "red"]) {
        let opening = match value {
            "" => opening.to_owned(),
            _ => format!("{variable}: {value}; @import 'library';"),
        };
        let Ok(program) = compiler.compile_sass("fuzz.scss", &format!("{opening}{rest}")) else { continue };
        let shared = (summary(renderer.render(&program, &options)), taken());
        assert_eq!(shared, (summary(program.render(&options)), taken()));
    }
});
