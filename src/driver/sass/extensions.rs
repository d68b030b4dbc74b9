//! What a program that uses the library has added to Sass, and how one render reaches it.

use std::sync::Arc;

use parking_lot::Mutex;

use super::functions::Functions;
use super::{Answer, Callbacks, Compilation, Loaded, Question};
use crate::diagnostics::{Error, Result, Source};
use crate::driver::importer::{ImportContext, Importer};
use crate::driver::log::{Log, LogEntry};
use crate::driver::native::NativeFunctions;
use crate::sass::{HostFunctions, Message, MessageKind};

#[derive(Default)]
pub struct Extensions {
    /// The engine knows each by its position here.
    importers: Vec<Arc<dyn Importer>>,
    functions: Option<Functions>,
    /// A warning about the compiler's set-up, which the first render gives.
    remark: Mutex<Option<String>>,
}

impl Extensions {
    pub fn new(importers: Vec<Arc<dyn Importer>>, functions: &NativeFunctions, remark: Option<String>) -> Self {
        Self { importers, functions: Functions::new(functions), remark: remark.into() }
    }

    pub(super) fn take_remark(&self) -> Option<Message> {
        self.remark.lock().take().map(|text| Message { kind: MessageKind::Warning, text, stack: Vec::new() })
    }
}

pub(super) struct LibraryCallbacks<'l> {
    pub extensions: &'l Extensions,
    pub log: &'l Log,
    pub entry: &'l Source,
}

impl Callbacks for LibraryCallbacks<'_> {
    fn log(&self, message: Message, _: &Compilation) {
        self.log.write(LogEntry::Sass { message, entry: self.entry });
    }

    fn functions(&self) -> Option<&dyn HostFunctions> {
        self.extensions.functions.as_ref().map(|functions| functions as _)
    }

    fn canonicalize(&self, importer: u32, question: &Question) -> Result<Answer> {
        let context = ImportContext::new(question.is_import, question.containing_url);
        let url = self.extensions.importers[importer as usize].canonicalize(question.url, &context);
        Ok(Answer { url: url.map_err(Error::include)?, depends_on_asker: context.has_told_containing_url() })
    }

    fn load(&self, importer: u32, url: &str) -> Result<Option<Loaded>> {
        let imported = self.extensions.importers[importer as usize].load(url).map_err(Error::include)?;
        Ok(Some(Loaded { text: imported.text, syntax: imported.syntax, source_map_url: Some(url.into()) }))
    }
}
