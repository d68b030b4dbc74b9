//! The file that `--source-map` writes, and the comment that leads to it.

use std::fmt::Write;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use crate::driver::paths::relative;
use crate::driver::real_path::{parent_folder, real_path};
use crate::{Output, Style};

pub fn map_path(css_path: &Path) -> PathBuf {
    css_path.with_added_extension("map")
}

/// The map of `output` and its CSS with the comment, if the render made a map.
pub fn map_and_css(output: &Output, css_path: &Path, style: Style) -> Option<(String, String)> {
    let name = css_path.file_name()?;
    let folder = real_path(parent_folder(css_path));
    let map = output.source_map(&name.to_string_lossy(), |source| {
        let source = Path::new(source);
        let real = real_path(parent_folder(source)).join(source.file_name().unwrap_or_default());
        source_address(&relative(&folder, &real))
    })?;
    let mut css = output.css().to_owned();
    if output.is_sass() {
        // As in Dart Sass, the comment follows a blank line, or in compressed CSS no break at all.
        css.pop();
        css += if style == Style::Compressed { "" } else { "\n\n" };
    } else if !css.is_empty() && !css.ends_with('\n') {
        css.push('\n');
    }
    css += "/*# sourceMappingURL=";
    for &byte in name.as_encoded_bytes() {
        match byte {
            b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => css.push(byte.into()),
            _ => write!(css, "%{byte:02X}").ok()?,
        }
    }
    css += ".map */\n";
    Some((map, css))
}

/// Browsers read a source as a URL and most tools read it as a path, so only what would mislead a browser is escaped.
fn source_address(path: &Path) -> String {
    // On Windows, no relative path leads to another drive.
    if path.is_absolute() {
        return crate::driver::sass::url::from_path(path);
    }
    let mut address = String::new();
    for c in path.to_string_lossy().chars() {
        match c {
            _ if c == MAIN_SEPARATOR => address.push('/'),
            '%' | '#' | '?' | ':' | '\\' | '\0'..' ' => address += &format!("%{:02X}", c as u8),
            _ => address.push(c),
        }
    }
    address
}
