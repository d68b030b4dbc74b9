//! A finished document to CSS text: nesting, layout and source maps.

use crate::diagnostics::{Result, Source};
use crate::value::{Block, Heap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    #[default]
    Expanded,
    Compressed,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PrintOptions {
    pub style: Style,
    /// Start non-ASCII output with `@charset "UTF-8";`.
    pub charset: bool,
    pub source_map: bool,
}

/// A file that a [`crate::value::Place`] can name.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub source: &'a Source,
    /// What listed places index.
    pub offsets: &'a [u32],
}

/// The result of printing. Its buffers are reused from one entry to the next.
#[derive(Default)]
pub struct Printed {
    pub css: String,
    pub map: Option<SourceMap>,
}

pub struct SourceMap {}

impl SourceMap {
    /// The version 3 map of the output called `file`. `rename` turns a source's name into its path in the map.
    pub fn to_json(&self, _file: &str, _rename: impl Fn(&str) -> String) -> String {
        String::new()
    }
}

/// Replaces what `printed` holds with `document`. Errors come with their place.
pub fn print<'a>(
    _document: &'a Block<'a>,
    _heap: &Heap<'a>,
    _origins: &[Origin<'a>],
    _options: PrintOptions,
    _printed: &mut Printed,
) -> Result<()> {
    Ok(())
}

/// A `.css` file laid out for [`crate::value::Node::Verbatim`], and the source offset of each of its items.
pub fn lay_out(_source: &str) -> Result<(String, Vec<u32>)> {
    Ok(Default::default())
}
