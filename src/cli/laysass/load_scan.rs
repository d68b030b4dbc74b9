//! Finds the URLs that a Sass file loads, even if the file does not parse.
//!
//! The scan would rather find too much than too little. A string ends with its line, and a comment that is never
//! closed is no comment, so a mistake hides no rule below it.

use bumpalo::Bump;
use logos::{Lexer, Logos};

use crate::sass::syntax::ast::ExpressionKind;
use crate::sass::syntax::parse_expression;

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

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
enum Token {
    #[token("//", |lexer| lexer.bump(lexer.remainder().find(['\n', '\r']).unwrap_or(lexer.remainder().len())))]
    #[token("/*", skip_comment)]
    Comment,
    #[regex(r#""([^"\\\n]|\\(.|\n))*"?"#)]
    #[regex(r"'([^'\\\n]|\\(.|\n))*'?")]
    Quoted,
    /// A name, or a path without quotes.
    #[regex(r"[@$]?[a-zA-Z0-9_.\u{80}-\u{10ffff}-]+(/[a-zA-Z0-9_.\u{80}-\u{10ffff}-]+)*")]
    Word,
    /// `//` starts no comment in a URL.
    #[regex(r#"[uU][rR][lL]\([^'"()$\n]*\)"#)]
    Url,
}

fn skip_comment(lexer: &mut Lexer<Token>) {
    // A comment in the indented syntax needs no `*/`, so one that follows another `/*` is not taken to close it.
    let rest = lexer.remainder();
    let next_opening = rest.find("/*").map_or(rest.len(), |at| rest.ceil_char_boundary(at + 3));
    lexer.bump(rest[..next_opening].find("*/").map_or(0, |end| end + 2));
}

/// The text of each token but the comments.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    Token::lexer(text)
        .spanned()
        .filter(|(token, _)| *token != Ok(Token::Comment))
        .filter_map(|(_, span)| text.get(span))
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
