//! What the playground shows of one stylesheet, in either language.

use std::sync::mpsc::channel;

use layvm::{Compiler, Error, RenderOptions, Style};
use serde_json::{Value, json};

/// Lower than the defaults, so that a runaway ends while its author still waits for it.
const MAX_STEPS: u64 = 20_000_000;
const MAX_MEMORY_MIB: usize = 256;

/// The request is JSON with `text`, `language`, `release` and `style`. The response has `css`, `bytecode`, `messages`
/// and `error`, as far as each came about.
pub fn explore(request: &str) -> String {
    let mut response = json!({});
    if let Err(error) = fill(&serde_json::from_str(request).unwrap_or_default(), &mut response) {
        let (line, column) = error.location().map(|place| (place.line, place.column)).unzip();
        response["error"] = json!({ "report": error.to_string(), "line": line, "column": column });
    }
    response.to_string()
}

fn fill(request: &Value, response: &mut Value) -> Result<(), Error> {
    let field = |name: &str| request[name].as_str().unwrap_or_default();
    let program = match field("language") {
        "layla" => Compiler::new().compile("input.lay", field("text")),
        language => {
            let name = if language == "sass" { "input.sass" } else { "input.scss" };
            Compiler::builder().sass_version(field("release"))?.build().compile_sass(name, field("text"))
        }
    }?;
    response["bytecode"] = program.disassemble().into();
    let (sender, messages) = channel();
    let style = if field("style") == "compressed" { Style::Compressed } else { Style::Expanded };
    let options = RenderOptions::new().style(style).max_steps(MAX_STEPS).max_memory_mib(MAX_MEMORY_MIB);
    let output = program.render(&options.on_message(move |message| _ = sender.send(message.to_string())));
    response["messages"] = messages.try_iter().collect();
    response["css"] = output?.css().into();
    Ok(())
}
