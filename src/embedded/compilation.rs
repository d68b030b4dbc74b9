//! One request to compile, from its options to its response.

use std::cell::RefCell;
use std::mem::take;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::connection::Channel;
use super::functions::Functions;
use super::importers::Importers;
use super::places;
use super::presentation::{Presentation, map_json};
use super::protocol::inbound::{CompileRequest, Input, OutputStyle};
use super::protocol::outbound::{CompileFailure, CompileResponse, CompileResult, CompileSuccess, LogEvent};
use super::protocol::outbound::{LogEventType, Outbound, ProtocolError, SourceSpan};
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::css::{PrintOptions, SourceMap, Style};
use crate::diagnostics::{Error, Result, Source, Span, StackFrame};
use crate::driver::sass::importers::{is_import, placement_of, url};
use crate::sass::deprecation::Deprecation;
use crate::sass::deprecation_options::DeprecationOptions;
use crate::sass::{Host, HostFunctions, Message, MessageKind, Placement, Settings, WarningPolicy, Workspace};

struct Compilation<'c> {
    channel: &'c Channel<'c>,
    importers: RefCell<Importers<'c>>,
    functions: Option<Functions<'c>>,
    presentation: Presentation,
    is_silent: bool,
}

pub fn run(
    mut request: CompileRequest,
    channel: &Channel,
    cache: &'static Cache,
    workspace: &mut Workspace,
) -> CompileResponse {
    let input = request.input.take().unwrap_or_else(|| channel.abort(ProtocolError::missing("CompileRequest.input")));
    let signatures = take(&mut request.global_functions);
    let importers = Importers::new(channel, cache);
    let entry_url = match &input {
        Input::Path(path) => importers.url_of_path(path),
        Input::String(input) => url::normalize(&input.url),
    };
    let mut compilation = Compilation {
        channel,
        importers: RefCell::new(importers),
        functions: None,
        presentation: Presentation { has_colour: request.alert_color, is_ascii: request.alert_ascii },
        is_silent: request.silent,
    };
    let result = Functions::new(channel, &signatures).and_then(|functions| {
        compilation.functions = Some(functions);
        compilation.compile(input, request, workspace)
    });
    let result = match result {
        Ok(success) => CompileResult::Success(success),
        Err(error) => CompileResult::Failure(compilation.failure(&error, &entry_url)),
    };
    let importers = compilation.importers.borrow();
    let loaded = importers.stylesheets().skip(1).map(|stylesheet| stylesheet.url.clone());
    let loaded_urls = [entry_url].into_iter().filter(|url| !url.is_empty()).chain(loaded).collect();
    CompileResponse { result: Some(result), loaded_urls }
}

impl Compilation<'_> {
    fn compile(&self, input: Input, mut request: CompileRequest, workspace: &mut Workspace) -> Result<CompileSuccess> {
        let warnings = self.warning_policy(&request);
        if let Input::String(input) = &input {
            self.check_entry_url(&input.url, warnings)?;
        }
        let entry = {
            let mut importers = self.importers.borrow_mut();
            request.importers.drain(..).try_for_each(|importer| importers.add_global(importer))?;
            match input {
                Input::Path(path) => importers.open_path(&path)?,
                Input::String(input) => importers.open_string(input)?,
            }
        };
        let style = if request.style() == OutputStyle::Compressed { Style::Compressed } else { Style::Expanded };
        let print = PrintOptions { style, charset: request.charset, source_map: request.source_map };
        let settings = Settings { print, warnings, ..Settings::default() };
        let printed = workspace.render(&*entry.module(Placement::Root)?, self, &[], &settings)?;
        let source_map = printed.map.take().map(|map| self.source_map(&map, request.source_map_include_sources));
        Ok(CompileSuccess { css: printed.css.clone(), source_map: source_map.unwrap_or_default() })
    }

    fn warning_policy(&self, request: &CompileRequest) -> WarningPolicy {
        let mut policy = WarningPolicy {
            is_quiet: request.silent,
            quiets_dependencies: request.quiet_deps,
            is_verbose: request.verbose,
            ..WarningPolicy::default()
        };
        let (fatal, silenced) = (&request.fatal_deprecation, &request.silence_deprecation);
        let complaints =
            DeprecationOptions { release: Default::default(), fatal, silenced, future: &request.future_deprecation }
                .apply(&mut policy);
        for text in complaints.invalid.into_iter().chain(complaints.needless) {
            self.log(Message { kind: MessageKind::Warning, text, stack: Vec::new() });
        }
        policy
    }

    fn check_entry_url(&self, url: &str, policy: WarningPolicy) -> Result<()> {
        if url.is_empty() || url::scheme(url).is_some() {
            return Ok(());
        }
        let text = format!("A string's URL will have to be absolute, and \"{url}\" is relative");
        policy.deprecation(Deprecation::CompileStringRelativeUrl, text, Vec::new(), &|message| self.log(message))
    }

    fn source_map(&self, map: &SourceMap, includes_sources: bool) -> String {
        let importers = self.importers.borrow();
        let urls: FxHashMap<&str, &String> = importers
            .stylesheets()
            .filter_map(|stylesheet| Some((stylesheet.file.source.name(), stylesheet.source_map_url.as_ref()?)))
            .collect();
        map_json(map, None, includes_sources, |name| urls.get(name).map(|&url| url.clone()))
    }

    fn span(&self, frame: &StackFrame) -> SourceSpan {
        let url = self.importers.borrow().stylesheet(&frame.source).map(|stylesheet| stylesheet.url.clone());
        places::span(frame, url.unwrap_or_default())
    }

    /// Hosts need a span, so an error without a place is put at the start of the entry.
    fn failure(&self, error: &Error, entry_url: &str) -> CompileFailure {
        let nowhere = || {
            let frame =
                StackFrame { member: String::new(), source: Arc::new(Source::new("", "")), span: Span::default() };
            places::span(&frame, entry_url.to_owned())
        };
        CompileFailure {
            message: error.message().to_owned(),
            span: Some(error.stack().first().map_or_else(nowhere, |frame| self.span(frame))),
            stack_trace: places::stack_trace(error.stack()),
            formatted: self.presentation.error(error),
        }
    }
}

impl Host for Compilation<'_> {
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>> {
        let file = self.importers.borrow_mut().load(&from.source, url, is_import(kind))?;
        file.map(|file| file.module(placement_of(kind))).transpose()
    }

    fn is_dependency(&self, file: &Source) -> bool {
        self.importers.borrow().stylesheet(file).is_some_and(|stylesheet| stylesheet.is_dependency)
    }

    fn log(&self, message: Message) {
        if self.is_silent {
            return;
        }
        let (kind, deprecation) = match message.kind {
            MessageKind::Debug => (LogEventType::Debug, None),
            MessageKind::Warn | MessageKind::Warning => (LogEventType::Warning, None),
            MessageKind::Deprecation(deprecation) => (LogEventType::DeprecationWarning, Some(deprecation)),
        };
        // As in Dart Sass, `@warn` has a trace and no span, and `@debug` a span and no trace.
        let place = message.stack.first().filter(|_| message.kind != MessageKind::Warn);
        self.channel.send(Outbound::LogEvent(LogEvent {
            kind: kind.into(),
            message: message.text.clone(),
            span: place.map(|frame| self.span(frame)),
            stack_trace: if kind == LogEventType::Debug { String::new() } else { places::stack_trace(&message.stack) },
            deprecation_type: deprecation.map(|deprecation| deprecation.id().to_owned()),
            formatted: self.presentation.message(message),
        }));
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        self.functions.as_ref().map(|functions| functions as _)
    }
}
