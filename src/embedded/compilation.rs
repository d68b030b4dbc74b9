//! One request to compile, from its options to its response.

use std::cell::Cell;
use std::mem::take;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::callbacks::HostCallbacks;
use super::channel::Channel;
use super::presentation::{Presentation, map_json};
use super::protocol::inbound::{self, CompileRequest, ImporterKind, Input, OutputStyle, text};
use super::protocol::outbound::{CompileFailure, CompileResponse, CompileResult, CompileSuccess, ProtocolError};
use super::{Service, places};
use crate::css::{PrintOptions, SourceMap, Style};
use crate::diagnostics::{Error, Result, Source, Span, StackFrame};
use crate::driver::environment::Environment;
use crate::driver::sass::{Compilation, Engine, EngineOptions, Importer, Stylesheet, Tick, url};
use crate::driver::search_path::SearchPath;
use crate::sass::deprecation::Deprecation;
use crate::sass::deprecation_options::DeprecationOptions;
use crate::sass::{HostFunction, Message, MessageKind, Settings, WarningPolicy};

pub struct Job<'j> {
    pub service: &'j Service,
    pub environment: &'j Environment,
    pub channel: &'j dyn Channel,
    /// How many more threads may compile its files.
    pub helpers: usize,
    /// When the request came, by the cache's clock.
    pub requested_at: Tick,
}

/// What the response says, whether or not the compilation succeeds.
struct Outline {
    presentation: Presentation,
    /// The entry's comes first, and may be empty.
    urls: Vec<String>,
    /// That of the file that an error is in.
    fault_url: Option<String>,
}

impl Job<'_> {
    pub fn run(&self, request: CompileRequest) -> CompileResponse {
        let presentation = Presentation { has_colour: request.alert_color, is_ascii: request.alert_ascii };
        let mut outline = Outline { presentation, urls: Vec::new(), fault_url: None };
        let result = match self.compile(request, &mut outline) {
            Ok(success) => CompileResult::Success(success),
            Err(error) => CompileResult::Failure(outline.failure(&error)),
        };
        outline.urls.retain(|url| !url.is_empty());
        CompileResponse { result: Some(result), loaded_urls: outline.urls }
    }

    fn compile(&self, mut request: CompileRequest, outline: &mut Outline) -> Result<CompileSuccess> {
        let missing = || self.channel.refuse(ProtocolError::missing("CompileRequest.input"));
        let mut input = request.input.take().ok_or_else(missing)?;
        let paths = SearchPath::for_host(self.service.files.clone());
        let (url, entry_importer) = match &mut input {
            Input::Path(path) => (url::from_path(&paths.absolute(text(path.clone()).as_ref())), None),
            Input::String(input) => (url::normalize(&text(take(&mut input.url))), input.importer.take()),
        };
        outline.urls.push(url.clone());
        let engine = self.engine(paths, take(&mut request.importers), entry_importer)?;
        let named = request.global_functions.iter().map(|text| Ok((HostFunction::name_in(text)?, text.as_str())));
        let callbacks = HostCallbacks {
            channel: self.channel,
            engine: &engine,
            signatures: named.collect::<Result<_>>()?,
            presentation: outline.presentation,
            is_silent: request.silent,
            next_request: Cell::new(0),
        };
        let warnings = self.warning_policy(&request, &callbacks);
        let entry = match input {
            Input::Path(path) => engine.open(text(path).as_ref())?,
            Input::String(input) => {
                check_entry_url(&url, warnings, &callbacks)?;
                let syntax = input.syntax().into();
                engine.string(url, text(input.source), syntax)?
            }
        };
        let style = if request.style() == OutputStyle::Compressed { Style::Compressed } else { Style::Expanded };
        let print = PrintOptions { style, charset: request.charset, source_map: request.source_map };
        let settings = Settings { print, warnings, ..engine.settings() };
        let compilation = Compilation::new(&engine, &entry, &callbacks, self.helpers);
        let printed = self.service.with_workspace(|workspace| compilation.render(workspace, &[], &settings).map(take));
        let stylesheets = compilation.stylesheets();
        outline.urls.extend(stylesheets.iter().skip(1).map(|stylesheet| stylesheet.url().into_owned()));
        let printed = printed.inspect_err(|error| {
            outline.fault_url = error.stack().first().map(|frame| places::url_of(frame, Some(&compilation)));
        })?;
        let source_map = printed.map.map(|map| source_map(&map, &stylesheets, request.source_map_include_sources));
        Ok(CompileSuccess { css: printed.css, source_map: source_map.unwrap_or_default() })
    }

    fn engine(
        &self,
        paths: SearchPath,
        importers: Vec<inbound::Importer>,
        entry_importer: Option<inbound::Importer>,
    ) -> Result<Arc<Engine>> {
        let Environment { release, budget, short_cuts, load_paths, .. } = self.environment;
        let importers = importers.into_iter().map(|importer| self.importer(importer, &paths));
        let load_paths = load_paths.iter().map(|path| Ok(Importer::LoadPath(paths.absolute(path))));
        // Dart Sass takes an empty one for none.
        let entry_importer = entry_importer.filter(|importer| importer.kind.is_some());
        let options = EngineOptions {
            importers: importers.chain(load_paths).collect::<Result<_>>()?,
            entry_importer: entry_importer.map(|importer| self.importer(importer, &paths)).transpose()?,
            follows_file_urls: false,
            cache: None,
            budget: *budget,
            short_cuts: *short_cuts,
            release: *release,
        };
        Ok(self.service.engine(paths, options, self.requested_at))
    }

    fn importer(&self, importer: inbound::Importer, paths: &SearchPath) -> Result<Importer> {
        let absolute = |path| paths.absolute(Path::new(&text(path)));
        match importer.kind {
            None => Err(self.channel.refuse(ProtocolError::missing("Importer.importer"))),
            Some(ImporterKind::ImporterId(id)) => Importer::custom(id, importer.non_canonical_scheme),
            _ if !importer.non_canonical_scheme.is_empty() => Err(self
                .channel
                .refuse(ProtocolError::params("Importer.non_canonical_scheme needs Importer.importer_id"))),
            Some(ImporterKind::Path(path)) => Ok(Importer::LoadPath(absolute(path))),
            Some(ImporterKind::FileImporterId(id)) => Ok(Importer::File { id }),
            Some(ImporterKind::NodePackageImporter(node)) => {
                Ok(Importer::NodePackage(absolute(node.entry_point_directory)))
            }
        }
    }

    fn warning_policy(&self, request: &CompileRequest, callbacks: &HostCallbacks) -> WarningPolicy {
        let mut policy = WarningPolicy {
            is_quiet: request.silent,
            quiets_dependencies: request.quiet_deps,
            is_verbose: request.verbose,
            ..WarningPolicy::default()
        };
        let (fatal, silenced, future) =
            (&request.fatal_deprecation, &request.silence_deprecation, &request.future_deprecation);
        let release = callbacks.engine.release();
        let complaints = DeprecationOptions { release, fatal, silenced, future }.apply(&mut policy);
        let remark = self.environment.remark.clone().filter(|remark| !request.silent && self.service.is_news(remark));
        for text in remark.into_iter().chain(complaints.invalid).chain(complaints.needless) {
            callbacks.tell(Message { kind: MessageKind::Warning, text, stack: Vec::new() }, None);
        }
        policy
    }
}

fn check_entry_url(url: &str, policy: WarningPolicy, callbacks: &HostCallbacks) -> Result<()> {
    if url.is_empty() || url::scheme(url).is_some() {
        return Ok(());
    }
    let text = format!("A string's URL will have to be absolute, and \"{url}\" is relative");
    policy
        .deprecation(Deprecation::CompileStringRelativeUrl, text, Vec::new(), &|message| callbacks.tell(message, None))
}

fn source_map(map: &SourceMap, stylesheets: &[Stylesheet], includes_sources: bool) -> String {
    let by_name: FxHashMap<&str, &Stylesheet> =
        stylesheets.iter().map(|each| (each.file.source.name(), each)).collect();
    map_json(map, None, includes_sources, |name| by_name.get(name)?.source_map_url())
}

impl Outline {
    /// Hosts need a span, so an error without a place is put at the start of the entry.
    fn failure(&mut self, error: &Error) -> CompileFailure {
        let url = self.fault_url.take().or_else(|| self.urls.first().cloned()).unwrap_or_default();
        let nowhere =
            StackFrame { member: String::new(), source: Arc::new(Source::new("", "")), span: Span::default() };
        CompileFailure {
            message: error.message().to_owned(),
            span: Some(places::span(error.stack().first().unwrap_or(&nowhere), url)),
            stack_trace: places::stack_trace(error.stack()),
            formatted: self.presentation.error(error),
        }
    }
}
