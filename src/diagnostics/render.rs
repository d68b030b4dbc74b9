use std::fmt::{self, Write};

use super::{Error, Location};

const RED: &str = "\x1b[1;31m";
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
        let (red, blue, reset) = if f.alternate() { (RED, BLUE, RESET) } else { ("", "", "") };
        let details = &self.0;
        write!(f, "{red}{}{reset}: {}", details.class.name(), Harmless(&details.message))?;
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
            write!(f, "\n{margin} {blue}|{reset} {indent}{red}{mark}{reset}")?;
        }
        if let Some(help) = &details.help {
            write!(f, "\n{margin} {blue}={reset} help: {}", Harmless(help))?;
        }
        for (step, location) in &details.trace {
            write!(f, "\n{margin} {blue}={reset} {}", Harmless(step))?;
            if let Some(location) = location {
                write!(f, " {}", Harmless(&location.to_string()))?;
            }
        }
        Ok(())
    }
}

// `unwrap` and `fn main() -> Result` show this form, where the report is more use than the fields.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// A stylesheet's text, with no control character left to drive the terminal.
struct Harmless<'t>(&'t str);

impl fmt::Display for Harmless<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shown = |c: char| if c.is_control() && !matches!(c, '\t' | '\n') { '\u{fffd}' } else { c };
        self.0.chars().try_for_each(|c| f.write_char(shown(c)))
    }
}
