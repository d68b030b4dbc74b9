//! Reads a themes file, which is JSON Lines, a line at a time.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Component, Path};

use serde_json::{Map, Value as Json};

use super::check_data;
use crate::bytecode::file::MAX_INPUT_BYTES;
use crate::diagnostics::{Error, Location, Result, Source};

/// File systems take names of 255 bytes, and `.css.map` is added to this one.
const MAX_NAME_BYTES: usize = 247;

const SHAPE: &str = r##"a theme is one line like {"name": "night", "vars": {"accent": "#fc0"}}"##;

pub struct Theme {
    pub name: String,
    /// Names and values. Each value is known to be data.
    pub variables: Vec<(String, String)>,
    /// Keys other than `name` and `vars`.
    pub ignored_keys: Vec<String>,
    pub location: Location,
}

/// Gives a theme or a refusal for each line that is not blank. It remembers nothing but the names.
pub struct Themes<R> {
    file: String,
    lines: Lines<R>,
    line_number: u32,
    /// The line on which each name came first.
    names: HashMap<String, u32>,
    has_ended: bool,
}

impl<R: Read> Themes<R> {
    /// `file` is what messages call the text that `reader` gives.
    pub fn new(file: &str, reader: R) -> io::Result<Self> {
        Ok(Self {
            file: file.into(),
            lines: Lines::new(reader)?,
            line_number: 0,
            names: HashMap::new(),
            has_ended: false,
        })
    }

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read
    }

    fn parse(&mut self, line: &str) -> Result<Theme> {
        let Json::Object(mut fields) = serde_json::from_str(line).map_err(|error| not_json(&error))? else {
            return Err(Error::value("A theme must be a JSON object").with_help(SHAPE));
        };
        let Some(Json::String(name)) = fields.remove("name") else {
            return Err(Error::value("A theme needs a \"name\" that is a string").with_help(SHAPE));
        };
        self.claim(&name).map_err(|error| error.at(offset_of_value(line, "name")))?;
        let variables = match fields.remove("vars") {
            None => vec![],
            Some(Json::Object(variables)) => read_variables(variables, line)?,
            Some(_) => {
                let error = Error::value("A theme's \"vars\" must be a JSON object").with_help(SHAPE);
                return Err(error.at(offset_of_value(line, "vars")));
            }
        };
        let location = Location { file: self.file.clone(), line: self.line_number, column: 1 };
        Ok(Theme { name, variables, ignored_keys: fields.into_iter().map(|(key, _)| key).collect(), location })
    }

    fn claim(&mut self, name: &str) -> Result<()> {
        if name.len() > MAX_NAME_BYTES {
            return Err(Error::value(format!("A theme's name may be {MAX_NAME_BYTES} bytes long, and this is longer")));
        }
        let is_plain = matches!(Path::new(name).components().next(), Some(Component::Normal(_)))
            && !name.trim().is_empty()
            && !name.contains(|c: char| c.is_control() || matches!(c, '/' | '\\'));
        if !is_plain {
            let error = Error::value(format!("The theme name {name:?} is not a plain file name"));
            return Err(error.with_help("write a name with no `/`, `\\` or control character, and not `.` or `..`"));
        }
        if name.trim() != name {
            let error = Error::value(format!("The theme name {name:?} starts or ends with a space"));
            return Err(error.with_help(format!("write {:?}", name.trim())));
        }
        // There, names that differ only in case are usually one file.
        let key = if cfg!(any(windows, target_os = "macos")) { name.to_lowercase() } else { name.to_owned() };
        match *self.names.entry(key).or_insert(self.line_number) {
            first if first == self.line_number => Ok(()),
            first => Err(Error::value(format!("The theme name {name:?} comes twice: line {first} has it already"))),
        }
    }

    fn locate(&self, error: Error, line: &str) -> Error {
        error.at(0).in_source(&Source::new(&self.file, line)).on_line(self.line_number)
    }
}

impl<R: Read> Iterator for Themes<R> {
    type Item = Result<Theme>;

    fn next(&mut self) -> Option<Result<Theme>> {
        while !self.has_ended {
            self.line_number = self.line_number.saturating_add(1);
            let (line, theme) = match self.lines.next() {
                Ok(None) => break,
                Ok(Some(Line::Text(line))) if line.trim().is_empty() => continue,
                Ok(Some(Line::Text(line))) => {
                    let theme = self.parse(&line);
                    (line, theme)
                }
                Ok(Some(Line::Garbled { shown, encoding })) => {
                    let error = Error::syntax(format!("This line's encoding is not valid {encoding}"));
                    let offset = shown.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
                    (shown, Err(error.with_help("save the file as UTF-8").at(offset as u32)))
                }
                Err(error) => {
                    self.has_ended = true;
                    (String::new(), Err(super::input::read_error(&self.file, &error)))
                }
            };
            return Some(theme.map_err(|error| self.locate(error, &line)));
        }
        None
    }
}

fn not_json(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let offset = error.column().saturating_sub(1) as u32;
    Error::syntax(format!("This line is not valid JSON: {cause}")).with_help(SHAPE).at(offset)
}

fn read_variables(variables: Map<String, Json>, line: &str) -> Result<Vec<(String, String)>> {
    let read = |(name, value): (String, Json)| {
        let text = match value {
            Json::String(text) => Ok(text),
            Json::Bool(truth) => Ok(truth.to_string()),
            Json::Number(number) => Ok(number.as_f64().unwrap_or_default().to_string()),
            _ => Err(Error::value(format!("The value of `{name}` must be a JSON string, number or boolean"))
                .with_help("write a list inside one string, as in \"4px 8px\"")),
        };
        match text.and_then(|text| check_value(&name, &text).map(|()| text)) {
            Ok(text) => Ok((name, text)),
            Err(error) => Err(error.at(offset_of_value(line, &name))),
        }
    };
    variables.into_iter().map(read).collect()
}

/// Refuses a value for the variable `name`, from a theme or the command line, unless it is data.
pub fn check_value(name: &str, value: &str) -> Result<()> {
    check_data(value).map_err(|error| {
        Error::new(error.class(), format!("The value of `{name}` is refused: {}", error.message()))
            .with_help("a value is a number, a colour, a word, a quoted string or a url(), or a list of those")
    })
}

/// Where the value of `key` seems to start, for the mark under a refused line.
fn offset_of_value(line: &str, key: &str) -> u32 {
    let key = format!("\"{key}\"");
    let value = line.match_indices(&key).find_map(|(at, _)| line[at + key.len()..].trim_start().strip_prefix(':'));
    value.map_or(0, |value| line.len() - value.trim_start().len()) as u32
}

/// How two bytes make a unit of UTF-16.
type ByteOrder = fn([u8; 2]) -> u16;

enum Line {
    Text(String),
    Garbled { shown: String, encoding: &'static str },
}

/// Lines of UTF-8, or of UTF-16 after its byte order mark, that end in LF, CRLF or CR.
struct Lines<R> {
    reader: BufReader<io::Chain<io::Cursor<Vec<u8>>, R>>,
    /// Set if the text is UTF-16.
    wide: Option<ByteOrder>,
    after_return: bool,
    bytes_read: u64,
}

impl<R: Read> Lines<R> {
    fn new(mut reader: R) -> io::Result<Self> {
        let mut start = vec![];
        reader.by_ref().take(3).read_to_end(&mut start)?;
        let (mark_length, wide): (usize, Option<ByteOrder>) = match start[..] {
            [0xef, 0xbb, 0xbf] => (3, None),
            [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
            _ => (0, None),
        };
        let reader = BufReader::new(io::Cursor::new(start.split_off(mark_length)).chain(reader));
        Ok(Self { reader, wide, after_return: false, bytes_read: 0 })
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.reader.fill_buf()?.first().copied();
        self.reader.consume(1);
        self.bytes_read += 1;
        Ok(byte)
    }

    fn next(&mut self) -> io::Result<Option<Line>> {
        let mut bytes = vec![];
        loop {
            let Some(first) = self.next_byte()? else {
                return Ok((!bytes.is_empty()).then(|| self.decode(bytes)));
            };
            let second = if self.wide.is_some() { self.next_byte()? } else { None };
            let unit = self.wide.zip(second).map_or(first.into(), |(join, second)| join([first, second]));
            let after_return = std::mem::replace(&mut self.after_return, unit == u16::from(b'\r'));
            match u8::try_from(unit) {
                Ok(b'\n') if after_return => {}
                Ok(b'\n' | b'\r') => return Ok(Some(self.decode(bytes))),
                _ if bytes.len() >= MAX_INPUT_BYTES => return Err(io::ErrorKind::FileTooLarge.into()),
                _ => {
                    bytes.push(first);
                    bytes.extend(second);
                }
            }
        }
    }

    fn decode(&self, bytes: Vec<u8>) -> Line {
        let Some(join) = self.wide else {
            return String::from_utf8(bytes).map_or_else(
                |error| Line::Garbled { shown: String::from_utf8_lossy(error.as_bytes()).into(), encoding: "UTF-8" },
                Line::Text,
            );
        };
        let (pairs, odd_byte) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().map(|&pair| join(pair)).collect();
        match String::from_utf16(&units) {
            Ok(text) if odd_byte.is_empty() => Line::Text(text),
            _ => Line::Garbled { shown: String::from_utf16_lossy(&units), encoding: "UTF-16" },
        }
    }
}
