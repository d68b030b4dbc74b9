//! `layvm repl`.

use std::sync::Arc;

use bumpalo::Bump;

use super::completion::Names;
use super::includes::Includes;
use super::lines::Lines;
use super::{Answerer, ReplArguments, converse};
use crate::cli::report::{Report, Status};
use crate::diagnostics::{Result, Source};
use crate::driver::environment::{self, Overrides};
use crate::layla::compile::{BoundWords, Language, compile};
use crate::layla::method::Method;
use crate::layla::runtime::{Session, Settings, Workspace};
use crate::layla::syntax::ast::{Expr, ExprKind, StatementKind, Step, StepKind};
use crate::layla::syntax::parser::{BatchParser, is_unfinished};
use crate::layla::value::Value;
use crate::layla::value::format::{ZeroUnit, write_css, write_repr};
use crate::{Compiler, CompilerBuilder, RenderOptions};

/// What Tab offers beside the names that inputs have bound.
const BUILT_IN_WORDS: &str =
    "break continue debug else error false for if include isnt not null regexp return true warn while E PI";

/// Up to this size, an unfinished input is parsed again after every line.
const SHORT_INPUT_BYTES: usize = 4096;

pub(super) fn run(arguments: &ReplArguments) -> Result<Status, Report> {
    let compiler = arguments.include_folders.iter().fold(Compiler::builder(), CompilerBuilder::include_folder).build();
    let program = compiler.empty_layla_program("<input>").map_err(|error| {
        let mut report = Report::default();
        report.fault(&error);
        report
    })?;
    let options = arguments.precision.into_iter().fold(RenderOptions::new(), RenderOptions::precision);
    let limits = Overrides { max_steps: arguments.max_steps, max_memory_mib: arguments.max_memory, sass_version: None };
    let budget = environment::budget(limits, |name| std::env::var_os(name)).map_err(Report::usage)?;
    let options = options.max_steps(budget.steps).max_memory_mib(budget.memory_bytes >> 20);

    let includes = Includes::new(&compiler, &program, &options);
    let mut lines = Lines::open("layla");
    let interrupt = lines.interrupt.clone();
    let settings = Settings { interrupt: Some(&interrupt), ..options.settings() };
    Workspace::default().with_session(&includes, settings, |session| {
        converse(&mut lines, &mut Repl { session, includes: &includes, pending: Pending::default() })
    })
}

struct Repl<'r, 'm, 'a, 'p> {
    session: &'r mut Session<'m, 'a>,
    includes: &'r Includes<'p>,
    pending: Pending,
}

/// What is known of an unfinished input.
#[derive(Default)]
struct Pending {
    length: usize,
    /// Counted with no regard for strings and comments, so it is only a hint.
    open_brackets: isize,
    /// Its length when it was last parsed.
    parsed: usize,
}

impl Answerer for Repl<'_, '_, '_, '_> {
    fn wants_more(&mut self, input: &str) -> bool {
        let Pending { length, open_brackets, parsed } = &mut self.pending;
        for byte in &input.as_bytes()[std::mem::replace(length, input.len())..] {
            *open_brackets += isize::from(matches!(byte, b'{' | b'(')) - isize::from(matches!(byte, b'}' | b')'));
        }
        // Parsing a long block after each of its lines would take quadratic time.
        if *parsed > SHORT_INPUT_BYTES && *open_brackets > 0 && input.len() < *parsed * 2 {
            return true;
        }
        *parsed = input.len();
        // `a,` is a whole list, but is far more often the first of several selectors.
        input.ends_with(",\n") || is_unfinished(input)
    }

    fn start_input(&mut self) {
        self.pending = Pending::default();
        self.includes.start_input();
    }

    fn answer(&mut self, input: &str, line: u32) -> Result<String> {
        let source = Arc::new(Source::new(format!("<input {line}>"), input));
        let module = compile(source, Language::Snippet, &BoundWords::Any)?;
        let (value, mut text) = self.session.run(Arc::new(module))?;
        if asks_for(value, input)? {
            match reads_as_css(value) {
                true => write_css(&mut text, value, ZeroUnit::Keep, self.session.heap())?,
                false => write_repr(&mut text, value, self.session.heap())?,
            }
            text.push('\n');
        }
        Ok(text)
    }

    fn names(&self) -> Names {
        Names {
            words: self.session.names().chain(BUILT_IN_WORDS.split(' ')).map(str::to_owned).collect(),
            methods: Method::ALL.iter().map(|method| method.text().to_owned()).collect(),
            punctuation: &['$', '-', '_'],
        }
    }
}

/// Whether the input ends in an expression that is there for its value: not an assignment, or a mixin's call.
fn asks_for(value: Value, input: &str) -> Result<bool> {
    let (mut parser, arena, mut last) = (BatchParser::default(), Bump::new(), None);
    while let Some(body) = parser.next_batch(input, &arena)? {
        last = body.statements.last().map(|statement| statement.kind).or(last);
    }
    let Some(StatementKind::Expression(&Expr { kind, .. })) = last else { return Ok(false) };
    Ok(match kind {
        ExprKind::Assign(_) => false,
        ExprKind::Call(_) | ExprKind::Chain(_, [.., Step { kind: StepKind::Call(_), .. }]) => {
            !matches!(value, Value::Null)
        }
        _ => true,
    })
}

/// Whether printing the value as CSS shows all of its structure.
fn reads_as_css(value: Value) -> bool {
    let is_simple = |value: Value| !value.is_container() && !matches!(value.unimportant(), Value::Function(_));
    match value.unimportant() {
        Value::List(list) => list.len() > 1 && list.iter().all(is_simple),
        other => is_simple(other),
    }
}
