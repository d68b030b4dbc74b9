//! Finds the URLs that a Sass file loads, even if the file does not parse.
//!
//! The scan would rather find too much than too little. A string ends with its line, and a comment that is never
//! closed is no comment, so a mistake hides no rule below it. Those rules are why no tokeniser of Sass or CSS serves.

use bumpalo::Bump;

use crate::css::escape::is_name_byte;
use crate::sass::syntax::ast::ExpressionKind;
use crate::sass::syntax::parse_expression;

/// How far the end of a computed URL is looked for, which keeps the scan linear.
const MAX_URL_TOKENS: usize = 256;

pub struct Url {
    pub text: String,
    pub is_import: bool,
}

#[derive(Default)]
pub struct Scan {
    pub constant: Vec<Url>,
    /// For each `meta.load-css()` whose URL is computed, the constant text at its start and at its end.
    pub computed: Vec<(String, String)>,
    /// The `@import`s that are left to the browser.
    pub plain_imports: Vec<String>,
    text: String,
}

/// The length of the token, the comment or the single character that `text` starts with.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let run = |from: usize, is_part: &dyn Fn(usize) -> bool| {
        (from..bytes.len()).find(|&at| !is_part(at)).unwrap_or(bytes.len())
    };
    match bytes {
        [b'/', b'/', ..] => run(2, &|at| !matches!(bytes[at], b'\n' | b'\r')),
        [b'/', b'*', ..] => {
            // A comment in the indented syntax needs no `*/`, so one that follows another `/*` is not taken to close it.
            let end = run(2, &|at| !matches!(bytes[at..], [b'*', b'/', ..] | [b'/', b'*', ..]));
            if bytes.get(end) == Some(&b'*') { end + 2 } else { 2 }
        }
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while bytes.get(at).is_some_and(|byte| byte != quote && *byte != b'\n') {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            (at + usize::from(bytes.get(at) == Some(quote))).min(bytes.len())
        }
        // In a URL, `//` starts no comment.
        [b'u', b'r', b'l', b'(', ..] => match run(4, &|at| !b"'\"()$\n".contains(&bytes[at])) {
            end if bytes.get(end) == Some(&b')') => end + 1,
            _ => 3,
        },
        // A name, or a path without quotes.
        [first, ..] if is_name_byte(*first) || b"@$./".contains(first) => run(1, &|at| match bytes[at..] {
            [b'/', b'/' | b'*', ..] => false,
            _ => is_name_byte(bytes[at]) || b"./".contains(&bytes[at]),
        }),
        _ => 1,
    }
}

/// The text of each token but the comments. An unclosed string is followed by the tokens inside it.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    fn lex(mut text: &str) -> impl Iterator<Item = &str> {
        let tokens = std::iter::from_fn(move || {
            let token;
            text = text.trim_ascii_start();
            (token, text) = text.split_at_checked(token_length(text))?;
            Some(token)
        });
        tokens.filter(|token| !token.starts_with("//") && !token.starts_with("/*"))
    }
    lex(text).flat_map(|token| {
        let is_unclosed = token.starts_with(['"', '\'']) && !token[1..].ends_with(&token[..1]);
        std::iter::once(token).chain(lex(if is_unclosed { &token[1..] } else { "" }))
    })
}

fn unquoted(token: &str) -> Option<&str> {
    let quote = token.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    // An unclosed string runs to the end of its line, so the statement's last marks are trimmed off.
    Some(token[1..].strip_suffix(quote).unwrap_or(token[1..].trim_end_matches([';', ')', ' ', '\r'])))
}

/// The URL that a string, a `url()` or a bare path stands for.
fn url_of(token: &str) -> String {
    let in_url = || token.strip_suffix(')')?.split_once('(').map(|(_, inside)| inside.trim());
    let unescaped = || match parse_expression(&Bump::new(), token, Default::default()).ok()?.kind {
        ExpressionKind::String { text, is_quoted: true } => text.as_plain().map(str::to_owned),
        _ => None,
    };
    let as_written = || unquoted(token).or_else(in_url).unwrap_or(token).into();
    token.contains('\\').then(unescaped).flatten().unwrap_or_else(as_written)
}

impl Scan {
    pub fn of(text: String) -> Self {
        let mut scan = Self::default();
        let tokens: Vec<&str> = tokens(&text).collect();
        for (at, token) in tokens.iter().enumerate() {
            let rest = &tokens[at + 1..];
            match *token {
                "@use" | "@forward" => {
                    scan.constant.extend(rest.first().map(|url| Url { text: url_of(url), is_import: false }))
                }
                "@import" => scan.imports(rest),
                // The mixin may have a namespace or a prefix.
                _ if token.trim_end_matches(['"', '\'']).replace('_', "-").ends_with("load-css") => scan.load_css(rest),
                _ => {}
            }
        }
        Self { text, ..scan }
    }

    fn imports(&mut self, mut rest: &[&str]) {
        loop {
            let (token, is_plain, after) = match rest {
                ["url", "(", url, ")", after @ ..] => (url, true, after),
                [url, after @ ..] => (url, url.ends_with(')'), after),
                [] => return,
            };
            if *token == "@import" {
                return;
            }
            let text = url_of(token);
            if is_plain || text.ends_with(".css") {
                self.plain_imports.push(text);
            } else {
                self.constant.push(Url { text, is_import: true });
            }
            let [",", next @ ..] = after else { return };
            rest = next;
        }
    }

    fn load_css(&mut self, rest: &[&str]) {
        let (["(", "$url", ":", arguments @ ..] | ["(", arguments @ ..]) = rest else {
            // It is passed as a value, so its calls cannot be found.
            return self.computed.push(Default::default());
        };
        let arguments = &arguments[..arguments.len().min(MAX_URL_TOKENS)];
        let length = arguments.iter().position(|token| [",", ")", ";"].contains(token)).unwrap_or(arguments.len());
        match arguments[..length] {
            [only] if !only.starts_with('$') && !only.contains("#{") => {
                self.constant.push(Url { text: url_of(only), is_import: false });
            }
            ref parts => {
                let head = parts.first().and_then(|first| unquoted(first)?.split("#{").next());
                let tail = parts.last().and_then(|last| unquoted(last)?.rsplit('}').next());
                self.computed.push((head.unwrap_or_default().into(), tail.unwrap_or_default().into()));
            }
        }
    }

    /// The strings and the names in the file, from which a URL could be computed.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let words = tokens(&self.text).filter(|token| !token.starts_with(['@', '$']));
        words.map(|token| unquoted(token).unwrap_or(token)).filter(|word| word.contains(char::is_alphanumeric))
    }
}
