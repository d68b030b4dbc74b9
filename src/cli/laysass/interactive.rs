//! `--interactive`: a shell for SassScript.

use std::io::{self, BufRead, IsTerminal};
use std::sync::Arc;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::build::Builder;
use super::print;
use crate::cli::report::{Status, print_to_stderr};
use crate::diagnostics::{Result, Source};
use crate::driver::sass::Compilation;
use crate::embedded::presentation::Presentation;
use crate::sass::{Syntax, interact};

const PROMPT: &str = ">> ";

/// As in Dart Sass, errors go to standard output with the answers, and leave the exit code alone.
pub fn run(builder: &Builder) -> Status {
    let mut editor = io::stdin().is_terminal().then(DefaultEditor::new).and_then(Result::ok);
    let lines = std::iter::from_fn(|| editor.as_mut().map_or_else(read_piped, read_typed));
    let lines = lines.filter(|line| !line.trim().is_empty()).map(|line| Arc::new(Source::new("-", line)));
    let presentation = Presentation { has_colour: builder.options.colours_stdout, ..builder.presentation() };
    let answer = |result: Result<Option<&str>>| {
        if let Some(text) =
            result.map(|value| value.map(str::to_owned)).unwrap_or_else(|error| Some(presentation.error(&error)))
        {
            print(&(text + "\n"));
        }
    };
    let log = |message| print_to_stderr(&builder.presentation().message(message));
    let session = builder.engine().decode("-".as_ref(), "-", Vec::new(), Syntax::Scss).and_then(|entry| {
        let compilation = Compilation::new(builder.engine(), &entry, &log, 0).streamed(builder.options.warnings);
        interact(&compilation, &builder.settings(), lines, answer)
    });
    session.map_or_else(|error| print(&presentation.error(&error)).max(Status::FaultyInput), |()| Status::Success)
}

/// Each line is echoed, so that the output reads like a session on a terminal.
fn read_piped() -> Option<String> {
    let bytes = io::stdin().lock().split(b'\n').next()?.ok()?;
    let line = String::from_utf8_lossy(&bytes).trim_end_matches('\r').to_owned();
    print(&format!("{PROMPT}{line}\n"));
    Some(line)
}

fn read_typed(editor: &mut DefaultEditor) -> Option<String> {
    match editor.readline(PROMPT) {
        Ok(line) => {
            editor.add_history_entry(&line).ok();
            Some(line)
        }
        Err(ReadlineError::Interrupted) => Some(String::new()),
        Err(_) => None,
    }
}
