//! Reads a themes file, which is JSON Lines or one JSON array, a theme at a time.

mod lines;
mod records;

use std::collections::hash_map::{Entry, HashMap};
use std::io::{self, Read};
use std::path::{Component, Path};

use serde_json::{Map, Value as Json};

use self::records::{Record, Records};
use super::Language;
use crate::diagnostics::{Error, Location, Result, Source};
use crate::driver::letter_case::MAY_IGNORE_CASE;

/// File systems take names of 255 bytes, and `.css.map` is added to this one.
const MAX_NAME_BYTES: usize = 247;

const SHAPE: &str = r##"a theme is an object like {"name": "night", "vars": {"accent": "#fc0"}}"##;

pub struct Theme {
    pub name: String,
    /// Names and values. Each value is known to be data.
    pub variables: Vec<(String, String)>,
    /// Keys other than `name` and `vars`.
    pub ignored_keys: Vec<String>,
    pub location: Location,
}

/// Gives a theme or a refusal for each record. It remembers nothing but the names.
pub struct Themes<R> {
    file: String,
    language: Language,
    records: Records<R>,
    /// The line on which each name came first.
    names: HashMap<String, u32>,
}

impl<R: Read> Themes<R> {
    /// `file` is what messages call the text that `reader` gives, whose values are `language`'s.
    pub fn new(file: &str, reader: R, language: Language) -> io::Result<Self> {
        Ok(Self { file: file.into(), language, records: Records::new(file, reader)?, names: HashMap::new() })
    }

    pub fn bytes_read(&self) -> u64 {
        self.records.bytes_read()
    }

    fn parse(&mut self, record: &Record) -> Result<Theme> {
        let text = record.text.as_str();
        let Json::Object(mut fields) = serde_json::from_str(text).map_err(|error| not_json(&error, text))? else {
            return Err(Error::value("A theme must be a JSON object").with_help(SHAPE));
        };
        let Some(Json::String(name)) = fields.remove("name") else {
            return Err(Error::value("A theme needs a \"name\" that is a string").with_help(SHAPE));
        };
        self.claim(&name, record.line).map_err(|error| error.at(offset_of_value(text, "name")))?;
        let variables = match fields.remove("vars") {
            None => vec![],
            Some(Json::Object(variables)) => read_variables(variables, text, self.language)?,
            Some(_) => {
                let error = Error::value("A theme's \"vars\" must be a JSON object").with_help(SHAPE);
                return Err(error.at(offset_of_value(text, "vars")));
            }
        };
        let location = Location { file: self.file.clone(), line: record.line, column: record.column };
        Ok(Theme { name, variables, ignored_keys: fields.into_iter().map(|(key, _)| key).collect(), location })
    }

    fn claim(&mut self, name: &str, line: u32) -> Result<()> {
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
        let key = if MAY_IGNORE_CASE { name.to_lowercase() } else { name.to_owned() };
        match self.names.entry(key) {
            Entry::Vacant(free) => {
                free.insert(line);
                Ok(())
            }
            Entry::Occupied(first) => {
                Err(Error::value(format!("The theme name {name:?} comes twice: line {} has it already", first.get())))
            }
        }
    }
}

impl<R: Read> Iterator for Themes<R> {
    type Item = Result<Theme>;

    fn next(&mut self) -> Option<Result<Theme>> {
        let mut record = self.records.next()?;
        let theme = record.fault.take().map_or_else(|| self.parse(&record), Err);
        Some(theme.map_err(|error| {
            error.at(0).in_source(&Source::new(&self.file, record.text)).starting_at(record.line, record.column)
        }))
    }
}

fn not_json(error: &serde_json::Error, text: &str) -> Error {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)) as u32;
    Error::syntax(format!("This line is not valid JSON: {cause}")).with_help(SHAPE).at(offset)
}

fn read_variables(variables: Map<String, Json>, record: &str, language: Language) -> Result<Vec<(String, String)>> {
    let read = |(name, value): (String, Json)| {
        let text = match value {
            Json::String(text) => Ok(text),
            Json::Bool(truth) => Ok(truth.to_string()),
            Json::Number(number) => Ok(number.as_f64().unwrap_or_default().to_string()),
            _ => Err(Error::value(format!("The value of `{name}` must be a JSON string, number or boolean"))
                .with_help("write a list inside one string, as in \"4px 8px\"")),
        };
        match text.and_then(|text| check_value(&name, &text, language).map(|()| text)) {
            Ok(text) => Ok((name, text)),
            Err(error) => Err(error.at(offset_of_value(record, &name))),
        }
    };
    variables.into_iter().map(read).collect()
}

/// Refuses a value for the variable `name`, from a theme or the command line, unless it is data.
pub fn check_value(name: &str, value: &str, language: Language) -> Result<()> {
    language.check_data(value).map_err(|error| {
        Error::new(error.class(), format!("The value of `{name}` is refused: {}", error.message()))
            .with_help(crate::sass::DATA_HELP)
    })
}

/// Where the value of `key` seems to start, for the mark under a refused theme.
fn offset_of_value(text: &str, key: &str) -> u32 {
    let key = format!("\"{key}\"");
    let value = text.match_indices(&key).find_map(|(at, _)| text[at + key.len()..].trim_start().strip_prefix(':'));
    value.map_or(0, |value| text.len() - value.trim_start().len()) as u32
}
