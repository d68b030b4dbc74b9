//! Where a rule or a value was written, for errors and source maps.

use crate::diagnostics::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The file's position among those that the entry has run.
    pub file: u32,
    pub span: Span,
}

impl Place {
    pub fn at(file: u32, offset: u32) -> Self {
        Self { file, span: Span { start: offset, end: offset } }
    }
}
