//! URLs as Dart Sass spells them, which is by RFC 3986. The `url` crate follows browsers instead: it has no relative
//! URLs, and resolves nothing against a base such as `db:theme/dark`.

use std::fmt::Write;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::LazyLock;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode, utf8_percent_encode};

use super::disk::target_of;
use crate::driver::paths::is_shared;

/// What is escaped in a path.
#[rustfmt::skip]
const NOT_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/').remove(b':').remove(b'@').remove(b'!')
    .remove(b'$').remove(b'&').remove(b'\'').remove(b'(').remove(b')').remove(b'*').remove(b'+').remove(b',')
    .remove(b';').remove(b'=');

const NOT_IN_DATA: &AsciiSet = &NOT_IN_PATH.remove(b'?');

struct Parts<'u> {
    /// With its colon, or empty.
    scheme: &'u str,
    /// With its two slashes, or empty.
    authority: &'u str,
    path: &'u str,
    /// The query and the fragment, with their marks.
    suffix: &'u str,
}

/// A relative URL has none.
pub fn scheme(url: &str) -> Option<&str> {
    let length = url.bytes().position(|byte| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.'))?;
    (url.as_bytes()[length] == b':' && url.as_bytes()[0].is_ascii_alphabetic()).then(|| &url[..length])
}

fn split(url: &str) -> Parts<'_> {
    let (scheme, rest) = url.split_at(scheme(url).map_or(0, |scheme| scheme.len() + 1));
    let (rest, suffix) = rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()));
    let authority_length = rest.strip_prefix("//").map_or(0, |host| 2 + host.find('/').unwrap_or(host.len()));
    let (authority, path) = rest.split_at(authority_length);
    Parts { scheme, authority, path, suffix }
}

/// The one spelling of a URL: a lower-case scheme and host, no dot segments, and only the escapes that it needs.
pub fn normalize(url: &str) -> String {
    // Most are a few plain words, and the rest of this took 4% of the instructions of a tree of small entries.
    if url.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'/'))
        && !url.starts_with('/')
    {
        return url.into();
    }
    let url = url.replace('\\', "/");
    let Parts { scheme, authority, path, suffix } = split(&url);
    let (user, host) = authority.split_at(authority.rfind('@').unwrap_or(0));
    let mut normal = [&scheme.to_ascii_lowercase(), user, &host.to_ascii_lowercase()].concat();
    if normal == "file:" {
        normal += if path.starts_with('/') { "//" } else { "///" };
    }
    normal += &without_dot_segments(&normalize_escapes(path), scheme.is_empty() && !path.starts_with('/'));
    normal + &normalize_escapes(suffix)
}

fn normalize_escapes(text: &str) -> String {
    const NOT_IN_URL: &AsciiSet = &NOT_IN_DATA.remove(b'#');
    let mut pieces = text.split('%');
    let mut normal: String = utf8_percent_encode(pieces.next().unwrap_or(""), NOT_IN_URL).collect();
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let (byte, rest) = match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => (byte, &piece[2..]),
            None => (b'%', piece),
        };
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            normal.push(byte.into());
        } else {
            write!(normal, "%{byte:02X}").ok();
        }
        normal.extend(utf8_percent_encode(rest, NOT_IN_URL));
    }
    normal
}

/// A relative path keeps the `..` that lead out of it.
fn without_dot_segments(path: &str, is_relative: bool) -> String {
    let mut kept: Vec<&str> = Vec::new();
    for segment in path.split('/') {
        match segment {
            "." => {}
            ".." if is_relative && kept.last().is_none_or(|&last| last == "..") => kept.push(".."),
            ".." if !is_relative && kept.len() == 1 => kept[0] = "",
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    if matches!(path.rsplit('/').next(), Some("." | "..")) {
        kept.push("");
    }
    if is_relative && kept == [""] && !path.is_empty() { "./".to_owned() } else { kept.join("/") }
}

/// The URL that a relative one means in the file at `base`. Both are normalized.
pub fn resolve(base: &str, relative: &str) -> String {
    let (base, relative) = (split(base), split(relative));
    if !relative.authority.is_empty() {
        return [base.scheme, relative.authority, relative.path, relative.suffix].concat();
    }
    if relative.path.is_empty() {
        let suffix = if relative.suffix.is_empty() { base.suffix } else { relative.suffix };
        return [base.scheme, base.authority, base.path, suffix].concat();
    }
    let folder = match base.path.rfind('/') {
        _ if relative.path.starts_with('/') => "",
        Some(slash) => &base.path[..=slash],
        None if base.authority.is_empty() => "",
        None => "/",
    };
    let path = [folder, relative.path].concat();
    let path = without_dot_segments(&path, base.scheme.is_empty() && !path.starts_with('/'));
    [base.scheme, base.authority, &path, relative.suffix].concat()
}

/// The path of a `file:` URL on this machine.
pub fn to_path(url: &str) -> Option<PathBuf> {
    url.starts_with("file:").then(|| target_of(url)).flatten().map(|target| target.path)
}

/// A `file:` URL for an absolute path, and a relative URL for any other.
pub fn from_path(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let bytes: Vec<u8> =
        bytes.iter().map(|&byte| if char::from(byte) == MAIN_SEPARATOR { b'/' } else { byte }).collect();
    let url = percent_encode(&bytes, NOT_IN_PATH).to_string();
    match (path.is_absolute(), url.starts_with('/')) {
        (true, true) if is_shared(path) => format!("file:{url}"),
        (true, true) => format!("file://{url}"),
        (true, false) => format!("file:///{url}"),
        // A colon in the first segment would make it a scheme.
        (false, _) => {
            let (first, rest) = url.split_at(url.find('/').unwrap_or(url.len()));
            first.replace(':', "%3A") + rest
        }
    }
}

/// A URL that holds the text itself.
///
/// The crate's encoder branches at every space, and took 6% of the engine's time on Bootstrap through an importer.
pub fn data(media_type: &str, text: &str) -> String {
    /// Each byte's spelling, with its length in the last place.
    static SPELLINGS: LazyLock<[[u8; 4]; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| match *percent_encode(&[byte as u8], NOT_IN_DATA).next().unwrap_or("").as_bytes() {
            [percent, high, low] => [percent, high, low, 3],
            _ => [byte as u8, 0, 0, 1],
        })
    });
    let spellings = &*SPELLINGS;
    let spelt = text.bytes().map(|byte| spellings[usize::from(byte)]);
    let mut url = format!("data:{media_type};charset=utf-8,").into_bytes();
    let mut end = url.len();
    url.resize(end + spelt.clone().map(|spelling| usize::from(spelling[3])).sum::<usize>() + 3, 0);
    for spelling in spelt {
        url[end..end + 4].copy_from_slice(&spelling);
        end += usize::from(spelling[3]);
    }
    url.truncate(end);
    String::from_utf8(url).expect("every spelling is ASCII")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_has_one_spelling() {
        for (written, normal) in [
            ("./a/../x", "x"),
            ("../../x", "../../x"),
            ("a/..", "./"),
            ("/a/../../b", "/b"),
            ("é y%7e%2f%", "%C3%A9%20y~%2F%25"),
            ("DB://Host/a/./b?q#f", "db://host/a/b?q#f"),
            ("file:/a", "file:///a"),
            ("a\\b", "a/b"),
        ] {
            assert_eq!(normalize(written), normal);
        }
    }

    #[test]
    fn data_is_escaped_as_the_crate_escapes_it() {
        let all: String = ('\0'..='\u{100}').chain(['😀', 'a']).collect();
        for text in ["", " ", &all] {
            assert_eq!(data("a/b", text), format!("data:a/b;charset=utf-8,{}", utf8_percent_encode(text, NOT_IN_DATA)));
        }
    }

    #[test]
    fn any_scheme_can_be_a_base() {
        for (base, relative, resolved) in [
            ("db:theme/dark", "tokens", "db:theme/tokens"),
            ("db:theme", "../x", "db:x"),
            ("db:theme/dark", "../x", "db:/x"),
            ("db://host", "x", "db://host/x"),
            ("file:///a/b", "../../x", "file:///x"),
            ("file:///a/b?q", "", "file:///a/b?q"),
        ] {
            assert_eq!(resolve(base, relative), resolved);
        }
    }

    #[test]
    #[cfg(windows)]
    fn a_drive_or_a_share_survives_as_a_url() {
        for (path, url) in [(r"C:\a b\é.scss", "file:///C:/a%20b/%C3%A9.scss"), (r"\\nas\site\a", "file://nas/site/a")]
        {
            assert_eq!(from_path(path.as_ref()), url);
            assert_eq!(to_path(url).unwrap().as_os_str(), path);
        }
    }

    #[test]
    #[cfg(unix)]
    fn a_path_survives_as_a_url() {
        for path in ["/a b/é#?%41.scss", "c:d/e:f"].map(Path::new) {
            assert_eq!(target_of(&normalize(&from_path(path))).unwrap().path, path);
        }
    }
}
