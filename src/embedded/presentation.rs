//! Messages and source maps, as `laysass` gives them to a host and on its command line.

use std::fmt::{Display, Write};

use serde_json::json;

use crate::css::SourceMap;
use crate::diagnostics::{Error, Source};
use crate::driver::LogEntry;
use crate::driver::sass::url;
use crate::sass::Message;

#[derive(Clone, Copy)]
pub struct Presentation {
    pub has_colour: bool,
    pub is_ascii: bool,
}

impl Presentation {
    /// Without a line break at the end.
    pub fn error(self, error: &Error) -> String {
        self.show(error)
    }

    /// Whole lines.
    pub fn message(self, message: Message) -> String {
        self.show(LogEntry::Sass { message, entry: &Source::new("", "") })
    }

    fn show(self, item: impl Display) -> String {
        let text = if self.has_colour { format!("{item:#}") } else { item.to_string() };
        // The mark for a shortened line is the only one of ours that is not ASCII, and it must stay one column wide.
        if self.is_ascii { text.replace('…', "~") } else { text }
    }
}

/// The map with Dart Sass's fields, in its order. A source that `url_of` has no URL for becomes a `data:` URL.
pub fn map_json(
    map: &SourceMap,
    file: Option<&str>,
    includes_sources: bool,
    url_of: impl Fn(&str) -> Option<String>,
) -> String {
    let urls: Vec<String> =
        map.sources().map(|(name, text)| url_of(name).unwrap_or_else(|| url::data("", text))).collect();
    let mut out = format!(
        r#"{{"version":3,"sourceRoot":"","sources":{},"names":[],"mappings":"{}""#,
        json!(urls),
        map.mappings()
    );
    if let Some(file) = file {
        write!(out, r#","file":{}"#, json!(file)).ok();
    }
    if includes_sources {
        let texts: Vec<&str> = map.sources().map(|(_, text)| text).collect();
        write!(out, r#","sourcesContent":{}"#, serde_json::to_string(&texts).unwrap_or_default()).ok();
    }
    out + "}"
}
