//! What the host sends.

use prost::{Enumeration, Message, Oneof};

use super::value::Value;

/// A string that may hold a user's bytes is declared as bytes, so that invalid UTF-8 becomes U+FFFD as in Dart Sass.
pub fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

#[derive(Message)]
pub struct InboundMessage {
    #[prost(oneof = "Inbound", tags = "2, 3, 4, 5, 6, 7")]
    pub message: Option<Inbound>,
}

#[derive(Oneof)]
pub enum Inbound {
    #[prost(message, tag = "2")]
    CompileRequest(CompileRequest),
    #[prost(message, tag = "3")]
    CanonicalizeResponse(UrlResponse),
    #[prost(message, tag = "4")]
    ImportResponse(ImportResponse),
    #[prost(message, tag = "5")]
    FileImportResponse(UrlResponse),
    #[prost(message, tag = "6")]
    FunctionCallResponse(FunctionCallResponse),
    #[prost(message, tag = "7")]
    VersionRequest(VersionRequest),
}

#[derive(Message)]
pub struct VersionRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
}

#[derive(Message)]
pub struct CompileRequest {
    #[prost(oneof = "Input", tags = "2, 3")]
    pub input: Option<Input>,
    #[prost(enumeration = "OutputStyle", tag = "4")]
    pub style: i32,
    #[prost(bool, tag = "5")]
    pub source_map: bool,
    #[prost(message, repeated, tag = "6")]
    pub importers: Vec<Importer>,
    #[prost(string, repeated, tag = "7")]
    pub global_functions: Vec<String>,
    #[prost(bool, tag = "8")]
    pub alert_color: bool,
    #[prost(bool, tag = "9")]
    pub alert_ascii: bool,
    #[prost(bool, tag = "10")]
    pub verbose: bool,
    #[prost(bool, tag = "11")]
    pub quiet_deps: bool,
    #[prost(bool, tag = "12")]
    pub source_map_include_sources: bool,
    #[prost(bool, tag = "13")]
    pub charset: bool,
    #[prost(bool, tag = "14")]
    pub silent: bool,
    #[prost(string, repeated, tag = "15")]
    pub fatal_deprecation: Vec<String>,
    #[prost(string, repeated, tag = "16")]
    pub silence_deprecation: Vec<String>,
    #[prost(string, repeated, tag = "17")]
    pub future_deprecation: Vec<String>,
}

#[derive(Oneof)]
pub enum Input {
    #[prost(message, tag = "2")]
    String(StringInput),
    #[prost(bytes, tag = "3")]
    Path(Vec<u8>),
}

#[derive(Message)]
pub struct StringInput {
    #[prost(bytes, tag = "1")]
    pub source: Vec<u8>,
    /// Empty if the text has no URL.
    #[prost(bytes, tag = "2")]
    pub url: Vec<u8>,
    #[prost(enumeration = "Syntax", tag = "3")]
    pub syntax: i32,
    #[prost(message, optional, tag = "4")]
    pub importer: Option<Importer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum OutputStyle {
    Expanded = 0,
    Compressed = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum Syntax {
    Scss = 0,
    Indented = 1,
    Css = 2,
}

impl From<Syntax> for crate::sass::Syntax {
    fn from(syntax: Syntax) -> Self {
        match syntax {
            Syntax::Scss => Self::Scss,
            Syntax::Indented => Self::Indented,
            Syntax::Css => Self::Css,
        }
    }
}

#[derive(Message)]
pub struct Importer {
    #[prost(oneof = "ImporterKind", tags = "1, 2, 3, 5")]
    pub kind: Option<ImporterKind>,
    #[prost(string, repeated, tag = "4")]
    pub non_canonical_scheme: Vec<String>,
}

#[derive(Oneof)]
pub enum ImporterKind {
    #[prost(bytes, tag = "1")]
    Path(Vec<u8>),
    #[prost(uint32, tag = "2")]
    ImporterId(u32),
    #[prost(uint32, tag = "3")]
    FileImporterId(u32),
    #[prost(message, tag = "5")]
    NodePackageImporter(NodePackageImporter),
}

#[derive(Message)]
pub struct NodePackageImporter {
    #[prost(bytes, tag = "1")]
    pub entry_point_directory: Vec<u8>,
}

/// `CanonicalizeResponse` and `FileImportResponse`, which have the same fields.
#[derive(Message)]
pub struct UrlResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(oneof = "UrlResult", tags = "2, 3")]
    pub result: Option<UrlResult>,
    #[prost(bool, tag = "4")]
    pub containing_url_unused: bool,
}

#[derive(Oneof)]
pub enum UrlResult {
    #[prost(bytes, tag = "2")]
    Url(Vec<u8>),
    #[prost(bytes, tag = "3")]
    Error(Vec<u8>),
}

#[derive(Message)]
pub struct ImportResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(oneof = "ImportResult", tags = "2, 3")]
    pub result: Option<ImportResult>,
}

#[derive(Oneof)]
pub enum ImportResult {
    #[prost(message, tag = "2")]
    Success(ImportSuccess),
    #[prost(bytes, tag = "3")]
    Error(Vec<u8>),
}

#[derive(Message)]
pub struct ImportSuccess {
    #[prost(bytes, tag = "1")]
    pub contents: Vec<u8>,
    #[prost(enumeration = "Syntax", tag = "2")]
    pub syntax: i32,
    #[prost(bytes, optional, tag = "3")]
    pub source_map_url: Option<Vec<u8>>,
}

#[derive(Message)]
pub struct FunctionCallResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(oneof = "FunctionResult", tags = "2, 3")]
    pub result: Option<FunctionResult>,
    #[prost(uint32, repeated, tag = "4")]
    pub accessed_argument_lists: Vec<u32>,
}

#[derive(Oneof)]
pub enum FunctionResult {
    #[prost(message, tag = "2")]
    Success(Value),
    #[prost(bytes, tag = "3")]
    Error(Vec<u8>),
}
