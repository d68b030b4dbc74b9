//! `layvm calc` and `layvm repl`, and the loop that both run.

pub mod calc;
mod completion;
mod includes;
mod lines;
mod repl;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueHint, value_parser};

use self::completion::Names;
use self::lines::{Line, Lines};
use super::report::{Report, Status};
use crate::diagnostics::{Error, Result, Source};
use crate::driver::MAX_PRECISION;
use crate::driver::input::check_size;

#[derive(Subcommand)]
pub enum Prompt {
    /// Work out an expression with units, such as '100 km/h in m/s'
    Calc {
        /// Without one, each line of input gets a result
        #[arg(allow_hyphen_values = true)]
        expression: Vec<OsString>,
    },
    /// Try Layla at a prompt
    Repl(ReplArguments),
}

#[derive(Args)]
pub struct ReplArguments {
    /// Look for includes here too, after the working folder
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,

    /// The most decimals that a computed number prints with [default: 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(0..=i64::from(MAX_PRECISION)))]
    precision: Option<u8>,

    /// The most calls and loop turns for one input [default: 200000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// The most memory for one input [default: 1024]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<usize>,
}

impl Prompt {
    pub fn run(&self) -> Result<Status, Report> {
        match self {
            Self::Calc { expression } => calc::run(expression),
            Self::Repl(arguments) => repl::run(arguments),
        }
    }
}

/// What a prompt talks to.
trait Answerer {
    /// Called before the first line of each input.
    fn start_input(&mut self) {}

    /// Whether the input goes on in the next line. It is asked after each line.
    fn wants_more(&mut self, _input: &str) -> bool {
        false
    }

    /// What to print for an input that starts on this line.
    fn answer(&mut self, input: &str, line: u32) -> Result<String>;

    fn names(&self) -> Names;
}

/// Answers each input, to the last. On a terminal, errors do not show in the exit code.
fn converse(lines: &mut Lines, answerer: &mut impl Answerer) -> Result<Status, Report> {
    let (mut status, mut input) = (Status::Success, String::new());
    let (mut count, mut first) = (0u32, 0);
    loop {
        let line = lines.read(!input.is_empty(), || answerer.names()).map_err(|error| {
            let mut report = Report::default();
            report.fail(Status::MissingInput, format_args!("cannot read standard input: {error}"));
            report
        })?;
        count = count.saturating_add(1);
        if input.is_empty() {
            first = count;
            answerer.start_input();
        }
        let answer = match line {
            Line::End if input.is_empty() => return Ok(status),
            Line::End => answerer.answer(&input, first),
            Line::Cancelled => {
                input.clear();
                continue;
            }
            Line::Bytes(bytes) => match append(&mut input, &bytes, count) {
                Ok(()) if input.trim().is_empty() => Ok(String::new()),
                Ok(()) if answerer.wants_more(&input) => continue,
                Ok(()) => {
                    lines.remember(input.trim_end());
                    answerer.answer(&input, first)
                }
                Err(error) => Err(error),
            },
        };
        input.clear();
        match show(answer) {
            None => return Ok(status),
            Some(Status::FaultyInput) if lines.is_terminal() => {}
            Some(Status::FailedWrite) => return Ok(Status::FailedWrite),
            Some(shown) => status = status.max(shown),
        }
    }
}

/// Adds a line, with a plain line feed for whatever ended it.
fn append(input: &mut String, bytes: &[u8], number: u32) -> Result<()> {
    check_size("The input", input.len() + bytes.len())?;
    let line = str::from_utf8(bytes).map_err(|error| {
        let shown = Source::new("<stdin>", String::from_utf8_lossy(bytes));
        Error::syntax("This line is not valid UTF-8")
            .at(error.valid_up_to() as u32)
            .in_source(&shown)
            .starting_at(number, 1)
    })?;
    let line = if number == 1 { line.trim_start_matches('\u{feff}') } else { line };
    input.extend([line.trim_end_matches(['\n', '\r']), "\n"]);
    Ok(())
}

/// Prints an answer or its error. Gives `None` once nobody reads the answers.
fn show(answer: Result<String>) -> Option<Status> {
    let mut report = Report::default();
    match answer.map(|text| io::stdout().write_all(text.as_bytes())) {
        Ok(Ok(())) => return Some(Status::Success),
        Ok(Err(error)) if error.kind() == ErrorKind::BrokenPipe => return None,
        Ok(Err(error)) => _ = report.note_write("to standard output", Err(error)),
        Err(error) => report.fault(&error),
    }
    Some(report.show())
}
