//! The two languages, and how a file's name tells them apart.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bumpalo::Bump;

use super::options::MAX_PRECISION;
use super::paths::has_extension;
use crate::bytecode::file::{HEADER_BYTES, holds_sass};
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
        match path {
            _ if has_extension(path, "scss") => Self::Sass(Syntax::Scss),
            _ if has_extension(path, "sass") => Self::Sass(Syntax::Indented),
            _ => Self::Layla,
        }
    }

    /// [`Self::of`], which reads the header of a `.layb` file. Sass's bytecode counts as SCSS.
    pub fn of_contents(path: &Path) -> Self {
        let mut header = [0; HEADER_BYTES];
        let is_sass_bytecode = has_extension(path, "layb")
            && path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok_and(|()| holds_sass(&header));
        if is_sass_bytecode { Self::Sass(Syntax::Scss) } else { Self::of(path) }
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
