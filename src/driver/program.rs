//! A compiled stylesheet, ready to render.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Language, layla, sass};
use crate::bytecode::disassemble;
use crate::diagnostics::Result;

/// A compiled stylesheet, with every file that it loads by a constant path.
///
/// It never changes, any number of threads can render it at once, and a clone is cheap.
#[derive(Clone)]
pub struct Program(Arc<Linked>);

pub enum Linked {
    Layla(layla::Program),
    Sass(sass::Program),
}

impl Program {
    pub(super) fn new(linked: Linked) -> Self {
        Self(Arc::new(linked))
    }

    /// The program as a `.layb` file, for [`Compiler::load`](crate::Compiler::load) or
    /// [`Compiler::open`](crate::Compiler::open). The same sources always give the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        match self.linked() {
            Linked::Layla(program) => program.to_bytes(),
            Linked::Sass(program) => sass::save(program),
        }
    }

    /// The files on disk that the program was made from, the entry first. Those that it loads by a computed
    /// path show only in [`Output::dependencies`](crate::Output::dependencies).
    pub fn dependencies(&self) -> Vec<&Path> {
        match self.linked() {
            Linked::Layla(program) => program.dependencies(),
            Linked::Sass(program) => program.dependencies(),
        }
    }

    /// Whether setting the variable, named with or without its `$`, could have an effect. That is always so in a
    /// Layla program with an `eval` or a computed include.
    pub fn mentions(&self, variable: &str) -> bool {
        match self.linked() {
            Linked::Layla(program) => program.mentions(variable, None),
            Linked::Sass(program) => program.mentions(variable),
        }
    }

    /// A listing of the bytecode, for people to read. Its form may change in any release.
    pub fn disassemble(&self) -> String {
        let listings: Vec<String> = match self.linked() {
            Linked::Layla(program) => program.members().iter().map(|member| disassemble(&member.module)).collect(),
            Linked::Sass(program) => program.modules().map(|module| disassemble(&module)).collect(),
        };
        listings.join("\n")
    }

    pub(crate) fn linked(&self) -> &Linked {
        &self.0
    }

    pub(crate) fn language(&self) -> Language {
        match self.linked() {
            Linked::Layla(_) => Language::Layla,
            Linked::Sass(program) => Language::Sass(program.entry().file.syntax),
        }
    }

    /// Whether running it may read a file that opening it did not.
    pub(crate) fn may_load_files(&self) -> bool {
        match self.linked() {
            Linked::Layla(program) => program.may_load_files(),
            Linked::Sass(program) => program.may_load_files(),
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let entry = match self.linked() {
            Linked::Layla(program) => &program.entry().source,
            Linked::Sass(program) => &program.entry().file.source,
        };
        f.debug_struct("Program").field("entry", &entry.name()).finish_non_exhaustive()
    }
}
