//! How a program that uses the library supplies Sass files from somewhere of its own.

use std::cell::Cell;

use crate::sass::Syntax;

/// Supplies the files that Sass loads, from a database or an archive for instance.
///
/// An `Err` from either method is an IncludeError with that message, at the rule that loads the file.
pub trait Importer: Send + Sync {
    /// The one absolute URL of the file that `url` means, or `None` to leave it to the next importer.
    ///
    /// A relative URL in a file of this importer's comes resolved against that file's URL first.
    fn canonicalize(&self, url: &str, context: &ImportContext) -> Result<Option<String>, String>;

    /// The file at a URL that [`canonicalize`](Self::canonicalize) gave.
    fn load(&self, canonical_url: &str) -> Result<Imported, String>;
}

/// Where a URL stands.
#[derive(Debug)]
pub struct ImportContext<'c> {
    is_import: bool,
    containing_url: Option<&'c str>,
    has_told_containing_url: Cell<bool>,
}

impl<'c> ImportContext<'c> {
    pub(super) fn new(is_import: bool, containing_url: Option<&'c str>) -> Self {
        Self { is_import, containing_url, has_told_containing_url: Cell::new(false) }
    }

    /// Whether the URL is that of an `@import`, which may mean an import-only file.
    pub fn is_import(&self) -> bool {
        self.is_import
    }

    /// The URL of the file that holds a relative URL. An answer that used it is not reused for other files.
    pub fn containing_url(&self) -> Option<&'c str> {
        self.has_told_containing_url.set(true);
        self.containing_url
    }

    pub(super) fn has_told_containing_url(&self) -> bool {
        self.has_told_containing_url.get()
    }
}

/// A file's text, and the syntax that it is in.
#[derive(Clone, Debug)]
pub struct Imported {
    pub(super) text: String,
    pub(super) syntax: Syntax,
}

impl Imported {
    /// Text in SCSS.
    pub fn scss(text: impl Into<String>) -> Self {
        Self { text: text.into(), syntax: Syntax::Scss }
    }

    /// Text in the indented syntax.
    pub fn indented(text: impl Into<String>) -> Self {
        Self { text: text.into(), syntax: Syntax::Indented }
    }

    /// Plain CSS.
    pub fn css(text: impl Into<String>) -> Self {
        Self { text: text.into(), syntax: Syntax::Css }
    }
}
