//! Debug messages and warnings, and how they print.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use crate::diagnostics::{Error, Harmless, Location, Source};
use crate::layla::runtime::LogLevel;
use crate::sass::{Message, MessageKind};

pub enum LogEntry<'e> {
    Layla { level: LogLevel, text: &'e str, location: Location },
    Sass { message: Message, entry: &'e Source },
}

/// Where a render's messages go, if not to standard error.
#[derive(Clone, Default)]
pub struct Log(pub Option<Arc<Listener>>);

type Listener = dyn Fn(LogEntry) + Send + Sync;

impl Log {
    pub fn write(&self, entry: LogEntry) {
        match &self.0 {
            Some(log) => log(entry),
            // A closed standard error is no reason to fail the render.
            None => drop(io::stderr().write_all(entry.to_string().as_bytes())),
        }
    }
}

impl LogEntry<'_> {
    /// Whether it is the compiler's own remark on Sass code, as opposed to what the stylesheet has to say.
    pub fn is_compiler_warning(&self) -> bool {
        matches!(self, Self::Sass { message, .. } if !matches!(message.kind, MessageKind::Debug | MessageKind::Warn))
    }

    /// Calls a function that was given to [`crate::RenderOptions::on_log`].
    pub(super) fn pass_to(self, log: impl Fn(LogLevel, &str, &Location)) {
        let (Message { kind, text, stack }, entry) = match self {
            Self::Layla { level, text, location } => return log(level, text, &location),
            Self::Sass { message, entry } => (message, entry),
        };
        let location = stack.first().map_or_else(|| entry.location(0), |at| at.source.location(at.span.start));
        match kind {
            MessageKind::Debug => log(LogLevel::Debug, &text, &location),
            MessageKind::Deprecation(id) => log(LogLevel::Warning, &format!("[{}] {text}", id.id()), &location),
            MessageKind::Warn | MessageKind::Warning => log(LogLevel::Warning, &text, &location),
        }
    }
}

/// Whole lines, with no control character left to drive the terminal. The alternate form, `{:#}`, adds colours.
impl fmt::Display for LogEntry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Message { kind, text, stack } = match self {
            Self::Layla { level, text, location } => return write_line(f, *level, text, location),
            Self::Sass { message, .. } => message,
        };
        let Some(place) = stack.first() else { return writeln!(f, "warning: {}", Harmless(text)) };
        let line = |f: &mut fmt::Formatter, level| write_line(f, level, text, &place.source.location(place.span.start));
        let placed = || Error::runtime(text).with_stack(stack.clone());
        match kind {
            MessageKind::Debug => return line(f, LogLevel::Debug),
            MessageKind::Warn => line(f, LogLevel::Warning).and_then(|()| placed().write_trace(f))?,
            MessageKind::Warning => placed().write_as_warning(f, "Warning")?,
            MessageKind::Deprecation(id) => {
                placed().write_as_warning(f, &format!("Deprecation Warning [{}]", id.id()))?
            }
        }
        Ok(())
    }
}

fn write_line(f: &mut fmt::Formatter, level: LogLevel, text: &str, location: &Location) -> fmt::Result {
    let label = if level == LogLevel::Debug { "debug" } else { "warning" };
    writeln!(f, "{}: {label}: {}", Harmless(&location.to_string()), Harmless(text))
}
