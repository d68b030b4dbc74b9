//! CSS itself: names, escapes, encodings, `.css` files, layout and source maps.

pub mod at_rules;
pub mod byte_set;
pub mod color_names;
pub mod encoding;
pub mod escape;
pub mod layout;
mod lines;
pub mod names;
mod place;
pub mod plain;
pub mod source_map;
pub mod syntax;

pub use place::Place;
pub use plain::lay_out;
pub use source_map::SourceMap;

use std::sync::Arc;

use self::layout::Layout;
use self::source_map::MapStyle;
use crate::diagnostics::Source;

/// How the CSS is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A line for each selector and declaration.
    #[default]
    Expanded,
    /// No white space that CSS does not need.
    Compressed,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PrintOptions {
    pub style: Style,
    /// Start non-ASCII output with `@charset "UTF-8";`.
    pub charset: bool,
    pub source_map: bool,
}

/// A file that a [`Place`] can name.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub source: &'a Arc<Source>,
    /// The source offset of each item of the file's pre-rendered text.
    pub offsets: &'a [u32],
}

/// The result of printing. Its buffers are reused from one entry to the next.
#[derive(Default)]
pub struct Printed {
    pub css: String,
    pub map: Option<SourceMap>,
}

impl Printed {
    pub fn set(&mut self, layout: Layout, origins: &[Origin]) {
        self.map = layout.marks.map(|marks| SourceMap::new(&layout.out, &marks, origins, MapStyle::EveryMark));
        self.css = layout.out;
    }
}
