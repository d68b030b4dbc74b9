//! A finished document to CSS text: nested rules are flattened, and their selectors joined.

mod flatten;
mod nesting;
mod preamble;
mod stream;
mod verbatim;

pub use stream::Stream;

use self::flatten::Printer;
use super::value::{Block, Heap};
use crate::css::layout::Layout;
use crate::css::{Origin, PrintOptions, Printed};
use crate::diagnostics::Result;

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
        // Only now is it known that the stylesheet's own `@charset` rule must be replaced.
        if layout.out.contains("@charset") {
            layout = print_into(layout.out, true)?;
        }
        layout.prepend_charset();
    }
    printed.set(layout, origins);
    Ok(())
}
