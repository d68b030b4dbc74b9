//! Stands between a run and its host. It records what passes, and keeps the host from seeing anything twice.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::history::MAX_BYTES;
use super::prelude::Step;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Result, Source, Span, StackFrame};
use crate::sass::runtime::{Host, HostFunctions, LoadRequest, Message, MessageKind};
use crate::sass::value::callable::HostFunction;
use crate::sass::value::{Context, Value};

/// One thing that a step asked of the host or told it. It names a file by the address of an earlier answer.
#[derive(PartialEq)]
pub(super) struct Exchange {
    question: Question,
    answer: Answer,
}

#[derive(PartialEq)]
enum Question {
    /// The step's own load, whose URL is the entry's affair.
    OwnLoad,
    Load {
        from: usize,
        url: String,
        kind: LoadKind,
    },
    Signature(String),
    Log {
        kind: MessageKind,
        text: String,
        frames: Vec<LoggedFrame>,
    },
    /// The entry's text up to the end of the step. It comes before a message that may quote that text.
    EntryText,
}

#[derive(PartialEq)]
struct LoggedFrame {
    member: String,
    /// Without one, it is in the entry.
    source: Option<usize>,
    /// Without one, it is at the step's own load.
    span: Option<Span>,
}

#[derive(PartialEq)]
pub(super) enum Answer {
    File { module: Identity, is_dependency: bool },
    Text(Option<String>),
    None,
}

/// It keeps the module's address from being used again, without keeping the module.
pub(super) struct Identity(Weak<Module>);

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl Exchange {
    pub fn has(&self, answer: &Answer) -> bool {
        self.answer == *answer
    }

    pub fn is_own_load(&self) -> bool {
        self.question == Question::OwnLoad
    }

    pub fn is_message(&self) -> bool {
        matches!(self.question, Question::Log { .. })
    }

    /// About what it holds beyond its own size.
    pub fn bytes(&self) -> usize {
        let question = match &self.question {
            Question::OwnLoad | Question::EntryText => 0,
            Question::Load { url: text, .. } | Question::Signature(text) => text.len(),
            Question::Log { text, frames, .. } => text.len() + 2 * size_of_val(&frames[..]),
        };
        match &self.answer {
            Answer::File { .. } => question + size_of::<Module>(),
            Answer::Text(text) => question + text.as_ref().map_or(0, String::len),
            Answer::None => question,
        }
    }
}

/// How many loads and messages have passed.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    loads: usize,
    messages: usize,
}

struct Recording {
    /// The position of the step's load in the entry's table, and its span.
    load: (usize, Span),
    exchanges: Vec<Exchange>,
    bytes: usize,
}

/// The host's answer to a load.
enum Loaded {
    Asked(Result<Option<Arc<Module>>>),
    /// One of a receipt's modules. Cloning each would have all threads write to the same counts.
    Redeemed(Rc<[Arc<Module>]>, usize),
}

impl Loaded {
    fn get(&self) -> Result<Option<Arc<Module>>> {
        match self {
            Self::Asked(answer) => answer.clone(),
            Self::Redeemed(..) => Ok(self.module().cloned()),
        }
    }

    fn module(&self) -> Option<&Arc<Module>> {
        match self {
            Self::Asked(answer) => answer.as_ref().ok()?.as_ref(),
            Self::Redeemed(modules, position) => modules.get(*position),
        }
    }
}

pub(in crate::sass::runtime) struct Journal<'j> {
    pub(super) host: &'j dyn Host,
    entry: &'j Module,
    /// What the host has answered so far, which may be ahead of the run.
    answers: RefCell<Vec<Loaded>>,
    /// The positions of the first so many of those, by the address of the module and by that of its source.
    positions: RefCell<(usize, FxHashMap<usize, usize>)>,
    /// How many messages the host has been given.
    messages: Cell<usize>,
    /// How far the run has caught up with those.
    caught_up: Cell<Progress>,
    is_muted: Cell<bool>,
    /// It is dropped as soon as the step does something that cannot be repeated.
    recording: RefCell<Option<Recording>>,
}

fn address<T>(item: &T) -> usize {
    ptr::from_ref(item).addr()
}

impl<'j> Journal<'j> {
    pub fn new(host: &'j dyn Host, entry: &'j Module) -> Self {
        let (answers, positions, messages, caught_up, is_muted, recording) = Default::default();
        Self { host, entry, answers, positions, messages, caught_up, is_muted, recording }
    }

    /// Runs a step, and gives its exchanges too, unless one of them cannot be repeated for another entry.
    pub(super) fn record<T>(&self, step: &Step, run: impl FnOnce() -> T) -> (T, Option<Vec<Exchange>>) {
        self.recording.replace(Some(Recording { load: (step.load, step.span), exchanges: Vec::new(), bytes: 0 }));
        (run(), self.recording.take().map(|recording| recording.exchanges))
    }

    /// Does again what has been done once for this entry, without its messages.
    pub(super) fn muted<T>(&self, run: impl FnOnce() -> T) -> T {
        self.is_muted.set(true);
        let result = run();
        self.is_muted.set(false);
        result
    }

    /// How far [`Self::repeat`] has got.
    pub(super) fn repeated(&self) -> Progress {
        Progress { loads: self.answers.borrow().len(), messages: self.messages.get() }
    }

    /// Has the run start again.
    pub fn rewind(&self) {
        self.skip_to(Progress::default());
    }

    /// Has the run start from there.
    pub(super) fn skip_to(&self, progress: Progress) {
        self.caught_up.set(progress);
    }

    /// Puts an earlier run's question to the host, ahead of this run. It gives nothing if the run would fail there.
    pub(super) fn repeat(&self, exchange: &Exchange, step: &Step) -> Option<Answer> {
        match &exchange.question {
            Question::OwnLoad => self.own_load(step.load).and_then(|(url, kind)| self.ask_ahead(self.entry, url, kind)),
            Question::Load { from, url, kind } => self.ask_ahead(&*self.module_at(*from)?, url, *kind),
            Question::Signature(name) => Some(Answer::Text(self.host.functions()?.signature(name).map(Into::into))),
            Question::EntryText => self.entry_text(step.span),
            Question::Log { kind, text, frames } => {
                let frames = frames.iter().map(|LoggedFrame { member, source, span }| {
                    let source = match source {
                        Some(source) => self.module_at(*source)?.source.clone(),
                        None => self.entry.source.clone(),
                    };
                    Some(StackFrame { member: member.clone(), source, span: span.unwrap_or(step.span) })
                });
                let stack = frames.collect::<Option<_>>()?;
                self.host.log(Message { kind: *kind, text: text.clone(), stack });
                self.messages.set(self.messages.get() + 1);
                Some(Answer::None)
            }
        }
    }

    /// The load that a repeated exchange stands for, if it is one that a loaded file made.
    pub(super) fn request_of<'e>(&self, exchange: &'e Exchange) -> Option<LoadRequest<'e>> {
        let Question::Load { from, url, kind } = &exchange.question else { return None };
        Some((self.module_at(*from)?, url, *kind))
    }

    /// The modules that the last `count` loads gave.
    pub(super) fn latest(&self, count: usize) -> Rc<[Arc<Module>]> {
        let answers = self.answers.borrow();
        answers[answers.len() - count..].iter().filter_map(Loaded::module).cloned().collect()
    }

    /// Takes these for the answers to the next loads.
    pub(super) fn take_as_loaded(&self, modules: &Rc<[Arc<Module>]>) {
        self.answers
            .borrow_mut()
            .extend((0..modules.len()).map(|position| Loaded::Redeemed(modules.clone(), position)));
    }

    /// The module that the host has given, by its address or by its source's.
    fn module_at(&self, wanted: usize) -> Option<Arc<Module>> {
        let (answers, (indexed, positions)) = (self.answers.borrow(), &mut *self.positions.borrow_mut());
        for position in std::mem::replace(indexed, answers.len())..answers.len() {
            if let Some(module) = answers[position].module() {
                positions.extend([(address(&**module), position), (address(&*module.source), position)]);
            }
        }
        answers[*positions.get(&wanted)?].module().cloned()
    }

    fn own_load(&self, position: usize) -> Option<(&'j str, LoadKind)> {
        let load = self.entry.sass.as_ref()?.loads.get(position)?;
        Some((self.entry.strings.get(load.url), load.kind))
    }

    fn ask_ahead(&self, from: &Module, url: &str, kind: LoadKind) -> Option<Answer> {
        let loaded = self.host.load(from, url, kind);
        let loaded = Loaded::Asked(loaded);
        // For this entry, a load of its own file is a cycle.
        let answer = loaded.module().filter(|module| !self.is_entry(&module.source)).map(|module| self.file(module));
        self.answers.borrow_mut().push(loaded);
        answer
    }

    fn file(&self, module: &Arc<Module>) -> Answer {
        Answer::File {
            module: Identity(Arc::downgrade(module)),
            is_dependency: self.host.is_dependency(&module.source),
        }
    }

    fn is_entry(&self, source: &Source) -> bool {
        ptr::eq(source, &*self.entry.source)
    }

    /// Adds to the recording, if there is one. `describe` is given the step's load.
    fn note(&self, describe: impl FnOnce((usize, Span)) -> Option<(Question, Answer)>) {
        let extended = self.recording.take().and_then(|mut recording| {
            let (question, answer) = describe(recording.load)?;
            let exchange = Exchange { question, answer };
            recording.bytes += size_of::<Exchange>() + exchange.bytes();
            recording.exchanges.push(exchange);
            (recording.bytes <= MAX_BYTES).then_some(recording)
        });
        self.recording.replace(extended);
    }

    fn entry_text(&self, load: Span) -> Option<Answer> {
        self.entry.source.text().get(..load.end as usize).map(|text| Answer::Text(Some(text.into())))
    }

    fn note_message(&self, message: &Message) {
        let Some(load) = self.recording.borrow().as_ref().map(|recording| recording.load.1) else { return };
        let is_inside_load = message.stack.split_last().is_some_and(|(root, inner)| {
            root.span == load && !inner.is_empty() && !inner.iter().any(|frame| self.is_entry(&frame.source))
        });
        if !is_inside_load {
            let mut own_frames = message.stack.iter().filter(|frame| self.is_entry(&frame.source));
            let is_within_text = own_frames.all(|frame| frame.span.end <= load.end);
            self.note(|_| Some((Question::EntryText, self.entry_text(load).filter(|_| is_within_text)?)));
        }
        let describe = |StackFrame { member, source, span }: &StackFrame| {
            let source = (!self.is_entry(source)).then(|| address(&**source));
            LoggedFrame { member: member.clone(), source, span: (source.is_some() || !is_inside_load).then_some(*span) }
        };
        let (kind, text, frames) = (message.kind, message.text.clone(), message.stack.iter().map(describe).collect());
        self.note(|_| Some((Question::Log { kind, text, frames }, Answer::None)));
    }
}

impl Host for Journal<'_> {
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>> {
        let progress = self.caught_up.get();
        self.caught_up.set(Progress { loads: progress.loads + 1, ..progress });
        let known = self.answers.borrow().get(progress.loads).map(Loaded::get);
        let loaded = known.unwrap_or_else(|| {
            let loaded = self.host.load(from, url, kind);
            self.answers.borrow_mut().push(Loaded::Asked(loaded.clone()));
            loaded
        });
        self.note(|(own, _)| {
            let question = match ptr::eq(from, self.entry) {
                true => (self.own_load(own)? == (url, kind)).then_some(Question::OwnLoad)?,
                false => Question::Load { from: address(from), url: url.into(), kind },
            };
            Some((question, self.file(loaded.as_ref().ok()?.as_ref()?)))
        });
        loaded
    }

    fn is_dependency(&self, file: &Source) -> bool {
        self.host.is_dependency(file)
    }

    fn log(&self, message: Message) {
        if self.is_muted.get() {
            return;
        }
        self.note_message(&message);
        let progress = self.caught_up.get();
        self.caught_up.set(Progress { messages: progress.messages + 1, ..progress });
        if progress.messages >= self.messages.get() {
            self.messages.set(progress.messages + 1);
            self.host.log(message);
        }
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        self.host.functions().map(|_| self as _)
    }
}

impl HostFunctions for Journal<'_> {
    fn signature(&self, name: &str) -> Option<&str> {
        let signature = self.host.functions()?.signature(name);
        self.note(|_| Some((Question::Signature(name.into()), Answer::Text(signature.map(Into::into)))));
        signature
    }

    fn call<'a>(
        &self,
        cx: &Context<'a>,
        function: &HostFunction<'a>,
        arguments: &[Value<'a>],
        handles: &mut Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.note(|_| None);
        self.host.functions().ok_or_else(crate::vm::malformed)?.call(cx, function, arguments, handles)
    }
}
