//! A finished document to CSS text: nesting, layout and source maps.

mod at_rules;
mod flatten;
mod layout;
mod plain;
mod selectors;
mod source_map;
mod stream;

pub use plain::lay_out;
pub use source_map::SourceMap;
pub use stream::Stream;

use self::flatten::Printer;
use self::layout::Layout;
use crate::diagnostics::{Result, Source};
use crate::value::{Block, Heap};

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

impl Printed {
    fn set(&mut self, layout: Layout, origins: &[Origin]) {
        self.map = layout.marks.map(|marks| SourceMap::new(&layout.out, &marks, origins));
        self.css = layout.out;
    }
}

/// Replaces what `printed` holds with `document`. Errors come with their place.
pub fn print<'a>(
    document: &'a Block<'a>,
    heap: &Heap<'a>,
    origins: &[Origin<'a>],
    options: PrintOptions,
    printed: &mut Printed,
) -> Result<()> {
    let check_room = |bytes| heap.check_room(bytes);
    let print_into = |out, drops_charset| {
        let layout = Layout::new(out, options.style, options.source_map, &check_room);
        let mut printer = Printer::new(layout, heap, drops_charset);
        printer.top_level(&document.nodes(), 0, origins)?;
        printer.finish(origins)
    };
    let mut layout = print_into(std::mem::take(&mut printed.css), false)?;
    if options.charset && !layout.out.is_ascii() {
        // Only now is it known that the document's own rule has to give way.
        if layout.out.contains("@charset") {
            layout = print_into(layout.out, true)?;
        }
        layout.prepend_charset();
    }
    printed.set(layout, origins);
    Ok(())
}
