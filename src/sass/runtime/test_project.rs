//! A project in memory, for tests that compile it with and without the short cuts between runs.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Error, Result, Source, StackFrame};
use crate::sass::value::{Context, Value};
use crate::sass::{
    Host, HostFunction, HostFunctions, Message, Placement, Settings, ShortCuts, Syntax, Workspace, compile,
};
use crate::value::Spent;

thread_local! {
    pub(super) static REPLAYS: Cell<usize> = const { Cell::new(0) };
    static RESUMPTIONS: Cell<usize> = const { Cell::new(0) };
    /// A speculative run has counts of its own.
    static SPENT: Cell<Option<(Spent, u64)>> = Cell::default();
}

pub(super) fn count_replay() {
    REPLAYS.set(REPLAYS.get() + 1);
}

pub(super) fn count_resumption() {
    RESUMPTIONS.set(RESUMPTIONS.get() + 1);
}

pub(super) fn note_spent(spent: Spent, steps: u64, is_speculative: bool) {
    SPENT.set(Some((spent, steps)).filter(|_| !is_speculative));
}

/// Files in memory, and a host that writes down all that it is asked and told.
#[derive(Default)]
pub(super) struct Project {
    pub files: HashMap<String, Arc<Module>>,
    pub settings: Settings<'static>,
    pub variables: Vec<(String, String)>,
    pub signature: Option<&'static str>,
    pub has_dependencies: bool,
    seen: RefCell<Vec<String>>,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    /// The CSS and the source map, or the error.
    result: std::result::Result<(String, Option<String>), String>,
    seen: Vec<String>,
}

fn describe(stack: &[StackFrame]) -> String {
    stack.iter().map(|frame| format!(" [{} {} {:?}]", frame.member, frame.source.name(), frame.span)).collect()
}

impl Host for Project {
    fn load(&self, from: &Module, url: &str, _: LoadKind) -> Result<Option<Arc<Module>>> {
        self.seen.borrow_mut().push(format!("{} loads {url}", from.source.name()));
        Ok(self.files.get(url.trim_start_matches("./")).cloned())
    }

    fn is_dependency(&self, file: &Source) -> bool {
        self.has_dependencies && file.name().starts_with("lib")
    }

    fn log(&self, Message { kind, text, stack }: Message) {
        self.seen.borrow_mut().push(format!("{kind:?} {text}{}", describe(&stack)));
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        Some(self)
    }
}

impl HostFunctions for Project {
    fn signature(&self, name: &str) -> Option<&str> {
        self.signature.filter(|_| name == "ask")
    }

    fn call<'a>(
        &self,
        _: &Context<'a>,
        _: &HostFunction<'a>,
        _: &[Value<'a>],
        _: &mut Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.seen.borrow_mut().push("ask()".into());
        Ok(Value::unitless(self.seen.borrow().len() as f64))
    }
}

impl Project {
    pub fn write(&mut self, name: &str, text: &str) {
        let module = compile(Arc::new(Source::new(name, text)), Syntax::Scss, Placement::Root, self.settings.release);
        self.files.insert(name.into(), Arc::new(module.unwrap_or_else(|error| panic!("{text}: {error}"))));
    }

    fn render(&self, mut workspace: Workspace, entry: &str, settings: Settings) -> Outcome {
        let result = workspace.render(&self.files[entry], self, &self.variables, &settings).map(|printed| {
            (printed.css.clone(), printed.map.as_ref().map(|map| map.to_json("out.css", str::to_owned)))
        });
        let describe = |error: Error| format!("{}{}", error.message(), describe(error.stack()));
        Outcome { result: result.map_err(describe), seen: self.seen.take() }
    }

    /// Compiles with and without sharing. It gives the CSS or the error, and whether the run resumed from a checkpoint.
    pub fn check(&self, entry: &str) -> (String, bool) {
        let resumptions = RESUMPTIONS.get();
        let shared = (self.render(Workspace::default(), entry, self.settings), SPENT.take());
        let alone = (self.render(Workspace::new(super::Lifetime::OneEntry), entry, self.settings), SPENT.take());
        assert_eq!((&shared.0, shared.1.or(alone.1)), (&alone.0, alone.1), "{}", self.files[entry].source.text());
        // Memoising saves steps, so it may decide whether a low limit is met.
        if self.settings.budget == Default::default() {
            let settings = Settings { short_cuts: ShortCuts::None, ..self.settings };
            assert_eq!(shared.0, self.render(Workspace::default(), entry, settings));
        }
        (shared.0.result.map_or_else(|error| error, |(css, _)| css), RESUMPTIONS.get() > resumptions)
    }

    pub fn check_text(&mut self, text: &str) -> (String, bool) {
        self.write("entry", text);
        self.check("entry")
    }

    pub fn switch(&mut self, which: u8) {
        match which {
            0 => self.settings.print.source_map ^= true,
            1 => self.settings.warnings.is_quiet ^= true,
            2 => self.settings.warnings.is_verbose ^= true,
            3 => self.settings.warnings.quiets_dependencies ^= true,
            4 => self.has_dependencies ^= true,
            _ => self.signature = self.signature.xor(Some("ask($a: 1)")),
        }
    }
}

/// `PROPTEST_CASES` asks for a longer search, from a new seed.
pub(super) fn runner(cases: u32) -> TestRunner {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        (config.cases, config.rng_seed) = (cases, RngSeed::Fixed(5));
    }
    TestRunner::new(config)
}
