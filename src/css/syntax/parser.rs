//! Parses a `.css` file into a flat sequence of items, in one pass and with no tree.

use super::{Spacing, Token, Tokens, write_tidy};
use crate::css::escape::is_name_byte;
use crate::diagnostics::{Error, MAX_NESTING, Result, too_deep};

/// All text is tidy: on one line, and without the comments that are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item<'t> {
    /// The selectors of a rule. Its items follow, then [`Item::End`].
    Rule(&'t str),
    /// An at-rule from its `@` to the end of its prelude. If it has a body, that follows as a rule's does.
    AtRule {
        head: &'t str,
        has_body: bool,
    },
    Declaration {
        name: &'t str,
        value: &'t str,
    },
    /// A comment that starts with `/*!`.
    Comment(&'t str),
    End,
}

/// The name in the head of an at-rule.
pub fn at_rule_name(head: &str) -> &str {
    let name = head.strip_prefix('@').unwrap_or(head);
    &name[..name.bytes().take_while(|&byte| is_name_byte(byte)).count()]
}

pub struct PullParser<'t> {
    text: &'t str,
    tokens: Tokens<'t>,
    /// Where each bracket that is still open stands: those of blocks first, then those of the current item.
    open: Vec<usize>,
    tidied: String,
}

/// How far an item reaches.
struct Extent {
    end: usize,
    colon: Option<usize>,
    /// The `;`, `{` or `}` that ends it, or nothing at the end of the file.
    stop: Option<u8>,
    is_tidy: bool,
}

impl<'t> PullParser<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, tokens: Tokens::new(text), open: Vec::new(), tidied: String::new() }
    }

    /// The next item and its offset.
    #[inline]
    pub fn next_item(&mut self) -> Result<Option<(Item<'_>, u32)>> {
        loop {
            self.tokens.skip_space();
            let start = self.tokens.at;
            let at_top = self.open.is_empty();
            let item = match self.text.as_bytes()[start..] {
                [] => return self.open.last().map_or(Ok(None), |&open| Err(self.never_closed(open))),
                [b'}', ..] => {
                    self.close(start)?;
                    self.tokens.at += 1;
                    Item::End
                }
                [b'/', b'*', ..] => match self.tokens.next() {
                    Some((Token::Unclosed(what), _)) => return Err(unclosed(what, start)),
                    _ if !self.text[start..].starts_with("/*!") => continue,
                    _ => Item::Comment(self.tidy(&self.text[start..self.tokens.at], false)),
                },
                [b';', ..] if !at_top => {
                    self.tokens.at += 1;
                    continue;
                }
                [b'<', b'!', b'-', b'-', ..] if at_top => {
                    self.tokens.at += 4;
                    continue;
                }
                [b'-', b'-', b'>', ..] if at_top => {
                    self.tokens.at += 3;
                    continue;
                }
                [b';', ..] if !self.passes_stray_semicolons() => return Ok(None),
                _ => self.item(start)?,
            };
            return Ok(Some((item, start as u32)));
        }
    }

    /// Skips semicolons between top-level rules, and tells whether anything follows. A browser reads them as part of
    /// the next selector and drops that rule, so they stay in the selector and the output means the same.
    #[cold]
    fn passes_stray_semicolons(&mut self) -> bool {
        let next = self.tokens.find(|(token, _)| !matches!(token, Token::Mark(b';') | Token::Space | Token::Comment));
        next.map(|(_, start)| self.tokens.at = start).is_some()
    }

    #[inline]
    fn item(&mut self, start: usize) -> Result<Item<'_>> {
        let at_top = self.open.is_empty();
        let is_custom = !at_top && self.text[start..].starts_with("--");
        let is_resumed = self.tokens.at > start;
        let extent = self.scan(is_custom)?;
        let is_tidy = extent.is_tidy && !is_resumed;
        let text = &self.text[start..extent.end];
        let has_body = extent.stop == Some(b'{');
        if text.starts_with('@') {
            return Ok(Item::AtRule { head: self.tidy(text, is_tidy), has_body });
        }
        if has_body {
            return Ok(Item::Rule(self.tidy(text, is_tidy)));
        }
        let (Some(colon), false) = (extent.colon, at_top) else { return Err(misplaced(at_top, start)) };
        let (name, value) = (&self.text[start..colon], &self.text[colon + 1..extent.end]);
        if is_tidy && !name.ends_with(' ') {
            return Ok(Item::Declaration { name, value: value.trim_ascii_start() });
        }
        self.tidied.clear();
        write_tidy(&mut self.tidied, name, Spacing::Single);
        let name_length = self.tidied.len();
        write_tidy(&mut self.tidied, value, if is_custom { Spacing::AsWritten } else { Spacing::Single });
        let (name, value) = self.tidied.split_at(name_length);
        Ok(Item::Declaration { name, value })
    }

    /// Finds the end of an item. Its last character tells a declaration from a nested rule, so nothing is read twice.
    #[inline]
    fn scan(&mut self, is_custom: bool) -> Result<Extent> {
        let blocks = self.open.len();
        let mut tokens = self.tokens.clone();
        let mut extent = Extent { end: tokens.at, colon: None, stop: None, is_tidy: true };
        while let Some((token, start)) = tokens.next() {
            match token {
                Token::Text => {}
                Token::Space => {
                    extent.is_tidy &= tokens.at == start + 1 && self.text.as_bytes()[start] == b' '
                        || tokens.peek_byte() == Some(b'}') && self.open.len() == blocks;
                    continue;
                }
                Token::Comment => extent.is_tidy = false,
                Token::Opaque | Token::Escape => extent.is_tidy &= !self.text[start..tokens.at].contains(['\r', '\n']),
                Token::Unclosed(what) => return Err(unclosed(what, start)),
                Token::Mark(b':') => _ = extent.colon.get_or_insert(start),
                Token::Mark(stop @ (b';' | b'{' | b'}'))
                    if self.open.len() == blocks && !(stop == b'{' && is_custom && extent.colon.is_some()) =>
                {
                    match stop {
                        b'{' => self.enter(start)?,
                        b'}' => tokens.at = start,
                        _ => {}
                    }
                    extent.stop = Some(stop);
                    break;
                }
                Token::Mark(b'(' | b'[' | b'{') => self.enter(start)?,
                Token::Mark(b')' | b']') if self.open.len() == blocks => return Err(self.never_opened(start)),
                Token::Mark(b')' | b']' | b'}') => self.close(start)?,
                Token::Mark(_) => {}
            }
            extent.end = tokens.at;
        }
        self.tokens = tokens;
        match (extent.stop, self.open.last()) {
            (None, Some(&open)) => Err(self.never_closed(open)),
            _ => Ok(extent),
        }
    }

    #[inline]
    fn tidy(&mut self, text: &'t str, is_tidy: bool) -> &str {
        if is_tidy {
            return text;
        }
        self.tidied.clear();
        write_tidy(&mut self.tidied, text, Spacing::Single);
        &self.tidied
    }

    #[inline]
    fn enter(&mut self, at: usize) -> Result<()> {
        if self.open.len() >= MAX_NESTING {
            return Err(too_deep().at(at as u32));
        }
        self.open.push(at);
        Ok(())
    }

    #[inline]
    fn close(&mut self, at: usize) -> Result<()> {
        let bytes = self.text.as_bytes();
        match self.open.pop() {
            Some(open) if closer(bytes[open]) == bytes[at] => Ok(()),
            Some(open) => Err(self.never_closed(open)),
            None => Err(self.never_opened(at)),
        }
    }

    #[cold]
    fn never_closed(&self, at: usize) -> Error {
        let bracket = self.text.as_bytes()[at];
        unclosed(&format!("`{}`", bracket as char), at).with_help(format!("add a `{}`", closer(bracket) as char))
    }

    #[cold]
    fn never_opened(&self, at: usize) -> Error {
        Error::syntax(format!("This `{}` closes nothing", self.text.as_bytes()[at] as char)).at(at as u32)
    }
}

fn closer(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}

#[cold]
fn unclosed(what: &str, at: usize) -> Error {
    Error::syntax(format!("This {what} is never closed")).at(at as u32)
}

#[cold]
fn misplaced(at_top: bool, at: usize) -> Error {
    let expected = if at_top { "a rule, with its block in `{ }`" } else { "a declaration, as in `name: value`" };
    Error::syntax(format!("Expected {expected}"))
        .with_help("a .css file holds plain CSS; to use Layla in it, rename it to .lay")
        .at(at as u32)
}
