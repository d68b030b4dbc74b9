//! Turns the engine's calls into requests and events for the host.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::channel::Channel;
use super::places;
use super::presentation::Presentation;
use super::protocol::inbound::{ImportResult, Inbound, UrlResponse, UrlResult, text};
use super::protocol::outbound::{ImportRequest, LogEvent, LogEventType, Outbound, ProtocolError, UrlRequest};
use crate::diagnostics::{Error, Result};
use crate::driver::sass::{Answer, Callbacks, Compilation, Engine, Loaded, Question};
use crate::sass::{HostFunctions, Message, MessageKind};

pub struct HostCallbacks<'h> {
    pub channel: &'h dyn Channel,
    pub engine: &'h Engine,
    /// Each global function's signature, by its name.
    pub signatures: FxHashMap<String, &'h str>,
    pub presentation: Presentation,
    pub is_silent: bool,
    pub next_request: Cell<u32>,
}

impl HostCallbacks<'_> {
    /// Sends what `request` makes of a new id, and waits. `accept` gives `None` for a response of the wrong type.
    pub fn ask<Response>(
        &self,
        request: impl FnOnce(u32) -> Outbound,
        accept: impl FnOnce(Inbound) -> Option<Response>,
    ) -> Result<Response> {
        // An importer or a function may write the very file that is loaded next.
        self.engine.expect_changes();
        let id = self.next_request.replace(self.next_request.get().wrapping_add(1));
        let wrong = || self.channel.refuse(ProtocolError::params(format!("Response {id} has the wrong type")));
        accept(self.channel.ask(id, request(id))?).ok_or_else(wrong)
    }

    /// A message that is given before the entry runs has no place, and so needs no `compilation`.
    pub fn tell(&self, message: Message, compilation: Option<&Compilation>) {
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
        self.channel.log(LogEvent {
            kind: kind.into(),
            message: message.text.clone(),
            span: place.map(|frame| places::span(frame, places::url_of(frame, compilation))),
            stack_trace: if kind == LogEventType::Debug { String::new() } else { places::stack_trace(&message.stack) },
            deprecation_type: deprecation.map(|deprecation| deprecation.id().to_owned()),
            formatted: self.presentation.message(message),
        });
    }
}

impl Callbacks for HostCallbacks<'_> {
    fn log(&self, message: Message, compilation: &Compilation) {
        self.tell(message, Some(compilation));
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        Some(self)
    }

    fn canonicalize(&self, importer: u32, question: &Question) -> Result<Answer> {
        read_answer(self.ask(
            |id| Outbound::CanonicalizeRequest(url_request(id, importer, question)),
            |response| if let Inbound::CanonicalizeResponse(response) = response { Some(response) } else { None },
        )?)
    }

    fn find_file(&self, importer: u32, question: &Question) -> Result<Answer> {
        read_answer(self.ask(
            |id| Outbound::FileImportRequest(url_request(id, importer, question)),
            |response| if let Inbound::FileImportResponse(response) = response { Some(response) } else { None },
        )?)
    }

    fn load(&self, importer_id: u32, url: &str) -> Result<Option<Loaded>> {
        let response = self.ask(
            |id| Outbound::ImportRequest(ImportRequest { id, importer_id, url: url.to_owned() }),
            |response| if let Inbound::ImportResponse(response) = response { Some(response) } else { None },
        )?;
        match response.result {
            None => Ok(None),
            Some(ImportResult::Error(message)) => Err(Error::include(text(message))),
            Some(ImportResult::Success(loaded)) => Ok(Some(Loaded {
                syntax: loaded.syntax().into(),
                text: text(loaded.contents),
                source_map_url: loaded.source_map_url.map(text),
            })),
        }
    }
}

fn url_request(id: u32, importer_id: u32, &Question { url, is_import, containing_url }: &Question) -> UrlRequest {
    UrlRequest {
        id,
        importer_id,
        url: url.into(),
        from_import: is_import,
        containing_url: containing_url.map(Into::into),
    }
}

fn read_answer(response: UrlResponse) -> Result<Answer> {
    let url = match response.result {
        None => None,
        Some(UrlResult::Url(url)) => Some(text(url)),
        Some(UrlResult::Error(message)) => return Err(Error::include(text(message))),
    };
    Ok(Answer { url, depends_on_asker: !response.containing_url_unused })
}
