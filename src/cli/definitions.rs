//! Finds the variables of `-D` and of themes that no stylesheet mentions.

use parking_lot::Mutex;

use super::report::Report;
use crate::{Error, Output, Program};

/// Whether the stylesheet mentions the variable. After a successful render, its computed includes count too.
pub fn mentions(program: &Program, output: &Result<Output, Error>, name: &str) -> bool {
    output.as_ref().map_or_else(|_| program.mentions(name), |output| output.mentions(name))
}

/// The names that no stylesheet has mentioned so far. They are unknown until the first render.
pub struct Unmentioned<'d> {
    definitions: &'d [(String, String)],
    names: Mutex<Option<Vec<&'d str>>>,
}

impl<'d> Unmentioned<'d> {
    pub fn among(definitions: &'d [(String, String)]) -> Self {
        Self { definitions, names: Mutex::default() }
    }

    /// Removes the names that one more stylesheet mentions.
    pub fn remove_if(&self, mentions: impl Fn(&str) -> bool) {
        let all = || self.definitions.iter().map(|(name, _)| name.as_str()).collect();
        self.names.lock().get_or_insert_with(all).retain(|name| !mentions(name));
    }

    pub fn warnings(self, entry_count: usize) -> Report {
        let nobody = if entry_count == 1 { "the stylesheet never mentions" } else { "no stylesheet mentions" };
        let mut report = Report::default();
        for name in self.names.into_inner().unwrap_or_default() {
            report.warn(format_args!("-D sets `${name}`, which {nobody}"));
        }
        report
    }
}
