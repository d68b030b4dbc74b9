//! A stylesheet's source map, and the comment that leads to it.

use std::path::Path;

use super::arguments::Options;
use super::plan::Entry;
use crate::Style;
use crate::cli::plan::is_stdin;
use crate::css::Printed;
use crate::driver::paths::{folder_of, relative};
use crate::driver::sass::url;
use crate::driver::search_path::SearchPath;
use crate::embedded::presentation::map_json;

/// Ends the CSS as Dart Sass does, and gives the map if that is a file of its own.
pub fn finish_css(printed: &mut Printed, entry: &Entry, options: &Options, paths: &SearchPath) -> Option<String> {
    let Printed { css, map } = printed;
    let Some((map, settings)) = map.take().zip(options.source_map) else {
        if !css.is_empty() || entry.output.is_some() {
            css.push('\n');
        }
        return None;
    };
    let output = entry.output.as_ref().map(|output| paths.absolute(&output.path));
    let file = output.as_deref().and_then(Path::file_name).map(|name| url::from_path(name.as_ref()));
    let json = map_json(&map, file.as_deref(), settings.embeds_sources, |name| {
        let source = Some(Path::new(name)).filter(|name| !is_stdin(name)).map(|name| paths.absolute(name))?;
        Some(match output.as_deref().filter(|_| !settings.has_absolute_urls) {
            Some(output) => url::from_path(&relative(folder_of(output), &source)),
            None => url::from_path(&source),
        })
    });
    let address =
        if settings.is_embedded { url::data("application/json", &json) } else { file.unwrap_or_default() + ".map" };
    let gap = if options.style == Style::Compressed { "" } else { "\n\n" };
    // An embedded source's own comment must not end this one.
    css.extend([gap, "/*# sourceMappingURL=", &address.replace("*/", "%2A/"), " */\n"]);
    (!settings.is_embedded).then_some(json)
}
