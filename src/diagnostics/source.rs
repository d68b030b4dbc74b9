use std::sync::OnceLock;

use super::Location;
use super::error::Excerpt;

/// How many characters of a long line are shown on each side of the mark.
const CONTEXT: usize = 60;

type Unpack = Box<dyn Fn() -> Text + Send + Sync>;

/// A source file: its name for messages, and its text.
pub struct Source {
    name: String,
    text: OnceLock<Text>,
    unpack: Option<Unpack>,
}

#[derive(Default)]
struct Text {
    parsed: String,
    /// The text as it was saved, if that differs.
    original: Option<String>,
}

impl Text {
    fn new(text: String, normalizes: bool) -> Self {
        match normalizes && memchr::memchr(b'\r', text.as_bytes()).is_some() {
            true => Self { parsed: text.replace("\r\n", "\n"), original: Some(text) },
            false => Self { parsed: text, original: None },
        }
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: Text::new(text.into(), false).into(), unpack: None }
    }

    /// A source whose CRLF reads as LF, except in [`Self::original_text`].
    pub fn normalized(name: impl Into<String>, text: String) -> Self {
        Self { name: name.into(), text: Text::new(text, true).into(), unpack: None }
    }

    /// A source whose text is produced on first use: a bytecode file needs it only for errors and source maps.
    pub fn lazy(name: String, normalizes: bool, unpack: impl Fn() -> String + Send + Sync + 'static) -> Self {
        Self { name, text: OnceLock::new(), unpack: Some(Box::new(move || Text::new(unpack(), normalizes))) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// What offsets count in.
    pub fn text(&self) -> &str {
        &self.unpacked().parsed
    }

    /// The text with the line ends that it was saved with. Its lines and columns are those of [`Self::text`].
    pub fn original_text(&self) -> &str {
        self.unpacked().original.as_deref().unwrap_or(self.text())
    }

    pub fn bytes_in_memory(&self) -> usize {
        let texts = self.text.get().into_iter().flat_map(|text| text.original.iter().chain([&text.parsed]));
        size_of::<Self>() + texts.chain([&self.name]).map(String::capacity).sum::<usize>()
    }

    fn unpacked(&self) -> &Text {
        self.text.get_or_init(|| self.unpack.as_ref().map(|unpack| unpack()).unwrap_or_default())
    }

    /// The text before and after `offset`, which may be out of range when it comes from a damaged file.
    fn split(&self, offset: u32) -> (&str, &str) {
        let text = self.text();
        text.split_at(text.floor_char_boundary(offset as usize))
    }

    pub fn location(&self, offset: u32) -> Location {
        let (before, _) = self.split(offset);
        let bytes = before.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
            .count();
        let column = last_line(before).chars().count();
        Location { file: self.name.clone(), line: breaks as u32 + 1, column: column as u32 + 1 }
    }

    pub(super) fn excerpt(&self, offset: u32, end: Option<u32>) -> Excerpt {
        let (before, after) = self.split(offset);
        let before = last_line(before);
        let after = after.split(['\n', '\r']).next().unwrap_or("");
        let length = end.filter(|&end| end > offset).map(|end| after.floor_char_boundary((end - offset) as usize));
        let (marked, after) = after.split_at(length.unwrap_or_else(|| token_length(after)));
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("…{}", &before[cut..]),
            None => before.to_owned(),
        };
        Excerpt { before, marked: shortened(marked), after: shortened(after) }
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit(['\n', '\r']).next().unwrap_or("")
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Where a place is a single offset, the mark covers the word that starts there, or else one character.
fn token_length(text: &str) -> usize {
    let in_word = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
    let Some(first) = text.chars().next() else { return 0 };
    let start = first.len_utf8();
    if !in_word(first) && !matches!(first, '$' | '@' | '#') {
        return start;
    }
    text[start..].find(|c| !in_word(c)).map_or(text.len(), |length| start + length)
}
