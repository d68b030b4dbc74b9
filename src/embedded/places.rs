//! Spans and stack traces, in the protocol's forms.

use super::protocol::outbound::{SourceLocation, SourceSpan};
use crate::diagnostics::StackFrame;
use crate::driver::sass::Compilation;

/// The canonical URL of the frame's file, or an empty string.
pub fn url_of(frame: &StackFrame, compilation: Option<&Compilation>) -> String {
    let stylesheet = compilation.and_then(|compilation| compilation.stylesheet(&frame.source));
    stylesheet.map(|stylesheet| stylesheet.url().into_owned()).unwrap_or_default()
}

pub fn span(frame: &StackFrame, url: String) -> SourceSpan {
    let text = frame.source.text();
    let start = text.floor_char_boundary(frame.span.start as usize);
    let end = text.floor_char_boundary(frame.span.end as usize).max(start);
    let last_line_end = text[end..].find('\n').map_or(text.len(), |length| end + length + 1);
    let locate = |offset: usize| SourceLocation {
        offset: utf16_length(&text[..offset]),
        line: frame.source.location(offset as u32).line - 1,
        column: utf16_length(&text[line_start(text, offset)..offset]),
    };
    SourceSpan {
        text: text[start..end].to_owned(),
        start: Some(locate(start)),
        end: Some(locate(end)),
        url,
        context: text[line_start(text, start)..last_line_end].to_owned(),
    }
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |line_break| line_break + 1)
}

fn utf16_length(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as u32
}

/// A line for each frame, laid out as Dart Sass does it because hosts take it apart.
pub fn stack_trace(stack: &[StackFrame]) -> String {
    let places = stack.iter().map(|frame| frame.source.location(frame.span.start));
    let places: Vec<String> = places.map(|place| format!("{} {}:{}", place.file, place.line, place.column)).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0).min(u16::MAX.into());
    let line = |(place, frame): (&String, &StackFrame)| {
        format!("{place:width$}  {}\n", if frame.member.is_empty() { "root stylesheet" } else { &frame.member })
    };
    places.iter().zip(stack).map(line).collect()
}
