//! The path that a URL stands for.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;

use crate::driver::sass::url::scheme;

/// What a load names, before extensions, partials and index files are tried.
#[derive(Debug, PartialEq)]
pub struct Target {
    /// It is relative if the URL is.
    pub path: PathBuf,
    /// The URL ends in `/`, `.` or `..`, so it can only mean an index file.
    pub is_folder: bool,
}

/// Gives `None` for a URL that is neither relative nor a `file:` URL of this machine.
pub fn target_of(url: &str) -> Option<Target> {
    // Most URLs are plain relative paths.
    if url.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.' | b'/' | b'@'))
        && !url.starts_with('/')
        && url.ends_with(|last: char| last.is_ascii_alphanumeric())
    {
        return Some(Target { path: url.into(), is_folder: false });
    }
    let url = url.split(['?', '#']).next()?;
    let url = if url.contains('\\') { &url.replace('\\', "/") } else { url };
    let (rest, is_absolute) = match scheme(url).map(|scheme| (scheme, &url[scheme.len() + 1..])) {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => (rest, true),
        Some((drive, _)) if cfg!(windows) && drive.len() == 1 => (url, false),
        Some(_) => return None,
        None => (url, false),
    };
    let path = match rest.strip_prefix("//") {
        Some(address) => match address.strip_prefix("localhost").unwrap_or(address) {
            local if local.starts_with('/') => local,
            // Windows reaches a share through a path.
            _ if cfg!(windows) && is_absolute => rest,
            _ => return None,
        },
        None if is_absolute && !rest.starts_with('/') => &format!("/{rest}"),
        None => rest,
    };
    let path = percent_decode_str(path).decode_utf8().ok().filter(|path| !path.is_empty())?;
    let is_folder = matches!(path.rsplit('/').next(), Some("" | "." | ".."));
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    let path = &path[usize::from(has_drive)..];
    Some(Target { path: if cfg!(windows) { path.replace('/', "\\").into() } else { path.into() }, is_folder })
}
