//! Syntax trees to bytecode.

use std::sync::Arc;

use crate::bytecode::Module;
use crate::diagnostics::{Error, Result, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Layla,
    Css,
}

/// Which bare words other files, or the host, may bind. See [`crate::bytecode::Links`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BoundWords {
    /// These, in sorted order, and no others.
    Only(Vec<String>),
    Any,
}

/// Compiles one file. Errors come with their place.
pub fn compile(_source: Arc<Source>, _language: Language, _bound: &BoundWords) -> Result<Module> {
    Err(Error::syntax("The compiler is not written yet"))
}
