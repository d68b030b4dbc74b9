//! What Tab offers.

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

pub struct Names {
    pub words: Vec<String>,
    /// What may follow a dot.
    pub methods: Vec<String>,
    /// What a name may hold beside letters and digits.
    pub punctuation: &'static [char],
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..cursor];
        let run =
            &typed[typed.trim_end_matches(|c: char| c.is_alphanumeric() || self.punctuation.contains(&c)).len()..];
        // A name starts at its `$`, and never with a digit or a sign: `2kilo`, `-$gap`.
        let word = run.rfind('$').map_or(run, |at| &run[at..]);
        let word = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-');
        let before = &typed[..cursor - word.len()];
        let is_method = before.ends_with('.') && !before.ends_with("..");
        let known = if is_method { &self.methods } else { &self.words };
        let mut candidates: Vec<String> = known.iter().filter(|name| name.starts_with(word)).cloned().collect();
        candidates.sort_unstable();
        candidates.dedup();
        Ok((before.len(), candidates))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
