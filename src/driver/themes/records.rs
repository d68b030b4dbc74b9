//! Cuts a themes file into records: its lines, or the elements of its one array.
//!
//! serde_json would give up on an array at its first fault, and a refused theme must stop no other.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::lines::{Line, Lines};
use crate::diagnostics::Error;
use crate::driver::input::read_error;

/// The text of one theme, and where it starts.
pub struct Record {
    pub text: String,
    pub line: u32,
    pub column: u32,
    /// Why it is refused unread.
    pub fault: Option<Error>,
}

impl Record {
    fn refused(text: impl Into<String>, line: u32, column: u32, fault: Error) -> Self {
        Self { text: text.into(), line, column, fault: Some(fault) }
    }
}

/// The last thing that was met in the array itself.
#[derive(Clone, Copy, PartialEq)]
enum After {
    Bracket,
    Comma,
    Element,
}

enum Mode {
    Start,
    Lines,
    Array(After),
    /// Inside an element, with this many of its brackets open.
    Element(Record, usize),
    Ended,
}

pub struct Records<R> {
    file: String,
    lines: Lines<R>,
    line: u32,
    mode: Mode,
    ready: VecDeque<Record>,
}

impl<R: Read> Records<R> {
    pub fn new(file: &str, reader: R) -> io::Result<Self> {
        Ok(Self { file: file.into(), lines: Lines::new(reader)?, line: 0, mode: Mode::Start, ready: VecDeque::new() })
    }

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read
    }

    pub fn next(&mut self) -> Option<Record> {
        while self.ready.is_empty() && !matches!(self.mode, Mode::Ended) {
            self.line = self.line.saturating_add(1);
            match self.lines.next() {
                Ok(Some(Line::Text(text))) => self.add_line(text, None),
                Ok(Some(Line::Garbled { shown, encoding })) => self.add_line(shown, Some(encoding)),
                Ok(None) => self.end(),
                Err(error) => {
                    self.mode = Mode::Ended;
                    self.ready.push_back(Record::refused("", self.line, 1, read_error(&self.file, &error)));
                }
            }
        }
        self.ready.pop_front()
    }

    /// `garbled` names the encoding, if the line is not valid in it.
    fn add_line(&mut self, text: String, garbled: Option<&str>) {
        match self.mode {
            Mode::Start | Mode::Lines if text.trim().is_empty() => {}
            Mode::Start if text.trim_start().starts_with('[') => self.scan(&text, garbled),
            Mode::Start | Mode::Lines => {
                self.mode = Mode::Lines;
                let fault = garbled.map(|encoding| bad_encoding(encoding, text.find('\u{fffd}').unwrap_or(0)));
                self.ready.push_back(Record { text, line: self.line, column: 1, fault });
            }
            _ => self.scan(&text, garbled),
        }
    }

    /// A JSON string ends on its line, so a lost quote spoils no other.
    fn scan(&mut self, text: &str, garbled: Option<&str>) {
        let (mut in_string, mut is_escaped) = (false, false);
        for ((at, c), column) in text.char_indices().chain([(text.len(), '\n')]).zip(1..) {
            if matches!(self.mode, Mode::Element(_, 0)) && !in_string && matches!(c, ',' | ']' | '\n') {
                self.end_element();
            }
            match (&self.mode, c) {
                (Mode::Element(..), _) => {}
                (_, c) if c.is_whitespace() => {}
                (Mode::Start, _) => self.mode = Mode::Array(After::Bracket),
                (Mode::Array(After::Element), ',') => self.mode = Mode::Array(After::Comma),
                (&Mode::Array(after), ',' | ']') => {
                    if c == ',' || after == After::Comma {
                        self.refuse(c, column, "This array has a comma too many");
                    }
                    self.mode = if c == ',' { Mode::Array(after) } else { Mode::Lines };
                }
                (&Mode::Array(after), _) => {
                    if after == After::Element {
                        self.refuse(c, column, "A comma is missing before this theme");
                    }
                    self.mode = Mode::Element(Record { text: String::new(), line: self.line, column, fault: None }, 0);
                }
                _ => return self.refuse(&text[at..], column, "There is more text after the array of themes"),
            }
            let Mode::Element(record, depth) = &mut self.mode else { continue };
            if let Some(encoding) = garbled.filter(|_| c == '\u{fffd}') {
                record.fault.get_or_insert_with(|| bad_encoding(encoding, record.text.len()));
            }
            record.text.push(c);
            match c {
                _ if is_escaped => is_escaped = false,
                '\\' => is_escaped = in_string,
                '"' => in_string = !in_string,
                _ if in_string => {}
                '{' | '[' => *depth += 1,
                '}' | ']' if *depth > 1 => *depth -= 1,
                '}' | ']' => self.end_element(),
                _ => {}
            }
        }
    }

    fn end_element(&mut self) {
        if let Mode::Element(record, _) = std::mem::replace(&mut self.mode, Mode::Array(After::Element)) {
            self.ready.push_back(record);
        }
    }

    fn end(&mut self) {
        match self.mode {
            Mode::Element(..) => self.end_element(),
            Mode::Array(_) => self.refuse("", 1, "The array of themes has no closing `]`: the file may be cut short"),
            _ => {}
        }
        self.mode = Mode::Ended;
    }

    fn refuse(&mut self, text: impl Into<String>, column: u32, message: &str) {
        self.ready.push_back(Record::refused(text, self.line, column, Error::syntax(message)));
    }
}

fn bad_encoding(encoding: &str, offset: usize) -> Error {
    let error = Error::syntax(format!("This line's encoding is not valid {encoding}"));
    error.with_help("save the file as UTF-8").at(offset as u32)
}
