//! Debug messages and warnings, and how they print.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use crate::diagnostics::{Error, Harmless, Location, Source};
use crate::layla::runtime::LogLevel;
use crate::sass::{self, MessageKind};

pub enum LogEntry<'e> {
    Layla { level: LogLevel, text: &'e str, location: Location },
    Sass { message: sass::Message, entry: &'e Source },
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
        let message = Message(self);
        match message.deprecation() {
            Some(id) => log(message.level(), &format!("[{id}] {}", message.text()), &message.location()),
            None => log(message.level(), message.text(), &message.location()),
        }
    }
}

/// A debug message or a warning. It displays as the commands print it.
pub struct Message<'m>(pub(super) LogEntry<'m>);

impl Message<'_> {
    /// Whether it is a debug message or a warning.
    pub fn level(&self) -> LogLevel {
        match &self.0 {
            LogEntry::Layla { level, .. } => *level,
            LogEntry::Sass { message, .. } if message.kind == MessageKind::Debug => LogLevel::Debug,
            LogEntry::Sass { .. } => LogLevel::Warning,
        }
    }

    /// What it says, without its place.
    pub fn text(&self) -> &str {
        match &self.0 {
            LogEntry::Layla { text, .. } => text,
            LogEntry::Sass { message, .. } => &message.text,
        }
    }

    /// The id of the deprecation that it warns of, such as `slash-div`.
    pub fn deprecation(&self) -> Option<&str> {
        match self.sass()?.kind {
            MessageKind::Deprecation(deprecation) => Some(deprecation.id()),
            _ => None,
        }
    }

    /// Where it starts. A message about the whole entry is at the entry's start.
    pub fn location(&self) -> Location {
        match &self.0 {
            LogEntry::Layla { location, .. } => location.clone(),
            LogEntry::Sass { message, entry } => {
                message.stack.first().map_or_else(|| entry.location(0), |at| at.source.location(at.span.start))
            }
        }
    }

    /// Where the Sass code that it is about ends.
    pub fn end(&self) -> Option<Location> {
        self.sass()?.stack.first().map(|at| at.source.location(at.span.end))
    }

    /// The places of the Sass calls and loads that led to it, innermost first.
    pub fn trace(&self) -> Vec<Location> {
        let callers = self.sass().into_iter().flat_map(|message| message.stack.iter().skip(1));
        callers.map(|at| at.source.location(at.span.start)).collect()
    }

    fn sass(&self) -> Option<&sass::Message> {
        if let LogEntry::Sass { message, .. } = &self.0 { Some(message) } else { None }
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Message").field("text", &self.text()).finish_non_exhaustive()
    }
}

/// Whole lines, with no control character left to drive the terminal. The alternate form, `{:#}`, adds colours.
impl fmt::Display for LogEntry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sass::Message { kind, text, stack } = match self {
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
