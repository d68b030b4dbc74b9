//! The text of a report.
//!
//! The layout is part of the released API. annotate-snippets cannot give it: that crate puts an empty gutter line above
//! and below the source line, and turns tabs into spaces.

use std::fmt::{self, Write};

use super::{Error, Location};

const RED: &str = "\x1b[1;31m";
const YELLOW: &str = "\x1b[1;33m";
const BLUE: &str = "\x1b[1;34m";
const RESET: &str = "\x1b[0m";

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The full report. The alternate form, `{:#}`, adds a terminal's colours.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write_report(f, self.0.class.name(), RED)
    }
}

impl Error {
    /// The full report under another heading, in whole lines.
    pub(crate) fn write_as_warning(&self, f: &mut fmt::Formatter, heading: &str) -> fmt::Result {
        self.write_report(f, heading, YELLOW).and_then(|()| writeln!(f))
    }

    /// Only the calls and loads that led to the place, in whole lines.
    pub(crate) fn write_trace(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.trace.iter().try_for_each(|step| writeln!(f, "  = {}", Harmless(&describe(step))))
    }

    fn write_report(&self, f: &mut fmt::Formatter, heading: &str, colour: &str) -> fmt::Result {
        let (colour, blue, reset) = if f.alternate() { (colour, BLUE, RESET) } else { ("", "", "") };
        let details = &self.0;
        write!(f, "{colour}{heading}{reset}: {}", Harmless(&details.message))?;
        let line = details.location.as_ref().map_or(String::new(), |location| location.line.to_string());
        let margin = " ".repeat(line.len());
        if let Some(location) = &details.location {
            write!(f, "\n{margin}{blue}-->{reset} {}", Harmless(&location.to_string()))?;
        }
        if let Some(excerpt) = &details.excerpt {
            let [before, marked, after] = [&excerpt.before, &excerpt.marked, &excerpt.after].map(|part| Harmless(part));
            // Tabs are repeated under the line, so the mark lands right at any tab width.
            let indent: String = excerpt.before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
            let mark = "^".repeat(excerpt.marked.chars().count().max(1));
            write!(f, "\n{blue}{line} |{reset} {before}{marked}{after}")?;
            write!(f, "\n{margin} {blue}|{reset} {indent}{colour}{mark}{reset}")?;
        }
        if let Some(help) = &details.help {
            write!(f, "\n{margin} {blue}={reset} help: {}", Harmless(help))?;
        }
        for step in &details.trace {
            write!(f, "\n{margin} {blue}={reset} {}", Harmless(&describe(step)))?;
        }
        Ok(())
    }
}

fn describe((step, location): &(String, Option<Location>)) -> String {
    location.as_ref().map_or_else(|| step.clone(), |location| format!("{step} {location}"))
}

// `unwrap` and `fn main() -> Result` show this form, where the report is more use than the fields.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// A stylesheet's text, with no control character left to drive the terminal.
pub struct Harmless<'t>(pub &'t str);

impl fmt::Display for Harmless<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shown = |c: char| if c.is_control() && !matches!(c, '\t' | '\n') { '\u{fffd}' } else { c };
        self.0.chars().try_for_each(|c| f.write_char(shown(c)))
    }
}
