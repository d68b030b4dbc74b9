//! The protocol's messages in the form that `tools/npm/lib/compilation.js` writes and reads.

use std::fmt::Write;

use serde_json::{Value as Json, json};

use super::values;
use crate::driver::environment::{Environment, Overrides};
use crate::driver::file_system::FileSystem;
use crate::embedded::protocol::inbound::{
    CompileRequest, FunctionCallResponse, FunctionResult, ImportResponse, ImportResult, ImportSuccess, Importer,
    ImporterKind, Inbound, Input, NodePackageImporter, OutputStyle, StringInput, Syntax, UrlResponse, UrlResult,
};
use crate::embedded::protocol::outbound::{
    CompileResponse, CompileResult, FunctionIdentifier, LogEvent, LogEventType, Outbound, SourceLocation, SourceSpan,
};
use crate::sass::deprecation::{Deprecation, Deprecations};

pub struct Request {
    pub compile: CompileRequest,
    pub environment: Environment,
}

impl Request {
    /// An `Err` says what is wrong with the options or the environment.
    pub fn read(message: &str, files: &dyn FileSystem) -> Result<Self, String> {
        let (line, source) = message.split_once('\n').unwrap_or((message, ""));
        let options: Json = serde_json::from_str(line).map_err(|error| format!("Unreadable options: {error}"))?;
        let overrides = Overrides { sass_version: options["sassVersion"].as_str(), ..Overrides::default() };
        let environment = Environment::read(overrides, |name| options["env"][name].as_str().map(Into::into), files)?;
        let flag = |name: &str| options[name].as_bool().unwrap_or(false);
        let input = match bytes(&options["path"]) {
            Some(path) => Input::Path(path),
            None => Input::String(StringInput {
                source: source.into(),
                url: bytes(&options["url"]).unwrap_or_default(),
                syntax: syntax(&options["syntax"]),
                importer: Some(importer(&options["importer"])),
            }),
        };
        let compile = CompileRequest {
            input: Some(input),
            style: if options["style"] == "compressed" { OutputStyle::Compressed } else { OutputStyle::Expanded }
                .into(),
            source_map: flag("sourceMap"),
            importers: items(&options["importers"]).iter().map(importer).collect(),
            global_functions: strings(&options["functions"]),
            alert_color: flag("alertColor"),
            alert_ascii: flag("alertAscii"),
            verbose: flag("verbose"),
            quiet_deps: flag("quietDeps"),
            source_map_include_sources: flag("sourceMapIncludeSources"),
            charset: flag("charset"),
            silent: flag("silent"),
            fatal_deprecation: strings(&options["fatalDeprecations"]),
            silence_deprecation: strings(&options["silenceDeprecations"]),
            future_deprecation: strings(&options["futureDeprecations"]),
        };
        Ok(Self { compile, environment })
    }
}

pub fn items(array: &Json) -> &[Json] {
    array.as_array().map_or(&[], Vec::as_slice)
}

pub fn strings(array: &Json) -> Vec<String> {
    items(array).iter().filter_map(|item| Some(item.as_str()?.to_owned())).collect()
}

pub fn bytes(text: &Json) -> Option<Vec<u8>> {
    text.as_str().map(Into::into)
}

pub fn id(number: &Json) -> Option<u32> {
    number.as_u64()?.try_into().ok()
}

fn syntax(name: &Json) -> i32 {
    match name.as_str() {
        Some("indented") => Syntax::Indented,
        Some("css") => Syntax::Css,
        _ => Syntax::Scss,
    }
    .into()
}

fn importer(fields: &Json) -> Importer {
    let packages =
        |entry_point_directory| ImporterKind::NodePackageImporter(NodePackageImporter { entry_point_directory });
    let kind = (bytes(&fields["loadPath"]).map(ImporterKind::Path))
        .or_else(|| bytes(&fields["nodePackage"]).map(packages))
        .or_else(|| id(&fields["file"]).map(ImporterKind::FileImporterId))
        .or_else(|| id(&fields["custom"]).map(ImporterKind::ImporterId));
    Importer { kind, non_canonical_scheme: strings(&fields["nonCanonicalSchemes"]) }
}

/// The response for a fault that is not the stylesheet's.
pub fn refusal(message: String) -> String {
    format!("{}\n", json!({ "refusal": message }))
}

pub fn description(request: &Request) -> String {
    let release = request.environment.release.unwrap_or_default();
    let inactive = Deprecation::ALL.iter().filter(|&&each| !Deprecations::of(release).contains(each));
    let inactive: Vec<&str> = inactive.map(|each| each.id()).collect();
    format!("{}\n", json!({ "release": release.to_string(), "inactiveDeprecations": inactive }))
}

pub fn response(CompileResponse { result, loaded_urls }: CompileResponse) -> String {
    match result {
        Some(CompileResult::Success(success)) => {
            let map = if success.source_map.is_empty() { "null" } else { &success.source_map };
            ["{\"loadedUrls\":", &json!(loaded_urls).to_string(), ",\"sourceMap\":", map, "}\n", &success.css].concat()
        }
        Some(CompileResult::Failure(failure)) => {
            let (message, stack, formatted) = (failure.message, failure.stack_trace, failure.formatted);
            let span = failure.span.as_ref().map(span);
            let failure = json!({ "message": message, "span": span, "stack": stack, "formatted": formatted });
            format!("{}\n", json!({ "failure": failure }))
        }
        None => refusal(String::new()),
    }
}

fn span(span: &SourceSpan) -> Json {
    let location = |at: &SourceLocation| json!({ "offset": at.offset, "line": at.line, "column": at.column });
    let (start, end) = (span.start.as_ref().map(location), span.end.as_ref().map(location));
    json!({ "text": span.text, "start": start, "end": end, "url": span.url, "context": span.context })
}

pub fn log(event: &LogEvent) -> String {
    let fields = json!({
        "isDebug": event.kind() == LogEventType::Debug,
        "message": event.message,
        "span": event.span.as_ref().map(span),
        "stack": event.stack_trace,
        "formatted": event.formatted,
        "deprecation": event.deprecation_type,
    });
    json!(["log", fields]).to_string()
}

/// An array of the request's kind, the importer or the function that it is for, and the arguments.
pub fn request(request: &Outbound) -> String {
    match request {
        Outbound::CanonicalizeRequest(asked) | Outbound::FileImportRequest(asked) => {
            json!(["find", asked.importer_id, asked.url, asked.from_import, asked.containing_url]).to_string()
        }
        Outbound::ImportRequest(asked) => json!(["load", asked.importer_id, asked.url]).to_string(),
        Outbound::FunctionCallRequest(call) => {
            let mut out = String::with_capacity(128);
            out += "[\"call\",";
            match &call.identifier {
                Some(FunctionIdentifier::Name(name)) => values::write_text(&mut out, name),
                Some(FunctionIdentifier::FunctionId(id)) => drop(write!(out, "{id}")),
                None => out += "null",
            }
            values::write_items(&mut out, &call.arguments);
            out
        }
        _ => String::new(),
    }
}

/// An answer is an array of its parts, or a string that says what the host threw.
pub fn answer(request: &Outbound, mut message: String) -> Option<Inbound> {
    // A lone number is the commonest result, and needs no parser.
    if let Outbound::FunctionCallRequest(_) = request
        && let Some(text) = message.strip_prefix("[\"").and_then(|rest| rest.strip_suffix("\"]"))
        && !values::needs_escapes(text)
    {
        let result = Some(FunctionResult::Success(values::read_short_number(text)?));
        return Some(Inbound::FunctionCallResponse(FunctionCallResponse { result, ..Default::default() }));
    }
    let end = message.find('\n');
    let answer: Json = serde_json::from_str(&message[..end.unwrap_or(message.len())]).ok()?;
    let thrown = bytes(&answer);
    let url_response = |thrown: Option<Vec<u8>>| UrlResponse {
        id: 0,
        result: thrown.map(UrlResult::Error).or_else(|| bytes(&answer[0]).map(UrlResult::Url)),
        containing_url_unused: answer[1] != true,
    };
    Some(match request {
        Outbound::CanonicalizeRequest(_) => Inbound::CanonicalizeResponse(url_response(thrown)),
        Outbound::FileImportRequest(_) => Inbound::FileImportResponse(url_response(thrown)),
        Outbound::ImportRequest(_) => {
            let loaded = end.map(|end| {
                message.drain(..=end);
                ImportSuccess {
                    contents: message.into(),
                    syntax: syntax(&answer[0]),
                    source_map_url: bytes(&answer[1]),
                }
            });
            let result = thrown.map(ImportResult::Error).or(loaded.map(ImportResult::Success));
            Inbound::ImportResponse(ImportResponse { id: 0, result })
        }
        _ => Inbound::FunctionCallResponse(FunctionCallResponse {
            id: 0,
            result: Some(match thrown {
                Some(message) => FunctionResult::Error(message),
                None => FunctionResult::Success(values::read(&answer[0])?),
            }),
            accessed_argument_lists: items(&answer).iter().skip(1).filter_map(id).collect(),
        }),
    })
}
