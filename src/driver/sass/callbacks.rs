//! What a front end adds to a compilation: its own importers and functions, and a place for messages.

use super::Compilation;
use crate::diagnostics::Result;
use crate::sass::{HostFunctions, Message, Syntax};

/// Every call comes from the thread that runs the compilation. An importer is known by the number that the front end
/// gave it in the chain, so a front end that has put none there is never asked.
pub trait Callbacks {
    fn log(&self, message: Message, compilation: &Compilation);

    fn functions(&self) -> Option<&dyn HostFunctions> {
        None
    }

    /// Asks an [`Importer::Custom`](super::Importer::Custom) for a canonical URL.
    fn canonicalize(&self, _importer: u32, _question: &Question) -> Result<Answer> {
        Ok(Answer::default())
    }

    /// Asks an [`Importer::Custom`](super::Importer::Custom) for the file at a canonical URL that it gave.
    fn load(&self, _importer: u32, _url: &str) -> Result<Option<Loaded>> {
        Ok(None)
    }

    /// Asks an [`Importer::File`](super::Importer::File) for the `file:` URL to search from.
    fn find_file(&self, _importer: u32, _question: &Question) -> Result<Answer> {
        Ok(Answer::default())
    }
}

/// A front end that only takes messages.
impl<Log: Fn(Message)> Callbacks for Log {
    fn log(&self, message: Message, _: &Compilation) {
        self(message);
    }
}

pub struct Question<'q> {
    pub url: &'q str,
    /// An `@import` asks.
    pub is_import: bool,
    /// The canonical URL of the file that asks, where the importer may know it.
    pub containing_url: Option<&'q str>,
}

#[derive(Default)]
pub struct Answer {
    pub url: Option<String>,
    /// Another file that asks the same may get another answer.
    pub depends_on_asker: bool,
}

pub struct Loaded {
    pub text: String,
    pub syntax: Syntax,
    pub source_map_url: Option<String>,
}
