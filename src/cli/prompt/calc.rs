//! `layvm calc`.

use std::ffi::OsString;
use std::sync::Arc;

use bumpalo::Bump;

use super::completion::Names;
use super::lines::Lines;
use super::{Answerer, converse, show};
use crate::RenderOptions;
use crate::bytecode::Module;
use crate::cli::report::{Report, Status};
use crate::diagnostics::{Error, Location, Result, Source};
use crate::layla::calculator::parser::{Vocabulary, parse};
use crate::layla::calculator::{self, BuiltIns};
use crate::layla::compile::compile_statements;
use crate::layla::runtime::{Host, LogLevel, Workspace};
use crate::layla::value::{Heap, Value, format};

pub(super) fn run(words: &[OsString]) -> Result<Status, Report> {
    let mut calculator = Calculator::default();
    if words.is_empty() {
        return converse(&mut Lines::open("calc"), &mut calculator);
    }
    let expression = words.iter().map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    Ok(show(calculator.calculate("<expression>", &expression).map(|answer| answer + "\n")).unwrap_or_default())
}

/// Works out one line at a time, and keeps nothing of it.
#[derive(Default)]
pub struct Calculator {
    workspace: Workspace,
    arena: Bump,
}

impl Calculator {
    /// The answer to `line`, which errors call `name`.
    pub fn calculate(&mut self, name: &str, line: &str) -> Result<String> {
        self.arena.reset();
        let source = Arc::new(Source::new(name, line));
        let statements = parse(line, &BuiltIns, &self.arena).map_err(|error| error.in_source(&source))?;
        let module = Arc::new(compile_statements(source, statements, &self.arena)?);
        self.workspace.with_session(&BuiltIns, RenderOptions::new().settings(), |session| {
            let mut answer = String::new();
            format::write_text(&mut answer, session.run(module)?.0, session.heap())?;
            Ok(answer)
        })
    }
}

impl Answerer for Calculator {
    fn answer(&mut self, input: &str, line: u32) -> Result<String> {
        self.calculate("<stdin>", input).map(|answer| answer + "\n").map_err(|error| error.starting_at(line, 1))
    }

    fn names(&self) -> Names {
        Names { words: BuiltIns.names(), methods: vec![], punctuation: &[] }
    }
}

impl Host for BuiltIns {
    fn include(&self, _: &Module, _: &str) -> Result<Arc<Module>> {
        Err(Error::include("The calculator includes no files"))
    }

    fn call_native<'a>(&self, heap: &Heap<'a>, name: &str, arguments: &[Value<'a>]) -> Option<Result<Value<'a>>> {
        Some(calculator::call(heap, name, arguments))
    }

    fn log(&self, _: LogLevel, _: &str, _: Location) {}
}
