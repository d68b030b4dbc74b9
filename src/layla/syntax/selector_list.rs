//! The selectors of a rule, before they are joined to their parent's.
//!
//! They are built by interpolation and stored among a module's strings, so a list is one string: its finished CSS
//! text, in which two control characters replace the commas between selectors and each `&`. Nesting then needs no
//! parsing. The parser escapes those characters wherever a stylesheet's own text holds them.

use std::borrow::Cow;

use crate::css::syntax::{Token, Tokens};

pub(super) const COMMA: char = '\u{1}';
pub(super) const PARENT: char = '\u{2}';

#[derive(Clone, Copy, PartialEq)]
pub struct SelectorList<'t> {
    encoded: &'t str,
}

/// One selector, as CSS text, by where its parent goes.
pub enum Selector<'t> {
    /// It has no `&`, so the parent and a space go before it.
    Descendant(&'t str),
    /// What follows a leading `&`, which is the only one: the `:hover` of `&:hover`.
    AfterParent(&'t str),
    /// Any other, with each `&` in its place.
    General(Cow<'t, str>),
}

impl<'t> SelectorList<'t> {
    /// From what the parser or [`encode`] has made.
    #[inline]
    pub fn from_encoded(encoded: &'t str) -> Self {
        Self { encoded }
    }

    /// Text that is the same exactly when two lists are, for comparing and hashing.
    pub fn encoded(self) -> &'t str {
        self.encoded
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Selector<'t>> {
        let mut rest = Some(self.encoded);
        std::iter::from_fn(move || {
            let whole = rest.take()?;
            let text = whole.strip_prefix(PARENT).unwrap_or(whole);
            // One search finds the selector's end, and shows that it has no further `&`.
            let mark = memchr::memchr2(COMMA as u8, PARENT as u8, text.as_bytes());
            if mark.is_some_and(|at| text.as_bytes()[at] == PARENT as u8) {
                let (selector, after) =
                    whole.split_once(COMMA).map_or((whole, None), |(one, after)| (one, Some(after)));
                rest = after;
                return Some(Selector::General(selector.replace(PARENT, "&").into()));
            }
            rest = mark.map(|at| &text[at + 1..]);
            let selector = mark.map_or(text, |at| &text[..at]);
            Some(if text.len() < whole.len() {
                Selector::AfterParent(selector)
            } else {
                Selector::Descendant(selector)
            })
        })
    }

    /// Writes the list on one line, with its `&`s as they are.
    pub fn write(self, out: &mut String) {
        for c in self.encoded.chars() {
            match c {
                COMMA => out.push_str(", "),
                PARENT => out.push('&'),
                other => out.push(other),
            }
        }
    }
}

impl<'t> Selector<'t> {
    /// From one selector of plain CSS.
    pub fn from_css(text: &'t str) -> Self {
        if has_parent(text) { Self::General(text.into()) } else { Self::Descendant(text) }
    }
}

/// Whether CSS text has a `&` outside its strings and escapes.
pub fn has_parent(text: &str) -> bool {
    Tokens::new(text).any(|(token, _)| token == Token::Mark(b'&'))
}

/// Encodes the commas and `&`s that interpolation has brought into a selector list.
pub fn encode(selector: &str, out: &mut String) {
    let mut closers = Vec::new();
    let mut chars = selector.chars().peekable();
    while let Some(c) = chars.next() {
        let in_string = matches!(closers.last(), Some('"' | '\''));
        match c {
            '\\' => {
                out.push(c);
                out.extend(chars.next());
                continue;
            }
            _ if closers.last() == Some(&c) => _ = closers.pop(),
            _ if in_string => {}
            '"' | '\'' => closers.push(c),
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            ',' if closers.is_empty() => {
                while chars.next_if(char::is_ascii_whitespace).is_some() {}
                out.push(COMMA);
                continue;
            }
            '&' => {
                out.push(PARENT);
                continue;
            }
            _ => {}
        }
        out.push(c);
    }
}
