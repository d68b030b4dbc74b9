//! The memory that a Sass module takes, which a cache's bound counts.

use super::sass::SassTables;
use super::{Function, Module};

/// What an allocator adds to each block, on average.
const BLOCK_OVERHEAD: usize = 16;

fn bytes<T>(items: &Vec<T>) -> usize {
    if items.capacity() == 0 { 0 } else { items.capacity() * size_of::<T>() + BLOCK_OVERHEAD }
}

fn bytes_with<T>(items: &Vec<T>, inner: impl Fn(&T) -> usize) -> usize {
    bytes(items) + items.iter().map(inner).sum::<usize>()
}

impl Module {
    /// Without its source.
    pub fn bytes_in_memory(&self) -> usize {
        let text: usize = self.strings.0.strings().map(str::len).sum();
        // The interner's blocks double in size, so up to half of their room is unused.
        let strings = 2 * text + self.strings.len() * size_of::<&str>();
        let constants = bytes(&self.numbers) + bytes_with(&self.templates, |template| bytes(&template.holes));
        let code = bytes_with(&self.functions, function_bytes) + self.sass.as_ref().map_or(0, table_bytes);
        size_of::<Self>() + strings + constants + code
    }
}

fn function_bytes(Function { parameters, code, offsets, sass, .. }: &Function) -> usize {
    let own = bytes(parameters) + bytes(code) + bytes(offsets) + bytes(&sass.ends) + bytes(&sass.locals);
    // The first run with a source map adds a copy of the function, with its notes as instructions.
    2 * (own + bytes(&sass.origin_notes))
}

fn table_bytes(tables: &SassTables) -> usize {
    bytes(&tables.members)
        + bytes_with(&tables.call_sites, |site| bytes(&site.names))
        + bytes_with(&tables.loads, |load| bytes(&load.members) + bytes(&load.configuration))
        + bytes_with(&tables.warnings, |warning| warning.message.capacity())
}
