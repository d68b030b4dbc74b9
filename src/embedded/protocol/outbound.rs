//! What the compiler sends.

use prost::{Enumeration, Message, Oneof};

use super::value::Value;

#[derive(Message)]
pub struct OutboundMessage {
    #[prost(oneof = "Outbound", tags = "1, 2, 3, 4, 5, 6, 7, 8")]
    pub message: Option<Outbound>,
}

#[derive(Oneof)]
pub enum Outbound {
    #[prost(message, tag = "1")]
    Error(ProtocolError),
    #[prost(message, tag = "2")]
    CompileResponse(CompileResponse),
    #[prost(message, tag = "3")]
    LogEvent(LogEvent),
    #[prost(message, tag = "4")]
    CanonicalizeRequest(UrlRequest),
    #[prost(message, tag = "5")]
    ImportRequest(ImportRequest),
    #[prost(message, tag = "6")]
    FileImportRequest(UrlRequest),
    #[prost(message, tag = "7")]
    FunctionCallRequest(FunctionCallRequest),
    #[prost(message, tag = "8")]
    VersionResponse(VersionResponse),
}

#[derive(Message)]
pub struct ProtocolError {
    #[prost(enumeration = "ProtocolErrorType", tag = "1")]
    pub kind: i32,
    #[prost(uint32, tag = "2")]
    pub id: u32,
    #[prost(string, tag = "3")]
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum ProtocolErrorType {
    Parse = 0,
    Params = 1,
    Internal = 2,
}

#[derive(Message)]
pub struct VersionResponse {
    #[prost(string, tag = "1")]
    pub protocol_version: String,
    #[prost(string, tag = "2")]
    pub compiler_version: String,
    #[prost(string, tag = "3")]
    pub implementation_version: String,
    #[prost(string, tag = "4")]
    pub implementation_name: String,
    #[prost(uint32, tag = "5")]
    pub id: u32,
}

#[derive(Message)]
pub struct CompileResponse {
    #[prost(oneof = "CompileResult", tags = "2, 3")]
    pub result: Option<CompileResult>,
    #[prost(string, repeated, tag = "4")]
    pub loaded_urls: Vec<String>,
}

#[derive(Oneof)]
pub enum CompileResult {
    #[prost(message, tag = "2")]
    Success(CompileSuccess),
    #[prost(message, tag = "3")]
    Failure(CompileFailure),
}

#[derive(Message)]
pub struct CompileSuccess {
    #[prost(string, tag = "1")]
    pub css: String,
    #[prost(string, tag = "2")]
    pub source_map: String,
}

#[derive(Message)]
pub struct CompileFailure {
    #[prost(string, tag = "1")]
    pub message: String,
    #[prost(message, optional, tag = "2")]
    pub span: Option<SourceSpan>,
    #[prost(string, tag = "3")]
    pub stack_trace: String,
    #[prost(string, tag = "4")]
    pub formatted: String,
}

#[derive(Message)]
pub struct LogEvent {
    #[prost(enumeration = "LogEventType", tag = "2")]
    pub kind: i32,
    #[prost(string, tag = "3")]
    pub message: String,
    #[prost(message, optional, tag = "4")]
    pub span: Option<SourceSpan>,
    #[prost(string, tag = "5")]
    pub stack_trace: String,
    #[prost(string, tag = "6")]
    pub formatted: String,
    #[prost(string, optional, tag = "7")]
    pub deprecation_type: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum LogEventType {
    Warning = 0,
    DeprecationWarning = 1,
    Debug = 2,
}

#[derive(Message)]
pub struct SourceSpan {
    #[prost(string, tag = "1")]
    pub text: String,
    #[prost(message, optional, tag = "2")]
    pub start: Option<SourceLocation>,
    #[prost(message, optional, tag = "3")]
    pub end: Option<SourceLocation>,
    #[prost(string, tag = "4")]
    pub url: String,
    /// The whole lines that `text` lies in.
    #[prost(string, tag = "5")]
    pub context: String,
}

/// All three count from 0, and offsets and columns are in UTF-16 units.
#[derive(Message)]
pub struct SourceLocation {
    #[prost(uint32, tag = "1")]
    pub offset: u32,
    #[prost(uint32, tag = "2")]
    pub line: u32,
    #[prost(uint32, tag = "3")]
    pub column: u32,
}

/// `CanonicalizeRequest` and `FileImportRequest`, which have the same fields.
#[derive(Message)]
pub struct UrlRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(uint32, tag = "3")]
    pub importer_id: u32,
    #[prost(string, tag = "4")]
    pub url: String,
    #[prost(bool, tag = "5")]
    pub from_import: bool,
    #[prost(string, optional, tag = "6")]
    pub containing_url: Option<String>,
}

#[derive(Message)]
pub struct ImportRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(uint32, tag = "3")]
    pub importer_id: u32,
    #[prost(string, tag = "4")]
    pub url: String,
}

#[derive(Message)]
pub struct FunctionCallRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(oneof = "FunctionIdentifier", tags = "3, 4")]
    pub identifier: Option<FunctionIdentifier>,
    #[prost(message, repeated, tag = "5")]
    pub arguments: Vec<Value>,
}

#[derive(Oneof)]
pub enum FunctionIdentifier {
    #[prost(string, tag = "3")]
    Name(String),
    #[prost(uint32, tag = "4")]
    FunctionId(u32),
}
