//! The parts of an address, after RFC 3986. The `url` crate does not fit: it needs a base for a relative address, and
//! most of a stylesheet's are relative.

/// `scheme://username:password@host:port/path?query#fragment`, without the punctuation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parts<'t> {
    pub scheme: Option<&'t str>,
    pub username: Option<&'t str>,
    pub password: Option<&'t str>,
    /// Present whenever the `//` is. An IPv6 address has no brackets.
    pub host: Option<&'t str>,
    pub port: Option<&'t str>,
    pub path: &'t str,
    pub query: Option<&'t str>,
    pub fragment: Option<&'t str>,
}

/// What comes before the first `mark`, and what comes after it if there is one.
fn cut(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

impl<'t> Parts<'t> {
    pub fn is_scheme(text: &str) -> bool {
        text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    }

    pub fn parse(address: &'t str) -> Self {
        let (rest, fragment) = cut(address, '#');
        let (rest, query) = cut(rest, '?');
        let (scheme, path) = match rest.split_once(':') {
            Some((scheme, path)) if Self::is_scheme(scheme) => (Some(scheme), path),
            _ => (None, rest),
        };
        let mut parts = Self { scheme, path, query, fragment, ..Self::default() };
        if let Some(rest) = path.strip_prefix("//") {
            let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            parts.path = if path.is_empty() { "/" } else { path };
            parts.read_authority(authority);
        }
        parts
    }

    fn read_authority(&mut self, mut authority: &'t str) {
        if let Some((user, rest)) = authority.rsplit_once('@') {
            let (username, password) = cut(user, ':');
            (self.username, self.password, authority) = (Some(username), password, rest);
        }
        let (host, port) = match authority.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some((host, rest)) => (host, rest.strip_prefix(':')),
            None => cut(authority, ':'),
        };
        (self.host, self.port) = (Some(host), port.filter(|port| !port.is_empty()));
    }

    pub fn write(&self, out: &mut String) {
        if let Some(scheme) = self.scheme {
            out.extend([scheme, ":"]);
        }
        if let Some(host) = self.host {
            out.push_str("//");
            if !host.is_empty() {
                self.write_authority(out, host);
            }
            if !self.path.starts_with('/') {
                out.push('/');
            }
        } else if self.path.starts_with("//") {
            // It would read as a host.
            out.push_str("/.");
        } else if self.scheme.is_none() && self.path.split_once(':').is_some_and(|(start, _)| Self::is_scheme(start)) {
            out.push_str("./");
        }
        out.push_str(self.path);
        for (mark, part) in [("?", self.query), ("#", self.fragment)] {
            out.extend(part.into_iter().flat_map(|part| [mark, part]));
        }
    }

    fn write_authority(&self, out: &mut String, host: &str) {
        match (self.username, self.password) {
            (username, Some(password)) => out.extend([username.unwrap_or(""), ":", password, "@"]),
            (Some(username), None) => out.extend([username, "@"]),
            (None, None) => {}
        }
        out.extend(if host.contains(':') { ["[", host, "]"] } else { ["", host, ""] });
        out.extend(self.port.into_iter().flat_map(|port| [":", port]));
    }

    /// The path up to and with its last slash, then the file's name without its extension, then the extension.
    pub fn split_path(&self) -> [&'t str; 3] {
        let (folder, file) = self.path.split_at(self.path.rfind('/').map_or(0, |at| at + 1));
        let dot = file.rfind('.').filter(|&at| at > 0 && file != "..");
        let (stem, extension) = file.split_at(dot.unwrap_or(file.len()));
        [folder, stem, extension]
    }

    /// Writes the address that `link` leads to from this one.
    pub fn write_resolved(&self, out: &mut String, link: Parts) {
        let mut target = Parts { query: link.query, fragment: link.fragment, ..*self };
        let mut folder = "";
        if link.scheme.is_some() && link.host.is_none() {
            // Such as `data:`, whose slashes are not a path's.
            return link.write(out);
        } else if link.host.is_some() {
            target = Parts { scheme: link.scheme.or(self.scheme), ..link };
        } else if link.path.is_empty() {
            return Parts { query: link.query.or(self.query), ..target }.write(out);
        } else if !link.path.starts_with('/') {
            [folder, ..] = self.split_path();
        }
        Parts { path: &without_dot_segments(&[folder, link.path].concat()), ..target }.write(out);
    }
}

/// Follows `.` and `..`. A relative path keeps the `..` that lead out of it.
fn without_dot_segments(path: &str) -> String {
    let (root, rest) = path.split_at(usize::from(path.starts_with('/')));
    let mut out = String::from(root);
    let mut depth = 0;
    for segment in rest.split_inclusive('/') {
        match segment.strip_suffix('/').unwrap_or(segment) {
            "." => {}
            ".." if depth > 0 => {
                out.truncate(out[..out.len() - 1].rfind('/').map_or(0, |at| at + 1));
                depth -= 1;
            }
            ".." if root.is_empty() => out.push_str("../"),
            ".." => {}
            _ => {
                out.push_str(segment);
                depth += 1;
            }
        }
    }
    if out.is_empty() { "./".into() } else { out }
}
