//! The two languages, and how a file's name tells them apart.

use std::path::Path;

use bumpalo::Bump;

use super::options::MAX_PRECISION;
use super::paths::has_extension;
use crate::diagnostics::Result;
use crate::layla::value::{Heap, literal, regex};
use crate::sass::{self, Syntax};
use crate::value::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Layla, which also reads a `.css` entry.
    Layla,
    Sass(Syntax),
}

impl Language {
    pub fn of(path: &Path) -> Self {
        if has_extension(path, "scss") {
            Self::Sass(Syntax::Scss)
        } else if has_extension(path, "sass") {
            Self::Sass(Syntax::Indented)
        } else {
            Self::Layla
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Layla => "lay",
            Self::Sass(Syntax::Scss) => "scss",
            Self::Sass(Syntax::Indented) => "sass",
            Self::Sass(Syntax::Css) => "css",
        }
    }

    /// Fails as a render would if `value` is not data.
    pub fn check_data(self, value: &str) -> Result<()> {
        match self {
            Self::Layla => {
                let (arena, regexes) = (Bump::new(), regex::Cache::default());
                literal::read_data(&Heap::new(&arena, &regexes, MAX_PRECISION, Budget::default()), value).map(drop)
            }
            Self::Sass(_) => sass::check_data(value),
        }
    }
}
