use std::sync::Arc;

use super::{Source, Span};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of fault an [`Error`] reports. It is the first word of every message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorClass {
    /// The text is not well formed, or not in a readable encoding.
    Syntax,
    /// An operator or method does not apply to its operands.
    Type,
    /// A value has the right type, but cannot be used.
    Value,
    /// A name is unknown or cannot be assigned, or a call has the wrong number of arguments.
    Reference,
    /// A statement is out of place, or the stylesheet called `error()`.
    Runtime,
    /// A file cannot be found, read or allowed.
    Include,
    /// The work is over one of the limits.
    Limit,
    /// A `.layb` file is damaged or foreign.
    Bytecode,
}

impl ErrorClass {
    /// The name that messages use, such as `SyntaxError`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "SyntaxError",
            Self::Type => "TypeError",
            Self::Value => "ValueError",
            Self::Reference => "ReferenceError",
            Self::Runtime => "RuntimeError",
            Self::Include => "IncludeError",
            Self::Limit => "LimitError",
            Self::Bytecode => "BytecodeError",
        }
    }
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as messages show it.
    pub file: String,
    /// The line, counted from 1.
    pub line: u32,
    /// The column in characters, counted from 1.
    pub column: u32,
}

/// One step of the way to a place in a Sass stylesheet.
#[derive(Clone)]
pub struct StackFrame {
    /// What runs there: `name()`, `@content`, the rule that loaded the file, or `root stylesheet`.
    pub member: String,
    pub source: Arc<Source>,
    pub span: Span,
}

/// A longer trace shows only this many steps at each end.
const TRACE_ENDS: usize = 6;

/// A fault in a stylesheet, a theme or a bytecode file.
// One pointer wide, so that a `Result` costs the hot paths next to nothing.
#[derive(Clone)]
pub struct Error(pub(super) Box<Details>);

#[derive(Clone)]
pub(super) struct Details {
    pub class: ErrorClass,
    pub message: String,
    pub help: Option<String>,
    /// Where the fault is, for code that knows an offset but not the file.
    pub offset: Option<u32>,
    /// Where the fault ends, if that is known.
    pub end: Option<u32>,
    pub location: Option<Location>,
    pub excerpt: Option<Excerpt>,
    /// The calls and includes that led here, innermost first.
    pub trace: Vec<(String, Option<Location>)>,
    /// For Sass, the place and the same calls and loads with their files and spans, innermost first.
    pub stack: Vec<StackFrame>,
}

/// A source line, cut down if it is long, around the part to mark.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

macro_rules! constructors {
    ($($name:ident => $class:ident),*) => {$(
        #[cold]
        pub(crate) fn $name(message: impl Into<String>) -> Self {
            Self::new(ErrorClass::$class, message)
        }
    )*};
}

impl Error {
    #[cold]
    pub(crate) fn new(class: ErrorClass, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            class,
            message,
            help: None,
            offset: None,
            end: None,
            location: None,
            excerpt: None,
            trace: vec![],
            stack: vec![],
        }))
    }

    constructors!(syntax => Syntax, type_error => Type, value => Value, reference => Reference, runtime => Runtime,
        include => Include, limit => Limit, bytecode => Bytecode);

    /// What kind of fault this is.
    pub fn class(&self) -> ErrorClass {
        self.0.class
    }

    /// The cause, without class or place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is, if it has a place in a source file.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// Adds what to write instead.
    #[cold]
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds a "did you mean", if there is a candidate.
    #[cold]
    pub(crate) fn with_suggestion(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Sets the byte offset of the fault, unless a more exact one is already set.
    #[cold]
    pub(crate) fn at(mut self, offset: u32) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Sets the span of the fault, unless a more exact place is already set.
    #[cold]
    pub(crate) fn spanning(mut self, span: Span) -> Self {
        if self.0.offset.is_none() {
            (self.0.offset, self.0.end) = (Some(span.start), Some(span.end));
        }
        self
    }

    /// Sets the span of the fault, replacing any span that refers to some other text.
    pub(crate) fn spanning_instead(mut self, span: Span) -> Self {
        (self.0.offset, self.0.end) = (Some(span.start), Some(span.end));
        self
    }

    /// [`Self::in_source`], which also keeps the file, for hosts that show it in their own way.
    #[cold]
    pub(crate) fn in_file(mut self, source: &Arc<Source>) -> Self {
        if let (None, Some(span)) = (&self.0.location, self.span()) {
            self.0.stack = vec![StackFrame { member: String::new(), source: source.clone(), span }];
        }
        self.in_source(source)
    }

    /// Places the error at the first frame, and makes its trace from the others.
    #[cold]
    pub(crate) fn with_stack(mut self, stack: Vec<StackFrame>) -> Self {
        let Some(first) = stack.first() else { return self };
        (self.0.location, self.0.trace) = (None, Vec::new());
        self = self.spanning_instead(first.span).in_source(&first.source);
        let hidden = TRACE_ENDS..(stack.len() - 1).saturating_sub(TRACE_ENDS);
        for (depth, (callee, caller)) in stack.iter().zip(&stack[1..]).enumerate() {
            let step = match callee.member.as_str() {
                _ if depth == hidden.start && !hidden.is_empty() => {
                    self = self.through("and more", None);
                    continue;
                }
                _ if hidden.contains(&depth) => continue,
                rule @ ("@use" | "@forward" | "@import" | "load-css()") => format!("loaded by {rule} at"),
                member => format!("in {member}, called from"),
            };
            self = self.through(step, Some(caller.source.location(caller.span.start)));
        }
        self.0.stack = stack;
        self
    }

    pub(crate) fn stack(&self) -> &[StackFrame] {
        &self.0.stack
    }

    /// Whether [`Self::with_stack`] has named the code that the fault is in.
    pub(crate) fn is_traced(&self) -> bool {
        self.0.stack.first().is_some_and(|frame| !frame.member.is_empty())
    }

    /// The span of the fault, which is empty if only its start is known.
    pub(crate) fn span(&self) -> Option<Span> {
        self.0.offset.map(|start| Span { start, end: self.0.end.unwrap_or(start) })
    }

    /// Sets the byte offset of the fault, replacing any offset that refers to some other text.
    pub(crate) fn at_instead(mut self, offset: u32) -> Self {
        (self.0.offset, self.0.end) = (Some(offset), None);
        self
    }

    /// Turns the offset into a line, a column and an excerpt of `source`, unless that is already done.
    #[cold]
    pub(crate) fn in_source(mut self, source: &Source) -> Self {
        if let (None, Some(offset)) = (&self.0.location, self.0.offset) {
            self.0.location = Some(source.location(offset));
            self.0.excerpt = Some(source.excerpt(offset, self.0.end));
        }
        self
    }

    /// Renumbers the place, for a source that is a part of a longer file.
    pub(crate) fn starting_at(mut self, line: u32, column: u32) -> Self {
        if let Some(location) = &mut self.0.location {
            if location.line == 1 {
                location.column = location.column.saturating_add(column - 1);
            }
            location.line = line.saturating_add(location.line - 1);
        }
        self
    }

    /// Adds an outer step of the way here, such as "called from" or "included from".
    #[cold]
    pub(crate) fn through(mut self, step: impl Into<String>, location: Option<Location>) -> Self {
        self.0.trace.push((step.into(), location));
        self
    }
}

impl std::error::Error for Error {}
